//! Builds the parser from the catalogue, and a request from what was parsed.

use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use serde_json::{Map, Value, json};
use shiqu_domain::form::{Input, Parameter};
use shiqu_domain::{Field, Label, Lang};

use crate::catalogue::{Action, ENTRIES, Entry, GROUPS};
use crate::{client, serve};

/// The server has the last word on these: it knows more wordings than their lists.
const OPEN_LISTS: [&str; 2] = ["priority", "completeness"];

pub fn option(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value).help(help)
}

pub fn path(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    option(name, value, help).value_parser(value_parser!(PathBuf))
}

pub fn flag(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name)
        .long(name)
        .action(ArgAction::SetTrue)
        .help(help)
}

fn operand(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name)
        .value_name(value)
        .help(help)
        .value_parser(value_parser!(PathBuf))
        .required(true)
}

fn argument(entry: &Entry, parameter: &'static Parameter, lang: Lang) -> Arg {
    let is_positional = entry
        .positional
        .split(' ')
        .any(|name| name == parameter.name);
    let value = match (parameter.input, entry.rpc, parameter.name) {
        (_, "AddProfile", _) | (_, "AttachFile", "name") => "FILE".into(),
        (Input::Fields, _, "map") => "HEADER=TERM".into(),
        (Input::Fields, ..) => "TERM=VALUE".into(),
        (Input::Date, ..) => "DATE".into(),
        (Input::List, _, name) => name.trim_end_matches('s').to_uppercase(),
        (_, _, name) => name.to_uppercase(),
    };
    let mut argument = Arg::new(parameter.name)
        .help(parameter.label.get(lang))
        .required(parameter.required);
    argument = match (is_positional, parameter.input) {
        (true, _) => argument.allow_negative_numbers(true).value_name(value),
        (false, Input::Flag) => argument.long(parameter.name.replace('_', "-")),
        (false, _) => argument
            .long(parameter.name.replace('_', "-"))
            .allow_negative_numbers(true)
            .allow_hyphen_values(parameter.name == "made")
            .value_name(value),
    };
    match parameter.input {
        Input::Flag => argument.action(ArgAction::SetTrue),
        Input::Count => argument.value_parser(value_parser!(u64)),
        Input::List => argument.action(ArgAction::Append),
        // A header may hold `=`, and so may a value; a term never does.
        Input::Fields => argument
            .action(ArgAction::Append)
            .value_parser(move |text: &str| {
                let split = if parameter.name == "map" {
                    text.rsplit_once('=')
                } else {
                    text.split_once(['=', '＝'])
                };
                split
                    .map(|(term, text)| Field::new(term.trim(), text))
                    .ok_or(lang.pick("write it as NAME=VALUE", "请写成 名称=值 的形式"))
            }),
        Input::Choice(choices) => {
            let codes = choices
                .iter()
                .map(|choice| choice.code)
                .collect::<Vec<_>>()
                .join(", ");
            let check = move |text: &str| {
                ((parameter.accepts)(text) || OPEN_LISTS.contains(&parameter.name))
                    .then(|| text.to_owned())
            };
            argument
                .help(format!("{} [{codes}]", parameter.label.get(lang)))
                .value_parser(move |text: &str| {
                    check(text).ok_or(format!(
                        "{}{codes}",
                        lang.pick("it is one of: ", "可选值：")
                    ))
                })
        }
        _ if parameter.name == "text" && is_positional && entry.rpc.ends_with('s') => {
            argument.action(ArgAction::Append)
        }
        _ if parameter.name == "work_type" => argument.visible_alias("type"),
        _ => argument,
    }
}

