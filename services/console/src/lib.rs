//! The web console: server-rendered pages over the same registrar as gRPC. It runs no script and fetches
//! nothing from elsewhere.

mod blocks;
mod chart;
mod forms;
mod pages;
mod posted;
mod visit;

use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::http::{HeaderValue, header};
use axum::response::Response;
use axum::routing::{get, post};
use shiqu_registrar::Registrar;

use crate::pages::{
    account, audit, command, conservation, custody, files, home, import, loans, objects, record,
    settings,
};
use crate::visit::page;

const POLICY: &str = "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'";

#[derive(Clone)]
pub struct Console {
    registrar: Registrar,
    /// The connection has TLS, so cookies may insist on it.
    is_secure: bool,
    imports: import::Jobs,
}

async fn guard(mut response: Response) -> Response {
    let headers = [
        (header::CONTENT_SECURITY_POLICY, POLICY),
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

pub fn router(registrar: &Registrar, is_secure: bool) -> Router {
    let asset = |kind: &'static str, text: &'static str| {
        get(move || async move {
            (
                [
                    (header::CONTENT_TYPE, kind),
                    (header::CACHE_CONTROL, "max-age=3600"),
                ],
                text,
            )
        })
    };
    Router::new()
        .route(
            "/assets/console.css",
            asset(
                "text/css; charset=utf-8",
                include_str!("../assets/console.css"),
            ),
        )
        .route(
            "/assets/seal.svg",
            asset("image/svg+xml", include_str!("../assets/seal.svg")),
        )
        .route("/login", get(account::door).post(account::sign_in))
        .route("/welcome", get(account::door).post(account::accept))
        .route("/logout", post(account::sign_out))
        .route("/language", get(account::language))
        .route(
            "/password",
            page(account::password).post(account::change_password),
        )
        .route("/", page(home::home))
        .route("/objects", page(objects::search))
        .route("/object", page(objects::object))
        .route("/object/sheet", page(objects::sheet))
        .route("/object/condition", page(conservation::report))
        .route("/object/history", page(audit::object_history))
        .route("/accession", page(record::accession).post(record::save))
        .route("/edit", page(record::edit).post(record::save))
        .route("/do/{command}", page(command::form).post(command::submit))
        .route("/attach", page(files::form).post(files::attach))
        .route("/file", get(files::file))
        .route("/download/{what}", get(files::download))
        .route("/import", page(import::start).post(import::upload))
        .route("/import/job", page(import::job).post(import::run))
        .route("/import/refused", get(import::refused))
        .route(
            "/import/revert",
            page(import::ask_to_revert).post(import::revert),
        )
        .route("/loans", page(loans::list))
        .route("/loan", page(loans::loan))
        .route("/loan/handover", page(loans::handover))
        .route("/calendar", page(loans::calendar))
        .route("/exhibitions", page(loans::exhibitions))
        .route("/exhibition", page(loans::exhibition))
        .route("/custody", page(custody::overview))
        .route("/place", page(custody::place))
        .route("/stocktake", page(custody::stocktake))
        .route("/worklist", page(conservation::worklist))
        .route("/treatments", page(conservation::treatments))
        .route("/audit", page(audit::log))
        .route("/audit/event", page(audit::event))
        .route("/audit/compare", page(audit::compare))
        .route("/audit/verify", page(audit::proof).post(audit::verify))
        .route("/users", page(settings::users).post(settings::invite))
        .route("/policy", page(settings::policy).post(settings::set_policy))
        .fallback(page(home::missing))
        // Each post is held to a limit of its own as it is read.
        .layer(DefaultBodyLimit::disable())
        .layer(axum::middleware::map_response(guard))
        .with_state(Console {
            registrar: registrar.clone(),
            is_secure,
            imports: import::Jobs::default(),
        })
}
