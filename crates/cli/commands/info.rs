use std::io::{self, Write};

use anyhow::Result;
use lzindex_common::escaped;
use lzindex_query::{Copies, Info, Recipe};
use serde_json::json;

use crate::common::IndexArgs;
use crate::json_escape::write_line;
use crate::outcome::Outcome;
use crate::output::Stdout;

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lzindex info --json src.lzi | jq .ratio")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let (info, recipes) = self.index.with_index(|index| Ok((index.info(), index.recipes()?)))?;
        let mut out = Stdout::new();
        if self.json {
            write_line(&mut out, &to_json(&info, &recipes))?;
        } else {
            write_table(&info, &mut out)?;
            write_recipes(&recipes, &mut out)?;
        }
        out.flush()?;
        Ok(Outcome::Success)
    }
}

/// A packed segment has frames, and no phrases.
fn has_packed_segments(info: &Info) -> bool {
    info.structures.iter().any(|&(name, _)| name == "frames")
}

fn copies_name(info: &Info) -> &'static str {
    match info.copies {
        Copies::Always => "always",
        Copies::Never => "never",
        _ => "auto",
    }
}

fn ratio(info: &Info) -> Option<f64> {
    if info.text_bytes == 0 {
        return None;
    }
    Some(info.index_bytes as f64 / info.text_bytes as f64)
}

fn totals(info: &Info) -> [(&'static str, u64); 13] {
    [
        ("format_version", info.format_version.into()),
        ("segment_size", info.segment_size),
        ("shards", info.shards),
        ("segments", info.segments),
        ("documents", info.documents),
        ("phrases", info.phrases),
        ("text_bytes", info.text_bytes),
        ("removed_bytes", info.removed_bytes),
        ("copy_count", info.copy_count),
        ("saved_bytes", info.saved_bytes),
        ("plain_bytes", info.plain_bytes),
        ("parity_bytes", info.parity_bytes),
        ("index_bytes", info.index_bytes),
    ]
}

fn to_json(info: &Info, recipes: &[Recipe]) -> serde_json::Value {
    let mut object = json!({ "profile": info.profile.name(), "copies": copies_name(info) });
    for (name, total) in totals(info) {
        object[name] = total.into();
    }
    object["ratio"] = ratio(info).into();
    object["structures"] = info.structures.iter().copied().collect();
    object["recipes"] = recipes.iter().map(recipe_to_json).collect();
    object
}

fn recipe_to_json(recipe: &Recipe) -> serde_json::Value {
    let paths: Vec<_> = recipe.paths.iter().map(|path| path.to_string_lossy()).collect();
    json!({ "folder": recipe.folder.to_string_lossy(), "flags": recipe.flags, "paths": paths })
}

fn write_recipes(recipes: &[Recipe], out: &mut Stdout) -> io::Result<()> {
    if recipes.is_empty() {
        return writeln!(out, "\nremembers no paths");
    }
    writeln!(out, "\nremembers, with each folder relative to the index:")?;
    for recipe in recipes {
        write!(out, "  in {}:", escaped(&recipe.folder))?;
        for flag in &recipe.flags {
            write!(out, " {}", escaped(flag))?;
        }
        for path in &recipe.paths {
            write!(out, " {}", escaped(path))?;
        }
        writeln!(out)?;
    }
    Ok(())
}

fn write_table(info: &Info, out: &mut Stdout) -> io::Result<()> {
    writeln!(out, "{:<15}{:>14}", "profile", info.profile.name())?;
    writeln!(out, "{:<15}{:>14}", "copies", copies_name(info))?;
    for (name, total) in totals(info) {
        if name == "phrases" && total == 0 && has_packed_segments(info) {
            continue;
        }
        writeln!(out, "{:<15}{total:>14}", name.replace('_', " "))?;
    }
    if let Some(ratio) = ratio(info) {
        writeln!(out, "{:<15}{ratio:>14.3}", "ratio")?;
    }
    let (unit, units) = if has_packed_segments(info) {
        ("bits/byte", info.text_bytes)
    } else {
        ("bits/phrase", info.phrases)
    };
    writeln!(out, "\n{:<15}{:>14}{:>8}{unit:>13}", "structure", "bytes", "share")?;
    for &(name, bytes) in &info.structures {
        let percent = 100.0 * bytes as f64 / info.index_bytes as f64;
        let bits_per_unit = 8.0 * bytes as f64 / units.max(1) as f64;
        writeln!(out, "{name:<15}{bytes:>14}{percent:>7.1}%{bits_per_unit:>13.2}")?;
    }
    Ok(())
}
