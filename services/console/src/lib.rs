//! The web console: server-rendered pages over the same registrar as gRPC. It runs no script and
//! fetches nothing from elsewhere.
//!
//! A page is made of four things:
//!
//! 1. its path and parameters, a struct in `address/pages.rs`;
//! 2. a function in `pages/` that asks the registrar and fills the page's struct;
//! 3. that struct's template in `templates/pages/`, which holds the words and their order;
//! 4. a line in `pages/mod.rs`, which routes the address to the function.
//!
//! The function checks the user's right with `Visit::need`, unless the registrar does so for each
//! question that it asks. A page in the side bar also has a line in `navigation.rs`.
//!
//! A command needs none of them: `/do/NAME` makes its form from its declaration.

#![warn(missing_docs)]

mod address;
mod components;
mod cookies;
mod failure;
mod forgery;
mod frame;
mod guest;
mod headers;
mod held;
mod jobs;
mod meta;
mod navigation;
mod pages;
mod posted;
mod reader;
mod render;
mod routes;
mod rows;
mod sign_in;
mod state;
mod upload;
mod values;
mod visit;

use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::http::{HeaderValue, Method, header};
use axum::response::Response;
use axum::routing::{MethodRouter, get};
use shiqu_registrar::Registrar;

pub use crate::state::Console;

const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; style-src 'self'; img-src 'self'; \
    form-action 'self'; frame-ancestors 'none'; base-uri 'none'";
const STYLESHEET: &str = include_str!("../assets/console.css");
const SEAL: &str = include_str!("../assets/seal.svg");

/// Every route of the console. It answers any path, with an error page where it has no other.
///
/// `is_secure` says that browsers reach it over TLS; its cookies are then never sent without.
pub fn router(registrar: &Registrar, is_secure: bool) -> Router {
    pages::routes()
        .finish()
        .route(
            "/assets/console.css",
            asset("text/css; charset=utf-8", STYLESHEET),
        )
        .route("/assets/seal.svg", asset("image/svg+xml", SEAL))
        // Each post is held to a limit of its own as it is read.
        .layer(DefaultBodyLimit::disable())
        .layer(axum::middleware::map_response(add_protective_headers))
        .with_state(Console::new(registrar.clone(), is_secure))
}

/// The method and the path of each page that [`router`] has, so that a test can try them all.
/// `{command}` in a path stands for the name of any command.
pub fn listed_routes() -> Vec<(Method, &'static str)> {
    pages::routes().listed
}

/// Serves a file that is built into the program. Browsers may keep it for an hour.
fn asset(media_type: &'static str, text: &'static str) -> MethodRouter<Console> {
    let headers = [
        (header::CONTENT_TYPE, media_type),
        (header::CACHE_CONTROL, "max-age=3600"),
    ];
    get(move || async move { (headers, text) })
}

/// Adds those of the headers that the response has not set for itself.
async fn add_protective_headers(mut response: Response) -> Response {
    let headers = [
        (header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    for (name, value) in headers {
        response
            .headers_mut()
            .entry(name)
            .or_insert(HeaderValue::from_static(value));
    }
    response
}
