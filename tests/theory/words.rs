//! `Writer` and `Reader`, and the tables behind every route, held to the codes' own bit-by-bit words.

use std::io::{self, Cursor};
use std::panic::{RefUnwindSafe, UnwindSafe};

use fastrand::Rng;
use intpress::design::{Designer, Distribution};
use intpress::plain::bitstream_io::{
    BigEndian, BitReader, BitWrite, BitWriter, BitsWritten, Endianness, LittleEndian,
};
use intpress::plain::{Coder, Error, LONGEST_WORD, Reader, Unary, Writer};
use intpress::{Code, Codebook, Penalty};

use crate::{parse, weights};

/// A coder, and the buckets that say what its words are.
struct Case {
    name: String,
    coder: Coder,
    codebook: Codebook,
    unary: Unary,
}

impl Case {
    /// The word of a value, unless it has none or a very long one.
    fn word(&self, value: u64) -> Option<Vec<bool>> {
        let word = self.codebook.codeword(value).filter(|word| word.len() < 700)?;
        if self.name.ends_with("-classic") {
            return Some(self.coder.codeword(value).unwrap().bits().collect());
        }
        let mut bits: Vec<bool> = word.bits().collect();
        if self.unary == Unary::Zeros {
            let run = bits.iter().position(|&bit| !bit).unwrap();
            bits[..=run].iter_mut().for_each(|bit| *bit ^= true);
        }
        Some(bits)
    }

    /// Every power of two and its neighbours, and each edge of the first buckets and of their
    /// short offsets, in random order among small values.
    fn values(&self, random: &mut Rng) -> Vec<u64> {
        let edges = self.codebook.buckets().take(330).flat_map(|bucket| {
            let (first, size) = (u128::from(bucket.first()), bucket.size());
            [first, first + (2 << size.ilog2()) - size, first + random.u128(..size), first + size]
        });
        let near = |edge: u128| (edge.saturating_sub(2)..edge + 2).flat_map(u64::try_from);
        let edges = edges.chain((0..=64).map(|power| 1 << power)).flat_map(near);
        let mut values: Vec<u64> = edges.chain(0..300).collect();
        values.retain(|&value| self.codebook.codeword(value).is_some_and(|word| word.len() < 700));
        random.shuffle(&mut values);
        values
    }
}

fn cases() -> Vec<Case> {
    let with_k = ["rice", "exp-golomb", "code"].into_iter().flat_map(|family| {
        [0, 1, 3, 7, 12, 31, 42, 43, 44, 54, 55, 56, 62, 63].map(|k| format!("{family}:{k}"))
    });
    let golombs = [1, 3, 4, 14, 220, 55000, 3 << 41, (1 << 54) + 1, (1 << 55) - 1, 1 << 63, !0_u64];
    let others = "unary gamma delta omega levenshtein yokoo omega-classic levenshtein-classic \
                  code:-1 code:-2 code:-9 code:-60 code:-255";
    let specs = with_k.chain(golombs.map(|k| format!("golomb:{k}")));
    let mut cases = Vec::new();
    for name in specs.chain(others.split(' ').map(String::from)) {
        let codebook = Codebook::from(parse::<Code>(&name.replace("-classic", "")));
        for unary in [Unary::Ones, Unary::Zeros] {
            if let Ok(coder) = parse::<Coder>(&name).with_unary(unary) {
                cases.push(Case { name: name.clone(), coder, codebook: codebook.clone(), unary });
            }
        }
    }

    let falling = weights(&Vec::from_iter((1..900).map(|n| f64::from(n).powi(-2))));
    let huffman = Designer::new(Penalty::LINEAR).design(&falling).unwrap();
    let poisson = Distribution::poisson(4.0).unwrap().design(Penalty::LINEAR).unwrap();
    let saved = [
        "7 1 -\nend",
        "0 18446744073709551616 -\nend",
        "0 1000 1\n1000 3 0\nend",
        "3 5 00\n90 1 0110\n99 36893488147419103231 1\nend",
        "0 2 0\n2 2 10\n9 6 1^70+01\n20 5 1^140+0\nrepeat",
    ];
    let saved = saved.map(|text| parse(&format!("intpress codebook 1\n{text}")));
    let designed = [
        huffman.codebook_for((1..900).map(|n| n * n % 1000 + 1000 * (n * 11 % 899))),
        huffman.codebook(),
    ];
    for codebook in designed.map(Result::unwrap).into_iter().chain([poisson.codebook]).chain(saved)
    {
        let name = format!("{} buckets", codebook.bucket_count());
        cases.push(Case { name, coder: codebook.clone().into(), codebook, unary: Unary::Ones });
    }
    cases
}

