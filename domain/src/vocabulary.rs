//! Closed lists of words, each with a stable code and its labels.

use crate::error::{Code, Error};
use crate::language::{Text, excerpt};
pub use crate::words::{Choice, label_of};

#[doc(hidden)]
pub fn not_a_choice(name: &str, text: &str, choices: &[Choice]) -> Error {
    let text = excerpt(text);
    let list =
        |each: fn(&Choice) -> String| choices.iter().map(each).collect::<Vec<_>>().join(", ");
    let (en, zh) = (
        list(|choice| choice.code.into()),
        list(|choice| format!("{}（{}）", choice.code, choice.label.1)),
    );
    let message = Text {
        en: format!("{name}: “{text}” is not one of {en}"),
        zh: format!("{name}：“{text}”不在可选值之中：{zh}"),
    };
    Error::new(Code::InvalidInput, message)
}

/// Declares a stored enum: `Variant = "code", "English", "中文" | "other spelling"…;`.
/// Variants are stored by their index, so new ones go at the end.
#[macro_export]
macro_rules! vocabulary {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $code:literal, $en:literal, $zh:literal $(| $alias:literal)*;)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
        pub enum $name { $(#[serde(rename = $code)] $variant,)+ }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant),+];
            pub const CHOICES: &[$crate::vocabulary::Choice] =
                &[$($crate::vocabulary::Choice { code: $code, label: $crate::Label($en, $zh) }),+];

            pub fn code(self) -> &'static str {
                Self::CHOICES[self as usize].code
            }

            pub fn label(self) -> $crate::Label {
                Self::CHOICES[self as usize].label
            }

            /// Reads the code, a label or a known spelling, in either script.
            pub fn read(text: &str) -> Option<Self> {
                static KEYS: std::sync::LazyLock<Vec<(String, $name)>> = std::sync::LazyLock::new(|| {
                    let mut keys = Vec::new();
                    $(keys.extend([$code, $en, $zh $(, $alias)*].map(|word| ($crate::fold::key(word), $name::$variant)));)+
                    keys
                });
                let wanted = $crate::fold::key(text);
                KEYS.iter().find(|(key, _)| *key == wanted).map(|(_, word)| *word)
            }

            /// As `read`, with an error that names the input and lists the choices.
            pub fn parse(text: &str, name: &str) -> $crate::Result<Self> {
                Self::read(text).ok_or_else(|| $crate::vocabulary::not_a_choice(name, text, Self::CHOICES))
            }

            /// As `parse`, but blank text is no choice.
            pub fn parse_optional(text: &str, name: &str) -> $crate::Result<Option<Self>> {
                if text.trim().is_empty() { Ok(None) } else { Self::parse(text, name).map(Some) }
            }
        }

        impl $crate::words::InWords for $name {
            fn in_words(&self, _: &[$crate::vocabulary::Choice], lang: $crate::Lang) -> String {
                self.label().get(lang).to_owned()
            }
        }
    };
}
