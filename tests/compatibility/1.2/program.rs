//! A Rust program written against release 1.2.

use intpress::files::{
    self, ChunkSummary, ColumnSummary, FieldSummary, FrameSummary, Input, InputFormat,
    InputOptions, RecordType, RegionSummary, Summary,
};
use intpress::{Error, Model, Number, Options, SpecError, plain};

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn options() -> Outcome {
    let values = Vec::from_iter(0..3000_u32);
    let mut named = Options::default();
    for (name, value) in [("verify", "true"), ("format_version", "2"), ("transform", "delta")] {
        named.set(name, value)?;
    }
    let _: SpecError = named.set("verify", "perhaps").unwrap_err();
    let built = Options::default()
        .with_verify(true)
        .with_format_version(2)
        .with_transform("delta".parse()?);
    let packed = intpress::compress(&values, &named)?;
    assert_eq!(packed, intpress::compress(&values, &built)?);

    let summary: Summary = files::inspect(&mut Input::from_bytes(&packed))?;
    assert_eq!((summary.values, summary.bytes, &summary.shape), (3000, packed.len() as u64, &None));
    let FrameSummary { format, element, .. } = summary.frames[0];
    assert_eq!((format, element), (InputFormat::Raw, Some("u32".parse()?)));
    let ChunkSummary { offset, values, bytes, transform, codes, .. } = &summary.chunks[0];
    assert!(*offset as usize + bytes <= packed.len() && !codes.is_empty());
    assert_eq!((*values, transform.as_str()), (3000, "delta"));
    Ok(())
}

fn columns() -> Outcome {
    let rows = String::from_iter((0..500).map(|n| format!("{n},{}\n", n * n % 89)));
    let (table, mut packed) = (format!("id,count\n{rows}"), Vec::new());
    let input = &mut Input::from_bytes(table.as_bytes());
    files::compress(input, &InputOptions::default(), &Options::default(), &mut packed)?;
    let column: &ColumnSummary = &files::inspect(&mut Input::from_bytes(&packed))?.columns[1];
    assert_eq!((column.name.as_deref(), column.kind()), (Some("count"), "integer"));
    assert!(column.bytes < packed.len() as u64);
    Ok(())
}

fn records() -> Outcome {
    let record: RecordType = "time:u32,id:u8".parse()?;
    assert_eq!(record.size(), 5);
    let rows = (0..1000_u32).flat_map(|n| (7 * n).to_le_bytes().into_iter().chain([n as u8 % 3]));
    let (file, mut packed) = (Vec::from_iter(b"HEAD".iter().copied().chain(rows)), Vec::new());
    let mut reading = InputOptions::default();
    (reading.record, reading.skip) = (Some(record), Some(4));
    files::compress(&mut Input::from_bytes(&file), &reading, &Options::default(), &mut packed)?;

    let region: &RegionSummary = &files::inspect(&mut Input::from_bytes(&packed))?.regions[1];
    assert_eq!((region.kind(), region.offset, region.length), ("records", 4, 5000));
    assert_eq!(region.shape(), Some(vec![1000]));
    let FieldSummary { name, spec, offset, bytes, .. } = &region.fields[1];
    assert_eq!((name.as_deref(), spec.as_str(), *offset), (Some("id"), "u8", 4));
    assert!(*bytes <= region.bytes);
    Ok(())
}

fn words() -> Outcome {
    let coder: plain::Coder = "golomb:14".parse()?;
    let mut writer = plain::Writer::new();
    writer.write(&coder, 5)?;
    let mark: u64 = writer.position();
    writer.write_bits(3, 0b101)?;
    writer.write_signed(&coder, -1)?;
    let bytes: Vec<u8> = writer.finish();
    assert_eq!(bytes, [0b0011_1101, 0b0001_0000]);

    let mut reader = plain::Reader::new(&bytes);
    assert_eq!((reader.read(&coder)?, reader.position()), (5, mark));
    assert_eq!((reader.read_bits(3)?, reader.read_signed(&coder)?), (0b101, -1));
    reader.set_position(0)?;
    assert_eq!(reader.read(&coder)?, 5);
    Ok(())
}

fn blocks<T: Number + Default>(values: &[T]) -> Outcome {
    fn shared(_: impl Clone + Send + Sync) {}

    let model = Model::train(values.chunks(128), &Options::default())?;
    let (block, mut bytes, mut room) = (&values[128..256], Vec::new(), [0; 1025]);
    model.encode(block, &mut bytes)?;
    let size: usize = model.encode_into(block, &mut room)?;
    assert_eq!(room[..size], bytes);

    let (same, mut back) = (Model::<T>::from_bytes(&model.to_bytes())?, [T::default(); 128]);
    assert_eq!((same.decode(&room, &mut back)?, &back[..]), (size, block));
    assert!(matches!(same.decode(&[], &mut back), Err(Error::ShortBlock { count: 128, .. })));
    shared(model);
    Ok(())
}

fn main() -> Outcome {
    options()?;
    columns()?;
    records()?;
    words()?;
    blocks(&Vec::from_iter((0..2000_u32).map(|n| 7 * n + n * n % 5)))?;
    blocks(&Vec::from_iter((0..2000).map(|n| f64::from(n * n % 89) / 100.0)))
}
