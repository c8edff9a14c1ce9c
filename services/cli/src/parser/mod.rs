//! Builds the parser from the list of commands, and finds the one that was given.

mod chinese;

use clap::{ArgMatches, Command};
use shiqu_domain::Lang;

use crate::client;
use crate::entries::{ENTRIES, group_title};
use crate::entry::Entry;
use crate::failure::Exit;
use crate::flag::flags;

flags! {
    pub JSON: bool = "json"
        => "Print JSON, or JSON Lines for a list", "输出 JSON；列表为 JSON Lines";
    LANG: String = "lang" "en|zh" => "The language (default: by locale)", "语言（默认随系统）";
}

/// Parses this process's arguments. If they ask for help or are wrong, it says so and gives the
/// status to exit with.
pub fn parse(lang: Lang) -> Result<ArgMatches, Exit> {
    let error = match command(lang).try_get_matches() {
        Ok(matches) => return Ok(matches),
        Err(error) => error,
    };
    let printed = match lang {
        Lang::En => error.print(),
        Lang::Zh => chinese::print(&error, command(lang)),
    };
    // If it cannot be printed, there is nowhere left to say so.
    printed.ok();
    Err(if error.use_stderr() {
        Exit::Usage
    } else {
        Exit::Done
    })
}

/// The parser of every command, with its help in `lang`.
pub fn command(lang: Lang) -> Command {
    let mut globals = vec![JSON.switch(lang), LANG.option(lang)];
    globals.extend(client::arguments(lang));
    let heading = lang.pick("Every command", "通用选项");
    let globals = globals
        .into_iter()
        .map(|argument| argument.global(true).help_heading(heading));
    let groups = ENTRIES.chunk_by(|one, next| one.first_word() == next.first_word());
    Command::new("shiqu")
        .version(env!("CARGO_PKG_VERSION"))
        .about(lang.pick(
            "Shiqu (石渠): a museum's register, in which nothing is overwritten",
            "石渠：不可覆写的博物馆藏品登记簿",
        ))
        .after_help(lang.pick(
            "SHIQU_TOKEN is your token; without it, admin.token in SHIQU_DATA is read.",
            "SHIQU_TOKEN 为您的令牌；未设置时读取 SHIQU_DATA 目录下的 admin.token。",
        ))
        .args(globals)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(groups.filter_map(|entries| group(entries, lang)))
}

/// The parser of the entries that start with one word.
/// The first of them may be that word alone, as `import` is before `import list`.
fn group(entries: &[Entry], lang: Lang) -> Option<Command> {
    let (first, rest) = entries.split_first()?;
    let word = first.first_word();
    let parser_of = |entry: &Entry| entry.command(lang);
    if first.path == word {
        let command = parser_of(first)
            .subcommand_negates_reqs(true)
            .disable_help_subcommand(true)
            .subcommands(rest.iter().map(parser_of));
        return Some(command);
    }
    let command = Command::new(word)
        .about(group_title(word).map_or("", |title| title.get(lang)))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(entries.iter().map(parser_of));
    Some(command)
}

/// The command that was given, and its own arguments.
pub fn chosen(matches: &ArgMatches) -> Option<(&'static Entry, &ArgMatches)> {
    let mut words = Vec::new();
    let mut innermost = matches;
    while let Some((word, inner)) = innermost.subcommand() {
        words.push(word);
        innermost = inner;
    }
    let path = words.join(" ");
    let entry = ENTRIES.iter().find(|entry| entry.path == path)?;
    Some((entry, innermost))
}

#[cfg(test)]
mod tests;
