//! The commands that write, check and restore a backup.

use std::path::PathBuf;

use clap::Arg;
use shiqu_domain::{Lang, t};
use shiqu_registrar::backup::{self, Backup, Contents};

use super::download::{Content, Destination, print_written};
use crate::client::Client;
use crate::failure::{Failure, Outcome};
use crate::files::Access;
use crate::flag::flags;
use crate::invocation::Invocation;
use crate::output::Output;
use crate::request::Request;
use crate::serve::{Settings, site_arguments};

flags! {
    OUTPUT: PathBuf = "output" "FILE"
        => "The file to write; it holds the signing key", "要写入的文件；其中含有签名密钥";
    BACKUP: PathBuf = "file" "FILE" => "The backup", "备份文件";
}

pub fn write_arguments(lang: Lang) -> Vec<Arg> {
    vec![OUTPUT.operand(lang).required(true)]
}

/// `admin backup`: the file is its owner's alone, and takes its name only once it has verified.
/// One that lacks attachments is written all the same, and the command then fails.
pub fn write(invocation: &Invocation<'_>, request: Request<Backup>) -> Outcome {
    let output = &invocation.output;
    let path = OUTPUT.get(invocation.matches);
    let destination = Destination::new(path, Content::Binary, Access::OwnerOnly)?;
    let client = Client::connect(invocation)?;
    let info = destination.receive(client.open(request)?)?;
    let Destination::File { pending, path } = destination else {
        return fail_if_lacking(info.warnings.len(), output);
    };
    let contents: Contents = backup::verify(pending.temporary_path())?;
    pending.finish()?;
    if !output.is_json {
        output.details(&contents)?;
    }
    print_written(&contents, &path, info.size, output)?;
    fail_if_lacking(contents.lacking.len(), output)
}

fn fail_if_lacking(count: usize, output: &Output) -> Outcome {
    if count == 0 {
        return Ok(());
    }
    say_lacking(count, output);
    Err(Failure::AlreadyReported)
}

fn say_lacking(count: usize, output: &Output) {
    let remark = t!(
        "BACKUP_INCOMPLETE: the backup lacks {count} attachment(s) that the server had lost. All \
         else is in it, and it can be restored. Attach the same files again, and back up anew.",
        "BACKUP_INCOMPLETE：此备份缺少 {count} 个在服务器上已丢失的附件；其余内容完整，可用于恢复。\
         请重新添加相同的文件，然后再次备份。"
    );
    output.remark(remark.get(output.lang));
}

pub fn check_arguments(lang: Lang) -> Vec<Arg> {
    vec![BACKUP.operand(lang).required(true)]
}

/// `admin check-backup`: says what a backup holds, and fails unless it verifies and lacks nothing.
pub fn check(invocation: &Invocation<'_>) -> Outcome {
    let file = BACKUP.get(invocation.matches).unwrap_or_default();
    let contents = backup::verify(&file)?;
    invocation.output.row(&contents)?;
    fail_if_lacking(contents.lacking.len(), &invocation.output)
}

pub fn restore_arguments(lang: Lang) -> Vec<Arg> {
    let mut arguments = check_arguments(lang);
    arguments.extend(site_arguments(lang));
    arguments
}

/// `admin restore`: fills an empty data folder and its stream, and says what the backup held.
pub fn restore(invocation: &Invocation<'_>) -> Outcome {
    let file = BACKUP.get(invocation.matches).unwrap_or_default();
    let config = Settings::read(invocation.matches)?.node()?;
    // A restore blocks, and needs a runtime that goes on talking to NATS meanwhile.
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let restoring = shiqu_registrar::blocking(move || backup::restore(&file, &config));
    let restored = runtime.block_on(restoring);
    runtime.shutdown_background();
    let contents = restored?;
    if !contents.lacking.is_empty() {
        say_lacking(contents.lacking.len(), &invocation.output);
    }
    invocation.output.row(&contents)
}
