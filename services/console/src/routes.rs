//! Turns handlers into routes. A handler's address type gives it its path and its parameters, and
//! whatever it fails with becomes the console's own error page.

use axum::Router;
use axum::extract::{FromRequestParts, Request};
use axum::http::Method;
use axum::response::Response;
use axum::routing::{MethodRouter, get, post};
use shiqu_domain::{Error, Result};

use crate::address::{Address, FromAddress, no_such_page};
use crate::guest::Guest;
use crate::held::{HeldForm, SessionEnded};
use crate::sign_in;
use crate::state::Console;
use crate::visit::Visit;

/// Whom a handler serves: a [`Guest`], or a signed-in user's [`Visit`].
pub trait Sender:
    FromRequestParts<Console, Rejection = Response> + Clone + Send + Sync + 'static
{
    /// Where the request was sent.
    fn address(&self) -> &Address;
    /// The page that tells this sender of an error.
    fn error_page(&self, error: &Error) -> Response;
}

impl Sender for Guest {
    fn address(&self) -> &Address {
        &self.address
    }

    fn error_page(&self, error: &Error) -> Response {
        self.failure(error)
    }
}

impl Sender for Visit {
    fn address(&self) -> &Address {
        &self.guest.address
    }

    fn error_page(&self, error: &Error) -> Response {
        self.failure(error)
    }
}

/// The routes so far.
#[derive(Default)]
pub struct Routes {
    router: Router<Console>,
    /// Each route's method and path.
    pub listed: Vec<(Method, &'static str)>,
}

impl Routes {
    /// Answers a signed-in user's GET with a handler that may block.
    pub fn show<A: FromAddress + Send>(self, handler: fn(&Visit, A) -> Result<Response>) -> Self {
        self.get(move |visit: Visit, parameters: A| async move {
            visit
                .blocking(move |visit| handler(visit, parameters))
                .await
        })
    }

    /// Answers a GET with an async handler.
    pub fn get<S, A, F>(self, handler: impl Fn(S, A) -> F + Copy + Send + Sync + 'static) -> Self
    where
        S: Sender,
        A: FromAddress + Send,
        F: Future<Output = Result<Response>> + Send + 'static,
    {
        let route = get(move |sender: S| answer(sender, handler));
        self.with(Method::GET, A::PATH, route)
    }

    /// Answers a POST with an async handler, which reads the request's body itself.
    pub fn post<S, A, F>(
        self,
        handler: impl Fn(S, A, Request) -> F + Copy + Send + Sync + 'static,
    ) -> Self
    where
        S: Sender,
        A: FromAddress + Send,
        F: Future<Output = Result<Response>> + Send + 'static,
    {
        let route = post(
            move |sender: Result<S, Response>, request: Request| async move {
                match sender {
                    Ok(sender) => {
                        answer(sender, move |sender, parameters| {
                            handler(sender, parameters, request)
                        })
                        .await
                    }
                    Err(rejection) => turn_away(rejection, request).await,
                }
            },
        );
        self.with(Method::POST, A::PATH, route)
    }

    fn with(mut self, method: Method, path: &'static str, route: MethodRouter<Console>) -> Self {
        self.listed.push((method, path));
        self.router = self.router.route(path, route);
        self
    }

    /// The router, which answers every other path with the page "Not found".
    pub fn finish(self) -> Router<Console> {
        let not_found = |visit: Visit| async move { visit.failure(&no_such_page()) };
        self.router.fallback(get(not_found))
    }
}

/// The rejection of a post or, if only its session has ended, a sign-in that holds its form.
async fn turn_away(mut rejection: Response, request: Request) -> Response {
    let Some(SessionEnded(guest)) = rejection.extensions_mut().remove() else {
        return rejection;
    };
    match HeldForm::catch(&guest, request).await {
        Some(held) => sign_in::holding(&guest, held).unwrap_or(rejection),
        None => rejection,
    }
}

async fn answer<S, A, F>(sender: S, handler: impl FnOnce(S, A) -> F) -> Response
where
    S: Sender,
    A: FromAddress,
    F: Future<Output = Result<Response>>,
{
    let outcome = match A::from_address(sender.address()) {
        Ok(parameters) => handler(sender.clone(), parameters).await,
        Err(error) => Err(error),
    };
    outcome.unwrap_or_else(|error| sender.error_page(&error))
}
