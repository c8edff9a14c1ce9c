//! What clap says itself, in Chinese: the frame of the help, and what is wrong with a command line.

use std::error::Error as _;
use std::io::Write;

use clap::error::{ContextKind, ErrorKind};
use clap::{Arg, ArgAction, Command, Error};

use crate::output::printable;

const HELP_TEMPLATE: &str = "{about-with-newline}\n用法：{usage}\n\n{all-args}{after-help}";

/// Prints why `parser` stopped at this process's arguments.
pub fn print(error: &Error, mut parser: Command) -> std::io::Result<()> {
    match error.kind() {
        ErrorKind::DisplayVersion => error.print(),
        ErrorKind::DisplayHelp | ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => {
            // clap adds `--help` and `help` as it builds. Building every command takes time, so it
            // is done only once help is known to be wanted.
            parser.build();
            let translated = with_chinese_help(parser).try_get_matches().err();
            translated.as_ref().unwrap_or(error).print()
        }
        _ => writeln!(std::io::stderr(), "{}", printable(&explain(error))),
    }
}

fn with_chinese_help(mut command: Command) -> Command {
    if command.get_name() == "help" {
        command = command.about("显示本帮助，或某个命令的帮助");
    }
    command
        .help_template(HELP_TEMPLATE)
        .subcommand_help_heading("命令")
        .mut_args(with_chinese_heading)
        .mut_subcommands(with_chinese_help)
}

fn with_chinese_heading(argument: Arg) -> Arg {
    let argument = match argument.get_action() {
        ArgAction::Help => argument.help("显示帮助"),
        ArgAction::Version => argument.help("显示版本"),
        _ => argument,
    };
    if argument.get_help_heading().is_some() {
        argument
    } else if let Some(place) = argument.get_index() {
        // Under a heading of ours, clap would list operands by name and not by place.
        argument.help_heading("参数").display_order(place)
    } else {
        argument.help_heading("选项")
    }
}

/// One fact about an error, or nothing.
fn context(error: &Error, kind: ContextKind) -> String {
    error.get(kind).map(ToString::to_string).unwrap_or_default()
}

/// The mistake, what may have been meant, and the command's usage.
pub(super) fn explain(error: &Error) -> String {
    let mut lines = vec![format!("错误：{}", mistake(error))];
    let hints = [
        (ContextKind::ValidValue, "可选值："),
        (ContextKind::SuggestedArg, "相近的选项："),
        (ContextKind::SuggestedSubcommand, "相近的命令："),
        (ContextKind::Usage, "用法："),
    ];
    for (kind, label) in hints {
        let hint = context(error, kind);
        if !hint.is_empty() {
            lines.push(format!("{label}{}", hint.trim_start_matches("Usage: ")));
        }
    }
    lines.push("加上 --help 可查看说明。".to_owned());
    lines.join("\n")
}

fn mistake(error: &Error) -> String {
    let argument = context(error, ContextKind::InvalidArg);
    let value = context(error, ContextKind::InvalidValue);
    let other = context(error, ContextKind::PriorArg);
    let command = context(error, ContextKind::InvalidSubcommand);
    match error.kind() {
        ErrorKind::MissingRequiredArgument => format!("缺少必填项 {argument}"),
        ErrorKind::MissingSubcommand => format!("{command} 之后缺少命令"),
        ErrorKind::InvalidSubcommand => format!("没有“{command}”这个命令"),
        ErrorKind::UnknownArgument => {
            format!("无法识别“{argument}”；若它是以 - 开头的内容，请在前面加上 --")
        }
        ErrorKind::ArgumentConflict if argument == other => format!("{argument} 只能给出一次"),
        ErrorKind::ArgumentConflict => format!("{argument} 不能与 {other} 同时使用"),
        ErrorKind::InvalidValue if value.is_empty() => format!("{argument} 缺少取值"),
        ErrorKind::InvalidValue | ErrorKind::ValueValidation | ErrorKind::TooManyValues => {
            match error.source() {
                Some(cause) if cause.is::<std::num::ParseIntError>() => {
                    format!("{argument} 不能取“{value}”：请填写非负整数")
                }
                Some(cause) => format!("{argument} 不能取“{value}”（{cause}）"),
                None => format!("{argument} 不能取“{value}”"),
            }
        }
        ErrorKind::InvalidUtf8 => "参数不是有效的 UTF-8 文本".to_owned(),
        kind => format!("命令的写法有误（{kind}）"),
    }
}
