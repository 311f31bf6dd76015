//! The library's options under the names of the command's flags, in arguments and in messages.

use intpress::Error;
use intpress::files::{InputFormat, Message, OutputFormat};
use intpress::internal::{self, Field, Phrase};

/// The value of `--format` and of `--to`.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Binary values of one type, back to back
    Raw,
    /// A NumPy array
    Npy,
    /// Decimal text
    Text,
}

impl Format {
    pub fn input(self) -> InputFormat {
        match self {
            Self::Raw => InputFormat::Raw,
            Self::Npy => InputFormat::Npy,
            Self::Text => InputFormat::Text,
        }
    }

    pub fn output(self) -> OutputFormat {
        match self {
            Self::Raw => OutputFormat::Raw,
            Self::Npy => OutputFormat::Npy,
            Self::Text => OutputFormat::Text,
        }
    }
}

/// An error of the library, with the flags that lead out of it.
pub fn explain(error: &Error) -> String {
    match error {
        Error::Gap { .. } => format!("{error}; --skip-gaps leaves gaps out"),
        Error::NotInteger { .. } => format!("{error} with --column"),
        Error::NeedsOption(message) => reword(message),
        _ => error.to_string(),
    }
}

/// A message of the library, with flags in place of its options.
pub fn reword(message: &Message) -> String {
    let mut text = String::new();
    for phrase in internal::phrases(message) {
        let (field, value) = match phrase {
            Phrase::Text(words) => {
                text += words;
                continue;
            }
            Phrase::Option(field) => (field, String::new()),
            Phrase::Setting(field, value) => (field, format!(" {value}")),
        };
        text += match field {
            Field::InputFormat => "--format",
            Field::Element => "--type",
            Field::Strings => "--type str",
            Field::Column => "--column",
            Field::Delimiter => "--delimiter",
            Field::HeaderLines => "--header-lines",
            Field::Record => "--record",
            Field::Skip => "--skip",
            Field::Strict => "--strict",
            Field::OutputFormat => "--to",
            // No flag sets this: a terminal does.
            Field::TextOnly => {
                let way_out = "redirect it, use --to text, or force it with -f";
                return format!("binary output is not written to a terminal; {way_out}");
            }
        };
        text += &value;
    }
    text
}
