//! `bits` on a link that stalls or is cut.

use std::io::{Read, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use super::Desk;

/// Sends each input in turn, and must get its answer while the pipe is still open.
fn converse(line: &str, turns: &[(&[u8], &[u8])]) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_intpress"));
    command.args(line.split(' ')).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (sender, bytes) = mpsc::channel();
    let output = std::io::BufReader::new(output);
    thread::spawn(move || output.bytes().try_for_each(|byte| sender.send(byte.unwrap())));
    for &(sent, answer) in turns {
        input.write_all(sent).unwrap();
        // The time only ends a test that would otherwise hang.
        let next = |_| bytes.recv_timeout(Duration::from_secs(60)).expect(line);
        assert_eq!(Vec::from_iter(answer.iter().map(next)), answer, "{line}");
    }
    drop(input);
    assert!(child.wait().unwrap().success(), "{line}");
}

#[test]
fn encode_passes_on_each_whole_byte_or_line() {
    converse("bits encode --code gamma --bare", &[(b"1 3\n1 1", &[0x98]), (b"\n1\n", &[0x92])]);
    converse("bits encode --code gamma --ascii", &[(b"1\n", b"100\n"), (b"2,", b"101\n")]);
    converse("bits encode --code code:-1 --rationals --bare", &[(b"1/3\n", &[0b1010_1100])]);
}

#[test]
fn decode_gives_each_value_once_its_word_is_whole() {
    let turns: [(&[u8], &[u8]); 2] = [(&[0b1000_1110], b"1\n0\n"), (&[0b0010_0000], b"8\n0\n")];
    converse("bits decode --code gamma --bare --count 4", &turns);
    converse("bits decode --code gamma", &[(&[4], b""), turns[0], turns[1]]);
    converse("bits decode --code gamma --ascii --signed", &[(b"100\n", b"-1\n"), (b"0\n", b"0\n")]);
    let third: (&[u8], &[u8]) = (&[0b1010_1100], b"1/3\n");
    converse("bits decode --code code:-1 --rationals --bare --count 2", &[third, third]);
}

#[test]
fn a_fault_comes_after_the_values_before_it() {
    let desk = Desk::new();
    let text = |count| (0..count).map(|n| format!("{}\n", n % 256)).collect::<Vec<_>>().concat();
    // Every word has 9 bits, and the count takes 3 bytes.
    let stream = desk.pipe("bits encode --code rice:8", text(20_000));
    for (bytes, whole) in [(0, 0), (1, 0), (10, 8), (12_000, 10_666)] {
        let output = desk.output("bits decode --code rice:8", &stream[..3 + bytes]);
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.stdout == text(whole).as_bytes() && output.status.code() == Some(1));
        assert!(
            said.contains(&format!("value {} of 20000: the stream is cut", whole + 1)),
            "{said}"
        );
    }
    let output = desk.output("bits encode --code gamma --bare", b"1 3 2 oops 1");
    assert_eq!((output.stdout, output.status.code()), (vec![0x98, 0xa0], Some(1)));
}
