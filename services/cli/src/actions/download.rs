//! The commands that fetch a file from the server.

use std::fs::File;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::Arg;
use serde::Serialize;
use shiqu_domain::{Lang, t};
use shiqu_projections::queries::loans::Note;
use shiqu_proto::{Rpc, v1};
use shiqu_registrar::audit::receipt::{self, Prove};
use shiqu_registrar::export::{Export, Format};

use crate::client::{Client, Replies};
use crate::failure::{Failure, Outcome};
use crate::files::{Access, PendingFile, read_text};
use crate::flag::flags;
use crate::invocation::Invocation;
use crate::output::Output;
use crate::request::{Request, Sendable};

flags! {
    OUTPUT: PathBuf = "output" "FILE"
        => "Write to this file (default: standard output)", "写入此文件（默认输出到终端）";
    pub SINCE: PathBuf = "since" "CHECKPOINT_FILE"
        => "An earlier checkpoint that you kept", "您先前保存的检查点";
}

/// The flags of most downloads.
pub fn arguments(lang: Lang) -> Vec<Arg> {
    vec![OUTPUT.option(lang).short('o')]
}

pub fn prove_arguments(lang: Lang) -> Vec<Arg> {
    let mut arguments = arguments(lang);
    arguments.push(SINCE.option(lang));
    arguments
}

/// A form that is answered with a file.
pub trait FileForm: Sendable<Message: Rpc<Reply = v1::FilePart>> {}

impl<F: Sendable<Message: Rpc<Reply = v1::FilePart>>> FileForm for F {}

/// Fetches any file that a terminal can show.
pub fn text<F: FileForm>(invocation: &Invocation<'_>, request: Request<F>) -> Outcome {
    download(invocation, request, Content::Text)
}

/// Fetches any file that is not for a terminal.
pub fn binary<F: FileForm>(invocation: &Invocation<'_>, request: Request<F>) -> Outcome {
    download(invocation, request, Content::Binary)
}

/// `export`.
pub fn export(invocation: &Invocation<'_>, request: Request<Export>) -> Outcome {
    if let Ok(Format::Xlsx | Format::Ledger | Format::Census) =
        Format::parse(&request.form.format, "format")
    {
        binary(invocation, request)
    } else {
        text(invocation, request)
    }
}

/// `audit prove`: of the checkpoint in `--since`, the server needs only the size.
pub fn prove(invocation: &Invocation<'_>, mut request: Request<Prove>) -> Outcome {
    if let Some(file) = SINCE.get(invocation.matches) {
        request.form.since_size = receipt::size_of(&read_text(&file)?);
        if request.form.since_size == 0 {
            return Err(Failure::Usage(t!(
                "--since: the file is not a checkpoint",
                "--since：该文件不是检查点"
            )));
        }
    }
    text(invocation, request)
}

fn download<F: FileForm>(
    invocation: &Invocation<'_>,
    request: Request<F>,
    content: Content,
) -> Outcome {
    let path = OUTPUT.get(invocation.matches);
    let destination = Destination::new(path, content, Access::Usual)?;
    let client = Client::connect(invocation)?;
    let info = destination.receive(client.open(request)?)?;
    finish_download(destination, info, &invocation.output)
}

fn finish_download(destination: Destination, info: v1::FileInfo, output: &Output) -> Outcome {
    #[derive(Serialize)]
    struct Losses {
        lost: Vec<String>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        warnings: Vec<v1::Note>,
    }

    if !info.lost.is_empty() {
        let terms = info.lost.join(", ");
        let remark = t!(
            "The format has no place for: {terms}",
            "该格式无法容纳以下字段：{terms}"
        );
        output.remark(remark.get(output.lang));
    }
    let warnings: Vec<Note> = output.read(info.warnings.clone());
    output.warnings(&warnings);
    let Destination::File { pending, path } = destination else {
        return Ok(());
    };
    pending.finish()?;
    let losses = Losses {
        lost: info.lost,
        warnings: info.warnings,
    };
    print_written(losses, &path, info.size, output)
}

/// Says that a file was written. In JSON, the keys of `about` come first.
pub fn print_written(about: impl Serialize, path: &Path, size: u64, output: &Output) -> Outcome {
    #[derive(Serialize)]
    struct Written<T> {
        #[serde(flatten)]
        about: T,
        file: String,
        size: u64,
    }

    let file = path.display().to_string();
    if output.is_json {
        return output.json(Written { about, file, size });
    }
    output.say(&t!(
        "Wrote {file} ({size} bytes).",
        "已写入 {file}（{size} 字节）。"
    ))
}

#[derive(PartialEq)]
pub enum Content {
    Text,
    Binary,
}

/// Where a download goes.
pub enum Destination {
    StandardOutput,
    /// A device or a pipe is written as it is, and never replaced.
    Device(PathBuf),
    File {
        pending: PendingFile,
        path: PathBuf,
    },
}

impl Destination {
    /// No path, or `-`, is standard output. Fails rather than send a binary file to a terminal.
    pub fn new(path: Option<PathBuf>, content: Content, access: Access) -> Outcome<Self> {
        let Some(path) = path.filter(|path| path != Path::new("-")) else {
            if content == Content::Binary && std::io::stdout().is_terminal() {
                return Err(Failure::Usage(t!(
                    "this is not text; name a file with -o",
                    "输出的不是文本；请用 -o 指定文件"
                )));
            }
            return Ok(Self::StandardOutput);
        };
        if path.exists() && !path.is_file() && !path.is_dir() {
            return Ok(Self::Device(path));
        }
        let pending = PendingFile::new(&path, access)?;
        Ok(Self::File { pending, path })
    }

    fn receive(&self, parts: Replies<'_, v1::FilePart>) -> Outcome<v1::FileInfo> {
        match self {
            Self::StandardOutput => receive(parts, &mut std::io::stdout()),
            Self::Device(path) => receive(parts, &mut File::create(path)?),
            Self::File { pending, .. } => receive(parts, &mut pending.file()),
        }
    }
}

/// Writes a file's parts to `out`, and gives what the server said of it.
pub fn receive(mut parts: Replies<'_, v1::FilePart>, out: &mut dyn Write) -> Outcome<v1::FileInfo> {
    let mut info = None;
    while let Some(part) = parts.next()? {
        out.write_all(&part.data)?;
        info = info.or(part.info);
    }
    out.flush()?;
    Ok(info.unwrap_or_default())
}
