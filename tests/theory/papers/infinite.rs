//! The figures for infinite alphabets.

use intpress::design::golin::{self, Rule};
use intpress::design::{Distribution, geometric, power_law, smoothness, unary_ended};
use intpress::plain::Coder;
use intpress::{Code, Family, Penalty};
use serde_json::{Value, json};

use super::Record;
use crate::parse;
use crate::plain::fraction_bits;

pub fn compute(record: &Record) -> Option<Value> {
    words(record).or_else(|| light_tail(record)).or_else(|| heavy_tail(record))
}

fn first_lengths(code: Code, count: u64) -> Vec<u32> {
    (0..count).map(|value| code.length(value) as u32).collect()
}

fn words(record: &Record) -> Option<Value> {
    let word = |value: f64| parse::<Code>(record.text("spec")).codeword(value as u64).to_string();
    Some(match record.id[..] {
        ["golomb-3"] | ["table-1", _, "codewords"] => {
            record.numbers("n").into_iter().map(word).collect()
        }
        ["table-1", _, "lengths"] => {
            record.numbers("n").into_iter().map(|n| word(n).len()).collect()
        }
        ["code-0-of-12"] => json!(word(record.number("n"))),
        ["yokoo-is-0-smooth"] => {
            json!(smoothness::rough_values(&first_lengths(Code::YOKOO, 999)).is_empty())
        }
        ["envelope", code, _] => {
            let [alpha, beta, mu, tau, nu] =
                ["alpha", "beta", "mu", "tau", "nu"].map(|key| record.number(key));
            let violates = |&i: &u64| {
                let (length, i) = (parse::<Code>(code).length(i - 1) as f64, i as f64);
                length < tau * (i + mu + 1.0).ln() + alpha - 1e-9
                    || length > nu * (i + mu).ln() + beta + 1e-9
            };
            (record.number("from_i") as u64..70_000).filter(violates).collect()
        }
        ["rational", ..] => {
            let (above, below) =
                record.text("x").split_once('/').unwrap_or((record.text("x"), "1"));
            json!(fraction_bits(&parse::<Coder>(record.text("spec")), parse(above), parse(below)))
        }
        _ => return None,
    })
}

fn light_tail(record: &Record) -> Option<Value> {
    let penalty =
        record.inputs["a"].as_f64().map_or(Penalty::MINIMAX, |a| Penalty::exponential(a).unwrap());
    Some(match record.id[..] {
        ["poisson", _, figure] => {
            let code = unary_ended::poisson(record.number("lambda"), penalty).unwrap();
            match figure {
                "r" => json!(code.r),
                "tail-weight" => json!(code.tail_weight),
                "lengths" => (0..6)
                    .map(|value| code.design.codebook.codeword(value).unwrap().len())
                    .collect(),
                _ => json!(code.design.penalty),
            }
        }
        ["geometric", ..] => {
            let theta = record.number("theta");
            let k = geometric::optimal_code(theta, penalty).unwrap().parameter()? as u64;
            let cost = geometric::penalty(theta, k, penalty).unwrap();
            match penalty.renyi_order(2) {
                Some(order) => json!([
                    k,
                    cost,
                    Distribution::geometric(theta).unwrap().renyi_entropy(order).unwrap()
                ]),
                None => json!([k, cost]),
            }
        }
        _ => return None,
    })
}

fn heavy_tail(record: &Record) -> Option<Value> {
    let (source, figure) = match &record.id[..] {
        ["golin-threshold"] => return Some(json!(golin::THRESHOLD)),
        ["table-2" | "percent", source, figure @ ..] | [source, figure @ ..] => {
            (source.parse::<Distribution>().ok()?, figure)
        }
        [] => return None,
    };
    let mean = |spec: &str| source.penalty(parse(spec), Penalty::LINEAR);
    let means =
        |family: &str| record.numbers("k").iter().map(|k| mean(&format!("{family}:{k}"))).collect();
    let best = |family| {
        source.rank(Penalty::LINEAR).into_iter().find(|best| best.code.family() == family).unwrap()
    };
    let golin =
        || [Rule::First, Rule::Second].map(|rule| golin::design(source, rule, Penalty::LINEAR));
    let least_golin = || golin()[0].penalty.min(golin()[1].penalty);
    let optimal = || power_law::optimal_mean(source, 1 << 19).unwrap();
    let percent = |cost: f64, over: f64| json!(100.0 * (cost / over - 1.0));
    Some(match *figure {
        ["entropy"] => json!(source.entropy()),
        ["optimal"] => json!(optimal()),
        ["golin"] => json!(least_golin()),
        ["golin-algorithms"] => {
            (1..=2).filter(|rule| golin()[rule - 1].penalty < least_golin() + 1e-9).collect()
        }
        [name @ ("golin-alg1" | "golin-alg2"), _] => {
            let design = &golin()[usize::from(name == "golin-alg2")];
            let exponents: Vec<u32> =
                design.codebook.buckets().take(10).map(|block| block.size().ilog2()).collect();
            json!([exponents, design.penalty])
        }
        ["code-k"] => json!(mean(record.text("spec"))),
        ["code-k-best"] => json!(best(Family::CodeK).code.parameter()? as i64),
        ["code-k-means"] => means("code"),
        ["golomb"] => json!(best(Family::Golomb).penalty),
        ["golomb-best"] => json!(best(Family::Golomb).code.parameter()? as i64),
        ["golomb-means"] => means("golomb"),
        [code @ ("levenshtein" | "gamma" | "yokoo" | "delta" | "omega")] => json!(mean(code)),
        ["elias-best"] => {
            let specs = record.inputs["searched"].as_array()?.iter().filter_map(Value::as_str);
            json!(specs.min_by(|x, y| mean(x).total_cmp(&mean(y))))
        }
        [code, "mean-bounds" | "tight-mean-bounds"] => {
            json!(
                power_law::mean_bounds(source, parse(code), record.number("x") as u64 - 1).unwrap()
            )
        }
        ["gamma-smoothed", _] => {
            let (mut lengths, value) = (record.lengths("lengths"), record.number("n"));
            smoothness::smooth(&mut lengths, value as usize).unwrap();
            json!([lengths, smoothness::saving(source, value as u64)])
        }
        ["not-antiunary-at-i"] => {
            (1..10_000).filter(|i| smoothness::saving(source, i - 1) <= 0.0).collect()
        }
        ["code-k-over-optimal"] => percent(best(Family::CodeK).penalty, optimal()),
        ["yokoo-over-optimal"] => percent(mean("yokoo"), optimal()),
        ["gamma-over-optimal"] => percent(mean("gamma"), optimal()),
        ["code-k-over-yokoo"] => percent(best(Family::CodeK).penalty, mean("yokoo")),
        _ => return None,
    })
}
