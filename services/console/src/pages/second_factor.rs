//! Setting up a second factor.

use askama::Template;
use axum::extract::Request;
use axum::response::{IntoResponse, Response};
use qrcode::{Color, QrCode};
use shiqu_domain::access::Operation;
use shiqu_domain::{Error, Result};
use shiqu_registrar::sessions::{NewFactor, new_factor_secret};

use crate::address;
use crate::components::{Input, Notice};
use crate::cookies;
use crate::forgery;
use crate::frame::Frame;
use crate::posted::Posted;
use crate::render::{render, render_with_status};
use crate::values::Values;
use crate::visit::Visit;

// The names of the inputs.
const SECRET: &str = "secret";
const CODE: &str = "code";
const PASSWORD: &str = "password";
const PRESENT_CODE: &str = "present_code";

/// The blank border that a reader needs around a QR code, in modules.
const QUIET_ZONE: usize = 4;

/// A QR code as one path of an SVG picture, in which a module is one unit.
struct Picture {
    side: usize,
    path: String,
}

impl Picture {
    /// `None` if the text is too long for a QR code.
    fn of(text: &str) -> Option<Self> {
        let code = QrCode::new(text).ok()?;
        let width = code.width();
        let mut path = String::new();
        for (index, color) in code.into_colors().into_iter().enumerate() {
            if color == Color::Dark {
                let across = index % width + QUIET_ZONE;
                let down = index / width + QUIET_ZONE;
                path += &format!("M{across} {down}h1v1h-1z");
            }
        }
        let side = width + 2 * QUIET_ZONE;
        Some(Self { side, path })
    }
}

/// What an authenticator reads from the QR code.
fn key_uri(user: &str, secret: &str) -> String {
    // A colon would part the issuer from the account a second time.
    let user = user.replace(':', " ");
    let encoded: String = form_urlencoded::byte_serialize(user.as_bytes()).collect();
    let account = encoded.replace('+', "%20");
    format!("otpauth://totp/Shiqu:{account}?secret={secret}&issuer=Shiqu")
}

#[derive(Template)]
#[template(path = "pages/account/second_factor.html", blocks = ["title"])]
struct SetUpPage<'a> {
    frame: Frame,
    refusal: Notice,
    is_required: bool,
    has_one: bool,
    secret: &'a str,
    picture: Option<Picture>,
}

#[derive(Template)]
#[template(path = "pages/account/recovery_codes.html", blocks = ["title"])]
struct RecoveryCodesPage {
    frame: Frame,
    codes: Vec<String>,
}

/// Shows a new secret, and asks for a code that was made from it.
pub fn form(visit: &Visit, _: address::SecondFactor) -> Result<Response> {
    set_up_page(visit, &new_factor_secret(), None)
}

fn set_up_page(visit: &Visit, secret: &str, refusal: Option<&Error>) -> Result<Response> {
    let registrar = visit.registrar();
    let page = SetUpPage {
        frame: visit.frame(),
        refusal: Notice::refusal_if_any(refusal, visit.lang()),
        is_required: registrar.must_set_second_factor(&visit.caller)?,
        has_one: registrar.has_second_factor(&visit.caller)?,
        secret,
        picture: Picture::of(&key_uri(&visit.caller.name, secret)),
    };
    render_with_status(&page, refusal)
}

/// Puts the factor in force and shows its recovery codes, or shows the same secret again.
pub async fn set(visit: Visit, _: address::SecondFactor, request: Request) -> Result<Response> {
    let values = Posted::read(&visit, Operation::ReadCatalogue, request)
        .await?
        .values;
    let new = NewFactor {
        secret: values.get(SECRET),
        code: values.get(CODE),
        password: values.get(PASSWORD),
        present_code: values.get(PRESENT_CODE),
    };
    let enrolled = match visit
        .registrar()
        .set_second_factor(&visit.caller, new)
        .await
    {
        Ok(enrolled) => enrolled,
        Err(error) => return set_up_page(&visit, values.get(SECRET), Some(&error)),
    };
    let mut frame = visit.frame();
    // The page's forms are posted in the new session, and no button may lead away from the codes.
    frame.tokens.against_forgery = forgery::token(&enrolled.session);
    frame.issued = None;
    let codes = enrolled.recovery_codes;
    let cookie = cookies::SESSION.set(&enrolled.session, visit.guest.console.is_secure);
    Ok((cookie, render(&RecoveryCodesPage { frame, codes })?).into_response())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_users_name_stays_one_label_in_the_key() {
        assert_eq!(
            key_uri("李 a:b&c", "AB"),
            "otpauth://totp/Shiqu:%E6%9D%8E%20a%20b%26c?secret=AB&issuer=Shiqu"
        );
    }
}
