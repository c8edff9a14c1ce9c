//! A request from a signed-in user, and the questions that it puts to the registrar.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::response::Response;
use shiqu_domain::access::Operation;
use shiqu_domain::command::Meta;
use shiqu_domain::error::Class;
use shiqu_domain::vocabulary::label_of;
use shiqu_domain::{Change, Command, Error, Lang, Result};
use shiqu_projections::queries::record::{GetObject, Record};
use shiqu_projections::queries::{Page, Query, Scope};
use shiqu_registrar::sessions::Issue;
use shiqu_registrar::{Caller, Receipt, Registrar};

use crate::address::{self, FromAddress, Standpoint};
use crate::components::Pager;
use crate::failure;
use crate::frame::{Account, Frame, Issued};
use crate::guest::Guest;
use crate::held::SessionEnded;
use crate::reader::Reader;
use crate::state::Console;

/// The rows on one page of a list that has a [`Pager`].
const PAGE_ROWS: u64 = 50;
/// All that is open to a user who lacks a second factor that the policy requires.
const OWN_ACCOUNT_PATHS: [&str; 3] = [
    address::SecondFactor::PATH,
    address::Dismiss::PATH,
    address::SignOut::PATH,
];

/// A request with a valid session. As an extractor, it sends anyone else to sign in.
///
/// Questions to the registrar block, so an async handler asks them within [`Visit::blocking`].
#[derive(Clone)]
pub struct Visit {
    /// The request itself.
    pub guest: Guest,
    /// The user, as the registrar knows them.
    pub caller: Caller,
    /// How rows and commands are shown to the user.
    pub reader: Reader,
    standpoint: Standpoint,
}

impl FromRequestParts<Console> for Visit {
    type Rejection = Response;

    async fn from_request_parts(request: &mut Parts, console: &Console) -> Result<Self, Response> {
        let guest = Guest::from_request_parts(request, console).await?;
        if guest.session.is_empty() {
            return Err(send_to_sign_in(&guest, request));
        }
        match console.registrar.resume(&guest.session, guest.lang).await {
            Ok(caller) if OWN_ACCOUNT_PATHS.contains(&guest.address.path()) => {
                Ok(Self::new(guest, caller.for_own_account()))
            }
            Ok(caller) if console.registrar.must_set_second_factor(&caller) == Ok(true) => {
                Err(address::SecondFactor::link().redirect())
            }
            Ok(caller) => Ok(Self::new(guest, caller)),
            Err(error) if error.code().class() == Class::Unauthenticated => {
                Err(send_to_sign_in(&guest, request))
            }
            Err(error) => Err(guest.failure(&error)),
        }
    }
}

/// The user comes back to the page afterwards, unless it was a post, which no redirect can repeat.
/// The route of a post finds the mark, and holds the form.
fn send_to_sign_in(guest: &Guest, request: &Parts) -> Response {
    let wanted = guest.address.afresh().to_string();
    let comes_back = request.method.is_safe() && wanted != address::Home::link().to_string();
    let mut redirect = address::SignIn::link(if comes_back { &wanted } else { "" }).redirect();
    redirect
        .extensions_mut()
        .insert(SessionEnded(guest.clone()));
    redirect
}

impl Visit {
    fn new(guest: Guest, caller: Caller) -> Self {
        let standpoint = Standpoint::of(&guest.address);
        let reader = Reader {
            lang: guest.lang,
            role: caller.role,
            as_of: standpoint.as_of.clone(),
            zone: guest.registrar().zone(),
        };
        Self {
            guest,
            caller,
            reader,
            standpoint,
        }
    }

    /// The node's registrar.
    pub fn registrar(&self) -> &Registrar {
        self.guest.registrar()
    }

    /// The language to answer in.
    pub fn lang(&self) -> Lang {
        self.guest.lang
    }

    /// The position, time or date that the address looks at; empty is now.
    pub fn as_of(&self) -> &str {
        &self.standpoint.as_of
    }

