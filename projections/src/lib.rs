//! The read models, or *projections*. All of them can be thrown away and rebuilt from the log.
//!
//! A [`Store`] keeps them on disk, and a [`State`] is one consistent view of them. Each read model
//! is a module with its tables and its *fold*, the function that takes in one event;
//! [`State::apply`] calls them all. [`queries`] reads them, and [`search`] follows them.

#![warn(missing_docs)]

mod access;
mod apply;
mod comparison;
mod custody;
mod entries;
mod exhibitions;
mod facet;
mod failure;
pub mod history;
mod loans;
mod log;
mod lookup;
mod objects;
pub mod past;
#[cfg(test)]
mod pinned;
mod places;
pub mod public;
pub mod queries;
mod relations;
mod released;
pub mod search;
mod settings;
mod slips;
mod state;
mod store;
mod table;
#[cfg(test)]
mod testing;
mod totals;
pub mod view;
mod worklist;

pub use crate::log::Log;
pub use crate::settings::Collection;
pub use crate::state::{Changes, State};
pub use crate::store::{Store, VERSION};
pub use crate::totals::Totals;
