//! Every figure of the four papers, and the worked examples beside them.

mod finite;
mod infinite;

use intpress::design::Weights;
use serde_json::Value;

use crate::weights;

/// One figure: what it is called, and what goes into it.
struct Record<'a> {
    id: Vec<&'a str>,
    inputs: &'a Value,
}

impl Record<'_> {
    fn number(&self, key: &str) -> f64 {
        self.inputs[key].as_f64().unwrap_or_else(|| panic!("{:?} has no {key}", self.id))
    }

    fn text(&self, key: &str) -> &str {
        self.inputs[key].as_str().unwrap()
    }

    fn numbers(&self, key: &str) -> Vec<f64> {
        self.inputs[key].as_array().unwrap().iter().map(|item| item.as_f64().unwrap()).collect()
    }

    fn lengths(&self, key: &str) -> Vec<u32> {
        self.numbers(key).into_iter().map(|length| length as u32).collect()
    }

    fn weights(&self) -> Weights {
        let key = ["p", "w", "gap_key_gap"].into_iter().find(|&key| self.inputs[key].is_array());
        weights(&self.numbers(key.unwrap()))
    }
}

fn agrees(found: &Value, expected: &Value, tolerance: f64) -> bool {
    match (found, expected) {
        (Value::Array(found), Value::Array(expected)) => {
            found.len() == expected.len()
                && found.iter().zip(expected).all(|(x, y)| agrees(x, y, tolerance))
        }
        (Value::Number(x), Value::Number(y)) => {
            (x.as_f64().unwrap() - y.as_f64().unwrap()).abs() <= tolerance
        }
        (Value::Null, _) => expected == "inf",
        _ => found == expected,
    }
}

#[test]
fn every_record_is_reproduced() {
    let file: Value = serde_json::from_str(include_str!("../data/papers.json")).unwrap();
    let (records, mut wrong) = (file["records"].as_array().unwrap(), Vec::new());
    assert_eq!(records.len(), 265);
    for entry in records {
        let id = entry["id"].as_str().unwrap();
        let record = Record {
            id: id.trim_start_matches("worked/").split('/').collect(),
            inputs: &entry["inputs"],
        };
        let found = finite::compute(&record).or_else(|| infinite::compute(&record));
        // The tolerance is that of the printed figure. The recomputed one has more digits to match.
        let tolerance = entry["tolerance"].as_f64().unwrap().min(1e-6);
        if !found.as_ref().is_some_and(|found| agrees(found, &entry["recomputed"], tolerance)) {
            wrong.push(format!("{id}: {found:?}, not {}", entry["recomputed"]));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
