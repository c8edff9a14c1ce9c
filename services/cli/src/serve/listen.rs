//! One port for gRPC, the console and the probes, with or without TLS.

use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use axum::Router;
use axum::extract::Request;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::server::conn::auto::Builder;
use hyper_util::server::graceful::{GracefulShutdown, Watcher};
use hyper_util::service::TowerToHyperService;
use shiqu_registrar::{Health, Registrar};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{ServerConfig, crypto};
use tower::ServiceExt;

use crate::failure::{Failure, Outcome};

const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(20);
const PING: Duration = Duration::from_secs(60);
const DRAIN: Duration = Duration::from_secs(10);
const CALLS_PER_CONNECTION: u32 = 1_000;

/// What answers once the node is up.
pub struct Doors {
    pub registrar: Registrar,
    pub grpc: Router,
    pub console: Router,
}

pub fn acceptor(certificate: &Path, key: &Path) -> Outcome<TlsAcceptor> {
    let chain = CertificateDer::pem_file_iter(certificate)
        .and_then(Iterator::collect)
        .map_err(|cause| Failure::file(certificate, cause))?;
    let private = PrivateKeyDer::from_pem_file(key)
        .map_err(|_| Failure::file(key, "it holds no private key in PEM"))?;
    #[expect(
        deprecated,
        reason = "ring lacks post-quantum key exchange, but builds without cmake"
    )]
    let versions = ServerConfig::builder_with_provider(crypto::ring::default_provider().into())
        .with_safe_default_protocol_versions();
    let mut config = versions
        .and_then(|builder| {
            builder
                .with_no_client_auth()
                .with_single_cert(chain, private)
        })
        .map_err(|cause| Failure::file(certificate, cause))?;
    config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
    Ok(Arc::new(config).into())
}

async fn route(
    doors: Arc<OnceLock<Doors>>,
    request: Request,
) -> Result<axum::response::Response, std::convert::Infallible> {
    let is_grpc = request
        .headers()
        .get(header::CONTENT_TYPE)
        .is_some_and(|kind| kind.as_bytes().starts_with(b"application/grpc"));
    let unready = |why: String| (StatusCode::SERVICE_UNAVAILABLE, why + "\n").into_response();
    Ok(match (request.uri().path(), doors.get()) {
        ("/livez", _) => "ok\n".into_response(),
        (_, None) => unready("starting".into()),
        (_, Some(doors)) if is_grpc => return doors.grpc.clone().oneshot(request).await,
        ("/metrics", Some(doors)) => (
            [(header::CONTENT_TYPE, "text/plain; version=0.0.4")],
            doors.registrar.metrics(),
        )
            .into_response(),
        (probe @ ("/healthz" | "/readyz"), Some(doors)) => {
            match (doors.registrar.health(), probe) {
                (Health::Ready, _) => "ok\n".into_response(),
                (Health::Away(_) | Health::Alarm(_), "/healthz") => "read-only\n".into_response(),
                (health, _) => unready(
                    health
                        .obstacle()
                        .map(|error| error.code().as_str().to_owned())
                        .unwrap_or_default(),
                ),
            }
        }
        (_, Some(doors)) => return doors.console.clone().oneshot(request).await,
    })
}

async fn converse(
    connection: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
    doors: Arc<OnceLock<Doors>>,
    watcher: Watcher,
) {
    let mut builder = Builder::new(TokioExecutor::new());
    builder
        .http1()
        .timer(TokioTimer::new())
        .header_read_timeout(HANDSHAKE_TIMEOUT);
    builder
        .http2()
        .timer(TokioTimer::new())
        .keep_alive_interval(PING)
        .max_concurrent_streams(CALLS_PER_CONNECTION);
    let service = tower::service_fn(move |request: Request<_>| {
        route(doors.clone(), request.map(axum::body::Body::new))
    });
    watcher
        .watch(
            builder.serve_connection(TokioIo::new(connection), TowerToHyperService::new(service)),
        )
        .await
        .ok();
}

/// Accepts connections until `stop`, and then lets the open ones finish their requests.
pub async fn listen(
    listener: TcpListener,
    tls: Option<TlsAcceptor>,
    doors: Arc<OnceLock<Doors>>,
    stop: impl Future,
) {
    let (graceful, mut stop) = (GracefulShutdown::new(), std::pin::pin!(stop));
    loop {
        let connection = tokio::select! {
            accepted = listener.accept() => accepted,
            _ = &mut stop => break,
        };
        let Ok((connection, _)) = connection
            .inspect_err(|cause| tracing::warn!(%cause, "a connection cannot be accepted"))
        else {
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        connection.set_nodelay(true).ok();
        let (tls, doors, watcher) = (tls.clone(), doors.clone(), graceful.watcher());
        tokio::spawn(async move {
            let Some(tls) = tls else {
                return converse(connection, doors, watcher).await;
            };
            if let Ok(Ok(secured)) =
                tokio::time::timeout(HANDSHAKE_TIMEOUT, tls.accept(connection)).await
            {
                converse(secured, doors, watcher).await;
            }
        });
    }
    drop(listener);
    tokio::time::timeout(DRAIN, graceful.shutdown()).await.ok();
}
