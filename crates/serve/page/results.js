// The list: matching lines by document, or just documents while there is no pattern.

import { get } from "./api.js";
import { byId, element, hiddenBelow, say } from "./dom.js";
import { counted, explain, size, totals } from "./messages.js";
import { urlOf } from "./state.js";
import { fillName, lineRow } from "./text.js";

// The next page is fetched when less than this is left to scroll.
const LOOK_AHEAD_PIXELS = 800;

const results = byId("results");
const list = byId("list");
const status = byId("status");
const moreButton = byId("more");
const moreStatus = byId("more-status");

/** One search, from its first page until another takes its place. */
class Listing {
  constructor(search) {
    this.search = search;
    this.aborter = new AbortController();
    this.next = null;
    this.isLoading = false;
    this.hasFailed = false;
    this.lastGroup = null;
    this.shown = { lines: 0, documents: 0 };
  }

  get isReplaced() {
    return this.aborter.signal.aborted;
  }

  fetchPage() {
    const cursor = this.next;
    if (this.search.q) {
      return get("lines", { ...this.search, cursor }, this.aborter.signal);
    }
    return get("documents", { path: this.search.path, cursor }, this.aborter.signal);
  }

  async start() {
    let page;
    try {
      page = await this.fetchPage();
    } catch (failure) {
      if (!this.isReplaced) {
        clear();
        say(status, explain(failure), { isError: true });
      }
      return;
    }
    // Only now, so that typing does not make the list flicker.
    clear();
    this.append(page);
    await this.sayTotal(page);
  }

  async sayTotal(firstPage) {
    if (firstPage.results.length === 0) {
      say(status, nothingFound(this.search));
    } else if (!this.search.q) {
      say(status, counted(firstPage.total, "document"));
    } else if (!firstPage.next) {
      say(status, totals(this.shown));
    } else {
      await this.count();
    }
  }

  /** This can take much longer than a page, so it is a call of its own. */
  async count() {
    const atLeast = `More than ${counted(this.shown.lines, "matching line")}.`;
    say(status, `${atLeast} Counting…`);
    try {
      say(status, totals(await get("count", this.search, this.aborter.signal)));
    } catch (failure) {
      if (!this.isReplaced) {
        const reason = failure.kind === "timeout" ? "Counting them all timed out." : explain(failure);
        say(status, `${atLeast} ${reason}`);
      }
    }
  }

  async loadMore() {
    if (!this.next || this.isLoading) {
      return;
    }
    this.isLoading = true;
    this.hasFailed = false;
    say(moreStatus, "");
    try {
      const page = await this.fetchPage();
      this.isLoading = false;
      this.append(page);
    } catch (failure) {
      this.isLoading = false;
      this.hasFailed = true;
      if (!this.isReplaced) {
        say(moreStatus, explain(failure), { isError: true });
      }
    }
  }

  loadMoreIfNearEnd() {
    // On a narrow screen an open document hides the list, which then has no end to be near.
    const isVisible = results.clientHeight > 0;
    if (isVisible && !this.hasFailed && hiddenBelow(results) < LOOK_AHEAD_PIXELS) {
      this.loadMore();
    }
  }

  append(page) {
    for (const result of page.results) {
      if (this.search.q) {
        this.appendLines(result);
      } else {
        this.appendDocument(result);
      }
    }
    this.next = page.next;
    moreButton.hidden = !page.next;
    markOpenResult();
    this.loadMoreIfNearEnd();
  }

  appendDocument(result) {
    const link = element("a", "entry", fillName(element("span", "name"), result.document));
    link.append(element("span", "size", size(result.size)));
    link.href = this.urlOfPlace(result);
    list.append(link);
  }

  appendLines(result) {
    const url = this.urlOfPlace(result);
    // A document's lines can go on from the page before.
    if (this.lastGroup?.url !== url) {
      const link = fillName(element("a", "name"), result.document);
      link.href = url;
      this.lastGroup = { url, section: element("section", "group", element("h2", "", link)) };
      list.append(this.lastGroup.section);
      this.shown.documents += 1;
    }
    for (const line of result.lines) {
      // Among lines from here and there, an indent only takes up room.
      const row = lineRow("a", line, { dropsIndent: true });
      // The start of a long line can be far from its match.
      const offset = line.cut_before ? line.offset : null;
      row.href = this.urlOfPlace(result, line.number, offset);
      this.lastGroup.section.append(row);
      this.shown.lines += 1;
    }
  }

  urlOfPlace(result, line, offset) {
    return urlOf(this.search, { document: result.document, key: result.key, line, offset });
  }
}

let listing = null;

export function showResults(search) {
  listing?.aborter.abort();
  listing = new Listing(search);
  results.ariaBusy = "true";
  say(status, "Searching…");
  listing.start();
}

/** Marks the result that the URL leads to. */
export function markOpenResult() {
  for (const link of list.querySelectorAll("a")) {
    link.ariaCurrent = link.search === location.search ? "true" : null;
  }
}

function clear() {
  list.replaceChildren();
  results.scrollTop = 0;
  results.ariaBusy = "false";
  moreButton.hidden = true;
  say(moreStatus, "");
}

function nothingFound(search) {
  if (search.q) {
    return search.path ? "No matches in documents with this path." : "No matches.";
  }
  return search.path ? "No document has this path." : "The index has no documents.";
}

results.addEventListener("scroll", () => listing?.loadMoreIfNearEnd());
moreButton.addEventListener("click", () => listing?.loadMore());
