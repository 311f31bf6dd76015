//! A range costs only its own chunks, and needs only those to be good.

use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use intpress::{Error, Part, SeekReader};

use crate::{frames, pack, pack_in_chunks, walk};

fn open(packed: &[u8]) -> SeekReader<Cursor<&[u8]>, u32> {
    SeekReader::new(Cursor::new(packed)).unwrap()
}

#[test]
fn every_range_of_concatenated_frames_is_right() {
    let values = walk(40);
    let frames = [
        pack_in_chunks(&values[..12], 4),
        pack(&values[12..15]),
        pack::<u32>(&[]),
        pack_in_chunks(&values[15..], 3),
    ];
    let packed = frames.concat();
    let mut reader = open(&packed);
    assert_eq!(reader.count().unwrap(), 40);
    for (start, end) in (0..=40).flat_map(|end| (0..=end).map(move |start| (start, end))) {
        assert_eq!(reader.read_range(start as u64..end as u64).unwrap(), values[start..end]);
    }
    for (start, end) in [(0, 41), (41, 41), (5, 4), (u64::MAX - 1, u64::MAX)] {
        assert!(matches!(reader.read_range(start..end), Err(Error::OutOfRange { count: 40, .. })));
    }
}

#[test]
fn the_data_begins_where_the_reader_stands() {
    let mut file = Cursor::new([&[0; 77][..], &pack_in_chunks(&walk(50), 10)].concat());
    file.set_position(77);
    assert_eq!(
        SeekReader::<_, u32>::new(file).unwrap().read_range(25..27).unwrap(),
        walk(50)[25..27]
    );
}

struct Metered<'a>(Cursor<&'a [u8]>, &'a Cell<usize>);

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|length| self.1.set(self.1.get() + length))
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn a_short_range_reads_the_index_and_one_chunk() {
    let (values, read) = (walk(1_000_000), Cell::new(0));
    let packed = pack_in_chunks(&values, 2000);
    let mut reader = SeekReader::<_, u32>::new(Metered(Cursor::new(&packed), &read)).unwrap();
    assert_eq!(reader.read_range(500_100..500_200).unwrap(), values[500_100..500_200]);
    assert!(read.get() < packed.len() / 100, "{} of {} bytes", read.get(), packed.len());
}

#[test]
fn all_chunks_but_a_damaged_one_can_be_read() {
    let values = walk(50);
    let packed = pack_in_chunks(&values, 10);
    for byte in frames::chunks(&packed)[2].whole.clone() {
        let mut damaged = packed.clone();
        damaged[byte] ^= 0xff;
        let mut reader = open(&damaged);
        assert!(matches!(
            reader.read_range(15..25),
            Err(Error::Damaged { part: Part::Chunk(2), .. })
        ));
        assert_eq!(reader.read_range(0..20).unwrap(), values[..20]);
        assert_eq!(reader.read_range(30..50).unwrap(), values[30..]);
    }
}

#[test]
fn a_damaged_first_chunk_does_not_hide_the_others() {
    let values = walk(50);
    let mut packed = pack_in_chunks(&values, 10);
    let first = frames::chunks(&packed)[0].whole.clone();
    for byte in [0x00, 0xff] {
        packed[first.clone()].fill(byte);
        assert_eq!(open(&packed).read_range(10..50).unwrap(), values[10..]);
    }
}

#[test]
fn without_a_good_index_the_chunks_are_still_found() {
    let values = walk(50);
    let mut packed = pack_in_chunks(&values, 10);
    let mut cut = open(&packed[..frames::chunks(&packed)[3].body.start]);
    assert_eq!(cut.read_range(5..30).unwrap(), values[5..30]);
    assert!(matches!(cut.read_range(5..31), Err(Error::Truncated { intact: 30, .. })));
    assert!(cut.count().is_err());

    *packed.last_mut().unwrap() ^= 1;
    assert_eq!(open(&packed).read_range(0..50).unwrap(), values);
    assert!(matches!(open(&packed).count(), Err(Error::Damaged { part: Part::Index, .. })));
}
