//! The refusals that the readers of all formats share.

use encoding_rs::Encoding;
use shiqu_domain::{Code, Error, Problem, Text, error, limits, t};

use crate::cause::Cause;

/// The file, or the rest of it, cannot be read.
pub(crate) fn unreadable(cause: impl Cause) -> Error {
    let Text { en, zh } = cause.describe();
    error!(
        UnreadableFile,
        "the file cannot be read: {en}", "无法读取文件：{zh}"
    )
}

/// Puts a line of the file, counted from 1, in front of a cause.
pub(crate) fn at_line(line: u64, cause: &dyn Cause) -> Text {
    let Text { en, zh } = cause.describe();
    t!("line {line}: {en}", "第 {line} 行：{zh}")
}

/// Puts a row, as a spreadsheet numbers it, in front of a cause.
pub(crate) fn at_row(row: u64, cause: &dyn Cause) -> Text {
    let Text { en, zh } = cause.describe();
    t!("row {row}: {en}", "第 {row} 行：{zh}")
}

/// A record of a VRA file passes [`limits::ROW_BYTES`].
pub(crate) fn record_too_long() -> Text {
    let most = limits::ROW_BYTES;
    t!(
        "a record is longer than {most} bytes",
        "一条记录超过 {most} 字节的上限"
    )
}

/// A row or a record has bytes for which the file's encoding has no character.
pub(crate) fn undecodable(encoding: &'static Encoding) -> Problem {
    let name = encoding.name();
    let message = t!(
        "it has bytes that are not {name}; mend them, or name the encoding with --encoding",
        "含有不属于 {name} 的字节；请修正，或用 --encoding 指定编码"
    );
    Problem::new(Code::UnreadableFile, message)
}
