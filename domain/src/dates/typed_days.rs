//! Days and periods, from what a person typed.

use super::reader::read_occasion;
use crate::error;
use crate::error::Result;
use crate::language::excerpt;
use crate::time::{Day, Period};

impl Day {
    /// Reads one exact day in any usual spelling. `name` says in the error which input it was.
    pub fn parse(text: &str, name: &str) -> Result<Self> {
        read_occasion(text).exact_day().ok_or_else(|| {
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
            return Ok(None);
        }
        Self::parse(text, name).map(Some)
    }
}

impl Period {
    /// A period of history, whose ends may be vague, missing or unreadable.
    /// Unless each end is an exact day or blank, the texts are kept beside the days.
    pub fn vague(from: &str, to: &str) -> Self {
        let start = read_occasion(from);
        let end = read_occasion(to);
        let days_say_it_all = (from.trim().is_empty() || start.exact_day().is_some())
            && (to.trim().is_empty() || end.exact_day().is_some());
        let text = if days_say_it_all {
            String::new()
        } else {
            format!("{from} – {to}").trim().to_owned()
        };
        Self {
            from: start.first_day(),
            to: end.last_day(),
            text,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::Lang;

    #[test]
    fn a_day_must_be_exact_and_the_error_names_its_input() {
        assert_eq!(
            Day::parse("2024年3月31日", "on").ok(),
            Day::new(2024, 3, 31)
        );
        for text in ["2024-03", "约2024-03-31", "3/4/2024", "2023-02-29"] {
            let message = Day::parse(text, "on").unwrap_err().message(Lang::En);
            assert!(message.starts_with(&format!("on: “{text}”")), "{message}");
        }
    }

    #[test]
    fn a_vague_period_keeps_what_was_typed() {
        let period = Period::vague("2009", "春");
        assert_eq!(period.from, Day::new(2009, 0, 0));
        assert_eq!(period.to, None);
        assert_eq!(period.text, "2009 – 春");
        assert_eq!(Period::vague("2009-01-02", "").text, "");
    }
}
