//! Whether a value has the shape that its term asks for.

use std::sync::LazyLock;

use regex::Regex;

use crate::dates::Span;
use crate::error::{Code, Problem};
use crate::language::excerpt;
use crate::pattern::pattern;
use crate::record::profile::{Shape, Term};
use crate::{dates, fold, t};

/// What is wrong with one value of a term, if anything.
pub fn misfit(term: &Term, value: &str) -> Option<Problem> {
    if value.is_empty() || (term.form.is_date() && dates::says_unknown(value)) {
        return None;
    }
    match term.form {
        Shape::Date if term.means == "creationDate" => unreadable_date(value, dates::read(value)),
        Shape::Date | Shape::Day => unreadable_date(value, dates::read_occasion(value)),
        Shape::AccessionDate => malformed_accession_date(value),
        Shape::VraDate => malformed_vra_date(value),
        Shape::DigitalIdentifier => malformed_identifier(value),
        Shape::Language => unknown_language(value, term.without_scheme(value)),
        Shape::Link => malformed_link(value),
        Shape::Text | Shape::Prose => None,
    }
}

/// The warning about a date that has a span, though its text has two readings.
pub fn doubtful_date(value: &str, span: &Span) -> Option<Problem> {
    let edtf = span.edtf().filter(|_| !span.candidates.is_empty())?;
    let text = excerpt(value);
    let readings = span.candidates.join(", ");
    let message = t!(
        "“{text}” has two readings ({readings}); it is kept, and counts as {edtf}",
        "“{text}”有两种读法（{readings}）；已保留原文，按 {edtf} 计"
    );
    Some(Problem::new(Code::AmbiguousDate, message))
}

fn unreadable_date(value: &str, span: Span) -> Option<Problem> {
    if let Some(problem) = doubtful_date(value, &span) {
        return Some(problem);
    }
    // A date that names its scheme may be of a calendar that is not converted.
    if span.is_known() || span.scheme.is_some() {
        return None;
    }
    let text = excerpt(value);
    if span.candidates.is_empty() {
        let message = t!(
            "“{text}” cannot be read as a date",
            "“{text}”无法解析为日期"
        );
        return Some(Problem::new(Code::DateForm, message));
    }
    let candidates = span.candidates.join(", ");
    let message = t!(
        "“{text}” may be any of {candidates}; add the dynasty",
        "“{text}”可能是 {candidates}，请注明朝代"
    );
    Some(Problem::new(Code::AmbiguousDate, message))
}

fn malformed_accession_date(value: &str) -> Option<Problem> {
    static GB_T_7408: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^[0-9]{2,3}$|^[0-9]{4}(-[0-9]{2}){0,2}$|^[0-9]{8}$"));
    let is_one_date = GB_T_7408.is_match(value) && dates::read_accession(value).is_known();
    if is_one_date || is_range_of_days(value) {
        return None;
    }
    let text = excerpt(value);
    let message = t!(
        "“{text}” is not a date as YYYY-MM-DD, YYYY-MM, YYYY, YYY or YY, \
         nor a range as YYYYMMDD-YYYYMMDD (GB/T 7408)",
        "“{text}”不是 YYYY-MM-DD、YYYY-MM、YYYY、YYY、YY 形式的日期，\
         也不是 YYYYMMDD-YYYYMMDD 形式的起止日期（GB/T 7408）"
    );
    Some(Problem::new(Code::DateForm, message))
}

/// Two dates without hyphens of their own, the earlier first: `20051009-20051020`, or `1950-1955`.
fn is_range_of_days(value: &str) -> bool {
    let is_date = |end: &str| {
        let month = end.get(4..6).unwrap_or("01");
        let day = end.get(6..).filter(|day| !day.is_empty()).unwrap_or("01");
        [4, 6, 8].contains(&end.len())
            && end.bytes().all(|byte| byte.is_ascii_digit())
            && dates::read(&format!("{}-{month}-{day}", &end[..4]))
                .exact_day()
                .is_some()
    };
    value.split_once('-').is_some_and(|(first, last)| {
        is_date(first) && is_date(last) && first.len() == last.len() && first <= last
    })
}

