//! The optimal algorithms against every tree there is, priced straight from the definitions.

use fastrand::Rng;
use intpress::Penalty;
use intpress::design::near_optimal::{self, Start};
use intpress::design::{Designer, Distribution, PrefixCode, Ties};
use intpress::design::{decision, geometric, overflow, real, robust, unary_ended};

use crate::{PENALTIES, assert_close, parse, weights};

/// A penalty as it is defined, for probabilities `p` and lengths in digits of `radix`.
pub fn defined(spec: &str, p: &[f64], lengths: &[f64], radix: f64) -> f64 {
    let used = || p.iter().zip(lengths).filter(|&(&p, _)| p > 0.0);
    let mean = used().map(|(p, l)| p * l).sum::<f64>();
    let exponential = |a: f64| used().map(|(p, &l)| p * a.powf(l)).sum::<f64>().log(a);
    let (name, parameters) = spec.split_once(':').unwrap_or((spec, "0"));
    match (name, &parameters.split(',').map(parse).collect::<Vec<f64>>()[..]) {
        ("linear", _) => mean,
        ("exp", &[a]) => exponential(a),
        ("minimax", _) => used().map(|(p, l)| l + p.log(radix)).fold(f64::MIN, f64::max),
        ("redundancy", &[d]) => {
            used().map(|(p, l)| p.powf(1.0 + d) * radix.powf(d * l)).sum::<f64>().log(radix) / d
        }
        ("max-avg", &[alpha]) => {
            alpha * lengths.iter().copied().fold(0.0, f64::max) + (1.0 - alpha) * mean
        }
        ("exp-avg", &[alpha, t]) => alpha * exponential(radix.powf(t)) + (1.0 - alpha) * mean,
        _ => panic!("{spec}"),
    }
}

/// The cost of each leaf, for every ordered forest of at most as many trees as `edges` has costs.
/// `all` has the costs of the edges out of a node.
fn forests(leaves: usize, edges: &[f64], all: &[f64], is_root: bool) -> Vec<Vec<f64>> {
    let Some((edge, others)) = edges.split_first() else { return Vec::new() };
    let mut found = Vec::new();
    for first in 1..leaves + usize::from(!is_root) {
        let rests = if first == leaves {
            vec![Vec::new()]
        } else {
            forests(leaves - first, others, all, false)
        };
        for tree in trees(first, all) {
            found.extend(
                rests
                    .iter()
                    .map(|rest| tree.iter().map(|cost| cost + edge).chain(rest.clone()).collect()),
            );
        }
    }
    found
}

fn trees(leaves: usize, edges: &[f64]) -> Vec<Vec<f64>> {
    if leaves == 1 { vec![vec![0.0]] } else { forests(leaves, edges, edges, true) }
}

/// Weights with ties, zeros and a wide range.
fn random_probabilities(random: &mut Rng, count: usize) -> Vec<f64> {
    let power = random.i32(1..5);
    let mut list: Vec<f64> = (0..count).map(|_| f64::from(random.u8(0..9)).powi(power)).collect();
    list[random.usize(..count)] += 1.0;
    weights(&list).probabilities()
}

fn least(costs: impl IntoIterator<Item = f64>) -> f64 {
    costs.into_iter().fold(f64::INFINITY, f64::min)
}

fn lengths_of(code: &PrefixCode) -> Vec<f64> {
    code.lengths().iter().map(|&length| length.into()).collect()
}

fn assert_prefix_free(code: &PrefixCode, is_alphabetic: bool) {
    let mut words: Vec<String> = code.words().collect();
    assert!(words.iter().map(|word| word.len() as u32).eq(code.lengths().iter().copied()));
    if !is_alphabetic {
        words.sort();
    }
    assert!(words.is_sorted_by(|x, y| x < y && !y.starts_with(x)), "{words:?}");
}

