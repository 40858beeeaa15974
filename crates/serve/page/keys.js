// The keyboard.

import { byId } from "./dom.js";

// By the key's place, since Alt changes the character on a Mac.
const SWITCH_KEYS = new Map([
  ["KeyR", "regex"],
  ["KeyC", "ignore_case"],
  ["KeyW", "words"],
]);

const form = byId("search");
const searchBox = byId("q");
const list = byId("list");

/** `goBack` is called on Escape. */
export function listenToKeys(goBack) {
  document.addEventListener("keydown", (event) => {
    const belongsToBrowser = event.ctrlKey || event.metaKey || event.isComposing;
    if (!belongsToBrowser && handle(event, goBack)) {
      event.preventDefault();
    }
  });
}

export function focusSearchBox() {
  searchBox.focus();
  searchBox.select();
}

/** Says whether the key was one of the page's. */
function handle(event, goBack) {
  if (event.altKey) {
    return toggle(SWITCH_KEYS.get(event.code));
  }
  switch (event.key) {
    case "Escape":
      goBack();
      return true;
    case "/":
      if (event.target.type === "text") {
        return false;
      }
      focusSearchBox();
      return true;
    case "ArrowDown":
      return moveFocus(event.target, 1);
    case "ArrowUp":
      return moveFocus(event.target, -1);
    default:
      return false;
  }
}

function toggle(name) {
  if (!name) {
    return false;
  }
  form.elements[name].click();
  return true;
}

/** The search box comes before the first result. Elsewhere, the arrows scroll as usual. */
function moveFocus(from, step) {
  if (!form.contains(from) && !list.contains(from) && from !== document.body) {
    return false;
  }
  // A group's heading is a stop only for Tab.
  const stops = Array.from(list.querySelectorAll("a.line, a.entry"));
  const heading = from.closest("h2");
  let place = stops.indexOf(from) + step;
  if (heading) {
    const firstOfGroup = stops.indexOf(heading.nextSibling);
    place = step > 0 ? firstOfGroup : firstOfGroup - 1;
  }
  if (place < 0) {
    searchBox.focus();
  } else if (place < stops.length) {
    stops[place].focus({ preventScroll: true });
    stops[place].scrollIntoView({ block: "nearest" });
  }
  return true;
}
