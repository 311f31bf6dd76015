//! Calls that are kept to one thread. This has a process to itself, since what it tests is that
//! rayon's global pool is never started.

use std::io::Cursor;

use intpress::files::{self, Input};
use intpress::{Decoder, Encoder, Limit, Options, Result, SeekReader};

fn make_every_kind_of_call() -> Result<()> {
    let values = Vec::from_iter((0..20_000_u32).map(|index| index % 1009 * 7));
    let options = Options::default().with_chunk_len(1024);
    let packed = intpress::compress(&values, &options)?;
    let mut encoder = Encoder::new(Vec::new(), &options);
    encoder.write(&values)?;
    assert!(encoder.finish()? == packed);
    assert_eq!(intpress::decompress::<u32>(&packed)?, values);
    assert_eq!(Decoder::<_, u32>::new(&packed[..]).read_to_end(Limit::NONE)?, values);
    assert_eq!(SeekReader::<_, u32>::new(Cursor::new(&packed))?.read(..)?, values);
    let mut raw = Vec::new();
    files::decompress(&mut Input::from_bytes(&packed), &Default::default(), &mut raw)?;
    files::compress(&mut Input::from_bytes(&raw), &Default::default(), &options, &mut Vec::new())?;
    intpress::release_scratch();
    Ok(())
}

#[test]
fn a_limit_of_one_thread_starts_no_pool_and_ends_with_its_scope() {
    intpress::with_max_threads(1, make_every_kind_of_call).unwrap();
    rayon::ThreadPoolBuilder::new().num_threads(2).build_global().expect("no pool has started");
    assert_eq!(intpress::internal::set_max_threads(0), 0);
}