#[test]
fn the_designer_finds_the_best_tree() {
    let mut random = Rng::with_seed(1);
    for spec in PENALTIES.repeat(120) {
        let (count, radix, is_alphabetic) =
            (random.usize(1..9), random.u32(1..5).max(2), random.bool());
        let (p, limit) = (random_probabilities(&mut random, count), random.u32(1..9));
        let ties = if random.bool() { Ties::TopMerge } else { Ties::BottomMerge };
        let mut designer =
            Designer::new(parse(spec)).with_radix(radix).with_ties(ties).with_max_length(limit);
        // Some best code that ignores order is alphabetic in order of weight.
        let mut ordered = p.clone();
        if is_alphabetic {
            designer = designer.alphabetic();
        } else {
            ordered.sort_by(f64::total_cmp);
        }
        let allowed = trees(count, &vec![1.0; radix as usize])
            .into_iter()
            .filter(|tree| tree.iter().all(|&l| l <= limit.into()));
        let best = least(allowed.map(|tree| defined(spec, &ordered, &tree, radix.into())));
        let Ok(code) = designer.design(&weights(&p)) else {
            assert_eq!(best, f64::INFINITY);
            continue;
        };
        assert_prefix_free(&code, is_alphabetic);
        assert!(code.lengths().iter().all(|&length| length <= limit));
        assert_close(
            defined(spec, &p, &lengths_of(&code), radix.into()),
            best,
            1e-9,
            (designer, &p),
        );
        assert_close(code.penalty(&weights(&p), parse(spec)).unwrap(), best, 1e-9, (designer, &p));
        assert!(
            real::bound(&weights(&p), parse(spec), radix).unwrap() <= best + 1e-9,
            "{designer:?} {p:?}"
        );
    }
}

#[test]
fn decision_trees_are_the_best() {
    let mut random = Rng::with_seed(2);
    for spec in PENALTIES[..8].repeat(25) {
        let leaves = random.usize(1..7);
        let (p, costs) =
            (random_probabilities(&mut random, leaves), [random.f64(), 2.0 * random.f64()]);
        let best = least(trees(leaves, &costs).iter().map(|tree| defined(spec, &p, tree, 2.0)));
        let tree = decision::unequal_costs(&weights(&p), parse(spec), costs).unwrap();
        assert_close(defined(spec, &p, &tree.costs, 2.0), best, 1e-9, (spec, &p, costs));

        // A key takes one comparison more than its two gaps have answers in common.
        let p = random_probabilities(&mut random, 2 * leaves - 1);
        let best = least(trees(leaves, &[1.0, 1.0]).iter().map(|gaps| {
            let code = PrefixCode::alphabetic(gaps.iter().map(|&l| l as u32).collect(), 2).unwrap();
            let shared = |gap: usize| {
                code.digits(gap)
                    .unwrap()
                    .zip(code.digits(gap + 1).unwrap())
                    .take_while(|(x, y)| x == y)
                    .count()
            };
            let depth = |place: usize| {
                if place.is_multiple_of(2) {
                    gaps[place / 2]
                } else {
                    shared(place / 2) as f64 + 1.0
                }
            };
            defined(spec, &p, &(0..p.len()).map(depth).collect::<Vec<_>>(), 2.0)
        }));
        assert_close(
            decision::search_tree(&weights(&p), parse(spec)).unwrap().penalty,
            best,
            1e-9,
            (spec, &p),
        );
    }
}

#[test]
fn near_optimal_codes_always_fit_and_cost_under_a_bit_more() {
    let mut random = Rng::with_seed(3);
    for spec in PENALTIES[2..].repeat(150) {
        let count = random.usize(1..40);
        let (source, penalty) = (weights(&random_probabilities(&mut random, count)), parse(spec));
        for start in [Start::Huffman, Start::Shannon] {
            let code = near_optimal::design(&source, penalty, start).unwrap();
            assert_prefix_free(&code, true);
            let before = start.lengths(&source, penalty).unwrap();
            assert!(
                code.lengths().iter().zip(&before).all(|(&after, &before)| after <= before + 1)
            );
            assert!(
                code.penalty(&source, penalty).unwrap()
                    <= real::bound(&source, penalty, 2).unwrap() + 2.0 + 1e-9
            );
            assert_close(lengths_of(&code).iter().map(|l| (-l).exp2()).sum(), 1.0, 1e-12, spec);
        }
    }
}

