//! Random groups with random gaps, through every door. No qualifier may change its owner.

use proptest::prelude::*;
use serde_json::Value;
use shiqu_tests::server::Server;

use crate::{for_cases, items, text_of};

const RECORDS_PER_CASE: usize = 12;

/// An element that repeats, and what its head and qualifiers are called in VRA Core 4.
#[derive(Clone, Copy, Debug)]
struct Element {
    profile: &'static str,
    terms: &'static [&'static str],
    in_vra4: &'static str,
}

const ELEMENTS: [Element; 5] = [
    Element {
        profile: "ancient-book",
        terms: &["creator", "role"],
        in_vra4: "agent",
    },
    Element {
        profile: "painting",
        terms: &[
            "inscriptionsMarks",
            "inscriptionsOrMarksAuthor",
            "inscriptionsOrMarksLocation",
        ],
        in_vra4: "inscription",
    },
    Element {
        profile: "relic",
        terms: &[
            "relatedKnowledge",
            "relatedKnowledgeSource",
            "relatedKnowledgeLink",
        ],
        in_vra4: "textref",
    },
    Element {
        profile: "vra3",
        terms: &["creator", "creator.role", "creator.attribution"],
        in_vra4: "agent",
    },
    Element {
        profile: "vra4",
        terms: &["agent.name", "agent.name@refid", "agent.role"],
        in_vra4: "agent",
    },
];

/// A record of one element. Each text is `g2t1`, for the term 1 of the group 2, so it names its
/// owner.
#[derive(Clone, Debug)]
struct Model {
    element: Element,
    /// For each group, a text or a blank for each of the terms.
    groups: Vec<Vec<String>>,
    /// Decides which groups an amendment keeps, and in what order.
    dice: Vec<u8>,
}

fn model() -> impl Strategy<Value = Model> {
    let group = (prop::bool::weighted(0.85), any::<[bool; 2]>());
    let parts = (
        prop::sample::select(&ELEMENTS[..]),
        prop::collection::vec(group, 1..5),
        prop::collection::vec(any::<u8>(), 4),
    );
    parts.prop_map(|(element, filled, dice)| {
        let mut groups = Vec::new();
        for (group, (has_head, qualifiers)) in filled.into_iter().enumerate() {
            let qualifiers = &qualifiers[..element.terms.len() - 1];
            // A group is never empty, and an attribute needs a value to be of.
            let has_head = has_head || !qualifiers.contains(&true) || element.profile == "vra4";
            let text = |(term, is_filled): (usize, &bool)| {
                if *is_filled {
                    format!("g{group}t{term}")
                } else {
                    String::new()
                }
            };
            groups.push(
                [&has_head]
                    .into_iter()
                    .chain(qualifiers)
                    .enumerate()
                    .map(text)
                    .collect(),
            );
        }
        Model {
            element,
            groups,
            dice,
        }
    })
}

impl Model {
    /// Each head and then its qualifiers, with a blank for each gap.
    fn typed(&self) -> String {
        let pairs = self
            .groups
            .iter()
            .flat_map(|group| self.element.terms.iter().zip(group));
        Vec::from_iter(pairs.map(|(term, text)| format!("{term}={text}"))).join(" ")
    }

    /// Changes itself, and gives the amendment that does the same. It names heads alone.
    fn amend(&mut self) -> String {
        let head = self.element.terms[0];
        let chosen = usize::from(self.dice[0]) % self.groups.len();
        if self.groups.iter().any(|group| group[0].is_empty()) || self.groups.len() == 1 {
            self.groups[chosen][0] = format!("g{chosen}t0");
            return format!("{head}[{}]=g{chosen}t0", chosen + 1);
        }
        self.groups.remove(chosen);
        let turn = usize::from(self.dice[1]) % self.groups.len();
        self.groups.rotate_left(turn);
        Vec::from_iter(
            self.groups
                .iter()
                .map(|group| format!("{head}={}", group[0])),
        )
        .join(" ")
    }

    fn expected(&self) -> Vec<String> {
        self.groups.iter().map(|group| group.concat()).collect()
    }
}

/// The texts and attributes in some fields that are of the model, in the order of their terms.
fn texts_in(fields: &Value) -> String {
    let json = fields.to_string();
    let is_of_model = |text: &&str| text.len() == 4 && text.starts_with('g');
    let mut texts: Vec<_> = json.split('"').filter(is_of_model).collect();
    texts.sort_unstable();
    texts.concat()
}

/// The groups of a record as the register has them, whether it is flat or a tree.
fn groups_of(record: &Value, element: Element) -> Vec<String> {
    let fields = items(&record["fields"]);
    if record["profile"] == "vra4" {
        let sets = items(&fields[1]["children"]).iter();
        let mut sets = sets.filter(|set| set["term"] == format!("{}Set", element.in_vra4));
        return items(&sets.next().unwrap()["children"])
            .iter()
            .map(texts_in)
            .collect();
    }
    match items(&record["groups"]) {
        [] => {
            let heads = fields
                .iter()
                .filter(|field| field["term"] == element.terms[0]);
            heads
                .map(|head| text_of(&head["text"]).to_owned())
                .collect()
        }
        groups => groups
            .iter()
            .map(|group| texts_in(&group["fields"]))
            .collect(),
    }
}

fn check(server: &Server, models: &[Model], step: &str) -> Result<(), TestCaseError> {
    let records = server.list("export --format jsonl");
    prop_assert_eq!(records.len(), models.len());
    for (record, model) in records.iter().zip(models) {
        prop_assert_eq!(
            groups_of(record, model.element),
            model.expected(),
            "{}: {}",
            step,
            record
        );
    }
    Ok(())
}

#[test]
fn no_qualifier_changes_its_owner() {
    for_cases(
        4,
        prop::collection::vec(model(), RECORDS_PER_CASE),
        |mut models| {
            let server = Server::start();
            for (number, model) in models.iter().enumerate() {
                server.ok(&format!(
                    "object accession N{number} --profile {} {}",
                    model.element.profile,
                    model.typed()
                ));
            }
            check(&server, &models, "accession")?;

            for (number, model) in models.iter_mut().enumerate() {
                server.ok(&format!("object amend N{number} {}", model.amend()));
            }
            check(&server, &models, "amendment")?;

            for format in ["csv", "xlsx", "vra4"] {
                let copy = Server::start();
                let file = copy.folder.join("in").display().to_string();
                server.ok(&format!("export --format {format} -o {file}"));
                copy.ok("import in");
                check(&copy, &models, format)?;
            }
            Ok(())
        },
    );
}
