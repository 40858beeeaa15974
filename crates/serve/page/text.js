// Indexed text and names on the page.

import { element } from "./dom.js";

// Control characters other than a tab, and those that would reorder or break the text around them.
const UNSHOWABLE = /([\u0000-\u0008\u000a-\u001f\u007f-\u009f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069])/;
const INDENT = /^[ \t]*/;
const HEX = 16;

/** Appends `text`, with a visible escape for each character that cannot be shown. */
export function appendText(parent, text) {
  for (const part of text.split(UNSHOWABLE)) {
    if (UNSHOWABLE.test(part)) {
      parent.append(element("span", "escape", escapeOf(part)));
    } else if (part) {
      parent.append(part);
    }
  }
  return parent;
}

function escapeOf(character) {
  const digits = character.codePointAt(0).toString(HEX);
  if (digits.length <= 2) {
    return "\\x" + digits.padStart(2, "0");
  }
  return "\\u" + digits.padStart(4, "0");
}

/** Fills `parent` with a document's name, whose last part stands out. */
export function fillName(parent, name) {
  const lastPart = name.lastIndexOf("/") + 1;
  parent.replaceChildren(
    appendText(element("span", "folder"), name.slice(0, lastPart)),
    appendText(element("span", ""), name.slice(lastPart)),
  );
  return parent;
}

/** A line of the API as a row with its number and marked matches. */
export function lineRow(tag, line, { dropsIndent = false } = {}) {
  // The API counts code points, and a string's own indexes do not.
  const characters = Array.from(line.text);
  // It is a part of the line's end.
  if (characters.at(-1) === "\r" && !line.cut_after) {
    characters.pop();
  }
  const between = (start, end) => characters.slice(start, end).join("");

  const code = element("code", "");
  let shown = dropsIndent ? unmarkedIndent(line) : 0;
  for (const { start, end } of line.matches) {
    appendText(code, between(shown, start));
    code.append(appendText(element("mark", ""), between(start, end)));
    shown = end;
  }
  appendText(code, between(shown, characters.length));
  code.classList.toggle("cut-before", line.cut_before);
  code.classList.toggle("cut-after", line.cut_after);
  return element(tag, "line", element("span", "number", String(line.number)), code);
}

function unmarkedIndent(line) {
  const indent = line.text.match(INDENT)[0].length;
  return Math.min(indent, line.matches[0]?.start ?? indent);
}
