//! What a person is asked for each command and query.
//!
//! [`form!`](crate::form!) declares a request once. The struct, its checks, its command-line flags
//! and its form in the console all come from that declaration.
//!
//! A request holds text as it was typed. Reading it is part of deciding, so every door gives the
//! same errors.

use crate::error::Result;
use crate::field::{self, Field};
use crate::language::Label;
use crate::vocabulary::Choice;
use crate::{limits, refuse};

/// The kind of value that a parameter takes.
#[derive(Clone, Copy, Debug)]
pub enum Input {
    /// Text of one line.
    Text,
    /// Text of several lines.
    Long,
    /// A day, as typed.
    Date,
    /// One of these words, in any known spelling.
    Choice(&'static [Choice]),
    /// Several texts, such as registration numbers.
    List,
    /// Yes or no.
    Flag,
    /// A whole number, where 0 stands for none given.
    Count,
    /// `TERM=VALUE` pairs.
    Fields,
}

/// One thing that a request asks for.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    /// The name of its field, of its protobuf field and of its input in a page.
    pub name: &'static str,
    /// The kind of value that it takes.
    pub input: Input,
    /// A request without it is refused.
    pub required: bool,
    /// What to call it.
    pub label: Label,
    /// Whether a text is one of its choices, in any known spelling. Without choices, any text is.
    pub accepts: fn(&str) -> bool,
}

/// The description of a request.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    /// The name of its struct and of its RPC.
    pub name: &'static str,
    /// What it does, as a heading or a line of help.
    pub title: Label,
    /// In the order in which to ask for them.
    pub parameters: &'static [Parameter],
}

/// A request declared with [`form!`](crate::form!).
pub trait Request {
    /// Its description.
    const FORM: Form;

    /// Checks that required parameters are there and that none passes a limit.
    fn validate(&self) -> Result<()>;
}

/// What a person gave for a form's parameters: the flags of a command line, or a posted form.
///
/// A parameter that was left out reads as empty, false or 0.
/// An error names the parameter whose argument is not of its kind.
pub trait Arguments {
    /// The argument of an [`Input::Text`], `Long`, `Date` or `Choice`.
    fn text(&self, parameter: &Parameter) -> Result<String>;
    /// The argument of an [`Input::List`].
    fn list(&self, parameter: &Parameter) -> Result<Vec<String>>;
    /// The argument of an [`Input::Flag`].
    fn flag(&self, parameter: &Parameter) -> Result<bool>;
    /// The argument of an [`Input::Count`].
    fn count(&self, parameter: &Parameter) -> Result<u64>;
    /// The argument of an [`Input::Fields`].
    fn fields(&self, parameter: &Parameter) -> Result<Vec<Field>>;
}

/// A request that can be filled in from [`Arguments`]. [`form!`](crate::form!) implements it.
pub trait FromArguments: Request + Sized {
    /// Asks for each parameter in turn. The request is not yet validated.
    fn from_arguments(arguments: &dyn Arguments) -> Result<Self>;
}

#[doc(hidden)]
pub trait Value {
    fn is_blank(&self) -> bool;

    fn within_limits(&self, _name: &str) -> Result<()> {
        Ok(())
    }
}

impl Value for String {
    fn is_blank(&self) -> bool {
        self.trim().is_empty()
    }

    fn within_limits(&self, name: &str) -> Result<()> {
        field::check_text(name, self)
    }
}

impl Value for Vec<String> {
    fn is_blank(&self) -> bool {
        self.is_empty()
    }

    fn within_limits(&self, name: &str) -> Result<()> {
        let count = self.len();
        let most = limits::COMMAND_OBJECTS;
        if count > most {
            refuse!(
                LimitExceeded,
                "{name}: {count} items; the limit is {most}",
                "{name}：共 {count} 项，上限为 {most}"
            );
        }
        self.iter().try_for_each(|text| text.within_limits(name))
    }
}

impl Value for Vec<Field> {
    fn is_blank(&self) -> bool {
        self.is_empty()
    }

    fn within_limits(&self, _name: &str) -> Result<()> {
        field::check_limits(self)
    }
}

impl Value for bool {
    fn is_blank(&self) -> bool {
        !self
    }
}

