//! A code as a C99 header: its buckets as tables, within the fixed text of `c_header.h`.

use super::LONGEST_WORD;
use crate::codes::{Bucket, Codebook, Codeword};
use crate::spec::SpecError;

const TEMPLATE: &str = include_str!("c_header.h");
/// The columns that a line of a table may fill.
const LINE_WIDTH: usize = 100;

/// The text of a header that writes and reads the plain stream of `codebook`. Its identifiers
/// begin with `name`, and `description` goes into its first comment.
pub fn c_header(codebook: &Codebook, name: &str, description: &str) -> Result<String, SpecError> {
    let is_identifier = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    if !is_identifier {
        return Err(SpecError::new(format!(
            "{name:?} cannot begin a C identifier; give a letter, then letters, digits or _"
        )));
    }
    let buckets = codebook.listed();
    if buckets.iter().any(|bucket| bucket.prefix.len() > LONGEST_WORD) {
        return Err(SpecError::new(format!("a prefix passes the limit of {LONGEST_WORD} bits")));
    }
    // The bucket that repeats is listed by its ones, and the count of repeats follows in unary.
    let mut prefixes: Vec<Codeword> = buckets.iter().map(|bucket| bucket.prefix.clone()).collect();
    if let Some(last) = prefixes.last_mut().filter(|_| codebook.is_endless()) {
        *last = Codeword::ones(last.leading_ones());
    }
    let constants = format!(
        "#define NAME_BUCKETS {}u\n#define NAME_ENDLESS {}\n#define NAME_LONGEST_WORD {LONGEST_WORD}u\n",
        buckets.len(),
        u8::from(codebook.is_endless()),
    );
    let text = TEMPLATE.replace("/* TABLES */\n", &(constants + &tables(buckets, &prefixes)));
    let upper = name.to_ascii_uppercase() + "_";
    let pieces: Vec<String> =
        text.split("name_").map(|text| text.replace("NAME_", &upper)).collect();
    // Nothing in the description, which may hold a file's name, can end the comment or be a trigraph.
    let is_safe = |letter: char| matches!(letter, ' '..='~') && !"*?\\".contains(letter);
    let description = description.replace(|letter| !is_safe(letter), "_");
    Ok(format!("/* {description}\n{}", pieces.join(&format!("{name}_"))))
}

fn tables(buckets: &[Bucket], prefixes: &[Codeword]) -> String {
    let of_buckets = |field: fn(&Bucket) -> u64| buckets.iter().map(field).collect();
    let ones = prefixes.iter().map(Codeword::leading_ones).collect();
    let mut starts = vec![0];
    prefixes.iter().for_each(|prefix| starts.push(starts[starts.len() - 1] + prefix.rest_len()));
    let bits: Vec<bool> = prefixes.iter().flat_map(Codeword::rest).collect();
    let byte = |bits: &[bool]| {
        bits.iter().fold(0, |byte, &bit| byte << 1 | u64::from(bit)) << (8 - bits.len())
    };
    // C has no empty arrays, so a spare byte ends this one.
    let rests = bits.chunks(8).map(byte).chain([0]).collect();
    let mut order: Vec<u64> = (0..prefixes.len() as u64).collect();
    order.sort_by_key(|&place| &prefixes[place as usize]);
    let last_offset = |bucket: &Bucket| u64::try_from(bucket.size - 1).unwrap_or(u64::MAX);
    [
        table("first", "The least value of each bucket.", of_buckets(Bucket::first)),
        table("last", "Its greatest offset.", of_buckets(last_offset)),
        table(
            "width",
            "The bits of its short offsets. The others take one more.",
            of_buckets(|bucket| bucket.short_offsets().0.into()),
        ),
        table(
            "last_short",
            "Its greatest short offset.",
            of_buckets(|bucket| (bucket.short_offsets().1 - 1) as u64),
        ),
        table("ones", "The leading ones of its prefix.", ones),
        table("starts", "The bit of name_rests at which the rest of its prefix starts.", starts),
        table("rests", "Those bits, first bit highest.", rests),
        table("order", "The buckets in the order of their prefixes.", order),
    ]
    .concat()
}

/// An array of the narrowest type that holds its items.
fn table(name: &str, comment: &str, items: Vec<u64>) -> String {
    let all = items.iter().fold(0, |all, item| all | item);
    let bits = (u64::BITS - all.leading_zeros()).next_power_of_two().max(8);
    let mut text = format!("\n/* {comment} */\nstatic const uint{bits}_t name_{name}[] = {{");
    let mut column = LINE_WIDTH;
    for item in items {
        let cell = format!(" {item}u,");
        if column + cell.len() > LINE_WIDTH {
            text += "\n   ";
            column = 3;
        }
        column += cell.len();
        text += &cell;
    }
    text + "\n};\n"
}
