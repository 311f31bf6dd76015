//! How messages show the cells and the columns of a text.

use super::decode;
use crate::message::{Field, Message};

/// A column's number, and its name if it has one.
pub(crate) fn label(names: &[String], column: usize) -> String {
    match names.get(column).filter(|name| !name.is_empty()) {
        Some(name) => format!("{} ({})", column + 1, quote(name.as_bytes())),
        None => (column + 1).to_string(),
    }
}

/// The way out where a column's name is unclear.
pub(crate) fn by_number() -> Message {
    Message::new("give ").option(Field::Column).text(" a number instead")
}

/// The first few of `items`, if there are any.
pub(crate) fn list(mut items: impl Iterator<Item = String>) -> Option<String> {
    let shown = items.by_ref().take(24).reduce(|list, item| list + ", " + &item)?;
    Some(match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    })
}

/// The start of some text from the file, safe to show on a terminal.
pub(crate) fn quote(bytes: &[u8]) -> String {
    let text = decode(&bytes[..bytes.len().min(4096)]);
    let shown: String = text.chars().take(60).collect();
    let ellipsis = if shown.len() < text.len() { "..." } else { "" };
    format!("{shown:?}{ellipsis}")
}
