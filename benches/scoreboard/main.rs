//! Sizes and speeds of intpress and its peers on folders of `.npy` files, with every round trip
//! checked. Run it through `scripts/scoreboard`, which gives pco the CPU flags that it asks for.

mod chart;
mod codecs;
mod earlier;
mod measure;
mod pfor;
mod report;

use std::collections::BTreeMap;
use std::error::Error;
use std::fs::File;
use std::io::{self, BufReader};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::Parser;
use earlier::Release;
use measure::{Score, score};
use npyz::{DType, NpyFile, Order, TypeChar};

/// Scores intpress and its peers, on one thread and in memory.
#[derive(Parser)]
#[command(name = "scoreboard", bin_name = "scripts/scoreboard")]
struct Arguments {
    /// A folder of .npy files of integers or floats, with any subfolders, or one such file
    #[arg(env = "INTPRESS_CORPUS", default_value = "samples")]
    folder: PathBuf,
    /// Take only the first N values of each file, in whole rows or planes if N holds one
    #[arg(long, value_name = "N")]
    first: Option<NonZeroUsize>,
    /// Repeat each array to fill N chunks, in whole rows or planes
    #[arg(long, value_name = "N")]
    repeat: Option<NonZeroUsize>,
    /// Code each array as frames of N values, without its shape
    #[arg(long, value_name = "N")]
    block: Option<NonZeroUsize>,
    /// Score each level against that of an earlier commit, or of a C library, in place of the peers
    #[arg(long, value_name = "COMMIT|LIBRARY", conflicts_with = "chart")]
    against: Option<PathBuf>,
    /// Time each call this many times, and keep the quickest
    #[arg(long, default_value_t = 15, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Score only these codecs, and those to which their ratios are taken
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    only: Vec<String>,
    /// Draw size against decode speed, for the first summary
    #[arg(long, value_name = "OUT.svg")]
    chart: Option<PathBuf>,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

/// One file's scores.
#[derive(Clone)]
struct Row {
    name: String,
    count: usize,
    is_float: bool,
    scores: Vec<Score>,
}

/// The values in a chunk, by default.
const CHUNK: usize = 1 << 18;

/// The shape of the first `most` values of an array, or of fewer, so that its slices are whole.
fn shape_within(shape: &[usize], most: usize) -> Vec<usize> {
    let Some((&slowest, inner)) = shape.split_first() else { return Vec::new() };
    match most / inner.iter().product::<usize>() {
        0 => shape_within(inner, most),
        slices => [&[slices.min(slowest)], inner].concat(),
    }
}

/// Scores a file, unless it is not an array of some integers, `f32` or `f64`.
fn score_file(
    path: &Path,
    arguments: &Arguments,
    earlier: Option<Release>,
) -> Result<Option<Row>, Box<dyn Error>> {
    let file = NpyFile::new(BufReader::new(File::open(path)?))?;
    let (DType::Plain(dtype), 1..) = (file.dtype(), file.len()) else { return Ok(None) };
    let mut shape: Vec<usize> = file.shape().iter().map(|&length| length as usize).collect();
    if file.order() == Order::Fortran {
        shape.reverse();
    }
    let mut shape = shape_within(&shape, arguments.first.map_or(usize::MAX, NonZeroUsize::get));
    let own = shape.iter().product();
    if let Some(chunks) = arguments.repeat {
        let endless = [&[usize::MAX], shape.get(1..).unwrap_or_default()].concat();
        shape = shape_within(&endless, chunks.get() * CHUNK);
    }
    let count = shape.iter().product();
    macro_rules! score_as {
        ($($kind:ident $size:literal $type:ty),*) => {
            match (dtype.type_char(), dtype.size_field()) {
                $((TypeChar::$kind, $size) => {
                    let values: Vec<$type> = file.into_vec()?;
                    let values = Vec::from_iter(values[..own].iter().copied().cycle().take(count));
                    score(&values, &shape, arguments, earlier)?
                })*
                _ => return Ok(None),
            }
        };
    }
    let scores = score_as!(Uint 1 u8, Uint 2 u16, Uint 4 u32, Uint 8 u64, Int 1 i8, Int 2 i16, Int 4 i32, Int 8 i64, Float 4 f32, Float 8 f64);
    let name = path.file_stem().unwrap_or_default().to_string_lossy().into();
    Ok(Some(Row { name, count, is_float: dtype.type_char() == TypeChar::Float, scores }))
}

/// The `.npy` files at or under a path.
fn find_arrays(path: &Path) -> io::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        let is_array = path.extension().is_some_and(|extension| extension == "npy");
        return Ok(Vec::from_iter(is_array.then(|| path.into())));
    }
    let mut paths = Vec::new();
    for entry in path.read_dir()? {
        paths.extend(find_arrays(&entry?.path())?);
    }
    paths.sort();
    Ok(paths)
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Arguments::parse();
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let load = |path: &PathBuf| {
        Release::load(path).map_err(|error| format!("{}: {error}", path.display()))
    };
    let earlier = arguments.against.as_ref().map(load).transpose()?;
    let mut folders: BTreeMap<PathBuf, Vec<Row>> = BTreeMap::new();
    for path in find_arrays(&arguments.folder)? {
        let folder = path.parent().unwrap_or(&path).into();
        match score_file(&path, &arguments, earlier)
            .map_err(|error| format!("{}: {error}", path.display()))?
        {
            Some(row) => folders.entry(folder).or_default().push(row),
            None => eprintln!("{}: skipped, as it holds no integers, f32 or f64", path.display()),
        }
    }
    let Some(first) = folders.values().next() else {
        return Err(format!("{} has no .npy files of numbers", arguments.folder.display()).into());
    };

    report::print_setting(intpress::internal::tier_name()?, arguments.against.as_deref());
    for (folder, rows) in &folders {
        println!("\n## {}\n", folder.display());
        report::print_files(rows);
        report::print_ratios(rows);
    }
    let subfolders = (folders.iter()).filter(|(folder, rows)| {
        **folder != arguments.folder && !rows.iter().any(|row| row.is_float)
    });
    if subfolders.clone().count() > 1 {
        println!("\n## All subfolders of integers");
        report::print_ratios(&Vec::from_iter(subfolders.flat_map(|(_, rows)| rows.clone())));
    }
    arguments.chart.map_or(Ok(()), |path| chart::draw(&report::summarise(first), &path))
}
