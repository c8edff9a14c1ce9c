//! What a query answers with. [`view!`](crate::view!) declares a row once: its JSON keys, and the
//! labelled columns that the command line and the console show.

use serde_json::Value;
use shiqu_domain::vocabulary::{Choice, label_of};
use shiqu_domain::{Label, Lang};

/// One labelled field of the row `R`. `WorkRow::priority` is the column of the field `priority`.
pub struct ColumnOf<R> {
    /// Its heading.
    pub label: Label,
    name: &'static str,
    words: fn(&R, Lang) -> String,
}

impl<R> ColumnOf<R> {
    #[doc(hidden)]
    pub const fn new(name: &'static str, label: Label, words: fn(&R, Lang) -> String) -> Self {
        Self { label, name, words }
    }

    /// The row's value, in words. What is absent, false or empty reads as nothing.
    pub fn text(&self, row: &R, lang: Lang) -> String {
        (self.words)(row, lang)
    }
}

// Derived, these three would ask the same of `R`.
impl<R> Clone for ColumnOf<R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for ColumnOf<R> {}

impl<R> PartialEq for ColumnOf<R> {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

/// A row that [`view!`](crate::view!) declares.
pub trait Row: serde::Serialize + Sized + 'static {
    /// Its labelled fields, in the order of their declaration.
    fn columns() -> &'static [ColumnOf<Self>];
}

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

/// Declares rows.
///
/// ```text
/// view! {
///     PlaceRow {
///         id: u64;
///         place: String => "Place", "库位";
///         kind: String => "Kind", "类别" in KINDS;
///     }
/// }
/// ```
///
/// A field with labels is a column, and one without is for programs only.
/// `in` names the [`Choice`]s of which a text is a code.
/// Each declaration gives:
///
/// - the struct `PlaceRow`, whose JSON keys are its fields in camel case;
/// - the [`ColumnOf`] `PlaceRow::place`, so that a door can name a column and have the compiler check it;
/// - [`Row`].
#[macro_export]
macro_rules! view {
    ($(
        $(#[$doc:meta])*
        $name:ident {
            $($(#[$about:meta])* $field:ident: $type:ty $(=> $en:literal, $zh:literal $(in $words:expr)?)?;)+
        }
    )+) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, Default, serde::Serialize)]
        #[serde(rename_all = "camelCase")]
        pub struct $name {
            $($(#[doc = concat!($en, ".\n")])? $(#[$about])* pub $field: $type,)+
        }

        // Each constant is spelled as its field is, so that renaming one renames the other.
        #[allow(non_upper_case_globals)]
        impl $name {$($(
            #[doc = $en]
            pub const $field: $crate::view::ColumnOf<Self> = $crate::view::ColumnOf::new(
                stringify!($field),
                shiqu_domain::Label($en, $zh),
                |row, lang| {
                    let choices = $crate::view!(@words $($words)?);
                    shiqu_domain::words::InWords::in_words(&row.$field, choices, lang)
                },
            );
        )?)+}

        impl $crate::view::Row for $name {
            fn columns() -> &'static [$crate::view::ColumnOf<Self>] {
                &[$($($crate::view!(@column $field $en),)?)+]
            }
        }

        impl $crate::view::View for $name {
            const COLUMNS: &'static [$crate::view::Column] = &[$($($crate::view::Column {
                name: stringify!($field),
                label: shiqu_domain::Label($en, $zh),
                choices: $crate::view!(@words $($words)?),
            },)?)+];
        }
    )+};

    // The label is passed only so that the repetition runs for the fields that have one.
    (@column $field:ident $label:literal) => { Self::$field };

    (@words) => { &[] };
    (@words $words:expr) => { $words };
}
