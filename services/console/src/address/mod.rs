//! Addresses: what each page reads from its own, and the links that lead to it.

mod links;
mod pages;
mod parameters;
mod url;

pub use self::pages::*;
pub use self::parameters::{Filled, FromAddress, no_such_page};
pub use self::url::{AS_OF, Address, Standpoint};
