//! Whether a value has the shape that its term asks for.

use std::sync::LazyLock;

use regex::Regex;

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
        Shape::Date | Shape::Day => unreadable_date(value),
        Shape::AccessionDate => malformed_accession_date(value),
        Shape::VraDate => malformed_vra_date(value),
        Shape::DigitalIdentifier => malformed_identifier(value),
        Shape::Language => unknown_language(value, term.without_scheme(value)),
        Shape::Text | Shape::Prose | Shape::Link => None,
    }
}

fn unreadable_date(value: &str) -> Option<Problem> {
    let span = dates::read(value);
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
    if GB_T_7408.is_match(value) && dates::read_accession(value).is_known() {
        return None;
    }
    let text = excerpt(value);
    let message = t!(
        "“{text}” is not YYYY-MM-DD, YYYY-MM, YYYY, YYY or YY (GB/T 7408)",
        "“{text}”不是 YYYY-MM-DD、YYYY-MM、YYYY、YYY 或 YY（GB/T 7408）"
    );
    Some(Problem::new(Code::DateForm, message))
}

fn malformed_vra_date(value: &str) -> Option<Problem> {
    static VRA_DATE: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(present|-?[0-9]{1,12}(-[01][0-9](-[0-3][0-9])?)?)$"));
    if VRA_DATE.is_match(value) {
        return None;
    }
    let text = excerpt(value);
    let message = t!(
        "“{text}” is not YYYY, YYYY-MM or YYYY-MM-DD; it is kept",
        "“{text}”不是 YYYY、YYYY-MM 或 YYYY-MM-DD，已保留"
    );
    Some(Problem::new(Code::DateForm, message))
}

fn malformed_identifier(value: &str) -> Option<Problem> {
    static IDENTIFIER: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^[0-9a-z]+-.+-[a-z]-[0-9]+(\.[0-9a-z]+)?$"));
    if IDENTIFIER.is_match(&fold::fold(value)) {
        return None;
    }
    let text = excerpt(value);
    let message = t!(
        "“{text}” is not INSTITUTION-NUMBER-VIEW-SERIAL",
        "“{text}”不符合“收藏单位代码-总登记号-视图类型代码-顺序号”的格式"
    );
    Some(Problem::new(Code::IdentifierForm, message))
}

/// `code` is the value without its scheme.
fn unknown_language(value: &str, code: &str) -> Option<Problem> {
    /// ISO 639-2 shares its other codes with ISO 639-3.
    const BIBLIOGRAPHIC_AND_GROUP_CODES: &str = "\
        alb arm baq bur chi cze dut fre geo ger gre ice mac mao may per rum slo tib wel \
        hmn ira mkh mno sit tai tut";
    let is_known = BIBLIOGRAPHIC_AND_GROUP_CODES
        .split(' ')
        .any(|known| known == code)
        || isolang::Language::from_639_3(code).is_some();
    if is_known {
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
}
