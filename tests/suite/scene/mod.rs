//! Given, when, then: decisions against a register in memory, on a day of the test's choosing.
//!
//! Commands and queries are written as a [`Line`] describes.

mod line;

use jiff::tz::TimeZone;
use serde_json::Value;
use shiqu_domain::access::Role;
use shiqu_domain::command::Meta;
use shiqu_domain::event::Digest;
use shiqu_domain::form::{FromArguments, Request};
use shiqu_domain::{
    Change, Command, Day, Decision, Error, Event, Lang, Moment, Position, Problem, Result,
};
use shiqu_projections::queries::{
    Context, Query, Scope, audit, conservation, custody, exhibitions, loans, objects, record, slips,
};
use shiqu_projections::{Log, State};

use self::line::{Line, form_name};
use crate::{COMPLETE, items};

/// A log in memory.
#[derive(Default)]
pub struct Events(pub Vec<Event>);

impl Log for Events {
    fn event(&self, position: Position) -> Result<Event> {
        match self.0.get(position as usize - 1) {
            Some(event) => Ok(event.clone()),
            None => Err(Error::storage("no such event")),
        }
    }
}

/// A register, the events that made it, and the day on which the next command is given.
pub struct Scene {
    pub state: State<'static>,
    pub log: Events,
    pub today: Day,
}

impl Scene {
    /// Complete objects A, B and C, on 15 January 2025.
    ///
    /// The users are `manager`, who acts unless a line says `by=`, `conservator`, and the
    /// administrator `other`.
    pub fn new() -> Self {
        let mut scene = Self {
            state: State::empty(),
            log: Events::default(),
            today: Day::new(2025, 1, 15).unwrap(),
        };
        for (name, role) in [
            ("manager", Role::Manager),
            ("other", Role::Admin),
            ("conservator", Role::Conservator),
        ] {
            let name = name.into();
            let change = Change::UserAdded { name, role };
            scene.record(change, None, "system", &Meta::default());
        }
        for number in ["A", "B", "C"] {
            scene = scene.given(&format!("AccessionObject number={number} {COMPLETE}"));
        }
        scene
    }

    fn record(&mut self, change: Change, on: Option<Day>, actor: &str, meta: &Meta) {
        let position = self.state.position() + 1;
        let command = meta.command_id.parse().unwrap_or(position);
        let event = Event {
            position,
            recorded_at: self.today.start(&TimeZone::UTC),
            on,
            actor: actor.into(),
            command_id: command.to_string(),
            command_digest: Digest(u128::from(command).to_be_bytes()),
            reason: meta.reason.clone(),
            batch: String::new(),
            corrects: (meta.corrects != 0).then_some(meta.corrects),
            change,
        };
        self.state.apply(&event).unwrap();
        self.log.0.push(event);
    }

    /// Decides a command and, unless it is refused, records it. It gives the warnings.
    pub fn when(&mut self, text: &str) -> Result<Vec<Problem>> {
        let name = form_name(text);
        let kind = Command::KINDS.iter().find(|kind| kind.form.name == name);
        let kind = kind.expect(name);
        let mut line = Line::read(text, &kind.form);
        let position = self.state.position() + 1;
        line.meta.command_id = position.to_string();
        let mut decision = Decision::new(&self.state, line.actor, Moment(0), self.today, position);
        (kind.from_arguments)(&line)?.decide(&line.meta, &mut decision)?;
        let Decision {
            facts, warnings, ..
        } = decision;
        for fact in facts {
            self.record(fact.change, fact.on, line.actor, &line.meta);
        }
        Ok(warnings)
    }

    /// Carries out commands that are separated by semicolons. None may be refused.
    #[track_caller]
    pub fn given(mut self, lines: &str) -> Self {
        for line in lines.split(';') {
            if let Err(error) = self.when(line) {
                panic!("{line}: {error}");
            }
        }
        self
    }

    /// Moves today to this day.
    pub fn later(mut self, day: &str) -> Self {
        self.today = Day::parse(day, "day").unwrap();
        self
    }

