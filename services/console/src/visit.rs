//! One request: who is asking, in which language, and how an answer becomes a page.

use askama::Template;
use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::{MethodRouter, get};
use serde_json::Value;
use sha2::{Digest, Sha256};
use shiqu_domain::access::Operation;
use shiqu_domain::error::Class;
use shiqu_domain::{Error, Label, Lang, Result};
use shiqu_projections::queries::Scope;
use shiqu_registrar::{Caller, Registrar, blocking};

use crate::Console;
use crate::blocks::{self, Link, Page};

pub const SESSION_COOKIE: &str = "shiqu_session";
pub const LANGUAGE_COOKIE: &str = "shiqu_language";
const PAGE_ROWS: u64 = 50;

/// The sections, each with the right that shows it and the other paths that belong to it.
const SECTIONS: [(&str, Label, Operation, &[&str]); 13] = [
    ("/", Label("Home", "首页"), Operation::ReadCatalogue, &[]),
    (
        "/objects",
        Label("Objects", "藏品"),
        Operation::ReadCatalogue,
        &["/object", "/accession", "/edit"],
    ),
    ("/import", Label("Import", "导入"), Operation::Import, &[]),
    (
        "/loans",
        Label("Loans", "借展"),
        Operation::ReadRegister,
        &["/loan"],
    ),
    (
        "/exhibitions",
        Label("Exhibitions", "展览"),
        Operation::ReadCatalogue,
        &["/exhibition"],
    ),
    (
        "/calendar",
        Label("Calendar", "日程"),
        Operation::ReadRegister,
        &[],
    ),
    (
        "/custody",
        Label("Store", "库房"),
        Operation::ReadRegister,
        &["/place", "/stocktake"],
    ),
    (
        "/worklist",
        Label("Worklist", "修复清单"),
        Operation::ReadRegister,
        &[],
    ),
    (
        "/treatments",
        Label("Treatments", "修复项目"),
        Operation::ReadRegister,
        &[],
    ),
    (
        "/audit/verify",
        Label("Proof", "校验"),
        Operation::Audit,
        &[],
    ),
    ("/audit", Label("Log", "日志"), Operation::Audit, &[]),
    ("/users", Label("Users", "用户"), Operation::Audit, &[]),
    (
        "/policy",
        Label("Policy", "规则"),
        Operation::ReadRegister,
        &[],
    ),
];

/// A path with a query. Empty values are left out.
pub fn url(path: &str, pairs: &[(&str, &str)]) -> String {
    let query = form_urlencoded::Serializer::new(String::new())
        .extend_pairs(pairs.iter().filter(|(_, value)| !value.is_empty()))
        .finish();
    if query.is_empty() {
        path.to_owned()
    } else {
        format!("{path}?{query}")
    }
}

/// Names and values, from a query or a form.
#[derive(Clone, Default)]
pub struct Pairs(pub Vec<(String, String)>);

impl Pairs {
    pub fn parse(bytes: &[u8]) -> Self {
        Self(
            form_urlencoded::parse(bytes)
                .map(|(name, value)| (name.into(), value.replace("\r\n", "\n")))
                .collect(),
        )
    }

    pub fn get(&self, name: &str) -> &str {
        self.0
            .iter()
            .find(|(key, _)| key == name)
            .map_or("", |(_, value)| value)
    }
}

pub fn cookie<'a>(headers: &'a HeaderMap, name: &str) -> &'a str {
    let all = headers
        .get_all(header::COOKIE)
        .iter()
        .filter_map(|value| value.to_str().ok())
        .flat_map(|value| value.split(';'));
    all.filter_map(|pair| pair.trim().split_once('='))
        .find(|(key, _)| *key == name)
        .map_or("", |(_, value)| value)
}

/// A request from anyone, signed in or not.
#[derive(Clone)]
pub struct Guest {
    pub console: Console,
    pub lang: Lang,
    pub path: String,
    pub query: Pairs,
    pub session: String,
}

#[derive(Template)]
#[template(path = "page.html")]
struct Layout<'a> {
    lang: Lang,
    page: &'a Page,
    nav: Vec<Link>,
    user: Option<(&'a str, &'a str)>,
    csrf: String,
    switch: String,
}

