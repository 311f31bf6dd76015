//! Blocks of 128 values with a model, beside pco's wrapped pages: `scripts/bench models`.
//!
//! It runs on each `.npy` file in the folder that `INTPRESS_CORPUS` names. The model is trained on every
//! other block, and pco on all of them. Neither side's training or shared tables are counted.

use std::hint::black_box;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode, Throughput};
use intpress::{Model, Options};
use npyz::{DType, NpyFile};
use pco::wrapped::{FileCompressor, FileDecompressor};
use pco::{ChunkConfig, PagingSpec};

const BLOCK: usize = 128;

/// The blocks that are timed together. A whole pass of the slower side would rarely go uninterrupted
/// on a busy machine, which would flatter the faster.
const STRETCH: usize = 256;

/// Runs a benchmark whose iteration is a pass over a file's blocks. Returns the seconds of a pass in
/// which each stretch is at its quickest, or NaN if a filter left it out.
fn measure(
    criterion: &mut Criterion,
    [file, name]: [&str; 2],
    len: usize,
    code: &mut dyn FnMut(Range<usize>),
) -> f64 {
    let blocks = len.div_ceil(BLOCK);
    let mut quickest = vec![f64::NAN; blocks.div_ceil(STRETCH)];
    let mut pass = || {
        for (first, least) in (0..blocks).step_by(STRETCH).zip(&mut quickest) {
            let start = Instant::now();
            code(first..blocks.min(first + STRETCH));
            *least = least.min(start.elapsed().as_secs_f64());
        }
    };
    let mut group = criterion.benchmark_group(file);
    group.throughput(Throughput::Elements(len as u64)).sampling_mode(SamplingMode::Flat);
    group.bench_function(name, |b| b.iter(&mut pass));
    quickest.iter().sum()
}

/// One file's line of the summary.
struct Row {
    name: String,
    /// Ours over pco's: the size, the speed of encoding and that of decoding.
    ratios: [f64; 3],
    details: String,
}

fn compare<T>(criterion: &mut Criterion, name: &str, file: NpyFile<&[u8]>) -> Row
where
    T: intpress::Number + pco::data_types::Number + npyz::Deserialize,
{
    let values: Vec<T> = file.into_vec().unwrap();
    let blocks: Vec<&[T]> = values.chunks(BLOCK).collect();
    let (len, mut buffer) = (values.len(), [values[0]; BLOCK]);

    let start = Instant::now();
    let model = Model::train(blocks.iter().copied().step_by(2), &Options::default()).unwrap();
    let training = start.elapsed().as_millis();
    let pages = PagingSpec::Exact(blocks.iter().map(|block| block.len()).collect());
    let config = ChunkConfig::default().with_enable_8_bit(true).with_paging_spec(pages);
    let compressor = FileCompressor::default();
    let mut chunk = compressor.chunk_compressor(&values, &config).unwrap();
    let tables = chunk.write_meta(compressor.write_header(Vec::new()).unwrap()).unwrap();
    let (decompressor, rest) = FileDecompressor::new(&tables[..]).unwrap();
    let (mut reader, _) = decompressor.chunk_decompressor::<T, _>(rest).unwrap();

    // Each side appends its blocks to one vector, and decodes each from its start in that.
    let (mut ours, mut theirs, mut starts) = (Vec::new(), Vec::new(), Vec::new());
    for (page, &block) in blocks.iter().enumerate() {
        starts.push([ours.len(), theirs.len()]);
        model.encode(block, &mut ours).unwrap();
        chunk.write_page(page, &mut theirs).unwrap();
    }
    let mut decode = |page: usize, is_ours: bool, buffer: &mut [T]| {
        if is_ours {
            model.decode(&ours[starts[page][0]..], buffer).unwrap();
        } else {
            let bytes = &theirs[starts[page][1]..];
            reader.page_decompressor(bytes, buffer.len()).unwrap().read(buffer).unwrap();
        }
    };
    for (page, &block) in blocks.iter().enumerate() {
        for is_ours in [true, false] {
            let mut back = bytemuck::zeroed_vec(block.len());
            decode(page, is_ours, &mut back);
            assert!(bytemuck::cast_slice::<T, u8>(&back) == bytemuck::cast_slice::<T, u8>(block));
        }
    }

    let mut bytes = Vec::new();
    let encoding = [("encode/intpress", true), ("encode/pco", false)].map(|(what, is_ours)| {
        measure(criterion, [name, what], len, &mut |pages| {
            bytes.clear();
            for (page, block) in pages.clone().zip(&blocks[pages]) {
                match is_ours {
                    true => model.encode(block, &mut bytes).unwrap(),
                    false => drop(chunk.write_page(page, &mut bytes).unwrap()),
                }
            }
            black_box(&bytes);
        })
    });
    let decoding = [("decode/intpress", true), ("decode/pco", false)].map(|(what, is_ours)| {
        measure(criterion, [name, what], len, &mut |pages| {
            for (page, block) in pages.clone().zip(&blocks[pages]) {
                decode(page, is_ours, &mut buffer[..block.len()]);
                black_box(&buffer);
            }
        })
    });

    let size = ours.len() as f64 / theirs.len() as f64;
    let [encode, decode] = [encoding, decoding].map(|both| both[0] * 1e9 / blocks.len() as f64);
    let (saved, tables) = (model.to_bytes().len(), tables.len());
    Row {
        name: name.into(),
        ratios: [size, encoding[1] / encoding[0], decoding[1] / decoding[0]],
        details: format!("{encode:.0} | {decode:.0} | {training} | {saved} | {tables}"),
    }
}

