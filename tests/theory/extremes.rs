//! Parameters at the edge of their range give right answers, and those past it clear errors.

use intpress::design::near_optimal::{self, Start};
use intpress::design::{
    Designer, Distribution, Error, Siege, Weights, golin, power_law, real, smoothness,
};
use intpress::{Code, Codebook, Penalty};

use crate::{PENALTIES, assert_close, parse, weights};

fn lengths(designer: Designer, list: &[f64]) -> Vec<u32> {
    designer.design(&weights(list)).unwrap().lengths().to_vec()
}

#[test]
fn bad_weights_and_parameters_are_refused() {
    for list in [&[][..], &[0.0], &[1.0, -1.0], &[f64::NAN], &[f64::INFINITY, 1.0]] {
        assert!(matches!(Weights::new(list.iter().copied()), Err(Error::Invalid(_))), "{list:?}");
    }
    for spec in [
        "geometric:1",
        "geometric:0",
        "poisson:0",
        "poisson:NaN",
        "zeta:1",
        "yule-simon:-1",
        "zeta",
        "normal",
    ] {
        assert!(spec.parse::<Distribution>().is_err(), "{spec}");
    }
    let (designer, many) = (Designer::new(Penalty::LINEAR), weights(&[1.0; 3001]));
    assert!(matches!(designer.with_radix(1).design(&many), Err(Error::Invalid(_))));
    assert!(
        matches!(designer.with_max_length(11).design(&many), Err(Error::Infeasible(why)) if why.contains("at least 12"))
    );
    assert!(
        matches!(designer.alphabetic().design(&many), Err(Error::TooLarge(why)) if why.contains("3000"))
    );
    assert!(
        many.tuples(2).is_err() && Siege::new(1.0).is_err() && real::limited(&many, 11.5).is_err()
    );
    assert!(Distribution::GAUSS_KUZMIN.design(parse("max-avg:0.5")).is_err());
    assert!(Distribution::poisson(1.0).unwrap().design(parse("exp:1e300")).is_err());
}

#[test]
fn a_lone_symbol_is_free_and_weightless_ones_cost_little() {
    let mut sparse = [0.0; 200];
    sparse[0] = 1.0;
    for penalty in PENALTIES.map(parse::<Penalty>) {
        for designer in [Designer::new(penalty), Designer::new(penalty).alphabetic()] {
            assert_eq!(lengths(designer, &[3.0]), [0]);
            let found = lengths(designer, &sparse);
            assert!(
                found[0] == 1 && found.iter().all(|&length| length <= 9),
                "{designer:?}: {found:?}"
            );
        }
    }
}

#[test]
fn extreme_bases_reach_their_limits() {
    let list = [13.0, 8.0, 5.0, 3.0, 2.0, 1.0, 1.0, 0.5];
    let best = |designer: Designer, spec: &str| {
        designer.design(&weights(&list)).unwrap().penalty(&weights(&list), parse(spec)).unwrap()
    };
    for alphabetic in [|designer| designer, Designer::alphabetic] {
        let designer = |spec| alphabetic(Designer::new(parse(spec)));
        for spec in ["exp:1e300", "exp-avg:1,1e300", "max-avg:1"] {
            assert_eq!(lengths(designer(spec), &list), [3; 8]);
            assert_close(best(designer(spec), spec), 3.0, 1e-12, spec);
        }
        for spec in ["exp:0.999999999999", "exp:1", "exp:1.000000000001", "exp-avg:0.5,1e-14"] {
            assert_close(
                best(designer(spec), spec),
                best(designer("linear"), "linear"),
                1e-11,
                spec,
            );
            assert_close(
                real::bound(&weights(&list), parse(spec), 2).unwrap(),
                weights(&list).entropy(),
                1e-10,
                spec,
            );
        }
        for spec in ["exp:0.5000000001", "exp:0.5", "exp:1e-5"] {
            assert_eq!(lengths(designer(spec), &list), [1, 2, 3, 4, 5, 6, 7, 7]);
        }
        assert_close(
            best(designer("exp:1e-300"), "exp:1e-300"),
            1.0 + (13.0 / 33.5_f64).log(1e-300),
            1e-12,
            "tiny",
        );
        assert_close(
            best(designer("redundancy:1e300"), "minimax"),
            best(designer("minimax"), "minimax"),
            1e-9,
            "steep",
        );
    }
    let near_half = parse("exp:0.5000000001");
    assert_close(
        real::bound(&weights(&list), near_half, 2).unwrap(),
        (33.5 / 13_f64).log2(),
        1e-8,
        "min-entropy",
    );
    assert_eq!(
        near_optimal::design(&weights(&list), near_half, Start::Shannon).unwrap().lengths()[0],
        1
    );
    assert_eq!(
        lengths(Designer::new(Penalty::LINEAR), &[1.7e308, 1e308, 1e308, 1e-308]),
        [1, 2, 3, 3]
    );
}

