//! Files of floats, truth values and times.

use bytemuck::cast_slice;

use super::Folder;
use super::npy::saved;
use crate::walk;

fn prices() -> Vec<f64> {
    walk(5000).into_iter().map(|cents| f64::from(cents) / 100.0).collect()
}

#[test]
fn every_dtype_comes_back_and_gives_its_values() {
    let doubles = [1.5, -0.0, f64::NAN, 1e300];
    let big: Vec<u8> = doubles.iter().flat_map(|value| value.to_be_bytes()).collect();
    let times: &[u8] = cast_slice(&[0, 86_400, -1, i64::MIN]);
    let counts = "0\n86400\n-1\n-9223372036854775808\n";
    for (descr, name, data, text) in [
        ("<f8", "f64", cast_slice(&doubles), "1.5\n-0.0\nNaN\n1e300\n"),
        (">f8", "f64be", &big, "1.5\n-0.0\nNaN\n1e300\n"),
        ("<f4", "f32", cast_slice(&[0.1, 3.0, 1e-45, f32::INFINITY]), "0.1\n3.0\n1e-45\ninf\n"),
        ("<f2", "f16", cast_slice(&[0x3c00_u16, 0xc100, 0, 0xfc00]), "1.0\n-2.5\n0.0\n-inf\n"),
        ("|b1", "bool", &[1, 0, 0, 1], "1\n0\n0\n1\n"),
        ("<M8[s]", "datetime64[s]", times, counts),
        ("<M8", "datetime64", times, counts),
        ("<m8[15m]", "timedelta64[15m]", times, counts),
    ] {
        let file = saved(descr, "False", "(2, 2)", data);
        let folder = Folder::with(&[("a", &file)]);
        assert_eq!(folder.ok("intpress compress a && intpress decompress -c a.ipz"), file);
        // The header follows from the type and the shape.
        assert!(folder.read("a.ipz").len() < data.len() + 40, "{descr}");
        assert_eq!(folder.ok("intpress decompress --to npy a.ipz"), file);
        assert_eq!(folder.text("intpress decompress --to text a.ipz"), text);
        let middle = saved(descr, "False", "(2,)", &data[data.len() / 4..][..data.len() / 2]);
        assert_eq!(folder.ok("intpress decompress --range 1..3 a.ipz"), middle);
        assert_eq!(folder.ok(&format!("intpress decompress --to raw --type '{name}' a.ipz")), data);
        assert_eq!(folder.json("intpress inspect --json a.ipz")["type"], name);
        folder.run("intpress decompress --to raw --type i32 a.ipz").says(1, "not i32");
        folder.run("intpress compress --format-version 1 -c a").says(1, "has only integers");
    }
}

#[test]
fn raw_floats_are_known_by_flag_extension_or_trial() {
    let prices = prices();
    let expected = intpress::compress(&prices, &Default::default()).unwrap();
    let folder = Folder::with(&[("a", cast_slice(&prices)), ("a.f64", cast_slice(&prices))]);
    for arguments in ["--type f64 a", "a.f64", "a"] {
        assert!(folder.ok(&format!("intpress compress -c {arguments}")) == expected, "{arguments}");
    }
    let shown = folder.text("intpress compress -c a.f64 | intpress inspect");
    assert!(shown.contains("floats: count / 100"), "{shown}");

    // Release 1.0 took any raw file, as integers.
    let old = "intpress compress --format-version 1 -c a.f64";
    assert!(folder.ok(&format!("{old} | intpress decompress")) == folder.read("a"));
    assert_ne!(folder.json(&format!("{old} | intpress inspect --json"))["type"], "f64");
}

#[test]
fn raw_values_keep_the_shape_that_they_were_given() {
    let prices = prices();
    let folder = Folder::with(&[("a.f64", cast_slice(&prices))]);
    let original =
        folder.ok("intpress compress --shape 50,100 a.f64; intpress decompress -c a.f64.ipz");
    assert!(original == folder.read("a.f64"));
    let array = saved("<f8", "False", "(50, 100)", &original);
    assert!(folder.ok("intpress decompress --to npy a.f64.ipz") == array);
    assert_eq!(
        folder.json("intpress inspect --json a.f64.ipz")["shape"],
        serde_json::json!([50, 100])
    );
}

#[test]
fn floats_after_integers_are_an_array_unless_the_version_lacks_them() {
    let integers = saved("|u1", "False", "(1,)", &[7]);
    let file = [integers, saved("<f4", "False", "(1,)", &2.5_f32.to_le_bytes())].concat();
    let folder = Folder::with(&[("a", &file)]);
    for (version, values) in [(2, "7\n2.5\n"), (1, "7\n")] {
        let compress = format!("intpress compress -c --format-version {version} a");
        assert_eq!(folder.ok(&format!("{compress} | intpress decompress")), file);
        assert_eq!(folder.text(&format!("{compress} | intpress decompress --to text")), values);
    }
}

#[test]
fn integers_of_a_text_become_floats_only_exactly() {
    let folder = Folder::with(&[("a", b"1\n-2\n16777217\n")]);
    let doubles = folder.ok("intpress compress a && intpress decompress --to raw --type f64 a.ipz");
    assert_eq!(doubles, cast_slice::<f64, u8>(&[1.0, -2.0, 16_777_217.0]));
    folder.run("intpress decompress --to raw --type f32 a.ipz").says(1, "16777217, at position 2");
    folder.run("intpress compress --type f32 -c a").says(1, "--format raw");
}

#[test]
fn lines_of_decimals_are_not_taken_for_raw_floats() {
    let text = b"x\n1.5\n2.25\n-0.5\n";
    let folder = Folder::with(&[("a", text)]);
    folder.run("intpress compress --type f64 -c a").says(1, "this is text");
    let raw = "intpress compress --type f64 --format raw -c a | intpress decompress";
    assert_eq!(folder.ok(raw), text);
}
