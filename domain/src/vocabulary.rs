//! Closed lists of words, each with a stable code and its labels.

use crate::error;
use crate::error::Error;
use crate::language::{Lang, Text, excerpt};
pub use crate::words::{Choice, label_of};

#[doc(hidden)]
pub fn not_a_choice(name: &str, text: &str, choices: &[Choice]) -> Error {
    let text = excerpt(text);
    let Text { en, zh } = Text::each(|lang| {
        let words = choices.iter().map(|choice| match lang {
            Lang::En => choice.code.to_owned(),
            Lang::Zh => format!("{}（{}）", choice.code, choice.label.get(lang)),
        });
        words.collect::<Vec<_>>().join(", ")
    });
    error!(
        InvalidInput,
        "{name}: “{text}” is not one of {en}", "{name}：“{text}”不在可选值之中：{zh}"
    )
}

/// Declares a closed list of words as an enum.
///
/// ```text
/// vocabulary! {
///     Ruling {
///         Filed = "filed", "Filed", "备案";
///         Approved = "approved", "Approved", "批准" | "同意" | "granted";
///     }
/// }
/// ```
///
/// Each word has its code, its two labels, and any other spellings that are read as it.
/// Words are stored by their index, so a new one goes at the end.
#[macro_export]
macro_rules! vocabulary {
    (
        $(#[$doc:meta])*
        $name:ident {
            $($variant:ident = $code:literal, $en:literal, $zh:literal $(| $spelling:literal)*;)+
        }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        #[derive(serde::Serialize, serde::Deserialize)]
        pub enum $name {$(
            #[doc = concat!($en, " (", $zh, ").")]
            #[serde(rename = $code)]
            $variant,
        )+}

        impl $name {
            /// Every word, in order.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// Every word's code and labels, in the same order.
            pub const CHOICES: &[$crate::words::Choice] = &[$(
                $crate::words::Choice { code: $code, label: $crate::language::Label($en, $zh) },
            )+];

            /// What programs call it.
            pub fn code(self) -> &'static str {
                Self::CHOICES[self as usize].code
            }

            /// What people call it.
            pub fn label(self) -> $crate::language::Label {
                Self::CHOICES[self as usize].label
            }

            /// Reads the code, a label or a known spelling, in either script.
            pub fn read(text: &str) -> Option<Self> {
                use std::sync::LazyLock;
                static KEYS: LazyLock<Vec<(String, $name)>> = LazyLock::new(|| {
                    let mut keys = Vec::new();
                    $(for spelling in [$code, $en, $zh $(, $spelling)*] {
                        keys.push(($crate::fold::key(spelling), $name::$variant));
                    })+
                    keys
                });
                let wanted = $crate::fold::key(text);
                KEYS.iter().find(|(key, _)| *key == wanted).map(|(_, word)| *word)
            }

            /// As `read`, with an error that names the input and lists the choices.
            pub fn parse(text: &str, name: &str) -> $crate::error::Result<Self> {
                Self::read(text)
                    .ok_or_else(|| $crate::vocabulary::not_a_choice(name, text, Self::CHOICES))
            }

            /// As `parse`, but blank text is no choice.
            pub fn parse_optional(text: &str, name: &str) -> $crate::error::Result<Option<Self>> {
                if text.trim().is_empty() {
                    return Ok(None);
                }
                Self::parse(text, name).map(Some)
            }
        }

        impl $crate::words::InWords for $name {
            fn in_words(&self, _: &[$crate::words::Choice], lang: $crate::language::Lang) -> String {
                self.label().get(lang).to_owned()
            }
        }
    };
}