/// The year, month and day of a date as VRA Core 4 indexes it, if it is on the calendar.
/// A part that is not stated is 0.
pub fn vra_date(value: &str) -> Option<(i64, u32, u32)> {
    static VRA_DATE: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"^(-?[0-9]{1,12})(?:-(0[1-9]|1[0-2])(?:-(0[1-9]|[12][0-9]|3[01]))?)?$")
    });
    let found = VRA_DATE.captures(value)?;
    let part = |index| found.get(index).and_then(|part| part.as_str().parse().ok());
    let year: i64 = found[1].parse().ok()?;
    let month: u32 = part(2).unwrap_or(0);
    let day: u32 = part(3).unwrap_or(0);
    let last_day = match month {
        // The Julian calendar, in which older dates may be, has every fourth year.
        2 if year % 4 == 0 || year < 0 => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    (day <= last_day).then_some((year, month, day))
}

/// Whether it is an absolute URI: a scheme, then no space, and for the web a host.
fn is_uri(value: &str) -> bool {
    static URI: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"(?i)^(?:(?:https?|ftp)://[^\s/?#]+\S*|(?:urn|doi|ark|hdl|info|mailto|file):\S+|[a-z][a-z0-9+.-]*://\S+)$",
        )
    });
    let lacks_host = value.contains(":///") && !value.starts_with("file:");
    URI.is_match(value) && !lacks_host
}

/// What is wrong with a link, if anything.
pub fn malformed_link(value: &str) -> Option<Problem> {
    if is_uri(value) {
        return None;
    }
    let text = excerpt(value);
    let message = t!(
        "“{text}” is not a whole address, such as https://example.org/page",
        "“{text}”不是完整的网址，应形如 https://example.org/page"
    );
    Some(Problem::new(Code::LinkForm, message))
}

fn malformed_vra_date(value: &str) -> Option<Problem> {
    if value == "present" || vra_date(value).is_some() {
        return None;
    }
    let text = excerpt(value);
    let message = t!(
        "“{text}” is not a possible date as YYYY, YYYY-MM or YYYY-MM-DD; it is kept",
        "“{text}”不是 YYYY、YYYY-MM 或 YYYY-MM-DD 形式的有效日期，已保留"
    );
    Some(Problem::new(Code::DateForm, message))
}

fn malformed_identifier(value: &str) -> Option<Problem> {
    static IDENTIFIER: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^[0-9a-z]+-.+-[a-z]-[0-9]+(\.[0-9a-z]+)?$"));
    if IDENTIFIER.is_match(&fold::fold(value)) || is_uri(value) {
        return None;
    }
    let text = excerpt(value);
    let message = t!(
        "“{text}” is neither INSTITUTION-NUMBER-VIEW-SERIAL nor a URI",
        "“{text}”不符合“收藏单位代码-总登记号-视图类型代码-顺序号”的格式，也不是 URI"
    );
    Some(Problem::new(Code::IdentifierForm, message))
}

/// Whether it is a three-letter code of ISO 639-2, in lower case.
fn is_language(code: &str) -> bool {
    /// ISO 639-2 shares its other codes with ISO 639-3.
    const BIBLIOGRAPHIC_AND_GROUP_CODES: &str = "\
        alb arm baq bur chi cze dut fre geo ger gre ice mac mao may per rum slo tib wel \
        hmn ira mkh mno sit tai tut";
    let mut others = BIBLIOGRAPHIC_AND_GROUP_CODES.split(' ');
    others.any(|known| known == code) || isolang::Language::from_639_3(code).is_some()
}

