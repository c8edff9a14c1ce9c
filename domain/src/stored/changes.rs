//! How the list of events is declared, and how it grows.

/// Declares the enum of everything that the log can hold.
///
/// ```text
/// changes! {
///     pub enum Change;
///     format 1 {
///         PlaceAdded "Place added", "添加库位" { place: String }
///     }
///     format 2 {
///         PlaceOpened "Place opened", "启用库位" { place: String, is_institution: bool }
///     }
///     replaced {
///         PlaceAdded { place } => PlaceOpened { place: place.clone(), is_institution: false };
///     }
/// }
/// ```
///
/// A variant is stored by its index, so a new one goes at the end of the last format.
/// A changed fact is a new variant too, with a line under `replaced` that lifts the old one to it.
macro_rules! changes {
    (
        $(#[$enum_doc:meta])*
        pub enum $enum:ident;
        $(format $format:literal {$(
            $(#[$doc:meta])*
            $name:ident $en:literal, $zh:literal { $($field:ident: $type:ty),* $(,)? }
        )+})+
        replaced {$(
            $old:ident { $($old_field:ident),* $(,)? } => $new:ident { $($new_fields:tt)* };
        )*}
    ) => {
        $(#[$enum_doc])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(rename_all_fields = "camelCase")]
        #[allow(missing_docs, reason = "a variant's own text explains its fields")]
        pub enum $enum {$($(
            #[doc = concat!($en, ".\n")]
            $(#[$doc])*
            $name { $($field: $type),* },
        )+)+}

        impl $enum {
            /// Every kind of event, in stored order.
            pub const KINDS: &[$crate::words::Choice] = &[$($(
                $crate::words::Choice {
                    code: stringify!($name),
                    label: $crate::language::Label($en, $zh),
                },
            )+)+];

            /// The highest format that any variant has, and so the last that this release reads.
            pub const NEWEST_FORMAT: u32 = *[$($format),+].last().unwrap();

            /// Each kind that was replaced, with the kind that replaced it.
            const REPLACEMENTS: &[(&str, &str)] = &[$((stringify!($old), stringify!($new))),*];

            /// The name of its variant, as history and bundles show it.
            pub fn kind(&self) -> &'static str {
                match self { $($(Self::$name { .. } => stringify!($name),)+)+ }
            }

            /// The first format that has its variant. A block says the highest of its events.
            pub fn format(&self) -> u32 {
                match self { $($(Self::$name { .. })|+ => $format,)+ }
            }

            /// Whether `matches` accepts its kind, or a kind that its own has replaced.
            /// A filter that was written for an earlier release thus still finds the fact.
            pub fn is_of_kind(&self, matches: impl Fn(&str) -> bool) -> bool {
                $crate::stored::changes::is_or_replaces(self.kind(), Self::REPLACEMENTS, &matches)
            }

            /// The same fact in today's shape. `None` if it has that shape already.
            pub fn lifted(&self) -> Option<Self> {
                let successor = self.successor()?;
                Some(successor.lifted().unwrap_or(successor))
            }

            fn successor(&self) -> Option<Self> {
                $(if let Self::$old { $($old_field),* } = self {
                    return Some(Self::$new { $($new_fields)* });
                })*
                None
            }
        }
    };
}
pub(crate) use changes;

/// Whether `matches` accepts `kind`, or any kind that it has replaced, at one remove or more.
pub(crate) fn is_or_replaces(
    kind: &str,
    replacements: &[(&str, &str)],
    matches: &dyn Fn(&str) -> bool,
) -> bool {
    matches(kind)
        || replacements
            .iter()
            .any(|(old, new)| *new == kind && is_or_replaces(old, replacements, matches))
}

#[cfg(test)]
mod tests {
    changes! {
        /// A list that has grown twice.
        pub enum Trial;
        format 1 {
            Moved "Moved", "移动" { place: String }
            Counted "Counted", "盘点" { objects: u64 }
        }
        format 2 {
            MovedBy "Moved", "移动" { place: String, handler: String }
            Handled "Moved", "移动" { place: String, handlers: Vec<String> }
        }
        replaced {
            Moved { place } => MovedBy { place: place.clone(), handler: "unknown".into() };
            MovedBy { place, handler } => Handled {
                place: place.clone(),
                handlers: vec![handler.clone()],
            };
        }
    }

    fn moved() -> Trial {
        Trial::Moved {
            place: "甲".into()
        }
    }

    fn handled() -> Trial {
        Trial::Handled {
            place: "甲".into(),
            handlers: vec!["unknown".into()],
        }
    }

    #[test]
    fn a_replaced_variant_is_lifted_through_every_successor() {
        assert_eq!(moved().lifted(), Some(handled()));
    }

    #[test]
    fn a_variant_of_todays_shape_is_left_alone() {
        assert_eq!(handled().lifted(), None);
        assert_eq!(Trial::Counted { objects: 1 }.lifted(), None);
    }

    #[test]
    fn a_replaced_name_matches_its_successors_and_not_the_reverse() {
        assert!(handled().is_of_kind(|kind| kind == "Moved"));
        assert!(handled().is_of_kind(|kind| kind == "Handled"));
        assert!(!handled().is_of_kind(|kind| kind == "Counted"));
        assert!(!moved().is_of_kind(|kind| kind == "Handled"));
    }

    #[test]
    fn a_variant_has_the_format_that_brought_it() {
        assert_eq!(moved().format(), 1);
        assert_eq!(handled().format(), 2);
        assert_eq!(Trial::NEWEST_FORMAT, 2);
    }

    #[test]
    fn growth_leaves_earlier_variants_their_index() {
        let bytes = postcard::to_stdvec(&Trial::Counted { objects: 7 }).unwrap();
        assert_eq!(bytes, [1, 7]);
        assert_eq!(Trial::KINDS[1].code, "Counted");
    }
}
