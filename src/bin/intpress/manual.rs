//! `intpress completions` and `intpress man`, both made from the definitions of the arguments.

use std::io::{self, Write};

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::failure::Outcome;
use crate::system::pipes;

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  source <(intpress completions bash)")]
pub struct Completions {
    /// The shell
    shell: Shell,
}

pub fn completions(arguments: &Completions, mut command: Command) -> Outcome {
    // The generator panics if its writer fails, so it gets one that cannot.
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(arguments.shell, &mut command, name, &mut script);
    let mut out = pipes::stdout();
    out.write_all(&script)?;
    Ok(out.flush()?)
}

/// Prints one page, with a section for each command.
pub fn man(command: Command) -> Outcome {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let mut out = pipes::stdout();
    let page = Man::new(command.clone());
    page.render_title(&mut out)?;
    page.render_name_section(&mut out)?;
    page.render_synopsis_section(&mut out)?;
    page.render_description_section(&mut out)?;
    section(&mut command, "OVERVIEW", &mut out)?;
    commands(&mut command, &mut out)?;
    Ok(out.flush()?)
}

fn commands(parent: &mut Command, out: &mut impl Write) -> Outcome {
    parent.get_subcommands_mut().try_for_each(|command| {
        let title = command.get_bin_name().unwrap_or_default().to_uppercase();
        section(command, &title, out)?;
        commands(command, out)
    })
}

/// A command's help, as it is laid out.
fn section(command: &mut Command, title: &str, out: &mut impl Write) -> io::Result<()> {
    let help = command.render_long_help().to_string();
    let mut roff = clap_mangen::roff::Roff::new();
    roff.control("SH", [title]).control("nf", []);
    roff.text([clap_mangen::roff::roman(help)]).control("fi", []);
    roff.to_writer(out)
}