#[test]
fn no_code_keeps_a_buffer_at_a_larger_base() {
    let mut random = Rng::with_seed(4);
    let mut finite = 0;
    for _ in 0..200 {
        let (mut p, rate) = (random_probabilities(&mut random, 7), 1.5 + 1.5 * random.f64());
        p.sort_by(f64::total_cmp);
        let best = |spec: &str| {
            least(trees(7, &[1.0, 1.0]).iter().map(|tree| defined(spec, &p, tree, 2.0)))
        };
        match overflow::design(&weights(&p), rate) {
            Err(_) => assert!(best("linear") >= rate),
            Ok(design) if design.base > 1e30 => assert!(best("exp:1e30") <= rate),
            Ok(design) => {
                let spec = format!("exp:{}", design.base);
                assert_close(best(&spec), rate, 1e-7, &p);
                assert_close(defined(&spec, &p, &lengths_of(&design.code), 2.0), rate, 1e-7, &p);
                finite += 1;
            }
        }
    }
    assert!(finite > 50);

    let (source, drains) = (Distribution::BENFORD.weights(9).unwrap(), [2.0, 5.0]);
    let design =
        overflow::design_for_random_drain(&source, &drains, &weights(&[1.0, 1.0])).unwrap();
    let filling = design
        .base
        .powf(design.code.penalty(&source, Penalty::exponential(design.base).unwrap()).unwrap());
    assert_close(
        filling * drains.map(|drain| design.base.powf(-drain) / 2.0).iter().sum::<f64>(),
        1.0,
        1e-9,
        "random drain",
    );
}

/// No small exchange of room between two words lowers `cost`, which is convex.
fn assert_is_minimum(lengths: &[f64], cost: impl Fn(&[f64]) -> f64, random: &mut Rng) {
    assert_close(lengths.iter().map(|l| (-l).exp2()).sum(), 1.0, 1e-9, lengths);
    for _ in 0..50 {
        let shaken: Vec<f64> = lengths.iter().map(|l| l + 0.01 * random.f64()).collect();
        let slack = shaken.iter().map(|l| (-l).exp2()).sum::<f64>().log2();
        let shaken: Vec<f64> = shaken.iter().map(|l| l + slack).collect();
        assert!(cost(&shaken) > cost(lengths) - 1e-7, "{lengths:?}");
    }
}

#[test]
fn real_lengths_cannot_be_improved() {
    let mut random = Rng::with_seed(5);
    for spec in PENALTIES[2..].repeat(20) {
        let (p, alpha) = (random_probabilities(&mut random, 5), random.f64());
        let ideal = real::optimal(&weights(&p), parse(spec)).unwrap();
        assert_close(defined(spec, &p, &ideal.lengths, 2.0), ideal.payoff, 1e-9, spec);
        assert_is_minimum(&ideal.lengths, |lengths| defined(spec, &p, lengths, 2.0), &mut random);
        let (merged, filled) =
            (real::merged_weights(&weights(&p), alpha), real::water_filled(&weights(&p), alpha));
        merged
            .unwrap()
            .iter()
            .zip(filled.unwrap())
            .for_each(|(&x, y)| assert_close(x, y, 1e-12, &p));
    }
}

#[test]
fn robust_lengths_cannot_be_improved() {
    let mut random = Rng::with_seed(6);
    for alpha in [0.0, 0.1, 0.6, 1.0].repeat(8) {
        let sources = [(); 3].map(|()| weights(&random_probabilities(&mut random, 4)));
        let worst = |cost: &dyn Fn(&[f64], f64) -> f64| {
            -least(sources.iter().map(|s| -cost(&s.probabilities(), s.entropy())))
        };
        let payoff = |l: &[f64]| {
            worst(&|p, _| {
                defined(
                    if alpha > 0.0 { format!("max-avg:{alpha}") } else { "linear".into() }.as_str(),
                    p,
                    l,
                    2.0,
                )
            })
        };
        let redundancy = |l: &[f64]| {
            worst(&|p, entropy| {
                alpha * defined("minimax", p, l, 2.0)
                    + (1.0 - alpha) * (defined("linear", p, l, 2.0) - entropy)
            })
        };
        let designs = [robust::payoff(&sources, alpha), robust::redundancy(&sources, alpha)];
        for (design, cost) in
            designs.into_iter().zip([&payoff as &dyn Fn(&[f64]) -> f64, &redundancy])
        {
            let design = design.unwrap();
            assert!(design.gap < 1e-7, "{design:?}");
            assert_close(cost(&design.code.lengths), design.code.payoff, 1e-9, &design);
            assert_is_minimum(&design.code.lengths, cost, &mut random);
        }
    }
}