fn pack<E: Endianness>(bits: impl IntoIterator<Item = bool>) -> Vec<u8> {
    let mut writer = BitWriter::<_, E>::new(Vec::new());
    bits.into_iter().for_each(|bit| writer.write_bit(bit).unwrap());
    writer.byte_align().unwrap();
    writer.into_writer()
}

fn assert_every_route<E: Endianness + Copy>(case: &Case, values: &[u64], order: E) {
    let (coder, name) = (&case.coder, (&case.name, case.unary));
    let expected = pack::<E>(values.iter().flat_map(|&value| case.word(value).unwrap()));

    let mut writer = Writer::endian(Vec::new(), order);
    values.iter().for_each(|&value| writer.write(coder, value).unwrap());
    let end = writer.position();
    assert!(writer.finish() == expected, "{name:?}");
    let mut reader = Reader::endian(&expected, order);
    values.iter().for_each(|&value| assert_eq!(reader.read(coder).unwrap(), value, "{name:?}"));
    assert_eq!(reader.position(), end);

    let (singly, together) = values.split_at(values.len() / 2);
    let mut writer = BitWriter::endian(Vec::new(), order);
    singly.iter().for_each(|&value| coder.write(&mut writer, value).unwrap());
    coder.write_many(&mut writer, together).unwrap();
    writer.byte_align().unwrap();
    assert!(writer.into_writer() == expected, "{name:?}");
    let (mut reader, mut back) = (BitReader::endian(&expected[..], order), vec![0; together.len()]);
    singly.iter().for_each(|&value| assert_eq!(coder.read(&mut reader).unwrap(), value));
    coder.read_many(&mut reader, &mut back).unwrap();
    assert!(back == together, "{name:?}");
}

#[test]
fn every_route_gives_the_words_of_the_buckets() {
    let mut random = Rng::with_seed(21);
    for case in cases() {
        let values = case.values(&mut random);
        assert_every_route(&case, &values, BigEndian);
        assert_every_route(&case, &values, LittleEndian);
    }
}

#[test]
fn so_do_the_tables_that_long_slices_earn() {
    let mut random = Rng::with_seed(22);
    for case in cases().iter().filter(|case| case.word(0).is_none_or(|word| word.len() < 9)) {
        let rare = case.values(&mut random);
        let mut common = rare.clone();
        common.sort_unstable();
        common.truncate(12);
        let mut value = |_| {
            let from = if random.u8(..50) == 0 { &rare } else { &common };
            from[random.usize(..from.len())]
        };
        let values: Vec<u64> = (0..140_000).map(&mut value).collect();

        let mut singly = Writer::new();
        values.iter().for_each(|&value| singly.write(&case.coder, value).unwrap());
        let (end, bytes) = (singly.position(), crate::plain::encode(&case.coder, &values));
        assert!(singly.finish() == bytes, "{}", case.name);
        let mut reader = BitReader::endian(Cursor::new(&bytes), BigEndian);
        let mut back = vec![0; values.len()];
        case.coder.read_many(&mut reader, &mut back).unwrap();
        assert!(back == values && reader.position_in_bits().unwrap() == end, "{}", case.name);
        let arriving = case.coder.values(&bytes[..], values.len() as u64);
        assert!(arriving.map(Result::unwrap).eq(values), "{}", case.name);
    }
}

