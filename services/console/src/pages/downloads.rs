//! Files that the console sends. No upload is ever served as a page.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};

use axum::body::Body;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use futures::StreamExt;
use shiqu_domain::access::Operation;
use shiqu_domain::{Error, Result};
use shiqu_registrar::audit::bundle;
use shiqu_registrar::export::{Download, FileInfo};
use tokio_util::io::ReaderStream;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::address;
use crate::visit::Visit;

/// The media type of a file that a browser can only save.
const PLAIN_BYTES: &str = "application/octet-stream";
const CHUNK_BYTES: usize = 256 << 10;
const FASTEST_COMPRESSION: i64 = 1;

/// Sends an attached file. Only one that the registrar knew by its bytes as a picture is shown.
pub async fn attachment(visit: Visit, parameters: address::Attachment) -> Result<Response> {
    let fetched = visit
        .registrar()
        .attachment(&visit.caller, &parameters.wanted.request);
    let (attachment, download) = fetched.await?;
    Ok(send(&visit, download, &attachment.media_type))
}

/// Sends records in an exchange format.
pub fn export(visit: &Visit, parameters: address::DownloadExport) -> Result<Response> {
    let registrar = visit.registrar();
    let download = registrar.export(&visit.caller, &parameters.wanted.request, &visit.scope())?;
    Ok(send(visit, download, PLAIN_BYTES))
}

/// Sends a profile's blank sheet.
pub fn template(visit: &Visit, parameters: address::DownloadTemplate) -> Result<Response> {
    let registrar = visit.registrar();
    let download =
        registrar.export_template(&visit.caller, &parameters.wanted.request, &visit.scope())?;
    Ok(send(visit, download, PLAIN_BYTES))
}

/// Sends the loans as iCalendar.
pub fn calendar(visit: &Visit, parameters: address::DownloadCalendar) -> Result<Response> {
    let registrar = visit.registrar();
    let download =
        registrar.export_calendar(&visit.caller, &parameters.wanted.request, &visit.scope())?;
    Ok(send(visit, download, PLAIN_BYTES))
}

/// Sends the auditor's report on a period.
pub fn report(visit: &Visit, parameters: address::DownloadReport) -> Result<Response> {
    let registrar = visit.registrar();
    let download =
        registrar.export_report(&visit.caller, &parameters.wanted.request, &visit.scope())?;
    Ok(send(visit, download, PLAIN_BYTES))
}

/// Sends the receipt for an event or for an object's history.
pub fn receipt(visit: &Visit, parameters: address::DownloadReceipt) -> Result<Response> {
    let registrar = visit.registrar();
    let download = registrar.prove(&visit.caller, &parameters.wanted.request, &visit.scope())?;
    Ok(send(visit, download, PLAIN_BYTES))
}

/// Sends the signed checkpoint, in a file named after today.
pub fn checkpoint(visit: &Visit, _: address::DownloadCheckpoint) -> Result<Response> {
    let signed = visit.registrar().checkpoint(&visit.caller)?;
    let name = format!("{}.checkpoint", visit.registrar().today());
    send_written(visit, &name, Operation::Audit, |file| {
        Ok(file.write_all(signed.checkpoint.as_bytes())?)
    })
}

/// Sends the key that checks the checkpoints' signatures.
pub fn key(visit: &Visit, _: address::DownloadKey) -> Result<Response> {
    let signed = visit.registrar().checkpoint(&visit.caller)?;
    send_written(visit, bundle::KEY, Operation::Audit, |file| {
        Ok(writeln!(file, "{}", signed.verifier_key)?)
    })
}

/// Sends the whole log as a zip file, which unpacks to the folder that `audit verify` reads.
pub fn bundle(visit: &Visit, _: address::DownloadBundle) -> Result<Response> {
    let name = format!("bundle-{}.zip", visit.registrar().today());
    send_written(visit, &name, Operation::Audit, |file| zip_log(visit, file))
}

fn zip_log(visit: &Visit, file: &mut File) -> Result<()> {
    let (signed, leaves) = visit.registrar().export_log(&visit.caller)?;
    let options = SimpleFileOptions::default()
        .compression_level(Some(FASTEST_COMPRESSION))
        .large_file(true);
    let mut zip = ZipWriter::new(BufWriter::new(file));

    zip.start_file(bundle::CHECKPOINT, options)
        .map_err(Error::storage)?;
    zip.write_all(signed.checkpoint.as_bytes())?;

    zip.start_file(bundle::KEY, options)
        .map_err(Error::storage)?;
    writeln!(zip, "{}", signed.verifier_key)?;

    zip.start_file(bundle::EVENTS, options)
        .map_err(Error::storage)?;
    for leaf in leaves {
        let line = bundle::line(&leaf?)? + "\n";
        zip.write_all(line.as_bytes())?;
    }
    zip.finish().map_err(Error::storage)?.flush()?;
    Ok(())
}

/// Sends, as a file to save, what `write` puts into a temporary file. It blocks, and fails
/// before any writing if the user lacks the right to `operation`.
pub fn send_written(
    visit: &Visit,
    name: &str,
    operation: Operation,
    write: impl FnOnce(&mut File) -> Result<()>,
) -> Result<Response> {
    visit.need(operation)?;
    let mut file = visit.registrar().temporary_file()?.into_file();
    write(&mut file)?;
    file.rewind()?;
    let info = FileInfo {
        name: name.into(),
        size: file.metadata()?.len(),
        lost: Vec::new(),
        warnings: Vec::new(),
    };
    let download = Download {
        info,
        file,
        operation,
    };
    Ok(send(visit, download, PLAIN_BYTES))
}

/// Streams a file, and breaks off if the user loses the right to it on the way.
fn send(visit: &Visit, download: Download, media_type: &str) -> Response {
    let headers = [
        (header::CONTENT_TYPE, media_type.to_owned()),
        (header::CONTENT_LENGTH, download.info.size.to_string()),
        (
            header::CONTENT_DISPOSITION,
            disposition(&download.info.name, media_type),
        ),
        (
            header::CONTENT_SECURITY_POLICY,
            "default-src 'none'; sandbox".to_owned(),
        ),
    ];
    let visit = visit.clone();
    let file = tokio::fs::File::from_std(download.file);
    let chunks = ReaderStream::with_capacity(file, CHUNK_BYTES).map(move |chunk| {
        visit
            .need(download.operation)
            .map_err(std::io::Error::other)?;
        chunk
    });
    (headers, Body::from_stream(chunks)).into_response()
}

/// Whether the browser saves or shows the file, and under which name.
fn disposition(name: &str, media_type: &str) -> String {
    let handling = match media_type {
        PLAIN_BYTES => "attachment",
        _ => "inline",
    };
    // The header's encoding is that of a form, but for a space and a star.
    let form_encoded: String = form_urlencoded::byte_serialize(name.as_bytes()).collect();
    let name = form_encoded.replace('+', "%20").replace('*', "%2A");
    format!("{handling}; filename*=UTF-8''{name}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_picture_is_shown_and_anything_else_is_saved() {
        assert!(disposition("a.png", "image/png").starts_with("inline;"));
        assert!(disposition("a.html", PLAIN_BYTES).starts_with("attachment;"));
    }

    #[test]
    fn any_file_name_fits_in_the_header() {
        assert_eq!(
            disposition("损 a+*\";\n.gif", PLAIN_BYTES),
            "attachment; filename*=UTF-8''%E6%8D%9F%20a%2B%2A%22%3B%0A.gif"
        );
    }
}