/// `code` is the value without its scheme.
fn unknown_language(value: &str, code: &str) -> Option<Problem> {
    if is_language(code) {
        return None;
    }
    let text = excerpt(value);
    let message = t!(
        "“{text}” is not an ISO 639-2 code, such as chi or tib",
        "“{text}”不是 ISO 639-2 语种代码（如 chi、tib）"
    );
    Some(Problem::new(Code::LanguageCode, message))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fault(form: Shape, value: &str) -> Option<Code> {
        let term = Term {
            form,
            ..Term::default()
        };
        misfit(&term, value).map(|problem| problem.code)
    }

    #[test]
    fn a_date_is_read_or_said_to_be_unknown() {
        assert_eq!(fault(Shape::Date, "乾隆十年"), None);
        assert_eq!(fault(Shape::Date, "不详"), None);
        assert_eq!(fault(Shape::Date, "藏历1200年"), None);
        assert_eq!(fault(Shape::Date, "很久以前"), Some(Code::DateForm));
        assert_eq!(fault(Shape::Date, "贞观二年"), Some(Code::AmbiguousDate));
    }

    #[test]
    fn an_accession_date_is_in_digits_and_on_the_calendar() {
        assert_eq!(fault(Shape::AccessionDate, "195"), None);
        assert_eq!(fault(Shape::AccessionDate, "1950年"), Some(Code::DateForm));
        assert_eq!(
            fault(Shape::AccessionDate, "1950-02-30"),
            Some(Code::DateForm)
        );
    }

    #[test]
    fn a_vra_date_may_be_negative_or_the_present() {
        assert_eq!(fault(Shape::VraDate, "-200"), None);
        assert_eq!(fault(Shape::VraDate, "present"), None);
        assert_eq!(fault(Shape::VraDate, "unknown"), Some(Code::DateForm));
    }

    #[test]
    fn a_digital_identifier_has_four_parts() {
        assert_eq!(fault(Shape::DigitalIdentifier, "110101-故8-A-1.tif"), None);
        assert_eq!(
            fault(Shape::DigitalIdentifier, "故8.tif"),
            Some(Code::IdentifierForm)
        );
    }

    #[test]
    fn a_language_has_either_of_its_three_letter_codes() {
        assert_eq!(fault(Shape::Language, "chi"), None);
        assert_eq!(fault(Shape::Language, "zho"), None);
        assert_eq!(fault(Shape::Language, "zh"), Some(Code::LanguageCode));
    }

    #[test]
    fn an_accession_date_may_be_a_range_without_inner_hyphens() {
        assert_eq!(fault(Shape::AccessionDate, "20051009-20051020"), None);
        for wrong in [
            "20051020-20051009",
            "20051009-20051340",
            "2005-20051020",
            "二〇〇五-2006",
        ] {
            assert_eq!(
                fault(Shape::AccessionDate, wrong),
                Some(Code::DateForm),
                "{wrong}"
            );
        }
    }

    #[test]
    fn a_vra_date_is_on_the_calendar() {
        assert_eq!(fault(Shape::VraDate, "1600-02-29"), None);
        for wrong in ["1600-19-39", "1601-02-29", "1600-04-31", "1600-00"] {
            assert_eq!(
                fault(Shape::VraDate, wrong),
                Some(Code::DateForm),
                "{wrong}"
            );
        }
    }

    #[test]
    fn a_link_is_a_uri_and_so_may_a_digital_identifier_be() {
        for uri in [
            "http://a.cn/img[126PX].jpg",
            "urn:uuid:1",
            "ark:/13030/x",
            "file:///a",
        ] {
            assert_eq!(fault(Shape::Link, uri), None, "{uri}");
            assert_eq!(fault(Shape::DigitalIdentifier, uri), None, "{uri}");
        }
        for wrong in [
            "见卡片",
            "www.a.cn",
            "http:/a.cn",
            "http://",
            "http:///a",
            "http://a b",
            "htp//a",
        ] {
            assert_eq!(fault(Shape::Link, wrong), Some(Code::LinkForm), "{wrong}");
        }
    }
}
