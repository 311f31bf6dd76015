//! Plain streams: the same bits by every route, those of dsi-bitstream, and errors for bad ones.

use std::io::{self, BufRead, BufReader, Read};
use std::num::NonZeroU64;

use dsi_bitstream::prelude::{self as dsi, BE, BufBitWriter, Codes, MemWordWriterVec};
use fastrand::Rng;
use intpress::design::Designer;
use intpress::plain::bitstream_io::{
    BigEndian, BitRead, BitReader, BitWrite, BitWriter, Endianness, LittleEndian,
};
use intpress::plain::{Coder, Error, LONGEST_WORD, Unary};
use intpress::{Code, Codebook};

use crate::codewords::{rows, specs};
use crate::{parse, weights};

pub fn encode(coder: &Coder, values: &[u64]) -> Vec<u8> {
    let mut writer = BitWriter::endian(Vec::new(), BigEndian);
    coder.write_many(&mut writer, values).unwrap();
    writer.byte_align().unwrap();
    writer.into_writer()
}

fn decode(coder: &Coder, bytes: &[u8], count: usize) -> Result<Vec<u64>, Error> {
    let mut values = vec![0; count];
    coder.read_many(&mut BitReader::endian(bytes, BigEndian), &mut values).map(|()| values)
}

/// Writes between two fields of the user's, one by one and all at once, and reads back both ways.
fn assert_round_trip<E: Endianness>(coder: &Coder, values: &[u64], lead: u32) {
    let [singly, together] = [false, true].map(|at_once| {
        let mut writer = BitWriter::<_, E>::new(Vec::new());
        writer.write_var(lead, 0_u8).unwrap();
        match at_once {
            true => coder.write_many(&mut writer, values).unwrap(),
            false => values.iter().for_each(|&value| coder.write(&mut writer, value).unwrap()),
        }
        writer.write::<13, u16>(0x1234).unwrap();
        writer.byte_align().unwrap();
        writer.into_writer()
    });
    assert!(singly == together);
    for at_once in [false, true] {
        let (mut reader, mut back) = (BitReader::<_, E>::new(&singly[..]), vec![0; values.len()]);
        reader.skip(lead).unwrap();
        match at_once {
            true => coder.read_many(&mut reader, &mut back).unwrap(),
            false => back.fill_with(|| coder.read(&mut reader).unwrap()),
        }
        assert!(back == values);
        assert_eq!(reader.read::<13, u16>().unwrap(), 0x1234);
    }
}

#[test]
fn every_code_comes_back_among_other_fields() {
    let mut random = Rng::with_seed(7);
    for spec in specs().into_iter().chain(["code:63", "exp-golomb:63", "code:-255"]) {
        let mut values: Vec<u64> = rows().filter(|row| row.0 == spec).map(|row| row.1).collect();
        let powers = (0..64).flat_map(|bit| [(1 << bit) - 1, 1 << bit]).chain([u64::MAX]);
        values
            .extend(powers.filter(|&value| {
                parse::<Code>(&spec.replace("-classic", "")).length(value) < 5000
            }));
        values.extend((0..12_000).map(|_| random.u64(..64) >> random.u32(..7)));
        random.shuffle(&mut values);
        let coder: Coder = parse(spec);
        for coder in [Ok(coder.clone()), coder.with_unary(Unary::Zeros)].into_iter().flatten() {
            assert_round_trip::<BigEndian>(&coder, &values, random.u32(..8));
            assert_round_trip::<LittleEndian>(&coder, &values, random.u32(..8));
            (0..20).for_each(|count| {
                assert_round_trip::<BigEndian>(&coder, &values[..count], count as u32 % 8)
            });
        }
    }
}

#[test]
fn wide_values_take_the_same_bits_by_every_route() {
    let mut random = Rng::with_seed(11);
    for width in [10, 13, 20, 27, 40, 50, 54, 55, 56, 60] {
        let families = ["rice", "exp-golomb", "code"].map(|family| format!("{family}:{width}"));
        let golombs = [1, 3].map(|odd| format!("golomb:{}", (odd << (width - 1)) + 1_u64));
        let others = ["delta", "yokoo", "omega-classic", "levenshtein-classic"].map(String::from);
        for spec in families.iter().chain(&golombs).chain(&others) {
            let values: Vec<u64> =
                (0..700).map(|_| random.u64(..15 << width) >> random.u32(..6)).collect();
            let coder: Coder = parse(spec);
            for coder in [Ok(coder.clone()), coder.with_unary(Unary::Zeros)].into_iter().flatten() {
                assert_round_trip::<BigEndian>(&coder, &values, random.u32(..8));
                assert_round_trip::<LittleEndian>(&coder, &values, random.u32(..8));
            }
        }
    }
}

#[test]
fn a_refused_value_leaves_those_before_it_written() {
    let coder = Coder::from(parse::<Codebook>("intpress codebook 1\n0 3 0\n5000 9 1\nend"));
    for count in [0, 5, 8, 511, 512, 1001] {
        let good: Vec<u64> = (0..count).map(|place| [2, 5008, 0][place % 3]).collect();
        for bad in [3, 4999, 5009] {
            let mut writer = BitWriter::endian(Vec::new(), BigEndian);
            let refusal = coder.write_many(&mut writer, &[&good[..], &[bad, 1, 1, 1]].concat());
            assert!(matches!(refusal, Err(Error::NoWord(value)) if value == bad));
            writer.byte_align().unwrap();
            assert_eq!(writer.into_writer(), encode(&coder, &good));
        }
    }
}

