//! A codebook as text: a version line, a line `FIRST SIZE PREFIX` a bucket, and a closing word.

use std::fmt::{self, Display};
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::Path;
use std::str::FromStr;

use super::{Bucket, Codebook, Codeword};

const MAGIC: &str = "intpress codebook ";
const VERSION: &str = "1";
/// Stands for the prefix of no bits.
const EMPTY: &str = "-";

/// Why a saved codebook could not be loaded.
#[derive(Debug)]
#[non_exhaustive]
pub enum CodebookError {
    /// The file could not be read.
    Io(io::Error),
    /// The text is not that of a codebook.
    #[non_exhaustive]
    Invalid {
        /// The line at fault, from 1.
        line: usize,
        /// What is wrong with it.
        reason: String,
    },
}

impl Display for CodebookError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::Invalid { line, reason } => write!(f, "line {line}: {reason}"),
        }
    }
}

impl std::error::Error for CodebookError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Io(error) => error.source(),
            _ => None,
        }
    }
}

impl From<io::Error> for CodebookError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl Codebook {
    /// Reads a file written by [`Self::save`] or by `intpress design -o`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, CodebookError> {
        read(BufReader::new(File::open(path)?))
    }

    /// Writes the codebook to a small text file, replacing any file of that name.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let mut file = BufWriter::new(File::create(path)?);
        write!(file, "{self}")?;
        file.flush()
    }
}

impl Display for Codebook {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{MAGIC}{VERSION}\n# first value, number of values, prefix")?;
        for Bucket { prefix, first, size } in self.listed() {
            writeln!(f, "{first} {size} {}{prefix:?}", if prefix.is_empty() { EMPTY } else { "" })?;
        }
        writeln!(f, "{}", if self.is_endless() { "repeat" } else { "end" })
    }
}

impl FromStr for Codebook {
    type Err = CodebookError;

    fn from_str(text: &str) -> Result<Self, CodebookError> {
        read(text.as_bytes())
    }
}

fn invalid(line: usize, reason: impl Into<String>) -> CodebookError {
    CodebookError::Invalid { line, reason: reason.into() }
}

fn read(mut input: impl BufRead) -> Result<Codebook, CodebookError> {
    // A foreign file may have no line end at all, so little of it is read.
    let mut header = Vec::new();
    input.by_ref().take(64).read_until(b'\n', &mut header)?;
    match String::from_utf8_lossy(&header).trim_end().strip_prefix(MAGIC) {
        Some(VERSION) => {}
        Some(other) => return Err(invalid(1, format!("version {other} needs a newer release"))),
        None => return Err(invalid(1, "not a codebook saved by `intpress design`")),
    }

    let (mut buckets, mut lines, mut endless) = (Vec::<Bucket>::new(), Vec::new(), None);
    let mut line = 1;
    for text in input.split(b'\n') {
        line += 1;
        match String::from_utf8_lossy(&text?).trim() {
            text if text.is_empty() || text.starts_with('#') => {}
            _ if endless.is_some() => return Err(invalid(line, "text follows the closing word")),
            word @ ("end" | "repeat") => endless = Some(word == "repeat"),
            text => {
                let bucket = parse_bucket(text).ok_or_else(|| {
                    invalid(
                        line,
                        "expected a first value, a size above 0 and below 2^65, and a prefix",
                    )
                })?;
                if buckets.last().is_some_and(|before| before.last() >= bucket.first) {
                    return Err(invalid(line, "the bucket must lie above the one before it"));
                }
                buckets.push(bucket);
                lines.push(line);
            }
        }
    }
    let endless = endless.ok_or_else(|| invalid(line, "the file is cut: no `end` or `repeat`"))?;
    if buckets.is_empty() {
        return Err(invalid(line, "a codebook needs at least one bucket"));
    }
    check_prefixes(&buckets, &lines, endless)?;
    Ok(Codebook::new(buckets, endless))
}

fn parse_bucket(text: &str) -> Option<Bucket> {
    let mut fields = text.split_ascii_whitespace();
    let (first, size) = (fields.next()?.parse().ok()?, fields.next()?.parse().ok()?);
    let prefix = parse_prefix(fields.next()?)?;
    (fields.next().is_none() && (1..1 << 65).contains(&size))
        .then(|| Bucket::new(prefix, first, size))
}

fn parse_prefix(text: &str) -> Option<Codeword> {
    let (run, digits) = match text.strip_prefix("1^") {
        Some(counted) => counted.split_once('+')?,
        None => ("0", if text == EMPTY { "" } else { text }),
    };
    let mut prefix = Codeword::ones(run.parse::<u32>().ok()?.into());
    prefix.extend(digits.bytes().map(|digit| digit == b'1'));
    digits.bytes().all(|digit| matches!(digit, b'0' | b'1')).then_some(prefix)
}

/// Checks that no prefix begins another, those that repeating will make included.
fn check_prefixes(buckets: &[Bucket], lines: &[usize], endless: bool) -> Result<(), CodebookError> {
    let stem;
    let mut prefixes: Vec<_> = buckets.iter().map(Bucket::prefix).zip(lines).collect();
    if let Some((prefix, line)) = prefixes.last_mut().filter(|_| endless) {
        if prefix.rest_len() != 1 {
            return Err(invalid(**line, "a prefix that repeats must be ones closed by a zero"));
        }
        stem = Codeword::ones(prefix.leading_ones());
        *prefix = &stem;
    }
    prefixes.sort_unstable();
    match prefixes.windows(2).find(|pair| pair[1].0.starts_with(pair[0].0)) {
        Some(&[(_, other), (_, &line)]) => {
            Err(invalid(line, format!("the prefix cannot be told from that of line {other}")))
        }
        _ => Ok(()),
    }
}
