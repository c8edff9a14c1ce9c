//! Answers questions, about the present or about any earlier position.

use std::sync::Arc;
use std::time::Duration;

use shiqu_domain::access::Operation;
use shiqu_domain::profile::Profile;
use shiqu_domain::{Code, Lookup, Position, Result, refuse};
use shiqu_projections::queries::{Context, Query, Scope};
use shiqu_projections::{State, past};

use crate::node::locked;
use crate::projected::{Scratch, replay};
use crate::writer::Order;
use crate::{Caller, Health, Registrar, from_journal};

/// How long a caller waits for this node to read what other nodes wrote.
const CATCH_UP: Duration = Duration::from_secs(5);

impl Registrar {
    /// Answers a query as of the moment, and from the page, that `scope` names. It blocks.
    ///
    /// It fails unless the caller has the right [`Query::OPERATION`] and the query is valid. The
    /// answer is in the caller's language, and a viewer's lacks what a viewer may not see. The past
    /// is not for viewers.
    pub fn ask<Q: Query>(&self, caller: &Caller, query: &Q, scope: &Scope) -> Result<Q::Answer> {
        self.authorise(caller, Q::OPERATION)?;
        query.validate()?;
        let object = query.object().filter(|number| !number.trim().is_empty());
        self.within(caller, scope, object, |context| query.answer(context))
    }

    /// The profile of this name, or the default one for an empty name. It checks no right.
    pub fn profile(&self, name: &str) -> Result<Arc<Profile>> {
        self.node.read(|state| state.profile(name))
    }

    /// Every profile, built in or added. It checks no right.
    pub fn profiles(&self) -> Result<Vec<Arc<Profile>>> {
        self.node.read(|state| state.profiles())
    }

    /// Waits until this node has applied a position that another node gave. If it cannot catch up
    /// within a few seconds, it fails with `UNAVAILABLE`.
    pub async fn reach(&self, position: Position) -> Result<()> {
        if *self.node.position.borrow() < position {
            self.try_to_catch_up().await;
        }
        let reached = *self.node.position.borrow();
        if reached < position {
            refuse!(
                Unavailable,
                "this node is at position {reached}, not yet at {position}",
                "本节点当前位于序号 {reached}，尚未到达 {position}"
            );
        }
        Ok(())
    }

    /// Reads the stream's head, for a caller whose token may be newer than this node's view.
    pub(crate) async fn refresh(&self) {
        if self.health() == Health::Ready && self.writer.queued() == 0 {
            self.try_to_catch_up().await;
        }
    }

    async fn try_to_catch_up(&self) {
        let inspection = self.writer.ask(Order::Inspect);
        tokio::time::timeout(CATCH_UP, inspection).await.ok();
    }

    /// Calls `read` with the register as `scope` asks for it. If `read` needs only one object,
    /// `object` is its number, and only its past is replayed.
    pub(crate) fn within<T>(
        &self,
        caller: &Caller,
        scope: &Scope,
        object: Option<&str>,
        read: impl FnOnce(&Context<'_>) -> Result<T>,
    ) -> Result<T> {
        let projected = self.node.projected();
        let parts = &projected.parts;
        let zone = self.node.zone();
        let log = self.node.events();
        let live = parts.store.state()?;
        let present = Context {
            state: &live,
            log: &log,
            search: Some((&parts.search, &parts.store)),
            scope,
            today: self.today(),
            zone: &zone,
            lang: caller.lang,
            privileged: caller.is_privileged(),
            sees_users: caller.role.may(Operation::Audit),
        };
        let answer = |context: &Context<'_>| {
            read(context).inspect_err(|error| {
                self.node.notice(error);
                // A query may deny a part of itself, such as a filter by place.
                if error.code() == Code::PermissionDenied {
                    self.log_denial(&caller.name, &caller.source, error);
                }
            })
        };
        if scope.as_of.trim().is_empty() {
            return answer(&present);
        }

        // A value may have been taken out of a public field because it was not for the public.
        self.authorise(caller, Operation::ReadRegister)?;
        let then = past::resolve(&scope.as_of, "as_of", &log, live.position(), &zone)?;
        let today = then.day.min(present.today);
        if then.position == live.position() {
            return answer(&Context { today, ..present });
        }
        let answer_from = |state: &State<'_>| {
            answer(&Context {
                state,
                search: None,
                today,
                ..present
            })
        };
        let Some(number) = object else {
            return self.read_past(then.position, answer_from);
        };
        match live.object_id(number)? {
            Some(id) => answer_from(&live.past_of(&log, id, then.position)?),
            None => answer_from(&State::empty()),
        }
    }

    /// Calls `read` with the whole register as it stood at `position`.
    ///
    /// One replay at a time bounds their memory, and the next page finds this one ready.
    fn read_past<T>(
        &self,
        position: Position,
        read: impl FnOnce(&State<'_>) -> Result<T>,
    ) -> Result<T> {
        let Ok(_turn) = self.node.past_turns.try_acquire() else {
            refuse!(
                Overloaded,
                "too many lists of the past are being worked out; try again shortly",
                "正在处理的历史时点列表过多；请稍后重试"
            );
        };
        let mut kept = locked(&self.node.past);
        let can_go_on = |past: &Scratch| {
            let state = past.store.state();
            state.is_ok_and(|state| state.position() <= position)
        };
        // It is out of the node while it is replayed, so one that fails half way is not kept.
        let usable = kept.take().filter(can_go_on);
        let past = match usable {
            Some(past) => past,
            None => Scratch::new(&self.node.scratch())?,
        };
        let reached = past.store.state()?.position();
        let leaves = self.node.archive.leaves(reached + 1, position);
        let leaves = leaves.map(|leaf| leaf.map_err(from_journal));
        replay(&past.store, leaves, drop)?;
        read(&kept.insert(past).store.state()?)
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::limits::LISTS_OF_THE_PAST;
    use shiqu_projections::queries::objects::ListObjects;

    use super::*;
    use crate::testing::TestNode;

    #[tokio::test(flavor = "multi_thread")]
    async fn a_list_of_the_past_is_turned_away_when_too_many_wait() {
        let node = TestNode::start().await;
        let refusal = |as_of: &str| {
            let scope = Scope {
                as_of: as_of.into(),
                ..Scope::default()
            };
            let answer = node.ask(&Caller::system(), &ListObjects::default(), &scope);
            answer.err().map(|error| error.code())
        };

        let others = node
            .node
            .past_turns
            .try_acquire_many(LISTS_OF_THE_PAST as u32);
        assert_eq!(refusal("2"), Some(Code::Overloaded));
        assert_eq!(refusal(""), None);

        drop(others);
        assert_eq!(refusal("2"), None);
        node.stop().await;
    }
}
