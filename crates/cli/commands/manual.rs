//! `completions` and `man`, both made from the definitions of the arguments.

use std::io::Write;

use anyhow::Result;
use clap::Command;
use clap_mangen::Man;

use crate::outcome::Outcome;
use crate::output::Stdout;

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lzindex completions bash > ~/.local/share/bash-completion/completions/lzindex")]
pub struct Completions {
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self, mut command: Command) -> Result<Outcome> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "lzindex", &mut script);
        print(&script)
    }
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lzindex man | man -l -
  lzindex man > ~/.local/share/man/man1/lzindex.1")]
pub struct ManPage {}

impl ManPage {
    pub fn run(self, command: Command) -> Result<Outcome> {
        let mut command = command.disable_help_subcommand(true);
        command.build();
        let mut page = Vec::new();
        let man = Man::new(command.clone());
        man.render_title(&mut page)?;
        man.render_name_section(&mut page)?;
        man.render_synopsis_section(&mut page)?;
        render_examples(&command, &mut page)?;
        for subcommand in command.get_subcommands() {
            render_subcommand(subcommand, &mut page)?;
        }
        print(&page)
    }
}

/// One page holds every subcommand, each as a section.
fn render_subcommand(command: &Command, page: &mut Vec<u8>) -> Result<()> {
    writeln!(page, ".SH \"{}\"", command.get_bin_name().unwrap_or_default().to_uppercase())?;
    let man = Man::new(command.clone());
    let mut sections = Vec::new();
    man.render_description_section(&mut sections)?;
    man.render_synopsis_section(&mut sections)?;
    man.render_options_section(&mut sections)?;
    // Within that section, the headings of a whole page become paragraph breaks.
    for line in sections.split_inclusive(|&byte| byte == b'\n') {
        page.extend(if line.starts_with(b".SH") { b".PP\n" } else { line });
    }
    render_examples(command, page)?;
    for subcommand in command.get_subcommands() {
        render_subcommand(subcommand, page)?;
    }
    Ok(())
}

fn render_examples(command: &Command, page: &mut Vec<u8>) -> Result<()> {
    if let Some(help) = command.get_after_help() {
        // roff would act on these characters, or typeset them as others.
        let text = help.to_string().replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq");
        writeln!(page, ".PP\n.nf\n{text}\n.fi")?;
    }
    Ok(())
}

fn print(bytes: &[u8]) -> Result<Outcome> {
    let mut out = Stdout::new();
    out.write_all(bytes)?;
    out.flush()?;
    Ok(Outcome::Success)
}
