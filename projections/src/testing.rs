//! Given, when, then: a register in a temporary folder, filled by commands and read by queries.
//!
//! Arguments are written `name=value`, with spaces between them and commas within a list.

use jiff::tz::TimeZone;
use shiqu_domain::access::Role;
use shiqu_domain::command::Meta;
use shiqu_domain::event::Digest;
use shiqu_domain::form::{Arguments, Form, FromArguments, Parameter};
use shiqu_domain::{
    Change, Code, Command, Day, Decision, Event, Field, Lang, Lookup, Object, Position, Result,
    error,
};

use crate::queries::{Context, Page, Query, Scope};
use crate::search::Search;
use crate::{Log, State, Store};

/// The arguments that any command takes beside its own.
const ENVELOPE: [&str; 3] = ["by", "on", "corrects"];

#[derive(Default)]
pub struct Events(Vec<Event>);

impl Log for Events {
    fn event(&self, position: Position) -> Result<Event> {
        let event = self.0.iter().find(|event| event.position == position);
        event
            .cloned()
            .ok_or_else(|| error!(NotFound, "no such event", "没有这个事件"))
    }
}

/// The arguments of one request. A name that is no parameter is the term of a field.
struct Written<'a> {
    form: Form,
    text: &'a str,
}

impl Written<'_> {
    fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        let words = self.text.split_whitespace();
        words.map(|word| word.split_once('=').expect(word))
    }

    fn value(&self, name: &str) -> Option<&str> {
        let (_, value) = self.pairs().find(|(given, _)| *given == name)?;
        Some(value)
    }
}

impl Arguments for Written<'_> {
    fn text(&self, parameter: &Parameter) -> Result<String> {
        Ok(self.value(parameter.name).unwrap_or_default().into())
    }

    fn list(&self, parameter: &Parameter) -> Result<Vec<String>> {
        let items = self.value(parameter.name).unwrap_or_default();
        Ok(items.split_terminator(',').map(Into::into).collect())
    }

    fn flag(&self, parameter: &Parameter) -> Result<bool> {
        Ok(self.value(parameter.name).is_some())
    }

    fn count(&self, parameter: &Parameter) -> Result<u64> {
        Ok(self
            .value(parameter.name)
            .map_or(0, |count| count.parse().unwrap()))
    }

    fn fields(&self, _: &Parameter) -> Result<Vec<Field>> {
        let is_parameter = |name| self.form.parameters.iter().any(|known| known.name == name);
        let fields = self
            .pairs()
            .filter(|(name, _)| !is_parameter(*name) && !ENVELOPE.contains(name))
            .map(|(term, text)| Field::new(term, text));
        Ok(fields.collect())
    }
}

/// A register on 15 January 2025, in UTC, whose users are `manager` and `other`.
pub struct Scene {
    pub store: Store,
    pub search: Search,
    pub log: Events,
    pub today: Day,
    /// Whether the one who asks is more than a viewer.
    pub privileged: bool,
    /// The import under which events are recorded, or empty.
    pub batch: String,
    pub folder: tempfile::TempDir,
}

