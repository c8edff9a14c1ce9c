//! Names that a release exported and that have since been replaced. Nothing in the workspace uses
//! them.

use crate::command::Command;
use crate::error::Result;
use crate::field::Field;
use crate::form::{Arguments, Form, Parameter};
use crate::record::edit::{Edit, Given};
use crate::record::groups::pairing::Order;
use crate::record::{profile, vra4};
use crate::rights::Operation;
use crate::state::stocktake::{Stocktake, Tally};
use crate::time::Day;
use crate::{error, refuse};

#[deprecated(note = "renamed to `Lookup`")]
pub use crate::lookup::Lookup as Register;

/// Makes `texts` the values of a dotted term of VRA Core 4, such as `agent.name`.
#[deprecated(note = "amend the record, which also says what goes with a value that goes")]
pub fn write(root: &mut Field, term: &str, texts: &[&str]) {
    let Some(profile) = profile::built_in_named(profile::VRA4) else {
        return;
    };
    let texts = if texts.is_empty() { &[""] } else { texts };
    let given = texts
        .iter()
        .map(|text| Given::from(Field::new(term, *text)));
    let edit = Edit::of(
        profile,
        std::slice::from_ref(root),
        given.collect(),
        Order::Typed,
    );
    if let Some(new) = edit
        .unwrap_or_default()
        .fields
        .into_iter()
        .find(vra4::is_root)
    {
        *root = new;
    }
}

impl Stocktake {
    /// Its result, or what that would be if it were closed on the day of its last step.
    #[deprecated(note = "use `Stocktake::result_on`, since what is expected depends on the day")]
    pub fn result(&self, register: &dyn crate::lookup::Lookup) -> Result<Tally> {
        let day = self.last_counted.or(self.opened).unwrap_or(Day::MAX);
        self.result_on(register, day, day)
    }
}

impl Operation {
    /// The released name of [`Operation::ManageCustody`].
    #[deprecated(note = "renamed to `Operation::ManageCustody`")]
    #[allow(non_upper_case_globals)]
    pub const Keep: Self = Self::ManageCustody;
}

impl Command {
    /// Each command's form, and the right that it needs.
    #[deprecated(note = "use `Command::KINDS`")]
    pub const ALL: &[(Form, Operation)] = &{
        let first = Self::KINDS[0];
        let mut all = [(first.form, first.operation); Self::KINDS.len()];
        let mut index = 1;
        while index < all.len() {
            all[index] = (Self::KINDS[index].form, Self::KINDS[index].operation);
            index += 1;
        }
        all
    };

    /// Reads a command from its form's name and its parameters.
    #[deprecated(note = "build the request, and convert it with `Command::from`")]
    pub fn from_json(name: &str, parameters: serde_json::Value) -> Result<Self> {
        let Some(kind) = Self::KINDS.iter().find(|kind| kind.form.name == name) else {
            refuse!(NotFound, "there is no command {name}", "没有命令 {name}");
        };
        let given: serde_json::Map<_, _> = from_value(name, &parameters)?;
        let known = kind.form.parameters;
        for key in given.keys() {
            if known.iter().all(|parameter| parameter.name != key) {
                refuse!(
                    InvalidInput,
                    "{name}: unknown field `{key}`",
                    "{name}：没有参数 `{key}`"
                );
            }
        }
        (kind.from_arguments)(&JsonArguments { name, given })
    }
}

fn from_value<T: serde::de::DeserializeOwned>(name: &str, value: &serde_json::Value) -> Result<T> {
    T::deserialize(value).map_err(|cause| {
        error!(
            InvalidInput,
            "{name}: {cause}", "{name}：参数有误（{cause}）"
        )
    })
}

struct JsonArguments<'a> {
    name: &'a str,
    given: serde_json::Map<String, serde_json::Value>,
}

impl JsonArguments<'_> {
    fn read<T: serde::de::DeserializeOwned + Default>(&self, parameter: &Parameter) -> Result<T> {
        match self.given.get(parameter.name) {
            Some(value) => from_value(self.name, value),
            None => Ok(T::default()),
        }
    }
}

impl Arguments for JsonArguments<'_> {
    fn text(&self, parameter: &Parameter) -> Result<String> {
        self.read(parameter)
    }

    fn list(&self, parameter: &Parameter) -> Result<Vec<String>> {
        self.read(parameter)
    }

    fn flag(&self, parameter: &Parameter) -> Result<bool> {
        self.read(parameter)
    }

    fn count(&self, parameter: &Parameter) -> Result<u64> {
        self.read(parameter)
    }

    fn fields(&self, parameter: &Parameter) -> Result<Vec<Field>> {
        self.read(parameter)
    }
}

#[cfg(test)]
#[allow(deprecated)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::Code;

    #[test]
    fn a_command_is_still_read_from_json() {
        let read = Command::from_json("MoveObjects", json!({ "numbers": ["A"], "to": "Store" }));
        let Ok(Command::MoveObjects(command)) = read else {
            panic!("{read:?}");
        };
        assert_eq!(command.numbers, ["A"]);
        assert_eq!(command.to, "Store");

        let code = |name, parameters| Command::from_json(name, parameters).unwrap_err().code();
        assert_eq!(code("Fly", json!({})), Code::NotFound);
        assert_eq!(
            code("MoveObjects", json!({ "by": "air" })),
            Code::InvalidInput
        );
        assert_eq!(code("MoveObjects", json!({ "to": 1 })), Code::InvalidInput);
    }

    #[test]
    fn the_released_list_names_every_command_with_its_right() {
        assert_eq!(Command::ALL.len(), Command::KINDS.len());
        let moving = Command::ALL
            .iter()
            .find(|(form, _)| form.name == "MoveObjects");
        assert!(matches!(moving, Some((_, Operation::Keep))));
    }

    #[test]
    fn a_dotted_term_is_still_written_into_a_tree() {
        let mut root = Field::new("work", "");
        write(&mut root, "agent.name", &["甲", "乙"]);
        assert_eq!(vra4::elements(&root, "agent").count(), 2);
        write(&mut root, "agent.name", &[]);
        assert_eq!(root.children, []);
    }
}