fn run(criterion: &mut Criterion, path: &Path) -> Option<Row> {
    let (bytes, name) = (std::fs::read(path).unwrap(), path.file_stem()?.to_str()?);
    let file = NpyFile::new(&bytes[..]).unwrap();
    let descriptor = if let DType::Plain(own) = file.dtype() { own.to_string() } else { "".into() };
    let compare = match descriptor.get(1..).filter(|_| file.len() > 0) {
        Some("u1") => compare::<u8>,
        Some("u2") => compare::<u16>,
        Some("u4") => compare::<u32>,
        Some("u8") => compare::<u64>,
        Some("i1") => compare::<i8>,
        Some("i2") => compare::<i16>,
        Some("i4") => compare::<i32>,
        Some("i8") => compare::<i64>,
        Some("f4") => compare::<f32>,
        Some("f8") => compare::<f64>,
        _ => {
            eprintln!("{name} is left out: it holds no integers, f32 or f64");
            return None;
        }
    };
    Some(compare(criterion, name, file))
}

fn main() {
    let Some(folder) = std::env::var_os("INTPRESS_CORPUS") else {
        return eprintln!("set INTPRESS_CORPUS to a folder of .npy files");
    };
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> =
        paths.filter(|own| own.extension() == Some("npy".as_ref())).collect();
    paths.sort();

    let mut criterion = Criterion::default()
        .sample_size(10)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(500))
        .configure_from_args();
    let rows: Vec<Row> = paths.iter().filter_map(|path| run(&mut criterion, path)).collect();

    println!(
        "\nSize and speed as ratios to pco's, each at its quickest; then our time for a block.\n"
    );
    println!(
        "| file | size | encode | decode | encode, ns | decode, ns | training, ms | model, bytes | pco's tables |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    for Row { name, ratios: [size, encode, decode], details } in &rows {
        println!("| {name} | {size:.3} | {encode:.2} | {decode:.2} | {details} |");
    }
    let [size, encode, decode] = [0, 1, 2].map(|column| {
        (rows.iter().map(|row| row.ratios[column].ln()).sum::<f64>() / rows.len() as f64).exp()
    });
    println!("| geometric mean | {size:.3} | {encode:.2} | {decode:.2} | | | | | |");
}