impl Scene {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let log = Events::default();
        let mut scene = Self {
            store: Store::open(&folder.path().join("records")).unwrap(),
            search: Search::open(&folder.path().join("search"), &log, 0, 0).unwrap(),
            log,
            today: Day::new(2025, 1, 15).unwrap(),
            privileged: true,
            batch: String::new(),
            folder,
        };
        for name in ["manager", "other"] {
            scene.record(Change::UserAdded {
                name: name.into(),
                role: Role::Admin,
            });
        }
        scene
    }

    /// A new scene with objects of these numbers, each of which has only a title.
    pub fn with_objects(numbers: &str) -> Self {
        let mut scene = Self::new();
        for number in numbers.split_whitespace() {
            scene.given(&format!("AccessionObject number={number} title=器"));
        }
        scene
    }

    /// As `with_objects`, but their records are complete, as a loan needs.
    pub fn with_complete_objects(numbers: &str) -> Self {
        let mut scene = Self::new();
        for number in numbers.split_whitespace() {
            let fields = "title=器 workType=铜器 currentLocation=库房";
            scene.given(&format!("AccessionObject number={number} {fields}"));
        }
        scene
    }

    /// Decides and records a command on each line, such as `AddPlace place=库房`, and gives the
    /// last position. None may be refused. The actor is `manager` unless a line has `by=`.
    #[track_caller]
    pub fn given(&mut self, lines: &str) -> Position {
        for line in lines.lines() {
            if let Err(error) = self.run(line.trim()) {
                panic!("{line}: {error}");
            }
        }
        self.state().position()
    }

    fn run(&mut self, line: &str) -> Result<()> {
        let (name, text) = line.split_once(' ').expect(line);
        let mut kinds = Command::KINDS.iter();
        let kind = kinds.find(|kind| kind.form.name == name).expect(name);
        let form = kind.form;
        let written = Written { form, text };
        let actor = written.value("by").unwrap_or("manager");
        let corrects = written
            .value("corrects")
            .map(|event| event.parse().unwrap());
        let meta = Meta {
            reason: "测试".into(),
            on: written.value("on").unwrap_or_default().into(),
            corrects: corrects.unwrap_or(0),
            ..Meta::default()
        };

        let state = self.state();
        let now = self.today.start(&TimeZone::UTC);
        let mut decision = Decision::new(&state, actor, now, self.today, state.position() + 1);
        (kind.from_arguments)(&written)?.decide(&meta, &mut decision)?;
        let facts = decision.facts;
        let command = state.position() + 1;
        drop(state);
        for fact in facts {
            self.commit(Event {
                command_id: format!("command-{command}"),
                command_digest: Digest(u128::from(command).to_be_bytes()),
                on: fact.on,
                actor: actor.into(),
                corrects,
                ..self.next_event(fact.change)
            });
        }
        Ok(())
    }

    /// The event that would record this change today.
    pub fn next_event(&self, change: Change) -> Event {
        let position = self.state().position() + 1;
        Event {
            position,
            recorded_at: self.today.start(&TimeZone::UTC),
            on: Some(self.today),
            actor: "manager".into(),
            command_id: format!("command-{position}"),
            command_digest: Digest([0; 16]),
            reason: String::new(),
            batch: self.batch.clone(),
            corrects: None,
            change,
        }
    }

    /// Records a change without deciding it, and gives its position.
    pub fn record(&mut self, change: Change) -> Position {
        self.commit(self.next_event(change));
        self.state().position()
    }

    fn commit(&mut self, event: Event) {
        let mut state = self.state();
        state.apply(&event).unwrap();
        let changes = state.into_changes();
        self.store.commit(&changes).unwrap();
        self.search.mark(changes.stale, event.position);
        self.log.0.push(event);
    }

    pub fn turn_to(&mut self, day: &str) {
        self.today = Day::parse(day, "day").unwrap();
    }

    pub fn state(&self) -> State<'_> {
        self.store.state().unwrap()
    }

    pub fn object(&self, number: &str) -> Object {
        self.state().numbered(number).unwrap()
    }

    pub fn try_ask<Q: Query + FromArguments>(
        &self,
        text: &str,
        scope: &Scope,
    ) -> Result<Q::Answer> {
        let form = Q::FORM;
        Q::from_arguments(&Written { form, text })?.answer(&Context {
            state: &self.state(),
            log: &self.log,
            search: Some((&self.search, &self.store)),
            scope,
            today: self.today,
            zone: &TimeZone::UTC,
            lang: Lang::En,
            privileged: self.privileged,
            sees_users: true,
        })
    }

    #[track_caller]
    pub fn ask<Q: Query + FromArguments>(&self, arguments: &str) -> Q::Answer {
        self.try_ask::<Q>(arguments, &Scope::default()).unwrap()
    }

    /// The code with which a query is refused, if it is.
    pub fn refusal<Q: Query + FromArguments>(&self, arguments: &str) -> Option<Code> {
        let error = self.try_ask::<Q>(arguments, &Scope::default()).err()?;
        Some(error.code())
    }

    /// What `cell` makes of each row of a list. The list is read a row at a time, so that every
    /// test of a list is a test of its paging too.
    #[track_caller]
    pub fn list<Q, R, C>(&self, arguments: &str, cell: impl Fn(R) -> C) -> Vec<C>
    where
        Q: Query<Answer = Page<R>> + FromArguments,
    {
        let mut scope = Scope {
            page_size: 1,
            ..Scope::default()
        };
        let mut cells = Vec::new();
        loop {
            let page = self.try_ask::<Q>(arguments, &scope).unwrap();
            cells.extend(page.rows.into_iter().map(&cell));
            if page.next_page_token.is_empty() {
                return cells;
            }
            assert_ne!(
                page.next_page_token, scope.page_token,
                "the list does not advance"
            );
            scope.page_token = page.next_page_token;
        }
    }
}
