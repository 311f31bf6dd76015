//! `.npy` files of every version, shape, order and byte order.

use intpress::files::Array;
use intpress::{IntegerType, Options};

use super::{Folder, lines, raw};
use crate::{pack, walk};

/// A file whose dictionary is padded so that the data begins at byte `start`.
fn npy(version: u8, dictionary: &str, start: usize, data: &[u8]) -> Vec<u8> {
    let width = if version == 1 { 2 } else { 4 };
    let length = start - 8 - width;
    let text = format!("{dictionary}{}\n", " ".repeat(length - 1 - dictionary.len()));
    [b"\x93NUMPY", &[version, 0][..], &length.to_le_bytes()[..width], text.as_bytes(), data]
        .concat()
}

/// A file as `numpy.save` writes it.
pub fn saved(descr: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    npy(
        1,
        &format!("{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': {shape}, }}"),
        128,
        data,
    )
}

#[test]
fn every_spelling_comes_back_and_gives_the_same_values() {
    let values = walk(6);
    let (little, big) =
        (raw(&values), raw(&Vec::from_iter(values.iter().map(|value| value.swap_bytes()))));
    let plain = "{'descr': '<u4', 'fortran_order': False, 'shape': (6,)}";
    for file in [
        saved("<u4", "False", "(6,)", &little),
        saved(">u4", "True", "(2, 3)", &big),
        saved("<i4", "False", "(1, 2, 3)", &little),
        npy(1, plain, 80, &little),
        npy(1, plain, 71, &little),
        npy(2, plain, 100_000, &little),
        npy(3, plain, 128, &little),
        npy(1, "{\"shape\":(3L,2L),\"fortran_order\":False,u'descr':'=u4'}", 128, &little),
        saved("<u4", "False", "(6,)", &[&little[..], b"and a second array"].concat()),
    ] {
        let folder = Folder::with(&[("a", &file)]);
        assert_eq!(folder.ok("intpress compress a && intpress decompress -c a.ipz"), file);
        assert_eq!(folder.ok("cat a | intpress compress"), folder.read("a.ipz"));
        assert_eq!(folder.text("intpress decompress --to text a.ipz"), lines(&values));
    }
}

#[test]
fn a_dtype_may_be_spelt_as_numpy_reads_it() {
    for (descrs, element) in [
        (&["b", "|b", "int8", "byte", ">i1"][..], "i8"),
        (&["B", ">B", "uint8", "ubyte"], "u8"),
        (&["h", "int16", "short"], "i16"),
        (&[">H", ">u2"], "u16be"),
        (&["i", "=i", "i4", "int32", "intc"], "i32"),
        (&["<I", "uint32", "uintc"], "u32"),
        (&["<q", "int64", "longlong", "l", "long", "p", "n", "int", "int_", "intp"], "i64"),
        (&["Q", "uint64", "ulonglong", "L", "ulong", "P", "uint", "uintp"], "u64"),
    ] {
        for descr in descrs {
            let file = saved(descr, "False", "(1,)", &[1; 8]);
            let folder = Folder::with(&[("a", &file)]);
            assert_eq!(folder.ok("intpress compress a && intpress decompress -c a.ipz"), file);
            assert_eq!(folder.json("intpress inspect --json a.ipz")["type"], element, "{descr}");
        }
    }
}

#[test]
fn arrays_saved_one_after_another_are_all_values() {
    let values = walk(100_000);
    let arrays = values.chunks(10_000).map(|part| saved("<u4", "False", "(100, 100)", &raw(part)));
    let file = Vec::from_iter(arrays.flatten());
    let folder = Folder::with(&[("a", &file)]);
    folder.run("intpress compress a").says(0, "there are 10 arrays");
    assert!(folder.ok("intpress decompress -c a.ipz") == file);
    assert!(folder.ok("cat a | intpress compress") == folder.read("a.ipz"));

    let packed = folder.read("a.ipz");
    assert!(packed.len() < pack(&values).len() + 1000);
    assert!(intpress::decompress::<u32>(&packed).unwrap() == values);
    assert_eq!(
        Array::of(&packed, intpress::Limit::NONE).unwrap(),
        Array::new(IntegerType::U32.into(), &[100_000])
    );
    assert!(folder.text("intpress analyze a").contains("100000 values"));
}

