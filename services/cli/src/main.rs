//! The `shiqu` binary: `serve`, and a gRPC client for the rest.
//!
//! Start at [`entries`], which lists every command with its form and the function that runs it.

mod actions;
mod client;
mod entries;
mod entry;
mod failure;
mod files;
mod flag;
mod invocation;
mod language;
mod output;
mod parameters;
mod parser;
mod request;
mod serve;

use std::process::ExitCode;

use crate::failure::Exit;
use crate::invocation::Invocation;
use crate::output::Output;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let lang = language::of_this_process();
    let matches = match parser::parse(lang) {
        Ok(matches) => matches,
        Err(exit) => return exit.into(),
    };
    let Some((entry, matches)) = parser::chosen(&matches) else {
        return Exit::Usage.into();
    };
    let invocation = Invocation {
        matches,
        output: Output {
            lang,
            is_json: parser::JSON.is_on(matches),
        },
        parser: parser::command,
    };
    match (entry.run)(&invocation) {
        Ok(()) => Exit::Done.into(),
        Err(failure) => invocation.output.report(failure).into(),
    }
}
