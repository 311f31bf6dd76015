//! docs/format/model.md: a saved model, and its blocks.

use super::fields::{Bits, Bytes, as_signed, largest, unzigzag};
use super::{Seen, crc};

const TYPES: [&str; 11] =
    ["u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64", "f16", "f32", "f64"];

pub struct Model {
    pub name: &'static str,
    pub width: u32,
    order: usize,
    lag: usize,
    scale: Option<Scale>,
    streams: Vec<Stream>,
}

struct Scale {
    precision: u32,
    step: u64,
    phase: i64,
    exponent: i64,
}

struct Stream {
    /// The origin and the step.
    divisor: Option<(u64, u64)>,
    /// The common value, and the codebooks of counts and of gaps.
    runs: Option<(u64, Codebook, Codebook)>,
    values: Codebook,
}

struct Codebook {
    width: u32,
    /// Each one's first value and width.
    buckets: Vec<(u64, u32)>,
    codes: Vec<Code>,
    selector: Code,
}

/// Each symbol's prefix, and its length.
struct Code(Vec<(u32, u32)>);

fn signed(input: &mut Bytes, width: u32) -> u64 {
    let z = input.varint();
    assert!(z <= largest(width), "{z} has more than {width} bits");
    unzigzag(z) & largest(width)
}

impl Model {
    pub fn read(saved: &[u8]) -> Self {
        let (body, checksum) = saved.split_last_chunk().expect("there is no CRC");
        assert_eq!(crc(body), u32::from_le_bytes(*checksum));
        let input = &mut Bytes(body);
        assert_eq!(input.take(4), [0xc1, 0x69, 0x6d, 1]);
        let name = TYPES[input.varint_up_to(10)];
        let width = name[1..].parse().unwrap();
        let (order, lag) = (input.varint_up_to(3), input.varint_up_to(128));
        assert!(lag >= 1 && order * lag <= 128);
        let precision = input.varint_up_to(match name {
            "f32" => 24,
            "f64" => 53,
            _ => 0,
        }) as u32;
        let scale = (precision > 0).then(|| Scale {
            precision,
            step: input.varint(),
            phase: signed(input, 64) as i64,
            exponent: as_signed(signed(input, 16), 16),
        });
        assert!(scale.as_ref().is_none_or(|scale| scale.step >= 1 << 63));
        let count = order + 1 + usize::from(scale.is_some());
        let streams = (0..count).map(|_| Stream::read(input, width)).collect();
        assert!(input.is_empty(), "a model goes on after its streams");
        Self { name, width, order, lag, scale, streams }
    }

    /// The bits of `count` values. The block is taken off the input.
    pub fn block(&self, input: &mut Bytes, count: usize, seen: &mut Seen) -> Vec<u64> {
        let Self { name, width, order, lag, .. } = *self;
        if count == 0 {
            seen.note("empty block");
            return Vec::new();
        }
        let mut bits = Bits::new(input.0);
        if bits.bit() {
            seen.note("stored block");
            assert_eq!(input.byte(), 1);
            return (0..count)
                .map(|_| Bits::new(input.take(width as usize / 8)).bits(width))
                .collect();
        }
        let (mut numbers, mut corrections) = (Vec::new(), Vec::new());
        for start in (0..count).step_by(128) {
            let group = start..count.min(start + 128);
            for stream in 0..=order {
                let len = group.clone().filter(|at| order.min(at / lag) == stream).count();
                numbers.extend(self.streams[stream].list(&mut bits, len, seen));
            }
            if self.scale.is_some() {
                corrections.extend(self.streams[order + 1].list(&mut bits, group.len(), seen));
            }
        }
        input.take(bits.position().div_ceil(8));
        seen.note(format!("model of {name}"));
        seen.note(format!("model of order {order}"));
        seen.note_if(lag > 1 && order > 1 && count > 128, "several groups at a lag");
        seen.note_if(count < order * lag, "block within its first values");

        for j in (1..=order).rev() {
            for at in j * lag..count {
                numbers[at] = numbers[at].wrapping_add(numbers[at - lag]) & largest(width);
            }
        }
        let top = 1 << (width - 1);
        let ordered =
            |x: u64| if x & top == 0 { x } else { x.wrapping_neg() & largest(width) | top };
        if let Some(scale) = &self.scale {
            seen.note(format!("scale of {name} and precision {}", scale.precision));
            seen.note_if(scale.phase != 0, "scale with a phase");
            seen.note_if(corrections.iter().any(|&own| own != 0), "corrections");
            let float = |(count, correction): (u64, u64)| {
                let guess = scale.guess(as_signed(count, width), width);
                ordered(ordered(guess).wrapping_add(correction) & largest(width))
            };
            return numbers.into_iter().zip(corrections).map(float).collect();
        }
        seen.note_if(name.starts_with('f'), &format!("bits of {name}"));
        numbers.into_iter().map(|x| if name.starts_with('f') { ordered(x) } else { x }).collect()
    }
}

impl Scale {
    fn guess(&self, count: i64, width: u32) -> u64 {
        let (fraction, most) = if width == 32 { (23, 127) } else { (52, 1023) };
        let x = i128::from(count) * i128::from(self.step) + i128::from(self.phase);
        let Some(top) = x.unsigned_abs().checked_ilog2() else { return 0 };
        let mut power = i64::from(top) + self.exponent;
        if !(1 - most..=most).contains(&power) {
            return 0;
        }
        let mut digits = x.unsigned_abs();
        if top < self.precision {
            digits <<= self.precision - 1 - top;
        } else {
            let unit = 1 << (top + 1 - self.precision);
            let (whole, rest) = (digits / unit, digits % unit);
            digits = whole + u128::from(rest > unit / 2 || (rest == unit / 2 && whole % 2 == 1));
        }
        if digits == 1 << self.precision {
            (digits, power) = (digits / 2, power + 1);
        }
        let digits = (digits as u64) << (fraction + 1 - self.precision) & largest(fraction);
        u64::from(x < 0) << (width - 1) | ((power + most) as u64) << fraction | digits
    }
}

