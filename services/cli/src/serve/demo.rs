//! The demonstration collection. It enters through the ordinary commands, which `demo.txt` lists.

use std::collections::HashMap;
use std::path::Path;

use serde_json::{Map, Value, json};
use shiqu_domain::command::Meta;
use shiqu_domain::form::Input;
use shiqu_domain::{Command, Day, Error, Field, Lang, Result};
use shiqu_registrar::{ADMIN_TOKEN_FILE, Registrar};

const SCRIPT: &str = include_str!("demo.txt");
pub const USERS: [&str; 3] = ["manager", "conservator", "auditor"];
/// A new collection holds its opening, its administrator and their token.
const FOUNDING_EVENTS: u64 = 3;
const INVENTED: &str = "演示用虚构数据 (invented for the demo)";

/// Reads `Name | parameter=value | …`. A name that is no parameter is a term, and `@-30` is thirty days ago.
fn command(line: &str, today: Day) -> Result<(Command, Meta)> {
    let mut parts = line.split('|').map(str::trim);
    let name = parts.next().unwrap_or_default();
    let form = Command::ALL
        .iter()
        .find(|(form, _)| form.name == name)
        .map_or(&[][..], |(form, _)| form.parameters);
    let is_catalogue = ["AccessionObject", "AddProvenance", "AddUser"].contains(&name);
    let (mut parameters, mut meta) = (
        Map::new(),
        Meta {
            reason: if is_catalogue { "" } else { INVENTED }.into(),
            ..Meta::default()
        },
    );
    for (key, text) in parts.filter_map(|part| part.split_once('=')) {
        let text = text
            .strip_prefix('@')
            .and_then(|days| days.parse().ok())
            .map_or(text.to_owned(), |days| today.plus_days(days).to_string());
        match form
            .iter()
            .find(|parameter| parameter.name == key)
            .map(|parameter| parameter.input)
        {
            None if key == "on" => meta.on = text,
            None => parameters
                .entry("fields")
                .or_insert(json!([]))
                .as_array_mut()
                .into_iter()
                .for_each(|fields| fields.push(json!(Field::new(key, &text)))),
            Some(Input::List) => drop(parameters.insert(key.into(), text.split(' ').collect())),
            Some(_) => drop(parameters.insert(key.into(), Value::String(text))),
        }
    }
    Ok((Command::from_json(name, parameters.into())?, meta))
}

/// Fills a collection that has nothing in it yet; any other is left as it is.
pub async fn fill(registrar: &Registrar, data: &Path) -> Result<()> {
    let Ok(admin) = registrar
        .authenticate(
            &std::fs::read_to_string(data.join(ADMIN_TOKEN_FILE)).unwrap_or_default(),
            Lang::En,
        )
        .await
    else {
        return Ok(());
    };
    if registrar.status(&admin)?.position > FOUNDING_EVENTS {
        return Ok(());
    }
    let (mut callers, mut acting) = (HashMap::from([(admin.name.clone(), admin.clone())]), admin);
    for line in SCRIPT
        .replace("\n  ", " | ")
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        if let Some(name) = line.strip_prefix("as ") {
            acting = callers
                .get(name)
                .cloned()
                .ok_or_else(|| Error::storage(format!("the demo has no user {name}")))?;
            continue;
        }
        let (command, meta) = command(line, registrar.today())?;
        if let Some(token) = registrar.execute(&acting, command, meta).await?.token {
            let caller = registrar.authenticate(&token, Lang::En).await?;
            callers.insert(caller.name.clone(), caller);
        }
    }
    Ok(())
}
