//! What the Chinese standards write into a value, and VRA beside it: a scheme and a language.

use crate::record::profile::Term;

/// The codes that are read as tags. Most others are also words, as in `Man: a study` or `[old]`, or
/// are too rare to be more likely than one.
const LANGUAGES: &str = "\
    chi zho eng jpn kor fre fra ger deu rus ita spa por dut nld tib bod mon mnc uig vie tha ara lat san";

/// One value, taken apart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tagged<'a> {
    /// Without its tags.
    pub text: &'a str,
    /// The vocabulary that it opens with, as in `中国文物分类主题词表:纸`.
    pub scheme: Option<&'a str>,
    /// The code of `Yongle Encyclopedia[eng]`, or of a title's `Eng: …`, in lower case.
    pub language: Option<String>,
}

impl<'a> Tagged<'a> {
    /// Reads one value of a term. A tag with no text beside it is the text.
    pub fn of(term: &Term, value: &'a str) -> Self {
        let mut tagged = Self {
            text: value,
            scheme: None,
            language: None,
        };
        let rest = term.without_scheme(value);
        if rest != value && !rest.is_empty() {
            tagged.scheme = value.split([':', '：']).next().map(str::trim);
            tagged.text = rest;
        }
        let is_title = matches!(term.means.as_str(), "title" | "formerTitle" | "otherTitle");
        let closing = closing_tag(tagged.text);
        if let Some((code, text)) =
            closing.or_else(|| opening_tag(tagged.text).filter(|_| is_title))
            && !text.trim().is_empty()
        {
            tagged.language = Some(code);
            tagged.text = text.trim();
        }
        tagged
    }
}

fn is_language(code: &str) -> bool {
    LANGUAGES.split(' ').any(|known| known == code)
}

fn closing_tag(text: &str) -> Option<(String, &str)> {
    let (text, code) = text.strip_suffix([']', '］'])?.rsplit_once(['[', '［'])?;
    is_language(code).then(|| (code.to_owned(), text))
}

fn opening_tag(text: &str) -> Option<(String, &str)> {
    let (code, text) = text.split_once([':', '：'])?;
    let code = code.to_ascii_lowercase();
    // Before a colon these three are more often a word or a name.
    let is_code = is_language(&code) && !["spa", "mon", "san"].contains(&code.as_str());
    is_code.then_some((code, text))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::profile::built_in_named;

    fn read(term: &str, value: &str) -> String {
        let tagged = Tagged::of(built_in_named("relic").unwrap().term(term).unwrap(), value);
        format!(
            "{}|{}|{}",
            tagged.scheme.unwrap_or(""),
            tagged.text,
            tagged.language.unwrap_or_default()
        )
    }

    #[test]
    fn a_scheme_and_a_language_are_taken_off() {
        assert_eq!(
            read("materials", "中国文物分类主题词表：纸"),
            "中国文物分类主题词表|纸|"
        );
        assert_eq!(
            read("otherTitle", "Yongle Encyclopedia[eng]"),
            "|Yongle Encyclopedia|eng"
        );
        assert_eq!(
            read("otherTitle", "Eng: Along the River"),
            "|Along the River|eng"
        );
    }

    #[test]
    fn what_only_looks_like_a_tag_stays() {
        for (term, value) in [
            ("title", "Man: a study"),
            ("title", "Lanscape [sic]"),
            ("title", "[eng]"),
            ("otherTitle", "Cat [old]"),
            ("materials", "paper [ink]"),
            ("materials", "画心：纸"),
        ] {
            assert_eq!(read(term, value), format!("|{value}|"));
        }
    }
}
