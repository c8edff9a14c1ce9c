//! The sealed log: blocks on a JetStream stream, a Merkle tree over their leaves, and this node's
//! own copy of them. It never knows what a leaf means.
//!
//! A *position* counts leaves and a *sequence* counts blocks, both from 1.

#![warn(missing_docs)]

#[cfg(feature = "storage")]
pub mod archive;
pub mod block;
pub mod error;
#[cfg(feature = "storage")]
pub mod files;
pub mod keys;
#[cfg(feature = "storage")]
mod nats;
#[cfg(feature = "storage")]
pub mod private;
mod released;
mod secret;
#[cfg(feature = "storage")]
pub mod stream;
#[cfg(feature = "storage")]
pub mod trail;
pub mod tree;
#[cfg(feature = "storage")]
pub mod turns;
#[cfg(feature = "storage")]
pub mod vault;

pub use crate::error::{Error, Result};
pub use crate::secret::{random, write_secret};
