//! Signing in and out, passwords, and the language.

use askama::Template;
use axum::extract::Request;
use axum::response::{IntoResponse, Redirect, Response};
use shiqu_domain::access::Operation;
use shiqu_domain::{Code, Error, Lang, Result, error, refuse};
use shiqu_registrar::Caller;
use shiqu_registrar::sessions::PASSWORD_CHARS;

use crate::address::{self, FromAddress};
use crate::components::{Hidden, Input, Notice};
use crate::frame::Frame;
use crate::guest::Guest;
use crate::held::HeldForm;
use crate::posted::{self, Posted};
use crate::render::{render, render_with_status};
use crate::sign_in::{self, CODE, PASSWORD, USER_NAME};
use crate::values::Values;
use crate::visit::Visit;
use crate::{cookies, forgery};

// The names of the inputs.
const PASSWORD_AGAIN: &str = "again";
const PRESENT_PASSWORD: &str = "current";

/// Asks for a user name and a password.
pub async fn sign_in_form(guest: Guest, _: address::SignIn) -> Result<Response> {
    sign_in::form(&guest, &Values::default(), None)
}

/// Starts a session and goes on, or shows the form again with the refusal.
pub async fn sign_in(
    guest: Guest,
    parameters: address::SignIn,
    request: Request,
) -> Result<Response> {
    let values = posted::read_unchecked(request).await.unwrap_or_default();
    let name = values.get(USER_NAME);
    let signing_in =
        guest
            .registrar()
            .sign_in_with_code(name, values.get(PASSWORD), values.get(CODE));
    match signing_in.await {
        Ok(session) => match HeldForm::carried_by(&values) {
            Some(held) => offer_again(guest, session, held),
            None => Ok(enter(&guest, &session, &parameters.next)),
        },
        Err(error) => sign_in::form(&guest, &values, Some(&error)),
    }
}

#[derive(Template)]
#[template(path = "pages/account/send_again.html", blocks = ["title"])]
struct SendAgainPage<'a> {
    frame: Frame,
    action: &'a str,
    held: &'a HeldForm,
}

/// Starts the session on a page from which the user sends the held form, with the new token.
fn offer_again(guest: Guest, session: String, held: HeldForm) -> Result<Response> {
    let cookie = cookies::SESSION.set(&session, guest.console.is_secure);
    let page = SendAgainPage {
        frame: Guest { session, ..guest }.frame(),
        action: within_console(&held.action),
        held: &held,
    };
    Ok((cookie, render(&page)?).into_response())
}

#[derive(Template)]
#[template(path = "pages/account/welcome.html", blocks = ["title"])]
struct WelcomePage {
    frame: Frame,
    user_name: String,
    has_second_factor: bool,
    refusal: Notice,
}

#[derive(Template)]
#[template(path = "pages/account/link_not_valid.html", blocks = ["title"])]
struct LinkNotValidPage {
    frame: Frame,
    refusal: Notice,
}

/// Asks an invited user to choose a password, or says that the link is no longer valid.
pub async fn welcome_form(guest: Guest, parameters: address::Welcome) -> Result<Response> {
    welcome_page(&guest, &parameters.key, None).await
}

/// Sets the invited user's password and starts a session, or shows the form again.
pub async fn accept_invitation(
    guest: Guest,
    parameters: address::Welcome,
    request: Request,
) -> Result<Response> {
    let values = posted::read_unchecked(request).await.unwrap_or_default();
    match set_first_password(&guest, &parameters.key, &values).await {
        Ok(session) => Ok(enter(&guest, &session, &parameters.next)),
        Err(error) => welcome_page(&guest, &parameters.key, Some(&error)).await,
    }
}

/// Gives the new session.
async fn set_first_password(guest: &Guest, key: &str, values: &Values) -> Result<String> {
    let user = invited_user(guest, key).await?;
    let password = new_password(values)?;
    guest
        .registrar()
        .set_password_with_code(&user, password, values.get(CODE))
        .await
}

async fn invited_user(guest: &Guest, key: &str) -> Result<Caller> {
    let invited = guest.registrar().invited(key, guest.lang).await;
    invited.map_err(|error| match error.code() {
        Code::Unauthenticated => error!(
            Unauthenticated,
            "this link has been used or has expired; ask an administrator for another",
            "此链接已被使用或已过期，请向管理员另行索取"
        ),
        _ => error,
    })
}

async fn welcome_page(guest: &Guest, key: &str, refusal: Option<&Error>) -> Result<Response> {
    match invited_user(guest, key).await {
        Ok(user) => {
            let page = WelcomePage {
                frame: guest.frame(),
                has_second_factor: guest.registrar().has_second_factor(&user)?,
                user_name: user.name,
                refusal: Notice::refusal_if_any(refusal, guest.lang),
            };
            render_with_status(&page, refusal)
        }
        Err(error) => {
            let page = LinkNotValidPage {
                frame: guest.frame(),
                refusal: Notice::refusal(&error, guest.lang),
            };
            render_with_status(&page, Some(&error))
        }
    }
}

