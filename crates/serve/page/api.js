// Calls to the server.

// Relative to this file, so that the service works under any prefix.
const API = new URL("../api/", import.meta.url);

const URI_TOO_LONG = 414;
const HEADERS_TOO_LARGE = 431;

/** A call that failed. `kind` is the server's, or one for a failure on the way to it. */
export class Failure extends Error {
  constructor(kind, message) {
    super(message);
    this.kind = kind;
  }
}

/** A query string without the fields that are unset, empty or off. */
export function queryString(fields) {
  const params = new URLSearchParams();
  for (const [name, value] of Object.entries(fields)) {
    if (value === true) {
      params.set(name, "1");
    } else if (value || value === 0) {
      params.set(name, value);
    }
  }
  // A slash needs no escape here, and paths are easier to read with it.
  return "?" + params.toString().replaceAll("%2F", "/");
}

/** The answer of a route. Aborting closes the connection, which stops the search on the server. */
export async function get(route, fields, signal) {
  let response;
  try {
    response = await fetch(new URL(route + queryString(fields), API), { signal });
  } catch {
    throw new Failure("unreachable", "The server cannot be reached.");
  }
  const body = await response.json().catch(() => null);
  signal.throwIfAborted();
  if (response.ok && body) {
    return body;
  }
  if (body?.kind) {
    throw new Failure(body.kind, body.error);
  }
  if (response.status === URI_TOO_LONG || response.status === HEADERS_TOO_LARGE) {
    throw new Failure("too_large", "The search is too long.");
  }
  throw new Failure("unreadable", `The server's answer, with status ${response.status}, cannot be read.`);
}
