//! An axum application that mounts the routes of `lzindex-serve`: `service INDEX [ADDRESS]`.
//!
//! `GET /search?q=TEXT` answers with a page of occurrences in their context, and `POST /reload` switches to
//! whatever is at INDEX now. There is no authentication, so it listens on loopback unless told otherwise.

#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::process::ExitCode;

use axum::Router;
use lzindex_query::Error;
use lzindex_serve::ServeOptions;
use tokio::net::TcpListener;

const DEFAULT_ADDRESS: &str = "127.0.0.1:8080";

/// As many as tokio has threads for blocking work.
const MAX_SEARCHES: usize = 512;

#[tokio::main]
async fn main() -> ExitCode {
    match run().await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("service: {error}");
            ExitCode::from(2)
        }
    }
}

async fn run() -> Result<(), Box<dyn std::error::Error>> {
    let mut args = std::env::args_os().skip(1);
    let path = PathBuf::from(args.next().ok_or("usage: service INDEX [ADDRESS]")?);
    let router = router(path.clone()).map_err(|error| format!("{}: {error}", path.display()))?;
    let address = args.next().unwrap_or(DEFAULT_ADDRESS.into());
    let listener = TcpListener::bind(&*address.to_string_lossy()).await?;
    println!("http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, router).await?)
}

fn router(path: PathBuf) -> Result<Router, Error> {
    let service = ServeOptions::new().auto_reload(false).max_searches(MAX_SEARCHES).open(path)?;
    // An application's own routes and layers go here.
    Ok(Router::new().merge(service.router()))
}
