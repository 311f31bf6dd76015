//! What `analyze` and `design` offer a researcher: scores, sweeps, bounds, real lengths and plots.

use intpress::design::Weights;
use intpress::{Code, Penalty};
use serde_json::{Value, json};

use super::{Desk, number, numbers};
use crate::{PENALTIES, assert_close, parse};

#[track_caller]
fn assert_all_close(found: &Value, expected: &[f64], tolerance: f64) {
    assert_eq!(numbers(found).len(), expected.len());
    for (found, &expected) in numbers(found).into_iter().zip(expected) {
        assert_close(found, expected, tolerance, "an item");
    }
}

#[test]
fn the_minimum_is_subtracted_unasked_where_that_wins() {
    let desk = Desk::new().with_sample("pi.npy").with("few.u8", [0, 0, 1]);
    let (report, asked) =
        (desk.json("analyze pi.npy"), desk.json("analyze pi.npy --subtract-minimum"));
    assert_eq!((&report["minimum"], &report["codes_less_minimum"]), (&json!(1), &asked["codes"]));
    assert!(asked["codes"][0]["code"] == "code:-1" && report["codes"] != asked["codes"]);
    let text = desk.text("analyze pi.npy", "");
    assert!(text.lines().any(|line| line.starts_with("best ") && line.contains("code:-1")));
    assert!(!desk.text("analyze few.u8", "").contains("minimum"));
}

#[test]
fn weights_are_ranked_as_the_same_counts_are() {
    let counts = [3_u64, 40, 9, 9, 1, 17, 2, 2, 1, 1, 5, 1];
    let weights = Weights::new(counts.map(|count| count as f64)).unwrap();
    for penalty in PENALTIES.map(parse::<Penalty>) {
        for (ours, theirs) in
            weights.rank(penalty).iter().zip(Code::rank((0..).zip(counts), penalty))
        {
            assert_close(ours.penalty, theirs.penalty, 1e-9, (penalty, ours.code));
        }
    }
}

#[test]
fn one_code_is_scored_on_any_source() {
    let desk = Desk::new().with("few.u8", [0, 0, 1, 3]);
    for source in ["few.u8", "--weights 2,1,0,1"] {
        // Gamma gives 1, 3 and 5 bits, so Σ p 2^l = 1 + 2 + 8.
        let report = desk.json(&format!("analyze {source} --code gamma --penalty exp:2"));
        assert_close(number(&report["penalty"]), 11_f64.log2(), 1e-12, source);
        assert_eq!((number(&report["mean"]), number(&report["longest"])), (2.5, 5.0));
        assert_eq!(report["codes"], json!([{"code": "gamma", "penalty": report["penalty"]}]));
    }
    let classic = desk.json("analyze --dist gauss-kuzmin --code levenshtein-classic");
    assert_close(number(&classic["penalty"]), 3.779146, 1e-6, "levenshtein");
    for source in ["few.u8", "--dist benford", "--dist poisson:9", "--dist geometric:0.9"] {
        let design = desk.json(&format!("design {source} --penalty exp:3 -f -o saved"));
        let score = desk.json(&format!("analyze {source} --penalty exp:3 --code @saved"));
        assert_close(number(&score["penalty"]), number(&design["penalty"]), 1e-9, source);
    }
    desk.pipe("design few.u8 -f -o saved", "");
    desk.refuses("analyze --dist poisson:1 --code @saved", "", 1, "no word for 2");
    desk.refuses("analyze --weights 1,1,1 --code @saved", "", 1, "no word for 2");
}

#[test]
fn sweeps_pass_through_the_papers_figures() {
    let desk = Desk::new();
    let sweep = |flags: &str| {
        let report = desk.json(&format!("analyze {flags} --plot p.svg -f"));
        assert!(String::from_utf8(desk.read("p.svg")).unwrap().contains("optimal code"));
        report["sweep"].clone()
    };
    let bases = sweep("--dist geometric:0.9 --sweep a=0.6..2 --steps 15 --code golomb:7");
    for (place, code, optimal, bound) in [
        (0, "golomb:2", 3.948217, 3.936787),
        (4, "golomb:7", 4.725119, 4.689956),
        (14, "golomb:13", 5.311987, 5.246927),
    ] {
        let step = &bases[place];
        assert_all_close(&json!([step["optimal"], step["bound"]]), &[optimal, bound], 1e-6);
        assert!(step["named"]["code"] == code && step["given"] == step["mean_optimal"], "{step}");
    }
    let link = sweep("--dist benford --sweep a=0.6..0.9 --steps 2");
    assert_all_close(&json!([link[0]["success"], link[1]["success"]]), &[0.296089, 0.739343], 1e-6);
    let ratios = sweep("--sweep theta=0.5..0.9 --steps 3 --penalty exp:2");
    assert_close(number(&ratios[2]["optimal"]), 5.311987, 1e-6, "theta");
    let shares = sweep("--weights 8,4,2,1 --sweep alpha");
    assert_all_close(
        &json!([shares[8]["at"], shares[8]["bound"], shares[40]["optimal"]]),
        &[0.2, 1.890393, 2.0],
        1e-6,
    );
    let blends = sweep("--weights 8,4,2,1 --sweep alpha --steps 3 --penalty exp-avg:0,1");
    assert_all_close(&json!([blends[1]["bound"], blends[2]["bound"]]), &[1.751494, 1.806141], 1e-6);
}

