//! Every public item of release 1.0, with its type and its traits. This only has to compile.

#![allow(dead_code)]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::{self, Read, Seek, Write};
use std::num::NonZeroU64;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::str::FromStr;

use intpress::plain::bitstream_io::{BitRead, BitReader, BitWrite, BitWriter, Endianness};
use intpress::*;

/// All the auto traits.
trait Auto: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}
impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Auto for T {}

macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {{
        fn check<Checked: $($bounds)+>() {}
        check::<$type>();
    }};
}

const _: &[CodeChoice] = &[CodeChoice::Auto, CodeChoice::Named, CodeChoice::Designed];
const _: &[Family] = &[
    Family::Unary,
    Family::Rice,
    Family::Golomb,
    Family::Gamma,
    Family::ExpGolomb,
    Family::Delta,
    Family::Omega,
    Family::Levenshtein,
    Family::CodeK,
    Family::Yokoo,
];
const _: &[Family] = Family::ALL;
const _: Code = Code::UNARY;
const _: Code = Code::GAMMA;
const _: Code = Code::DELTA;
const _: Code = Code::OMEGA;
const _: Code = Code::LEVENSHTEIN;
const _: Code = Code::YOKOO;
const _: &[design::near_optimal::Start] =
    &[design::near_optimal::Start::Huffman, design::near_optimal::Start::Shannon];
const _: design::Distribution = design::Distribution::BENFORD;
const _: design::Distribution = design::Distribution::GAUSS_KUZMIN;
const _: f64 = design::golin::THRESHOLD;
const _: &[plain::Error] = &[plain::Error::Cut, plain::Error::Invalid];
const _: u64 = plain::LONGEST_WORD;
const _: &[Part] = &[Part::Header, Part::Index];
const _: &[IntegerType] = &[
    IntegerType::U8,
    IntegerType::U16,
    IntegerType::U32,
    IntegerType::U64,
    IntegerType::I8,
    IntegerType::I16,
    IntegerType::I32,
    IntegerType::I64,
];
const _: &[Level] = &[Level::Fast, Level::Default, Level::Best];
const _: Penalty = Penalty::LINEAR;
const _: Penalty = Penalty::MINIMAX;
const _: Limit = Limit::NONE;
const _: Transform = Transform::AUTO;
const _: Transform = Transform::NONE;
const _: Limit = Limit::bytes(IntegerType::U8.size() as u64 + IntegerType::U8.is_signed() as u64);