/// The arguments that are not parameters of the request.
fn extras(entry: &Entry, lang: Lang) -> Vec<Arg> {
    let say = |en, zh| Label(en, zh).get(lang);
    let output = || {
        path(
            "output",
            "FILE",
            say(
                "Write to this file (default: standard output)",
                "写入此文件（默认输出到终端）",
            ),
        )
        .short('o')
    };
    let since = || {
        path(
            "since",
            "CHECKPOINT_FILE",
            say("An earlier checkpoint that you kept", "您先前保存的检查点"),
        )
    };
    let key = || {
        path(
            "key",
            "FILE",
            say("The verifier key that you trust", "您信任的验证公钥"),
        )
    };
    let bundle = || {
        path(
            "bundle",
            "DIR",
            say("A bundle; no server is needed", "审计包；无需服务器"),
        )
    };
    let as_of = || {
        option(
            "as-of",
            "WHEN",
            say(
                "What the register said at this position, time or date",
                "登记簿在此序号、时间或日期时的内容",
            ),
        )
    };
    let mut arguments = match (entry.action, entry.rpc) {
        (Action::Serve, _) => serve::arguments(lang),
        (Action::Import, _) => vec![
            operand(
                "files",
                "FILE",
                say(
                    "CSV, TSV, XLSX, XLS, ODS, JSON Lines, VRA Core 4 XML or VRA Core 3 text",
                    "CSV、TSV、XLSX、XLS、ODS、JSON Lines、VRA Core 4 XML 或 VRA Core 3 文本",
                ),
            )
            .action(ArgAction::Append),
            path(
                "join",
                "FILE",
                say(
                    "A side table, joined on the column names it shares",
                    "按同名列关联的附表",
                ),
            )
            .action(ArgAction::Append),
            path(
                "mapping",
                "FILE",
                say("Use a saved mapping", "使用已保存的映射"),
            ),
            path(
                "save-mapping",
                "FILE",
                say("Save the mapping that was chosen", "保存本次选用的映射"),
            ),
            path(
                "refused",
                "FILE",
                say(
                    "Write the refused rows, with their reasons, to this CSV file",
                    "将被拒绝的行连同原因写入此 CSV 文件",
                ),
            ),
        ],
        (_, "Backup") => vec![operand(
            "output",
            "FILE",
            say(
                "The file to write; it holds the signing key",
                "要写入的文件；其中含有签名密钥",
            ),
        )],
        (_, "Prove") => vec![output(), since()],
        (Action::Download, _) => vec![output()],
        (Action::ExportLog, _) => vec![operand(
            "folder",
            "DIR",
            say("The folder to write", "要写入的目录"),
        )],
        (Action::Verify, _) => vec![
            bundle(),
            path(
                "receipt",
                "FILE",
                say("A receipt; no server is needed", "凭证；无需服务器"),
            )
            .conflicts_with("bundle"),
            key(),
            since(),
        ],
        (Action::Replay, _) => {
            vec![
                Arg::new("number")
                    .value_name("NUMBER")
                    .help(say("One object (default: all)", "一件藏品（默认全部）")),
                bundle().required(true),
                key(),
                since(),
                as_of(),
            ]
        }
        (Action::Date, _) => {
            vec![
                Arg::new("text")
                    .value_name("TEXT")
                    .action(ArgAction::Append)
                    .allow_negative_numbers(true)
                    .help(say(
                        "Dates (default: a line each from standard input)",
                        "日期（默认从标准输入逐行读取）",
                    )),
            ]
        }
        (Action::Restore, _) => [operand("file", "FILE", say("The backup", "备份文件"))]
            .into_iter()
            .chain(serve::site_arguments(lang))
            .collect(),
        (Action::CheckBackup, _) => vec![operand("file", "FILE", say("The backup", "备份文件"))],
        (Action::Keygen, _) => vec![
            operand("file", "FILE", say("The key file", "密钥文件")),
            option(
                "collection",
                "NAME",
                say("The collection's name", "登记簿名称"),
            )
            .default_value("main"),
        ],
        (Action::Completions, _) => {
            vec![
                Arg::new("shell")
                    .required(true)
                    .value_parser(value_parser!(clap_complete::Shell)),
            ]
        }
        _ => Vec::new(),
    };
    let Some(method) = client::method(entry.rpc) else {
        return arguments;
    };
    if method.input().get_field_by_name("meta").is_some() {
        let heading = say("Every write", "写入命令通用");
        let common = [
            option("reason", "TEXT", say("Why", "原因")),
            option(
                "on",
                "DATE",
                say(
                    "The day on which it happened (default today)",
                    "发生日期（默认今天）",
                ),
            ),
            option(
                "command-id",
                "ID",
                say(
                    "Repeating a command under one id carries it out once",
                    "以相同编号重复提交的命令只执行一次",
                ),
            ),
            option(
                "corrects",
                "POSITION",
                say("The mistaken event that this corrects", "所更正的有误事件"),
            )
            .value_parser(value_parser!(u64)),
        ];
        arguments.extend(common.map(|argument| argument.help_heading(heading)));
    }
    arguments.extend(method.input().get_field_by_name("scope").map(|_| as_of()));
    if method
        .output()
        .get_field_by_name("next_page_token")
        .is_some()
        || entry.action == Action::Watch
    {
        arguments.push(
            option(
                "limit",
                "N",
                say("Stop after this many rows", "最多列出的行数"),
            )
            .value_parser(value_parser!(u64)),
        );
    }
    arguments
}

fn leaf(entry: &'static Entry, lang: Lang) -> Command {
    let parameters = entry.form().map_or(&[][..], |form| form.parameters);
    let positional = entry
        .positional
        .split(' ')
        .filter_map(|name| parameters.iter().find(|parameter| parameter.name == name));
    let flags = parameters.iter().filter(|parameter| {
        entry
            .positional
            .split(' ')
            .all(|name| name != parameter.name)
    });
    let arguments = positional
        .chain(flags)
        .map(|parameter| argument(entry, parameter, lang));
    Command::new(entry.path.rsplit(' ').next().unwrap_or_default())
        .about(entry.title().get(lang))
        .args(arguments)
        .args(extras(entry, lang))
}

