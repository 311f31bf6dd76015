//! `intpress compress`

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use intpress::files::RecordType;
use intpress::internal::{self, Fallbacks, Words, Written};
use intpress::{CodeChoice, Level, Options, Penalty, Transform};

use crate::failure::{Failure, Outcome, say};
use crate::files::{self, Conversion};
use crate::levels::NumberedLevel;
use crate::sink::Sink;
use crate::source::{Access, Source};
use crate::system::signals::{self, Deferral};
use crate::{flags, inputs, inspect, live, messages, reading};

const EXAMPLES: &str = "\
Examples:
  intpress compress samples.npy                  writes samples.npy.ipz
  intpress compress --best --type i16 audio.pcm  raw values, as small as can be
  intpress compress trips.csv                    any table, column by column
  sensor | intpress compress --flush-after 200ms | ssh host 'intpress decompress'";

/// Compress each FILE into FILE.ipz
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[group(id = "compressing")]
pub struct Arguments {
    #[command(flatten)]
    pub files: files::Arguments,
    #[command(flatten)]
    pub reading: reading::Arguments,
    /// Refuse a text that holds anything but integers and gaps, as an integer --type does too
    #[arg(long, help_heading = "Input")]
    strict: bool,
    /// The file is records of these fields, such as time:i64,id:u8,x:i24be,name:bytes16
    ///
    /// The names are optional. A type is one of --type's, u24, i24, or bytesN; f32[3] is three
    /// values. `decompress --column` and `--to npy` then give the fields.
    #[arg(long, value_name = "FIELDS", help_heading = "Input")]
    record: Option<RecordType>,
    /// When a pipe stalls, pass on what has waited this long, such as 200ms or 1.5s
    ///
    /// The output is written in place, and what it holds survives a signal or a fault in the input.
    #[arg(long, value_name = "DELAY", value_parser = delay, help_heading = "Input")]
    flush_after: Option<Duration>,
    #[command(flatten)]
    coding: CodingFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Coding")]
struct CodingFlags {
    /// Only pack bits, after differences or runs; also -1
    #[arg(long, conflicts_with_all = ["fast", "best"])]
    fastest: bool,
    /// Choose quickly, from a small sample; also -2, while -3 to -6 are the default
    #[arg(long, conflicts_with = "best")]
    fast: bool,
    /// Try everything; decoding may be slower too; also -7 to -9
    #[arg(long)]
    best: bool,
    #[command(flatten)]
    number: NumberedLevel,
    /// Force a code, or narrow the choice
    ///
    /// auto; designed; named, the best of those that follow; unary, golomb:K, rice:K, exp-golomb:K,
    /// gamma, delta, omega, levenshtein, code:K, yokoo; a family without :K, to have K fitted; or
    /// @FILE, a code saved by `design -o`.
    #[arg(long, value_name = "SPEC", default_value = "auto", verbatim_doc_comment)]
    code: CodeChoice,
    /// What the codes are chosen to minimise [default: linear]
    ///
    /// linear, exp:A, minimax, redundancy:D, max-avg:ALPHA or exp-avg:ALPHA,T. With -v, the penalty
    /// reached is printed.
    #[arg(long, value_name = "SPEC")]
    penalty: Option<Penalty>,
    /// Force the transforms
    #[arg(long, value_name = "SPEC", default_value = "auto", long_help = transform_help())]
    transform: Transform,
    /// The values are rows of this length, as in an image [default: from an .npy shape]
    #[arg(long, value_name = "N")]
    row_length: Option<NonZeroUsize>,
    /// The values are an array of this shape, slowest axis first, such as 64,217,181 [default: an
    /// .npy file's own]
    #[arg(long, value_name = "LENGTHS", value_parser = internal::shape)]
    shape: Option<AxisLengths>,
    /// The most values in a chunk, from 1024 to 4194304; not for text [default: 262144]
    ///
    /// Short chunks make --range quicker. Long ones may compress better, and take more memory.
    #[arg(long, value_name = "N")]
    chunk_len: Option<usize>,
    /// Write only what this version of the format has; release 1.0 reads 1, and 1.1 reads 2 [default: 3]
    #[arg(long, value_name = "N")]
    format_version: Option<u32>,
    /// Decode each chunk as it is written, and compare [default: on, but for --fast and --fastest]
    ///
    /// A chunk that differs is written without transforms, with a warning.
    #[arg(long, overrides_with = "no_verify")]
    verify: bool,
    /// Leave that check out, to save time
    #[arg(long, overrides_with = "verify")]
    no_verify: bool,
}

/// Under this name, clap takes the lengths for one value, and not for a flag that may be repeated.
type AxisLengths = Vec<usize>;

fn transform_help() -> String {
    let mut help = String::from(
        "Force the transforms\n\nauto; none; or stages joined by +, out of delta2, which is \
         delta+delta, and these:",
    );
    for transform in internal::transforms() {
        help += &format!("\n  {:16} {}", transform.form(), transform.about);
    }
    help
}

impl CodingFlags {
    fn options(&self) -> Options {
        let level = match self {
            Self { fastest: true, .. } => Level::Fastest,
            Self { fast: true, .. } => Level::Fast,
            Self { best: true, .. } => Level::Best,
            _ => self.number.0.unwrap_or(Level::Default),
        };
        let mut options = Options::default()
            .with_level(level)
            .with_code(self.code.clone())
            .with_penalty(self.penalty.unwrap_or_default())
            .with_transform(self.transform.clone());
        if let Some(row_length) = self.row_length {
            options = options.with_row_length(row_length.get());
        }
        if let Some(shape) = &self.shape {
            options = options.with_shape(shape);
        }
        if let Some(values) = self.chunk_len {
            options = options.with_chunk_len(values);
        }
        if let Some(version) = self.format_version {
            options = options.with_format_version(version);
        }
        if self.verify || self.no_verify {
            options = options.with_verify(self.verify);
        }
        internal::for_storage(options)
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    // Contradictory options are reported once, and not for each file.
    internal::check_options(&arguments.coding.options()).map_err(Failure::usage)?;
    arguments.files.convert_each(arguments)
}

impl Conversion for Arguments {
    const COMPRESSES: bool = true;

