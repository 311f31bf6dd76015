//! `intpress` with no command: the flags of zstd and gzip, and the filter that tar wants.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command};
use intpress::files::Selection;

use crate::failure::{Failure, Outcome};
use crate::flags::Format;
use crate::messages::{self, Verbosity};
use crate::{compress, decompress, inspect, list, test};

#[derive(Args)]
#[command(next_help_heading = "With no command", mut_args = adapt)]
#[group(id = "bare")]
pub struct Arguments {
    /// Decompress. Flags for compressing are then allowed and have no effect, since tar repeats them
    #[arg(short, long, alias = "uncompress", conflicts_with = "column")]
    decompress: bool,
    /// Decode and check, writing nothing
    #[arg(short, long, conflicts_with_all = ["list", "output", "rm", "column"])]
    test: bool,
    /// List sizes and types, a line for each file; with -v, as `inspect` does
    #[arg(short, long, conflicts_with_all = ["output", "rm", "column"])]
    list: bool,
    #[arg(long, hide = true, requires = "decompress", conflicts_with_all = ["test", "list"])]
    to: Option<Format>,
    #[arg(long, hide = true, requires = "decompress", conflicts_with_all = ["test", "list"])]
    range: Option<Selection>,
    #[command(flatten)]
    compress: compress::Arguments,
}

/// Lets a switch be repeated, as in `-vv`, and hides the flags that would crowd out the commands.
/// The help of `compress` lists those.
fn adapt(flag: Arg) -> Arg {
    let id = flag.get_id().clone();
    let is_hidden = matches!(flag.get_help_heading(), Some("Input" | "Coding"))
        && !["element", "fastest", "fast", "best"].contains(&id.as_str());
    let takes_values = flag.get_action().takes_values();
    // These could be taken for something that `-t` checks.
    let is_claim = (is_hidden && takes_values) || ["element", "strict"].contains(&id.as_str());
    let flag = if is_claim { flag.conflicts_with_all(["test", "list"]) } else { flag };
    let flag = if takes_values { flag } else { flag.overrides_with(id) };
    if is_hidden { flag.hide(true) } else { flag }
}

/// Fails if one of these arguments stands before a command, where it would be ignored.
pub fn refuse_before_command(matches: &ArgMatches, parser: &Command) -> Outcome {
    let Some(command) = matches.subcommand_name() else { return Ok(()) };
    let given = parser.get_arguments().filter(|flag| !flag.is_global_set()).find(|flag| {
        matches.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine)
    });
    let name = match given.map(|flag| (flag.get_long(), flag.get_short())) {
        None => return Ok(()),
        Some((Some(long), _)) => format!("--{long}"),
        Some((None, Some(short))) => format!("-{short}"),
        Some((None, None)) => "a file".into(),
    };
    Err(Failure::usage(format!(
        "{name} cannot come before `{command}`; a command's arguments go after it, \
         and a file of that name is ./{command}"
    )))
}

/// Fails if the first FILE is no file but a misspelt command, before the others are compressed.
fn refuse_misspelt(first: &Path, command: &Command) -> Outcome {
    let Some(word) = first.to_str().filter(|_| first.symlink_metadata().is_err()) else {
        return Ok(());
    };
    let typos = |name| strsim::osa_distance(word, name);
    let names = command.get_subcommands().map(Command::get_name);
    match names.filter(|name| typos(name) <= name.len() / 4).min_by_key(|name| typos(name)) {
        Some(name) => {
            Err(Failure::usage(format!("{word}: no such file or command; did you mean `{name}`?")))
        }
        None => Ok(()),
    }
}

/// Does what the flags say, or prints the help of `command` for a person at a terminal.
pub fn run(arguments: Arguments, verbosity: Verbosity, mut command: Command) -> Outcome {
    let Arguments { decompress, test, list, to, range, mut compress } = arguments;
    let (files, no_mmap) = (&compress.files, compress.reading.no_mmap);
    let (inputs, is_filter) = (files.inputs.clone(), files.is_filter());
    if is_filter { verbosity.quiet_unless_verbose() } else { verbosity }.install();
    inputs.paths.first().map_or(Ok(()), |first| refuse_misspelt(first, &command))?;

    if list && messages::is_verbose() {
        return inspect::run(&inspect::Arguments::of(inputs));
    } else if list {
        return list::run(&inputs, no_mmap);
    } else if test {
        return test::run(&test::Arguments { inputs, no_mmap });
    } else if decompress {
        return decompress::run(&decompress::Arguments::of(compress.files, to, range, no_mmap));
    }
    if is_filter && !files.force && (io::stdin().is_terminal() || io::stdout().is_terminal()) {
        let _ = writeln!(io::stderr(), "{}", command.render_help());
        return Err(Failure::usage(
            "name a file or a command, or redirect both input and output to compress as a filter",
        ));
    }
    compress.reading.any_bytes = true;
    compress::run(&compress)
}
