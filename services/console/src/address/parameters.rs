//! How a page's struct is read from its address.

use std::str::FromStr;

use shiqu_domain::form::FromArguments;
use shiqu_domain::language::excerpt;
use shiqu_domain::{Error, Result, error};

use super::url::Address;
use crate::values::Values;

/// The parameters of one page.
pub trait FromAddress: Sized + 'static {
    /// The page's path, as axum matches it.
    const PATH: &str;

    /// Ignores names that the page does not have, and reads a missing value as empty or 0.
    /// Fails, in both languages, on a value that is not of its type.
    fn from_address(address: &Address) -> Result<Self>;
}

/// The error for a path that leads nowhere.
pub fn no_such_page() -> Error {
    error!(NotFound, "there is no such page", "没有这个页面")
}

/// A type that a field of a page's struct can have.
pub(super) trait FromQuery: Sized {
    /// Reads the field called `name`.
    fn from_query(name: &str, query: &Values) -> Result<Self>;
}

impl FromQuery for String {
    fn from_query(name: &str, query: &Values) -> Result<Self> {
        Ok(query.get(name).to_owned())
    }
}

impl FromQuery for u64 {
    fn from_query(name: &str, query: &Values) -> Result<Self> {
        number(name, query)
    }
}

impl FromQuery for i64 {
    fn from_query(name: &str, query: &Values) -> Result<Self> {
        number(name, query)
    }
}

fn number<N: FromStr + Default>(name: &str, query: &Values) -> Result<N> {
    let given = query.get(name).trim();
    if given.is_empty() {
        return Ok(N::default());
    }
    given.parse().map_err(|_| {
        let given = excerpt(given);
        error!(
            InvalidInput,
            "{name} in the address: “{given}” is not a number that it can take",
            "网址中的 {name}：“{given}”不是有效的数字"
        )
    })
}

/// The whole query, for a form whose inputs a link may fill in beforehand.
impl FromQuery for Values {
    fn from_query(_: &str, query: &Values) -> Result<Self> {
        Ok(query.clone())
    }
}

/// A request whose parameters stand in the address under their own names.
#[derive(Debug)]
pub struct Filled<R> {
    /// What to ask the registrar.
    pub request: R,
    /// The same as it was typed, to show again in a form.
    pub values: Values,
}

impl<R: FromArguments> FromQuery for Filled<R> {
    fn from_query(_: &str, query: &Values) -> Result<Self> {
        Ok(Self {
            request: query.fill()?,
            values: query.clone(),
        })
    }
}

/// Declares pages' addresses.
///
/// ```text
/// addresses! {
///     Loan at "/loan", link(id: &str) {
///         id: String,
///     }
/// }
/// ```
///
/// Each declaration gives:
///
/// - the struct `Loan`, and [`FromAddress`] for it, which reads each field by [`FromQuery`];
/// - the constant `Loan::id`, the parameter's name, for a form that leads to the page;
/// - the function `Loan::link`, which takes the parameters that are listed after `link`.
macro_rules! addresses {
    ($(
        $(#[$doc:meta])*
        $name:ident at $path:literal, link($($argument:ident: $argument_type:ty),*) {
            $($(#[$field_doc:meta])* $field:ident: $type:ty,)*
        }
    )+) => {$(
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $name {
            $($(#[$field_doc])* pub $field: $type,)*
        }

        // Each constant is spelled as its field is, and few are needed by a form.
        #[allow(non_upper_case_globals, dead_code)]
        impl $name {
            $($(#[$field_doc])* pub const $field: &str = stringify!($field);)*

            /// A link to the page.
            pub fn link($($argument: $argument_type),*) -> Address {
                Address::new($path)$(.with(Self::$argument, $argument))*
            }
        }

        impl FromAddress for $name {
            const PATH: &str = $path;

            fn from_address(_address: &Address) -> Result<Self> {
                Ok(Self {
                    $($field: FromQuery::from_query(Self::$field, _address.query())?,)*
                })
            }
        }
    )+};
}
pub(super) use addresses;