impl Guest {
    pub fn say(&self, en: &'static str, zh: &'static str) -> &'static str {
        self.lang.pick(en, zh)
    }

    /// Only a page that was served to this session can know it.
    pub fn csrf(&self) -> String {
        hex::encode(Sha256::digest(format!("csrf {}", self.session)))
    }

    /// This address with some of its query replaced, and back on its first page.
    pub fn here(&self, changes: &[(&str, &str)]) -> String {
        let kept = self.query.0.iter().filter(|(name, _)| {
            !["page", "done"].contains(&name.as_str())
                && changes.iter().all(|(changed, _)| changed != name)
        });
        url(
            &self.path,
            &kept
                .map(|(name, value)| (name.as_str(), value.as_str()))
                .chain(changes.iter().copied())
                .collect::<Vec<_>>(),
        )
    }

    pub fn set_cookie(
        &self,
        name: &str,
        value: &str,
        seconds: u32,
    ) -> [(header::HeaderName, String); 1] {
        let secure = if self.console.is_secure {
            "; Secure"
        } else {
            ""
        };
        [(
            header::SET_COOKIE,
            format!("{name}={value}; Path=/; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}"),
        )]
    }

    pub fn render(&self, page: &Page, caller: Option<&Caller>) -> Response {
        let within = |path: &str| {
            self.path == path
                || self
                    .path
                    .strip_prefix(path)
                    .is_some_and(|rest| rest.starts_with('/') && path != "/")
        };
        let current = SECTIONS
            .iter()
            .find(|(path, _, _, others)| within(path) || others.iter().any(|other| within(other)))
            .map(|(path, ..)| *path);
        let shown = SECTIONS.iter().filter(|(_, _, operation, _)| {
            caller.is_some_and(|caller| caller.role.may(*operation))
        });
        let layout = Layout {
            lang: self.lang,
            page,
            nav: shown
                .map(|(path, label, ..)| Link {
                    text: label.get(self.lang).into(),
                    href: (*path).into(),
                    strong: current == Some(path),
                })
                .collect(),
            user: caller.map(|caller| (caller.name.as_str(), caller.role.label().get(self.lang))),
            csrf: self.csrf(),
            switch: url(
                "/language",
                &[
                    ("to", self.lang.pick("zh", "en")),
                    ("next", &self.here(&[])),
                ],
            ),
        };
        (page.status, Html(layout.render().unwrap_or_default())).into_response()
    }

    pub fn failure(&self, error: &Error, caller: Option<&Caller>) -> Response {
        let title = match error.code().class() {
            Class::Denied => self.say("Not allowed", "无权访问"),
            Class::NotFound => self.say("Not found", "未找到"),
            _ => self.say("That did not work", "未能完成"),
        };
        self.render(
            &Page::new(title)
                .refused(error, self.lang)
                .with(blocks::actions(vec![Link::new(
                    self.say("Home", "返回首页"),
                    "/",
                )])),
            caller,
        )
    }
}

pub fn status_of(error: &Error) -> StatusCode {
    match error.code().class() {
        Class::Invalid | Class::Rule | Class::Exists => StatusCode::UNPROCESSABLE_ENTITY,
        Class::NotFound => StatusCode::NOT_FOUND,
        Class::Conflict => StatusCode::CONFLICT,
        Class::Unauthenticated => StatusCode::UNAUTHORIZED,
        Class::Denied => StatusCode::FORBIDDEN,
        Class::Exhausted if error.code() == shiqu_domain::Code::LimitExceeded => {
            StatusCode::PAYLOAD_TOO_LARGE
        }
        Class::Exhausted => StatusCode::TOO_MANY_REQUESTS,
        Class::Unavailable
        | Class::Unknown
        | Class::Damaged
        | Class::Outdated
        | Class::Internal => StatusCode::SERVICE_UNAVAILABLE,
        Class::Full => StatusCode::INSUFFICIENT_STORAGE,
    }
}

impl FromRequestParts<Console> for Guest {
    type Rejection = Response;

    async fn from_request_parts(parts: &mut Parts, console: &Console) -> Result<Self, Response> {
        let (headers, text) = (&parts.headers, |name: &str| {
            parts
                .headers
                .get(name)
                .and_then(|value| value.to_str().ok())
                .unwrap_or_default()
        });
        let guest = Self {
            console: console.clone(),
            lang: Lang::from_tag(
                Some(cookie(headers, LANGUAGE_COOKIE))
                    .filter(|tag| !tag.is_empty())
                    .unwrap_or(text("accept-language")),
            ),
            path: parts.uri.path().to_owned(),
            query: Pairs::parse(parts.uri.query().unwrap_or_default().as_bytes()),
            session: cookie(headers, SESSION_COOKIE).to_owned(),
        };
        // Before there is a session there is no token to check, so the browser's own word must do.
        let host = parts
            .uri
            .authority()
            .map_or(text("host"), |authority| authority.as_str());
        let is_foreign = match (text("sec-fetch-site"), text("origin")) {
            ("", origin) => {
                !origin.is_empty()
                    && origin
                        .split_once("://")
                        .is_none_or(|(_, theirs)| theirs != host)
            }
            (site, _) => !["same-origin", "none"].contains(&site),
        };
        if is_foreign && !parts.method.is_safe() {
            Err(guest.failure(&crate::posted::forged(), None))
        } else {
            Ok(guest)
        }
    }
}

