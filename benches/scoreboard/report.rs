//! Prints the scores as Markdown tables.

use std::path::Path;

use crate::Row;
use crate::codecs::PCO;
use crate::measure::Score;

/// A codec over all the files that it takes. Ratios are to its baseline on the same files.
pub struct Summary {
    pub codec: &'static str,
    baseline: &'static str,
    pub files: usize,
    pub bits: f64,
    pub extra_bytes: f64,
    /// Millions of values a second.
    pub encode_rate: f64,
    pub decode_rate: f64,
    pub size: Ratios,
    pub encode: Ratios,
    pub decode: Ratios,
}

/// One ratio, over some files.
pub struct Ratios {
    /// The geometric mean.
    pub mean: f64,
    median: f64,
    worst: f64,
    worst_file: String,
}

#[derive(Clone, Copy)]
enum Worst {
    Highest,
    Lowest,
}

impl Ratios {
    fn of<'a>(files: impl Iterator<Item = (f64, &'a str)>, worst: Worst) -> Self {
        let mut files = Vec::from_iter(files);
        files.sort_by(|a, b| a.0.total_cmp(&b.0));
        let last = files.len() - 1;
        let (worst, worst_file) = match worst {
            Worst::Highest => files[last],
            Worst::Lowest => files[0],
        };
        Self {
            mean: geometric_mean(files.iter().map(|file| file.0)),
            median: files[last / 2].0.midpoint(files[last.div_ceil(2)].0),
            worst,
            worst_file: worst_file.into(),
        }
    }
}

fn geometric_mean(figures: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = figures.len() as f64;
    (figures.map(f64::ln).sum::<f64>() / count).exp()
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
    let summaries = fullest.into_iter().flatten().map(|&Score { codec, baseline, .. }| {
        let own: Vec<_> =
            rows.iter().filter_map(|row| Some((row, row.of(codec)?, row.of(baseline)?))).collect();
        type Figure = fn(&Row, &Score, &Score) -> f64;
        let each =
            |figure: Figure| own.iter().map(move |(row, score, base)| figure(row, score, base));
        let mean = |figure| geometric_mean(each(figure));
        let names = || own.iter().map(|(row, ..)| row.name.as_str());
        let ratios = |figure, worst| Ratios::of(each(figure).zip(names()), worst);
        Summary {
            codec,
            baseline,
            files: own.len(),
            bits: mean(|row, score, _| bits(row, score)),
            extra_bytes: each(|_, score, base| score.bytes as f64 - base.bytes as f64).sum::<f64>()
                / own.len() as f64,
            encode_rate: mean(|row, score, _| rate(row, score.encode)),
            decode_rate: mean(|row, score, _| rate(row, score.decode)),
            size: ratios(|_, score, base| score.bytes as f64 / base.bytes as f64, Worst::Highest),
            encode: ratios(|_, score, base| base.encode / score.encode, Worst::Lowest),
            decode: ratios(|_, score, base| base.decode / score.decode, Worst::Lowest),
        }
    });
    summaries.collect()
}

pub fn print_setting(tier: &str, against: Option<&Path>) {
    if let Some(library) = against {
        return println!(
            "Tier {tier}; no verification; the earlier release is {}.",
            library.display()
        );
    }
    let flags = if cfg!(target_feature = "avx2") { "with" } else { "WITHOUT" };
    println!("Tier {tier}; pco built {flags} AVX2.");
}

pub fn print_files(rows: &[Row]) {
    let summaries = summarise(rows);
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
    let means = summaries.iter().map(|s| cell(s.bits, s.encode_rate, s.decode_rate));
    lines.push(["geometric mean".into()].into_iter().chain(means).collect());
    table(&lines);
}

pub fn print_ratios(rows: &[Row]) {
    let summaries = summarise(rows);
    let baseline = if summaries[0].codec == PCO { PCO } else { "the earlier release" };
    println!("\nAs ratios to {baseline}: the geometric mean / the median (the worst file):\n");
    let mut lines = vec![
        ["codec", "files", "size", "encode", "decode", "mean bytes more"]
            .map(String::from)
            .to_vec(),
    ];
    let cell = |Ratios { mean, median, worst, worst_file }: &Ratios, digits: usize| {
        format!("{mean:.digits$} / {median:.digits$} ({worst:.digits$} {worst_file})")
    };
    lines.extend(summaries.iter().filter(|s| s.codec != s.baseline).map(|s| {
        vec![
            s.codec.into(),
            s.files.to_string(),
            cell(&s.size, 3),
            cell(&s.encode, 2),
            cell(&s.decode, 2),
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
