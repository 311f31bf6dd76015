//! Whether a file is one array, which keeps its values, or is better taken apart.

use crate::binary::{self, FieldType, Region, RegionKind, Section};
use crate::container::{Element, Relay, Span};
use crate::files::detect;
use crate::files::element::{AlignedBuffer, Types};
use crate::{Level, Options, Result, chunk};

/// An array's values are given up only if regions are smaller by one part in this many. On the corpus's
/// bare arrays, they gain a fortieth at most.
const WORTH_PARTS: usize = 16;

/// Fewer plain bytes than this may be values of an array that are unlike their neighbours.
const SHORTEST_BREAK: usize = 256;

/// A shorter file has too little to gain, and too little evidence.
const SHORTEST_APART: usize = 4096;

pub(super) enum Verdict {
    Array(Element),
    /// With the body of the first piece, if finding that out has made it.
    Apart(Option<Vec<u8>>),
}

/// Judges a file by its first piece, and the regions that were found there.
pub(super) fn judge(bytes: &[u8], regions: &[Region], options: &Options) -> Result<Verdict> {
    if let [Region { kind: RegionKind::Plain | RegionKind::Text, length }, _, ..] = regions
        && has_word(&bytes[..*length])
    {
        return Ok(Verdict::Apart(None));
    }
    let guess = detect::element_by_trial(&bytes[..bytes.len().min(detect::SAMPLE)], Types::All)?;
    let found = sole_element(bytes, regions, guess);
    if found.is_some_and(|found| found.size() == guess.size()) || bytes.len() < SHORTEST_APART {
        return Ok(Verdict::Array(guess));
    }

    let trial = options.clone().with_level(options.level.min(Level::Default)).with_verify(false);
    let sections = Vec::from_iter(regions.iter().cloned().map(Section::Likely));
    let mut apart = Vec::new();
    binary::encode(bytes, &sections, 0, None, &trial, &mut apart)?;
    // The type that was found may show that it is one array. Even so the values are those of the guess,
    // which are the same with any options and in any version of the format.
    for element in [guess].into_iter().chain(found) {
        let whole = size_as_array(bytes, element, &trial)?;
        if whole - whole / WORTH_PARTS <= apart.len() {
            return Ok(Verdict::Array(guess));
        }
    }
    Ok(Verdict::Apart((options.level <= Level::Default).then_some(apart)))
}

/// Whether a header has three letters in a row near its start, as the signatures of most formats do.
fn has_word(header: &[u8]) -> bool {
    let is_word = |three: &[u8]| three.iter().all(u8::is_ascii_alphabetic) && three[0] != three[2];
    header.windows(3).take(16).any(is_word)
}

/// The type of the one array that all the regions could be parts of. A constant region, such as silence,
/// suits any type. If no region tells, it is the `guess`.
fn sole_element(bytes: &[u8], regions: &[Region], guess: Element) -> Option<Element> {
    let (mut start, mut types) = (0, Vec::<FieldType>::new());
    for Region { length, kind } in regions {
        let own = &bytes[start..][..*length];
        match kind {
            _ if own.get(size_of::<u64>()..).is_some_and(|rest| own.starts_with(rest)) => {}
            RegionKind::Records { fields, .. } if start % fields[0].value.size() == 0 => {
                types.extend(fields.iter().map(|field| field.value));
            }
            RegionKind::Plain if *length < SHORTEST_BREAK => {}
            _ => return None,
        }
        start += length;
    }
    let Some(&chief) = types.iter().max_by_key(|own| (own.is_float(), own.is_signed())) else {
        return Some(guess);
    };
    let is_alike =
        |own: &FieldType| (own.size(), own.is_float()) == (chief.size(), chief.is_float());
    let element = Element { number: chief.number(), big_endian: chief.big_endian };
    (types.iter().all(is_alike) && element.size() == chief.size()).then_some(element)
}

fn size_as_array(bytes: &[u8], element: Element, options: &Options) -> Result<usize> {
    let (mut scratch, mut relay, mut bodies) =
        (AlignedBuffer::default(), Relay::default(), Vec::new());
    let whole = &bytes[..bytes.len() - bytes.len() % element.size()];
    let values = element.native_bytes(whole, &mut scratch);
    for span in (Span { bytes: values, number: element.number, position: 0 }).chunks(chunk::VALUES)
    {
        span.encode(options, relay.next(), &mut bodies)?;
    }
    Ok(bodies.len())
}