/// A request from a signed-in user. Anyone else is sent to sign in.
#[derive(Clone)]
pub struct Visit {
    guest: Guest,
    pub caller: Caller,
}

impl std::ops::Deref for Visit {
    type Target = Guest;

    fn deref(&self) -> &Guest {
        &self.guest
    }
}

impl FromRequestParts<Console> for Visit {
    type Rejection = Response;

    async fn from_request_parts(parts: &mut Parts, console: &Console) -> Result<Self, Response> {
        let guest = Guest::from_request_parts(parts, console).await?;
        let resumed = if guest.session.is_empty() {
            None
        } else {
            Some(console.registrar.resume(&guest.session, guest.lang).await)
        };
        match resumed {
            Some(Ok(caller)) => Ok(Self { guest, caller }),
            Some(Err(error)) if error.code().class() != Class::Unauthenticated => {
                Err(guest.failure(&error, None))
            }
            _ => Err(Redirect::to(&url(
                "/login",
                &[(
                    "next",
                    Some(guest.here(&[]))
                        .filter(|here| here != "/" && parts.method.is_safe())
                        .as_deref()
                        .unwrap_or(""),
                )],
            ))
            .into_response()),
        }
    }
}

impl Visit {
    pub fn registrar(&self) -> &Registrar {
        &self.console.registrar
    }

    /// The same visit, looking at an earlier position.
    pub fn as_of(&self, position: &str) -> Self {
        let mut earlier = self.clone();
        earlier
            .guest
            .query
            .0
            .insert(0, ("as_of".into(), position.into()));
        earlier
    }

    pub fn may(&self, operation: Operation) -> bool {
        self.caller.role.may(operation)
    }

    pub fn need(&self, operation: Operation) -> Result<()> {
        self.registrar().authorise(&self.caller, operation)
    }

    /// The answer to a query, as of the moment that the address names. A list gives up to `rows` rows.
    pub fn ask(&self, name: &str, parameters: Value, rows: u64) -> Result<Value> {
        self.registrar().query(
            &self.caller,
            name,
            parameters,
            &Scope {
                as_of: self.query.get("as_of").into(),
                page_size: rows,
                page_token: String::new(),
            },
        )
    }

    /// The page of a list that the address names.
    pub fn browse(&self, name: &str, parameters: Value) -> Result<Value> {
        let scope = Scope {
            as_of: self.query.get("as_of").into(),
            page_size: PAGE_ROWS,
            page_token: self.query.get("page").into(),
        };
        self.registrar()
            .query(&self.caller, name, parameters, &scope)
    }

    /// Builds a page off the async threads, and sends it or its error.
    pub async fn show(
        &self,
        build: impl FnOnce(&Self) -> Result<Page> + Send + 'static,
    ) -> Response {
        let visit = self.clone();
        match blocking(move || build(&visit)).await {
            Ok(mut page) => {
                let alarm = self
                    .registrar()
                    .health()
                    .obstacle()
                    .map(|error| blocks::notice("warned", [error.message(self.lang)]));
                let done = self.query.get("done").parse::<u64>().ok().map(|position| {
                    blocks::notice(
                        "clear",
                        [shiqu_domain::t!(
                            "Recorded as event {position}.",
                            "已记录为事件 {position}。"
                        )
                        .get(self.lang)],
                    )
                });
                page.blocks.splice(..0, alarm.into_iter().chain(done));
                self.render(&page, Some(&self.caller))
            }
            Err(error) => self.failure(&error, Some(&self.caller)),
        }
    }

    /// The response, or the page of its error.
    pub async fn answer(&self, response: impl Future<Output = Result<Response>>) -> Response {
        response
            .await
            .unwrap_or_else(|error| self.failure(&error, Some(&self.caller)))
    }
}

/// A route that shows what `build` makes.
pub fn page(build: fn(&Visit) -> Result<Page>) -> MethodRouter<Console> {
    get(move |visit: Visit| async move { visit.show(build).await })
}