#[test]
fn breakpoints_bounds_and_smoothness_are_the_papers() {
    let desk = Desk::new();
    let report = desk.json("analyze --weights 8,4,2,1 --breakpoints");
    assert_all_close(&report["breakpoints"], &[0.0, 1.0 / 16.0, 0.25, 17.0 / 32.0], 1e-12);

    let report = desk.json("analyze --dist gauss-kuzmin --bounds --terms 999 --code code:-1");
    assert_all_close(&report["codes"][0]["bounds"], &[3.471450, 3.473203], 1e-6);
    let report = desk.json("analyze --dist zeta:2 --bounds");
    assert_all_close(&report["entropy_bounds"], &[2.362590; 2], 2e-6);
    assert_eq!(report["codes"].as_array().unwrap().len(), 4);
    assert_all_close(&report["codes"][0]["bounds"], &[2.417772; 2], 2e-6);

    let report = desk.json("analyze --dist gauss-kuzmin --smoothness --terms 20");
    let rough = |place: usize| report["codes"][place]["rough_values"].clone();
    assert_eq!([0, 1, 2].map(rough), [json!([]), json!([0]), json!([0, 2, 6, 14])]);
    assert_close(number(&report["codes"][2]["savings"][1]), 0.006426, 1e-6, "gamma");
    assert_eq!(report["antiunary_from"], 2);
    assert_eq!(desk.json("analyze --dist geometric:0.7 --smoothness")["antiunary_from"], 0);
    assert!(desk.json("analyze --dist geometric:0.5 --smoothness")["antiunary_from"].is_null());
}

#[test]
fn real_lengths_take_a_radix_and_a_limit_that_is_not_whole() {
    let desk = Desk::new();
    let design = |flags: &str| desk.json(&format!("design --real --weights {flags}"));
    let thirds = design("3,3,1,1,1 --radix 3");
    assert_all_close(&thirds["real_lengths"], &[1.0, 1.0, 2.0, 2.0, 2.0], 1e-12);
    assert_eq!(thirds["codewords"], json!(["0", "1", "20", "21", "22"]));
    // At a = 3 the order is 1/2, so the weights 4, 1, 1 count as 2, 1, 1.
    let tilted = design("4,1,1 --radix 3 --penalty exp:3");
    assert_all_close(&tilted["real_lengths"], &[2.0, 4.0, 4.0].map(|x: f64| x.log(3.0)), 1e-12);
    for penalty in PENALTIES.iter().filter(|&&penalty| penalty != "exp:0.3") {
        let report = design(&format!("8,4,2,1 --radix 3 --penalty {penalty}"));
        assert_close(number(&report["real_penalty"]), number(&report["bound"]), 1e-9, penalty);
    }
    for radix in [2.0_f64, 3.0] {
        // The lightest symbol is held at the limit, and the others share the rest.
        let limited = design(&format!("5,4,1 --radix {radix} --max-length 1.75"));
        let left = 1.0 - radix.powf(-1.75);
        let expected = [-(left * 5.0 / 9.0).log(radix), -(left * 4.0 / 9.0).log(radix), 1.75];
        assert_all_close(&limited["real_lengths"], &expected, 1e-12);
    }
}

#[test]
fn a_block_code_says_that_it_counts_per_block() {
    let desk = Desk::new();
    assert!(desk.text("design --weights 3,1 --block 2", "").contains("1.687500 bits per block"));
    let report = desk.json("design --weights 3,1 --block 2");
    let figures = json!([report["block"], report["penalty"], report["penalty_per_symbol"]]);
    assert_all_close(&figures, &[2.0, 27.0 / 16.0, 27.0 / 32.0], 1e-12);
}

#[test]
fn a_plot_names_its_penalty_its_ideal_lengths_and_its_axis() {
    let desk =
        Desk::new().with("signs.i8", [0, 0, 0, 0, 0, 0, 0, 255, 1, 200]).with_sample("pi.npy");
    for (flags, texts) in [
        ("--dist poisson:20 --penalty exp:2", ["the penalty exp:2", "ideal lengths under exp:2"]),
        ("signs.i8", ["the order 0, −1, 1", "ideal lengths under linear"]),
        ("pi.npy", ["the minimum is 1", "code:-1"]),
        ("--weights 5 --penalty exp:0.3", ["value + 1", "unary"]),
    ] {
        let svg = desk.text(&format!("analyze {flags} --plot -"), "");
        assert!(texts.iter().all(|text| svg.contains(text)), "{flags}");
    }
}