#[test]
fn infinite_sources_agree_with_long_finite_ones() {
    let specs = [
        "linear",
        "exp:0.3",
        "exp:0.7",
        "exp:1.3",
        "minimax",
        "redundancy:1",
        "redundancy:-0.5",
        "exp-avg:0.5,0.3",
    ];
    for spec in specs {
        let penalty: Penalty = parse(spec);
        for source in [
            "geometric:0.3",
            "geometric:0.9",
            "poisson:0.2",
            "poisson:7.5",
            "benford",
            "zeta:12",
            "yule-simon:14",
        ] {
            let source: Distribution = parse(source);
            let finite = source
                .weights(if source.is_power_law() {
                    3000
                } else {
                    source.symbol_count().unwrap_or(600)
                })
                .unwrap();
            let p = finite.probabilities();
            let ranking = source.rank(penalty);
            assert!(ranking.is_sorted_by(|x, y| x.penalty <= y.penalty + 1e-9));
            for ranked in ranking.iter().filter(|ranked| ranked.penalty < 9.0) {
                let lengths: Vec<f64> =
                    (0..p.len() as u64).map(|n| ranked.code.length(n) as f64).collect();
                assert_close(
                    ranked.penalty,
                    defined(spec, &p, &lengths, 2.0),
                    1e-8,
                    (source, spec, ranked),
                );
            }
            let design = source.design(penalty).unwrap();
            if design.is_optimal {
                let huffman = Designer::new(penalty).design(&finite).unwrap();
                assert_close(
                    design.penalty,
                    huffman.penalty(&finite, penalty).unwrap(),
                    1e-8,
                    (source, spec),
                );
            }
            assert!(
                source.bound(penalty) <= design.penalty
                    && design.penalty <= ranking[0].penalty + 1e-9
            );
        }
        for k in [1, 3, 8, 13] {
            let summed = Distribution::geometric(0.8)
                .unwrap()
                .penalty(parse(&format!("golomb:{k}")), penalty);
            assert_close(geometric::penalty(0.8, k, penalty).unwrap(), summed, 1e-9, (spec, k));
        }
    }
}

#[test]
fn any_light_tail_gets_the_optimal_code_and_a_heavy_one_is_refused() {
    let weight = |n: u64| {
        [2.0, 9.0, 1.0, 7.0].get(n as usize).copied().unwrap_or(7.0 * 0.4_f64.powf(n as f64 - 3.0))
    };
    let finite = weights(&(0..200).map(weight).collect::<Vec<_>>());
    for penalty in ["linear", "exp:0.6", "exp:1.4", "minimax", "redundancy:1"].map(parse::<Penalty>)
    {
        let design = unary_ended::light_tail(weight, penalty).unwrap().design;
        let lengths: Vec<f64> =
            (0..200).map(|n| design.codebook.codeword(n).unwrap().len() as f64).collect();
        let best =
            Designer::new(penalty).design(&finite).unwrap().penalty(&finite, penalty).unwrap();
        assert_close(design.penalty, best, 1e-9, penalty);
        assert_close(finite.penalty(&lengths, penalty).unwrap(), best, 1e-9, penalty);
        assert_eq!(parse::<intpress::Codebook>(&design.codebook.to_string()), design.codebook);
        assert!(unary_ended::light_tail(|n| 0.9_f64.powf(n as f64), penalty).is_err(), "{penalty}");
    }
}
