//! The figures for finite alphabets.

use intpress::Penalty;
use intpress::design::near_optimal::{self, Start};
use intpress::design::{
    Designer, PrefixCode, Siege, Ties, Weights, decision, overflow, real, robust,
};
use serde_json::{Value, json};

use super::Record;
use crate::weights;

pub fn compute(record: &Record) -> Option<Value> {
    huffman(record)
        .or_else(|| siege(record))
        .or_else(|| alphabetic(record))
        .or_else(|| maximum_and_average(record))
}

fn exponential(record: &Record) -> Penalty {
    Penalty::exponential(record.number("a")).unwrap()
}

/// The lengths of the optimal code, and its Σ w a^l.
fn with_sum(record: &Record, designer: Designer, total: f64) -> Value {
    let radix = record.number("radix") as u32;
    let code = designer.with_radix(radix).design(&record.weights()).unwrap();
    let mean = code.penalty(&record.weights(), exponential(record)).unwrap();
    json!([code.lengths(), total * record.number("a").powf(mean)])
}

fn huffman(record: &Record) -> Option<Value> {
    let optimal = |penalty| {
        let code = Designer::new(penalty).design(&record.weights()).unwrap();
        (code.lengths().to_vec(), code.penalty(&record.weights(), penalty).unwrap())
    };
    Some(match record.id[..] {
        ["benford", "minimax", _] => json!(optimal(Penalty::MINIMAX).1),
        ["benford", _, "lengths,redundancy"] => {
            json!(optimal(Penalty::redundancy(record.number("d")).unwrap()))
        }
        ["benford", "ternary", _] => with_sum(record, Designer::new(exponential(record)), 1.0),
        ["benford", "overflow", _] => {
            let design = overflow::design(&record.weights(), record.number("rate")).unwrap();
            json!([design.code.lengths(), design.base])
        }
        ["no-one-bit-word" | "theorem-1-tight" | "theorem-1-needs-a-at-most-1"] => {
            json!(optimal(exponential(record)).0)
        }
        ["ties", rule] => {
            let ties = if rule == "top_merge=True" { Ties::TopMerge } else { Ties::BottomMerge };
            json!(
                Designer::new(exponential(record))
                    .with_ties(ties)
                    .design(&record.weights())
                    .unwrap()
                    .lengths()
            )
        }
        _ => return None,
    })
}

fn siege(record: &Record) -> Option<Value> {
    let ["benford", .., figure] = record.id[..] else { return None };
    let (theta, weights) = (record.number("theta"), record.weights());
    let siege = Siege::new(theta).unwrap();
    let (code, restarting) =
        (siege.design(&weights).unwrap(), siege.design_restarting(&weights).unwrap());
    let outlook = |code| siege.outlook(&weights, code).unwrap();
    Some(match figure {
        "renyi-entropy" => {
            let order = Penalty::exponential(theta).unwrap().renyi_order(2)?;
            json!(weights.renyi_entropy(order).unwrap())
        }
        "bounds" => json!(siege.success_bounds(&weights)),
        "lengths" => json!(code.lengths()),
        "success" => json!(outlook(&code).success),
        "corollary-1" => json!(siege.one_bit_bound(&weights)),
        "windows-independent" => json!(outlook(&code).windows),
        "lengths,mean" => json!([restarting.lengths(), outlook(&restarting).windows_restarting]),
        _ => return None,
    })
}

fn alphabetic(record: &Record) -> Option<Value> {
    let designer = || Designer::new(exponential(record)).alphabetic();
    let start =
        |name: &str| if name.starts_with("huffman") { Start::Huffman } else { Start::Shannon };
    Some(match record.id[..] {
        ["knuth-monotonicity-fails"] => {
            let split = |from: usize, to: usize| {
                let code = designer().design(&weights(&record.numbers("w")[from..to])).unwrap();
                from + code.words().filter(|word| word.starts_with('0')).count()
            };
            json!(!(split(0, 3)..=split(1, 4)).contains(&split(0, 4)))
        }
        ["hu-tucker-fails"] => {
            let price =
                |lengths: &[u32]| record.weights().penalty(lengths, exponential(record)).unwrap();
            json!(
                price(designer().design(&record.weights()).unwrap().lengths())
                    < price(&[2, 2, 2, 3, 3])
            )
        }
        ["alphabetic", ..] => with_sum(record, designer(), record.numbers("w").iter().sum()),
        ["search-tree", _] => {
            let tree = decision::search_tree(&record.weights(), exponential(record)).unwrap();
            let total: f64 = record.numbers("gap_key_gap").iter().sum();
            json!([tree.depths, total * record.number("a").powf(tree.penalty)])
        }
        ["near-optimal", name, "published-rule-valid"] => {
            assert_eq!(
                start(name).lengths(&record.weights(), exponential(record)),
                Ok(record.lengths("start"))
            );
            json!(PrefixCode::alphabetic(record.lengths("preliminary"), 2).is_ok())
        }
        ["near-optimal", name, "codewords"] => {
            near_optimal::design(&record.weights(), exponential(record), start(name))
                .unwrap()
                .words()
                .collect()
        }
        _ => return None,
    })
}

fn maximum_and_average(record: &Record) -> Option<Value> {
    let alpha = || record.number("alpha");
    let payoff = |weights: &Weights| {
        real::optimal(weights, Penalty::max_average(alpha()).unwrap()).unwrap().payoff
    };
    let merged = || real::merged_weights(&record.weights(), alpha()).unwrap();
    let tilted = || {
        real::optimal(&record.weights(), Penalty::exp_average(alpha(), record.number("t")).unwrap())
            .unwrap()
    };
    let limited = || real::limited(&record.weights(), record.number("limit")).unwrap();
    let sources = || [record.weights(), weights(&record.numbers("q"))];
    Some(match record.id[..] {
        ["four", "alpha-1"] => json!(real::breakpoints(&record.weights())[1]),
        ["four", "alpha-max"] => json!(real::breakpoints(&record.weights()).last()),
        ["four", "breakpoints"] => json!(real::breakpoints(&record.weights())),
        ["four", "weights"] => json!(merged()),
        ["four", "weights,payoff"] => json!([merged(), payoff(&record.weights())]),
        ["four", _, "payoff-per-symbol"] => {
            json!(
                payoff(&record.weights().tuples(record.number("n") as u32).unwrap())
                    / record.number("n")
            )
        }
        ["four", "block-limit"] => {
            json!(alpha() * 2.0 + (1.0 - alpha()) * record.weights().entropy())
        }
        ["problem-3", ..] => json!([tilted().lengths, tilted().payoff]),
        ["eq-31-holds"] => json!(
            record.weights().penalty(&tilted().lengths, Penalty::LINEAR).unwrap()
                >= tilted().payoff
        ),
        ["problem-4a", _] => {
            let design = robust::payoff(&sources(), alpha()).unwrap();
            json!([design.shares[1], design.code.lengths, design.code.payoff])
        }
        ["problem-4b", _] => json!(robust::redundancy(&sources(), alpha()).unwrap().code.payoff),
        ["eight", _, "alpha"] => json!(limited().1),
        ["eight", _, "lengths"] => json!(limited().0.lengths),
        ["eight", _, "mean"] => json!(limited().0.payoff),
        _ => return None,
    })
}
