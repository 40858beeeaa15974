use std::io::Write;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, anyhow};
use lzindex_serve::{ServeOptions, Service};
use tokio::net::TcpListener;

use crate::outcome::Outcome;
use crate::output::{Stdout, note};

const DEFAULT_ADDRESS: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 8080);
const DEFAULT_MAX_SEARCHES: NonZeroUsize = NonZeroUsize::new(ServeOptions::DEFAULT_MAX_SEARCHES).unwrap();

const EXAMPLES: &str = "\
Examples:
  lzindex serve src.lzi                          for this machine, at http://127.0.0.1:8080
  lzindex serve src.lzi --address 127.0.0.1:0    on any free port
  lzindex serve logs/ --address 0.0.0.0:8080     shards, for everyone who can reach this machine
  lzindex serve src.lzi --allow-host code.test   behind a proxy of that name

The first line of output is the URL. A replaced index is picked up without a restart.
There is no authentication.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The index file, or a folder of them named *.lzi
    #[arg(value_name = "INDEX")]
    path: PathBuf,
    /// Listen at HOST:PORT, or at an IP address or a port alone. Port 0 is any that is free
    #[arg(long, default_value_t = DEFAULT_ADDRESS.to_string())]
    address: String,
    /// Answer to this host name as well as to localhost, and to no other. May be repeated
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,
    /// Give up on a request after so long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    #[arg(default_value_t = ServeOptions::DEFAULT_TIMEOUT.as_secs_f64())]
    timeout: f64,
    /// Run at most N searches at once, and answer any more with status 503
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_SEARCHES)]
    max_searches: NonZeroUsize,
    /// Use at most N threads for a search [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<usize>,
    /// Verify each part of the file when it is first read, so that damage is an error and never a wrong answer
    #[arg(long)]
    checked: bool,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let service = self.open()?;
        tokio::runtime::Runtime::new()?.block_on(async {
            let listener = self.listen().await?;
            announce(listener.local_addr()?)?;
            service.serve(listener).await?;
            Ok(Outcome::Success)
        })
    }

    fn open(&self) -> Result<Service> {
        let path = self.path.clone();
        let mut options = ServeOptions::new()
            .timeout(Duration::from_secs_f64(self.timeout))
            .max_searches(self.max_searches.get())
            .threads(self.threads.unwrap_or(0))
            .checked(self.checked)
            .on_event(move |event| note(format_args!("{}: {event}", path.display())));
        for name in &self.allow_host {
            options = options.allow_host(name);
        }
        options.open(&self.path).map_err(|error| anyhow!(error.with_path(&self.path)))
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
    if let Ok(ip) = address.parse() {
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

fn parse_seconds(text: &str) -> Result<f64, &'static str> {
    match text.parse() {
        Ok(seconds) if seconds > 0.0 && Duration::try_from_secs_f64(seconds).is_ok() => Ok(seconds),
        _ => Err("expected a number of seconds above 0, such as 10 or 0.5"),
    }
}
