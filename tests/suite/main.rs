//! One test binary, a module for each subject. Every server is real, on its own port and in its own folder.

mod access;
mod compatibility;
mod dates;
mod guides;
mod limits;
mod loan_rules;
mod main_job;
mod model;
mod procedures;
mod proof;
mod public_tables;
mod resilience;
mod scene;
mod search;
mod standards;
mod tables;
mod tampering;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..Config::default()
    }
}

/// The mandatory elements, for an object that must be complete.
const COMPLETE: &str = "名称=山水 文物类型=国画 所在位置=库房/甲";
const FILED: &str = "--agreement 协1 --decision filed --authority supervising --document 文1";

/// The values of a term in a record, as `object show` gives it.
fn values(record: &serde_json::Value, term: &str) -> Vec<String> {
    let fields = record["fields"]
        .as_array()
        .into_iter()
        .flatten()
        .filter(|field| field["term"] == term);
    fields
        .filter_map(|field| field["text"].as_str())
        .map(Into::into)
        .collect()
}

/// An export without what depends on where in a log its events happened to stand.
fn comparable(user: &shiqu_tests::server::User) -> Vec<serde_json::Value> {
    fn strip(value: &mut serde_json::Value) {
        match value {
            serde_json::Value::Object(map) => {
                map.retain(|key, value| {
                    !(["position", "version", "actor"].contains(&key.as_str())
                        || (key == "id" && value.is_number()))
                });
                map.values_mut().for_each(strip);
            }
            serde_json::Value::Array(items) => items.iter_mut().for_each(strip),
            _ => {}
        }
    }
    let mut records = user.list("export --format jsonl");
    records.iter_mut().for_each(strip);
    records
}