fn traits() {
    implements!(codes::Bucket: Auto + Clone + Debug + Eq + Hash);
    implements!(CodeChoice: Auto + Clone + Debug + Default + Eq + From<Code>);
    implements!(CodeChoice: From<Family> + From<Codebook> + Display + FromStr<Err = SpecError>);
    implements!(Codebook: Auto + Clone + Debug + Eq);
    implements!(Codebook: From<Code> + Display + FromStr<Err = codes::CodebookError>);
    implements!(codes::Codeword: Auto + Clone + Default + Eq + Hash + Extend<bool>);
    implements!(codes::Codeword: FromIterator<bool> + Ord + Display + Debug);
    implements!(Family: Auto + Copy + Debug + Eq + Hash + Display + FromStr<Err = SpecError>);
    implements!(codes::CodebookError: Send + Sync + Unpin + Debug);
    implements!(codes::CodebookError: std::error::Error + Display + From<io::Error>);
    implements!(Code: Auto + Copy + Debug + Eq + Hash + Display + FromStr<Err = SpecError>);
    implements!(design::Error: Auto + Clone + Debug + Eq);
    implements!(design::Error: std::error::Error + Display + From<SpecError>);
    implements!(design::Designer: Auto + Copy + Debug);
    implements!(design::Outlook: Auto + Copy + Debug + PartialEq);
    implements!(design::PrefixCode: Auto + Clone + Debug);
    implements!(design::Siege: Auto + Copy + Debug + PartialEq);
    implements!(design::Ties: Auto + Copy + Debug + Default + Eq + Hash);
    implements!(design::Weights: Auto + Clone + Debug + PartialEq);
    implements!(design::decision::Tree: Auto + Clone + Debug + PartialEq);
    implements!(design::near_optimal::Start: Auto + Copy + Debug + Default + Eq + Hash);
    implements!(design::overflow::Buffered: Auto + Clone + Debug);
    implements!(design::real::RealCode: Auto + Clone + Debug + PartialEq);
    implements!(design::robust::Robust: Auto + Clone + Debug + PartialEq);
    implements!(design::Design: Auto + Clone + Debug + PartialEq);
    implements!(design::Distribution: Auto + Copy + Debug + PartialEq);
    implements!(design::Distribution: Display + FromStr<Err = SpecError>);
    implements!(design::golin::Rule: Auto + Copy + Debug + Eq + Hash);
    implements!(design::unary_ended::UnaryEnded: Auto + Clone + Debug + PartialEq);
    implements!(design::Ranked: Auto + Copy + Debug + PartialEq);
    implements!(plain::Coder: Auto + Clone + Debug + From<Code>);
    implements!(plain::Coder: From<Codebook> + FromStr<Err = SpecError>);
    implements!(plain::Unary: Auto + Copy + Debug + Default + Eq + Hash);
    implements!(plain::Error: Send + Sync + Unpin + Debug);
    implements!(plain::Error: std::error::Error + Display + From<io::Error>);
    implements!(io::Error: From<Error>);
    implements!(Error: Send + Sync + Unpin + Debug + std::error::Error + Display + From<io::Error>);
    implements!(Part: Auto + Copy + Debug + Eq + Display);
    implements!(IntegerType: Auto + Copy + Debug + Eq + Hash + Display);
    implements!(Level: Auto + Copy + Debug + Default + Eq + Ord + Hash);
    implements!(Options: Auto + Clone + Debug + Default);
    implements!(Penalty: Auto + Copy + Debug + Default);
    implements!(Penalty: PartialEq + Display + FromStr<Err = SpecError>);
    implements!(SpecError: Auto + Clone + Debug + Eq + std::error::Error + Display);
    implements!(Info: Auto + Clone + Debug + Eq);
    implements!(Limit: Auto + Copy + Debug + Eq + Ord + Hash + Default);
    implements!(Transform: Auto + Clone + Debug + Default);
    implements!(Transform: Eq + Display + FromStr<Err = SpecError>);
    implements!(u8: Integer);
    implements!(u16: Integer);
    implements!(u32: Integer);
    implements!(u64: Integer);
    implements!(i8: Integer);
    implements!(i16: Integer);
    implements!(i32: Integer);
    implements!(i64: Integer);
}

