//! One command of the command line: its name, its arguments, and what runs it.

use clap::{Arg, ArgAction, Command};
use shiqu_domain::form::Parameter;
use shiqu_domain::{Label, Lang};
use shiqu_proto::Rpc;

use crate::failure::Outcome;
use crate::invocation::Invocation;
use crate::parameters;
use crate::request::{Common, LIMIT, Sendable};

/// One line of [`ENTRIES`](crate::entries::ENTRIES).
pub struct Entry {
    /// What is typed after `shiqu`: a name, or a group and a name.
    pub path: &'static str,
    pub run: fn(&Invocation<'_>) -> Outcome,
    /// The path of the RPC that takes its form, if it has one.
    #[cfg(test)]
    pub rpc: Option<&'static str>,
    title: Label,
    parameters: &'static [Parameter],
    /// Those of the parameters that are given without a flag, in order.
    operands: &'static [Parameter],
    operand_style: OperandStyle,
    own_arguments: fn(Lang) -> Vec<Arg>,
    common_arguments: fn(Lang) -> Vec<Arg>,
    is_paged: bool,
}

enum OperandStyle {
    /// As the form declares it.
    Plain,
    /// The path of a file.
    File,
    /// Any number of words, which need no quotes round them.
    Words,
}

impl Entry {
    /// A command that sends the form `F`, which gives its title and its flags.
    pub const fn sending<F: Sendable>(
        path: &'static str,
        operands: &'static [Parameter],
        run: fn(&Invocation<'_>) -> Outcome,
    ) -> Self {
        Self {
            #[cfg(test)]
            rpc: Some(F::Message::PATH),
            parameters: F::FORM.parameters,
            operands,
            common_arguments: F::Common::arguments,
            is_paged: F::Message::IS_PAGED,
            ..Self::without_form(path, F::FORM.title, run)
        }
    }

    /// A command that is not one RPC.
    pub const fn without_form(
        path: &'static str,
        title: Label,
        run: fn(&Invocation<'_>) -> Outcome,
    ) -> Self {
        Self {
            path,
            run,
            #[cfg(test)]
            rpc: None,
            title,
            parameters: &[],
            operands: &[],
            operand_style: OperandStyle::Plain,
            own_arguments: |_| Vec::new(),
            common_arguments: |_| Vec::new(),
            is_paged: false,
        }
    }

    /// Replaces the form's title, where two commands send one form.
    pub const fn titled(mut self, en: &'static str, zh: &'static str) -> Self {
        self.title = Label(en, zh);
        self
    }

    /// Adds arguments that are no parameters of the form.
    pub const fn with(mut self, arguments: fn(Lang) -> Vec<Arg>) -> Self {
        self.own_arguments = arguments;
        self
    }

    /// Its operand names a file.
    pub const fn taking_a_file(mut self) -> Self {
        self.operand_style = OperandStyle::File;
        self
    }

    /// Its operand is all the words that follow.
    pub const fn taking_words(mut self) -> Self {
        self.operand_style = OperandStyle::Words;
        self
    }

    /// The first word of its path: its group, or else its name.
    pub fn first_word(&self) -> &'static str {
        self.path.split(' ').next().unwrap_or(self.path)
    }

    /// Its parser, named by the last word of its path.
    pub fn command(&self, lang: Lang) -> Command {
        let name = self.path.rsplit(' ').next().unwrap_or(self.path);
        let mut command = Command::new(name).about(self.title.get(lang));
        for parameter in self.operands {
            let operand = parameters::operand(parameter, lang);
            command = command.arg(match self.operand_style {
                OperandStyle::Plain => operand,
                OperandStyle::File => operand.value_name("FILE"),
                OperandStyle::Words => operand.action(ArgAction::Append),
            });
        }
        for parameter in self.parameters {
            if !self.is_operand(parameter) {
                command = command.arg(parameters::option(parameter, lang));
            }
        }
        command = command
            .args((self.own_arguments)(lang))
            .args((self.common_arguments)(lang));
        if self.is_paged {
            command = command.arg(LIMIT.option(lang));
        }
        command
    }

    fn is_operand(&self, parameter: &Parameter) -> bool {
        self.operands
            .iter()
            .any(|operand| operand.name == parameter.name)
    }
}
