//! Regular expressions that are written in the source.

use regex::Regex;

/// Compiles a pattern. It panics on a malformed one, so `source` is never a user's text.
pub(crate) fn pattern(source: &'static str) -> Regex {
    Regex::new(source).expect("the patterns are constants")
}
