//! Asks external nats-servers whether they sync each write. NATS tells that only to its monitoring
//! port and to its system account, and a node is in neither.

use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::Uri;
use http_body_util::{BodyExt, Limited};
use hyper_util::client::legacy::Client;
use hyper_util::rt::TokioExecutor;
use serde::Deserialize;
use shiqu_domain::t;
use shiqu_registrar::Registrar;

use super::settings::{NATS_MONITOR, Settings};
use crate::failure::{Failure, Outcome};

const INTERVAL: Duration = Duration::from_mins(10);
const TIMEOUT: Duration = Duration::from_secs(2);
const LARGEST_ANSWER_BYTES: usize = 1 << 20;

/// What `/jsz` answers.
#[derive(Deserialize)]
struct JetStream {
    config: Storage,
}

#[derive(Deserialize)]
struct Storage {
    /// It is left out when it is false.
    #[serde(default)]
    sync_always: bool,
}

/// The monitoring ports of the servers.
pub struct Monitors(Vec<Monitor>);

struct Monitor {
    uri: Uri,
    /// As it last answered.
    is_unsynced: bool,
}

impl Monitors {
    /// `None` if the settings name no port.
    pub fn prepare(settings: &Settings<'_>) -> Outcome<Option<Self>> {
        let Some(urls) = settings.text(&NATS_MONITOR) else {
            return Ok(None);
        };
        let monitor = |url: &str| {
            let uri: Uri = format!("{}/jsz", url.trim().trim_end_matches('/'))
                .parse()
                .ok()?;
            let is_unsynced = false;
            (uri.scheme_str() == Some("http")).then_some(Monitor { uri, is_unsynced })
        };
        match urls.split(',').map(monitor).collect() {
            Some(monitors) => Ok(Some(Self(monitors))),
            None => Err(Failure::Usage(t!(
                "--nats-monitor: it is not a list of http:// URLs",
                "--nats-monitor：应为以逗号分隔的 http:// 地址"
            ))),
        }
    }

    /// Asks each server, and tells the node of those that do not sync.
    pub async fn ask(&mut self, registrar: &Registrar) {
        let mut unsynced = Vec::new();
        for monitor in &mut self.0 {
            let host = monitor.uri.host().unwrap_or_default();
            let server = format!("{host}:{}", monitor.uri.port_u16().unwrap_or(80));
            match tokio::time::timeout(TIMEOUT, syncs_always(&monitor.uri)).await {
                Ok(Some(syncs)) => monitor.is_unsynced = !syncs,
                _ => tracing::warn!(server, "the monitoring port of NATS gives no answer"),
            }
            unsynced.extend(monitor.is_unsynced.then_some(server));
        }
        registrar.note_unsynced(unsynced);
    }

    /// Asks again now and then, since a server may be started with other settings. It never ends.
    pub async fn keep_asking(mut self, registrar: Registrar) {
        loop {
            tokio::time::sleep(INTERVAL).await;
            self.ask(&registrar).await;
        }
    }
}

async fn syncs_always(uri: &Uri) -> Option<bool> {
    let client = Client::builder(TokioExecutor::new()).build_http::<Body>();
    let response = client.get(uri.clone()).await.ok()?;
    let body = Limited::new(response.into_body(), LARGEST_ANSWER_BYTES);
    let bytes: Bytes = body.collect().await.ok()?.to_bytes();
    let answer: JetStream = serde_json::from_slice(&bytes).ok()?;
    Some(answer.config.sync_always)
}