#[test]
fn signed_values_are_numbered_by_turns() {
    let coder = Coder::from(Code::DELTA);
    let values = [0, -1, 1, -2, i64::MAX, i64::MIN].repeat(1000);
    let bytes = encode(&coder, &[0, 1, 2, 3, u64::MAX - 1, u64::MAX].repeat(1000));

    let mut writer = BitWriter::endian(Vec::new(), BigEndian);
    values[..7].iter().for_each(|&value| coder.write_signed(&mut writer, value).unwrap());
    coder.write_many_signed(&mut writer, &values[7..]).unwrap();
    writer.byte_align().unwrap();
    assert!(writer.into_writer() == bytes);

    let (mut reader, mut back) = (BitReader::endian(&bytes[..], BigEndian), vec![0; values.len()]);
    back[..7].fill_with(|| coder.read_signed(&mut reader).unwrap());
    coder.read_many_signed(&mut reader, &mut back[7..]).unwrap();
    assert!(back == values);
    assert!(coder.values(&bytes[..], 6000).signed().map(Result::unwrap).eq(values));
}

/// Stands for a link on which nothing more has come.
struct Stalled;

impl Read for Stalled {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::WouldBlock.into())
    }
}

#[test]
fn each_value_comes_as_soon_as_its_word_is_whole() {
    let mut random = Rng::with_seed(12);
    for spec in specs() {
        let coder: Coder = parse(spec);
        let values: Vec<u64> = (0..1500).map(|_| random.u64(..200) >> random.u32(..8)).collect();
        let bytes = encode(&coder, &values);
        let mut ends: Vec<u64> = values.iter().map(|&n| coder.codeword(n).unwrap().len()).collect();
        (1..ends.len()).for_each(|place| ends[place] += ends[place - 1]);

        for capacity in [1, 9, 100, 1 << 16] {
            let cut = random.usize(..bytes.len());
            let whole = ends.partition_point(|&end| end <= 8 * cut as u64);
            let input = BufReader::with_capacity(capacity, bytes[..cut].chain(Stalled));
            let mut live = coder.values(input, 1500);
            assert!(live.by_ref().take(whole).map(Result::unwrap).eq(values[..whole].to_vec()));
            assert!(matches!(live.next(), Some(Err(Error::Io(_)))) && live.next().is_none());

            let mut rest = coder.values(&bytes[..cut], 1500).skip(whole);
            assert!(matches!(rest.next(), Some(Err(Error::Cut))), "{spec} at {cut}");

            let mut input = BufReader::with_capacity(capacity, bytes.chain(&b"!"[..]));
            assert!(coder.values(&mut input, 1500).map(Result::unwrap).eq(values.clone()));
            assert_eq!(input.fill_buf().unwrap(), b"!");
        }
    }
    let lone = Coder::from(parse::<Codebook>("intpress codebook 1\n7 1 -\nend"));
    assert!(lone.values(BufReader::new(Stalled), 3).map(Result::unwrap).eq([7; 3]));
}

#[test]
fn designed_codes_come_back_however_deep() {
    let rising: Vec<f64> = (0..300).map(|n| 1.5_f64.powi(n)).collect();
    let values: Vec<u64> = (0..300).map(|n| n * n).collect();
    for designer in [Designer::new(parse("exp:0.4")), Designer::new(parse("exp:0.6")).alphabetic()]
    {
        let code = designer.design(&weights(&rising)).unwrap();
        assert!(code.lengths()[0] > 128);
        let coder =
            Coder::from(parse::<Codebook>(&code.codebook_for(values.clone()).unwrap().to_string()));
        assert!(
            values.iter().map(|&value| coder.codeword(value).unwrap().to_string()).eq(code.words())
        );
        assert_round_trip::<BigEndian>(&coder, &values, 3);
        assert!(matches!(coder.codeword(2), Err(Error::NoWord(2))));
    }
    let lone = Coder::from(parse::<Codebook>("intpress codebook 1\n7 1 -\nend"));
    assert_round_trip::<BigEndian>(&lone, &[7; 100], 1);
}

