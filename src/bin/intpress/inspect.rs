//! `intpress inspect`

use std::io::{self, Write};
use std::path::Path;

use intpress::Penalty;
use intpress::files::{ChunkSummary, FrameSummary, Summary};
use intpress::internal::{self, StreamSummary, Words};
use serde_json::{Value, json};

use crate::failure::Outcome;
use crate::inputs::{Inputs, Wanted};
use crate::source::Access;
use crate::system::pipes;

const EXAMPLES: &str = "\
Examples:
  intpress inspect samples.npy.ipz
  intpress inspect --penalty exp:2 samples.npy.ipz
  intpress inspect --json samples.npy.ipz | jq .values";

/// A longer transform runs past its column, and does not widen every other row.
const MAX_COLUMN_WIDTH: usize = 60;

/// Show what each compressed file holds, and how each chunk was coded
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    /// Print JSON, an object for each file
    #[arg(long)]
    json: bool,
    /// Work out this penalty, such as exp:2, of the codewords that the values got, and the longest
    ///
    /// A value that got no word of its own, as in a run or a match, counts as 0 bits.
    #[arg(long, value_name = "SPEC")]
    penalty: Option<Penalty>,
}

impl Arguments {
    pub fn of(inputs: Inputs) -> Self {
        Self { inputs, json: false, penalty: None }
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let mut gap = "";
    arguments.inputs.find(Wanted::Compressed).for_each(|source| {
        source.refuse_terminal()?;
        let access = Access { progress: true, ..Access::default() };
        let penalty = arguments.penalty;
        let (summary, _) = source.read(access, |input| internal::inspect_words(input, penalty))?;
        let mut out = pipes::stdout();
        let is_named = arguments.inputs.are_many();
        if arguments.json {
            let mut fields = to_json(&summary, penalty);
            if is_named {
                fields["file"] = source.path.as_deref().map(Path::to_string_lossy).into();
            }
            writeln!(out, "{fields:#}")?;
        } else {
            if is_named {
                writeln!(out, "{}file    {}", std::mem::replace(&mut gap, "\n"), source.name())?;
            }
            print(&summary, penalty, &mut out)?;
            print_streams(&summary, &mut out)?;
        }
        Ok(out.flush()?)
    })
}

/// The penalty that some words reach, beside the least that any code could, and their longest.
pub fn reached(penalty: Penalty, words: &Words) -> String {
    let (reached, limit, longest) = (words.penalty(), words.limit(), words.longest());
    format!("{penalty} is {reached:.4} bits (limit {limit:.4}), longest word {longest} bits")
}

fn to_json(summary: &Summary, penalty: Option<Penalty>) -> Value {
    let with_words = |mut fields: Value, words: Option<&Words>| {
        if penalty.is_some() {
            fields["penalty"] = words.map(Words::penalty).into();
            fields["longest"] = words.map(Words::longest).into();
        }
        fields
    };
    let chunks = summary.chunks.iter().map(|chunk| {
        let fields = json!({
            "offset": chunk.offset,
            "values": chunk.values,
            "bytes": chunk.bytes,
            "transform": chunk.transform,
            "codes": chunk.codes,
            "streams": tree(&chunk.streams),
        });
        with_words(fields, chunk.words.as_ref())
    });
    let columns = summary.columns.iter().map(|column| {
        let share = column.bytes as f64 / summary.bytes as f64;
        json!({"name": column.name, "kind": column.kind(), "bytes": column.bytes, "share": share})
    });
    let fields = json!({
        "format": common(summary, format_name),
        "type": common(summary, type_name),
        "shape": summary.shape,
        "values": summary.values,
        "bytes": summary.bytes,
        "frames": summary.frames.len(),
        "columns": Value::from_iter(columns),
        "regions": crate::regions::to_json(summary),
        "chunks": Value::from_iter(chunks),
    });
    with_words(fields, summary.words().as_ref())
}

/// Nests a list of streams, in which each comes before those that it is made of.
fn tree(mut streams: &[StreamSummary]) -> Value {
    let mut siblings = Vec::new();
    while let [stream, rest @ ..] = streams {
        let below;
        (below, streams) =
            rest.split_at(rest.iter().take_while(|other| other.depth > stream.depth).count());
        siblings.push(json!({
            "role": stream.role,
            "coding": stream.coding,
            "values": stream.values,
            "bytes": stream.bits.div_ceil(8),
            "streams": tree(below),
        }));
    }
    siblings.into()
}

fn print(summary: &Summary, penalty: Option<Penalty>, out: &mut impl Write) -> io::Result<()> {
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
    if let Some(penalty) = penalty {
        let words = summary.words();
        writeln!(out, "penalty {}", words.map_or("-".into(), |words| reached(penalty, &words)))?;
    }
    print_columns(summary, out)?;
    crate::regions::print(summary, out)?;

    let width = summary
        .chunks
        .iter()
        .map(|chunk| chunk.transform.len())
        .filter(|&length| length <= MAX_COLUMN_WIDTH)
        .fold("transform".len(), usize::max);
    let words = if penalty.is_some() { "  penalty  longest" } else { "" };
    writeln!(
        out,
        "\nchunk       offset   values     bytes    bits{words}  {:width$}  codes",
        "transform"
    )?;
    for (number, chunk) in summary.chunks.iter().enumerate() {
        let ChunkSummary { offset, values, bytes, transform, codes, .. } = chunk;
        let (bits, codes) = (bits(*bytes as u64, *values as u64), codes.join(" "));
        let words = match &chunk.words {
            Some(words) => format!(" {:8.4} {:8}", words.penalty(), words.longest()),
            None => " ".repeat(words.len()),
        };
        let row = format!(
            "{number:5} {offset:12} {values:8} {bytes:9} {bits:>7}{words}  {transform:width$}  {codes}"
        );
        writeln!(out, "{}", row.trim_end())?;
    }
    Ok(())
}

fn print_columns(summary: &Summary, out: &mut impl Write) -> io::Result<()> {
    if !summary.columns.is_empty() {
        writeln!(out, "\ncolumn  kind              bytes   share  name")?;
    }
    for (column, number) in summary.columns.iter().zip(1..) {
        let (kind, bytes) = (column.kind(), column.bytes);
        let share = 100.0 * bytes as f64 / summary.bytes as f64;
        let name = column.name.as_deref().unwrap_or("-").replace(char::is_control, " ");
        writeln!(out, "{number:6}  {kind:11} {bytes:11} {share:6.1}%  {name}")?;
    }
    Ok(())
}

/// Prints each chunk's tree of streams. The bytes of a stream include those of the streams below it.
fn print_streams(summary: &Summary, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "\nchunk   values     bytes  stream")?;
    for (number, chunk) in summary.chunks.iter().enumerate() {
        let mut label = number.to_string();
        for stream in &chunk.streams {
            writeln!(out, "{:>5} {stream}", std::mem::take(&mut label))?;
        }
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
