//! The router inside another application.

use axum::Router;
use axum::extract::State;
use axum::routing::get;
use lzindex_serve::{ServeOptions, Service};

use crate::support::Running;

fn application(service: Service) -> Router {
    Router::new()
        .route("/own", get(async |State(state): State<&'static str>| state))
        .nest("/tools/code", service.router())
        .nest("/teams/{team}", service.router())
        .fallback(async || "fallback")
        .with_state("state")
}

#[test]
fn a_nested_page_finds_its_files_and_the_application_is_left_alone() {
    let server = Running::mounted(ServeOptions::new(), application);
    assert!(server.send("GET /tools/code?q=a/b").body.contains(r#"src="./code/page/main.js""#));
    assert_eq!(server.send("GET /tools/code/page/main.js").status, 200);
    assert_eq!(server.get("/tools/code/api/count?q=text")["lines"], 1);
    assert!(server.send("GET /tools/code").header("content-security-policy").is_some());
    for (request, body) in [("GET /own", "state"), ("GET /other", "fallback")] {
        let response = server.send(request);
        assert_eq!(response.body, body);
        assert_eq!(response.header("content-security-policy"), None);
    }
}

#[test]
fn the_prefix_stays_inside_its_attribute() {
    let server = Running::mounted(ServeOptions::new(), application);
    assert!(server.send("GET /teams/a\"b&c").body.contains(r#"src="./a%22b%26c/page/main.js""#));
}

#[test]
fn a_router_checks_hosts_once_some_are_named() {
    let any = Running::mounted(ServeOptions::new(), application);
    let named = Running::mounted(ServeOptions::new().allow_host("code.test"), application);
    assert_eq!(any.send_with("GET /tools/code", "Host: other.test\r\n").status, 200);
    assert_eq!(named.send_with("GET /tools/code", "Host: other.test\r\n").status, 403);
    assert_eq!(named.send_with("GET /tools/code", "Host: code.test\r\n").status, 200);
}
