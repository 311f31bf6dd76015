//! Plain streams, on any bits: the tables agree with reading bit by bit, and a value has one
//! codeword.
//!
//! The first byte of the input chooses the code.

use std::sync::LazyLock;

use intpress::plain::bitstream_io::{BigEndian, BitReader, BitWrite, BitWriter};
use intpress::plain::{Coder, Unary};

const CODES: &str = "unary golomb:3 golomb:14 golomb:18446744073709551615 rice:4 rice:63 \
                     exp-golomb:0 exp-golomb:5 gamma delta omega levenshtein code:-2 code:0 code:3 \
                     yokoo omega-classic levenshtein-classic";

static CODERS: LazyLock<Vec<Coder>> = LazyLock::new(|| {
    let coder = |spec: &str, unary| spec.parse::<Coder>().unwrap().with_unary(unary).ok();
    let both = |spec| [coder(spec, Unary::Ones), coder(spec, Unary::Zeros)];
    CODES.split(' ').flat_map(both).flatten().collect()
});

pub fn check(data: &[u8]) {
    let Some((&choice, bits)) = data.split_first() else { return };
    let coder = &CODERS[usize::from(choice) % CODERS.len()];
    let reader = || BitReader::endian(bits, BigEndian);

    let mut one_by_one = reader();
    let values = Vec::from_iter(std::iter::from_fn(|| coder.read(&mut one_by_one).ok()));
    let mut in_bulk = vec![0; values.len() + 1];
    assert!(coder.read_many(&mut reader(), &mut in_bulk).is_err());
    in_bulk.pop();
    coder.read_many(&mut reader(), &mut in_bulk).unwrap();
    assert_eq!(in_bulk, values);

    let arriving = coder.values(std::io::BufReader::with_capacity(37, bits), u64::MAX);
    assert_eq!(Vec::from_iter(arriving.map_while(Result::ok)), values);

    let mut writer = BitWriter::endian(Vec::new(), BigEndian);
    coder.write_many(&mut writer, &values).unwrap();
    writer.byte_align().unwrap();
    let written = writer.into_writer();
    assert!(bits.starts_with(&written[..written.len().saturating_sub(1)]));
}

pub fn seeds() -> Vec<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(1);
    let seed = |choice| [choice].into_iter().chain((0..200).map(|_| random.u8(..))).collect();
    (0..CODERS.len() as u8).map(seed).collect()
}
