//! Files to and from the server.

use std::io::{IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use prost::Message;
use serde_json::json;
use shiqu_domain::{Code, t};
use shiqu_proto::v1;
use shiqu_registrar::audit::receipt;
use shiqu_registrar::backup;

use crate::arguments::{self, given};
use crate::catalogue::Entry;
use crate::client::{Answers, Client};
use crate::failure::{Failure, Outcome, USAGE};
use crate::output::Output;

const PART_BYTES: u64 = 256 << 10;

/// A file that takes its name only once it is whole.
pub struct Pending {
    pub file: tempfile::NamedTempFile,
    path: PathBuf,
}

impl Pending {
    /// A `secret` one is readable by its owner only.
    pub fn new(path: &Path, secret: bool) -> Outcome<Self> {
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(".".as_ref());
        let mode = std::os::unix::fs::PermissionsExt::from_mode(if secret { 0o600 } else { 0o666 });
        let file = tempfile::Builder::new()
            .permissions(mode)
            .tempfile_in(folder)
            .map_err(|cause| Failure::file(path, cause.kind()))?;
        Ok(Self {
            file,
            path: path.into(),
        })
    }

    pub fn finish(self) -> Outcome {
        self.file.as_file().sync_all()?;
        self.file
            .persist(&self.path)
            .map(drop)
            .map_err(|cause| Failure::file(&self.path, cause.error))
    }
}

/// The file in parts, of which there is at least one. It is read as the parts are sent. A file that
/// fails halfway ends the process, so that the server never takes half of it for the whole.
pub fn parts(path: &Path) -> Outcome<impl Iterator<Item = Vec<u8>> + Send + use<>> {
    let is_folder = std::fs::metadata(path)
        .map_err(|cause| Failure::file(path, cause))?
        .is_dir();
    let open = |path: &Path| std::fs::File::open(path).map_err(|cause| Failure::file(path, cause));
    (!is_folder)
        .then(|| open(path))
        .ok_or_else(|| Failure::file(path, std::io::ErrorKind::IsADirectory))??;
    let (path, mut file) = (path.to_owned(), None);
    Ok(std::iter::from_fn(move || {
        let (is_first, mut data) = (file.is_none(), Vec::new());
        let read = file
            .get_or_insert_with(|| std::fs::File::open(&path))
            .as_mut()
            .map_err(|cause| cause.kind().into())
            .and_then(|file| file.take(PART_BYTES).read_to_end(&mut data));
        if let Err(cause) = read {
            eprintln!("{}: {cause}", path.display());
            std::process::exit(crate::failure::REFUSED.into());
        }
        (is_first || !data.is_empty()).then_some(data)
    }))
}

pub async fn attach(entry: &Entry, matches: &ArgMatches, output: &Output) -> Outcome {
    let request = arguments::request(entry, matches);
    let parts = parts(request["name"].as_str().unwrap_or_default().as_ref())?;
    let messages = parts.map(|data| v1::AttachFileRequest {
        data,
        ..Default::default()
    });
    let more = futures::stream::iter(
        messages
            .chain([v1::AttachFileRequest {
                end: true,
                ..Default::default()
            }])
            .map(|message| message.encode_to_vec()),
    );
    let receipt = Client::connect(matches, output.lang)
        .await?
        .stream(entry.rpc, &request, more)
        .await?
        .only()
        .await?;
    crate::remote::receipt(&receipt, output)
}

pub async fn receive(mut answers: Answers<'_>, out: &mut dyn Write) -> Outcome<v1::FileInfo> {
    let mut info = None;
    while let Some(part) = answers.typed::<v1::FilePart>().await? {
        out.write_all(&part.data)?;
        info = info.or(part.info);
    }
    out.flush()?;
    Ok(info.unwrap_or_default())
}

pub fn read_text(matches: &ArgMatches, name: &str) -> Outcome<Option<String>> {
    given::<PathBuf>(matches, name)
        .map(|file| std::fs::read_to_string(&file).map_err(|cause| Failure::file(&file, cause)))
        .transpose()
}

pub async fn download(entry: &Entry, matches: &ArgMatches, output: &Output) -> Outcome {
    let (mut request, path) = (
        arguments::request(entry, matches),
        given::<PathBuf>(matches, "output").filter(|path| path != Path::new("-")),
    );
    if let Some(checkpoint) = read_text(matches, "since")? {
        let size = receipt::size_of(&checkpoint);
        if size == 0 {
            let message = output.lang.pick(
                "--since: the file is not a checkpoint",
                "--since：该文件不是检查点",
            );
            return Err(Failure::new(USAGE, Code::InvalidInput.as_str(), message));
        }
        request["since_size"] = json!(size);
    }
    let is_binary = ["ExportTemplate", "ExportReport", "GetAttachment", "Backup"]
        .contains(&entry.rpc)
        || request["format"] == "xlsx"
        || request["format"] == "ledger";
    if path.is_none() && is_binary && std::io::stdout().is_terminal() {
        return Err(Failure::new(
            USAGE,
            Code::InvalidInput.as_str(),
            output.lang.pick(
                "this is not text; name a file with -o",
                "输出的不是文本；请用 -o 指定文件",
            ),
        ));
    }
    // A device or a pipe is written as it is, and never replaced.
    let device = path.as_ref().filter(|path| {
        path.metadata()
            .is_ok_and(|found| !found.is_file() && !found.is_dir())
    });
    let mut pending = path
        .as_ref()
        .filter(|_| device.is_none())
        .map(|path| Pending::new(path, entry.rpc == "Backup"))
        .transpose()?;
    let mut client = Client::connect(matches, output.lang).await?;
    let answers = client.open(entry.rpc, &request).await?;
    let info = match (&mut pending, device) {
        (Some(pending), _) => receive(answers, &mut pending.file).await?,
        (_, Some(device)) => receive(answers, &mut std::fs::File::create(device)?).await?,
        _ => receive(answers, &mut std::io::stdout()).await?,
    };
    if !info.lost.is_empty() {
        let terms = info.lost.join(", ");
        output.remark(
            t!(
                "The format has no place for: {terms}",
                "该格式无法容纳以下字段：{terms}"
            )
            .get(output.lang),
        );
    }
    let (Some(pending), Some(path)) = (pending, path) else {
        return Ok(());
    };
    let mut summary = if entry.rpc == "Backup" {
        serde_json::to_value(backup::verify(pending.file.path())?)?
    } else {
        json!({ "lost": info.lost })
    };
    pending.finish()?;
    let (file, size) = (path.display().to_string(), info.size);
    (summary["file"], summary["size"]) = (json!(file), json!(size));
    output.one::<backup::Contents>(&summary)?;
    if output.json {
        Ok(())
    } else {
        output.say(&t!(
            "Wrote {file} ({size} bytes).",
            "已写入 {file}（{size} 字节）。"
        ))
    }
}