#[test]
fn sums_over_infinite_sources_converge_or_are_known_not_to() {
    let price = |source: &str, code: &str, penalty: &str| {
        parse::<Distribution>(source).penalty(parse(code), parse(penalty))
    };
    // On Yule–Simon 1, gamma's words of 2g + 1 bits have probability 2^−(g+1).
    let a = 1.414_f64;
    assert_close(
        price("yule-simon:1", "gamma", "exp:1.414"),
        (a / (2.0 - a * a)).log(a),
        1e-8,
        "near divergence",
    );
    assert_eq!(price("yule-simon:1", "gamma", "exp:1.415"), f64::INFINITY);
    assert_close(price("yule-simon:1", "gamma", "minimax"), 1.0, 1e-9, "flat");
    assert_eq!(price("yule-simon:0.9", "gamma", "minimax"), f64::INFINITY);
    assert_close(price("yule-simon:1.001", "unary", "linear"), 1001.0, 1e-5, "barely a mean");
    assert_close(
        price("yule-simon:1", "unary", "exp:0.5"),
        (1.0 - 2_f64.ln()).log(0.5),
        1e-10,
        "no mean",
    );
    assert_close(
        price("poisson:2", "unary", "exp:1e6"),
        1.0 + 2.0 * (1e6 - 1.0) / 1e6_f64.ln(),
        1e-6,
        "far mode",
    );
    assert_eq!(price("geometric:0.5", "gamma", "max-avg:0.1"), f64::INFINITY);

    for source in [
        "zeta:1.000001",
        "zeta:1.1",
        "zeta:1000",
        "yule-simon:0.01",
        "geometric:0.999999999",
        "geometric:1e-300",
        "poisson:1e-300",
    ] {
        for penalty in
            ["linear", "exp:0.5000001", "exp:1e300", "redundancy:3"].map(parse::<Penalty>)
        {
            let source: Distribution = parse(source);
            let (bound, ranking) = (source.bound(penalty), source.rank(penalty));
            assert!(
                ranking.iter().all(|ranked| ranked.penalty >= bound * (1.0 - 1e-9) - 1e-9),
                "{source} {penalty} {bound} {ranking:?}"
            );
        }
    }
}

#[test]
fn rigorous_bounds_hold_the_sums() {
    for source in ["gauss-kuzmin", "yule-simon:0.3", "yule-simon:2.5", "zeta:1.05", "zeta:3"]
        .map(parse::<Distribution>)
    {
        let holds = |(low, high): (f64, f64), sum: f64| low - 1e-9 <= sum && sum <= high + 1e-9;
        for terms in [6, 1000, 1 << 40] {
            for code in ["gamma", "yokoo", "levenshtein", "code:0", "code:-6"].map(parse::<Code>) {
                let bounds = power_law::mean_bounds(source, code, terms).unwrap();
                assert!(
                    holds(bounds, source.penalty(code, Penalty::LINEAR)),
                    "{source} {code} {terms}"
                );
            }
            assert!(
                holds(power_law::entropy_bounds(source, terms).unwrap(), source.entropy()),
                "{source} {terms}"
            );
        }
    }
    assert!(power_law::mean_bounds(Distribution::BENFORD, Code::GAMMA, 9).is_err());
    assert!(power_law::mean_bounds(Distribution::GAUSS_KUZMIN, Code::DELTA, 9).is_err());
}

#[test]
fn smoothing_and_golin_give_codebooks_that_cost_what_they_claim() {
    let (heavy, light) =
        (parse::<Distribution>("yule-simon:4"), parse::<Distribution>("poisson:30"));
    let smoothed = smoothness::improve(heavy, Code::GAMMA).unwrap();
    assert!(smoothed.penalty < heavy.penalty(Code::GAMMA, Penalty::LINEAR));
    let golin = |source| (source, golin::design(source, golin::Rule::Second, Penalty::LINEAR));
    for (source, design) in
        [(heavy, smoothed), golin(heavy), golin(light), golin(parse("geometric:0.95"))]
    {
        let book: Codebook = parse(&design.codebook.to_string());
        let mean = (0..20_000)
            .map(|n| source.probability(n) * book.codeword(n).unwrap().len() as f64)
            .sum();
        assert_close(design.penalty, mean, 1e-9, source);
    }
}
