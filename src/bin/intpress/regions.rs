//! The regions of a binary file, as `intpress inspect` shows them.

use std::io::{self, Write};

use intpress::files::{RegionSummary, Summary};
use serde_json::{Value, json};

pub fn to_json(summary: &Summary) -> Value {
    let region = |region: &RegionSummary| {
        let fields = region.fields.iter().map(|field| {
            json!({"name": field.name, "type": field.spec, "offset": field.offset, "bytes": field.bytes})
        });
        json!({
            "offset": region.offset,
            "length": region.length,
            "kind": region.kind(),
            "shape": region.shape(),
            "bytes": region.bytes,
            "fields": Value::from_iter(fields),
        })
    };
    summary.regions.iter().map(region).collect()
}

pub fn print(summary: &Summary, out: &mut impl Write) -> io::Result<()> {
    if !summary.regions.is_empty() {
        writeln!(out, "\n      offset       length       bytes   share  region")?;
    }
    let size =
        |bytes: u64| format!("{bytes:11} {:6.1}%", 100.0 * bytes as f64 / summary.bytes as f64);
    for region in &summary.regions {
        let mut what = region.kind().to_owned();
        if let [values] = &region.fields[..] {
            what += &format!(" of {}", values.spec);
        }
        if let Some(shape) = region.shape() {
            what += &format!(" {shape:?}");
        }
        writeln!(out, "{:12} {:12} {}  {what}", region.offset, region.length, size(region.bytes))?;
        let is_listed =
            region.fields.len() > 1 || region.fields.iter().any(|own| own.name.is_some());
        for (field, number) in region.fields.iter().zip(1..).filter(|_| is_listed) {
            let name = field.name.as_deref().unwrap_or_default().replace(char::is_control, " ");
            let (offset, size) = (format!("+{}", field.offset), size(field.bytes));
            let row =
                format!("{offset:>12} {:12} {size}    {number:<3} {:10} {name}", "", field.spec);
            writeln!(out, "{}", row.trim_end())?;
        }
    }
    Ok(())
}
