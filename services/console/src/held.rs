//! A form that was sent after its session had ended. It travels through the sign-in in hidden
//! inputs, so the server keeps nothing, and the user then sends it again.

use axum::body::Body;
use axum::extract::{FromRequest, Multipart, Request};
use http_body_util::Limited;
use shiqu_domain::limits;

use crate::address::{self, FromAddress};
use crate::components::Hidden;
use crate::forgery;
use crate::guest::Guest;
use crate::posted;
use crate::values::Values;

// The names of the hidden inputs.
const ACTION: &str = "held_action";
const VALUES: &str = "held_values";
const FILES: &str = "held_files";

/// A held form is encoded twice, and must still fit a message beside the sign-in's own inputs.
const MOST_ENCODED_BYTES: usize = limits::MESSAGE_BYTES / 4;
/// These forms have a secret, which must not go into a page, or have nothing that was typed.
const NEVER_HELD: [&str; 4] = [
    address::Password::PATH,
    address::SecondFactor::PATH,
    address::Dismiss::PATH,
    address::SignOut::PATH,
];

/// Marks the answer to a request that has no valid session.
#[derive(Clone)]
pub struct SessionEnded(pub Guest);

/// What a form had, without its token and without the content of its files.
#[derive(Default)]
pub struct HeldForm {
    /// Where it was sent. It comes back from the browser, so it may be any text.
    pub action: String,
    /// What was typed and chosen.
    pub values: Values,
    /// The name of each file, under the name of its input.
    pub files: Values,
}

impl HeldForm {
    /// The form of a request, if it was served to the session that has ended and is not too large.
    pub async fn catch(guest: &Guest, request: Request) -> Option<Self> {
        if guest.session.is_empty() || NEVER_HELD.contains(&guest.address.path()) {
            return None;
        }
        let mut held = Self {
            action: guest.address.to_string(),
            ..Self::default()
        };
        if posted::is_multipart(&request) {
            held.read_parts(request).await?;
        } else {
            held.values = posted::read_unchecked(request).await.ok()?;
        }
        forgery::check_token(&held.values, &guest.session).ok()?;
        held.values.remove(&forgery::TOKEN_INPUT);
        let bytes = held.values.encoded().len() + held.files.encoded().len();
        (bytes <= MOST_ENCODED_BYTES).then_some(held)
    }

    /// Text may follow a file, so the files are read too, and dropped.
    async fn read_parts(&mut self, request: Request) -> Option<()> {
        let body_bytes = limits::ATTACHMENT_BYTES as usize + limits::MESSAGE_BYTES;
        let request = request.map(|body| Body::new(Limited::new(body, body_bytes)));
        let mut parts = Multipart::from_request(request, &()).await.ok()?;
        let mut room = MOST_ENCODED_BYTES;
        while let Some(mut part) = parts.next_field().await.ok()? {
            let input = part.name().unwrap_or_default().to_owned();
            let file_name = part.file_name().map(str::to_owned);
            let names_bytes = input.len() + file_name.as_ref().map_or(0, String::len);
            room = room.checked_sub(names_bytes + posted::INPUT_OVERHEAD_BYTES)?;
            let mut text = Vec::new();
            while let Some(chunk) = part.chunk().await.ok()? {
                if file_name.is_none() {
                    room = room.checked_sub(chunk.len())?;
                    text.extend(chunk);
                }
            }
            match file_name {
                None => self
                    .values
                    .push_sent(&input, &String::from_utf8_lossy(&text)),
                // No file was chosen.
                Some(name) if name.is_empty() => {}
                Some(name) => self.files.push(input, name),
            }
        }
        Some(())
    }

    /// The form that a sign-in carries, if any.
    pub fn carried_by(sign_in: &Values) -> Option<Self> {
        let action = sign_in.get(ACTION);
        (!action.is_empty()).then(|| Self {
            action: action.to_owned(),
            values: Values::parse(sign_in.get(VALUES).as_bytes()),
            files: Values::parse(sign_in.get(FILES).as_bytes()),
        })
    }

    /// The inputs that carry it through a sign-in.
    pub fn carriers(&self) -> [Hidden; 3] {
        [
            Hidden::new(ACTION, &self.action),
            Hidden::new(VALUES, self.values.encoded()),
            Hidden::new(FILES, self.files.encoded()),
        ]
    }
}

#[cfg(test)]
mod tests {
    use axum::http::header;
    use futures::executor::block_on;

    use super::*;

    fn parts_of(parts: &[(&str, &str)]) -> Option<HeldForm> {
        let part = |(names, content): &(&str, &str)| {
            format!("--B\r\nContent-Disposition: form-data; {names}\r\n\r\n{content}\r\n")
        };
        let body = String::from_iter(parts.iter().map(part)) + "--B--\r\n";
        let request =
            Request::post("/").header(header::CONTENT_TYPE, "multipart/form-data; boundary=B");
        let mut held = HeldForm::default();
        block_on(held.read_parts(request.body(Body::from(body)).unwrap()))?;
        Some(held)
    }

    #[test]
    fn the_text_after_a_file_is_held_and_the_file_only_named() {
        let photograph = "x".repeat(MOST_ENCODED_BYTES + 1);

        let held = parts_of(&[
            (r#"name="photos"; filename="a.jpg""#, &photograph),
            (r#"name="other"; filename="""#, ""),
            (r#"name="note""#, "torn"),
        ]);

        let held = held.unwrap();
        assert_eq!(held.values.encoded(), "note=torn");
        assert_eq!(held.files.encoded(), "photos=a.jpg");
    }

    #[test]
    fn too_much_text_is_not_held() {
        let text = "x".repeat(MOST_ENCODED_BYTES);
        assert!(parts_of(&[(r#"name="note""#, &text)]).is_none());
    }
}