    fn destination(&self, input: &Path) -> Outcome<Option<PathBuf>> {
        let mut name = input.as_os_str().to_owned();
        name.push(format!(".{}", inputs::EXTENSION));
        Ok(Some(name.into()))
    }

    fn lossy_flag(&self) -> Option<&'static str> {
        self.reading.column.is_some().then_some("--column")
    }

    fn is_live(&self) -> bool {
        self.flush_after.is_some()
    }

    fn convert(&self, source: &Source, sink: &mut Sink) -> Outcome<String> {
        if sink.is_terminal() && !self.files.force {
            return Err(Failure::new(
                "compressed data is not written to a terminal; redirect it, use -o, or force it with -f",
            ));
        }
        let fallbacks = Fallbacks::default();
        let (mut reading, options) =
            (self.reading.of(source), fallbacks.watch(self.coding.options()));
        (reading.strict, reading.record) = (self.strict, self.record.clone());
        let (no_mmap, flush_after) = (self.reading.no_mmap, self.flush_after);
        let access = Access { no_mmap, flush_after, progress: !sink.is_terminal() };
        // A signal ends a live input first, and the process once the frame has been ended too.
        let deferral = self.is_live().then(Deferral::new);
        let penalty = self.coding.penalty.filter(|_| messages::is_verbose());
        let mut words = penalty.map(Words::new);
        let (result, read) = source.read(access, |input| {
            let out = &mut source.guard(&mut *sink);
            Ok(internal::compress_measuring(input, &reading, &options, out, words.as_mut()))
        })?;
        // This is the fault of intpress, and so is told even with -q.
        if let Some(warning) = fallbacks.take_warning() {
            say(format_args!("{}: warning: {warning}", source.name()));
        }
        match &result {
            // The pending signal ends the process as soon as the deferral is dropped.
            Err(error) if signals::is_pending() && !live::is_interruption(error) => {
                say(format_args!("{}: {}", source.name(), flags::explain(error)));
            }
            _ => {}
        }
        drop(deferral);
        let Written { report, shape_check } = result?;
        if let Err(error) = shape_check {
            // A pipe cannot be read again, so its values must not be thrown away with the output.
            sink.survives_failure = source.path.is_none() || !source.metadata.is_file();
            let kept = if sink.survives_failure { "; the output holds them all" } else { "" };
            return Err(Failure::new(format!("{error}{kept}")));
        }
        let notes = report.notes.iter();
        for note in notes.filter(|note| messages::is_verbose() || !internal::costs_only_size(note))
        {
            messages::note(&source.name(), flags::reword(note));
        }

        let (values, written) = (report.values, sink.written);
        let mut summary = format!("{}, {read} to {written} bytes", messages::values(values));
        if values > 0 {
            let (ratio, bits) =
                (read as f64 / written as f64, 8.0 * written as f64 / values as f64);
            summary += &format!(" ({ratio:.2}x, {bits:.2} bits a value)");
            if let Some((penalty, words)) = penalty.zip(words) {
                summary += &format!("; penalty {}", inspect::reached(penalty, &words));
            }
        }
        Ok(summary)
    }
}

fn delay(spec: &str) -> Result<Duration, &'static str> {
    let (number, unit) = match spec.strip_suffix("ms") {
        Some(number) => (Some(number), 1e-3),
        None => (spec.strip_suffix('s'), 1.0),
    };
    number
        .and_then(|number| Duration::try_from_secs_f64(number.parse::<f64>().ok()? * unit).ok())
        .ok_or("a delay is a number and a unit, such as 200ms or 1.5s")
}
