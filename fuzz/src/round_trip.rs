//! Any values under any options come back, and every tier writes the same bytes.
//!
//! The first seven bytes of the input choose the type, the options, and how the rest become values:
//! as they are, or as the recipe of a signal with runs and spikes at powers of two.

use bytemuck::Pod;
use intpress::internal::{self, on_every_tier};
use intpress::{Error, Integer, Level, Options};

use crate::signals::signal;
use crate::sources::KINDS;

const CODES: &str = "auto designed named unary golomb golomb:14 rice rice:0 exp-golomb gamma delta \
                     omega levenshtein code code:-1 code:2 yokoo";
const CHAINS: &str = "auto none delta:3 delta2 predict:32 delta+runs+classes neighbours+contexts";
const PENALTIES: &str = "linear exp:0.6 exp:2 minimax redundancy:2 max-avg:0.5 exp-avg:0.5,1";

/// Most signals have fewer values than this.
const SHORT: usize = 400;

const LEVELS: [Level; 4] = [Level::Default, Level::Fast, Level::Best, Level::Fastest];
/// Shapes, without their slowest axis.
const INNER_AXES: [&[usize]; 7] = [&[], &[3], &[32], &[70], &[33, 2], &[4, 65], &[2, 1, 40, 3]];

/// Some chains, and then every transform alone, with its least parameter if it needs one.
fn transforms() -> Vec<String> {
    let alone = internal::transforms().map(|transform| match &transform.parameter {
        Some(own) if own.default.is_none() => format!("{}:{}", transform.name, own.range.start()),
        _ => transform.name.into(),
    });
    CHAINS.split(' ').map(String::from).chain(alone).collect()
}

pub fn check(data: &[u8]) {
    compress_and_check(data);
}

/// The frame, unless the options do not suit the values.
pub(crate) fn compress_and_check(data: &[u8]) -> Option<Vec<u8>> {
    let (&[kind, code, transform, penalty, pattern, layout, source], bytes) =
        data.split_first_chunk()?;
    // The upper half of each byte leaves the choice to the encoder, as most users do.
    let place = |byte: u8, count: usize| if byte < 128 { usize::from(byte) % count } else { 0 };
    let pick = |specs: &'static str, byte: u8| {
        let specs = Vec::from_iter(specs.split(' '));
        specs[place(byte, specs.len())]
    };
    let transforms = transforms();
    let mut words = match KINDS.get(usize::from(source % 32)) {
        Some(kind) => signal_words(kind, bytes, pattern),
        None => words(bytes, pattern),
    };
    let mut options = Options::default()
        .with_level(LEVELS[usize::from(kind / 8) % LEVELS.len()])
        .with_code(pick(CODES, code).parse().unwrap())
        .with_transform(transforms[place(transform, transforms.len())].parse().unwrap())
        .with_penalty(pick(PENALTIES, penalty).parse().unwrap());
    if layout & 1 != 0 {
        options = options.with_format_version(1);
    }
    if layout & 2 != 0 {
        options = options.with_chunk_len(1024 + usize::from(pattern));
    }
    if kind >= 224 {
        options = options.with_row_length(usize::from(kind - 223));
    } else if let Some(inner) = usize::from(layout >> 2 & 7).checked_sub(1).map(|n| INNER_AXES[n]) {
        let unit: usize = inner.iter().product();
        words.truncate(words.len() / unit * unit);
        options = options.with_shape(&[&[words.len() / unit], inner].concat());
    }
    let round_trips = [
        round_trip::<u8>,
        round_trip::<u16>,
        round_trip::<u32>,
        round_trip::<u64>,
        round_trip::<i8>,
        round_trip::<i16>,
        round_trip::<i32>,
        round_trip::<i64>,
    ];
    let round_trip = round_trips[usize::from(kind % 8)];
    // Coverage cannot steer towards a value at which a transform wraps, so a short signal meets all.
    if usize::from(source % 32) < KINDS.len() && words.len() < SHORT {
        for transform in &transforms {
            round_trip(&words, &Options::default().with_transform(transform.parse().unwrap()));
        }
    }
    round_trip(&words, &options)
}

