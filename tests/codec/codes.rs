//! Forced and fitted codes in the container.

use intpress::internal::on_every_tier;
use intpress::{Code, Level, Options};

use crate::{choices, forced, geometric, packed, read_npy};

const CODES: [&str; 14] = [
    "unary",
    "golomb:3",
    "golomb:14",
    "golomb:1000",
    "rice:0",
    "rice:4",
    "exp-golomb:2",
    "gamma",
    "delta",
    "omega",
    "levenshtein",
    "yokoo",
    "code:-2",
    "code:3",
];

#[test]
fn a_forced_code_takes_the_bits_of_its_codewords() {
    let values = geometric(0.95, 300_000);
    for spec in CODES {
        let code: Code = spec.parse().unwrap();
        let bytes =
            values.iter().map(|&value| code.length(value.into())).sum::<u128>() as usize / 8;
        let packed = packed(&values, &forced(spec, "none"));
        // A chunk's tree ends at its largest value, which may shorten the last buckets' prefixes.
        let slack = values.len() / 8;
        assert!(
            (bytes - slack..=bytes + 64).contains(&packed.len()),
            "{spec}: {} for {bytes}",
            packed.len()
        );
        assert_eq!(choices(&packed), ("none".into(), vec![spec.into()]));
    }
}

#[test]
fn every_width_is_exact_at_every_bit_position() {
    for spec in CODES {
        for lead in 0..8 {
            let edges = (0..=64).flat_map(|width| [(1_u128 << width) - 1, 1 << width]);
            let values: Vec<u64> =
                vec![0; lead].into_iter().chain(edges.map(|edge| edge as u64)).collect();
            on_every_tier(|| packed(&values, &forced(spec, "none")));
        }
    }
}

#[test]
fn outliers_take_an_escape_and_stay_small() {
    for spec in CODES {
        assert!(
            packed(&[0, 1 << 28, 1 << 32, u64::MAX], &forced(spec, "none")).len() < 150,
            "{spec}"
        );
    }
    let values = [vec![0; 1000], vec![u64::MAX]].concat();
    assert!(packed(&values, &forced("rice:0", "none")).len() < 200);
}

#[test]
fn a_forced_code_is_used_even_on_a_constant_chunk() {
    for transform in ["auto", "none", "delta"] {
        assert_eq!(choices(&packed(&[5_u8; 1000], &forced("gamma", transform))).1, ["gamma"]);
    }
}

#[test]
fn the_penalty_moves_the_golomb_parameter() {
    let counts = (0..100).map(|value| (value, (20_000.0 * 0.9_f64.powi(value)).round() as usize));
    let values: Vec<i32> = counts.flat_map(|(value, count)| vec![value; count]).collect();
    let values: &[u32] = bytemuck::cast_slice(&values);
    for (penalty, code) in [("exp:0.6", "golomb:2"), ("linear", "golomb:7"), ("exp:2", "golomb:13")]
    {
        let options = forced("golomb", "none").with_penalty(penalty.parse().unwrap());
        assert_eq!(choices(&packed(values, &options)).1, [code]);
    }
}

#[test]
fn the_penalty_shapes_a_designed_code_and_rules_out_runs() {
    let values = geometric(0.2, 50_000);
    let [linear, steep] = ["linear", "exp:8"].map(|penalty| {
        packed(&values, &forced("designed", "auto").with_penalty(penalty.parse().unwrap()))
    });
    assert!(choices(&linear).0.contains("runs") && !choices(&steep).0.contains("runs"));
    assert!(steep.len() > packed(&values, &forced("designed", "none")).len());
}

#[test]
fn a_penalty_on_redundancy_takes_no_differences_of_independent_values() {
    for (theta, penalty) in [(0.2, "minimax"), (0.9, "minimax"), (0.2, "redundancy:2")] {
        let options = Options::default().with_penalty(penalty.parse().unwrap());
        let (transform, _) = choices(&packed(&geometric(theta, 50_000), &options));
        assert!(!transform.contains("delta"), "{theta}, {penalty}: {transform}");
    }
}

#[test]
fn the_terms_of_pi_get_code_minus_one() {
    let terms: Vec<u32> = read_npy("samples/pi.npy").unwrap();
    assert_eq!(
        choices(&packed(&terms, &forced("named", "auto"))),
        ("offset".into(), vec!["code:-1".into()])
    );
}

#[test]
fn a_named_code_wins_where_a_table_would_cost_more() {
    let (_, codes) = choices(&packed(&geometric(0.99, 200), &Options::default()));
    assert!(codes.len() == 1 && codes[0].parse::<Code>().is_ok(), "{codes:?}");
}

#[test]
fn the_costliest_values_come_near_the_bound_of_a_forced_code() {
    for spec in CODES {
        let size = |value: u8| {
            let mut values = [value; 1000];
            // Both ends of the type, so that the tree has all the buckets that it can.
            values[..2].copy_from_slice(&[0, u8::MAX]);
            packed(&values, &forced(spec, "none")).len()
        };
        let largest = (0..=u8::MAX).map(size).max().unwrap();
        // The bound takes the last prefix in full, though it is shorter where the type ends the tree.
        let slack = largest / if spec == "unary" { 20 } else { 3 };
        for transform in ["none", "auto"] {
            let bound = intpress::compress_bound::<u8>(1000, &forced(spec, transform));
            assert!(bound <= largest + slack, "{spec}: {bound} for {largest}");
        }
    }
}

/// Long streams of the laws that named codes were made for.
fn named_laws(count: usize) -> Vec<(String, Vec<u32>)> {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut laws = Vec::new();
    for theta in [0.55, 0.8, 0.95, 0.99, 0.999] {
        laws.push((format!("geometric:{theta}"), geometric(theta, count)));
    }
    for s in [1.5_f64, 2.0, 2.5] {
        // Devroye's rejection method.
        let zeta = std::iter::repeat_with(|| {
            let x = (1.0 - rng.f64()).powf(-1.0 / (s - 1.0)).floor();
            let (t, b) = ((1.0 + 1.0 / x).powf(s - 1.0), (s - 1.0).exp2());
            (x < 4e9 && rng.f64() * x * (t - 1.0) / (b - 1.0) <= t / b).then_some(x as u32)
        });
        laws.push((format!("zeta:{s}"), zeta.flatten().take(count).collect()));
    }
    let terms = (0..count).map(|_| ((1.0 - rng.f64()).exp2() - 1.0).recip() as u32);
    laws.push(("gauss-kuzmin".into(), terms.collect()));
    laws
}

#[test]
fn auto_is_as_small_as_a_named_code_and_picks_one_that_is_clearly_best() {
    let (mut misses, mut clear_wins) = (Vec::new(), 0);
    for (law, values) in [60_000, 500_000].into_iter().flat_map(named_laws) {
        for level in [Level::Default, Level::Best] {
            let [auto, named, designed] = ["auto", "named", "designed"]
                .map(|code| packed(&values, &forced(code, "auto").with_level(level)));
            let is_clear_win = designed.len() as f64 > 1.002 * named.len() as f64;
            clear_wins += usize::from(is_clear_win);
            let (_, codes) = choices(&auto);
            let is_named = codes.iter().any(|code| code.parse::<Code>().is_ok());
            if auto.len() as f64 > 1.001 * named.len() as f64 || (is_clear_win && !is_named) {
                misses.push(format!(
                    "{law}, {level:?}: {} for {}, {codes:?}",
                    auto.len(),
                    named.len()
                ));
            }
        }
    }
    assert!(misses.is_empty() && clear_wins > 0, "{clear_wins} clear wins; {misses:#?}");
}
