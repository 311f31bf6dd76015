//! Finds and counts lines.

/// How many bytes of `text` are `wanted`, given the byte after each. After the last comes a zero.
#[inline]
pub(crate) fn count_pairs(text: &[u8], wanted: impl Fn(u8, u8) -> bool) -> usize {
    let Some(&last) = text.last() else { return 0 };
    // Sums that fit a byte let the compiler count a whole vector at a time.
    let block = |(bytes, next): (&[u8], &[u8])| {
        let hits = bytes.iter().zip(next).map(|(&byte, &next)| u8::from(wanted(byte, next)));
        usize::from(hits.fold(0, u8::wrapping_add))
    };
    let inner: usize = text.chunks(224).zip(text[1..].chunks(224)).map(block).sum();
    inner + usize::from(wanted(last, 0))
}

/// How many lines end in `text`, with LF, CRLF or CR.
pub(crate) fn count_lines(text: &[u8]) -> u64 {
    count_pairs(text, |byte, next| (byte == b'\n') | (byte == b'\r') & (next != b'\n')) as u64
}

#[inline]
pub(crate) fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Where the line that `at` lies in ends, before its line end.
pub(crate) fn line_end(text: &[u8], at: usize) -> usize {
    text[at..].iter().position(|&byte| is_line_end(byte)).map_or(text.len(), |length| at + length)
}

/// Where the line after the one that `at` lies in starts, or else the end of the text.
pub(crate) fn next_line(text: &[u8], at: usize) -> usize {
    let end = line_end(text, at);
    text.len().min(end + 1 + usize::from(text[end..].starts_with(b"\r\n")))
}

/// Where the first `count` lines of a text end.
pub(crate) fn after_lines(text: &[u8], count: u64) -> usize {
    (0..count.min(text.len() as u64)).fold(0, |at, _| next_line(text, at))
}

/// A line without its byte-order mark. Joined files have one at any line.
#[inline]
pub(crate) fn without_bom(line: &[u8]) -> &[u8] {
    line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line)
}

/// A line and a column of a text, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LineColumn {
    pub(crate) line: u64,
    pub(crate) column: u64,
}
