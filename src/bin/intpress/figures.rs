//! The reports of `analyze` and `design`: labelled figures and a table, as text or as JSON.

use std::io::{self, Write};

use intpress::Penalty;
use intpress::design::{Distribution, Siege, Weights, real};
use serde_json::{Map, Value};

use crate::failure::Outcome;

/// Lines for a person, and fields for a program.
#[derive(Default)]
pub struct Figures {
    lines: Vec<(&'static str, String)>,
    pub fields: Map<String, Value>,
}

/// Six decimals, or what stands for them.
pub fn decimal(value: f64) -> String {
    match value.abs() {
        f64::INFINITY => "infinite".into(),
        1e9.. => format!("{value:.6e}"),
        ..5e-7 => "0.000000".into(),
        _ => format!("{value:.6}"),
    }
}

/// A chance, with its leading digits however small it is.
pub fn chance(value: f64) -> String {
    if value > 0.0 && value < 1e-4 { format!("{value:.2e}") } else { decimal(value) }
}

/// The chance that a link survives each further digit, if the penalty is `exp:A` with A below 1.
pub fn survival(penalty: Penalty) -> Option<f64> {
    penalty.base().filter(|&theta| Siege::new(theta).is_ok())
}

/// What the reports say of any source.
pub struct Limits {
    pub shannon: f64,
    /// The order and entropy that go with the penalty, if any do.
    renyi: Option<(f64, f64)>,
    pub bound: f64,
    /// What lengths and entropies are counted in.
    pub unit: String,
}

impl Limits {
    pub fn of_weights(weights: &Weights, penalty: Penalty, radix: u32) -> Outcome<Self> {
        let bound = real::bound(weights, penalty, radix)?;
        Ok(Self::new(weights.entropy() / f64::from(radix).log2(), bound, penalty, radix))
    }

    pub fn of_distribution(source: Distribution, penalty: Penalty) -> Self {
        Self::new(source.entropy(), source.bound(penalty), penalty, 2)
    }

    fn new(shannon: f64, bound: f64, penalty: Penalty, radix: u32) -> Self {
        let order = penalty.renyi_order(radix).filter(|_| !penalty.is_linear());
        let unit = if radix == 2 { "bits" } else { "digits" }.into();
        Self { shannon, renyi: order.map(|order| (order, bound)), bound, unit }
    }
}

impl Figures {
    pub fn line(&mut self, label: &'static str, text: impl Into<String>) {
        self.lines.push((label, text.into()));
    }

    pub fn field(&mut self, key: &str, value: impl Into<Value>) {
        self.fields.insert(key.into(), value.into());
    }

    pub fn text(&mut self, key: &'static str, text: String) {
        self.field(key, text.as_str());
        self.line(key, text);
    }

    /// A number, followed in the text by what it means. In JSON an infinite one is `null`.
    pub fn number(&mut self, key: &str, label: &'static str, value: f64, meaning: &str) {
        self.field(key, value);
        self.line(label, format!("{} {meaning}", decimal(value)));
    }

    /// The field `entropy` is the one that bounds the penalty: Rényi's if it has one.
    pub fn limits(&mut self, limits: &Limits) {
        let (unit, shannon) = (&limits.unit, limits.shannon);
        self.field("entropy", limits.renyi.map_or(shannon, |(_, entropy)| entropy));
        self.field("bound", limits.bound);
        let is_bound = (limits.bound - shannon).abs() < 1e-12 && limits.renyi.is_none();
        let unbeaten = "no code's penalty is lower";
        let remark = if is_bound { format!("; {unbeaten}") } else { String::new() };
        self.number("shannon_entropy", "entropy", shannon, &format!("{unit} (Shannon){remark}"));
        if let Some((order, entropy)) = limits.renyi {
            self.field("renyi_order", order);
            let meaning = format!("{unit} (Renyi entropy of order {}); {unbeaten}", decimal(order));
            self.number("renyi_entropy", "limit", entropy, &meaning);
        } else if !is_bound {
            self.line("limit", format!("{} {unit}; {unbeaten}", decimal(limits.bound)));
        }
    }

    /// How fast the chance of overflow falls as a buffer grows.
    pub fn base(&mut self, base: f64) {
        let meaning = match base.is_finite() {
            true => "(each further bit of buffer divides the chance of overflow by this)",
            false => "(no backlog can build up)",
        };
        self.number("base", "base", base, meaning);
    }

    /// The Golomb code that suits a buffer best, if any keeps up with it.
    pub fn golomb_for_buffer(&mut self, source: Distribution, rate: f64) {
        let best = source.golomb_for_buffer(rate).ok();
        let best = best.and_then(|best| Some((best.design.named?.parameter()? as u64, best.base)));
        self.field("golomb_parameter", best.map(|(k, _)| k));
        self.field("golomb_base", best.map(|(_, base)| base));
        let found =
            |(k, base)| format!("{k} is the best parameter, with a base of {}", decimal(base));
        self.line("Golomb", best.map_or("no Golomb code keeps up".into(), found));
    }

    pub fn print(&self, out: &mut impl Write) -> io::Result<()> {
        let width = self.lines.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
        self.lines.iter().try_for_each(|(label, text)| writeln!(out, "{label:width$}  {text}"))
    }
}

/// Prints rows after a blank line. The column `words` is set to the left, and the others to the right.
pub fn print_table(out: &mut impl Write, rows: &[Vec<String>], words: usize) -> io::Result<()> {
    let width = |column: usize| rows.iter().filter_map(|row| Some(row.get(column)?.len())).max();
    let widths: Vec<usize> = (0..).map_while(width).collect();
    writeln!(out)?;
    for row in rows {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            if column == words { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        });
        writeln!(out, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}
