//! The files of the page, from inside the binary.

use axum::Router;
use axum::extract::OriginalUri;
use axum::http::header;
use axum::response::Html;
use axum::routing::get;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

const HTML: &str = include_str!("../page/index.html");

/// Stands in the HTML for the way from the page's URL to the service's other routes.
const BASE_PLACEHOLDER: &str = "{{base}}";

/// What could end or change the HTML attribute that holds a URL.
const UNSAFE_IN_ATTRIBUTE: &AsciiSet = &CONTROLS.add(b'"').add(b'&').add(b'<').add(b'>').add(b'\\');

const SCRIPT: &str = "text/javascript; charset=utf-8";

struct Asset {
    name: &'static str,
    media_type: &'static str,
    content: &'static str,
}

macro_rules! asset {
    ($name:literal, $media_type:expr) => {
        Asset { name: $name, media_type: $media_type, content: include_str!(concat!("../page/", $name)) }
    };
}

const ASSETS: &[Asset] = &[
    asset!("api.js", SCRIPT),
    asset!("dom.js", SCRIPT),
    asset!("icon.svg", "image/svg+xml"),
    asset!("keys.js", SCRIPT),
    asset!("main.js", SCRIPT),
    asset!("messages.js", SCRIPT),
    asset!("results.js", SCRIPT),
    asset!("state.js", SCRIPT),
    asset!("style.css", "text/css; charset=utf-8"),
    asset!("text.js", SCRIPT),
    asset!("viewer.js", SCRIPT),
];

pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let mut router = Router::new().route("/", get(html));
    for asset in ASSETS {
        let response = ([(header::CONTENT_TYPE, asset.media_type)], asset.content);
        router = router.route(&format!("/page/{}", asset.name), get(response));
    }
    router
}

/// Nested under `/code`, the page has no final slash, so its links must start with `code/`. They stay
/// relative, for a proxy that adds a prefix of its own.
async fn html(OriginalUri(uri): OriginalUri) -> Html<String> {
    let base = match uri.path().rsplit('/').next() {
        None | Some("") => ".".to_owned(),
        Some(last) => format!("./{}", utf8_percent_encode(last, UNSAFE_IN_ATTRIBUTE)),
    };
    Html(HTML.replace(BASE_PLACEHOLDER, &base))
}