    /// Fails unless the user has the right at this moment.
    pub fn need(&self, operation: Operation) -> Result<()> {
        self.registrar().authorise(&self.caller, operation)
    }

    /// The moment that the address looks at, with no paging.
    pub fn scope(&self) -> Scope {
        Scope {
            as_of: self.as_of().into(),
            ..Scope::default()
        }
    }

    /// The answer to a query, as of the moment that the address names.
    pub fn ask<Q: Query>(&self, query: &Q) -> Result<Q::Answer> {
        self.registrar().ask(&self.caller, query, &self.scope())
    }

    /// The record of the object with this number, as of the moment that the address names.
    pub fn record(&self, number: &str) -> Result<Record> {
        self.ask(&GetObject {
            number: number.into(),
        })
    }

    /// Up to `most` rows from the start of a list, as of the moment that the address names.
    pub fn first_rows<R>(&self, query: &impl Query<Answer = Page<R>>, most: u64) -> Result<Vec<R>> {
        let scope = Scope {
            page_size: most,
            ..self.scope()
        };
        Ok(self.registrar().ask(&self.caller, query, &scope)?.rows)
    }

    /// The page of a list that the address names.
    pub fn browse<R>(&self, query: &impl Query<Answer = Page<R>>) -> Result<Page<R>> {
        self.registrar()
            .ask(&self.caller, query, &self.page_scope())
    }

    /// The moment and the page that the address names.
    pub fn page_scope(&self) -> Scope {
        Scope {
            page_size: PAGE_ROWS,
            page_token: self.standpoint.page_token.clone(),
            ..self.scope()
        }
    }

    /// The links away from a page that [`Visit::browse`] gave.
    pub fn pager<R>(&self, page: &Page<R>) -> Pager {
        Pager::new(
            self.lang(),
            &self.guest.address,
            &self.standpoint.page_token,
            &page.next_page_token,
        )
    }

    /// Carries out a command in the user's name.
    pub async fn execute(&self, command: impl Into<Command>, meta: Meta) -> Result<Receipt> {
        let command = command.into();
        self.registrar().execute(&self.caller, command, meta).await
    }

    /// Runs work that asks the registrar, off the async threads.
    pub async fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let visit = self.clone();
        shiqu_registrar::blocking(move || work(&visit)).await
    }

    /// The frame of a page, with the notices of what stops writing and of what was just written.
    pub fn frame(&self) -> Frame {
        let obstacle = self.registrar().health().obstacle();
        Frame {
            obstacle: obstacle.map(|error| error.message(self.lang())),
            recorded: self.standpoint.recorded,
            issued: self.issued(),
            ..self.frame_without_notices()
        }
    }

    /// A page whose own question can be answered is not held up by this one.
    fn issued(&self) -> Option<Issued> {
        let unseen = self.registrar().unseen_issues(&self.caller).ok()?;
        let line = |issue: &Issue| {
            let time = self.reader.zone.to_datetime(issue.at.timestamp());
            let what = label_of(Change::KINDS, issue.kind, self.lang());
            format!(
                "{} · {what} · {}",
                time.strftime("%Y-%m-%d %H:%M"),
                issue.by
            )
        };
        Some(Issued {
            dismiss: address::Dismiss::link(
                unseen.issues.first()?.position,
                &self.guest.address.afresh(),
            ),
            lines: unseen.issues.iter().map(line).collect(),
            earlier: unseen.earlier,
        })
    }

    /// The page that tells the user of an error.
    pub fn failure(&self, error: &Error) -> Response {
        failure::page(self.frame_without_notices(), error)
    }

    fn frame_without_notices(&self) -> Frame {
        let account = Account {
            name: self.caller.name.clone(),
            role: self.caller.role,
        };
        Frame {
            account: Some(account),
            ..self.guest.frame()
        }
    }
}
