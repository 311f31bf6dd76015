//! `intpress inspect`

use std::io::{self, Write};
use std::path::PathBuf;

use intpress::internal::{self, FrameSummary, Summary};
use serde_json::{Value, json};

use crate::failure::Outcome;
use crate::files;
use crate::source::Access;
use crate::system::pipes;

const EXAMPLES: &str = "\
Examples:
  intpress inspect samples.npy.ipz
  intpress inspect --json samples.npy.ipz | jq .values";

/// A longer transform runs past its column, and does not widen every other row.
const MAX_COLUMN_WIDTH: usize = 60;

/// Show what a compressed file holds, and how each chunk was coded
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The compressed file; none, or -, is standard input
    #[arg(value_name = "FILE")]
    input: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Outcome {
    files::for_each(arguments.input.as_slice(), |source| {
        source.refuse_terminal()?;
        let (summary, _) =
            source.read(Access { progress: true, ..Access::default() }, internal::inspect)?;
        let mut out = pipes::stdout();
        if arguments.json {
            writeln!(out, "{:#}", to_json(&summary))?;
        } else {
            print(&summary, &mut out)?;
        }
        Ok(out.flush()?)
    })
}

fn to_json(summary: &Summary) -> Value {
    let chunks = summary.chunks.iter().map(|chunk| {
        json!({
            "offset": chunk.offset,
            "values": chunk.values,
            "bytes": chunk.bytes,
            "transform": chunk.transform,
            "codes": chunk.codes,
        })
    });
    json!({
        "format": common(summary, format_name),
        "type": common(summary, type_name),
        "shape": summary.shape,
        "values": summary.values,
        "bytes": summary.bytes,
        "frames": summary.frames.len(),
        "chunks": Value::from_iter(chunks),
    })
}

fn print(summary: &Summary, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "format  {}", common(summary, format_name))?;
    writeln!(out, "type    {}", common(summary, type_name))?;
    if let Some(shape) = &summary.shape {
        writeln!(out, "shape   {shape:?}")?;
    }
    writeln!(out, "values  {}", summary.values)?;
    writeln!(
        out,
        "bytes   {} ({} bits a value)",
        summary.bytes,
        bits(summary.bytes, summary.values)
    )?;
    writeln!(out, "frames  {}", summary.frames.len())?;

    let width = summary
        .chunks
        .iter()
        .map(|chunk| chunk.transform.len())
        .filter(|&length| length <= MAX_COLUMN_WIDTH)
        .fold("transform".len(), usize::max);
    writeln!(
        out,
        "\nchunk       offset   values     bytes    bits  {:width$}  codes",
        "transform"
    )?;
    for (number, chunk) in summary.chunks.iter().enumerate() {
        let internal::ChunkSummary { offset, values, bytes, transform, codes, .. } = chunk;
        let (bits, codes) = (bits(*bytes as u64, *values as u64), codes.join(" "));
        let row = format!(
            "{number:5} {offset:12} {values:8} {bytes:9} {bits:>7}  {transform:width$}  {codes}"
        );
        writeln!(out, "{}", row.trim_end())?;
    }
    Ok(())
}

/// What `name` says of every frame, unless they differ.
fn common(summary: &Summary, name: fn(&FrameSummary) -> String) -> String {
    let mut names = summary.frames.iter().map(name);
    names.next().filter(|first| names.all(|other| other == *first)).unwrap_or("mixed".into())
}

fn format_name(frame: &FrameSummary) -> String {
    format!("{:?}", frame.format).to_lowercase()
}

fn type_name(frame: &FrameSummary) -> String {
    frame.element.map_or("text".into(), |element| element.to_string())
}

fn bits(bytes: u64, values: u64) -> String {
    if values == 0 { "-".into() } else { format!("{:.3}", 8.0 * bytes as f64 / values as f64) }
}
