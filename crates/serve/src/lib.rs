//! A search page and a JSON API for an index. `lzindex serve` runs them, and `docs/serve.md` in the
//! repository describes the routes.
//!
//! [`ServeOptions::open`] gives a [`Service`]. Either let it [serve](Service::serve) a socket, or mount its
//! [router](Service::router) in an axum application, behind that application's own authentication:
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("src.lzi");
//! # lzindex_builder::BuildOptions::new().create(&path)?.finish()?;
//! use std::time::Duration;
//!
//! use axum::{Router, routing::get};
//! use lzindex_serve::ServeOptions;
//!
//! let service = ServeOptions::new().timeout(Duration::from_secs(5)).open(path)?;
//! let app: Router = Router::new().route("/", get("Home")).nest("/code", service.router());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![forbid(unsafe_code)]

mod api;
mod budget;
mod client;
mod connections;
mod costs;
mod event;
mod failure;
mod guard;
mod hosts;
mod live_index;
mod options;
mod page;
mod params;
mod searches;
mod service;
mod stamp;

pub use event::Event;
pub use options::ServeOptions;
pub use service::Service;
