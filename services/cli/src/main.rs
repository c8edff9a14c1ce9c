//! The `shiqu` binary: `serve`, and a gRPC client for the rest.

mod arguments;
mod audit;
mod catalogue;
mod client;
mod failure;
mod files;
mod import;
mod local;
mod output;
mod remote;
mod serve;

use std::process::ExitCode;

use clap::ArgMatches;
use shiqu_domain::Lang;

use crate::catalogue::{Action, Entry};
use crate::failure::{Failure, Outcome};
use crate::output::Output;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The language must be known before the arguments are parsed, since their help is in it.
fn language() -> Lang {
    let arguments: Vec<_> = std::env::args_os()
        .map(|argument| argument.to_string_lossy().into_owned())
        .take_while(|argument| argument != "--")
        .collect();
    let asked = arguments.iter().enumerate().find_map(|(at, argument)| {
        match argument.strip_prefix("--lang")? {
            "" => arguments.get(at + 1).cloned(),
            rest => rest.strip_prefix('=').map(Into::into),
        }
    });
    let locale = || {
        ["SHIQU_LANG", "LC_ALL", "LC_MESSAGES", "LANG"]
            .iter()
            .find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()))
    };
    Lang::from_tag(
        &asked
            .or_else(locale)
            .or_else(sys_locale::get_locale)
            .unwrap_or_default(),
    )
}

async fn run(entry: &Entry, matches: &ArgMatches, output: &Output) -> Outcome {
    match entry.action {
        Action::Call => remote::call(entry, matches, output).await,
        Action::Serve => serve::serve(matches, output).await,
        Action::Import => import::import(entry, matches, output).await,
        Action::Download => files::download(entry, matches, output).await,
        Action::Attach => files::attach(entry, matches, output).await,
        Action::Watch => audit::watch(entry, matches, output).await,
        Action::ExportLog => audit::export(matches, output).await,
        Action::Verify => audit::verify(matches, output).await,
        Action::Replay => audit::replay(matches, output),
        Action::Date => local::date(matches, output),
        Action::Restore => local::restore(matches, output).await,
        Action::CheckBackup => local::check_backup(matches, output),
        Action::Keygen => local::keygen(matches, output),
        Action::Completions => local::completions(matches, output),
    }
}

fn main() -> ExitCode {
    let lang = language();
    let matches = arguments::command(lang).get_matches();
    let Some((entry, matches)) = arguments::chosen(&matches) else {
        return ExitCode::from(failure::USAGE);
    };
    let output = Output {
        lang,
        json: matches.get_flag("json"),
    };
    let mut runtime = if entry.action == Action::Serve {
        tokio::runtime::Builder::new_multi_thread()
    } else {
        tokio::runtime::Builder::new_current_thread()
    };
    // The writer has a thread of its own and wants a core; more workers would only wake each other.
    runtime.worker_threads(
        std::thread::available_parallelism()
            .map_or(1, |cores| cores.get() - 1)
            .max(1),
    );
    let outcome = runtime
        .enable_all()
        .build()
        .map_err(Failure::from)
        .and_then(|runtime| {
            let outcome = runtime.block_on(run(entry, matches, &output));
            runtime.shutdown_background();
            outcome
        });
    outcome.map_or_else(|failure| failure.report(&output), |()| ExitCode::SUCCESS)
}
