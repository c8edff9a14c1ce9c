//! One test binary, a module for each subject. Every server is real, on its own port and in its
//! own folder.

mod access;
mod accounts;
mod backups;
mod compatibility;
mod damage;
mod dates;
mod examples;
mod groups;
mod guides;
mod imports;
mod limits;
mod loan_rules;
mod main_job;
mod markers;
mod model;
mod power;
mod procedures;
mod proof;
mod public_tables;
mod records;
mod recovery;
mod resilience;
mod scene;
mod search;
mod sheets;
mod standards;
mod tables;
mod tampering;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestRunner};
use serde_json::Value;
use shiqu_tests::server::User;

/// The mandatory elements, for an object that must be complete.
const COMPLETE: &str = "名称=山水 文物类型=国画 所在位置=库房/甲";
/// The flags with which a loan to a state museum is approved.
const FILED: &str = "--agreement 协1 --decision filed --authority supervising --document 文1";

/// Checks so many cases of a strategy. They are the same cases on every run.
#[track_caller]
fn for_cases<S: Strategy>(cases: u32, strategy: S, check: impl Fn(S::Value) -> TestCaseResult) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..Config::default()
    };
    TestRunner::new(config).run(&strategy, check).unwrap();
}

/// The items of what must be a JSON array.
#[track_caller]
fn items(array: &Value) -> &[Value] {
    match array {
        Value::Array(items) => items,
        other => panic!("{other} is not an array"),
    }
}

/// The text of what must be a JSON string.
#[track_caller]
fn text_of(string: &Value) -> &str {
    match string {
        Value::String(text) => text,
        other => panic!("{other} is not a string"),
    }
}

/// The values of a term in a record, as `object show` gives it.
#[track_caller]
fn values(record: &Value, term: &str) -> Vec<String> {
    items(&record["fields"])
        .iter()
        .filter(|field| field["term"] == term)
        .filter_map(|field| field["text"].as_str())
        .map(Into::into)
        .collect()
}

/// An export of some records, without what depends on where in a log their events stand.
#[track_caller]
fn comparable(user: &User) -> Vec<Value> {
    let mut records = user.list("export --format jsonl");
    assert!(!records.is_empty(), "there is nothing to compare");
    records.iter_mut().for_each(strip_positions);
    records
}

fn strip_positions(value: &mut Value) {
    match value {
        Value::Object(map) => {
            map.retain(|key, value| match key.as_str() {
                "position" | "version" | "actor" => false,
                // An object's id is a position, and a loan's or an exhibition's is text.
                "id" => !value.is_number(),
                _ => true,
            });
            map.values_mut().for_each(strip_positions);
        }
        Value::Array(items) => items.iter_mut().for_each(strip_positions),
        _ => {}
    }
}

/// Where a text first stands among some bytes.
fn offset_of(text: &str, bytes: &[u8]) -> Option<usize> {
    let mut windows = bytes.windows(text.len());
    windows.position(|window| window == text.as_bytes())
}
