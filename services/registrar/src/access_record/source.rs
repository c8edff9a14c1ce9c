//! Where a request came from.

use std::net::IpAddr;
use std::sync::Arc;

/// A path is the caller's own text, and no RPC's or page's is longer.
const LONGEST_PATH_BYTES: usize = 80;

tokio::task_local! {
    static CURRENT: Source;
}

/// An address and a path. The server's own doings have neither.
#[derive(Clone, Debug, Default)]
pub(crate) struct Source(Option<(IpAddr, Arc<str>)>);

/// Runs the answer to one request, so that the access record can say where it came from. `path`
/// has no query, which may hold a secret.
pub fn serve_for<F: Future>(
    address: IpAddr,
    path: &str,
    answer: F,
) -> impl Future<Output = F::Output> + use<F> {
    let path = &path[..path.floor_char_boundary(LONGEST_PATH_BYTES)];
    CURRENT.scope(Source(Some((address, path.into()))), answer)
}

impl Source {
    /// That of the request which this task is answering.
    pub fn current() -> Self {
        CURRENT.try_with(Self::clone).unwrap_or_default()
    }

    pub(super) fn address(&self) -> String {
        let address = self.0.as_ref().map(|(address, _)| address.to_canonical());
        address.map_or_else(String::new, |address| address.to_string())
    }

    pub(super) fn request(&self) -> &str {
        self.0.as_ref().map_or("", |(_, path)| path)
    }
}
