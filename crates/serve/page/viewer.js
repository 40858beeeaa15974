// An open document. Only a few excerpts around the visible lines are held, so its size does not matter.

import { get } from "./api.js";
import { byId, element, hiddenBelow, say } from "./dom.js";
import { explain, size } from "./messages.js";
import { fillName, lineRow } from "./text.js";

const EXCERPT_BYTES = 8192;
// Another excerpt is fetched when less than this is left to scroll.
const LOOK_AHEAD_PIXELS = 1000;
// An excerpt is dropped when it is this far out of sight.
const KEPT_PIXELS = 5000;
// How far down the view the opened line is put.
const TARGET_HEIGHT_SHARE = 0.3;

const viewer = byId("viewer");
const scroller = byId("text");
const status = byId("viewer-status");

class View {
  constructor(search, place) {
    const { q, regex, ignore_case, words } = search;
    this.fields = { document: place.document, key: place.key, q, regex, ignore_case, words };
    this.place = place;
    this.aborter = new AbortController();
    // In order, each with its `start`, `end` and `block` of rows.
    this.excerpts = [];
    this.size = null;
    this.isLoading = false;
  }

  /** Runs `load` unless another is running, and says so if it fails. */
  async oneAtATime(load) {
    if (this.isLoading) {
      return;
    }
    this.isLoading = true;
    try {
      await load();
    } catch (failure) {
      if (!this.aborter.signal.aborted) {
        say(status, explain(failure), { isError: true });
      }
    }
    this.isLoading = false;
  }

  async open() {
    const { line, offset } = this.place;
    const from = offset ? { offset } : { line };
    const first = await this.fetchExcerpt({ ...from, before: 0, after: EXCERPT_BYTES });
    this.excerpts.push(first);
    scroller.append(first.block);
    byId("viewer-size").textContent = size(this.size);
    if (this.size === 0) {
      say(status, "The document is empty.");
    }
    if (first.start > 0) {
      await this.extendUp();
    }
    const target = first.block.firstChild;
    if (target && (line || offset)) {
      target.classList.add("target");
      scroller.scrollTop = target.offsetTop - scroller.clientHeight * TARGET_HEIGHT_SHARE;
    }
    await this.fill();
  }

  /** Fetches excerpts until there is enough to scroll to on both sides. */
  async fill() {
    while (this.excerpts.length > 0) {
      if (hiddenBelow(scroller) < LOOK_AHEAD_PIXELS && this.excerpts.at(-1).end < this.size) {
        await this.extendDown();
      } else if (scroller.scrollTop < LOOK_AHEAD_PIXELS && this.excerpts[0].start > 0) {
        await this.extendUp();
      } else {
        return;
      }
    }
  }

  async extendDown() {
    const offset = this.excerpts.at(-1).end;
    const excerpt = await this.fetchExcerpt({ offset, before: 0, after: EXCERPT_BYTES });
    this.excerpts.push(excerpt);
    scroller.append(excerpt.block);
    while (scroller.scrollTop - this.excerpts[0].block.offsetHeight > KEPT_PIXELS) {
      changeAbove(() => this.excerpts.shift().block.remove());
    }
  }

  async extendUp() {
    const offset = this.excerpts[0].start;
    const excerpt = await this.fetchExcerpt({ offset, before: EXCERPT_BYTES, after: 0 });
    this.excerpts.unshift(excerpt);
    changeAbove(() => scroller.prepend(excerpt.block));
    while (hiddenBelow(scroller) - this.excerpts.at(-1).block.offsetHeight > KEPT_PIXELS) {
      this.excerpts.pop().block.remove();
    }
  }

  async fetchExcerpt(reach) {
    const answer = await get("excerpt", { ...this.fields, ...reach }, this.aborter.signal);
    this.size ??= answer.size;
    if (answer.size !== this.size) {
      throw new Error("The document has changed. Open it again.");
    }
    const block = element("div", "excerpt");
    for (const line of answer.lines) {
      block.append(lineRow("div", line));
    }
    say(status, "");
    return { start: answer.start, end: answer.end, block };
  }
}

/** Runs `change`, which adds or removes rows above those in sight, and keeps those where they are. */
function changeAbove(change) {
  const top = scroller.scrollTop;
  const last = scroller.lastChild;
  const before = last.offsetTop;
  change();
  scroller.scrollTop = top + last.offsetTop - before;
}

let view = null;

export function isDocumentOpen() {
  return view !== null;
}

export function showDocument(search, place) {
  closeDocument();
  view = new View(search, place);
  viewer.hidden = false;
  fillName(byId("viewer-name"), place.document ?? "");
  byId("viewer-size").textContent = "";
  say(status, "");
  scroller.focus();
  view.oneAtATime(() => view.open());
}

export function closeDocument() {
  view?.aborter.abort();
  view = null;
  viewer.hidden = true;
  scroller.replaceChildren();
}

scroller.addEventListener("scroll", () => view?.oneAtATime(() => view.fill()));
