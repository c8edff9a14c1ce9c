//! One port for gRPC, the console and the probes, with or without TLS.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::Request;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::server::conn::auto::Builder;
use hyper_util::server::graceful::{GracefulShutdown, Watcher};
use hyper_util::service::TowerToHyperService;
use shiqu_domain::{Text, t};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::{self, PemObject};
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{self, ServerConfig, crypto};

use super::routes::Routes;
use super::settings::{ALLOW_PLAINTEXT, Identity, LISTEN, Settings, TLS_CERT, TLS_KEY};
use crate::failure::{Failure, Outcome};

const DEFAULT_ADDRESS: &str = "127.0.0.1:7700";
/// How long a client has for its TLS handshake, and for the headers of an HTTP/1 request.
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(20);
const PING: Duration = Duration::from_secs(60);
/// How long open requests have to finish once the server stops.
const DRAIN: Duration = Duration::from_secs(10);
/// A failure to accept, as when no file descriptor is left, would come again at once.
const PAUSE_AFTER_FAILED_ACCEPT: Duration = Duration::from_millis(100);
const CALLS_PER_CONNECTION: u32 = 1_000;

/// Where and how to listen. It has been checked, and no socket is open yet.
pub struct Address {
    /// As it was set.
    name: String,
    candidates: Vec<SocketAddr>,
    tls: Option<TlsAcceptor>,
}

impl Address {
    /// Fails rather than send tokens over a network in the clear, unless that is asked for.
    pub async fn resolve(settings: &Settings<'_>) -> Outcome<Self> {
        let name = settings.text(&LISTEN).unwrap_or(DEFAULT_ADDRESS.into());
        let tls = match settings.identity(&TLS_CERT, &TLS_KEY)? {
            Some(identity) => Some(acceptor(&identity)?),
            None => None,
        };
        let candidates: Vec<_> = match tokio::net::lookup_host(&name).await {
            Ok(found) => found.collect(),
            Err(cause) => {
                return Err(Failure::Usage(t!(
                    "--listen {name}: {cause}",
                    "--listen {name}：无法解析此地址，请写成 主机:端口 的形式（{cause}）"
                )));
            }
        };
        let is_loopback = candidates.iter().all(|address| address.ip().is_loopback());
        if !is_loopback && tls.is_none() && !settings.is_on(&ALLOW_PLAINTEXT) {
            return Err(Failure::Usage(t!(
                "{name} is beyond loopback: give --tls-cert and --tls-key, or --allow-plaintext",
                "{name} 不是本机回环地址：请提供 --tls-cert 和 --tls-key，或加上 --allow-plaintext"
            )));
        }
        Ok(Self {
            name,
            candidates,
            tls,
        })
    }

    /// Takes the first of its candidates that is free.
    pub async fn bind(self) -> Outcome<Port> {
        let listener = TcpListener::bind(self.candidates.as_slice())
            .await
            .map_err(|cause| {
                Failure::CannotListen(Text::from(&cause).at(&format!("--listen {}", self.name)))
            })?;
        Ok(Port {
            listener,
            tls: self.tls,
        })
    }
}

fn acceptor(Identity { certificate, key }: &Identity) -> Outcome<TlsAcceptor> {
    let chain = CertificateDer::pem_file_iter(certificate)
        .and_then(Iterator::collect)
        .map_err(|cause| match cause {
            pem::Error::Io(cause) => Failure::file(certificate, &cause),
            _ => Failure::file(certificate, t!("{cause}", "不是 PEM 格式的证书（{cause}）")),
        })?;
    // The parser's own message may quote a line of the key.
    let private_key = PrivateKeyDer::from_pem_file(key).map_err(|_| {
        Failure::file(
            key,
            t!(
                "it holds no private key in PEM",
                "无法从中读出 PEM 格式的私钥"
            ),
        )
    })?;
    let config = tls_config(chain, private_key).map_err(|cause| {
        Failure::file(
            certificate,
            t!("{cause}", "证书无效，或与私钥不匹配（{cause}）"),
        )
    })?;
    Ok(Arc::new(config).into())
}

fn tls_config(
    chain: Vec<CertificateDer<'static>>,
    private_key: PrivateKeyDer<'static>,
) -> Result<ServerConfig, rustls::Error> {
    #[expect(
        deprecated,
        reason = "ring lacks post-quantum key exchange, but builds without cmake"
    )]
    let provider = crypto::ring::default_provider();
    let mut config = ServerConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()?
        .with_no_client_auth()
        .with_single_cert(chain, private_key)?;
    config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
    Ok(config)
}

/// An open port.
pub struct Port {
    listener: TcpListener,
    tls: Option<TlsAcceptor>,
}

impl Port {
    pub fn is_secure(&self) -> bool {
        self.tls.is_some()
    }

    /// With the port that the system chose, if 0 was asked for.
    pub fn url(&self) -> Outcome<String> {
        let scheme = if self.is_secure() { "https" } else { "http" };
        Ok(format!("{scheme}://{}", self.listener.local_addr()?))
    }

    /// Accepts connections until `stop`, and then lets the open ones finish their requests.
    pub async fn listen(self, routes: Routes, stop: impl Future) {
        let connections = GracefulShutdown::new();
        let mut stop = std::pin::pin!(stop);
        loop {
            let accepted = tokio::select! {
                accepted = self.listener.accept() => accepted,
                _ = &mut stop => break,
            };
            match accepted {
                Ok((socket, peer)) => {
                    let watcher = connections.watcher();
                    tokio::spawn(serve_socket(
                        socket,
                        self.tls.clone(),
                        routes.for_peer(peer.ip()),
                        watcher,
                    ));
                }
                Err(cause) => {
                    tracing::warn!(%cause, "a connection cannot be accepted");
                    tokio::time::sleep(PAUSE_AFTER_FAILED_ACCEPT).await;
                }
            }
        }
        drop(self.listener);
        tokio::time::timeout(DRAIN, connections.shutdown())
            .await
            .ok();
    }
}

/// A connection whose handshake fails or stalls is closed without a word.
async fn serve_socket(
    socket: TcpStream,
    tls: Option<TlsAcceptor>,
    routes: Routes,
    watcher: Watcher,
) {
    socket.set_nodelay(true).ok();
    let Some(tls) = tls else {
        return serve_http(socket, routes, watcher).await;
    };
    if let Ok(Ok(secured)) = tokio::time::timeout(HANDSHAKE_TIMEOUT, tls.accept(socket)).await {
        serve_http(secured, routes, watcher).await;
    }
}

/// Answers one connection's requests, in HTTP/1 or HTTP/2, until either side ends it.
async fn serve_http(
    connection: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
    routes: Routes,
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
        routes.clone().answer(request.map(axum::body::Body::new))
    });
    let service = TowerToHyperService::new(service);
    let serving = builder.serve_connection(TokioIo::new(connection), service);
    watcher.watch(serving).await.ok();
}
