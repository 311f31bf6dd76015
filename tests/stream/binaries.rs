//! Seeded binary files whose layouts are known. The golden tests and the fuzz targets share them.

use fastrand::Rng;

/// The fields of [`records`], and their size.
pub const RECORD: &str = "time:i64,id:u8,x:i24be,volts:f32,name:bytes3";
pub const RECORD_SIZE: usize = 19;

pub const HEADER: &[u8] = b"LOGGER version 2 of some maker, with a remark that follows\n";

pub fn walk(count: usize, step: i64) -> Vec<i64> {
    let mut rng = Rng::with_seed(count as u64 + step as u64);
    let next = |value: &i64| Some(value + rng.i64(-step..=step));
    std::iter::successors(Some(0), next).take(count).collect()
}

pub fn samples(count: usize) -> Vec<u8> {
    walk(count, 30).into_iter().flat_map(|value| (value as i16).to_be_bytes()).collect()
}

pub fn floats(count: usize) -> Vec<u8> {
    walk(count, 9)
        .into_iter()
        .flat_map(|value| (value as f64 / 100.0 + 70.0).to_le_bytes())
        .collect()
}

pub fn records(count: usize) -> Vec<u8> {
    let (jitter, x, volts) = (walk(count, 3), walk(count, 900), walk(count, 50));
    let record = |row: usize| {
        let time = (1_700_000_000_000 + 1000 * row as i64 + jitter[row]).to_le_bytes();
        let volts = (volts[row] as f32 * 0.001_37 + 230.0).to_le_bytes();
        [&time[..], &[row as u8 % 4], &x[row].to_be_bytes()[5..], &volts, b"ab\0"].concat()
    };
    (0..count).flat_map(record).collect()
}

pub fn table(rows: usize) -> Vec<u8> {
    let row = |(row, value): (usize, i64)| format!("{row},{},north\n", value as f64 / 10.0);
    walk(rows, 20).into_iter().enumerate().map(row).collect::<String>().into()
}

pub fn npy(descr: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let text = format!("{{'descr': {descr}, 'fortran_order': False, 'shape': {shape}, }}");
    [b"\x93NUMPY\x01\x00\xf6\x00", format!("{text:245}\n").as_bytes(), data].concat()
}

/// An archive with as much of its headers as says where the members lie.
pub fn tar(members: &[&[u8]]) -> Vec<u8> {
    let mut archive = Vec::new();
    for (number, member) in members.iter().enumerate() {
        let header =
            format!("{number:\0<124}{:011o}\0{:\0<121}ustar\x0000{:\0<247}", member.len(), "", "");
        archive.extend([header.as_bytes(), member].concat());
        archive.resize(archive.len().next_multiple_of(512), 0);
    }
    [archive, vec![0; 1024]].concat()
}

/// The same for a zip archive whose members are stored.
pub fn zip(members: &[&[u8]]) -> Vec<u8> {
    let entry = |member: &&[u8]| {
        let size = (member.len() as u32).to_le_bytes();
        [&b"PK\x03\x04"[..], &[0; 14], &size, &size, b"\x05\0\0\0a.npy", member].concat()
    };
    members.iter().flat_map(entry).chain(*b"PK\x05\x06").collect()
}

/// Files of each kind, with about so many values in each part.
pub fn all(count: usize) -> Vec<Vec<u8>> {
    let (samples, records, floats) = (samples(count), records(count), floats(count));
    let structured = npy("[('a', '>i2'), ('b', '|S2')]", &format!("({},)", count / 2), &samples);
    vec![
        [HEADER, &samples].concat(),
        [HEADER, &records, &floats, b"end"].concat(),
        tar(&[&table(count), &records, b"short", &structured]),
        zip(&[&npy("'<f8'", &format!("({count},)"), &floats), &samples]),
        structured,
        records,
    ]
}
