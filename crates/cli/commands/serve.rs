use std::io::Write;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, anyhow};
use lzindex_common::thread_count;
use lzindex_serve::{ServeOptions, Service};
use tokio::net::TcpListener;
use tokio::runtime::{self, Runtime};
use tokio::sync::oneshot;

use crate::common::parse_size;
use crate::outcome::Outcome;
use crate::output::{Stdout, note};
use crate::signals;

const DEFAULT_ADDRESS: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 8080);
const DEFAULT_MAX_SEARCHES: NonZeroUsize = NonZeroUsize::new(ServeOptions::DEFAULT_MAX_SEARCHES).unwrap();

/// They only move bytes, and each has a stack that is outside the budget.
const MAX_CONNECTION_THREADS: usize = 16;
/// Beside those of the searches: for health, reloading and looking up the address.
const SPARE_THREADS: usize = 8;

const EXAMPLES: &str = "\
Examples:
  lzindex serve src.lzi                          for this machine, at http://127.0.0.1:8080
  lzindex serve src.lzi --address 127.0.0.1:0    on any free port
  lzindex serve logs/ --address 0.0.0.0:8080     shards, for everyone who can reach this machine
  lzindex serve src.lzi --allow-host code.test   behind a proxy of that name

The first line of output is the URL. A replaced index is picked up without a restart.
SIGTERM or Ctrl-C ends it once the requests under way are answered. There is no authentication.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The index file, or a folder of them named *.lzi
    #[arg(value_name = "INDEX")]
    path: PathBuf,
    /// Listen at HOST:PORT, or at an IP address or a port alone. Port 0 is any that is free
    #[arg(long, default_value_t = DEFAULT_ADDRESS.to_string())]
    address: String,
    /// Answer to this host name or IP address as well as to localhost, and to no other. May be repeated
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,
    /// Give up on a request after so long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    #[arg(default_value_t = ServeOptions::DEFAULT_TIMEOUT.as_secs_f64())]
    timeout: f64,
    /// Run at most N searches at once, and answer any more with status 503
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_SEARCHES)]
    max_searches: NonZeroUsize,
    /// Let all requests together hold at most so much memory, such as 512M or 4G [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = parse_memory)]
    memory: Option<usize>,
    /// Use at most N threads for a search [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<usize>,
    /// Verify each part of the file when it is first read, so that damage is an error and never a wrong answer
    #[arg(long)]
    checked: bool,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        #[cfg(target_env = "gnu")]
        crate::allocator::keep_little();
        let service = self.open()?;
        let (ask_to_stop, asked_to_stop) = oneshot::channel::<()>();
        signals::on_request_to_stop(|| drop(ask_to_stop))?;
        let runtime = self.runtime()?;
        let outcome = runtime.block_on(async {
            let listener = self.listen().await?;
            announce(listener.local_addr()?)?;
            service.serve_until(listener, async { asked_to_stop.await.unwrap_or(()) }).await?;
            Ok(Outcome::Success)
        });
        // A search whose request has ended may not have noticed yet.
        runtime.shutdown_background();
        outcome
    }

    fn runtime(&self) -> std::io::Result<Runtime> {
        runtime::Builder::new_multi_thread()
            .enable_all()
            .worker_threads(thread_count(0).min(MAX_CONNECTION_THREADS))
            .max_blocking_threads(self.max_searches.get().min(u16::MAX.into()) + SPARE_THREADS)
            .build()
    }

    fn open(&self) -> Result<Service> {
        let path = self.path.clone();
        let mut options = ServeOptions::new()
            .timeout(Duration::from_secs_f64(self.timeout))
            .max_searches(self.max_searches.get())
            .threads(self.threads.unwrap_or(0))
            .checked(self.checked)
            .on_event(move |event| note(format_args!("{}: {event}", path.display())));
        if let Some(bytes) = self.memory {
            options = options.memory(bytes);
        }
        for name in &self.allow_host {
            options = options.allow_host(name);
        }
        let service = options.open(&self.path).map_err(|error| anyhow!(error.with_path(&self.path)))?;
        if service.memory() < self.memory.unwrap_or(ServeOptions::DEFAULT_MEMORY) {
            note(format_args!("ulimit -v leaves only {} MiB for requests", service.memory() >> 20));
        }
        Ok(service)
    }

    async fn listen(&self) -> Result<TcpListener> {
        let address = complete(&self.address);
        let listener = TcpListener::bind(&address).await;
        listener.map_err(|error| {
            anyhow!("cannot listen at {address}: {error}; --address takes another HOST:PORT")
        })
    }
}

/// Adds the default host or port to an address that has only the other.
fn complete(address: &str) -> String {
    if let Ok(port) = address.parse() {
        return SocketAddr::new(DEFAULT_ADDRESS.ip(), port).to_string();
    }
    let in_brackets = address.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    if let Ok(ip) = in_brackets.unwrap_or(address).parse() {
        return SocketAddr::new(ip, DEFAULT_ADDRESS.port()).to_string();
    }
    address.to_owned()
}

fn announce(address: SocketAddr) -> Result<()> {
    // The service is wanted even if nobody reads its URL.
    let mut out = Stdout::for_verdict();
    writeln!(out, "http://{address}")?;
    out.flush()?;
    if !address.ip().to_canonical().is_loopback() {
        note(format_args!(
            "warning: there is no authentication, so anyone who can reach {address} can read every document"
        ));
    }
    Ok(())
}

fn parse_memory(text: &str) -> Result<usize, String> {
    let bytes = usize::try_from(parse_size(text)?).unwrap_or(usize::MAX);
    if bytes < ServeOptions::LEAST_MEMORY {
        return Err(format!("expected at least {}M", ServeOptions::LEAST_MEMORY >> 20));
    }
    Ok(bytes)
}

fn parse_seconds(text: &str) -> Result<f64, &'static str> {
    match text.parse() {
        Ok(seconds) if seconds > 0.0 && Duration::try_from_secs_f64(seconds).is_ok() => Ok(seconds),
        _ => Err("expected a number of seconds above 0, such as 10 or 0.5"),
    }
}
