//! What the cells of a column become, and what the user is told if they cannot.

use crate::container::Element;
use crate::files::{OutputFormat, OutputOptions};
use crate::message::{Field, Message};
use crate::text::column::{Converter, Heading, Meaning, Misfit, Refusal, Survey};
use crate::text::quote;
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    Lines(Meaning),
    /// So many characters of four bytes, as in NumPy's `<U`.
    Characters(usize),
    Binary(Element, Converter),
}

/// A column, and what is asked of it.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub(super) options: &'a OutputOptions,
    pub(super) heading: &'a Heading,
}

impl Request<'_> {
    pub(super) fn target(self, survey: &Survey) -> Result<Target> {
        let Self { options, heading } = self;
        let meaning = match options.element {
            _ if options.strings => Ok(Meaning::Strings),
            // Whoever gives a type says what is meant, so a word matters only if it is among those wanted.
            Some(_) => survey.reading(heading),
            None => survey.meaning(heading),
        };
        if !options.is_binary() {
            return Ok(Target::Lines(meaning.unwrap_or(Meaning::Strings)));
        } else if options.text_only {
            return Err(OutputOptions::refuse_binary());
        }
        let meaning = meaning.map_err(|refusal| self.refuse(refusal))?;
        match options.element.or(survey.number_type(meaning).map(Element::from)) {
            Some(element) => {
                let converter =
                    Converter { meaning, number: element.number, unit: survey.time_unit().1 };
                Ok(Target::Binary(element, converter))
            }
            None if self.is_npy() => Ok(Target::Characters(survey.longest.max(1))),
            None => {
                let why =
                    format!("column {} holds text, which has no raw form; give ", heading.label());
                Err(Message::new(why)
                    .setting(Field::OutputFormat, "text")
                    .text(" or npy")
                    .into_error())
            }
        }
    }

    pub(super) fn is_npy(self) -> bool {
        self.options.format == Some(OutputFormat::Npy)
    }

    /// Fails if an array of `count` strings would be nearly all padding, and large.
    pub(super) fn check_padding(self, survey: &Survey, count: u64) -> Result<()> {
        const MAX_BYTES: u64 = 256 << 20;
        const MAX_FACTOR: u64 = 64;

        let (longest, mean) = (survey.longest as u64, survey.bytes / survey.rows.max(1) + 1);
        let bytes = count.saturating_mul(longest * size_of::<char>() as u64);
        if bytes <= MAX_BYTES || longest <= MAX_FACTOR * mean {
            return Ok(());
        }
        let why = format!(
            "column {}: an .npy file pads every cell to the longest, of {longest} characters, and would \
             take {bytes} bytes, past the limit of {MAX_BYTES} for one that is nearly all padding; ",
            self.heading.label()
        );
        Err(Message::new(why)
            .setting(Field::OutputFormat, "text")
            .text(" gives the cells")
            .into_error())
    }

    fn refuse(self, refusal: Refusal) -> Error {
        let (witness, why) = match refusal {
            Refusal::Word(cell, Meaning::Times(_)) => (cell, "is not a time"),
            Refusal::Word(cell, _) => (cell, "is not a number"),
            Refusal::Unlike(cell) => (cell, "cannot be read in the way of the cells above it"),
            Refusal::Ambiguous(cell) => {
                (cell, "can be read in two ways, and the other cells do not settle which")
            }
        };
        self.advise(self.about(witness.line, &witness.content, why))
    }

    pub(super) fn misfit(
        self,
        misfit: Misfit,
        line: u64,
        content: &[u8],
        element: Element,
    ) -> Error {
        self.advise(match misfit {
            Misfit::Gap => return Error::Gap { line, column: self.heading.index as u64 + 1 },
            Misfit::NotNumber => self.about(line, content, "is not a number"),
            Misfit::NotInteger => {
                let message = self.about(line, content, "is not an integer");
                message.setting(Field::Element, "f64").text(" takes decimals, and ")
            }
            Misfit::OutOfRange => self.about(line, content, &format!("does not fit {element}")),
        })
    }

    /// The error where cells from this line on rule out what was written for those before them.
    pub(super) fn too_late(self, line: u64) -> Error {
        self.advise(Message::new(format!(
            "column {}: the cells from line {line} on change how those before them are read, which have \
             been written; a file that can be read twice settles that first, and ",
            self.heading.label()
        )))
    }

    fn about(self, line: u64, content: &[u8], why: &str) -> Message {
        Message::new(format!(
            "line {line}, column {}: {} {why}; ",
            self.heading.label(),
            quote(content)
        ))
    }

    fn advise(self, mut message: Message) -> Error {
        if self.options.format == Some(OutputFormat::Raw) {
            message = message.setting(Field::OutputFormat, "text").text(" with ");
        }
        message.option(Field::Strings).text(" gives the cells as they are").into_error()
    }
}