/// After two words that its index lacks, a reader takes the next few hundred another way.
#[test]
fn stretches_of_long_words_and_of_short_ones_follow_each_other() {
    let (mut random, cases) = (Rng::with_seed(26), cases());
    let (mut mixed, mut items) = (Writer::endian(Vec::new(), LittleEndian), Vec::new());
    for case in &cases {
        let mut sorted = case.values(&mut random);
        sorted.sort_by_cached_key(|&value| case.codebook.codeword(value).unwrap().len());
        let (all, mut values) = (sorted.len(), Vec::new());
        for (places, count) in
            [(all / 2..all, 700), (0..all.min(9), 300), (0..all, 300), (all - 1..all, 600)]
        {
            values.extend((0..count).map(|_| sorted[random.usize(places.clone())]));
        }
        assert_every_route(case, &values, BigEndian);
        for value in values.into_iter().step_by(9) {
            mixed.write(&case.coder, value).unwrap();
            items.push((&case.coder, value, mixed.position()));
        }
    }
    let bytes = mixed.finish();
    let mut reader = Reader::endian(&bytes, LittleEndian);
    for (coder, value, end) in items {
        assert_eq!((reader.read(coder).unwrap(), reader.position()), (value, end));
    }
}

fn assert_codes_and_raw_bits_mix<E: Endianness + Copy>(order: E) {
    let (mut random, cases) = (Rng::with_seed(23), cases());
    let pools: Vec<Vec<u64>> = cases.iter().map(|case| case.values(&mut random)).collect();
    let mut ours = Writer::endian(vec![0xc1, 0x02], order);
    let (mut theirs, mut items) = (BitWriter::endian(vec![0xc1, 0x02], order), Vec::new());
    for _ in 0..5000 {
        let (place, width) = (random.usize(..cases.len()), random.u32(..=64));
        let value = *random.choice(&pools[place]).unwrap();
        let raw = random.u64(..).unbounded_shr(64 - width);
        items.push((ours.position(), &cases[place].coder, value, width, raw));
        ours.write(&cases[place].coder, value).unwrap();
        ours.write_bits(width, raw).unwrap();
        cases[place].word(value).unwrap().iter().for_each(|&bit| theirs.write_bit(bit).unwrap());
        theirs.write_var(width, raw).unwrap();
    }
    theirs.byte_align().unwrap();
    let bytes = ours.finish();
    assert!(bytes == theirs.into_writer());

    let mut reader = Reader::endian(&bytes, order);
    assert_eq!([8, 8].map(|width| reader.read_bits(width).unwrap()), [0xc1, 0x02]);
    for is_in_order in [true, false] {
        for &(position, coder, value, width, raw) in &items {
            if !is_in_order {
                reader.set_position(position).unwrap();
            }
            assert_eq!(reader.position(), position);
            assert_eq!(reader.read(coder).unwrap(), value);
            assert_eq!(reader.read_bits(width).unwrap(), raw);
        }
        random.shuffle(&mut items);
    }
}

#[test]
fn codes_and_raw_bits_mix_and_any_position_can_be_gone_to() {
    assert_codes_and_raw_bits_mix(BigEndian);
    assert_codes_and_raw_bits_mix(LittleEndian);
}

#[test]
fn any_bytes_give_values_that_they_spell_and_then_an_error_that_moves_nothing() {
    let mut random = Rng::with_seed(24);
    for case in cases() {
        for round in 0..60 {
            let mut bytes: Vec<u8> = (0..random.usize(..90)).map(|_| random.u8(..)).collect();
            let (start, length) = (random.usize(..=bytes.len()) * (round % 2), random.usize(..20));
            bytes[start..].iter_mut().take(length).for_each(|byte| *byte = [0, 255][round / 30]);
            let mut ours = Reader::new(&bytes);
            let mut by_fields = BitReader::endian(Cursor::new(&bytes), BigEndian);
            let mut writer = Writer::new();
            for _ in 0..400 {
                match (ours.read(&case.coder), case.coder.read(&mut by_fields)) {
                    (Ok(value), Ok(same)) if value == same => {
                        writer.write(&case.coder, value).unwrap()
                    }
                    (Err(Error::Cut), Err(Error::Cut)) => break,
                    (Err(Error::Invalid), Err(Error::Invalid)) => break,
                    both => panic!("{} {bytes:?}: {both:?}", case.name),
                }
            }
            assert_eq!(ours.position(), writer.position(), "{}", case.name);
            let written = writer.finish();
            assert!(bytes.starts_with(&written[..written.len().saturating_sub(1)]));
        }
    }
}

