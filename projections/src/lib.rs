//! The read models. Each is a module with its tables and its fold; [`queries`] reads them. All of it
//! can be thrown away and rebuilt from the log.

mod access;
mod custody;
mod entries;
mod exhibitions;
pub mod history;
mod loans;
mod objects;
pub mod past;
#[cfg(test)]
mod pinned;
pub mod queries;
mod register;
mod released;
pub mod search;
mod settings;
mod state;
mod store;
mod table;
pub mod view;
mod worklist;

use shiqu_domain::{Error, Event, Position, Result};

pub use crate::settings::Collection;
pub use crate::state::{Changes, State, Totals};
pub use crate::store::{Store, VERSION};

/// The committed events, by position.
pub trait Log {
    fn event(&self, position: Position) -> Result<Event>;
}

impl State<'_> {
    /// Folds the next event into every read model. It runs no rule.
    pub fn apply(&mut self, event: &Event) -> Result<()> {
        if !self.partial && event.position != self.totals.position + 1 {
            return Err(Error::storage(format!(
                "event {} cannot follow event {}",
                event.position, self.totals.position
            )));
        }
        (self.totals.position, self.totals.recorded_at) = (event.position, event.recorded_at);
        settings::fold(self, event)?;
        access::fold(self, event)?;
        custody::fold(self, event)?;
        exhibitions::fold(self, event)?;
        objects::fold(self, event)?;
        loans::fold(self, event)?;
        history::fold(self, event)
    }
}
