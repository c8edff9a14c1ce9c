//! Answers questions, about the present or about any earlier position.

use std::sync::Arc;
use std::time::Duration;

use serde_json::Value;
use shiqu_domain::access::{Operation, Role};
use shiqu_domain::profile::Profile;
use shiqu_domain::{Day, Lang, Lookup, Position, Result, form, refuse};
use shiqu_projections::queries::audit::{Filter, HistoryRow, ListHistory};
use shiqu_projections::queries::{self, Context, Query, Scope};
use shiqu_projections::{Log, State, past, view};
use tokio::sync::mpsc;

use crate::node::{locked, now};
use crate::projected::{Scratch, replay};
use crate::writer::Order;
use crate::{Caller, Registrar, blocking, from_journal};

const CATCH_UP: Duration = Duration::from_secs(5);
/// How often an idle or stalled stream checks that its caller is still allowed.
const RECHECK: Duration = Duration::from_millis(250);
const WATCH_BUFFER: usize = 64;
const WATCHED_AT_ONCE: u64 = 256;

form! {
    GetStatus "Show the state of the register", "查看登记簿状态" {}
    /// It ends when the caller's token is revoked or the server stops.
    Watch "Follow events as they are recorded", "持续接收新记录的事件" {
        may after: Count => "Start after this position (default: from the first event)", "从此序号之后开始（默认从第一个事件起）";
        may number: Text => "Only this object", "仅此藏品";
        may actor: Text => "Only this user", "仅此用户";
        may kind: Text => "Only this type of event, or types that contain this word", "仅此事件类型，或类型名含此词者";
        may batch: Text => "Only this import", "仅此导入批次";
    }
}

view! {
    /// The register and the node that answers.
    Overview {
        collection: String => "Collection", "登记簿";
        position: u64 => "Events", "事件数";
        objects: u64 => "Objects", "藏品数";
        urgent: u64 => "Urgent", "急需修复";
        repair: u64 => "Need repair", "需要修复";
        never_assessed: u64 => "Never assessed", "从未评估";
        /// The root of the Merkle tree, in base64 as a checkpoint has it.
        root: String => "Root", "根哈希";
        time_zone: String => "Time zone", "时区";
        today: Option<Day>;
        writable: bool => "Can write", "可写入";
        /// Why the node cannot write.
        problem: Option<String> => "Problem", "问题";
        user: String => "You are", "当前用户";
        role: Option<Role> => "Role", "角色" in Role::CHOICES;
        version: String => "Version", "版本";
    }
}

impl Registrar {
    pub fn status(&self, caller: &Caller) -> Result<Overview> {
        self.authorise(caller, Operation::ReadCatalogue)?;
        let ((totals, collection), obstacle) = (
            self.node
                .read(|state| Ok((state.totals().clone(), state.collection()?)))?,
            self.health().obstacle(),
        );
        Ok(Overview {
            collection: collection.name,
            position: totals.position,
            objects: totals.objects,
            urgent: totals.by_priority[0],
            repair: totals.by_priority[1],
            never_assessed: totals.by_priority[3],
            root: self
                .node
                .archive
                .root(totals.position)
                .map_err(from_journal)?
                .to_string(),
            time_zone: collection.time_zone,
            today: Some(self.today()),
            writable: obstacle.is_none(),
            problem: obstacle.map(|error| error.message(caller.lang)),
            user: caller.name.clone(),
            role: Some(caller.role),
            version: env!("CARGO_PKG_VERSION").into(),
        })
    }

    pub fn today(&self) -> Day {
        now().day(&self.node.zone())
    }

    pub fn zone(&self) -> jiff::tz::TimeZone {
        self.node.zone()
    }

