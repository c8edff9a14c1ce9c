//! How the values inside forms and rows travel.

use shiqu_domain::access::Role;
use shiqu_domain::attachment::AttachmentKind;
use shiqu_domain::catalogue::measurements::Dimension;
use shiqu_domain::catalogue::{Grade, Standing};
use shiqu_domain::condition::{DamageLevel, Occasion, Priority};
use shiqu_domain::custody::whereabouts::Situation;
use shiqu_domain::custody::{deaccession, stocktake};
use shiqu_domain::profile::Obligation;
use shiqu_domain::provenance::Certainty;
use shiqu_domain::slip::{Series, SlipStage};
use shiqu_domain::valuation::ValuationPurpose;
use shiqu_domain::{Day, Moment, entry, loan, treatment};
use shiqu_projections::search::Facet;
use shiqu_registrar::access_record::AccessKind;

use super::{FromWire, IntoWire, UnknownWords};

/// Types that protobuf has too.
macro_rules! scalars {
    ($($type:ty),+) => {$(
        impl IntoWire for $type {
            type Wire = Self;

            fn into_wire(self) -> Self {
                self
            }
        }

        impl FromWire for $type {
            fn from_wire(wire: Self, _: &mut UnknownWords) -> Self {
                wire
            }
        }
    )+};
}

scalars!(String, bool, u64, i64, f64);

impl<T: IntoWire> IntoWire for Vec<T> {
    type Wire = Vec<T::Wire>;

    fn into_wire(self) -> Self::Wire {
        self.into_iter().map(T::into_wire).collect()
    }
}

impl<T: FromWire> FromWire for Vec<T> {
    fn from_wire(wire: Self::Wire, unknown: &mut UnknownWords) -> Self {
        wire.into_iter()
            .map(|item| T::from_wire(item, unknown))
            .collect()
    }
}

impl<T: IntoWire> IntoWire for Option<T> {
    type Wire = Option<T::Wire>;

    fn into_wire(self) -> Self::Wire {
        self.map(T::into_wire)
    }
}

impl<T: FromWire> FromWire for Option<T> {
    fn from_wire(wire: Self::Wire, unknown: &mut UnknownWords) -> Self {
        wire.map(|value| T::from_wire(value, unknown))
    }
}

/// Reads `text`, or else adds it to `unknown`.
fn read<T>(text: String, parse: fn(&str) -> Option<T>, unknown: &mut UnknownWords) -> Option<T> {
    let value = parse(&text);
    if value.is_none() {
        unknown.insert(text);
    }
    value
}

/// Closed lists. A row holds a word as an `Option`, and its message as an `optional string`.
macro_rules! words {
    ($($list:ty),+ $(,)?) => {$(
        impl IntoWire for Option<$list> {
            type Wire = Option<String>;

            fn into_wire(self) -> Self::Wire {
                self.map(|word| word.code().to_owned())
            }
        }

        impl FromWire for Option<$list> {
            fn from_wire(wire: Self::Wire, unknown: &mut UnknownWords) -> Self {
                let parse = |code: &str| {
                    <$list>::ALL.iter().copied().find(|word| word.code() == code)
                };
                read(wire?, parse, unknown)
            }
        }
    )+};
}

words! {
    AccessKind,
    AttachmentKind,
    Certainty,
    DamageLevel,
    Dimension,
    Facet,
    Grade,
    Priority,
    Role,
    Standing,
    deaccession::Disposal,
    entry::Kind,
    loan::Authority,
    loan::BorrowerKind,
    loan::Ruling,
    loan::Status,
    stocktake::Stage,
    treatment::Stage,
    Situation,
    Occasion,
    Series,
    SlipStage,
    ValuationPurpose,
}

impl IntoWire for Option<Day> {
    type Wire = Option<String>;

    fn into_wire(self) -> Self::Wire {
        self.map(|day| day.to_string())
    }
}

impl FromWire for Option<Day> {
    fn from_wire(wire: Self::Wire, unknown: &mut UnknownWords) -> Self {
        read(wire?, parse_day, unknown)
    }
}

/// Reads `2024-03-31`, or `2024-03` or `2024` where no more is known.
fn parse_day(text: &str) -> Option<Day> {
    let mut parts = text.splitn(3, '-');
    let year = parts.next()?.parse().ok()?;
    let month = parts.next().unwrap_or("0").parse().ok()?;
    let day = parts.next().unwrap_or("0").parse().ok()?;
    Day::new(year, month, day)
}

impl IntoWire for Moment {
    type Wire = String;

    fn into_wire(self) -> String {
        self.to_string()
    }
}

impl FromWire for Moment {
    fn from_wire(wire: String, unknown: &mut UnknownWords) -> Self {
        read(wire, parse_moment, unknown).unwrap_or_default()
    }
}

fn parse_moment(text: &str) -> Option<Moment> {
    let timestamp: jiff::Timestamp = text.parse().ok()?;
    Some(Moment(timestamp.as_microsecond()))
}

impl IntoWire for Obligation {
    type Wire = String;

    fn into_wire(self) -> String {
        let code = match self {
            Self::Mandatory => "mandatory",
            Self::Conditional => "conditional",
            Self::Optional => "optional",
        };
        code.to_owned()
    }
}

impl FromWire for Obligation {
    fn from_wire(wire: String, unknown: &mut UnknownWords) -> Self {
        read(wire, parse_obligation, unknown).unwrap_or_default()
    }
}

fn parse_obligation(code: &str) -> Option<Obligation> {
    match code {
        "mandatory" => Some(Obligation::Mandatory),
        "conditional" => Some(Obligation::Conditional),
        "optional" => Some(Obligation::Optional),
        _ => None,
    }
}
