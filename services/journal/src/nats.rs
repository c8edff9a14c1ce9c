//! Connecting to NATS, and which servers are fit for a register.

use std::path::PathBuf;
use std::time::Duration;

use async_nats::{Client, ConnectErrorKind, ConnectOptions, ServerAddr};

use crate::Result;
use crate::error::{Misconfiguration, SystemFailure, unavailable};

/// The first release of nats-server that syncs every write and is tested with this one: its major
/// and its minor number.
pub const OLDEST_SERVER: (u32, u32) = (2, 15);
/// How long any one request waits for its answer.
pub(crate) const REQUEST_TIMEOUT: Duration = Duration::from_secs(2);
/// The size of message that a server and a stream must take, for a full block to fit.
pub(crate) const MESSAGE_BYTES: usize = 1 << 20;
/// Each failed attempt to reconnect lengthens the pause by this, up to the longest.
const RECONNECT_STEP: Duration = Duration::from_millis(50);
const MOST_RECONNECT_STEPS: usize = 10;

/// How to reach NATS. It has no `Debug`, since a URL may hold a password.
#[derive(Clone, Default)]
pub struct Nats {
    /// One or more URLs, separated by commas. The first user and password, or token, among them is
    /// used for all.
    pub url: String,
    /// A `.creds` file, with a user's JWT and seed.
    pub credentials: Option<PathBuf>,
    /// The certificates that the server's must lead to. With them, TLS is required.
    pub ca: Option<PathBuf>,
    /// A client certificate and its key. With them, TLS is required.
    pub identity: Option<(PathBuf, PathBuf)>,
    /// For a stream that has yet to be made; by default three on a cluster and one otherwise.
    pub replicas: Option<usize>,
}

/// Whether a version such as `2.15.1` or `v2.15.1` is [`OLDEST_SERVER`] or later.
pub fn is_fit(version: &str) -> bool {
    let mut numbers = version
        .trim_start_matches('v')
        .split('.')
        .map(|number| number.parse::<u32>().unwrap_or(0));
    let major = numbers.next().unwrap_or(0);
    let minor = numbers.next().unwrap_or(0);
    (major, minor) >= OLDEST_SERVER
}

/// [`OLDEST_SERVER`] as a message names it.
pub(crate) fn oldest_version() -> String {
    let (major, minor) = OLDEST_SERVER;
    format!("{major}.{minor}")
}

impl Nats {
    /// A client that reconnects by itself, on a server that is fit for use.
    pub(crate) async fn connect(&self) -> Result<Client> {
        let servers = self.servers()?;
        let options = self.options(&servers).await?;
        let connected = options.connect(servers).await;
        let client = connected.map_err(|cause| match cause.kind() {
            ConnectErrorKind::AuthorizationViolation | ConnectErrorKind::Authentication => {
                Misconfiguration::CredentialsRefused.into()
            }
            _ => unavailable(cause),
        })?;
        let server = client.server_info();
        if !is_fit(&server.version) || !server.jetstream || server.max_payload < MESSAGE_BYTES {
            let unfit = Misconfiguration::UnfitServer {
                version: server.version,
                oldest: oldest_version(),
            };
            return Err(unfit.into());
        }
        Ok(client)
    }

    fn servers(&self) -> Result<Vec<ServerAddr>, Misconfiguration> {
        self.url
            .split(',')
            .map(|url| url.trim().parse().map_err(|_| Misconfiguration::NatsUrl))
            .collect()
    }

    async fn options(&self, servers: &[ServerAddr]) -> Result<ConnectOptions> {
        let mut options = ConnectOptions::new()
            .name("shiqu")
            .connection_timeout(REQUEST_TIMEOUT)
            .request_timeout(Some(REQUEST_TIMEOUT))
            // A server that is paused, not gone, is left after three missed pings.
            .ping_interval(REQUEST_TIMEOUT)
            .reconnect_delay_callback(|attempts| {
                RECONNECT_STEP * attempts.min(MOST_RECONNECT_STEPS) as u32
            });
        options = with_login(options, servers);
        if let Some(file) = &self.credentials {
            let read = options.credentials_file(file).await;
            options = read.map_err(|cause| {
                Misconfiguration::UnreadableFile(SystemFailure::at(file, &cause))
            })?;
        }
        if let Some(ca) = &self.ca {
            options = options.add_root_certificates(ca.clone()).require_tls(true);
        }
        if let Some((certificate, key)) = &self.identity {
            options = options
                .add_client_certificate(certificate.clone(), key.clone())
                .require_tls(true);
        }
        Ok(options)
    }
}

/// The client does not take a user or a token from a URL by itself.
fn with_login(options: ConnectOptions, servers: &[ServerAddr]) -> ConnectOptions {
    for server in servers {
        let Some(user) = server.username() else {
            continue;
        };
        return match server.password() {
            Some(password) => options.user_and_password(unescaped(user), unescaped(password)),
            None => options.token(unescaped(user)),
        };
    }
    options
}

fn unescaped(text: &str) -> String {
    percent_encoding::percent_decode_str(text)
        .decode_utf8_lossy()
        .into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_are_compared_as_numbers() {
        for version in ["2.15.0", "v2.15.1", "2.100.0", "3.0.0-beta"] {
            assert!(is_fit(version), "{version}");
        }
        for version in ["2.9.25", "2.14.9", "1.99.0", "2", "", "unknown"] {
            assert!(!is_fit(version), "{version}");
        }
    }

    #[test]
    fn one_bad_url_spoils_the_list() {
        let servers_of = |url: &str| {
            let nats = Nats {
                url: url.into(),
                ..Nats::default()
            };
            nats.servers().map(|servers| servers.len())
        };
        assert_eq!(servers_of("nats://a:4222, tls://b"), Ok(2));
        let refused = Err(Misconfiguration::NatsUrl);
        assert_eq!(servers_of("nats://a:4222,http://b"), refused);
    }
}
