//! The commands that need no server. This test also makes `cargo test` build the binary that the suite runs.

use std::process::Command;

#[test]
fn date_prints_a_line_for_each_text() {
    let output = Command::new(env!("CARGO_BIN_EXE_shiqu"))
        .args(["date", "--json", "清乾隆十年", "-221", "不详"])
        .output()
        .unwrap();
    let years = |line: &str| {
        serde_json::from_str::<serde_json::Value>(line).unwrap()["earliestYear"].as_i64()
    };
    assert_eq!(
        String::from_utf8_lossy(&output.stdout)
            .lines()
            .map(years)
            .collect::<Vec<_>>(),
        [Some(1745), Some(-221), None]
    );
}
