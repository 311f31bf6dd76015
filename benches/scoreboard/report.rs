//! Prints the scores as Markdown tables.

use crate::Row;
use crate::measure::Score;

/// A codec over all the files that it takes. Ratios are to pco on the same files.
pub struct Summary {
    pub codec: &'static str,
    pub files: usize,
    pub bits: f64,
    pub size: f64,
    pub worst_size: f64,
    pub extra_bytes: f64,
    /// Millions of values a second, and the ratio.
    pub encode: [f64; 2],
    pub decode: [f64; 2],
    pub worst_encode: f64,
    pub worst_decode: f64,
}

fn bits(row: &Row, score: &Score) -> f64 {
    8.0 * score.bytes as f64 / row.count as f64
}

fn rate(row: &Row, seconds: f64) -> f64 {
    row.count as f64 / seconds / 1e6
}

impl Row {
    fn of(&self, codec: &str) -> Option<&Score> {
        self.scores.iter().find(|score| score.codec == codec)
    }
}

pub fn summarise(rows: &[Row]) -> Vec<Summary> {
    let fullest = rows.iter().map(|row| &row.scores).max_by_key(|scores| scores.len());
    let summaries = fullest.into_iter().flatten().map(|&Score { codec, .. }| {
        let own: Vec<_> =
            rows.iter().filter_map(|row| Some((row, row.of(codec)?, &row.scores[0]))).collect();
        type Figure = fn(&Row, &Score, &Score) -> f64;
        let each =
            |figure: Figure| own.iter().map(move |(row, score, pco)| figure(row, score, pco));
        let mean = |figure| (each(figure).map(f64::ln).sum::<f64>() / own.len() as f64).exp();
        let size: Figure = |_, score, pco| score.bytes as f64 / pco.bytes as f64;
        let encode: Figure = |_, score, pco| pco.encode / score.encode;
        let decode: Figure = |_, score, pco| pco.decode / score.decode;
        Summary {
            codec,
            files: own.len(),
            bits: mean(|row, score, _| bits(row, score)),
            size: mean(size),
            worst_size: each(size).fold(0.0, f64::max),
            extra_bytes: each(|_, score, pco| score.bytes as f64 - pco.bytes as f64).sum::<f64>()
                / own.len() as f64,
            encode: [mean(|row, score, _| rate(row, score.encode)), mean(encode)],
            decode: [mean(|row, score, _| rate(row, score.decode)), mean(decode)],
            worst_encode: each(encode).fold(f64::MAX, f64::min),
            worst_decode: each(decode).fold(f64::MAX, f64::min),
        }
    });
    summaries.collect()
}

pub fn print(rows: &[Row], summaries: &[Summary], tier: &str) {
    let flags = if cfg!(target_feature = "avx2") { "with" } else { "WITHOUT" };
    println!("Tier {tier}; pco built {flags} AVX2.\n");
    println!("Bits a value, then millions of values a second to encode and to decode:\n");
    let mut lines = vec![
        ["file"].into_iter().chain(summaries.iter().map(|s| s.codec)).map(String::from).collect(),
    ];
    let cell =
        |bits: f64, encode: f64, decode: f64| format!("{bits:.3} / {encode:.0} / {decode:.0}");
    for row in rows {
        let cells = summaries.iter().map(|summary| match row.of(summary.codec) {
            Some(score) => cell(bits(row, score), rate(row, score.encode), rate(row, score.decode)),
            None => String::new(),
        });
        lines.push([row.name.clone()].into_iter().chain(cells).collect());
    }
    let means = summaries.iter().map(|s| cell(s.bits, s.encode[0], s.decode[0]));
    lines.push(["geometric mean".into()].into_iter().chain(means).collect());
    table(&lines);

    println!("\nAs ratios to pco, with the worst file in brackets:\n");
    let mut lines = vec![
        ["codec", "files", "size", "encode", "decode", "mean bytes more"]
            .map(String::from)
            .to_vec(),
    ];
    lines.extend(summaries[1..].iter().map(|s| {
        vec![
            s.codec.into(),
            s.files.to_string(),
            format!("{:.3} ({:.3})", s.size, s.worst_size),
            format!("{:.2} ({:.2})", s.encode[1], s.worst_encode),
            format!("{:.2} ({:.2})", s.decode[1], s.worst_decode),
            format!("{:.1}", s.extra_bytes),
        ]
    }));
    table(&lines);
}

fn table(lines: &[Vec<String>]) {
    let widths: Vec<_> = (0..lines[0].len())
        .map(|column| lines.iter().map(|line| line[column].len()).max().unwrap_or(0))
        .collect();
    for (number, line) in lines.iter().enumerate() {
        let cells =
            line.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| match column {
                0 => format!("{cell:width$}"),
                _ => format!("{cell:>width$}"),
            });
        println!("| {} |", cells.collect::<Vec<_>>().join(" | "));
        if number == 0 {
            let rules: Vec<_> = widths[1..].iter().map(|&width| "-".repeat(width + 1)).collect();
            println!("|{}|{}:|", "-".repeat(widths[0] + 2), rules.join(":|"));
        }
    }
}
