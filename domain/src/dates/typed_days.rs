//! Days and periods, from what a person typed.

use super::reader::read;
use super::span::Span;
use crate::error;
use crate::error::Result;
use crate::language::excerpt;
use crate::time::{Day, Period};

impl Day {
    /// Reads one exact day in any usual spelling. `name` says in the error which input it was.
    pub fn parse(text: &str, name: &str) -> Result<Self> {
        read(text).exact_day().ok_or_else(|| {
            let text = excerpt(text);
            error!(
                InvalidInput,
                "{name}: “{text}” is not a day of the calendar; write it as 2024-03-31",
                "{name}：“{text}”不是有效的日期，请写成 2024-03-31 的形式"
            )
        })
    }

    /// As [`Day::parse`], but blank text is no day.
    pub fn parse_optional(text: &str, name: &str) -> Result<Option<Self>> {
        if text.trim().is_empty() {
            Ok(None)
        } else {
            Self::parse(text, name).map(Some)
        }
    }
}

impl Period {
    /// A period of history, whose ends may be vague, missing or unreadable.
    pub fn vague(from: &str, to: &str) -> Self {
        let (start, end) = (read(from), read(to));
        let said = |text: &str, span: &Span| text.trim().is_empty() || span.exact_day().is_some();
        let text = if said(from, &start) && said(to, &end) {
            String::new()
        } else {
            format!("{from} – {to}")
        };
        Self {
            from: start.first_day(),
            to: end.last_day(),
            text: text.trim().to_owned(),
        }
    }
}
