//! Times lzindex and genedex on the workloads that `sdsl_peer.cpp` writes, and prints as it does.
//!
//! Usage: `lzindex-contenders TEXT WORKDIR KIND...`, where KIND is `default`, `fast`, `small` or `genedex`.
//! An index that is not yet in WORKDIR is built first, on one thread.
//!
//! These sources are also compiled against the released commit's crates and with its manifest, so
//! they may use only the API and the dependencies that it has.

mod contender;
mod genedex_peer;
mod lzindex;
mod workloads;

use std::fs;
use std::path::Path;

use anyhow::{Result, bail};

use contender::Contender;

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [text, folder, kinds @ ..] = &args[..] else {
        bail!("usage: lzindex-contenders TEXT WORKDIR KIND...")
    };
    for kind in kinds {
        match kind.as_str() {
            "default" | "fast" | "small" => run::<lzindex::LzIndex>(kind, text.as_ref(), folder.as_ref())?,
            "genedex" => run::<genedex_peer::Genedex>(kind, text.as_ref(), folder.as_ref())?,
            _ => bail!("no contender is called {kind}"),
        }
    }
    Ok(())
}

fn run<C: Contender>(kind: &str, file: &Path, folder: &Path) -> Result<()> {
    let text = fs::read(file)?;
    let stored = folder.join(format!("{kind}.index"));
    print!("{kind}");
    if !stored.exists() {
        let seconds = C::build(kind, file, &stored)?;
        print!(" build_mb_s={:.2}", text.len() as f64 / 1e6 / seconds);
    }
    print!(" size={:.4}", fs::metadata(&stored)?.len() as f64 / text.len() as f64);

    let index = C::load(&stored)?;
    workloads::locate(&index, folder)?;
    workloads::count(&index, folder)?;
    let can_extract = index.extract(0, 0)?.is_some();
    if can_extract {
        workloads::extract(&index, &text)?;
    }
    if matches!(kind, "default" | "fast") {
        workloads::locate_long_patterns(&index, &text)?;
        workloads::count_list(&index, &text)?;
    }
    println!();
    Ok(())
}
