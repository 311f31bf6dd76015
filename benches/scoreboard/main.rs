//! Sizes and speeds of intpress and its peers on a folder of `.npy` files, with every round trip
//! checked. Run it through `scripts/scoreboard`, which gives pco the CPU flags that it asks for.

mod chart;
mod codecs;
mod measure;
mod report;

use std::error::Error;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use clap::Parser;
use measure::{Score, score};
use npyz::{DType, NpyFile, TypeChar};

/// Scores intpress and its peers, on one thread and in memory.
#[derive(Parser)]
#[command(name = "scoreboard", bin_name = "scripts/scoreboard")]
struct Arguments {
    /// A folder of .npy files of integers, or one such file
    #[arg(env = "INTPRESS_CORPUS", default_value = "samples")]
    folder: PathBuf,
    /// Take only the first N values of each file
    #[arg(long, value_name = "N")]
    first: Option<usize>,
    /// Time each call this many times, and keep the quickest
    #[arg(long, default_value_t = 15, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Score only pco and these codecs
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    only: Vec<String>,
    /// Draw size against decode speed
    #[arg(long, value_name = "OUT.svg")]
    chart: Option<PathBuf>,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

/// One file's scores. The first is pco's.
struct Row {
    name: String,
    count: usize,
    scores: Vec<Score>,
}

fn score_file(path: &Path, arguments: &Arguments) -> Result<Row, Box<dyn Error>> {
    let file = NpyFile::new(BufReader::new(File::open(path)?))?;
    let DType::Plain(dtype) = file.dtype() else { return Err("not an array of integers".into()) };
    macro_rules! score_as {
        ($($kind:ident $size:literal $type:ty),*) => {
            match (dtype.type_char(), dtype.size_field()) {
                $((TypeChar::$kind, $size) => {
                    let mut values: Vec<$type> = file.into_vec()?;
                    values.truncate(arguments.first.unwrap_or(usize::MAX));
                    (values.len(), score(&values, &arguments.only, arguments.rounds)?)
                })*
                _ => return Err(format!("{dtype} is not an integer type").into()),
            }
        };
    }
    let (count, scores) = score_as!(Uint 1 u8, Uint 2 u16, Uint 4 u32, Uint 8 u64, Int 1 i8, Int 2 i16, Int 4 i32, Int 8 i64);
    Ok(Row { name: path.file_stem().unwrap_or_default().to_string_lossy().into(), count, scores })
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Arguments::parse();
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let mut paths = vec![arguments.folder.clone()];
    if arguments.folder.is_dir() {
        paths = arguments
            .folder
            .read_dir()?
            .map(|entry| Ok(entry?.path()))
            .collect::<std::io::Result<_>>()?;
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "npy"));
        paths.sort();
    }
    if paths.is_empty() {
        return Err(format!("{} has no .npy files", arguments.folder.display()).into());
    }
    let scored = paths.iter().map(|path| {
        score_file(path, &arguments).map_err(|error| format!("{}: {error}", path.display()))
    });
    let rows = scored.collect::<Result<Vec<_>, _>>()?;
    let summaries = report::summarise(&rows);
    report::print(&rows, &summaries, intpress::internal::tier_name()?);
    arguments.chart.map_or(Ok(()), |path| chart::draw(&summaries, &path))
}
