//! Errors and notes that point to an option, which each interface calls by its own name.

use std::fmt;

use crate::Error;

/// An error or a note about a file. Where an option would help, it names that field of
/// [`InputOptions`](crate::files::InputOptions) or [`OutputOptions`](crate::files::OutputOptions).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    phrases: Vec<Phrase>,
    costs_only_size: bool,
}

/// A part of a [`Message`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Phrase {
    /// Words to show as they are.
    Text(String),
    /// The name of an option.
    Option(Field),
    /// An option, and the value to give it.
    Setting(Field, String),
}

/// An option that a [`Message`] may name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is documented as a field of the options")]
pub enum Field {
    InputFormat,
    Element,
    Column,
    Delimiter,
    HeaderLines,
    Strict,
    Record,
    Skip,
    OutputFormat,
    TextOnly,
    Strings,
}

/// The parts of a message, for an interface that has other names for the options.
pub fn phrases(message: &Message) -> &[Phrase] {
    &message.phrases
}

/// Whether a note tells of a guess that, if it is wrong, only makes the compressed file larger.
pub fn costs_only_size(note: &Message) -> bool {
    note.costs_only_size
}

impl Message {
    pub(crate) fn new(text: impl Into<String>) -> Self {
        Self { phrases: Vec::new(), costs_only_size: false }.text(text)
    }

    /// Marks a note as one for which [`costs_only_size`] holds.
    pub(crate) fn costing_only_size(self) -> Self {
        Self { costs_only_size: true, ..self }
    }

    pub(crate) fn text(self, text: impl Into<String>) -> Self {
        self.then(Phrase::Text(text.into()))
    }

    pub(crate) fn option(self, field: Field) -> Self {
        self.then(Phrase::Option(field))
    }

    pub(crate) fn setting(self, field: Field, value: impl Into<String>) -> Self {
        self.then(Phrase::Setting(field, value.into()))
    }

    /// Adds a way out, if there is one.
    pub(crate) fn advise(self, advice: Option<Self>) -> Self {
        let Some(advice) = advice else { return self };
        self.text("; ").join(advice)
    }

    pub(crate) fn join(self, more: Self) -> Self {
        more.phrases.into_iter().fold(self, Self::then)
    }

    /// Adds the way out for any file that is not what it seems to be.
    pub(crate) fn advise_raw(self) -> Self {
        self.text("; ").setting(Field::InputFormat, "raw").text(" takes the file as it is")
    }

    pub(crate) fn into_error(self) -> Error {
        match self.phrases.iter().all(|phrase| matches!(phrase, Phrase::Text(_))) {
            true => Error::Input(self.to_string()),
            false => Error::NeedsOption(self),
        }
    }

    fn then(mut self, phrase: Phrase) -> Self {
        self.phrases.push(phrase);
        self
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |field: &Field| match field {
            Field::InputFormat | Field::OutputFormat => "format",
            Field::Element => "element",
            Field::Column => "column",
            Field::Delimiter => "delimiter",
            Field::HeaderLines => "header_lines",
            Field::Record => "record",
            Field::Skip => "skip",
            Field::Strict => "strict",
            Field::TextOnly => "text_only",
            Field::Strings => "strings",
        };
        self.phrases.iter().try_for_each(|phrase| match phrase {
            Phrase::Text(text) => f.write_str(text),
            Phrase::Option(field) => write!(f, "`{}`", name(field)),
            Phrase::Setting(field, value) => write!(f, "`{} = {value}`", name(field)),
        })
    }
}
