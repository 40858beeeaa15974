//! What every request must pass, and the headers that every response gets.

use axum::body::HttpBody;
use axum::extract::{Request, State};
use axum::http::{HeaderName, HeaderValue, Version, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use crate::failure::{Failure, Kind};
use crate::hosts::Hosts;

/// No route reads a body, so one of unknown length costs nothing either.
const MAX_BODY_LEN: u64 = 64 << 10;

/// Only the page's own files may load, and with Trusted Types no string can be parsed as HTML.
const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";

static HEADERS: [(HeaderName, HeaderValue); 5] = [
    (header::CONTENT_SECURITY_POLICY, HeaderValue::from_static(CONTENT_SECURITY_POLICY)),
    (header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff")),
    // The URL holds the search.
    (header::REFERRER_POLICY, HeaderValue::from_static("no-referrer")),
    // The index, or the program with its page, may be replaced at any time.
    (header::CACHE_CONTROL, HeaderValue::from_static("no-store")),
    (HeaderName::from_static("cross-origin-resource-policy"), HeaderValue::from_static("same-origin")),
];

pub async fn guard(State(hosts): State<Hosts>, request: Request, next: Next) -> Response {
    let mut response = match check(&hosts, &request) {
        Ok(()) => next.run(request).await,
        Err(failure) => failure.into_response(),
    };
    for (name, value) in &HEADERS {
        response.headers_mut().insert(name, value.clone());
    }
    response
}

fn check(hosts: &Hosts, request: &Request) -> Result<(), Failure> {
    if let Some(host) = host_of(request)
        && !hosts.accept(host)
    {
        let message = format!("the host '{host}' is refused: use localhost, or name it with --allow-host");
        return Err(Failure::new(Kind::ForeignHost, message));
    }
    if request.body().size_hint().lower() > MAX_BODY_LEN {
        return Err(Failure::new(Kind::TooLarge, format!("the body is longer than {MAX_BODY_LEN} bytes")));
    }
    Ok(())
}

/// A host in the URL outranks the header. HTTP/2 has it there.
///
/// `None` if HTTP/1.0 names no host, as it may. No browser does that, so no web site can.
fn host_of(request: &Request) -> Option<&str> {
    if let Some(authority) = request.uri().authority() {
        return Some(authority.as_str());
    }
    match request.headers().get(header::HOST) {
        Some(host) => Some(host.to_str().unwrap_or_default()),
        None if request.version() == Version::HTTP_10 => None,
        None => Some(""),
    }
}
