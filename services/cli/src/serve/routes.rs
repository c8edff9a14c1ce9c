//! Sends each request to gRPC, to the console or to a probe.

use std::convert::Infallible;
use std::net::IpAddr;
use std::sync::{Arc, OnceLock};

use axum::Router;
use axum::extract::Request;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use shiqu_domain::Result;
use shiqu_registrar::access_record::serve_for;
use shiqu_registrar::{Health, Registrar};
use tower::ServiceExt;

const METRICS_TYPE: &str = "text/plain; version=0.0.4";

/// What answers on the port. The port opens before the node is up, which may take a long replay,
/// so that `/livez` answers meanwhile. Clones share one state.
#[derive(Clone, Default)]
pub struct Routes {
    services: Arc<OnceLock<Services>>,
    /// The other end of the connection that this clone answers.
    peer: Option<IpAddr>,
}

struct Services {
    registrar: Registrar,
    grpc: Router,
    console: Router,
}

impl Routes {
    /// Begins to answer for the node. `is_secure` tells the console that it is behind TLS.
    pub fn open(&self, registrar: &Registrar, is_secure: bool) -> Result<()> {
        let services = Services {
            registrar: registrar.clone(),
            grpc: shiqu_grpc::router(registrar)?,
            console: shiqu_console::router(registrar, is_secure),
        };
        self.services.get_or_init(|| services);
        Ok(())
    }

    /// The same routes, for one connection.
    pub fn for_peer(&self, peer: IpAddr) -> Self {
        Self {
            peer: Some(peer),
            ..self.clone()
        }
    }

    /// Until [`Routes::open`], anything but `/livez` is unavailable.
    pub async fn answer(self, request: Request) -> Result<Response, Infallible> {
        let Some(peer) = self.peer else {
            return self.route(request).await;
        };
        let uri = request.uri().clone();
        serve_for(peer, uri.path(), self.route(request)).await
    }

    async fn route(self, request: Request) -> Result<Response, Infallible> {
        let path = request.uri().path();
        if path == "/livez" {
            return Ok(healthy());
        }
        let Some(services) = self.services.get() else {
            if is_grpc(&request) {
                return Ok(shiqu_grpc::starting(request.headers().clone()));
            }
            return Ok(unavailable("starting"));
        };
        if is_grpc(&request) {
            return services.grpc.clone().oneshot(request).await;
        }
        let registrar = &services.registrar;
        Ok(match path {
            "/metrics" => {
                ([(header::CONTENT_TYPE, METRICS_TYPE)], registrar.metrics()).into_response()
            }
            "/healthz" => can_read(&registrar.health()),
            "/readyz" => can_write(&registrar.health()),
            _ => services.console.clone().oneshot(request).await?,
        })
    }
}

fn is_grpc(request: &Request) -> bool {
    let content_type = request.headers().get(header::CONTENT_TYPE);
    content_type.is_some_and(|value| value.as_bytes().starts_with(b"application/grpc"))
}

/// A node that has lost its stream, or has raised an alarm, still answers questions.
fn can_read(health: &Health) -> Response {
    match health {
        Health::Away(_) | Health::Alarm(_) => "read-only\n".into_response(),
        _ => can_write(health),
    }
}

/// Anybody may ask, so a node that cannot write gives only the code of its reason.
fn can_write(health: &Health) -> Response {
    match health.obstacle() {
        None => healthy(),
        Some(error) => unavailable(error.code().as_str()),
    }
}

fn healthy() -> Response {
    "ok\n".into_response()
}

fn unavailable(reason: &str) -> Response {
    (StatusCode::SERVICE_UNAVAILABLE, format!("{reason}\n")).into_response()
}

#[cfg(test)]
mod tests {
    use super::*;

    async fn status_while_starting(path: &str) -> StatusCode {
        let request = Request::get(path).body(axum::body::Body::empty()).unwrap();
        Routes::default().answer(request).await.unwrap().status()
    }

    #[tokio::test]
    async fn a_node_that_is_starting_is_alive_and_not_ready() {
        assert_eq!(status_while_starting("/livez").await, StatusCode::OK);
        for path in ["/healthz", "/readyz", "/"] {
            assert_eq!(
                status_while_starting(path).await,
                StatusCode::SERVICE_UNAVAILABLE
            );
        }
    }

    #[tokio::test]
    async fn a_node_that_is_starting_tells_a_grpc_caller_so() {
        let request = Request::post("/any").header(header::CONTENT_TYPE, "application/grpc");
        let request = request.body(axum::body::Body::empty()).unwrap();

        let answer = Routes::default().answer(request).await.unwrap();

        let status = tonic::Status::from_header_map(answer.headers()).unwrap();
        assert_eq!(status.code(), tonic::Code::Unavailable);
        assert!(status.message().contains("is starting"));
    }
}