pub fn command(lang: Lang) -> Command {
    let say = |en, zh| Label(en, zh).get(lang);
    let globals = [
        flag(
            "json",
            say(
                "Print JSON, or JSON Lines for a list",
                "输出 JSON；列表为 JSON Lines",
            ),
        ),
        option(
            "lang",
            "en|zh",
            say("The language (default: by locale)", "语言（默认随系统）"),
        ),
        option("url", "URL", say("The server", "服务器地址"))
            .env("SHIQU_URL")
            .default_value("http://127.0.0.1:7700"),
        path(
            "ca",
            "FILE",
            say(
                "The certificate that signed the server's",
                "签发服务器证书的 CA 证书",
            ),
        )
        .env("SHIQU_CA"),
        option(
            "min-position",
            "N",
            say(
                "Answer only from this position on, as given by another node",
                "至少在此序号（由其他节点给出）之后作答",
            ),
        )
        .value_parser(value_parser!(u64)),
    ];
    let mut root = Command::new("shiqu")
        .version(env!("CARGO_PKG_VERSION"))
        .about(say(
            "Shiqu (石渠): a museum's register, in which nothing is overwritten",
            "石渠：不可覆写的博物馆藏品登记簿",
        ))
        .after_help(say(
            "SHIQU_TOKEN is your token; without it, admin.token in SHIQU_DATA is read.",
            "SHIQU_TOKEN 为您的令牌；未设置时读取 SHIQU_DATA 目录下的 admin.token。",
        ))
        .args(globals.map(|argument| {
            argument
                .global(true)
                .help_heading(say("Every command", "通用选项"))
        }))
        .subcommand_required(true)
        .arg_required_else_help(true);
    let mut tops: Vec<_> = ENTRIES
        .iter()
        .filter_map(|entry| entry.path.split(' ').next())
        .collect();
    tops.dedup();
    for top in tops {
        let about = GROUPS
            .iter()
            .find(|(name, _)| *name == top)
            .map_or("", |(_, label)| label.get(lang));
        let group = match ENTRIES.iter().find(|entry| entry.path == top) {
            Some(entry) => leaf(entry, lang)
                .subcommand_negates_reqs(true)
                .disable_help_subcommand(true),
            None => Command::new(top)
                .about(about)
                .subcommand_required(true)
                .arg_required_else_help(true),
        };
        root = root.subcommand(
            group.subcommands(
                ENTRIES
                    .iter()
                    .filter(|entry| {
                        entry
                            .path
                            .split_once(' ')
                            .is_some_and(|(group, _)| group == top)
                    })
                    .map(|entry| leaf(entry, lang)),
            ),
        );
    }
    root
}

/// The command that was given, and its own arguments.
pub fn chosen(matches: &ArgMatches) -> Option<(&'static Entry, &ArgMatches)> {
    let (top, matches) = matches.subcommand()?;
    let (path, matches) = matches
        .subcommand()
        .map_or((top.to_owned(), matches), |(name, inner)| {
            (format!("{top} {name}"), inner)
        });
    Some((ENTRIES.iter().find(|entry| entry.path == path)?, matches))
}

/// An argument's value, if the command has that argument and it was given.
pub fn given<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, name: &str) -> Option<T> {
    matches.try_get_one::<T>(name).ok().flatten().cloned()
}

pub fn all<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, name: &str) -> Vec<T> {
    matches
        .try_get_many::<T>(name)
        .ok()
        .flatten()
        .into_iter()
        .flatten()
        .cloned()
        .collect()
}

/// The request message, in JSON.
pub fn request(entry: &Entry, matches: &ArgMatches) -> Value {
    let mut request = Map::new();
    for Parameter { name, input, .. } in entry.form().map_or(&[][..], |form| form.parameters) {
        let value = match input {
            Input::Flag => json!(matches.get_flag(name)),
            Input::Count => json!(given::<u64>(matches, name).unwrap_or(0)),
            Input::List => json!(all::<String>(matches, name)),
            Input::Fields => json!(all::<Field>(matches, name)),
            _ => json!(all::<String>(matches, name).join(" ")),
        };
        request.insert((*name).into(), value);
    }
    let (text, has) = (
        |name| given::<String>(matches, name),
        |field| {
            client::method(entry.rpc)
                .is_some_and(|method| method.input().get_field_by_name(field).is_some())
        },
    );
    if has("meta") {
        let id = text("command-id").unwrap_or_else(shiqu_registrar::new_command_id);
        request.insert("meta".into(), json!({ "command_id": id, "reason": text("reason"), "on": text("on"), "corrects": given::<u64>(matches, "corrects") }));
    }
    if has("scope") {
        request.insert("scope".into(), json!({ "as_of": text("as-of") }));
    }
    request.into()
}