fn fields_and_variants() {
    let _ = |it| {
        if let codes::CodebookError::Invalid { line, reason, .. } = it {
            let _: (usize, String) = (line, reason);
        }
    };
    let _ = |it: design::Outlook| -> (f64, f64, f64, f64) {
        (it.success, it.messages, it.windows, it.windows_restarting)
    };
    let _ = |it| match it {
        design::Ties::TopMerge | design::Ties::BottomMerge => (),
    };
    let _ = |it: design::decision::Tree| -> (Vec<u32>, Vec<codes::Codeword>, Vec<f64>, f64) {
        (it.depths, it.paths, it.costs, it.penalty)
    };
    let _ = |it: design::overflow::Buffered| -> (design::PrefixCode, f64) { (it.code, it.base) };
    let _ = |it: design::real::RealCode| -> (Vec<f64>, f64) { (it.lengths, it.payoff) };
    let _ = |it: design::robust::Robust| -> (design::real::RealCode, Vec<f64>, f64) {
        (it.code, it.shares, it.gap)
    };
    let _ = |it: design::Design| -> (Option<Code>, Codebook, f64, bool) {
        (it.named, it.codebook, it.penalty, it.is_optimal)
    };
    let _ = |it| match it {
        design::golin::Rule::First | design::golin::Rule::Second => (),
    };
    let _ = |it: design::unary_ended::UnaryEnded| -> (design::Design, u64, f64) {
        (it.design, it.r, it.tail_weight)
    };
    let _ = |it: design::Ranked| -> (Code, f64) { (it.code, it.penalty) };
    let _ = |it| match it {
        plain::Unary::Ones | plain::Unary::Zeros => (),
    };
    let _ = |it| {
        if let Error::Foreign { offset, .. } = it {
            let _: u64 = offset;
        }
    };
    let _ = |it| {
        if let Error::Truncated { offset, intact, .. } = it {
            let _: (u64, u64) = (offset, intact);
        }
    };
    let _ = |it| {
        if let Error::Damaged { part, offset, intact, cause, .. } = it {
            let _: (Part, u64, u64, String) = (part, offset, intact, cause);
        }
    };
    let _ = |it| {
        if let Error::Unsupported { part, offset, feature, .. } = it {
            let _: (Part, u64, String) = (part, offset, feature);
        }
    };
    let _ = |it| {
        if let Error::WrongType { stored, requested, .. } = it {
            let _: (IntegerType, IntegerType) = (stored, requested);
        }
    };
    let _ = |it| {
        if let Error::DoesNotFit { position, value, requested, .. } = it {
            let _: (u64, i128, IntegerType) = (position, value, requested);
        }
    };
    let _ = |it| {
        if let Error::Gap { line, column, .. } = it {
            let _: (u64, u64) = (line, column);
        }
    };
    let _ = |it| {
        if let Error::TooLarge { bytes, limit, .. } = it {
            let _: (u64, u64) = (bytes, limit);
        }
    };
    let _ = |it| {
        if let Error::BufferTooSmall { count, capacity, .. } = it {
            let _: (u64, usize) = (count, capacity);
        }
    };
    let _ = |it| {
        if let Error::OutOfRange { start, end, count, .. } = it {
            let _: (u64, u64, u64) = (start, end, count);
        }
    };
    let _ = |it: Info| -> (Option<IntegerType>, u64) { (it.integer_type, it.count) };
}

