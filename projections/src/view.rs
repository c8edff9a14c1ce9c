//! What a query answers with. [`view!`](crate::view!) declares a row once: its JSON keys, and the
//! labelled columns that the command line and the console show.

use shiqu_domain::{Label, Lang};

#[allow(deprecated)]
pub use crate::released::{Column, View, camel_case};

/// One labelled field of the row `R`. `WorkRow::priority` is the column of the field `priority`.
pub struct ColumnOf<R> {
    /// Its heading.
    pub label: Label,
    name: &'static str,
    words: fn(&R, Lang) -> String,
}

impl<R> ColumnOf<R> {
    /// For [`view!`](crate::view!) alone.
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
/// `in` names the [`Choice`](shiqu_domain::vocabulary::Choice)s of which a text is a code.
/// Each declaration gives:
///
/// - the struct `PlaceRow`, whose JSON keys are its fields in camel case;
/// - the [`ColumnOf`] `PlaceRow::place`, so that a door can name a column and have the compiler
///   check it (that of a field named `default` is `default_value`);
/// - [`Row`].
#[macro_export]
macro_rules! view {
    ($(
        $(#[$doc:meta])*
        $name:ident {
            $(
                $(#[$about:meta])*
                $field:ident: $type:ty $(=> $en:literal, $zh:literal $(in $words:expr)?)?;
            )+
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
            $crate::view!(@constant $field, $en, $crate::view::ColumnOf::new(
                stringify!($field),
                shiqu_domain::Label($en, $zh),
                |row, lang| {
                    let choices = $crate::view!(@words $($words)?);
                    shiqu_domain::words::InWords::in_words(&row.$field, choices, lang)
                },
            ));
        )?)+}

        impl $crate::view::Row for $name {
            fn columns() -> &'static [$crate::view::ColumnOf<Self>] {
                &[$($($crate::view!(@column $field $en),)?)+]
            }
        }

        #[allow(deprecated)]
        impl $crate::view::View for $name {
            const COLUMNS: &'static [$crate::view::Column] = &[$($($crate::view::Column {
                name: stringify!($field),
                label: shiqu_domain::Label($en, $zh),
                choices: $crate::view!(@words $($words)?),
            },)?)+];
        }
    )+};

    // A constant named `default` would hide `Default::default`.
    (@constant default, $doc:literal, $column:expr) => {
        $crate::view!(@constant default_value, $doc, $column);
    };
    (@constant $field:ident, $doc:literal, $column:expr) => {
        #[doc = $doc]
        pub const $field: $crate::view::ColumnOf<Self> = $column;
    };

    // The label is passed only so that the repetition runs for the fields that have one.
    (@column default $label:literal) => { Self::default_value };
    (@column $field:ident $label:literal) => { Self::$field };

    (@words) => { &[] };
    (@words $words:expr) => { $words };
}

#[cfg(test)]
mod tests {
    use shiqu_domain::catalogue::Grade;

    use super::*;

    view! {
        /// A row with each kind of field.
        Sample {
            /// For programs only.
            object_id: u64;
            grade: String => "Grade", "级别" in Grade::CHOICES;
            default: u64 => "Default", "默认值";
        }
    }

    #[test]
    fn the_columns_are_the_labelled_fields_in_order() {
        assert!(Sample::columns() == [Sample::grade, Sample::default_value]);
    }

    #[test]
    fn a_code_reads_as_its_label() {
        let row = Sample {
            grade: "one".into(),
            ..Sample::default()
        };
        assert_eq!(Sample::grade.text(&row, Lang::Zh), "一级文物");
    }

    #[test]
    fn json_has_every_field_in_camel_case() {
        let json = serde_json::to_string(&Sample::default()).unwrap();
        assert_eq!(json, r#"{"objectId":0,"grade":"","default":0}"#);
    }
}
