//! `format/container.md`: the preamble, which restores the header of an `.npy` file.

use super::Seen;
use super::container::Element;
use super::fields::Bytes;

pub fn header(preamble: &[u8], of: &Element, seen: &mut Seen) -> Vec<u8> {
    let mut input = Bytes(preamble);
    let form = input.byte();
    seen.note(format!("preamble {form}"));
    let fortran = match form {
        0 => return input.0.to_vec(),
        1 => false,
        2 => true,
        _ => panic!("a preamble has the form {form}"),
    };
    let mut axes = Vec::new();
    while !input.is_empty() {
        axes.push(input.varint().to_string());
    }
    assert!(axes.len() <= 64, "an array has {} axes", axes.len());
    seen.note(format!("axes {}", axes.len()));

    let order = match (of.bits.bytes, of.big_endian) {
        (1, _) => '|',
        (_, false) => '<',
        (_, true) => '>',
    };
    let d = format!("{order}{}{}{}", of.kind, of.bits.bytes, of.unit);
    let f = if fortran { "True" } else { "False" };
    let s = axes.join(", ") + if axes.len() == 1 { "," } else { "" };
    let mut rest = format!("{{'descr': '{d}', 'fortran_order': {f}, 'shape': ({s}), }}");
    if let Some(slowest) = if fortran { axes.last() } else { axes.first() } {
        rest += &" ".repeat(21 - slowest.len());
    }
    rest += &" ".repeat(64 - (10 + rest.len() + 1) % 64);
    rest += "\n";
    [&b"\x93NUMPY\x01\x00"[..], &(rest.len() as u16).to_le_bytes(), rest.as_bytes()].concat()
}
