//! Signing in and out, passwords, and the language.

use axum::extract::Request;
use axum::response::{IntoResponse, Redirect, Response};
use shiqu_domain::access::Operation;
use shiqu_domain::{Error, Lang, Result, error, refuse, t};
use shiqu_registrar::sessions::PASSWORD_CHARS;

use crate::blocks::{self, Page};
use crate::forms::{Form, Input};
use crate::posted;
use crate::visit::{Guest, LANGUAGE_COOKIE, Pairs, SESSION_COOKIE, Visit};

const SESSION_SECONDS: u32 = 12 * 3_600;
const YEAR_SECONDS: u32 = 365 * 86_400;

/// Where to go next, which must be a path of this console.
fn onward(guest: &Guest) -> Redirect {
    let next = guest.query.get("next");
    let is_ours = next.starts_with('/')
        && !next.starts_with("//")
        && next
            .bytes()
            .all(|byte| byte.is_ascii_graphic() && byte != b'\\');
    Redirect::to(if is_ours { next } else { "/" })
}

fn enter(guest: &Guest, session: &str) -> Response {
    (
        guest.set_cookie(SESSION_COOKIE, session, SESSION_SECONDS),
        onward(guest),
    )
        .into_response()
}

fn new_password(guest: &Guest) -> Vec<Input> {
    let fewest = PASSWORD_CHARS.start();
    let label = t!(
        "New password, of {fewest} characters or more",
        "新密码（至少 {fewest} 个字符）"
    );
    let input = |name, label| Input::new("password", name, label, &Pairs::default()).required();
    vec![
        input("password", label.get(guest.lang)),
        input("again", guest.say("The same again", "再输入一次")),
    ]
}

fn chosen(values: &Pairs) -> Result<&str> {
    if values.get("password") != values.get("again") {
        refuse!(
            InvalidInput,
            "the two passwords differ",
            "两次输入的密码不一致"
        );
    }
    Ok(values.get("password"))
}

async fn invited(guest: &Guest) -> Result<shiqu_registrar::Caller> {
    guest
        .console
        .registrar
        .invited(guest.query.get("key"), guest.lang)
        .await
        .map_err(|error| match error.code() {
            shiqu_domain::Code::Unauthenticated => error!(
                Unauthenticated,
                "this link has been used or has expired; ask an administrator for another",
                "此链接已被使用或已过期，请向管理员另行索取"
            ),
            _ => error,
        })
}

async fn show_door(guest: &Guest, values: &Pairs, refusal: Option<Error>) -> Response {
    let (page, form) = match guest.path.as_str() {
        "/welcome" => match invited(guest).await {
            Ok(user) => (
                Page {
                    kicker: user.name,
                    ..Page::new(guest.say("Choose your password", "设置密码"))
                },
                Form::post(guest, guest.here(&[]), new_password(guest)),
            ),
            Err(error) => {
                return guest.render(
                    &Page {
                        class: "door",
                        ..Page::new(guest.say("Link not valid", "链接无效"))
                            .refused(&error, guest.lang)
                    },
                    None,
                );
            }
        },
        _ => {
            let name =
                Input::new("text", "name", guest.say("User name", "用户名"), values).required();
            let password = Input::new(
                "password",
                "password",
                guest.say("Password", "密码"),
                &Pairs::default(),
            )
            .required();
            (
                Page::new(guest.say("Sign in", "登录")),
                Form::post(guest, guest.here(&[]), vec![name, password]),
            )
        }
    };
    let page = refusal.iter().fold(
        Page {
            class: "door",
            ..page
        },
        |page, error| page.refused(error, guest.lang),
    );
    let help = guest.say(
        "No password yet? An administrator can give you a link to set one.",
        "还没有密码？可向管理员索取设置密码的链接。",
    );
    guest.render(
        &page
            .with(form.button("", guest.say("Continue", "继续")))
            .with((guest.path == "/login").then(|| blocks::hint(help))),
        None,
    )
}

pub async fn door(guest: Guest) -> Response {
    show_door(&guest, &Pairs::default(), None).await
}

pub async fn sign_in(guest: Guest, request: Request) -> Response {
    let values = posted::plain(request).await.unwrap_or_default();
    match guest
        .console
        .registrar
        .sign_in(values.get("name"), values.get("password"))
        .await
    {
        Ok(session) => enter(&guest, &session),
        Err(error) => show_door(&guest, &values, Some(error)).await,
    }
}

pub async fn accept(guest: Guest, request: Request) -> Response {
    let values = posted::plain(request).await.unwrap_or_default();
    match async {
        guest
            .console
            .registrar
            .set_password(&invited(&guest).await?, chosen(&values)?)
            .await
    }
    .await
    {
        Ok(session) => enter(&guest, &session),
        Err(error) => show_door(&guest, &values, Some(error)).await,
    }
}

pub async fn sign_out(visit: Visit, request: Request) -> Response {
    let leave = async {
        visit.posted(Operation::ReadCatalogue, request).await?;
        visit.registrar().sign_out(&visit.session).await?;
        Ok((
            visit.set_cookie(SESSION_COOKIE, "", 0),
            Redirect::to("/login"),
        )
            .into_response())
    };
    visit.answer(leave).await
}

pub async fn language(guest: Guest) -> Response {
    (
        guest.set_cookie(
            LANGUAGE_COOKIE,
            Lang::from_tag(guest.query.get("to")).tag(),
            YEAR_SECONDS,
        ),
        onward(&guest),
    )
        .into_response()
}

fn password_page(visit: &Visit, refusal: Option<Error>) -> Page {
    let current = Input::new(
        "password",
        "current",
        visit.say("Present password", "当前密码"),
        &Pairs::default(),
    )
    .required();
    let page = refusal.iter().fold(
        Page::new(visit.say("Change your password", "修改密码")),
        |page, error| page.refused(error, visit.lang),
    );
    page.with(
        Form::post(
            visit,
            "/password",
            [vec![current], new_password(visit)].concat(),
        )
        .button("", visit.say("Change it", "确认修改")),
    )
}

pub fn password(visit: &Visit) -> Result<Page> {
    Ok(password_page(visit, None))
}

pub async fn change_password(visit: Visit, request: Request) -> Response {
    let change = async {
        let values = visit
            .posted(Operation::ReadCatalogue, request)
            .await?
            .values;
        visit
            .registrar()
            .check_password(&visit.caller.name, values.get("current"))
            .await?;
        visit
            .registrar()
            .set_password(&visit.caller, chosen(&values)?)
            .await
    };
    match change.await {
        Ok(session) => enter(&visit, &session),
        Err(error) => {
            visit
                .show(|visit| Ok(password_page(visit, Some(error))))
                .await
        }
    }
}
