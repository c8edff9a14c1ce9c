//! Attachments in and out, and the other downloads. No upload is ever served as a page.

use std::io::{Seek, Write};

use axum::body::Body;
use axum::extract::Request;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use futures::StreamExt;
use serde::de::DeserializeOwned;
use serde_json::Value;
use shiqu_domain::access::Operation;
use shiqu_domain::attachment::AttachFile;
use shiqu_domain::command::Meta;
use shiqu_domain::form::Request as Described;
use shiqu_domain::{Error, Result, refuse};
use shiqu_projections::queries::Scope;
use shiqu_projections::queries::record::AttachmentRow;
use shiqu_projections::view::View;
use shiqu_registrar::audit::bundle;
use shiqu_registrar::export::{Download, FileInfo};
use shiqu_registrar::{Receipt, blocking};

use super::command::done;
use crate::blocks::{self, Block, Cell, Link, Page, Table, rows, text};
use crate::forms::{self, Form, Input};
use crate::visit::{Pairs, Visit, url};

const BYTES: &str = "application/octet-stream";

fn address(owner: (&str, &str), file: &Value) -> String {
    url("/file", &[owner, ("name", text(file, "sha256"))])
}

/// `owner` is `number` or `loan`, and its value.
pub fn images(owner: (&str, &str), holder: &Value, wanted: fn(&str) -> bool) -> Option<Block> {
    let shown = rows(&holder["attachments"])
        .iter()
        .filter(|file| text(file, "mediaType").starts_with("image/") && wanted(text(file, "kind")));
    let caption = |file| {
        Some(text(file, "caption"))
            .filter(|caption| !caption.is_empty())
            .unwrap_or(text(file, "name"))
    };
    Some(
        shown
            .map(|file| Link::new(caption(file), address(owner, file)))
            .collect::<Vec<_>>(),
    )
    .filter(|images| !images.is_empty())
    .map(blocks::gallery)
}

pub fn attachments(visit: &Visit, owner: (&str, &str), holder: &Value) -> Table {
    let links = rows(&holder["attachments"])
        .iter()
        .map(|file| Cell::new(visit.say("Open", "打开")).to(address(owner, file)));
    visit
        .table(&AttachmentRow::COLUMNS[..4], &holder["attachments"], "")
        .and("", links)
}

fn request<R: Described + DeserializeOwned>(values: &Pairs) -> Result<R> {
    serde_json::from_value(forms::parameters(&R::FORM, values))
        .map_err(|cause| shiqu_domain::error!(InvalidInput, "{cause}", "输入有误：{cause}"))
}

fn form_page(visit: &Visit, values: &Pairs, refusal: Option<Error>) -> Result<Page> {
    visit.need(Operation::Annotate)?;
    let described = AttachFile::FORM.parameters[3..]
        .iter()
        .map(|parameter| Input::of(parameter, values, visit.lang));
    let inputs = [Input::new("file", "files", visit.say("Files", "文件"), values).required()]
        .into_iter()
        .chain(described)
        .collect();
    let page = Page {
        kicker: [values.get("number"), values.get("loan")].concat(),
        ..Page::new(AttachFile::FORM.title.get(visit.lang))
    };
    let form = Form::post(visit, visit.here(&[]), inputs)
        .hide("number", values.get("number"))
        .hide("loan", values.get("loan"));
    Ok(refusal
        .iter()
        .fold(page, |page, error| page.refused(error, visit.lang))
        .with(form.button("", visit.say("Upload", "上传"))))
}

pub fn form(visit: &Visit) -> Result<Page> {
    form_page(visit, &visit.query, None)
}

pub async fn attach(visit: Visit, body: Request) -> Response {
    let attach = async {
        let (posted, mut receipt) = (
            visit.posted(Operation::Annotate, body).await?,
            Receipt {
                unchanged: true,
                ..Receipt::default()
            },
        );
        for upload in &posted.files {
            let request = AttachFile {
                name: upload.name.clone(),
                ..request(&posted.values)?
            };
            match visit
                .registrar()
                .attach(
                    &visit.caller,
                    request,
                    Meta::default(),
                    upload.file.reopen()?,
                )
                .await
            {
                Ok(done) => receipt = done,
                Err(error) => {
                    return Ok(visit
                        .show(move |visit| form_page(visit, &posted.values, Some(error)))
                        .await);
                }
            }
        }
        let (number, loan) = (posted.values.get("number"), posted.values.get("loan"));
        Ok(done(
            &visit,
            receipt,
            if loan.is_empty() { "/object" } else { "/loan" },
            &[("number", number), ("id", loan)],
        )
        .await)
    };
    visit.answer(attach).await
}

