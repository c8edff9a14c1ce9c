//! What all requests share.

use shiqu_registrar::Registrar;

use crate::jobs::Jobs;

/// The state of the [`router`](crate::router), which makes it. It is cheap to clone.
#[derive(Clone)]
pub struct Console {
    pub(crate) registrar: Registrar,
    /// The connection has TLS, so cookies may insist on it.
    pub(crate) is_secure: bool,
    pub(crate) imports: Jobs,
}

impl Console {
    pub(crate) fn new(registrar: Registrar, is_secure: bool) -> Self {
        Self {
            registrar,
            is_secure,
            imports: Jobs::default(),
        }
    }
}
