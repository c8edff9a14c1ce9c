//! What a command is run with.

use clap::ArgMatches;
use shiqu_domain::Lang;

use crate::output::Output;

/// One run of one command.
pub struct Invocation<'a> {
    /// Its own arguments, and those that every command has.
    pub matches: &'a ArgMatches,
    pub output: Output,
    /// Builds the parser of all commands, which `completions` describes.
    pub parser: fn(Lang) -> clap::Command,
}