    /// Gives a command, and checks its outcome.
    ///
    /// `expected` is `ok` and then any warnings, or else the refusals. Each is a code, with
    /// `:NUMBER` if it names an object.
    #[track_caller]
    pub fn then(mut self, line: &str, expected: &str) -> Self {
        let mut outcome = Vec::new();
        match self.when(line) {
            Ok(warnings) => {
                outcome.push("ok".to_owned());
                outcome.extend(warnings.iter().map(in_short));
            }
            Err(error) => outcome.extend(error.problems().iter().map(in_short)),
        }
        assert_eq!(outcome.join(" "), expected, "{line}");
        self
    }

    /// The answer to a query, as JSON, from other projections of this scene's log.
    #[track_caller]
    pub fn ask_of(&self, state: &State<'_>, line: &str) -> Value {
        let context = Context {
            state,
            log: &self.log,
            search: None,
            scope: &Scope::default(),
            today: self.today,
            zone: &TimeZone::UTC,
            lang: Lang::En,
            privileged: true,
            sees_users: true,
        };
        let name = form_name(line);
        let query = QUERIES.iter().find(|query| query.name == name);
        let query = query.expect("the query is one of QUERIES");
        match (query.answer)(line, &context) {
            Ok(answer) => answer,
            Err(error) => panic!("{line}: {error}"),
        }
    }

    /// The answer to a query, as JSON. It must not be refused.
    #[track_caller]
    pub fn ask(&self, line: &str) -> Value {
        self.ask_of(&self.state, line)
    }

    /// One key of each row of a list, as text.
    #[track_caller]
    pub fn column(&self, line: &str, key: &str) -> Vec<String> {
        let text = |row: &Value| match &row[key] {
            Value::String(text) => text.clone(),
            other => other.to_string(),
        };
        items(&self.ask(line)["rows"]).iter().map(text).collect()
    }

    /// Checks a [`column`](Self::column), whose cells `expected` has with spaces between them.
    #[track_caller]
    pub fn lists(self, line: &str, key: &str, expected: &str) -> Self {
        assert_eq!(self.column(line, key).join(" "), expected, "{line}");
        self
    }
}

fn in_short(problem: &Problem) -> String {
    let code = problem.code.as_str();
    if problem.object.is_empty() {
        code.to_owned()
    } else {
        format!("{code}:{}", problem.object)
    }
}

/// A query that a line can name.
struct KnownQuery {
    name: &'static str,
    answer: fn(&str, &Context<'_>) -> Result<Value>,
}

const fn known<Q: Query + FromArguments>() -> KnownQuery {
    KnownQuery {
        name: Q::FORM.name,
        answer: |line, context| {
            let query = Q::from_arguments(&Line::read(line, &Q::FORM))?;
            Request::validate(&query)?;
            Ok(serde_json::to_value(query.answer(context)?).unwrap())
        },
    }
}

/// The queries that scenes ask. Add one here when a test needs it.
const QUERIES: &[KnownQuery] = &[
    known::<audit::ListHistory>(),
    known::<objects::CheckRecords>(),
    known::<objects::ListObjects>(),
    known::<conservation::ListBacklog>(),
    known::<conservation::ListWork>(),
    known::<custody::GetStocktake>(),
    known::<custody::ListContents>(),
    known::<custody::ListPlaces>(),
    known::<custody::LocateObject>(),
    known::<exhibitions::GetExhibition>(),
    known::<exhibitions::ListExhibitions>(),
    known::<exhibitions::ListExposure>(),
    known::<exhibitions::ListShowings>(),
    known::<loans::ListLoans>(),
    known::<record::GetObject>(),
    known::<record::ListProvenance>(),
    known::<conservation::ListTreatments>(),
    known::<custody::ListDeaccessions>(),
    known::<custody::ListStocktakes>(),
    known::<custody::ListUnseen>(),
    known::<objects::ListMerges>(),
    known::<slips::ListDeposits>(),
    known::<slips::ListUses>(),
];
