//! The demonstration collection. It enters through the ordinary commands, which `demo.txt` lists.
//!
//! A line of that script is `as USER`, or `Command | name=value | …`. A name that is no parameter
//! of the command is a term of its record, apart from `on`, the day on which it happened. The
//! value `@-30` is the day thirty days ago.

use std::collections::HashMap;
use std::path::Path;

use shiqu_domain::command::Meta;
use shiqu_domain::form::{Arguments, Parameter};
use shiqu_domain::{Command, Day, Field, Lang, Result, error, refuse};
use shiqu_registrar::{ADMIN_TOKEN_FILE, Registrar};

const SCRIPT: &str = include_str!("demo.txt");
/// The users that the script adds.
pub const USERS: [&str; 3] = ["manager", "conservator", "auditor"];
/// A new collection holds its opening, its administrator and their token.
const FOUNDING_EVENTS: u64 = 3;
/// The reason that is recorded with all that never happened to these objects.
const INVENTED: &str = "演示用虚构数据 (invented for the demo)";

/// Fills a collection that has nothing in it yet; any other is left as it is.
pub async fn fill(registrar: &Registrar, data: &Path) -> Result<()> {
    let token = std::fs::read_to_string(data.join(ADMIN_TOKEN_FILE)).unwrap_or_default();
    let Ok(admin) = registrar.authenticate(&token, Lang::En).await else {
        return Ok(());
    };
    if registrar.status(&admin)?.position > FOUNDING_EVENTS {
        return Ok(());
    }
    let mut callers = HashMap::from([(admin.name.clone(), admin.clone())]);
    let mut acting = admin;
    for line in script_lines() {
        if let Some(name) = line.strip_prefix("as ") {
            let Some(caller) = callers.get(name) else {
                refuse!(
                    NotFound,
                    "the demo has no user {name}",
                    "演示数据中没有用户 {name}"
                );
            };
            acting = caller.clone();
            continue;
        }
        let (command, meta) = read_command(&line, registrar.today())?;
        let receipt = registrar.execute(&acting, command, meta).await?;
        if let Some(token) = receipt.token {
            let added = registrar.authenticate(&token, Lang::En).await?;
            callers.insert(added.name.clone(), added);
        }
    }
    Ok(())
}

/// Without comments, and with each indented line joined to the one before.
fn script_lines() -> Vec<String> {
    SCRIPT
        .replace("\n  ", " | ")
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .map(String::from)
        .collect()
}

fn read_command(line: &str, today: Day) -> Result<(Command, Meta)> {
    let mut parts = line.split('|').map(str::trim);
    let name = parts.next().unwrap_or_default();
    let Some(kind) = Command::KINDS.iter().find(|kind| kind.form.name == name) else {
        refuse!(NotFound, "there is no command {name}", "没有命令 {name}");
    };
    let mut arguments = ScriptArguments::default();
    let mut meta = Meta::default();
    for (name, value) in parts.filter_map(|part| part.split_once('=')) {
        let value = with_day_resolved(value, today);
        if kind
            .form
            .parameters
            .iter()
            .any(|parameter| parameter.name == name)
        {
            arguments.parameters.insert(name, value);
        } else if name == "on" {
            meta.on = value;
        } else {
            arguments.terms.push(Field::new(name, value));
        }
    }
    let command = (kind.from_arguments)(&arguments)?;
    if !matches!(
        command,
        Command::AccessionObject(_) | Command::AddProvenance(_) | Command::AddUser(_)
    ) {
        meta.reason = INVENTED.into();
    }
    Ok((command, meta))
}

fn with_day_resolved(value: &str, today: Day) -> String {
    match value.strip_prefix('@').map(str::parse) {
        Some(Ok(days)) => today.plus_days(days).to_string(),
        _ => value.to_owned(),
    }
}

/// What one line of the script gives.
#[derive(Default)]
struct ScriptArguments<'a> {
    parameters: HashMap<&'a str, String>,
    terms: Vec<Field>,
}

impl ScriptArguments<'_> {
    fn parse<T: std::str::FromStr + Default>(&self, parameter: &Parameter) -> Result<T> {
        let name = parameter.name;
        match self.parameters.get(name) {
            Some(value) => value.parse().map_err(|_| {
                error!(
                    InvalidInput,
                    "{name} cannot be “{value}”", "{name} 不能取“{value}”"
                )
            }),
            None => Ok(T::default()),
        }
    }
}

impl Arguments for ScriptArguments<'_> {
    fn text(&self, parameter: &Parameter) -> Result<String> {
        self.parse(parameter)
    }

    fn list(&self, parameter: &Parameter) -> Result<Vec<String>> {
        Ok(self
            .text(parameter)?
            .split_whitespace()
            .map(String::from)
            .collect())
    }

    fn flag(&self, parameter: &Parameter) -> Result<bool> {
        self.parse(parameter)
    }

    fn count(&self, parameter: &Parameter) -> Result<u64> {
        self.parse(parameter)
    }

    fn fields(&self, _: &Parameter) -> Result<Vec<Field>> {
        Ok(self.terms.clone())
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::form::Input;

    use super::*;

    fn today() -> Day {
        Day::new(2024, 3, 31).unwrap()
    }

    #[test]
    fn a_line_gives_parameters_lists_and_days_counted_from_today() {
        let line = "RecordCondition | number=画1 | damage=酸化 絮化 | next_check=@1 | on=@-30";
        let (command, meta) = read_command(line, today()).unwrap();
        let Command::RecordCondition(assessment) = command else {
            panic!("{command:?}");
        };
        assert_eq!(assessment.number, "画1");
        assert_eq!(assessment.damage, ["酸化", "絮化"]);
        assert_eq!(assessment.next_check, "2024-04-01");
        assert_eq!(meta.on, "2024-03-01");
        assert_eq!(meta.reason, INVENTED);
    }

    /// Such a name would be taken for a term, and a command without fields would drop it.
    #[test]
    fn the_script_misspells_no_parameter() {
        for line in script_lines()
            .iter()
            .filter(|line| !line.starts_with("as "))
        {
            let (command, _) = read_command(line, today()).unwrap();
            let parameters = command.kind().form.parameters;
            if parameters
                .iter()
                .any(|parameter| matches!(parameter.input, Input::Fields))
            {
                continue;
            }
            for (name, _) in line
                .split('|')
                .filter_map(|part| part.trim().split_once('='))
            {
                let is_known = parameters.iter().any(|parameter| parameter.name == name);
                assert!(is_known || name == "on", "{name} in {line}");
            }
        }
    }
}
