//! Prints the mean lengths of codes on power laws: Table II of Baer's "Prefix codes for power laws
//! with countable support", as a Markdown table.

use std::error::Error;

use intpress::design::golin::{self, Rule};
use intpress::design::{Distribution, power_law};
use intpress::{Family, Penalty};

const SOURCES: [&str; 9] = [
    "gauss-kuzmin",
    "yule-simon:1",
    "yule-simon:1.5",
    "yule-simon:2",
    "yule-simon:2.5",
    "yule-simon:3",
    "zeta:2",
    "zeta:2.5",
    "zeta:3",
];
const FAMILIES: [Family; 5] =
    [Family::CodeK, Family::Levenshtein, Family::Gamma, Family::Yokoo, Family::Golomb];

fn main() -> Result<(), Box<dyn Error>> {
    let names = FAMILIES.map(|family| format!("`{family}`")).join(" | ");
    println!("| source | entropy | optimum (estimate) | Golin (rule) | {names} |");
    println!("|{}", "---|".repeat(4 + FAMILIES.len()));
    for spec in SOURCES {
        let source: Distribution = spec.parse()?;
        let ranking = source.rank(Penalty::LINEAR);
        let cells = FAMILIES
            .iter()
            .filter_map(|&family| ranking.iter().find(|best| best.code.family() == family));
        let cells = cells.map(|best| match best.code.parameter() {
            _ if best.penalty.is_infinite() => "∞".into(),
            Some(k) => format!("{:.6} ({k})", best.penalty),
            None => format!("{:.6}", best.penalty),
        });

        let [first, second] = [Rule::First, Rule::Second]
            .map(|rule| golin::design(source, rule, Penalty::LINEAR).penalty);
        let rules = if (first - second).abs() < 1e-9 {
            "1, 2"
        } else if first < second {
            "1"
        } else {
            "2"
        };
        println!(
            "| `{source}` | {:.6} | {:.6} | {:.6} ({rules}) | {} |",
            source.entropy(),
            power_law::optimal_mean(source, 1 << 19)?,
            first.min(second),
            cells.collect::<Vec<_>>().join(" | ")
        );
    }
    Ok(())
}
