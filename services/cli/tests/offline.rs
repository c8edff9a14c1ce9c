//! The commands that need no server.
//! This test also makes `cargo test` build the binary that the suite runs.

use std::process::Command;

#[test]
fn date_prints_a_line_for_each_text() {
    let output = Command::new(env!("CARGO_BIN_EXE_shiqu"))
        .args(["date", "--json", "清乾隆十年", "-221", "不详"])
        .output()
        .unwrap();
    let mut years = Vec::new();
    for line in String::from_utf8_lossy(&output.stdout).lines() {
        let row: serde_json::Value = serde_json::from_str(line).unwrap();
        years.push(row["earliestYear"].as_i64());
    }
    assert_eq!(years, [Some(1745), Some(-221), None]);
}

#[test]
fn chinese_help_lists_operands_in_the_order_in_which_they_are_typed() {
    let output = Command::new(env!("CARGO_BIN_EXE_shiqu"))
        .args(["--lang", "zh", "object", "amend", "--help"])
        .output()
        .unwrap();
    let help = String::from_utf8_lossy(&output.stdout);
    assert!(help.contains("参数:\n  <NUMBER>"), "{help}");
}

#[test]
fn help_is_framed_in_chinese_however_it_is_asked_for() {
    for line in ["--lang zh object show --help", "--lang zh help object show"] {
        let output = Command::new(env!("CARGO_BIN_EXE_shiqu"))
            .args(line.split(' '))
            .output()
            .unwrap();
        let help = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success());
        assert!(help.contains("用法：shiqu object show"), "{help}");
        assert!(
            help.contains("显示帮助") && !help.contains("Options"),
            "{help}"
        );
    }
}
