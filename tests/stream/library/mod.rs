mod adapters;
mod chunks;
mod columns;
mod damage;
mod files;
mod floats;
mod format;
mod limits;
mod read_errors;
mod round_trips;
mod seeking;
mod streaming;
mod threads;

use intpress::{Decoder, Result};

/// Reads a decoder up to its end or its error, and gives all that it gave out before.
fn drain(reader: impl std::io::Read, buffer: usize) -> (Vec<u32>, Result<()>) {
    let (mut decoder, mut buffer, mut values) = (Decoder::new(reader), vec![0; buffer], Vec::new());
    loop {
        match decoder.read(&mut buffer) {
            Ok(count @ 1..) => values.extend(&buffer[..count]),
            end => return (values, end.map(drop)),
        }
    }
}

fn on_pool<V: Send>(threads: usize, work: impl FnOnce() -> V + Send) -> V {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