/// Only what was recognised as an image by its bytes is shown; anything else can only be saved.
pub fn send(visit: &Visit, download: Download, media_type: &str) -> Response {
    let name: String = form_urlencoded::byte_serialize(download.info.name.as_bytes())
        .collect::<String>()
        .replace('+', "%20")
        .replace('*', "%2A");
    let headers = [
        (header::CONTENT_TYPE, media_type.to_owned()),
        (header::CONTENT_LENGTH, download.info.size.to_string()),
        (
            header::CONTENT_DISPOSITION,
            format!(
                "{}; filename*=UTF-8''{name}",
                if media_type == BYTES {
                    "attachment"
                } else {
                    "inline"
                }
            ),
        ),
        (
            header::CONTENT_SECURITY_POLICY,
            "default-src 'none'; sandbox".to_owned(),
        ),
    ];
    let (visit, parts) = (
        visit.clone(),
        tokio_util::io::ReaderStream::with_capacity(
            tokio::fs::File::from_std(download.file),
            256 << 10,
        ),
    );
    (
        headers,
        Body::from_stream(parts.map(move |part| {
            visit
                .need(download.operation)
                .map_err(std::io::Error::other)
                .and(part)
        })),
    )
        .into_response()
}

pub async fn file(visit: Visit) -> Response {
    let fetch = async {
        let (attachment, download) = visit
            .registrar()
            .attachment(&visit.caller, &request(&visit.query)?)
            .await?;
        Ok(send(&visit, download, &attachment.media_type))
    };
    visit.answer(fetch).await
}

/// A download of what `write` puts into a file.
pub fn written(
    visit: &Visit,
    name: &str,
    operation: Operation,
    write: impl FnOnce(&std::fs::File) -> Result<()>,
) -> Result<Download> {
    visit.need(operation)?;
    let mut file = visit.registrar().temporary_file()?.into_file();
    write(&file)?;
    file.rewind()?;
    Ok(Download {
        info: FileInfo {
            name: name.into(),
            size: file.metadata()?.len(),
            lost: Vec::new(),
        },
        file,
        operation,
    })
}

fn zip_bundle(visit: &Visit, file: &std::fs::File) -> Result<()> {
    let ((signed, leaves), mut zip) = (
        visit.registrar().export_log(&visit.caller)?,
        zip::ZipWriter::new(std::io::BufWriter::new(file)),
    );
    let options = zip::write::SimpleFileOptions::default()
        .compression_level(Some(1))
        .large_file(true);
    for (name, text) in [
        (bundle::CHECKPOINT, signed.checkpoint),
        (bundle::KEY, signed.verifier_key + "\n"),
        (bundle::EVENTS, String::new()),
    ] {
        zip.start_file(name, options).map_err(Error::storage)?;
        zip.write_all(text.as_bytes())?;
    }
    for leaf in leaves {
        zip.write_all((bundle::line(&leaf?)? + "\n").as_bytes())?;
    }
    Ok(zip.finish().map_err(Error::storage)?.flush()?)
}

fn make(visit: &Visit) -> Result<Download> {
    let (registrar, caller, query) = (visit.registrar(), &visit.caller, &visit.query);
    let scope = Scope {
        as_of: query.get("as_of").into(),
        ..Scope::default()
    };
    let text = |name: &str, text: String| {
        written(visit, name, Operation::Audit, |mut file| {
            Ok(file.write_all(text.as_bytes())?)
        })
    };
    match visit.path.trim_start_matches("/download/") {
        "export" => registrar.export(caller, &request(query)?, &scope),
        "template" => registrar.export_template(caller, &request(query)?, &scope),
        "calendar" => registrar.export_calendar(caller, &request(query)?, &scope),
        "report" => registrar.export_report(caller, &request(query)?, &scope),
        "receipt" => registrar.prove(caller, &request(query)?, &scope),
        "checkpoint" => text(
            &format!("{}.checkpoint", registrar.today()),
            registrar.checkpoint(caller)?.checkpoint,
        ),
        "key" => text(
            bundle::KEY,
            registrar.checkpoint(caller)?.verifier_key + "\n",
        ),
        "bundle" => written(
            visit,
            &format!("bundle-{}.zip", registrar.today()),
            Operation::Audit,
            |file| zip_bundle(visit, file),
        ),
        _ => refuse!(NotFound, "there is no such page", "没有这个页面"),
    }
}

pub async fn download(visit: Visit) -> Response {
    let maker = visit.clone();
    visit
        .answer(async { Ok(send(&visit, blocking(move || make(&maker)).await?, BYTES)) })
        .await
}
