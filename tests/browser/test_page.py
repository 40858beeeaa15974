import re

import pytest
from playwright.sync_api import expect

SOURCES = {
    "src/cat.c": "int cat;\n\n😀 concat(cat, Cat);\r\n",
    "src/dog.h": "// no Cat here\nint dog;\n",
    "notes.txt": "a cat",
}


def numbered(count):
    return "".join(f"row {number}\n" for number in range(1, count + 1))


def search_box(page):
    return page.get_by_role("textbox", name="Search")


def status(page):
    return page.locator("#status")


def scroll(page, selector, to):
    page.locator(selector).evaluate("(element, top) => element.scrollTo({top})", to)


def test_results_appear_while_typing(page, serve):
    page.goto(serve(SOURCES))
    expect(status(page)).to_have_text("3 documents")
    page.keyboard.type("cat")
    expect(status(page)).to_have_text("3 matching lines in 2 documents")
    expect(page.locator(".group h2")).to_have_text(["src/cat.c", "notes.txt"])
    expect(page.locator("#list .number")).to_have_text(["1", "3", "1"])
    expect(page.locator("#list code")).to_have_text(["int cat;", "😀 concat(cat, Cat);", "a cat"])
    expect(page.locator("#list mark")).to_have_text(["cat"] * 4)


def test_an_indent_is_dropped_unless_it_matches(page, serve):
    page.goto(serve({"a": "\t  cat\n"}) + "?q=cat")
    expect(page.locator("#list code")).to_have_js_property("textContent", "cat")
    search_box(page).fill(" cat")
    expect(page.locator("#list code")).to_have_js_property("textContent", " cat")


def test_switches_and_the_path_narrow_the_search_and_the_url_holds_them(page, serve):
    page.goto(serve(SOURCES))
    marks = page.locator("#list mark")
    search_box(page).fill("c.t")
    expect(status(page)).to_have_text("No matches.")
    page.get_by_label("Regex").check()
    expect(marks).to_have_text(["cat"] * 4)
    page.get_by_label("Whole words").check()
    expect(marks).to_have_text(["cat"] * 3)
    page.get_by_label("Ignore case").check()
    expect(marks).to_have_text(["cat", "cat", "Cat", "Cat", "cat"])
    page.get_by_label("Path").fill("src/ !*.h")
    expect(marks).to_have_text(["cat", "cat", "Cat"])

    page.goto(page.url)
    expect(marks).to_have_text(["cat", "cat", "Cat"])
    expect(search_box(page)).to_have_value("c.t")
    expect(page.get_by_label("Path")).to_have_value("src/ !*.h")
    expect(page.get_by_role("checkbox", checked=True)).to_have_count(3)


def test_back_and_forward_pass_through_searches_and_documents(page, serve):
    page.goto(serve(SOURCES) + "?q=dog")
    search_box(page).fill("concat")
    page.get_by_role("link", name="concat").click()
    expect(page.locator(".target")).to_contain_text("concat")
    page.go_back()
    expect(page.locator("#viewer")).to_be_hidden()
    page.go_back()
    expect(search_box(page)).to_have_value("dog")
    expect(page.locator("#list code")).to_have_text(["int dog;"])
    page.go_forward()
    page.go_forward()
    expect(page.locator(".target")).to_contain_text("concat")


def test_scrolling_brings_every_result_once(page, serve):
    page.goto(serve({"a": numbered(250), "b": numbered(30)}) + "?q=row")
    expect(status(page)).to_have_text("280 matching lines in 2 documents")
    numbers = page.locator("#list .number")
    for count in (100, 200):
        expect(numbers).to_have_count(count)
        scroll(page, "#results", 1e9)
    expect(numbers).to_have_text([str(number) for number in [*range(1, 251), *range(1, 31)]])
    expect(page.locator(".group h2")).to_have_text(["a", "b"])
    expect(page.locator("#more")).to_be_hidden()


def test_a_click_opens_a_long_document_at_its_line_and_only_a_part_is_held(page, serve):
    page.goto(serve({"long": numbered(200_000)}) + "?q=row+150000")
    page.locator("#list .line").click()
    target = page.locator(".target")
    expect(target.locator(".number")).to_have_text("150000")
    expect(target.locator("mark")).to_have_text("row 150000")
    expect(target).to_be_in_viewport()
    page.reload()
    expect(target).to_be_in_viewport()

    for edge, top in [("last", 1e9)] * 4 + [("first", 0)] * 8:
        outermost = getattr(page.locator("#text code"), edge)
        text = outermost.text_content()
        scroll(page, "#text", top)
        expect(outermost).not_to_have_text(text)
        # The row that was at the edge has not been pushed out of sight.
        expect(page.locator("#text").get_by_text(text, exact=True)).to_be_in_viewport()
        numbers = [int(number) for number in page.locator("#text .number").all_text_contents()]
        assert numbers == list(range(numbers[0], numbers[-1] + 1)) and len(numbers) < 3000
        assert page.locator("#text code").all_text_contents() == [f"row {number}" for number in numbers]

    page.get_by_label("Go to line").fill("7")
    page.keyboard.press("Enter")
    expect(target.locator("code")).to_have_text("row 7")
    page.get_by_label("Go to line").fill("200001")
    page.keyboard.press("Enter")
    expect(page.locator("#viewer-status")).to_have_text("The document has no line 200001")


