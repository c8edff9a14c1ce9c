//! The arguments that are no form's parameters, such as `--output`.
//!
//! A [`Flag`] is declared once with its type. The parser is built from it and its value is read
//! through it, so the two cannot disagree.

use std::marker::PhantomData;
use std::path::PathBuf;

use clap::builder::ValueParser;
use clap::{Arg, ArgAction, ArgMatches, value_parser};
use shiqu_domain::{Label, Lang};

/// One argument whose value is a `T`.
pub struct Flag<T> {
    /// As it is spelled after `--`.
    pub name: &'static str,
    value_name: &'static str,
    help: Label,
    value: PhantomData<T>,
}

/// Declares [`Flag`]s: `NAME: Type = "name" "VALUE_NAME" => "Help", "帮助";`.
/// A `bool` has no value to name.
macro_rules! flags {
    ($(
        $visibility:vis $constant:ident: $type:ty = $name:literal $($value_name:literal)?
        => $en:literal, $zh:literal;
    )+) => {$(
        $visibility const $constant: $crate::flag::Flag<$type> =
            $crate::flag::Flag::new($name, concat!($($value_name)?), shiqu_domain::Label($en, $zh));
    )+};
}
pub(crate) use flags;

/// A type that a flag's value can have.
pub trait FlagValue: Clone + Send + Sync + 'static {
    fn parser() -> ValueParser;
}

impl FlagValue for String {
    fn parser() -> ValueParser {
        ValueParser::string()
    }
}

impl FlagValue for PathBuf {
    fn parser() -> ValueParser {
        ValueParser::path_buf()
    }
}

impl FlagValue for u64 {
    fn parser() -> ValueParser {
        value_parser!(u64).into()
    }
}

impl FlagValue for clap_complete::Shell {
    fn parser() -> ValueParser {
        value_parser!(clap_complete::Shell).into()
    }
}

impl<T> Flag<T> {
    pub const fn new(name: &'static str, value_name: &'static str, help: Label) -> Self {
        Self {
            name,
            value_name,
            help,
            value: PhantomData,
        }
    }
}

impl<T: FlagValue> Flag<T> {
    /// Given as `--name VALUE`, or not at all.
    pub fn option(&self, lang: Lang) -> Arg {
        self.operand(lang).long(self.name)
    }

    /// Given by its place, without its name.
    pub fn operand(&self, lang: Lang) -> Arg {
        Arg::new(self.name)
            .value_name(self.value_name)
            .value_parser(T::parser())
            .help(self.help.get(lang))
    }

    /// Its value, if the command has this flag and it was given.
    pub fn get(&self, matches: &ArgMatches) -> Option<T> {
        values(matches, self.name).into_iter().next()
    }

    /// Every value of a flag that may be repeated.
    pub fn all(&self, matches: &ArgMatches) -> Vec<T> {
        values(matches, self.name)
    }
}

impl Flag<bool> {
    /// Given as `--name`, with no value.
    pub fn switch(&self, lang: Lang) -> Arg {
        Arg::new(self.name)
            .long(self.name)
            .action(ArgAction::SetTrue)
            .help(self.help.get(lang))
    }

    pub fn is_on(&self, matches: &ArgMatches) -> bool {
        values(matches, self.name).contains(&true)
    }
}

/// What was given for an argument. A command that lacks the argument has no values for it.
pub fn values<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, name: &str) -> Vec<T> {
    match matches.try_get_many::<T>(name) {
        Ok(Some(values)) => values.cloned().collect(),
        Ok(None) | Err(_) => Vec::new(),
    }
}
