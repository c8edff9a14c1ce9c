//! What a query answers with. [`view!`](crate::view!) declares a row once: its JSON keys, and the
//! labelled columns that the command line and the console show.

use serde_json::Value;
use shiqu_domain::vocabulary::{Choice, label_of};
use shiqu_domain::{Label, Lang};

#[derive(Clone, Copy, Debug)]
pub struct Column {
    /// In snake case; the JSON key is the same in camel case.
    pub name: &'static str,
    pub label: Label,
    /// The words that its values are codes of.
    pub choices: &'static [Choice],
}

pub trait View: serde::Serialize {
    const COLUMNS: &'static [Column];
}

pub fn camel_case(name: &str) -> String {
    let mut words = name.split('_');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |name, word| {
        name + &word[..1].to_uppercase() + &word[1..]
    })
}

impl Column {
    pub fn key(&self) -> String {
        camel_case(self.name.trim_start_matches("r#"))
    }

    /// This column of a row, in words.
    pub fn text(&self, row: &Value, lang: Lang) -> String {
        self.words(&row[self.key()], lang)
    }

    fn words(&self, value: &Value, lang: Lang) -> String {
        match value {
            Value::Null | Value::Bool(false) => String::new(),
            Value::Bool(true) => lang.pick("yes", "是").into(),
            Value::String(text) => label_of(self.choices, text, lang).to_owned(),
            Value::Array(items) => items
                .iter()
                .map(|item| self.words(item, lang))
                .collect::<Vec<_>>()
                .join(lang.pick("; ", "；")),
            other => other.to_string(),
        }
    }
}

/// Declares rows: `Name { key: Type [=> "English", "中文" [in WORDS]]; … }`. A key without labels is no column.
#[macro_export]
macro_rules! view {
    ($($(#[$doc:meta])* $name:ident {
        $($(#[$about:meta])* $field:ident: $type:ty $(=> $en:literal, $zh:literal $(in $words:expr)?)?;)+
    })+) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, Default, serde::Serialize)]
        #[serde(rename_all = "camelCase")]
        pub struct $name { $($(#[$about])* pub $field: $type,)+ }

        impl $crate::view::View for $name {
            const COLUMNS: &'static [$crate::view::Column] = &[$($($crate::view::Column {
                name: stringify!($field),
                label: shiqu_domain::Label($en, $zh),
                choices: $crate::view!(@words $($words)?),
            },)?)+];
        }
    )+};
    (@words) => { &[] };
    (@words $words:expr) => { $words };
}
