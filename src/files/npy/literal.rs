//! As much of Python's literals as an `.npy` header can hold.

#[derive(Debug, PartialEq)]
pub(super) enum Literal<'a> {
    /// A string, without its quotes and with its escapes left as they are.
    Text(&'a str),
    /// A number or a name.
    Word(&'a str),
    /// A tuple, a list, or the keys and values of a dictionary in turn; and how it is written.
    Sequence(Vec<Literal<'a>>, &'a str),
}

/// Only the dtypes of nested records go deeper than 2, and no header is to overflow the stack.
const MAX_DEPTH: usize = 64;

/// The entries of a dictionary whose keys are strings.
pub(super) fn dictionary(text: &str) -> Option<Vec<(&str, Literal<'_>)>> {
    let mut rest = text.trim_start().strip_prefix('{')?;
    let mut items = sequence(&mut rest, '}', 0)?.into_iter();
    let entries = std::iter::from_fn(|| match (items.next()?, items.next()) {
        (Literal::Text(key), Some(value)) => Some(Some((key, value))),
        _ => Some(None),
    });
    entries.collect()
}

/// What a [`Literal::Text`] stands for. Escapes that Python's `repr` does not write stay as they are.
pub(super) fn unescape(mut text: &str) -> String {
    let mut string = String::new();
    while let Some((before, after)) = text.split_once('\\') {
        let (letter, rest) = escape(after).unwrap_or(('\\', after));
        string.push_str(before);
        string.push(letter);
        text = rest;
    }
    string + text
}

/// The character that the text after a backslash begins with, and the rest.
fn escape(text: &str) -> Option<(char, &str)> {
    let (kind, rest) = text.split_at_checked(1)?;
    let by_code = |digits| {
        let (code, rest) = rest.split_at_checked(digits)?;
        Some((char::from_u32(u32::from_str_radix(code, 16).ok()?)?, rest))
    };
    match kind {
        "\\" | "'" | "\"" => Some((kind.chars().next()?, rest)),
        "n" => Some(('\n', rest)),
        "r" => Some(('\r', rest)),
        "t" => Some(('\t', rest)),
        "x" => by_code(2),
        "u" => by_code(4),
        "U" => by_code(8),
        _ => None,
    }
}

/// Takes items up to and with the bracket `close`.
fn sequence<'a>(rest: &mut &'a str, close: char, depth: usize) -> Option<Vec<Literal<'a>>> {
    let mut items = Vec::new();
    loop {
        *rest = rest.trim_start();
        if let Some(after) = rest.strip_prefix(close) {
            *rest = after;
            return Some(items);
        }
        items.push(literal(rest, depth)?);
        *rest = rest.trim_start();
        if !rest.starts_with(close) {
            *rest = rest.strip_prefix([',', ':'])?;
        }
    }
}

fn literal<'a>(rest: &mut &'a str, depth: usize) -> Option<Literal<'a>> {
    // Python 2 marked its Unicode strings.
    let text = rest.strip_prefix('u').filter(|text| text.starts_with(['\'', '"'])).unwrap_or(rest);
    let mut chars = text.chars();
    let first = chars.next()?;
    *rest = chars.as_str();
    let close = match first {
        '(' => ')',
        '[' => ']',
        '{' => '}',
        '\'' | '"' => {
            let mut escaped = false;
            let end = rest.find(|c| {
                let ends = c == first && !escaped;
                escaped = c == '\\' && !escaped;
                ends
            })?;
            let string = &rest[..end];
            *rest = &rest[end + 1..];
            return Some(Literal::Text(string));
        }
        _ => {
            let word;
            (word, *rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '-')?);
            return (!word.is_empty()).then_some(Literal::Word(word));
        }
    };
    let items = (depth < MAX_DEPTH).then(|| sequence(rest, close, depth + 1))??;
    Some(Literal::Sequence(items, &text[..text.len() - rest.len()]))
}
