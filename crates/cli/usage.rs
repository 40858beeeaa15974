//! Mistakes on the command line, told in one line like any other error.

use clap::error::{ContextKind, ErrorKind};

/// clap also returns requests for help or the version as errors.
pub fn is_mistake(error: &clap::Error) -> bool {
    error.use_stderr() && error.kind() != ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
}

/// clap's message and tips, without the usage that follows them.
pub fn one_line(error: &clap::Error) -> String {
    if let Some(line) = unknown_flag_line(error) {
        return line;
    }
    let text = error.to_string();
    let mut parts = Vec::new();
    for line in text.lines() {
        if line.starts_with("Usage:") || line.starts_with("For more") {
            break;
        }
        let part = line.trim();
        if !part.is_empty() {
            parts.push(part);
        }
    }
    format!("{} (see --help)", parts.join(" ").trim_start_matches("error: "))
}

/// clap's only tip for an unknown flag is to pass it as a value, which is rarely what was meant.
fn unknown_flag_line(error: &clap::Error) -> Option<String> {
    let flag = error.get(ContextKind::InvalidArg)?.to_string();
    if error.kind() != ErrorKind::UnknownArgument || !flag.starts_with('-') {
        return None;
    }
    let mut line = format!("unexpected argument '{flag}': this command has no such flag");
    if let Some(similar) = error.get(ContextKind::SuggestedArg) {
        line += &format!("; did you mean '{similar}'?");
    }
    line += " (see --help)";
    if error.get(ContextKind::Suggested).is_some() {
        line += &format!(". If it is a pattern or a name instead, write '-- {flag}'");
    }
    Some(line)
}
