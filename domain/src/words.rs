//! How a value reads in a table or beside its label.

use crate::language::{Label, Lang};

/// One word of a closed list.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    /// What programs and stored JSON call it. It never changes.
    pub code: &'static str,
    /// What people call it.
    pub label: Label,
}

/// The label for `code`, or the code itself if the list lacks it.
pub fn label_of<'a>(choices: &[Choice], code: &'a str, lang: Lang) -> &'a str {
    choices
        .iter()
        .find(|choice| choice.code == code)
        .map_or(code, |choice| choice.label.get(lang))
}

/// A value that a person can be shown. What is absent, false or empty reads as nothing.
pub trait InWords {
    /// `choices` are the words of which a text is a code. Without any, a text stands as it is.
    fn in_words(&self, choices: &[Choice], lang: Lang) -> String;
}

impl InWords for String {
    fn in_words(&self, choices: &[Choice], lang: Lang) -> String {
        label_of(choices, self, lang).to_owned()
    }
}

impl InWords for bool {
    fn in_words(&self, _: &[Choice], lang: Lang) -> String {
        let word = if *self { lang.pick("yes", "是") } else { "" };
        word.to_owned()
    }
}

impl<T: InWords> InWords for Option<T> {
    fn in_words(&self, choices: &[Choice], lang: Lang) -> String {
        match self {
            Some(value) => value.in_words(choices, lang),
            None => String::new(),
        }
    }
}

impl<T: InWords> InWords for Vec<T> {
    fn in_words(&self, choices: &[Choice], lang: Lang) -> String {
        let items: Vec<_> = self
            .iter()
            .map(|item| item.in_words(choices, lang))
            .collect();
        items.join(lang.pick("; ", "；"))
    }
}

/// Implements [`InWords`] for types that read as they display, in either language.
macro_rules! as_displayed {
    ($($type:ty),+) => {$(
        impl $crate::words::InWords for $type {
            fn in_words(&self, _: &[$crate::words::Choice], _: $crate::language::Lang) -> String {
                self.to_string()
            }
        }
    )+};
}
pub(crate) use as_displayed;

as_displayed!(u32, u64, i32, i64, usize, f64);
