//! The commands that write, check and restore a backup.

use std::fs::File;
use std::io::{self, BufRead, Cursor, Read};
use std::path::PathBuf;

use clap::Arg;
use shiqu_domain::{Lang, t};
use shiqu_proto::v1;
use shiqu_registrar::backup::{self, Backup, ConfirmBackup, Recipients};

use super::download::{Content, Destination, print_written};
use crate::client::{Client, Replies};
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
    IDENTITY: PathBuf = "identity" "FILE"
        => "The file with the private key of an encrypted backup", "存有加密备份之私钥的文件";
    NEW_IDENTITY: PathBuf = "file" "FILE"
        => "The file for the private key; keep it away from the server and from the backups",
           "存放私钥的文件；请勿与服务器或备份放在一处";
}

pub fn write_arguments(lang: Lang) -> Vec<Arg> {
    vec![OUTPUT.operand(lang).required(true)]
}

/// `admin backup`: the file is its owner's alone, and takes its name only once it has verified.
/// One that lacks attachments is written all the same, and the command then fails.
pub fn write(invocation: &Invocation<'_>, mut request: Request<Backup>) -> Outcome {
    let output = &invocation.output;
    let path = OUTPUT.get(invocation.matches);
    // It is encrypted here, since only a plain backup can be verified without the private key.
    let recipients = Recipients::parse(&std::mem::take(&mut request.form.recipient))?;
    let destination = Destination::new(path, Content::Binary, Access::OwnerOnly)?;
    let client = Client::connect(invocation)?;
    let mut plain = Arriving::new(client.open(request)?);
    let copied = match &destination {
        Destination::StandardOutput => recipients.copy_verified(&mut plain, io::stdout()),
        Destination::Device(path) => recipients.copy_verified(&mut plain, File::create(path)?),
        Destination::File { pending, .. } => recipients.copy_verified(&mut plain, pending.file()),
    };
    if let Some(failure) = plain.failure {
        return Err(failure);
    }
    let contents = copied?;
    if let Destination::File { pending, path } = destination {
        let size = pending.file().metadata()?.len();
        pending.finish()?;
        if !output.is_json {
            output.details(&contents)?;
        }
        print_written(&contents, &path, size, output)?;
    }
    fail_if_lacking(contents.lacking.len(), output)?;
    let form = ConfirmBackup {
        position: contents.position,
        root: contents.root,
    };
    // The backup is good whether or not the server hears of it, and the first release cannot.
    client.call(Request { form, common: () }).ok();
    Ok(())
}

/// A file's parts, read as they come.
struct Arriving<'a> {
    parts: Replies<'a, v1::FilePart>,
    part: Cursor<Vec<u8>>,
    has_ended: bool,
    /// Why the reading failed, if the call did.
    failure: Option<Failure>,
}

impl<'a> Arriving<'a> {
    fn new(parts: Replies<'a, v1::FilePart>) -> Self {
        Self {
            parts,
            part: Cursor::default(),
            has_ended: false,
            failure: None,
        }
    }
}

impl Read for Arriving<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.has_ended && self.part.fill_buf()?.is_empty() {
            match self.parts.next() {
                Ok(Some(part)) => self.part = Cursor::new(part.data),
                Ok(None) => self.has_ended = true,
                Err(failure) => {
                    self.failure = Some(failure);
                    return Err(io::ErrorKind::ConnectionAborted.into());
                }
            }
        }
        self.part.read(buffer)
    }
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
    vec![BACKUP.operand(lang).required(true), IDENTITY.option(lang)]
}

/// `admin check-backup`: says what a backup holds, and fails unless it verifies and lacks nothing.
pub fn check(invocation: &Invocation<'_>) -> Outcome {
    let file = BACKUP.get(invocation.matches).unwrap_or_default();
    let contents = backup::verify_with(&file, IDENTITY.get(invocation.matches).as_deref())?;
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
    let identity = IDENTITY.get(invocation.matches);
    let restoring = shiqu_registrar::blocking(move || {
        backup::restore_with(&file, identity.as_deref(), &config)
    });
    let restored = runtime.block_on(restoring);
    runtime.shutdown_background();
    let contents = restored?;
    if !contents.lacking.is_empty() {
        say_lacking(contents.lacking.len(), &invocation.output);
    }
    invocation.output.row(&contents)
}

pub fn key_arguments(lang: Lang) -> Vec<Arg> {
    vec![NEW_IDENTITY.operand(lang).required(true)]
}

/// `admin backup-key`: writes a private key to a new file, and prints its public key.
pub fn key(invocation: &Invocation<'_>) -> Outcome {
    let output = &invocation.output;
    let file = NEW_IDENTITY.get(invocation.matches).unwrap_or_default();
    let recipient = backup::generate_identity(&file)?;
    if output.is_json {
        output.json(serde_json::json!({ "recipient": recipient }))
    } else {
        output.line(recipient)
    }
}