#[test]
fn a_further_array_may_be_of_another_type_or_cut() {
    let first = saved("<u4", "False", "(2,)", &raw(&[1, 2]));
    for (further, values, note) in [
        (saved("|i1", "False", "(1,)", &[255]), "1\n2\n-1\n", "2 arrays"),
        (saved("<u2", "False", "(9,)", &[3, 0, 4]), "1\n2\n3\n", "ends after 1 of its 9 values"),
        (first[..50].to_vec(), "1\n2\n", "50 bytes are left over"),
    ] {
        let file = [&first[..], &further].concat();
        let folder = Folder::with(&[("a", &file)]);
        folder.run("intpress compress a").says(0, note);
        assert_eq!(folder.ok("intpress decompress -c a.ipz"), file);
        assert_eq!(folder.text("intpress decompress --to text a.ipz"), values);
    }
}

#[test]
fn other_bytes_after_an_array_are_compressed_but_are_not_values() {
    let first = saved("<u4", "False", "(1, 2)", &raw(&[1, 2]));
    let complex = saved("<c8", "False", "(100000,)", &1.5_f32.to_le_bytes().repeat(200_000));
    for (trailer, is_array) in
        [(vec![0; 1 << 20], false), (b"a remark\n".repeat(50_000), false), (complex, true)]
    {
        let file = [&first[..], &trailer].concat();
        let folder = Folder::with(&[("a", &file)]);
        assert!(folder.ok("intpress compress a && intpress decompress -c a.ipz") == file);
        let packed = folder.read("a.ipz");
        assert!(packed.len() < file.len() / 20, "{}", packed.len());
        assert_eq!(intpress::decompress::<u32>(&packed).unwrap(), [1, 2]);
        assert_eq!(folder.ok("intpress decompress --to npy a.ipz"), first);
        assert_eq!(Array::of(&packed, intpress::Limit::NONE).is_err(), is_array);

        let report = folder.json("intpress inspect --json a.ipz");
        assert_eq!([&report["format"], &report["type"]], ["npy", "u32"]);
        assert_eq!(report["shape"], serde_json::json!([1, 2]));
    }
}

#[test]
fn a_note_names_the_first_array_that_gives_no_values() {
    let integers = saved("<u4", "False", "(2,)", &raw(&[1, 2]));
    let text = saved("|S4", "False", "(1,)", b"text");
    let folder = Folder::with(&[("a", &[&integers[..], &text, &integers].concat())]);
    folder.run("intpress compress a").says(0, "array 2 cannot be read as numbers");
    assert_eq!(folder.ok("intpress decompress -c a.ipz"), folder.read("a"));
    assert!(Array::of(&folder.read("a.ipz"), intpress::Limit::NONE).is_err());
}

#[test]
fn a_shape_may_hold_one_value_or_none() {
    for (shape, data, count) in [("()", &[7][..], 1), ("(0,)", &[], 0), ("(3, 0)", &[], 0)] {
        let file = saved("|u1", "False", shape, data);
        let folder = Folder::with(&[("a", &file)]);
        assert_eq!(folder.ok("intpress compress a && intpress decompress -c a.ipz"), file);
        assert_eq!(folder.ok("intpress decompress --to npy a.ipz"), file);
        assert_eq!(folder.json("intpress inspect --json a.ipz")["values"], count);
    }
}

#[test]
fn the_header_that_numpy_writes_costs_a_few_bytes() {
    let values = walk(1000);
    let folder = Folder::with(&[("a", &saved("<u4", "False", "(1000,)", &raw(&values)))]);
    assert_eq!(folder.ok("intpress compress -c a").len(), pack(&values).len() + 4);
}

#[test]
fn an_array_in_memory_gives_the_frame_of_its_file() {
    let data = raw(&walk(300_000));
    let folder = Folder::with(&[("a", &saved(">i2", "True", "(500, 1200)", &data))]);
    let mut array = Array::new("i16be".parse().unwrap(), &[500, 1200]);
    array.fortran_order = true;
    let packed = array.compress(&data, &Options::default()).unwrap();
    assert!(folder.ok("intpress compress -c a") == packed);

    assert_eq!(Array::of(&packed, intpress::Limit::NONE).unwrap(), array);
    let mut back = vec![0_i16; 600_000];
    array.decompress_into(&packed, bytemuck::cast_slice_mut(&mut back)).unwrap();
    assert!(bytemuck::cast_slice::<_, u8>(&back) == data);
    assert_eq!(
        Array::of(&pack(&[1_u8, 2]), intpress::Limit::NONE).unwrap(),
        Array::new(IntegerType::U8.into(), &[2])
    );
    assert!(array.compress(&data[2..], &Options::default()).is_err());
}

