//! `shiqu serve`.

mod backups;
mod checkpoints;
mod demo;
mod durability;
mod listen;
mod logging;
mod routes;
mod settings;
mod welcome;

use std::io::Write;
use std::path::Path;

use shiqu_domain::Lang;
use shiqu_registrar::{Registrar, Running};
use tokio::runtime::Runtime;
use tokio::signal::unix::{Signal, SignalKind, signal};

use self::backups::Backups;
use self::checkpoints::Checkpoints;
use self::durability::Monitors;
use self::listen::Address;
use self::routes::Routes;
use self::settings::{DEMO, LOG_FORMAT, NEW_ADMIN_TOKEN};
pub use self::settings::{Settings, arguments, site_arguments};
use self::welcome::Welcome;
use crate::failure::{Exit, Outcome};
use crate::invocation::Invocation;
use crate::output::Output;

/// Runs a node until a signal stops it, or until it fails, and then ends the process.
pub fn serve(invocation: &Invocation<'_>) -> Outcome {
    let settings = Settings::read(invocation.matches)?;
    logging::start(settings.text(&LOG_FORMAT).as_deref().unwrap_or("text"))?;
    let runtime = runtime()?;
    let outcome = runtime.block_on(run(&settings, &invocation.output));
    // Dropping it would wait for blocking work, such as an export, whose caller has gone.
    runtime.shutdown_background();
    let exit = match outcome {
        Ok(()) => Exit::Done,
        Err(failure) => invocation.output.report(failure),
    };
    std::io::stdout().flush().ok();
    // That work may still be using RocksDB, which aborts once an ordinary exit has destroyed its
    // static objects. The node has saved all that it must.
    signal_hook::low_level::exit(exit as i32)
}

fn runtime() -> std::io::Result<Runtime> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    // The writer has a thread of its own and wants a core; more workers would only wake each other.
    tokio::runtime::Builder::new_multi_thread()
        .worker_threads((cores - 1).max(1))
        .enable_all()
        .build()
}

async fn run(settings: &Settings<'_>, output: &Output) -> Outcome {
    let config = settings.node()?;
    let address = Address::resolve(settings).await?;
    let checkpoints = Checkpoints::prepare(settings)?;
    let backups = Backups::prepare(settings)?;
    let monitors = Monitors::prepare(settings)?;
    let port = address.bind().await?;
    let url = port.url()?;
    let is_secure = port.is_secure();
    let mut signals = StopSignals::new()?;

    let routes = Routes::default();
    let (keep_listening, stop_listening) = tokio::sync::oneshot::channel::<()>();
    let listening = tokio::spawn(port.listen(routes.clone(), stop_listening));
    let running = tokio::select! {
        running = Running::start(&config) => running?,
        () = signals.received() => return Ok(()),
    };
    let registrar = running.registrar.clone();

    // From here on the node must be stopped in good order, even after a failure.
    let served = async {
        apply_switches(&registrar, settings, &config.data).await?;
        if let Some(mut monitors) = monitors {
            monitors.ask(&registrar).await;
            tokio::spawn(monitors.keep_asking(registrar.clone()));
        } else if config.nats.is_some() {
            tracing::info!("without --nats-monitor, the sync_interval of NATS is not checked");
        }
        routes.open(&registrar, is_secure)?;
        if let Some(checkpoints) = checkpoints {
            tokio::spawn(checkpoints.keep(registrar.clone()));
        }
        if let Some(backups) = backups {
            tokio::spawn(backups.keep(registrar.clone()));
        }
        let welcome = Welcome {
            url: &url,
            data: &config.data,
            is_demo: settings.is_on(&DEMO),
        };
        // A server whose standard output is closed serves all the same.
        welcome.print(&registrar, output).await.ok();
        tokio::select! {
            () = signals.received() => {}
            () = registrar.ending() => {}
        }
        Ok(())
    };
    let outcome: Outcome = served.await;

    tracing::info!("stopping");
    registrar.begin_stopping();
    drop(keep_listening);
    listening.await.ok();
    running.stop().await?;
    outcome
}

/// Carries out `--new-admin-token` and `--demo`, before any caller is let in.
async fn apply_switches(registrar: &Registrar, settings: &Settings<'_>, data: &Path) -> Outcome {
    if settings.is_on(&NEW_ADMIN_TOKEN) {
        registrar.reset_admin_token().await?;
    }
    if settings.is_on(&DEMO) {
        demo::fill(registrar, data).await?;
    }
    Ok(())
}

/// Runs a job of the server's own off the async threads. A failure is given in the log's words.
async fn off_thread<T: Send + 'static>(
    job: impl FnOnce() -> Outcome<T> + Send + 'static,
) -> Result<T, String> {
    let outcome = shiqu_registrar::blocking(|| Ok(job())).await;
    outcome
        .unwrap_or_else(|error| Err(error.into()))
        .map_err(|failure| {
            let complaint = failure.complaint(Lang::En);
            complaint.map_or_else(String::new, |said| {
                format!("{}: {}", said.code, said.message)
            })
        })
}

/// SIGTERM and SIGINT. Once this exists, neither ends the process by itself.
struct StopSignals {
    terminate: Signal,
    interrupt: Signal,
}

impl StopSignals {
    fn new() -> std::io::Result<Self> {
        Ok(Self {
            terminate: signal(SignalKind::terminate())?,
            interrupt: signal(SignalKind::interrupt())?,
        })
    }

    async fn received(&mut self) {
        tokio::select! {
            _ = self.terminate.recv() => {}
            _ = self.interrupt.recv() => {}
        }
    }
}
