//! An inverted index with skipping, in which each list has a Golomb parameter of its own.
//!
//! `cargo run --release --example inverted_index` builds one for made-up documents, answers a query,
//! and prints its size beside that of the same lists in pco.

use std::error::Error;

use intpress::Code;
use intpress::plain::{self, Coder, Reader, Writer};

const DOCUMENTS: u64 = 200_000;
const TERMS: u64 = 2000;
/// A list has a skip before each block of this many documents but its first.
const BLOCK: usize = 128;

/// A term's list, within the one stream that holds them all.
struct List {
    count: usize,
    /// The position of its first word.
    start: u64,
    /// The least document that may begin a block, and the block's position.
    skips: Vec<(u64, u64)>,
}

/// The gaps between `count` random documents are geometric, with about this best Golomb code.
fn coder_for(count: usize) -> Coder {
    let k = (0.69 * DOCUMENTS as f64 / count as f64) as u64;
    Code::golomb(k.max(1)).expect("k is above 0").into()
}

fn write_list(writer: &mut Writer, documents: &[u64]) -> Result<List, plain::Error> {
    let mut list = List { count: documents.len(), start: writer.position(), skips: Vec::new() };
    let (coder, mut least) = (coder_for(list.count), 0);
    for (place, &document) in documents.iter().enumerate() {
        if place > 0 && place % BLOCK == 0 {
            list.skips.push((least, writer.position()));
        }
        writer.write(&coder, document - least)?;
        least = document + 1;
    }
    Ok(list)
}

/// Walks up a list.
struct Cursor<'a> {
    list: &'a List,
    coder: Coder,
    reader: Reader<'a>,
    /// How many documents have been passed, and the least that the next one can be.
    passed: usize,
    least: u64,
}

impl<'a> Cursor<'a> {
    fn new(stream: &'a [u8], list: &'a List) -> Result<Self, plain::Error> {
        let mut reader = Reader::new(stream);
        reader.set_position(list.start)?;
        Ok(Self { list, coder: coder_for(list.count), reader, passed: 0, least: 0 })
    }

    /// The first document from `target` on. Targets must not fall.
    fn seek(&mut self, target: u64) -> Result<Option<u64>, plain::Error> {
        let block = self.list.skips.partition_point(|&(least, _)| least <= target);
        if block * BLOCK > self.passed {
            let (least, position) = self.list.skips[block - 1];
            self.reader.set_position(position)?;
            (self.passed, self.least) = (block * BLOCK, least);
        }
        while self.least <= target {
            if self.passed == self.list.count {
                return Ok(None);
            }
            self.least += self.reader.read(&self.coder)? + 1;
            self.passed += 1;
        }
        Ok(Some(self.least - 1))
    }
}

/// The documents that are in both lists.
fn intersect(stream: &[u8], rare: &List, common: &List) -> Result<Vec<u64>, plain::Error> {
    let (mut rare, mut common) = (Cursor::new(stream, rare)?, Cursor::new(stream, common)?);
    let (mut found, mut next) = (Vec::new(), 0);
    while let Some(document) = rare.seek(next)? {
        if common.seek(document)? == Some(document) {
            found.push(document);
        }
        next = document + 1;
    }
    Ok(found)
}

fn main() -> Result<(), Box<dyn Error>> {
    // By Zipf's law, the term of rank r is in about 1 / 3r of the documents.
    let mut random = fastrand::Rng::with_seed(1);
    let mut documents_of = |rank: u64| -> Vec<u64> {
        let mut all: Vec<u64> =
            (0..DOCUMENTS / (3 * rank)).map(|_| random.u64(..DOCUMENTS)).collect();
        all.sort_unstable();
        all.dedup();
        all
    };
    let postings: Vec<Vec<u64>> = (1..=TERMS).map(&mut documents_of).collect();

    let mut writer = Writer::new();
    let lists = postings.iter().map(|documents| write_list(&mut writer, documents));
    let lists: Vec<List> = lists.collect::<Result<_, _>>()?;
    let stream = writer.finish();

    let both = intersect(&stream, &lists[499], &lists[0])?;
    let expected = postings[499].iter().filter(|document| postings[0].contains(document));
    assert!(both.iter().eq(expected));
    println!("{} documents have both term 1 and term 500", both.len());

    // A skip needs two 32-bit numbers, and so do a list's count and start. pco records its own count.
    let skips: usize = lists.iter().map(|list| list.skips.len()).sum();
    let (ours, mut theirs) = (stream.len() + 8 * (skips + lists.len()), 4 * lists.len());
    for documents in &postings {
        let documents: Vec<u32> = documents.iter().map(|&document| document as u32).collect();
        theirs += pco::standalone::simple_compress(&documents, &pco::ChunkConfig::default())?.len();
    }
    let count: usize = lists.iter().map(|list| list.count).sum();
    println!("{count} postings in {} lists", lists.len());
    for (name, bytes) in [("Golomb, with skips", ours), ("pco, without", theirs)] {
        println!("{name:<20}{bytes:>8} bytes, {:.2} bits each", 8.0 * bytes as f64 / count as f64);
    }
    Ok(())
}
