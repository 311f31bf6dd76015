//! The headers of `design --emit c`, compiled and held to our own bits.

use std::env;
use std::fs::File;
use std::io::Cursor;
use std::process::Command;

use fastrand::Rng;
use intpress::Codebook;
use intpress::plain::Coder;
use intpress::plain::bitstream_io::{BigEndian, BitReader};

use super::Desk;
use crate::parse;

/// The driver's buffer holds two words of this many bits.
const LONGEST: u64 = 4000;

fn run(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Compiles `link.h`, and compares it with `codebook` on many values, and on bits that may be no word.
fn assert_header_is(desk: Desk, codebook: Codebook, case: &str) {
    let mut random = Rng::with_seed(13);
    let edges = codebook.buckets().take(400).flat_map(|bucket| {
        let last = (u128::from(bucket.first()) + bucket.size() - 1).min(u64::MAX.into()) as u64;
        [bucket.first(), random.u64(bucket.first()..=last), last, last.saturating_add(1)]
    });
    let mut values: Vec<u64> = edges.chain(0..300).chain([u64::MAX]).collect();
    let length = |value| codebook.codeword(value).map_or(0, |word| word.len());
    values.retain(|&value| !(LONGEST..=1 << 24).contains(&length(value)));
    let junk: Vec<[u8; 24]> = (0..400)
        .map(|ones| std::array::from_fn(|at| if at < ones % 10 { 255 } else { random.u8(..) }))
        .collect();

    let coder = Coder::from(codebook.clone());
    let word = |&value: &u64| coder.codeword(value).map_or("-".into(), |word| word.to_string());
    let first_value = |bytes: &[u8; 24]| {
        let mut reader = BitReader::endian(Cursor::new(bytes), BigEndian);
        let value = coder.read(&mut reader);
        value.map_or("-".into(), |value| format!("{value} {}", reader.position_in_bits().unwrap()))
    };
    let digits = |bytes: &[u8; 24]| bytes.map(|byte| format!("{byte:08b}")).concat();
    let desk = desk
        .with("driver.c", include_str!("firmware.c"))
        .with("values", Vec::from_iter(values.iter().map(u64::to_string)).join("\n"))
        .with("junk", Vec::from_iter(junk.iter().map(digits)).join("\n"));

    let mut compiler = Command::new(env::var_os("CC").unwrap_or("cc".into()));
    compiler.args(["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Werror"]);
    run(compiler.args(["driver.c", "-o", "driver"]).current_dir(&desk.0));
    let drive = |input: &str, arguments: &[&str]| {
        let [driver, input] = ["driver", input].map(|name| desk.0.path().join(name));
        run(Command::new(driver).args(arguments).stdin(File::open(input).unwrap()))
    };
    assert!(drive("values", &["encode"]).lines().eq(values.iter().map(word)), "{case}");
    assert!(drive("junk", &[]).lines().eq(junk.iter().map(first_value)), "{case}");
}

#[test]
fn the_header_of_a_design_writes_and_reads_our_bits() {
    for flags in [
        "--weights 5",
        "--weights 8,1,9,6,2 --alphabetic",
        "--dist geometric:0.9 --penalty exp:2",
        "--dist poisson:60",
        "--dist gauss-kuzmin",
        "delays.npy --drain-rate 7",
        "delays.npy --penalty exp:0.4",
        "delays.npy --open-ended",
        "--weights 8,1,9 --alphabetic --open-ended",
    ] {
        let desk = Desk::new().with_sample("delays.npy");
        let codebook = parse(&desk.text(&format!("design {flags} -o -"), ""));
        desk.pipe(&format!("design {flags} --emit c --name link -o link.h"), "");
        assert_header_is(desk, codebook, flags);
    }
}

#[test]
fn so_does_that_of_a_named_or_a_saved_code() {
    let gaps = "intpress codebook 1\n3 5 00\n90 1 0110\n99 36893488147419103231 1\nend\n";
    for spec in ["unary", "golomb:12297829382473034410", "yokoo", "omega", "@*?.code"] {
        let desk = Desk::new().with("*?.code", gaps);
        let header = desk.text(&format!("design --code {spec} --emit c --name link"), "");
        let codebook = spec.parse::<intpress::Code>().map_or_else(|_| parse(gaps), Codebook::from);
        assert_header_is(desk.with("link.h", header), codebook, spec);
    }
}