fn functions() {
    let _: fn(&codes::Bucket) -> &codes::Codeword = codes::Bucket::prefix;
    let _: fn(&codes::Bucket) -> u64 = codes::Bucket::first;
    let _: fn(&codes::Bucket) -> u128 = codes::Bucket::size;
    let _: fn(CodeChoice) -> codes::CodeChoice = std::convert::identity;
    let _: fn(Family) -> CodeChoice = CodeChoice::Family;
    let _: fn(Code) -> CodeChoice = CodeChoice::Fixed;
    let _: fn(std::sync::Arc<Codebook>) -> CodeChoice = CodeChoice::Saved;
    let _: fn(Codebook) -> codes::Codebook = std::convert::identity;
    let _: fn(&Codebook) -> usize = Codebook::bucket_count;
    let _: fn(&Codebook) -> bool = Codebook::is_endless;
    let _: fn(&Codebook, u64) -> Option<codes::Bucket> = Codebook::bucket_of;
    let _: fn(&Codebook, u64) -> Option<codes::Codeword> = Codebook::codeword;
    let _: fn(&codes::Codeword) -> u64 = codes::Codeword::len;
    let _: fn(&codes::Codeword) -> bool = codes::Codeword::is_empty;
    let _: fn(Family) -> codes::Family = std::convert::identity;
    let _: fn(io::Error) -> codes::CodebookError = codes::CodebookError::Io;
    let _: fn(Code) -> codes::Code = std::convert::identity;
    let _: fn(u64) -> Result<Code, SpecError> = Code::golomb;
    let _: fn(u32) -> Result<Code, SpecError> = Code::rice;
    let _: fn(u32) -> Result<Code, SpecError> = Code::exp_golomb;
    let _: fn(i32) -> Result<Code, SpecError> = Code::code_k;
    let _: fn(Code) -> Family = Code::family;
    let _: fn(Code) -> Option<i128> = Code::parameter;
    let _: fn(Code, u64) -> codes::Bucket = Code::bucket_of;
    let _: fn(Code, u64) -> codes::Codeword = Code::codeword;
    let _: fn(Code, u64) -> u128 = Code::length;
    let _: fn(String) -> design::Error = design::Error::Invalid;
    let _: fn(String) -> design::Error = design::Error::TooLarge;
    let _: fn(String) -> design::Error = design::Error::Infeasible;
    let _: fn(String) -> design::Error = design::Error::Unsupported;
    let _: fn(Penalty) -> design::Designer = design::Designer::new;
    let _: fn(design::Designer, u32) -> design::Designer = design::Designer::with_radix;
    let _: fn(design::Designer, design::Ties) -> design::Designer = design::Designer::with_ties;
    let _: fn(design::Designer, u32) -> design::Designer = design::Designer::with_max_length;
    let _: fn(design::Designer) -> design::Designer = design::Designer::alphabetic;
    let _: fn(design::Designer, &design::Weights) -> Result<design::PrefixCode, design::Error> =
        design::Designer::design;
    let _: fn(Vec<u32>, u32) -> Result<design::PrefixCode, design::Error> =
        design::PrefixCode::canonical;
    let _: fn(Vec<u32>, u32) -> Result<design::PrefixCode, design::Error> =
        design::PrefixCode::alphabetic;
    let _: fn(&design::PrefixCode) -> u32 = design::PrefixCode::radix;
    let _: fn(&design::PrefixCode) -> &[u32] = design::PrefixCode::lengths;
    let _: fn(&design::PrefixCode, &design::Weights, Penalty) -> Result<f64, design::Error> =
        design::PrefixCode::penalty;
    let _: fn(&design::PrefixCode) -> Result<Codebook, design::Error> =
        design::PrefixCode::codebook;
    let _: fn(f64) -> Result<design::Siege, design::Error> = design::Siege::new;
    let _: fn(design::Siege, &design::Weights) -> Result<design::PrefixCode, design::Error> =
        design::Siege::design;
    let _: fn(design::Siege, &design::Weights) -> Result<design::PrefixCode, design::Error> =
        design::Siege::design_restarting;
    let _: fn(
        design::Siege,
        &design::Weights,
        &design::PrefixCode,
    ) -> Result<design::Outlook, design::Error> = design::Siege::outlook;
    let _: fn(design::Siege, &design::Weights) -> Option<(f64, f64)> =
        design::Siege::success_bounds;
    let _: fn(design::Siege) -> f64 = design::Siege::one_bit_threshold;
    let _: fn(design::Siege, &design::Weights) -> Option<f64> = design::Siege::one_bit_bound;
    let _: fn(&design::Weights) -> usize = design::Weights::symbol_count;
    let _: fn(&design::Weights) -> Vec<f64> = design::Weights::probabilities;
    let _: fn(&design::Weights, u32) -> Result<design::Weights, design::Error> =
        design::Weights::tuples;
    let _: fn(&design::Weights) -> f64 = design::Weights::entropy;
    let _: fn(&design::Weights, f64) -> Result<f64, design::Error> = design::Weights::renyi_entropy;
    let _: fn(&design::Weights, Penalty) -> Result<design::decision::Tree, design::Error> =
        design::decision::search_tree;
    let _: fn(
        &design::Weights,
        Penalty,
        [f64; 2],
    ) -> Result<design::decision::Tree, design::Error> = design::decision::unequal_costs;
    let _: fn(
        design::near_optimal::Start,
        &design::Weights,
        Penalty,
    ) -> Result<Vec<u32>, design::Error> = design::near_optimal::Start::lengths;
    let _: fn(
        &design::Weights,
        Penalty,
        design::near_optimal::Start,
    ) -> Result<design::PrefixCode, design::Error> = design::near_optimal::design;
    let _: fn(&design::Weights, f64) -> Result<design::overflow::Buffered, design::Error> =
        design::overflow::design;
    let _: fn(
        &design::Weights,
        &[f64],
        &design::Weights,
    ) -> Result<design::overflow::Buffered, design::Error> =
        design::overflow::design_for_random_drain;
    let _: fn(&design::real::RealCode) -> Vec<u32> = design::real::RealCode::rounded;
    let _: fn(&design::Weights, Penalty) -> Result<design::real::RealCode, design::Error> =
        design::real::optimal;
    let _: fn(&design::Weights, Penalty, u32) -> Result<f64, design::Error> = design::real::bound;
    let _: fn(&design::Weights) -> Vec<f64> = design::real::breakpoints;
    let _: fn(&design::Weights, f64) -> Result<Vec<f64>, design::Error> =
        design::real::merged_weights;
    let _: fn(&design::Weights, f64) -> Result<Vec<f64>, design::Error> =
        design::real::water_filled;
    let _: fn(&design::Weights, f64) -> Result<(design::real::RealCode, f64), design::Error> =
        design::real::limited;
    let _: fn(&[design::Weights], f64) -> Result<design::robust::Robust, design::Error> =
        design::robust::payoff;
    let _: fn(&[design::Weights], f64) -> Result<design::robust::Robust, design::Error> =
        design::robust::redundancy;
    let _: fn(design::Distribution, Penalty) -> Vec<design::Ranked> = design::Distribution::rank;
    let _: fn(design::Distribution, Penalty) -> Result<design::Design, design::Error> =
        design::Distribution::design;
    let _: fn(design::Distribution, Penalty) -> Result<design::Design, design::Error> =
        design::Distribution::design_alphabetic;
    let _: fn(f64) -> Result<design::Distribution, SpecError> = design::Distribution::geometric;
    let _: fn(f64) -> Result<design::Distribution, SpecError> = design::Distribution::poisson;
    let _: fn(f64) -> Result<design::Distribution, SpecError> = design::Distribution::zeta;
    let _: fn(f64) -> Result<design::Distribution, SpecError> = design::Distribution::yule_simon;
    let _: fn(design::Distribution) -> Option<usize> = design::Distribution::symbol_count;
    let _: fn(design::Distribution) -> bool = design::Distribution::is_power_law;
    let _: fn(design::Distribution, u64) -> f64 = design::Distribution::probability;
    let _: fn(design::Distribution, u64) -> f64 = design::Distribution::tail;
    let _: fn(design::Distribution, usize) -> Result<design::Weights, design::Error> =
        design::Distribution::weights;
    let _: fn(design::Distribution) -> f64 = design::Distribution::entropy;
    let _: fn(design::Distribution, f64) -> Result<f64, design::Error> =
        design::Distribution::renyi_entropy;
    let _: fn(design::Distribution, Code, Penalty) -> f64 = design::Distribution::penalty;
    let _: fn(design::Distribution, Penalty) -> f64 = design::Distribution::bound;
    let _: fn(f64, Penalty) -> Result<Code, design::Error> = design::geometric::optimal_code;
    let _: fn(f64, u64, Penalty) -> Result<f64, design::Error> = design::geometric::penalty;
    let _: fn(design::Distribution, design::golin::Rule, Penalty) -> design::Design =
        design::golin::design;
    let _: fn(design::Distribution, Code, u64) -> Result<(f64, f64), design::Error> =
        design::power_law::mean_bounds;
    let _: fn(design::Distribution, u64) -> Result<(f64, f64), design::Error> =
        design::power_law::entropy_bounds;
    let _: fn(design::Distribution, u64, u32) -> Result<f64, design::Error> =
        design::power_law::tail_bound;
    let _: fn(design::Distribution, u64) -> Result<f64, design::Error> =
        design::power_law::optimal_mean;
    let _: fn(&[u32]) -> Vec<usize> = design::smoothness::rough_values;
    let _: fn(&mut [u32], usize) -> Result<(), design::Error> = design::smoothness::smooth;
    let _: fn(design::Distribution, u64) -> f64 = design::smoothness::saving;
    let _: fn(design::Distribution, Code) -> Result<design::Design, design::Error> =
        design::smoothness::improve;
    let _: fn(f64, Penalty) -> Result<design::unary_ended::UnaryEnded, design::Error> =
        design::unary_ended::poisson;
    let _: fn() -> plain::Coder = plain::Coder::omega_classic;
    let _: fn() -> plain::Coder = plain::Coder::levenshtein_classic;
    let _: fn(plain::Coder, plain::Unary) -> Result<plain::Coder, SpecError> =
        plain::Coder::with_unary;
    let _: fn(&plain::Coder, u64) -> Result<codes::Codeword, plain::Error> = plain::Coder::codeword;
    let _: fn(io::Error) -> plain::Error = plain::Error::Io;
    let _: fn(u64) -> plain::Error = plain::Error::NoWord;
    let _: fn(u64) -> plain::Error = plain::Error::TooLong;
    let _: fn(io::Error) -> Error = Error::Io;
    let _: fn(String) -> Error = Error::Options;
    let _: fn(String) -> Error = Error::Input;
    let _: fn(u64) -> Part = Part::Chunk;
    let _: fn(IntegerType) -> usize = IntegerType::size;
    let _: fn(IntegerType) -> bool = IntegerType::is_signed;
    let _: fn(Options, Level) -> Options = Options::with_level;
    let _: fn(Options, CodeChoice) -> Options = Options::with_code;
    let _: fn(Options, Penalty) -> Options = Options::with_penalty;
    let _: fn(Options, Transform) -> Options = Options::with_transform;
    let _: fn(Options, usize) -> Options = Options::with_row_length;
    let _: fn(f64) -> Result<Penalty, SpecError> = Penalty::exponential;
    let _: fn(f64) -> Result<Penalty, SpecError> = Penalty::redundancy;
    let _: fn(f64) -> Result<Penalty, SpecError> = Penalty::max_average;
    let _: fn(f64, f64) -> Result<Penalty, SpecError> = Penalty::exp_average;
    let _: fn(Penalty) -> Option<f64> = Penalty::base;
    let _: fn(Penalty) -> Option<f64> = Penalty::alpha;
    let _: fn(Penalty) -> &'static str = Penalty::description;
    let _: fn(Penalty) -> bool = Penalty::is_linear;
    let _: fn(Penalty, u32) -> Option<f64> = Penalty::renyi_order;
    let _: fn(u64) -> Limit = Limit::bytes;
    let _: fn(&[u8]) -> Result<Info> = info;
}

