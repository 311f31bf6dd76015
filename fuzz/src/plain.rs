//! Plain streams, on any bits: the tables agree with reading field by field, and a value has one
//! codeword.
//!
//! The first byte of the input chooses the code.

use std::sync::LazyLock;

use intpress::Codebook;
use intpress::plain::bitstream_io::{BigEndian, BitReader, BitWrite, BitWriter};
use intpress::plain::{Coder, Reader, Unary, Writer};

const CODES: &str = "unary golomb:3 golomb:14 golomb:18446744073709551615 rice:4 rice:63 \
                     exp-golomb:0 exp-golomb:5 gamma delta omega levenshtein code:-2 code:0 code:3 \
                     yokoo omega-classic levenshtein-classic golomb:55000 golomb:6597069766657 rice:44 \
                     exp-golomb:12 code:-60 code:63";

/// Gaps, a prefix that is all ones, and an end that repeats.
const SAVED: [&str; 2] = [
    "intpress codebook 1\n3 5 00\n90 1 0110\n99 36893488147419103231 1\nend",
    "intpress codebook 1\n0 2 0\n2 1000 101\n2000 6 1^20+01\n3000 5 1^30+0\nrepeat",
];

static CODERS: LazyLock<Vec<Coder>> = LazyLock::new(|| {
    let coder = |spec: &str, unary| spec.parse::<Coder>().unwrap().with_unary(unary).ok();
    let both = |spec| [coder(spec, Unary::Ones), coder(spec, Unary::Zeros)];
    let saved = SAVED.map(|text| Coder::from(text.parse::<Codebook>().unwrap()));
    CODES.split(' ').flat_map(both).flatten().chain(saved).collect()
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

    let (mut reader, mut writer) = (Reader::new(bits), Writer::new());
    for &value in &values {
        assert_eq!(reader.read(coder).unwrap(), value);
        writer.write(coder, value).unwrap();
    }
    assert!(reader.read(coder).is_err());
    assert_eq!(reader.position(), writer.position());
    assert_eq!(writer.finish(), written);
    check_a_mix(bits);
}

/// Each value chooses the next code, and the width of some raw bits before it.
fn check_a_mix(bits: &[u8]) {
    let (mut reader, mut writer, mut choice) = (Reader::new(bits), Writer::new(), bits.len());
    loop {
        let (coder, width) = (&CODERS[choice % CODERS.len()], (choice % 65) as u32);
        let Ok(raw) = reader.read_bits(width) else { break };
        writer.write_bits(width, raw).unwrap();
        let start = reader.position();
        let Ok(value) = reader.read(coder) else { break };
        reader.set_position(start).unwrap();
        assert_eq!(reader.read(coder).unwrap(), value);
        writer.write(coder, value).unwrap();
        choice = choice.wrapping_mul(31).wrapping_add(value as usize) ^ 1;
    }
    assert_eq!(reader.position(), writer.position());
    let written = writer.finish();
    assert!(bits.starts_with(&written[..written.len().saturating_sub(1)]));
}

pub fn seeds() -> Vec<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(1);
    let seed = |choice| [choice].into_iter().chain((0..200).map(|_| random.u8(..))).collect();
    (0..CODERS.len() as u8).map(seed).collect()
}