impl Stream {
    fn read(input: &mut Bytes, width: u32) -> Self {
        let flags = input.varint_up_to(3);
        let divisor = (flags & 1 != 0).then(|| (signed(input, width), input.varint()));
        assert!(divisor.is_none_or(|(_, step)| (2..1 << (width - 1)).contains(&step)));
        let runs = (flags & 2 != 0)
            .then(|| (signed(input, width), Codebook::read(input, 8), Codebook::read(input, 8)));
        Self { divisor, runs, values: Codebook::read(input, width) }
    }

    fn list(&self, bits: &mut Bits, len: usize, seen: &mut Seen) -> Vec<u64> {
        let width = self.values.width;
        let mut list = Vec::new();
        match &self.runs {
            _ if len == 0 => return list,
            None => list = self.values.list(bits, len, seen),
            Some((common, counts, gaps)) => {
                seen.note("list with runs");
                let count = counts.list(bits, 1, seen)[0] as usize;
                assert!(count <= len);
                let gaps = gaps.list(bits, count, seen);
                for (gap, other) in gaps.into_iter().zip(self.values.list(bits, count, seen)) {
                    list.extend((0..gap).map(|_| *common).chain([other]));
                }
                assert!(list.len() <= len, "runs pass the end of their list");
                list.resize(len, *common);
            }
        }
        let Some((origin, step)) = self.divisor else { return list };
        let (twos, half) = (step.trailing_zeros(), 1 << (width - 1));
        seen.note(format!("{} step of width {width}", if twos == 0 { "odd" } else { "even" }));
        let multiply = |q: u64| {
            let shifted = u128::from(q.wrapping_add(half >> twos) & largest(width)) << twos;
            seen.note_if(shifted >> width != 0, "value that is no multiple");
            let rotated = (shifted | shifted >> width) as u64;
            rotated.wrapping_sub(half).wrapping_mul(step >> twos).wrapping_add(origin)
                & largest(width)
        };
        list.into_iter().map(multiply).collect()
    }
}

impl Codebook {
    fn read(input: &mut Bytes, width: u32) -> Self {
        let (symbols, codes) = (input.varint_up_to(256), input.varint_up_to(15));
        assert!(symbols > 0 && codes > 0);
        let choices = codes + input.varint_up_to(1);
        let (mut buckets, mut next) = (vec![(0, width)], 0_u64);
        for _ in 1..symbols {
            let first = next.wrapping_add(signed(input, width));
            let own = input.varint_up_to(width as usize - 1) as u32;
            buckets.push((first, own));
            next = first.wrapping_add(1 << own);
        }
        let codes = (0..codes).map(|_| Code::read(input, symbols)).collect();
        Self { width, buckets, codes, selector: Code::read(input, choices) }
    }

    fn word(&self, code: usize, bits: &mut Bits, seen: &mut Seen) -> u64 {
        let symbol = self.codes[code].symbol(bits);
        let (first, width) = self.buckets[symbol];
        seen.note_if(symbol == 0, &format!("escape of width {width}"));
        seen.note(format!("prefix of {} bits", self.codes[code].0[symbol].1));
        first.wrapping_add(bits.bits(width)) & largest(self.width)
    }

    fn list(&self, bits: &mut Bits, len: usize, seen: &mut Seen) -> Vec<u64> {
        if len <= 1 {
            return (0..len).map(|_| self.word(0, bits, seen)).collect();
        }
        let code = self.selector.symbol(bits);
        if code == self.codes.len() {
            let (base, width) = (self.word(0, bits, seen), bits.bits(7) as u32);
            assert!(width <= self.width);
            seen.note(if width == 0 { "constant list" } else { "packed list" });
            return (0..len)
                .map(|_| base.wrapping_add(bits.bits(width)) & largest(self.width))
                .collect();
        }
        seen.note_if(code > 0, "second code");
        seen.note_if(self.selector.0.len() == 1, "lone code");
        let mut list = Vec::new();
        if len >= 64 {
            seen.note(format!("strands of width {}", self.width));
            let stated = bits.bits([11, 11, 12, 13][(self.width / 8).ilog2() as usize]);
            let start = bits.position();
            list.extend((0..len / 2).map(|_| self.word(code, bits, seen)));
            assert_eq!((bits.position() - start) as u64, stated);
        }
        list.extend((list.len()..len).map(|_| self.word(code, bits, seen)));
        list
    }
}

impl Code {
    fn read(input: &mut Bytes, symbols: usize) -> Self {
        let mut halves = Bits::new(input.take(symbols.div_ceil(2)));
        let mut words: Vec<(u32, u32)> = (0..symbols).map(|_| (0, halves.bits(4) as u32)).collect();
        halves.align();
        assert_eq!(words.iter().map(|word| 1 << (15 - word.1)).sum::<u32>(), 1 << 15);
        let mut next = 0;
        for length in 0..=15 {
            for word in words.iter_mut().filter(|word| word.1 == length) {
                (word.0, next) = (next, next + 1);
            }
            next *= 2;
        }
        Self(words)
    }

    fn symbol(&self, bits: &mut Bits) -> usize {
        let mut read = (0, 0);
        loop {
            match self.0.iter().position(|&word| word == read) {
                Some(symbol) => return symbol,
                None => read = (2 * read.0 + u32::from(bits.bit()), read.1 + 1),
            }
        }
    }
}
