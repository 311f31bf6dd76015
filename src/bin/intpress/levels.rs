//! `-1` to `-9`, the levels as zstd and gzip number them.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, Error, FromArgMatches};
use intpress::Level;

const DIGITS: [&str; 10] = ["0", "1", "2", "3", "4", "5", "6", "7", "8", "9"];

/// The level that a number asks for, if one is given.
pub struct NumberedLevel(pub Option<Level>);

impl Args for NumberedLevel {
    fn augment_args(command: Command) -> Command {
        command.args(DIGITS.into_iter().zip('0'..).map(|(id, digit)| {
            let flag = Arg::new(id).short(digit).action(ArgAction::Count).hide(true);
            flag.conflicts_with_all(["fastest", "fast", "best"])
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for NumberedLevel {
    /// To clap, `-12` is `-1 -2`, so the number is read from the arguments themselves.
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let is_given = DIGITS.iter().any(|id| matches.get_count(id) > 0);
        let words = std::env::args_os().skip(1).take_while(|word| is_given && word != "--");
        let number = words.filter_map(|word| number_in(&word.to_string_lossy())).last();
        Ok(Self(number.map(|number| match number {
            1 => Level::Fastest,
            2 => Level::Fast,
            0 | 3..=6 => Level::Default,
            7.. => Level::Best,
        })))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(matches).map(|level| *self = level)
    }
}

/// The last number in a word of short flags, such as `-19c`.
fn number_in(word: &str) -> Option<u8> {
    // The rest of the word after `-o` or `-T` is that flag's value.
    let flags = word.strip_prefix('-')?.split(['-', 'o', 'T']).next()?;
    let digits = flags.rsplit(|flag: char| !flag.is_ascii_digit()).find(|run| !run.is_empty())?;
    Some(digits.parse().unwrap_or(u8::MAX))
}
