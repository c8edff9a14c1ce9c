//! A filled-in form, with what its message carries beside it.

use clap::{Arg, ArgMatches};
use shiqu_domain::Lang;
use shiqu_domain::command::Meta;
use shiqu_domain::form::FromArguments;
use shiqu_grpc::wire::RpcForm;
use shiqu_projections::queries::Scope;

use crate::failure::Outcome;
use crate::flag::flags;
use crate::parameters::Parsed;

flags! {
    REASON: String = "reason" "TEXT" => "Why", "原因";
    ON: String = "on" "DATE"
        => "The day on which it happened (default today)", "发生日期（默认今天）";
    COMMAND_ID: String = "command-id" "ID"
        => "Repeating a command under one id carries it out once",
           "以相同编号重复提交的命令只执行一次";
    CORRECTS: u64 = "corrects" "POSITION"
        => "The mistaken event that this corrects", "所更正的有误事件";
    pub AS_OF: String = "as-of" "WHEN"
        => "What the register said at this position, time or date",
           "登记簿在此序号、时间或日期时的内容";
    pub LIMIT: u64 = "limit" "N" => "Stop after this many rows", "最多列出的行数";
}

/// A form that the command line can fill in and send. Every RPC's form is one.
pub trait Sendable: RpcForm<Common: Common> + FromArguments {}

impl<F: RpcForm<Common: Common> + FromArguments> Sendable for F {}

/// All that goes into one request message.
pub struct Request<F: Sendable> {
    pub form: F,
    /// The [`Meta`] of a write, the [`Scope`] of a query, or nothing.
    pub common: F::Common,
}

impl<F: Sendable> Request<F> {
    /// A request that the command line makes for its own needs.
    pub fn new(form: F) -> Self {
        Self {
            form,
            common: F::Common::default(),
        }
    }

    /// The request that was typed. The server validates it.
    pub fn read(matches: &ArgMatches) -> Outcome<Self> {
        Ok(Self {
            form: F::from_arguments(&Parsed(matches))?,
            common: F::Common::read(matches),
        })
    }
}

/// What a message carries beside its form, and the flags that give it.
pub trait Common: Default {
    fn arguments(lang: Lang) -> Vec<Arg>;

    fn read(matches: &ArgMatches) -> Self;

    /// The id under which a write can be repeated safely.
    fn command_id(&self) -> Option<&str> {
        None
    }
}

impl Common for Meta {
    /// Every write takes `--corrects`. It is the server that knows which of them can correct.
    fn arguments(lang: Lang) -> Vec<Arg> {
        let heading = lang.pick("Every write", "写入命令通用");
        let arguments = [
            REASON.option(lang),
            ON.option(lang),
            COMMAND_ID.option(lang),
            CORRECTS.option(lang),
        ];
        arguments
            .map(|argument| argument.help_heading(heading))
            .into()
    }

    /// An id is made up if none is given, so that a write whose answer is lost can be repeated.
    fn read(matches: &ArgMatches) -> Self {
        Self {
            command_id: COMMAND_ID
                .get(matches)
                .unwrap_or_else(shiqu_registrar::new_command_id),
            reason: REASON.get(matches).unwrap_or_default(),
            on: ON.get(matches).unwrap_or_default(),
            corrects: CORRECTS.get(matches).unwrap_or_default(),
        }
    }

    fn command_id(&self) -> Option<&str> {
        Some(&self.command_id)
    }
}

impl Common for Scope {
    fn arguments(lang: Lang) -> Vec<Arg> {
        vec![AS_OF.option(lang)]
    }

    fn read(matches: &ArgMatches) -> Self {
        Self {
            as_of: AS_OF.get(matches).unwrap_or_default(),
            ..Self::default()
        }
    }
}

impl Common for () {
    fn arguments(_: Lang) -> Vec<Arg> {
        Vec::new()
    }

    fn read(_: &ArgMatches) -> Self {}
}
