//! The `.npy` reader, on any bytes after the magic: a file is refused, or comes back byte for byte.

use intpress::Error;
use intpress::files::{Array, Input, InputOptions, OutputFormat, OutputOptions};

const MAGIC: &[u8] = b"\x93NUMPY";

pub fn check(data: &[u8]) {
    let file = [MAGIC, data.strip_prefix(MAGIC).unwrap_or(data)].concat();
    let packed = match crate::pack(Input::from_bytes(&file), &InputOptions::default()) {
        Ok(packed) => packed,
        Err(Error::Input(_) | Error::NeedsOption(_)) => return,
        Err(error) => panic!("{error}"),
    };
    assert!(crate::unpack(&packed, &OutputOptions::default(), file.len()).unwrap() == file);
    assert!(
        crate::pack(Input::from_reader(&file[..]), &InputOptions::default()).unwrap() == packed
    );

    let has_another = file[1..].windows(MAGIC.len()).any(|bytes| bytes == MAGIC);
    let array = match Array::of(&packed, intpress::Limit::NONE) {
        // A later array was kept as bytes, and a reader of the values would miss it.
        Err(Error::Input(_)) if has_another => return,
        array => array.unwrap(),
    };
    let mut raw = OutputOptions::default();
    raw.format = Some(OutputFormat::Raw);
    let length = match crate::unpack(&packed, &raw, file.len()) {
        Err(Error::WrongType { .. }) if has_another => return,
        values => values.unwrap().len(),
    };
    assert_eq!(array.count(), Some((length / array.element.size()) as u64));
}

pub fn seeds() -> Vec<Vec<u8>> {
    let canonical = "{'descr': '<i2', 'fortran_order': False, 'shape': (3, 4), }";
    let headers = [
        (1, &format!("{canonical:117}")[..]),
        (2, "{'shape': (), 'fortran_order': True, 'descr': '>u8'}"),
        (3, r#"{"descr": "|u1", "fortran_order": False, "shape": (24L,)}"#),
        (1, "{'descr': '<u4', 'fortran_order': True, 'shape': (0, 9), }"),
        (1, "{'descr': [('a', '<f8')], 'fortran_order': False, 'shape': (3,), }"),
    ];
    let file = |(version, header): (u8, &str)| {
        let length = (header.len() as u32 + 1).to_le_bytes();
        let length = &length[..if version == 1 { 2 } else { 4 }];
        [MAGIC, &[version, 0], length, header.as_bytes(), b"\n", &Vec::from_iter(0..24)].concat()
    };
    let mut files = Vec::from(headers.map(file));
    // An empty array, and then one of another type.
    files.push([&files[3][..files[3].len() - 24], &files[0]].concat());
    files
}