def test_a_match_deep_in_a_long_line_is_brought_into_sight(page, serve):
    page.goto(serve({"genome": "ACGT" * 200_000 + "needle" + "ACGT" * 200_000}) + "?q=needle")
    page.locator("#list mark").click()
    expect(page.locator("#text mark")).to_be_in_viewport()


def test_the_keyboard_is_enough(page, serve):
    page.goto(serve(SOURCES))
    rows = page.locator("#list .line")
    press = page.keyboard.press
    page.keyboard.type("cat")
    expect(rows).to_have_count(3)
    press("Alt+c")
    expect(rows).to_have_count(4)
    for key in ["ArrowDown"] * 4 + ["ArrowUp"]:
        press(key)
    expect(rows.nth(2)).to_be_focused()
    press("Enter")
    expect(page.locator(".target code")).to_have_text("// no Cat here")
    expect(page.locator("#text")).to_be_focused()
    press("Escape")
    expect(page.locator("#viewer")).to_be_hidden()
    expect(rows.nth(2)).to_be_focused()
    press("/")
    page.keyboard.type("// no")
    expect(page.locator("#list mark")).to_have_text(["// no"])


def test_nothing_overflows_a_narrow_screen(page, serve):
    page.set_viewport_size({"width": 320, "height": 600})
    page.goto(serve({"folder" * 20 + "/" + "name" * 20: "cat" + "x" * 400}) + "?q=cat")
    overflowing = """[...document.querySelectorAll("body *")]
        .filter((element) => element.getBoundingClientRect().right > innerWidth).length"""
    expect(page.locator("#list mark")).to_be_in_viewport()
    assert page.evaluate(overflowing) == 0
    page.locator("#list mark").click()
    expect(page.locator("#text mark")).to_be_in_viewport()
    expect(page.locator("#results")).to_be_hidden()
    assert page.evaluate(overflowing) == 0
    page.get_by_role("button", name="Results").click()
    expect(page.locator("#list mark")).to_be_in_viewport()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_colours_follow_the_system(page, serve, scheme):
    page.emulate_media(color_scheme=scheme)
    page.goto(serve(SOURCES))

    def is_light(property_name):
        colour = page.evaluate("(name) => getComputedStyle(document.body)[name]", property_name)
        return all(int(channel) > 128 for channel in re.findall(r"\d+", colour))

    assert is_light("backgroundColor") == (scheme == "light")
    assert is_light("color") == (scheme == "dark")


def test_a_bad_regex_and_a_bad_glob_say_so(page, serve):
    page.goto(serve(SOURCES) + "?q=cat&regex=1")
    expect(page.locator(".group")).to_have_count(2)
    search_box(page).fill("cat(")
    expect(status(page)).to_have_text("Invalid regular expression at byte 3: unclosed group")
    expect(page.locator(".group")).to_have_count(0)
    search_box(page).fill("cat")
    page.get_by_label("Path").fill("[a")
    expect(status(page)).to_contain_text("Invalid glob '[a'")


def test_a_timeout_says_so(page, serve):
    page.goto(serve(SOURCES, "--timeout", "0.000000001") + "?q=cat")
    expect(status(page)).to_contain_text("The search timed out")


def test_a_search_that_is_overtaken_is_dropped(page, serve):
    held = []
    page.route("**/api/lines?q=cat", lambda route: held.append(route))
    with page.expect_request("**/api/lines?q=cat"):
        page.goto(serve(SOURCES) + "?q=cat")
    with page.expect_event("requestfailed") as dropped:
        search_box(page).fill("dog")
    assert dropped.value.url.endswith("q=cat")
    expect(page.locator("#list code")).to_have_text(["int dog;"])


def test_text_and_names_stay_text(page, serve):
    html = "<img src=x onerror=alert(1)><b>\"'&amp;#?%41+"
    raw = html.encode() + b"\x1b[31m\x07\xe2\x80\xae"
    shown = html + r"\x1b[31m\x07\u202e" + "\ufffd"
    # The names differ only in a byte that is not UTF-8.
    page.goto(
        serve({raw + b"\xfe": b"1 </code>" + raw + b"\xff\0", raw + b"\xff": b"2 </code>" + raw + b"\xff\0"})
    )
    lines = [f"{number} </code>{shown}\\x00" for number in (1, 2)]
    expect(page.locator(".entry .name")).to_have_text([shown, shown])
    search_box(page).fill(html)
    expect(page.locator(".group h2")).to_have_text([shown, shown])
    expect(page.locator("#list code")).to_have_text(lines)
    expect(page.locator("#list mark")).to_have_text([html, html])
    for place, line in enumerate(lines):
        page.locator("#list .line").nth(place).click()
        page.reload()
        expect(page.locator("#text code")).to_have_text([line])
        expect(page.locator("#viewer-name")).to_have_text(shown)
        expect(page.locator("img, b")).to_have_count(0)
