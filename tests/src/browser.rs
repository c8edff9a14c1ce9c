//! The console over plain HTTP, for tests that need no rendering.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::server::User;

/// The password that [`Browser::invited`] chooses.
pub const PASSWORD: &str = "a long password";

/// One browser, with the session that it was last given.
pub struct Browser {
    host: String,
    cookie: String,
}

/// A whole response.
pub struct Page {
    /// The status line and the headers.
    pub head: String,
    /// All that follows them.
    pub body: Vec<u8>,
}

impl Page {
    /// The body, as text.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    /// The value of a header, whose name is in lower case.
    pub fn header(&self, name: &str) -> Option<&str> {
        let mut lines = self.head.lines();
        lines.find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    /// The value of the page's first input with this name.
    pub fn input(&self, name: &str) -> Option<String> {
        let text = self.text();
        let (_, rest) = text.split_once(&format!("name=\"{name}\""))?;
        let (_, rest) = rest.split_once("value=\"")?;
        Some(rest.split_once('"')?.0.to_owned())
    }
}

/// Names and values as a query or a form has them.
pub fn encoded(pairs: &[(&str, &str)]) -> String {
    let mut form = form_urlencoded::Serializer::new(String::new());
    form.extend_pairs(pairs).finish()
}

impl Browser {
    /// One that has not signed in to the server of `user`.
    pub fn at(user: &User) -> Self {
        Self {
            host: user.url.trim_start_matches("http://").into(),
            cookie: String::new(),
        }
    }

    /// One that is signed in as `name`, by a link that `admin` has made.
    pub fn invited(admin: &User, name: &str) -> Self {
        let invitation = admin.ok(&format!("user invite {name}"));
        let link = invitation["path"].as_str().expect("a path");
        let mut browser = Self::at(admin);
        browser.post(link, &[("password", PASSWORD), ("again", PASSWORD)]);
        assert!(browser.is_signed_in(), "{name} was not let in");
        browser
    }

    /// Whether the home page is shown, and not the form to sign in.
    pub fn is_signed_in(&mut self) -> bool {
        self.get("/").head.contains(" 200 ")
    }

    /// Follows no redirect.
    pub fn get(&mut self, address: &str) -> Page {
        self.send("GET", address, "")
    }

    /// Posts a form, and follows no redirect.
    pub fn post(&mut self, address: &str, form: &[(&str, &str)]) -> Page {
        self.send("POST", address, &encoded(form))
    }

    fn send(&mut self, method: &str, address: &str, body: &str) -> Page {
        let request = format!(
            "{method} {address} HTTP/1.0\r\ncookie: {}\r\ncontent-length: {}\r\n\
             content-type: application/x-www-form-urlencoded\r\n\r\n{body}",
            self.cookie,
            body.len()
        );
        let mut connection = TcpStream::connect(&self.host).expect("a connection");
        connection.write_all(request.as_bytes()).expect("sent");
        let mut response = Vec::new();
        // A server that refuses a form unread may reset the connection after its answer.
        connection.read_to_end(&mut response).ok();
        let end = response.windows(4).position(|bytes| bytes == b"\r\n\r\n");
        let body = response.split_off(end.expect("a response") + 4);
        let head = String::from_utf8_lossy(&response).into_owned();
        let page = Page { head, body };
        if let Some(cookie) = page
            .header("set-cookie")
            .filter(|set| set.starts_with("shiqu_session"))
        {
            self.cookie = cookie.split(';').next().unwrap_or_default().into();
        }
        page
    }
}