#[test]
fn the_bits_are_those_of_dsi_bitstream() {
    let mut random = Rng::with_seed(8);
    let golombs =
        [1, 3, 14, 1000, 1 << 40].map(|k| (format!("golomb:{k}"), Codes::Golomb(k), k.ilog2() + 8));
    let rices = [0, 4, 31].map(|k| (format!("rice:{k}"), Codes::Rice(k), k as u32 + 8));
    let exponentials = [0, 1, 9].map(|k| (format!("exp-golomb:{k}"), Codes::ExpGolomb(k), 63));
    let elias = [("gamma", Codes::Gamma), ("delta", Codes::Delta), ("omega-classic", Codes::Omega)];
    let elias = elias.map(|(spec, code)| (spec.to_owned(), code, 63));
    for (spec, theirs, widest) in golombs.into_iter().chain(rices).chain(exponentials).chain(elias)
    {
        let values: Vec<u64> =
            (0..3000).map(|_| random.u64(..1 << widest) >> random.u32(..=widest)).collect();
        let mut words = Vec::<u64>::new();
        let mut writer = BufBitWriter::<BE, _>::new(MemWordWriterVec::new(&mut words));
        values.iter().for_each(|&value| _ = theirs.write(&mut writer, value).unwrap());
        dsi::BitWrite::flush(&mut writer).unwrap();
        drop(writer);
        let expected: Vec<u8> = words.iter().flat_map(|word| word.to_ne_bytes()).collect();

        let coder: Coder = parse(&spec);
        let coder =
            if spec == "omega-classic" { coder } else { coder.with_unary(Unary::Zeros).unwrap() };
        let mut bytes = encode(&coder, &values);
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        assert!(bytes == expected, "{spec}");
        assert!(decode(&coder, &expected, values.len()).unwrap() == values, "{spec}");
    }
}

#[test]
fn a_cut_stream_is_an_error_and_junk_never_panics() {
    let mut random = Rng::with_seed(9);
    for spec in specs() {
        let (coder, values): (Coder, Vec<u64>) = (parse(spec), (0..60).collect());
        let bytes = encode(&coder, &values);
        for cut in 0..bytes.len() {
            assert!(
                matches!(decode(&coder, &bytes[..cut], 60), Err(Error::Cut)),
                "{spec} at {cut}"
            );
        }
        for _ in 0..100 {
            let junk: Vec<u8> = (0..100)
                .map(|_| random.u8(..) | if random.u8(..5) > 0 { 255 } else { 0 })
                .collect();
            if let Ok(values) = decode(&coder, &junk, 3) {
                let again = encode(&coder, &values);
                assert_eq!(again[..again.len() - 1], junk[..again.len() - 1], "{spec}");
            }
        }
    }
}

#[test]
fn a_word_past_the_limit_is_refused_at_once() {
    let (coder, mut writer) = (Coder::from(Code::UNARY), BitWriter::endian(Vec::new(), BigEndian));
    for value in [LONGEST_WORD, u64::MAX] {
        assert!(matches!(coder.write(&mut writer, value), Err(Error::TooLong(_))));
    }
    assert!(writer.byte_aligned() && writer.into_writer().is_empty());
    assert_eq!(
        decode(&coder, &encode(&coder, &[LONGEST_WORD - 1]), 1).unwrap(),
        [LONGEST_WORD - 1]
    );
    let endless_ones = &mut BitReader::endian(std::io::repeat(255), BigEndian);
    assert!(matches!(coder.read(endless_ones), Err(Error::Invalid)));
    assert!(
        parse::<Coder>("yokoo").with_unary(Unary::Zeros).is_err()
            && "golomb".parse::<Coder>().is_err()
    );
}

/// The bits of a fraction, having checked that they read back as the same number.
pub fn fraction_bits(coder: &Coder, above: i64, below: NonZeroU64) -> String {
    let mut writer = BitWriter::endian(Vec::new(), BigEndian);
    coder.write_rational(&mut writer, above, below).unwrap();
    writer.byte_align().unwrap();
    let bytes = writer.into_writer();
    let mut reader = BitReader::endian(std::io::Cursor::new(&bytes), BigEndian);
    let back = coder.read_rational(&mut reader).unwrap();
    assert_eq!(
        i128::from(back.0) * i128::from(below.get()),
        i128::from(above) * i128::from(back.1.get())
    );
    let digits = bytes.iter().map(|byte| format!("{byte:08b}")).collect::<Vec<_>>().concat();
    digits[..reader.position_in_bits().unwrap() as usize].into()
}

#[test]
fn fractions_sort_as_their_bits_do() {
    let (mut random, coder) = (Rng::with_seed(10), parse("code:-1"));
    let mut fractions = vec![(i64::MIN, 1), (i64::MAX, u64::MAX), (1, u64::MAX), (0, 5)];
    fractions.extend((0..300).map(|_| {
        (random.i64(..) >> random.u32(..64), (random.u64(..) >> random.u32(..64)).max(1))
    }));
    fractions.extend((0..300).map(|_| (random.i64(-20..20), random.u64(1..20))));
    let bits: Vec<String> = fractions
        .iter()
        .map(|&(above, below)| fraction_bits(&coder, above, below.try_into().unwrap()))
        .collect();
    for (x, x_bits) in fractions.iter().zip(&bits) {
        for (y, y_bits) in fractions.iter().zip(&bits) {
            let order =
                (i128::from(x.0) * i128::from(y.1)).cmp(&(i128::from(y.0) * i128::from(x.1)));
            assert_eq!(x_bits.cmp(y_bits), order, "{x:?} {y:?}");
        }
    }
    let minus_zero = &mut BitReader::endian(&[0b0110_0000_u8][..], BigEndian);
    assert!(matches!(coder.read_rational(minus_zero), Err(Error::Invalid)));
}
