//! Holds the README and the manual to the code. Their Rust examples are doctests of `src/lib.rs`.

#[cfg(all(target_os = "linux", feature = "cli"))]
mod commands;
mod layers;
mod page;

use std::path::Path;

use page::{Page, ROOT};

#[test]
fn every_page_with_rust_is_a_doctest() {
    let library = include_str!("../../src/lib.rs");
    for page in Page::all() {
        let has_rust = page.blocks().any(|block| block.language == "rust");
        let included = format!("include_str!(\"../{}\")", page.name);
        assert!(!has_rust || library.contains(&included), "add {included} to src/lib.rs");
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for page in Page::all() {
        for link in page.links().filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let name = match file {
                "" => page.name.clone(),
                _ => Path::new(&page.name).with_file_name(file).display().to_string(),
            };
            let has_heading = || Page::read(&name).anchors().any(|heading| heading == anchor);
            if !(Path::new(ROOT).join(&name).exists() && (anchor.is_empty() || has_heading())) {
                broken.push(format!("{}: {link}", page.name));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}

#[test]
fn the_worked_example_of_a_chunk_has_the_bits_of_its_frame_and_its_values() {
    let page = Page::read("docs/format/chunk.md");
    let example = page.text.split_once("\n## Example\n").unwrap().1;
    let hex = example.lines().find(|line| line.starts_with(" c1 ")).unwrap().split_whitespace();
    let frame = Vec::from_iter(hex.map(|byte| u8::from_str_radix(byte, 16).unwrap()));

    let fields = example.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next());
    let bits = String::from_iter(fields).replace(' ', "");
    let body = &frame[frame.len() - usize::from(frame[6])..];
    assert_eq!(
        bits,
        String::from_iter(body.iter().map(|byte| format!("{:08b}", byte.reverse_bits())))
    );

    let values = intpress::decompress::<u8>(&frame).unwrap();
    let values = Vec::from_iter(values.iter().map(u8::to_string)).join(", ");
    assert!(example.contains(&format!("`u8` values {values} are")));
}
