//! The server's log, on standard error.

use std::io::IsTerminal;

use shiqu_domain::t;
use tracing_subscriber::EnvFilter;
use tracing_subscriber::fmt::format::FmtSpan;

use crate::failure::{Failure, Outcome};

/// Below these levels, the libraries log credentials and headers.
const LIBRARY_LEVELS: &str = "async_nats=off,tantivy=error,h2=warn,hyper=warn,rustls=warn";

/// Logs what `SHIQU_LOG` asks for, from here on. Fails unless `format` is `text` or `json`.
pub fn start(format: &str) -> Outcome {
    let asked = std::env::var("SHIQU_LOG").unwrap_or("info".into());
    let spans = if asked.contains("debug") || asked.contains("trace") {
        FmtSpan::CLOSE
    } else {
        FmtSpan::NONE
    };
    let logs = tracing_subscriber::fmt()
        .with_env_filter(EnvFilter::new(format!("{asked},{LIBRARY_LEVELS}")))
        .with_writer(std::io::stderr)
        .with_span_events(spans)
        .log_internal_errors(false);
    match format {
        "json" => logs.json().init(),
        "text" => logs
            .with_ansi(std::io::stderr().is_terminal())
            .with_target(false)
            .init(),
        _ => {
            return Err(Failure::Usage(t!(
                "--log-format: text, json",
                "--log-format：可选值为 text、json"
            )));
        }
    }
    Ok(())
}