#[test]
fn a_word_that_is_cut_anywhere_is_an_error() {
    let mut random = Rng::with_seed(25);
    for case in cases() {
        for value in case.values(&mut random).into_iter().take(100) {
            let word = case.word(value).unwrap();
            let Some(kept) = random.choice(0..word.len()) else { continue };
            let lead = 8 * random.usize(1..4) - kept % 8;
            let bytes =
                pack::<BigEndian>(vec![true; lead].into_iter().chain(word[..kept].to_vec()));
            let mut reader = Reader::new(&bytes);
            reader.set_position(lead as u64).unwrap();
            assert!(matches!(reader.read(&case.coder), Err(Error::Cut)), "{} {value}", case.name);
            assert_eq!(reader.position(), lead as u64);
        }
    }
}

#[test]
fn a_refused_call_changes_nothing() {
    let gaps = Coder::from(parse::<Codebook>("intpress codebook 1\n0 3 0\n5000 9 1\nend"));
    let mut writer = Writer::default();
    writer.write_signed(&Code::GAMMA.into(), -1).unwrap();
    for value in [3, 4999, 5009, u64::MAX] {
        assert!(matches!(writer.write(&gaps, value), Err(Error::NoWord(named)) if named == value));
    }
    for (spec, value) in [("unary", LONGEST_WORD), ("golomb:3", 3 * LONGEST_WORD), ("rice:9", !0)] {
        assert!(matches!(writer.write(&parse(spec), value), Err(Error::TooLong(_))));
    }
    for (width, value) in [(65, 0), (3, 8), (0, 1), (u32::MAX, 0)] {
        assert!(matches!(writer.write_bits(width, value), Err(Error::Width(_))));
    }
    let bytes = writer.finish();
    assert_eq!(bytes, [0b100_00000]);

    let mut reader = Reader::new(&bytes);
    assert!(matches!(reader.read_bits(65), Err(Error::Width(65))));
    assert!(matches!(reader.read_bits(9), Err(Error::Cut)));
    assert!([9, u64::MAX].iter().all(|&end| matches!(reader.set_position(end), Err(Error::Cut))));
    assert_eq!(reader.read_signed(&Code::GAMMA.into()).unwrap(), -1);
    reader.set_position(8).unwrap();
    assert_eq!(reader.read_bits(0).unwrap(), 0);
}

#[test]
fn the_longest_word_comes_back_and_a_longer_run_is_invalid() {
    for (spec, value) in [("unary", LONGEST_WORD - 1), ("golomb:3", 3 * (LONGEST_WORD - 2))] {
        let (coder, mut writer) = (parse(spec), Writer::new());
        writer.write(&coder, value).unwrap();
        assert_eq!(writer.position(), LONGEST_WORD);
        assert_eq!(Reader::new(&writer.finish()).read(&coder).unwrap(), value);
        assert!(matches!(Reader::new(&vec![255; 1 << 22]).read(&coder), Err(Error::Invalid)));
    }
}

#[test]
fn a_word_reaches_bitstream_io_whole() {
    struct Calls(u32);
    impl io::Write for Calls {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0 += 1;
            Ok(bytes.len())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let (coder, mut writer) =
        (parse::<Coder>("rice:47"), BitWriter::endian(Calls(0), LittleEndian));
    coder.write(&mut writer, 12345).unwrap();
    assert!(writer.into_writer().0 <= 2, "bit by bit, each of the six bytes takes a call");

    let mut counter = BitsWritten::<u32>::new();
    coder.write(&mut counter, 12345).unwrap();
    assert_eq!(counter.written(), 48);
}

#[test]
fn a_coder_keeps_the_traits_that_it_always_had() {
    fn has_them<T: Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    let _: [fn(); 3] = [has_them::<Coder>, has_them::<Writer>, has_them::<Reader>];
    assert!(size_of::<Coder>() < 2600);
}
