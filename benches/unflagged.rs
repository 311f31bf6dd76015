//! A word at a call, from a program that is built with no CPU flags. `Writer::write` and
//! `Reader::read` are inlined, so they get the flags of their caller.
//!
//! Run it as `scripts/bench unflagged`.

#[allow(unused_imports, unused_macros)]
mod common;
mod words;

criterion::criterion_group!(benches, words::all);
criterion::criterion_main!(benches);