/// Random bytes would only ever be stored, so these are shaped like real data: narrow, summed,
/// repeated.
fn words(bytes: &[u8], pattern: u8) -> Vec<u64> {
    let word = |bytes: &[u8]| bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
    let mut words = Vec::from_iter(bytes.chunks(1 << (pattern & 3)).map(word));
    words = words.repeat([1, 1, 3, 40][usize::from(pattern >> 2 & 3)]);
    for _ in 0..(pattern >> 4 & 3) {
        for index in 1..words.len() {
            words[index] = words[index].wrapping_add(words[index - 1]).wrapping_sub(4);
        }
    }
    let scale = [1, 1, 1000, u64::MAX][usize::from(pattern >> 6)];
    words.iter().map(|word| word.wrapping_mul(scale)).collect()
}

/// A signal of some kind. The first bytes seed it, and each four of the rest lay a run over it.
fn signal_words(kind: &'static str, bytes: &[u8], pattern: u8) -> Vec<u64> {
    let Some((&[power, seed @ ..], runs)) = bytes.split_first_chunk::<5>() else {
        return Vec::new();
    };
    let mut rng = fastrand::Rng::with_seed(u32::from_le_bytes(seed).into());
    // Most are short, since a long one takes the time of many.
    let len = match pattern % 16 {
        0 => 9000,
        1 | 2 => 1200,
        _ => rng.usize(40..SHORT),
    };
    let mut values = signal(kind, &mut rng, len, power_of(power)).values;
    let len = values.len();
    for &[place, run, power, style] in runs.as_chunks().0.iter().take(usize::from(pattern >> 4)) {
        let edge = (1_i64 << power_of(power)).wrapping_mul(if power & 64 == 0 { 1 } else { -1 });
        let edge = edge.wrapping_add(i64::from(style % 3) - 1);
        for value in values[usize::from(place) * len / 256..].iter_mut().take(run.into()) {
            *value = if style < 128 { edge } else { value.wrapping_add(edge) };
        }
    }
    values.into_iter().map(i64::cast_unsigned).collect()
}

/// Any power, but half of the time one at the edge of a type.
fn power_of(byte: u8) -> u32 {
    if byte < 128 {
        [7, 8, 15, 16, 31, 31, 32, 63][usize::from(byte % 8)]
    } else {
        (byte % 64).into()
    }
}

fn round_trip<T: Integer + Pod>(words: &[u64], options: &Options) -> Option<Vec<u8>> {
    crate::use_one_thread();
    let truncate = |word: &u64| bytemuck::pod_read_unaligned(&word.to_le_bytes()[..size_of::<T>()]);
    let values: Vec<T> = words.iter().map(truncate).collect();
    on_every_tier(|| match intpress::compress(&values, options) {
        Ok(packed) => {
            assert!(packed.len() <= intpress::compress_bound::<T>(values.len(), options));
            assert!(intpress::decompress::<T>(&packed).unwrap() == values);
            Some(packed)
        }
        Err(Error::Options(_)) => None,
        Err(error) => panic!("{error}"),
    })
}

pub fn seeds() -> Vec<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut seed = |code, transform| {
        let mut seed =
            vec![random.u8(..32), code, transform, 0, random.u8(..) & 0xdb, random.u8(..)];
        seed.push(random.u8(..));
        // A forced transform needs the newest version of the format.
        seed[5] &= !u8::from(transform > 1);
        seed.extend((0..300).map(|_| random.u8(..) >> random.u8(..8)));
        seed
    };
    (0..transforms().len() as u8)
        .flat_map(|choice| [seed(choice, 1), seed(0, choice), seed(0, 0)])
        .collect()
}
