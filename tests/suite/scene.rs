//! Given, when, then: decisions against a register in memory, on a day of the test's choosing.

use serde_json::{Map, Value, json};
use shiqu_domain::access::Role;
use shiqu_domain::command::Meta;
use shiqu_domain::event::Digest;
use shiqu_domain::form::Input;
use shiqu_domain::{
    Change, Command, Day, Decision, Error, Event, Field, Lang, Moment, Position, Problem, Result,
};
use shiqu_projections::queries::{self, Context, Scope};
use shiqu_projections::{Log, State};

#[derive(Default)]
pub struct Events(pub Vec<Event>);

impl Log for Events {
    fn event(&self, position: Position) -> Result<Event> {
        self.0
            .get(position as usize - 1)
            .cloned()
            .ok_or_else(|| Error::storage("no such event"))
    }
}

pub struct Scene {
    pub state: State<'static>,
    pub log: Events,
    pub today: Day,
}

/// Reads `Name parameter=value …`, where a list has commas and a name that is no parameter is a term.
fn parse(line: &str) -> (&str, Value, Meta, &str) {
    let mut words = line.split_whitespace();
    let name = words.next().unwrap();
    let forms = Command::ALL
        .iter()
        .map(|(form, _)| form)
        .chain(queries::ALL.iter().map(|query| &query.form));
    let form = forms
        .into_iter()
        .find(|form| form.name == name)
        .expect(name);
    let (mut parameters, mut meta, mut actor, mut fields) =
        (Map::new(), Meta::default(), "manager", Vec::new());
    for (key, text) in words.map(|word| word.split_once('=').expect(word)) {
        match (
            form.parameters
                .iter()
                .find(|parameter| parameter.name == key)
                .map(|parameter| parameter.input),
            key,
        ) {
            (Some(Input::List), _) => {
                drop(parameters.insert(key.into(), text.split(',').collect()))
            }
            (Some(Input::Flag), _) => drop(parameters.insert(key.into(), json!(true))),
            (Some(Input::Count), _) => {
                drop(parameters.insert(key.into(), json!(text.parse::<u64>().unwrap())))
            }
            (Some(_), _) => drop(parameters.insert(key.into(), json!(text))),
            (None, "on") => meta.on = text.into(),
            (None, "reason") => meta.reason = text.into(),
            (None, "corrects") => meta.corrects = text.parse().unwrap(),
            (None, "by") => actor = text,
            (None, _) => fields.push(Field::new(key, text)),
        }
    }
    parameters.extend(
        form.parameters
            .iter()
            .find(|parameter| matches!(parameter.input, Input::Fields))
            .map(|parameter| (parameter.name.into(), json!(fields))),
    );
    (name, parameters.into(), meta, actor)
}

impl Scene {
    /// Complete objects A, B and C, on 15 January 2025. The actor is `manager` unless a line says `by=`.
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
            scene.record(
                Change::UserAdded {
                    name: name.into(),
                    role,
                },
                None,
                "system",
                &Meta::default(),
            );
        }
        ["A", "B", "C"].iter().fold(scene, |scene, number| {
            scene.given(&format!(
                "AccessionObject number={number} {}",
                crate::COMPLETE
            ))
        })
    }

    fn record(&mut self, change: Change, on: Option<Day>, actor: &str, meta: &Meta) {
        let position = self.state.position() + 1;
        let (command_id, corrects) = (
            position.to_string(),
            Some(meta.corrects).filter(|position| *position > 0),
        );
        let recorded_at = self.today.start(&jiff::tz::TimeZone::UTC);
        let event = Event {
            position,
            recorded_at,
            on,
            actor: actor.into(),
            command_id,
            command_digest: Digest([0; 16]),
            reason: meta.reason.clone(),
            batch: String::new(),
            corrects,
            change,
        };
        self.state.apply(&event).unwrap();
        self.log.0.push(event);
    }

    /// Decides a command and, unless it is refused, records it. It gives the warnings.
    pub fn when(&mut self, line: &str) -> Result<Vec<Problem>> {
        let (name, parameters, meta, actor) = parse(line);
        let mut decision = Decision::new(
            &self.state,
            actor,
            Moment(0),
            self.today,
            self.state.position() + 1,
        );
        Command::from_json(name, parameters)?.decide(&meta, &mut decision)?;
        let Decision {
            facts, warnings, ..
        } = decision;
        facts
            .into_iter()
            .for_each(|fact| self.record(fact.change, fact.on, actor, &meta));
        Ok(warnings)
    }

    #[track_caller]
    pub fn given(mut self, lines: &str) -> Self {
        for line in lines.split(';') {
            self.when(line)
                .unwrap_or_else(|error| panic!("{line}: {error}"));
        }
        self
    }

    pub fn later(self, day: &str) -> Self {
        Self {
            today: Day::parse(day, "day").unwrap(),
            ..self
        }
    }

    /// `expected` is `ok`, then any warnings; or the refusals. Each is a code, with `:NUMBER` if it names an object.
    #[track_caller]
    pub fn then(mut self, line: &str, expected: &str) -> Self {
        let said = |problem: &Problem| {
            format!("{}:{}", problem.code.as_str(), problem.object)
                .trim_end_matches(':')
                .to_owned()
        };
        let outcome: Vec<_> = match self.when(line) {
            Ok(warnings) => ["ok".to_owned()]
                .into_iter()
                .chain(warnings.iter().map(said))
                .collect(),
            Err(error) => error.problems().iter().map(said).collect(),
        };
        assert_eq!(outcome.join(" "), expected, "{line}");
        self
    }

    pub fn ask_of(&self, state: &State<'_>, line: &str, today: Day) -> Result<Value> {
        let (name, parameters, ..) = parse(line);
        let context = Context {
            state,
            log: &self.log,
            search: None,
            scope: &Scope::default(),
            today,
            zone: &jiff::tz::TimeZone::UTC,
            lang: Lang::En,
            privileged: true,
        };
        (queries::named(name)?.answer)(parameters, &context)
    }

    #[track_caller]
    pub fn ask(&self, line: &str) -> Value {
        self.ask_of(&self.state, line, self.today).unwrap()
    }

    /// Checks one key of each row of a list.
    #[track_caller]
    pub fn lists(self, line: &str, key: &str, expected: &str) -> Self {
        let text = |row: &Value| row[key].as_str().map_or(row[key].to_string(), Into::into);
        assert_eq!(
            self.ask(line)["rows"]
                .as_array()
                .unwrap()
                .iter()
                .map(text)
                .collect::<Vec<_>>()
                .join(" "),
            expected,
            "{line}"
        );
        self
    }
}