#[derive(Template)]
#[template(path = "pages/account/password.html", blocks = ["title"])]
struct PasswordPage {
    frame: Frame,
    has_second_factor: bool,
    refusal: Notice,
}

/// Asks for the present password and a new one.
pub fn password_form(visit: &Visit, _: address::Password) -> Result<Response> {
    password_page(visit, None)
}

/// Changes the password and goes on in a new session, or shows the form again with the refusal.
pub async fn change_password(
    visit: Visit,
    parameters: address::Password,
    request: Request,
) -> Result<Response> {
    match replace_password(&visit, request).await {
        Ok(session) => Ok(enter(&visit.guest, &session, &parameters.next)),
        Err(error) => password_page(&visit, Some(&error)),
    }
}

/// Gives the new session.
async fn replace_password(visit: &Visit, request: Request) -> Result<String> {
    let posted = Posted::read(visit, Operation::ReadCatalogue, request).await?;
    let registrar = visit.registrar();
    let present = posted.values.get(PRESENT_PASSWORD);
    registrar
        .check_password(&visit.caller.name, present)
        .await?;
    let password = new_password(&posted.values)?;
    registrar.set_password(&visit.caller, password).await
}

fn password_page(visit: &Visit, refusal: Option<&Error>) -> Result<Response> {
    let page = PasswordPage {
        frame: visit.frame(),
        has_second_factor: visit.registrar().has_second_factor(&visit.caller)?,
        refusal: Notice::refusal_if_any(refusal, visit.lang()),
    };
    render_with_status(&page, refusal)
}

/// The password that was typed twice.
fn new_password(values: &Values) -> Result<&str> {
    if values.get(PASSWORD) != values.get(PASSWORD_AGAIN) {
        refuse!(
            InvalidInput,
            "the two passwords differ",
            "两次输入的密码不一致"
        );
    }
    Ok(values.get(PASSWORD))
}

/// Ends the session on the server and in the browser.
pub async fn sign_out(visit: Visit, _: address::SignOut, request: Request) -> Result<Response> {
    Posted::read(&visit, Operation::ReadCatalogue, request).await?;
    visit.registrar().sign_out(&visit.guest.session).await?;
    let cookie = cookies::SESSION.clear(visit.guest.console.is_secure);
    Ok((cookie, address::SignIn::link("").redirect()).into_response())
}

/// Takes away the banner about the user's credentials, and goes back.
pub async fn dismiss(
    visit: Visit,
    parameters: address::Dismiss,
    request: Request,
) -> Result<Response> {
    Posted::read(&visit, Operation::ReadCatalogue, request).await?;
    let session = &visit.guest.session;
    visit
        .registrar()
        .dismiss_issues(session, parameters.through)
        .await?;
    Ok(Redirect::to(within_console(&parameters.next)).into_response())
}

/// Remembers the language in the browser, and goes back.
pub async fn change_language(guest: Guest, parameters: address::Language) -> Result<Response> {
    let tag = Lang::from_tag(&parameters.to).tag();
    let cookie = cookies::LANGUAGE.set(tag, guest.console.is_secure);
    Ok((cookie, Redirect::to(within_console(&parameters.next))).into_response())
}

/// Gives the browser its session, and sends it on.
fn enter(guest: &Guest, session: &str, next: &str) -> Response {
    let cookie = cookies::SESSION.set(session, guest.console.is_secure);
    (cookie, Redirect::to(within_console(next))).into_response()
}

/// `next` if it is a path of this site, or else the home page: anyone can write a link with a
/// `next`. A browser reads a backslash as a slash, and drops tabs and line breaks.
fn within_console(next: &str) -> &str {
    let is_path = next.starts_with('/') && !next.starts_with("//");
    let is_plain = next
        .bytes()
        .all(|byte| byte.is_ascii_graphic() && byte != b'\\');
    if is_path && is_plain {
        next
    } else {
        address::Home::PATH
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signing_in_goes_on_only_to_a_page_of_the_console() {
        assert_eq!(within_console("/loans?overdue=on"), "/loans?overdue=on");
        for elsewhere in ["", "https://a.example", "//a.example", "/\\a", "/\t/a"] {
            assert_eq!(within_console(elsewhere), "/", "{elsewhere:?}");
        }
    }

    #[test]
    fn a_new_password_must_be_typed_the_same_twice() {
        let same = Values::parse(b"password=one&again=one");
        assert_eq!(new_password(&same), Ok("one"));
        assert!(new_password(&Values::parse(b"password=one&again=two")).is_err());
    }
}
