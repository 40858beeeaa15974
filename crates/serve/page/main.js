// Whatever the user does changes the URL, and the page is then drawn from the URL.

import { byId } from "./dom.js";
import { focusSearchBox, listenToKeys } from "./keys.js";
import { markOpenResult, showResults } from "./results.js";
import { SWITCHES, TEXT_FIELDS, placeInUrl, searchInUrl, urlOf } from "./state.js";
import { closeDocument, isDocumentOpen, showDocument } from "./viewer.js";

// Long enough to skip most prefixes of a word that is being typed.
const TYPING_PAUSE_MS = 100;

const form = byId("search");

let typingTimer = null;
// The URL of the search that the list is for.
let listedUrl = null;
// While a search is being typed, each version replaces the last in the history.
let isDraft = false;
// The result that was opened last, to give the focus back to.
let openedLink = null;

function draw() {
  const search = searchInUrl();
  const place = placeInUrl();
  if (urlOf(search) !== listedUrl) {
    listedUrl = urlOf(search);
    showResults(search);
  }
  if (place) {
    showDocument(search, place);
  } else if (isDocumentOpen()) {
    leaveDocument();
  }
  markOpenResult();
  document.title = [place?.document, search.q, "lzindex"].filter(Boolean).join(" – ");
}

function leaveDocument() {
  const isTyping = form.contains(document.activeElement);
  closeDocument();
  if (isTyping) {
    return;
  }
  if (openedLink?.isConnected) {
    openedLink.focus();
  } else {
    focusSearchBox();
  }
}

function go(url, { asDraft = false } = {}) {
  clearTimeout(typingTimer);
  const replacesDraft = isDraft && asDraft;
  if (replacesDraft || url === location.search) {
    history.replaceState(null, "", url);
  } else {
    history.pushState(null, "", url);
  }
  isDraft = asDraft;
  draw();
}

function searchInForm() {
  const search = {};
  for (const name of TEXT_FIELDS) {
    search[name] = form.elements[name].value;
  }
  for (const name of SWITCHES) {
    search[name] = form.elements[name].checked;
  }
  return search;
}

function fillForm() {
  const search = searchInUrl();
  for (const name of TEXT_FIELDS) {
    form.elements[name].value = search[name];
  }
  for (const name of SWITCHES) {
    form.elements[name].checked = search[name];
  }
}

/** For a URL that did not come from the form. */
function arrive() {
  clearTimeout(typingTimer);
  isDraft = false;
  fillForm();
  draw();
}

function searchSoon() {
  clearTimeout(typingTimer);
  typingTimer = setTimeout(() => go(urlOf(searchInForm()), { asDraft: true }), TYPING_PAUSE_MS);
}

/** Searches even if nothing has changed, since the last try may have failed. */
function searchOnEnter(event) {
  if (event.key !== "Enter" || event.isComposing || event.target.tagName !== "INPUT") {
    return;
  }
  event.preventDefault();
  listedUrl = null;
  go(urlOf(searchInForm()), { asDraft: true });
  isDraft = false;
}

function openResult(event) {
  const link = event.target.closest("a");
  const wantsNewTab = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
  if (!link || wantsNewTab) {
    return;
  }
  event.preventDefault();
  openedLink = link;
  go(link.search);
  // The list has become narrower, and its lines have moved.
  link.scrollIntoView({ block: "nearest" });
  // The list may be that of an earlier search than the form's.
  fillForm();
}

function goToLine(event) {
  event.preventDefault();
  const line = byId("go-line").value;
  event.target.reset();
  go(urlOf(searchInUrl(), { ...placeInUrl(), line, offset: null }));
}

function goBack() {
  if (isDocumentOpen()) {
    go(urlOf(searchInUrl()));
  } else {
    focusSearchBox();
  }
}

form.addEventListener("input", searchSoon);
form.addEventListener("keydown", searchOnEnter);
byId("list").addEventListener("click", openResult);
byId("go").addEventListener("submit", goToLine);
byId("close").addEventListener("click", goBack);
window.addEventListener("popstate", arrive);
listenToKeys(goBack);
arrive();