#[test]
fn the_shape_supplies_the_row_length() {
    let mut rng = fastrand::Rng::with_seed(2);
    let image = raw(&Vec::from_iter((0..997).map(|_| rng.u32(..))).repeat(40));
    let folder = Folder::with(&[
        ("c", &saved("<u4", "False", "(40, 997)", &image)),
        ("fortran", &saved("<u4", "True", "(997, 40)", &image)),
        ("raw.u32", &image),
    ]);
    for arguments in ["c", "fortran", "--row-length 997 raw.u32"] {
        assert!(
            folder.ok(&format!("intpress compress -c {arguments}")).len() < image.len() / 6,
            "{arguments}"
        );
    }
}

#[test]
fn what_is_not_an_array_of_numbers_is_refused_by_name() {
    let good = saved("<u4", "False", "(2,)", &[0; 8]);
    let records = "{'descr': [('a', '<i4'), ('b', '|O')], 'fortran_order': False, 'shape': (1,)}";
    for (file, words) in [
        (saved("<f16", "False", "(1,)", &[0; 16]), "float128 ('<f16')"),
        (saved("<g", "False", "(1,)", &[0; 16]), "a long double ('<g')"),
        (saved("<c8", "False", "(1,)", &[0; 8]), "complex64 ('<c8')"),
        (saved("<i3", "False", "(1,)", &[0; 3]), "an odd size"),
        (saved("ubiquitous", "False", "(1,)", &[0; 8]), "unknown"),
        (saved("<M8[eon]", "False", "(1,)", &[0; 8]), "an unknown unit"),
        (npy(1, records, 128, &[0; 8]), "'|O'"),
        (saved("<u4", "False", "(-1,)", &[]), "'shape'"),
        (saved("<u4", "False", "(4294967296, 4294967296)", &[]), "2^64"),
        (saved("<u8", "False", "(1000000000000000000,)", &[0; 8]), "but only 1 follow"),
        (npy(1, "{'descr': '<u4'}", 64, &[]), "no 'fortran_order'"),
        (
            npy(1, &format!("{{'descr': {}", "(".repeat(50_000)), 60_000, &[]),
            "not a Python dictionary",
        ),
        (npy(9, "{}", 64, &[]), "version 9.0"),
        (b"\x93NUMPY\x02\x00\xff\xff\xff\xff".to_vec(), "past the limit"),
        (good[..50].to_vec(), "ends at byte 50"),
        (good[..good.len() - 1].to_vec(), "promises 2 values"),
    ] {
        let folder = Folder::with(&[("a", &file)]);
        folder.run("intpress compress a").says(1, words).says(1, "--format raw");
        assert_eq!(folder.names(), ["a"]);
        assert_eq!(folder.ok("intpress compress --format raw -c a | intpress decompress"), file);
    }
}

#[test]
fn flags_that_contradict_the_file_are_refused() {
    let folder = Folder::with(&[("a", &saved("<u4", "False", "(2,)", &[0; 8])), ("b", &[0; 20])]);
    folder.run("intpress compress --type i8 a").says(1, "says u32, but --type says i8");
    folder.run("intpress compress --column 1 a").says(1, "--column is for text");
    folder.run("intpress compress --format npy b").says(1, "not an .npy file");
}

#[test]
fn values_are_written_as_numpy_would() {
    let values = walk(6);
    let shaped = saved("<u4", "True", "(2, 3)", &raw(&values));
    let folder = Folder::with(&[("flat.ipz", &pack(&values)), ("shaped", &shaped)]);
    let flat = saved("<u4", "False", "(6,)", &raw(&values));
    assert_eq!(folder.ok("intpress decompress --to npy flat.ipz"), flat);
    assert_eq!(folder.ok("intpress compress -c shaped | intpress decompress --to npy"), shaped);

    let part = saved("<u4", "False", "(2,)", &raw(&values[1..3]));
    assert_eq!(folder.ok("intpress compress -c shaped | intpress decompress --range 1..3"), part);
    assert_eq!(folder.ok("intpress decompress --to npy --range 1..3 flat.ipz"), part);
    let none = saved("<u4", "False", "(0,)", &[]);
    assert_eq!(folder.ok("intpress decompress --to npy --range 6.. flat.ipz"), none);
}