impl Value for u64 {
    fn is_blank(&self) -> bool {
        *self == 0
    }
}

impl Parameter {
    #[doc(hidden)]
    pub fn check(&self, value: &impl Value) -> Result<()> {
        if self.required && value.is_blank() {
            let name = self.name;
            let Label(en, zh) = self.label;
            refuse!(
                InvalidInput,
                "{name} is required ({en})",
                "请填写{zh}（{name}）"
            );
        }
        value.within_limits(self.name)
    }
}

/// Declares requests.
///
/// ```text
/// form! {
///     AddPlace "Add a place", "添加库位" {
///         need place: Text => "Place", "库位";
///         may kind: Choice<PlaceKind> => "Kind", "类别";
///     }
/// }
/// ```
///
/// `need` marks a required parameter and `may` an optional one. The word after the colon is an
/// [`Input`].
/// Each declaration gives:
///
/// - the struct `AddPlace`, with a public field for each parameter;
/// - the [`Parameter`] `AddPlace::place`, by which a door names one under the compiler's check;
/// - [`Request`] and [`FromArguments`].
#[macro_export]
macro_rules! form {
    ($(
        $(#[$doc:meta])*
        $name:ident $en:literal, $zh:literal {
            $(
                $(#[$about:meta])*
                $need:ident $field:ident: $input:ident $(<$words:ty>)?
                    => $field_en:literal, $field_zh:literal;
            )*
        }
    )+) => {$(
        #[doc = concat!($en, ".\n")]
        $(#[$doc])*
        #[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct $name {
            $(#[doc = $field_en] $(#[$about])* pub $field: $crate::form!(@type $input),)*
        }

        // Each constant is spelled as its field is, so that renaming one renames the other.
        #[allow(non_upper_case_globals)]
        impl $name {$(
            $crate::form!(@constant $field, $field_en, $crate::form::Parameter {
                name: stringify!($field),
                input: $crate::form::Input::$input $((<$words>::CHOICES))?,
                required: $crate::form!(@required $need),
                label: $crate::Label($field_en, $field_zh),
                accepts: |_text| true $(&& <$words>::read(_text).is_some())?,
            });
        )*}

        impl $crate::form::Request for $name {
            const FORM: $crate::form::Form = $crate::form::Form {
                name: stringify!($name),
                title: $crate::Label($en, $zh),
                parameters: &[$($crate::form!(@parameter $field)),*],
            };

            fn validate(&self) -> $crate::Result<()> {
                $($crate::form!(@parameter $field).check(&self.$field)?;)*
                Ok(())
            }
        }

        impl $crate::form::FromArguments for $name {
            fn from_arguments(_arguments: &dyn $crate::form::Arguments) -> $crate::Result<Self> {
                Ok(Self {
                    $($field: $crate::form!(@read $input, _arguments, &$crate::form!(@parameter $field))?,)*
                })
            }
        }
    )+};

    // A constant named `default` would hide `Default::default`, so that one is `default_values`.
    (@constant default, $doc:literal, $parameter:expr) => {
        $crate::form!(@constant default_values, $doc, $parameter);
    };
    (@constant $field:ident, $doc:literal, $parameter:expr) => {
        #[doc = $doc]
        pub const $field: $crate::form::Parameter = $parameter;
    };
    (@parameter default) => { Self::default_values };
    (@parameter $field:ident) => { Self::$field };

    (@required need) => { true };
    (@required may) => { false };

    (@type List) => { Vec<String> };
    (@type Flag) => { bool };
    (@type Count) => { u64 };
    (@type Fields) => { Vec<$crate::Field> };
    (@type $text:ident) => { String };

    (@read List, $arguments:ident, $parameter:expr) => { $arguments.list($parameter) };
    (@read Flag, $arguments:ident, $parameter:expr) => { $arguments.flag($parameter) };
    (@read Count, $arguments:ident, $parameter:expr) => { $arguments.count($parameter) };
    (@read Fields, $arguments:ident, $parameter:expr) => { $arguments.fields($parameter) };
    (@read $text:ident, $arguments:ident, $parameter:expr) => { $arguments.text($parameter) };
}
