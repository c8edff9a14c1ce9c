//! Reading a request's headers.

use axum::http::HeaderMap;
use axum::http::header::AsHeaderName;

/// A header's value, or empty text if it is missing or not ASCII.
pub fn header_text(headers: &HeaderMap, name: impl AsHeaderName) -> &str {
    headers
        .get(name)
        .and_then(|value| value.to_str().ok())
        .unwrap_or_default()
}
