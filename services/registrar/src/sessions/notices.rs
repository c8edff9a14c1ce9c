//! Tells a user what others have issued for their account.
//!
//! Whoever misuses a password link signs in as the user, and could dismiss the notice of it. So
//! what was dismissed is forgotten whenever the password is set, as it must be before the account
//! is the user's alone again.

use shiqu_domain::{Lang, Moment, Position, Result, number};
use shiqu_projections::Log;

use super::{SESSION, vault_key};
use crate::{Caller, Registrar, from_journal};

const MOST_SHOWN: usize = 20;

/// A token or a password link that somebody else issued, or their reset of the second factor.
pub struct Issue {
    /// Its event.
    pub position: Position,
    /// When that was recorded.
    pub at: Moment,
    /// Who did it.
    pub by: String,
    /// The kind of the event, by its code in `Change::KINDS`.
    pub kind: &'static str,
}

/// What a user has yet to be told.
#[derive(Default)]
pub struct Unseen {
    /// The newest first.
    pub issues: Vec<Issue>,
    /// How many there are before those.
    pub earlier: usize,
}

fn seen_key(name: &str) -> String {
    vault_key("seen.", &number::key(name))
}

impl Registrar {
    pub(super) async fn seen_through(&self, name: &str) -> Result<Position> {
        let stored = self.node.vault.get(&seen_key(name)).await;
        let bytes = stored.map_err(from_journal)?.unwrap_or_default();
        Ok(bytes.try_into().map_or(0, Position::from_be_bytes))
    }

    pub(super) async fn forget_seen(&self, name: &str) -> Result<()> {
        self.node
            .vault
            .remove(&seen_key(name))
            .await
            .map_err(from_journal)
    }

    /// What others have issued for the account of a session's user, and the user has not dismissed.
    pub fn unseen_issues(&self, caller: &Caller) -> Result<Unseen> {
        let mut positions = self
            .node
            .read(|state| state.issued_by_others(&caller.name))?;
        positions.retain(|position| *position > caller.seen_through);
        let mut issues = Vec::new();
        for position in positions.iter().rev().take(MOST_SHOWN) {
            let event = self.node.events().event(*position)?;
            issues.push(Issue {
                position: event.position,
                at: event.recorded_at,
                kind: event.change.kind(),
                by: event.actor,
            });
        }
        let earlier = positions.len() - issues.len();
        Ok(Unseen { issues, earlier })
    }

    /// Dismisses the issues up to the event `through`, for this session and the user's later ones.
    pub async fn dismiss_issues(&self, session: &str, through: Position) -> Result<()> {
        let caller = self.resume(session, Lang::En).await?;
        // Nobody dismisses what has yet to happen.
        let through = through.min(*self.node.position.borrow());
        let stored = self
            .node
            .vault
            .put(&seen_key(&caller.name), through.to_be_bytes().into())
            .await;
        stored.map_err(from_journal)?;
        let key = vault_key(SESSION.prefix, session);
        self.amend_grant(&key, |grant| grant.seen_through = through)
            .await
    }
}
