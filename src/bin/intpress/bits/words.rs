//! Cuts text into words, in bounded memory however long its lines.

use std::io::BufRead;

use crate::failure::{Failure, Outcome};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Shows `visit` each word of at most `longest` bytes, and puts its line before any failure. Words are
/// separated by white space or commas.
pub fn for_each(
    mut input: impl BufRead,
    longest: usize,
    mut visit: impl FnMut(&[u8]) -> Outcome,
) -> Outcome {
    if input.fill_buf()?.starts_with(BYTE_ORDER_MARK) {
        input.consume(BYTE_ORDER_MARK.len());
    }
    let (mut word, mut line) = (Vec::new(), 1_u64);
    for byte in input.bytes().chain([Ok(b'\n')]) {
        let byte = byte?;
        let visited = if !byte.is_ascii_whitespace() && byte != b',' {
            word.push(byte);
            if word.len() > longest {
                Err(Failure::new(format!("{} is too long", quoted(&word))))
            } else {
                Ok(())
            }
        } else if word.is_empty() {
            Ok(())
        } else {
            visit(&word).map(|()| word.clear())
        };
        visited.map_err(|failure| failure.in_file(format_args!("line {line}")))?;
        line += u64::from(byte == b'\n');
    }
    Ok(())
}

/// The beginning of a word, for a message.
pub fn quoted(word: &[u8]) -> String {
    let shown = &word[..word.len().min(40)];
    format!(
        "{:?}{}",
        String::from_utf8_lossy(shown),
        if shown.len() < word.len() { "..." } else { "" }
    )
}