fn what_an_integer_can_do<T: Integer>() -> IntegerType {
    implements!(T: Copy + Ord + Debug + Display + Send + Sync + Into<i128> + TryFrom<i128> + 'static);
    T::TYPE
}

/// The readers and writers need be nothing more than that: not `Send`, and not `'static`.
fn generic_functions<T: Integer, W: Write, R: Read, S: Read + Seek>() {
    let _: fn(&[T], &Options) -> Result<Vec<u8>> = compress::<T>;
    let _: fn(usize, &Options) -> usize = compress_bound::<T>;
    let _: fn(&[u8]) -> Result<Vec<T>> = decompress::<T>;
    let _: fn(&[u8], &mut [T]) -> Result<usize> = decompress_into::<T>;
    let _: fn(&[u8], Limit) -> Result<Vec<T>> = decompress_with_limit::<T>;
    let _: fn(W, &Options) -> Encoder<W, T> = Encoder::new;
    let _: fn(&mut Encoder<W, T>, &[T]) -> Result<()> = Encoder::write;
    let _: fn(&mut Encoder<W, T>) -> Result<()> = Encoder::flush;
    let _: fn(Encoder<W, T>) -> Result<W> = Encoder::finish;
    let _: fn(R) -> Decoder<R, T> = Decoder::new;
    let _: fn(Decoder<R, T>) -> Decoder<R, T> = Decoder::with_gaps_skipped;
    let _: fn(&mut Decoder<R, T>, &mut [T]) -> Result<usize> = Decoder::read;
    let _: fn(&mut Decoder<R, T>, Limit) -> Result<Vec<T>> = Decoder::read_to_end;
    let _: fn(S) -> Result<SeekReader<S, T>> = SeekReader::new;
    let _: fn(&mut SeekReader<S, T>) -> Result<u64> = SeekReader::count;
    let _: fn(&mut SeekReader<S, T>, Range<u64>) -> Result<Vec<T>> = SeekReader::read_range;
}

/// A stream has each of these traits if its two parameters have, whatever else they lack.
macro_rules! streams_inherit {
    ($($trait:ident),+) => {$(
        const _: () = {
            fn inherited<Io: $trait, T: $trait>() {
                implements!((Encoder<Io, T>, Decoder<Io, T>, SeekReader<Io, T>): $trait);
            }
        };
    )+};
}
streams_inherit!(Send, Sync, Unpin, UnwindSafe, RefUnwindSafe, Debug);

fn plain_streams<W: Write, R: Read, E: Endianness, B: BitWrite + BitRead + ?Sized>() {
    use plain::{Coder, Error};

    let _: fn(&Coder, &mut BitWriter<W, E>, &[u64]) -> Result<(), Error> =
        Coder::write_many::<W, E>;
    let _: fn(&Coder, &mut BitReader<R, E>, &mut [u64]) -> Result<(), Error> =
        Coder::read_many::<R, E>;
    let _: fn(&Coder, &mut B, u64) -> Result<(), Error> = Coder::write::<B>;
    let _: fn(&Coder, &mut B) -> Result<u64, Error> = Coder::read::<B>;
    let _: fn(&Coder, &mut B, i64, NonZeroU64) -> Result<(), Error> = Coder::write_rational::<B>;
    let _: fn(&Coder, &mut B) -> Result<(i64, NonZeroU64), Error> = Coder::read_rational::<B>;
}

fn generic_arguments<P, V, C, F, L>(code: design::PrefixCode, book: Codebook)
where
    P: AsRef<Path>,
    V: IntoIterator<Item = u64>,
    C: IntoIterator<Item = (u64, u64)>,
    F: IntoIterator<Item = f64>,
    L: Copy + Into<f64>,
{
    use design::{Error, Weights, unary_ended};

    let _: fn(P) -> Result<Codebook, codes::CodebookError> = Codebook::load;
    let _ = |path: P| -> io::Result<()> { book.save(path) };
    let _: fn(C, Penalty) -> Vec<design::Ranked> = Code::rank;
    let _ = |values: V| -> Result<Codebook, Error> { code.codebook_for(values) };
    let _: fn(F) -> Result<Weights, Error> = Weights::new;
    let _: fn(&Weights, &[L], Penalty) -> Result<f64, Error> = Weights::penalty::<L>;
    let _: fn(&'static dyn Fn(u64) -> f64, Penalty) -> Result<unary_ended::UnaryEnded, Error> =
        unary_ended::light_tail;
}

fn iterators(code: Code, book: &Codebook, word: &codes::Codeword, designed: &design::PrefixCode) {
    fn yields<Item>(_: impl Iterator<Item = Item> + Auto) {}
    fn clones<Item>(iterator: impl Iterator<Item = Item> + Clone + Auto) {
        yields(iterator);
    }

    clones::<codes::Bucket>(code.buckets());
    clones::<codes::Bucket>(book.buckets());
    clones::<bool>(word.bits());
    yields::<String>(designed.words());
    designed.digits(0).map(yields::<u8>);
}
