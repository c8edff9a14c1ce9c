//! The conversions between protobuf messages and the register's own types.
//!
//! Each conversion takes both sides apart, field by field. So a field that is added, removed or
//! renamed on either side breaks the build until the other side follows.

mod values;

use shiqu_domain::form::Request;
use shiqu_proto::Rpc;

/// A value that travels in a message.
pub trait IntoWire {
    /// The message, or the type of a message's field, that carries it.
    type Wire;

    /// Loses nothing. A word of a closed list becomes its code, and a day or a time its text.
    fn into_wire(self) -> Self::Wire;
}

/// A value that can be read back from its message.
pub trait FromWire: IntoWire {
    /// A later release may send a word that this one does not know, since closed lists grow.
    /// Such a value reads as absent, or else as its default, and is added to `unknown`.
    fn from_wire(wire: Self::Wire, unknown: &mut UnknownWords) -> Self;
}

/// The texts that [`FromWire`] could not read, each once.
pub type UnknownWords = std::collections::BTreeSet<String>;

/// A form that is the request of an RPC.
pub trait RpcForm: Request + Sized {
    /// The request message.
    type Message: Rpc;

    /// What the message carries beside the form: `Meta` for a write, `Scope` for a query, or `()`.
    type Common;

    /// Checks nothing. A `meta` or `scope` that was left out reads as its default.
    /// The fields that carry an upload are dropped, so take those first.
    fn from_message(message: Self::Message) -> (Self, Self::Common);

    /// The fields that carry an upload are left empty.
    fn into_message(self, common: Self::Common) -> Self::Message;
}

/// The message that answers the form `F`.
pub type ReplyTo<F> = <<F as RpcForm>::Message as Rpc>::Reply;

/// A message that holds one page of a list.
pub trait PageMessage {
    /// What each of its rows reads as.
    type Row: FromWire;

    /// Empty on the last page.
    fn next_page_token(&self) -> &str;

    /// Its rows, still as messages.
    fn into_rows(self) -> Vec<<Self::Row as IntoWire>::Wire>;
}

/// Implements [`IntoWire`] and [`FromWire`] for structs whose messages have the same name.
/// Each lists all its fields: `PlaceRow { place }`.
macro_rules! rows {
    ($($row:ident { $($field:ident),+ $(,)? })+) => {$(
        impl $crate::wire::IntoWire for $row {
            type Wire = shiqu_proto::v1::$row;

            fn into_wire(self) -> Self::Wire {
                let Self { $($field),+ } = self;
                shiqu_proto::v1::$row { $($field: $crate::wire::IntoWire::into_wire($field)),+ }
            }
        }

        impl $crate::wire::FromWire for $row {
            fn from_wire(wire: Self::Wire, unknown: &mut $crate::wire::UnknownWords) -> Self {
                let shiqu_proto::v1::$row { $($field),+ } = wire;
                Self { $($field: $crate::wire::FromWire::from_wire($field, unknown)),+ }
            }
        }
    )+};
}
pub(crate) use rows;

/// Names the message that holds a page of each row: `PlacePage of PlaceRow`.
macro_rules! pages {
    ($($page:ident of $row:ident)+) => {$(
        impl $crate::wire::IntoWire for shiqu_projections::queries::Page<$row> {
            type Wire = shiqu_proto::v1::$page;

            fn into_wire(self) -> Self::Wire {
                shiqu_proto::v1::$page {
                    rows: $crate::wire::IntoWire::into_wire(self.rows),
                    next_page_token: self.next_page_token,
                }
            }
        }

        impl $crate::wire::PageMessage for shiqu_proto::v1::$page {
            type Row = $row;

            fn next_page_token(&self) -> &str {
                &self.next_page_token
            }

            fn into_rows(self) -> Vec<shiqu_proto::v1::$row> {
                self.rows
            }
        }
    )+};
}
pub(crate) use pages;

/// Implements [`RpcForm`]. Each form names its message and lists all its parameters.
///
/// ```text
/// InviteUser as InviteUserRequest { name }
/// RotateKey as RotateKeyRequest with meta { key }
/// AttachFile as AttachFileRequest with meta { number, name } + { data, end }
/// ```
///
/// `with meta` or `with scope` names what the message carries beside the form.
/// The fields after `+` carry an upload, and are no parameters.
macro_rules! requests {
    ($(
        $form:ident as $message:ident $(with $common:ident)?
        { $($field:ident),* $(,)? } $(+ { $($upload:ident),+ })?
    )*) => {$(
        impl $crate::wire::RpcForm for $form {
            type Message = shiqu_proto::v1::$message;
            type Common = $crate::wire::requests!(@type $($common)?);

            fn from_message(message: Self::Message) -> (Self, Self::Common) {
                let shiqu_proto::v1::$message {
                    $($common,)? $($field,)* $($($upload: _,)+)?
                } = message;
                let form = Self { $($field: $crate::wire::as_typed($field)),* };
                (form, ($($crate::wire::as_typed($common.unwrap_or_default()))?))
            }

            fn into_message(self, _common: Self::Common) -> Self::Message {
                let Self { $($field),* } = self;
                shiqu_proto::v1::$message {
                    $($common: Some($crate::wire::IntoWire::into_wire(_common)),)?
                    $($field: $crate::wire::IntoWire::into_wire($field),)*
                    $($($upload: Default::default(),)+)?
                }
            }
        }
    )*};
    (@type meta) => { shiqu_domain::command::Meta };
    (@type scope) => { shiqu_projections::queries::Scope };
    (@type) => { () };
}
pub(crate) use requests;

/// Reads a part of a request. A request holds text as it was typed, so no word is unknown.
pub(crate) fn as_typed<T: FromWire>(wire: T::Wire) -> T {
    T::from_wire(wire, &mut UnknownWords::new())
}

#[cfg(test)]
mod tests;
