//! The parts that pages share, each a struct with a template in `templates/components/`.
//!
//! A page's template writes one as `{{ table }}`. Markup comes only from templates, which escape
//! every value, so a component is the only kind of value that is written unescaped.

pub mod chart;
mod form;
mod input;
mod links;
mod notice;
mod table;

use askama::filters::HtmlSafe;

pub use self::form::{ForTheRecord, Hidden, Tokens};
pub use self::input::{Input, SelectOption};
pub use self::links::{Card, Gallery, Link, Pager, Steps};
pub use self::notice::{Notice, Tone};
pub use self::table::{Cell, Facts, Style, Table};

impl HtmlSafe for Card {}
impl HtmlSafe for Cell {}
impl HtmlSafe for chart::Chart {}
impl HtmlSafe for Facts {}
impl HtmlSafe for ForTheRecord<'_> {}
impl HtmlSafe for Gallery {}
impl HtmlSafe for Hidden {}
impl HtmlSafe for Input {}
impl HtmlSafe for Notice {}
impl HtmlSafe for Pager {}
impl HtmlSafe for Steps {}
impl HtmlSafe for Table {}
impl HtmlSafe for Tokens {}
