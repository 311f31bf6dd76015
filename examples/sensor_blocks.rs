//! A store of sensor readings in which any two minutes can be read on their own.
//!
//! One model is trained on the first day. Each block after that is appended as it arrives, and costs
//! no header. `cargo run --release --example sensor_blocks` prints the size beside pco's.

use std::error::Error;

use intpress::{Model, Options};
use pco::wrapped::FileCompressor;
use pco::{ChunkConfig, PagingSpec};

/// Readings come once a second.
const BLOCK: usize = 120;
const DAY: usize = 86_400;

struct Store {
    model: Model<f32>,
    bytes: Vec<u8>,
    /// Where each block begins.
    starts: Vec<usize>,
}

impl Store {
    fn append(&mut self, block: &[f32; BLOCK]) -> intpress::Result<()> {
        self.starts.push(self.bytes.len());
        self.model.encode(block, &mut self.bytes)
    }

    /// Blocks have no checksum. A store on a disk should keep one for each page of them.
    fn read(&self, number: usize) -> intpress::Result<[f32; BLOCK]> {
        let mut block = [0.0; BLOCK];
        self.model.decode(&self.bytes[self.starts[number]..], &mut block)?;
        Ok(block)
    }
}

/// A week of temperatures to a hundredth of a degree, which are noisier by day than by night.
fn readings() -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    let reading = |second: usize| {
        let sun = (second as f32 / DAY as f32 * std::f32::consts::TAU).sin();
        let noise = (random.f32() - random.f32()) * (0.02 + 0.3 * sun.max(0.0));
        ((14.0 + 6.0 * sun + noise) * 100.0).round() / 100.0
    };
    (0..7 * DAY).map(reading).collect()
}

/// The bytes of pco's pages of the same length, and of the tables that they share.
fn pco_size(readings: &[f32]) -> Result<(usize, usize), Box<dyn Error>> {
    let pages = vec![BLOCK; readings.len() / BLOCK];
    let config = ChunkConfig::default().with_paging_spec(PagingSpec::Exact(pages.clone()));
    let mut chunk = FileCompressor::default().chunk_compressor(readings, &config)?;
    let mut bytes = Vec::new();
    for page in 0..pages.len() {
        chunk.write_page(page, &mut bytes)?;
    }
    Ok((bytes.len(), chunk.write_meta(Vec::new())?.len()))
}

fn main() -> Result<(), Box<dyn Error>> {
    let readings = readings();
    let saved = Model::train(readings[..DAY].chunks(BLOCK), &Options::default())?.to_bytes();

    // The saved model belongs with the blocks: nothing else can read them.
    let model = Model::from_bytes(&saved)?;
    let mut store = Store { model, bytes: Vec::new(), starts: Vec::new() };
    let (blocks, _) = readings.as_chunks::<BLOCK>();
    for block in blocks {
        store.append(block)?;
    }
    for (number, block) in blocks.iter().enumerate().rev() {
        assert_eq!(store.read(number)?, *block);
    }

    let (pages, tables) = pco_size(&readings)?;
    println!("{} blocks of {BLOCK} readings: {} bytes", blocks.len(), size_of_val(blocks));
    println!("intpress   {:7} bytes, and {} for the model", store.bytes.len(), saved.len());
    println!("pco pages  {pages:7} bytes, and {tables} for the tables");
    Ok(())
}
