// Making elements. A string only ever becomes a text node.

export function byId(id) {
  return document.getElementById(id);
}

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) {
    made.className = className;
  }
  made.append(...children);
  return made;
}

/** Puts a message in one of the places for them. */
export function say(place, message, { isError = false } = {}) {
  place.textContent = message;
  place.classList.toggle("error", isError);
}

/** How many pixels of a scrolling element are below what it shows. */
export function hiddenBelow(scroller) {
  return scroller.scrollHeight - scroller.scrollTop - scroller.clientHeight;
}
