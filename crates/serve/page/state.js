// The URL holds all that the page shows: a search, and perhaps a place in a document.
// The fields have the names of the API's parameters.

import { queryString } from "./api.js";

export const TEXT_FIELDS = ["q", "path"];
export const SWITCHES = ["regex", "ignore_case", "words"];
const PLACE_FIELDS = ["document", "key", "line", "offset"];

export function searchInUrl() {
  const params = new URLSearchParams(location.search);
  const search = {};
  for (const name of TEXT_FIELDS) {
    search[name] = params.get(name) ?? "";
  }
  for (const name of SWITCHES) {
    search[name] = params.get(name) === "1" || params.get(name) === "true";
  }
  return search;
}

/** The open document and line, or null. */
export function placeInUrl() {
  const params = new URLSearchParams(location.search);
  if (!params.get("document") && !params.get("key")) {
    return null;
  }
  const place = {};
  for (const name of PLACE_FIELDS) {
    place[name] = params.get(name);
  }
  return place;
}

export function urlOf(search, place = null) {
  return queryString({ ...search, ...place });
}