    /// Waits until this node has applied a position that another node gave.
    pub async fn reach(&self, position: Position) -> Result<()> {
        if *self.node.position.borrow() < position {
            tokio::time::timeout(CATCH_UP, self.writer.ask(Order::Inspect))
                .await
                .ok();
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
        if self.health() == crate::Health::Ready && self.writer.queued() == 0 {
            tokio::time::timeout(CATCH_UP, self.writer.ask(Order::Inspect))
                .await
                .ok();
        }
    }

    /// Calls `read` with the register as `scope` asks for it. `object` is the only one that it will read, if so.
    pub(crate) fn within<T>(
        &self,
        caller: &Caller,
        scope: &Scope,
        object: Option<&str>,
        read: impl FnOnce(&Context<'_>) -> Result<T>,
    ) -> Result<T> {
        let (node, projected, zone) = (&self.node, self.node.projected(), self.node.zone());
        let (parts, log, today) = (&projected.parts, node.events(), self.today());
        let live = parts.store.state()?;
        let answer = |state: &State<'_>, search, today| {
            read(&Context {
                state,
                log: &log,
                search,
                scope,
                today,
                zone: &zone,
                lang: caller.lang,
                privileged: caller.is_privileged(),
            })
            .inspect_err(|error| node.notice(error))
        };
        if scope.as_of.trim().is_empty() {
            return answer(&live, Some((&parts.search, &parts.store)), today);
        }
        let then = past::resolve(&scope.as_of, "as_of", &log, live.position(), &zone)?;
        let day = then.day.min(today);
        if then.position == live.position() {
            return answer(&live, Some((&parts.search, &parts.store)), day);
        }
        if let Some(number) = object {
            return answer(
                &live.object_id(number)?.map_or(Ok(State::empty()), |id| {
                    live.past_of(&log, id, then.position)
                })?,
                None,
                day,
            );
        }
        // One replay at a time bounds their memory, and the next page finds this one ready.
        let mut kept = locked(&node.past);
        let usable = kept.take().filter(|past| {
            past.store
                .state()
                .is_ok_and(|state| state.position() <= then.position)
        });
        let past = usable.map_or_else(|| Scratch::new(&node.scratch()), Ok)?;
        let reached = past.store.state()?.position();
        replay(
            &past.store,
            node.archive
                .leaves(reached + 1, then.position)
                .map(|leaf| leaf.map_err(from_journal)),
            drop,
        )?;
        answer(&kept.insert(past).store.state()?, None, day)
    }

    /// Answers the query that [`queries::ALL`] has under this name. It blocks.
    pub fn query(
        &self,
        caller: &Caller,
        name: &str,
        parameters: Value,
        scope: &Scope,
    ) -> Result<Value> {
        let spec = queries::named(name)?;
        self.authorise(caller, spec.operation)?;
        let object = (!scope.as_of.is_empty())
            .then(|| (spec.object)(&parameters))
            .flatten();
        self.within(caller, scope, object.as_deref(), |context| {
            (spec.answer)(parameters, context)
        })
    }

    /// As [`Registrar::query`], with types.
    pub fn ask<Q: Query>(&self, caller: &Caller, query: &Q, scope: &Scope) -> Result<Q::Answer> {
        self.authorise(caller, queries::named(Q::FORM.name)?.operation)?;
        query.validate()?;
        self.within(
            caller,
            scope,
            query.object().filter(|number| !number.trim().is_empty()),
            |context| query.answer(context),
        )
    }

    pub fn profile(&self, name: &str) -> Result<Arc<Profile>> {
        self.node.read(|state| state.profile(name))
    }

    pub fn profiles(&self) -> Result<Vec<Arc<Profile>>> {
        self.node.read(|state| state.profiles())
    }

    fn watched(
        &self,
        filter: &Filter,
        first: Position,
        last: Position,
        lang: Lang,
    ) -> Result<Vec<HistoryRow>> {
        let zone = self.node.zone();
        let row = |state: &State<'_>, position| {
            let event = self.node.events().event(position)?;
            filter
                .accepts(&event, &zone)
                .then(|| HistoryRow::new(state, &event, &zone, lang))
                .transpose()
        };
        self.node.read(|state| {
            (first..=last)
                .filter_map(|position| row(state, position).transpose())
                .collect()
        })
    }

    /// The events after `after` that match, as they come. It reads the node's own copy of the log at its
    /// reader's pace, so a slow reader holds nobody up. It ends when the caller's token does.
    pub fn watch(
        &self,
        caller: Caller,
        request: Watch,
    ) -> Result<mpsc::Receiver<Result<HistoryRow>>> {
        self.authorise(&caller, Operation::ReadRegister)?;
        let Watch {
            mut after,
            number,
            actor,
            kind,
            batch,
        } = request;
        let query = ListHistory {
            number,
            actor,
            kind,
            batch,
            ..ListHistory::default()
        };
        let filter = Arc::new(self.node.read(|state| Filter::new(&query, state))?);
        let ((rows, received), registrar, mut position) = (
            mpsc::channel(WATCH_BUFFER + 1),
            self.clone(),
            self.node.position.subscribe(),
        );
        tokio::spawn(async move {
            // One place is kept for the last word, which a stalled reader must not hold up.
            let Ok(last_word) = rows.clone().reserve_owned().await else {
                return;
            };
            let mut waiting = std::collections::VecDeque::new();
            let ending = loop {
                let head = *position.borrow_and_update();
                if let Some(error) = registrar
                    .authorise(&caller, Operation::ReadRegister)
                    .err()
                    .or(Some(registrar.health())
                        .filter(|health| *health == crate::Health::Stopping)
                        .and_then(|health| health.obstacle()))
                {
                    break error;
                }
                if waiting.is_empty() && after < head {
                    let (reader, filter, first, lang) =
                        (registrar.clone(), filter.clone(), after + 1, caller.lang);
                    after = head.min(after + WATCHED_AT_ONCE);
                    match blocking(move || reader.watched(&filter, first, after, lang)).await {
                        Ok(found) => waiting.extend(found),
                        Err(error) => break error,
                    }
                    continue;
                }
                tokio::select! {
                    Ok(place) = rows.reserve(), if !waiting.is_empty() => waiting.pop_front().map(Ok).into_iter().zip([place]).for_each(|(row, place)| place.send(row)),
                    _ = position.changed(), if waiting.is_empty() => {}
                    () = rows.closed() => return,
                    () = tokio::time::sleep(RECHECK) => {}
                }
            };
            last_word.send(Err(ending));
        });
        Ok(received)
    }
}
