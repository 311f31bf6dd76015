//! `intpress -l`: a line for each file.

use std::io::{self, Write};

use intpress::files::OutputOptions;

use crate::failure::{Failure, Outcome};
use crate::inputs::{Inputs, Wanted};
use crate::source::{Access, Source};
use crate::system::pipes;

const HEADING: &str = "  compressed  uncompressed    ratio        values  type   name";

#[derive(Clone, Copy, Default)]
struct Sizes {
    compressed: u64,
    uncompressed: u64,
    values: u64,
}

impl Sizes {
    /// Decodes a file, since the length of a text of integers is stored nowhere.
    fn of(source: &Source, no_mmap: bool) -> Outcome<Self> {
        let (access, mut out) = (Access { no_mmap, progress: true, flush_after: None }, Counter(0));
        let (values, compressed) = source.read(access, |input| {
            intpress::files::decompress(input, &OutputOptions::default(), &mut out)
        })?;
        Ok(Self { compressed, uncompressed: out.0, values })
    }

    fn print(self, of_type: &str, name: &str) -> Outcome {
        let Self { compressed, uncompressed, values } = self;
        let ratio = uncompressed as f64 / compressed as f64;
        print(&format!(
            "{compressed:12} {uncompressed:13} {ratio:8.3} {values:13}  {of_type:5}  {name}"
        ))
    }
}

struct Counter(u64);

impl Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn print(line: &str) -> Outcome {
    let mut out = pipes::stdout();
    writeln!(out, "{line}")?;
    Ok(out.flush()?)
}

/// The type of a regular file's values, if they have one. The file is left where it was.
fn type_of(source: &Source) -> Option<String> {
    let mut file = Some(&source.file).filter(|_| source.metadata.is_file())?;
    Some(intpress::info_seeking(&mut file).ok()?.number_type?.to_string())
}

pub fn run(inputs: &Inputs, no_mmap: bool) -> Outcome {
    let (mut total, mut files) = (Sizes::default(), 0_u64);
    let outcome = inputs.find(Wanted::Compressed).for_each(|source| {
        source.refuse_terminal()?;
        let (of_type, sizes) = (type_of(source), Sizes::of(source, no_mmap)?);
        if files == 0 {
            print(HEADING)?;
        }
        files += 1;
        total.compressed += sizes.compressed;
        total.uncompressed += sizes.uncompressed;
        total.values += sizes.values;
        sizes.print(of_type.as_deref().unwrap_or("-"), &source.name())
    });
    match (files > 1).then(|| total.print("", &format!("{files} files"))) {
        None | Some(Ok(()) | Err(Failure::ClosedPipe)) => outcome,
        Some(failure) => failure,
    }
}
