//! A path with its query, and the parameters that mean the same on every page.

use std::fmt;

use axum::http::Uri;
use axum::response::{IntoResponse, Redirect, Response};
use shiqu_domain::Position;

use crate::values::{Key, Values};

/// The parameter that turns a page back to an earlier position, time or date.
pub const AS_OF: &str = "as_of";
const PAGE: &str = "page";
const DONE: &str = "done";

/// An address within the console. It displays URL-encoded, without its empty values.
#[derive(Clone, Debug)]
pub struct Address {
    path: String,
    query: Values,
}

impl Address {
    /// Links start from a page's struct, so only this module names a path.
    pub(super) fn new(path: impl Into<String>) -> Self {
        Self {
            path: path.into(),
            query: Values::default(),
        }
    }

    /// The address that a request was sent to.
    pub fn of(uri: &Uri) -> Self {
        Self {
            path: uri.path().to_owned(),
            query: Values::parse(uri.query().unwrap_or_default().as_bytes()),
        }
    }

    /// The path, as it was sent.
    pub fn path(&self) -> &str {
        &self.path
    }

    pub(super) fn query(&self) -> &Values {
        &self.query
    }

    /// Sets a parameter in place of any value that it had. An empty value takes it out.
    pub fn with(mut self, key: impl Key, value: impl ToString) -> Self {
        self.query.remove(&key);
        self.query.push(key, value.to_string());
        self
    }

    /// The same page as of a position, time or date. Empty text is the present.
    pub fn at_moment(self, moment: impl ToString) -> Self {
        self.with(AS_OF, moment)
    }

    /// The page of the same list that starts at `token`.
    pub fn at_page(self, token: &str) -> Self {
        self.with(PAGE, token)
    }

    /// The same page, with a notice that the event at `position` has been recorded.
    pub fn after_recording(self, position: Position) -> Self {
        self.with(DONE, position)
    }

    /// The same address on the first page of its list, and without the notice of a write.
    pub fn afresh(&self) -> Self {
        let mut address = self.clone();
        address.query.remove(&PAGE);
        address.query.remove(&DONE);
        address
    }

    /// Sends the browser there.
    pub fn redirect(&self) -> Response {
        Redirect::to(&self.to_string()).into_response()
    }
}

impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let given = self.query.iter().filter(|(_, value)| !value.is_empty());
        let query = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(given)
            .finish();
        formatter.write_str(&self.path)?;
        if !query.is_empty() {
            write!(formatter, "?{query}")?;
        }
        Ok(())
    }
}

/// The parameters that every page takes beside its own.
#[derive(Clone, Debug, Default)]
pub struct Standpoint {
    /// The position, time or date that the page looks at; empty is now.
    pub as_of: String,
    /// Where in its list the page starts; empty is the beginning.
    pub page_token: String,
    /// The event that the user has just recorded. It only adds a notice, so a bad one is ignored.
    pub recorded: Option<Position>,
}

impl Standpoint {
    /// Reads them from an address. The registrar checks `as_of` and the token when they are used.
    pub fn of(address: &Address) -> Self {
        Self {
            as_of: address.query.get(AS_OF).into(),
            page_token: address.query.get(PAGE).into(),
            recorded: address.query.get(DONE).parse().ok(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn address(text: &'static str) -> Address {
        Address::of(&Uri::from_static(text))
    }

    #[test]
    fn a_users_text_is_encoded_and_an_empty_value_is_left_out() {
        let link = address("/object").with("number", "甲&1 #").at_moment("");
        assert_eq!(link.to_string(), "/object?number=%E7%94%B2%261+%23");
    }

    #[test]
    fn a_parameter_that_is_set_again_is_replaced() {
        let link = address("/objects?grade=one&text=a").with("grade", "two");
        assert_eq!(link.to_string(), "/objects?text=a&grade=two");
    }

    #[test]
    fn starting_afresh_keeps_the_filter_and_the_moment() {
        let link = address("/objects?page=00ff&text=a&done=9&as_of=5").afresh();
        assert_eq!(link.to_string(), "/objects?text=a&as_of=5");
    }

    #[test]
    fn only_a_position_makes_the_notice_of_a_write() {
        assert_eq!(Standpoint::of(&address("/?done=9")).recorded, Some(9));
        assert_eq!(Standpoint::of(&address("/?done=call+us")).recorded, None);
    }
}
