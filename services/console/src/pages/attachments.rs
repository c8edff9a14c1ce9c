//! Files that are kept with an object or a loan: how pages list them, and how they are added.

use askama::Template;
use axum::extract::Request;
use axum::response::Response;
use shiqu_domain::access::Operation;
use shiqu_domain::attachment::{AttachFile, AttachmentKind};
use shiqu_domain::command::Meta;
use shiqu_domain::form::Request as _;
use shiqu_domain::{Error, Result};
use shiqu_projections::queries::record::{AttachmentRow, Record};

use super::recorded;
use crate::address::{self, Address};
use crate::components::{Cell, Gallery, Hidden, Input, Link, Notice, Table};
use crate::frame::Frame;
use crate::posted::Posted;
use crate::reader::Reader;
use crate::render::render_with_status;
use crate::rows::all_but;
use crate::values::Values;
use crate::visit::Visit;

/// The name of the input for the files.
const FILES: &str = "files";

/// Those of an object's files that are pictures, and of a kind that is wanted.
pub fn pictures(record: &Record, is_wanted: fn(Option<AttachmentKind>) -> bool) -> Gallery {
    let mut pictures = Vec::new();
    for file in &record.attachments {
        if !file.media_type.starts_with("image/") || !is_wanted(file.kind) {
            continue;
        }
        let caption = match file.caption.as_str() {
            "" => &file.name,
            caption => caption,
        };
        let address = address::Attachment::of_object(&record.number, file);
        pictures.push(Link::new(caption, address));
    }
    Gallery { pictures }
}

/// The files, each with a link to the address that `address_of` gives it.
pub fn table(
    reader: &Reader,
    files: &[AttachmentRow],
    address_of: impl Fn(&AttachmentRow) -> Address,
) -> Table {
    let open = |file| Cell::new(reader.say("Open", "打开")).linked(address_of(file));
    let mut table = reader.table_of(&all_but(&[AttachmentRow::sha256]), files);
    table.add_actions(files.iter().map(open));
    table
}

#[derive(Template)]
#[template(path = "pages/attach.html", blocks = ["title"])]
struct AttachPage<'a> {
    frame: Frame,
    /// The object's number or the loan's id.
    subject: String,
    refusal: Notice,
    values: &'a Values,
}

/// Asks for files to attach to the object or the loan that the address names.
pub fn attach_form(visit: &Visit, parameters: address::Attach) -> Result<Response> {
    attach_page(visit, &parameters.prefilled, None)
}

fn attach_page(visit: &Visit, values: &Values, refusal: Option<&Error>) -> Result<Response> {
    visit.need(Operation::Annotate)?;
    let page = AttachPage {
        frame: visit.frame(),
        subject: [values.get(AttachFile::number), values.get(AttachFile::loan)].concat(),
        refusal: Notice::refusal_if_any(refusal, visit.lang()),
        values,
    };
    render_with_status(&page, refusal)
}

/// Attaches the files in turn. At the first that is refused it stops and shows the form again;
/// those before it stay attached.
pub async fn attach(visit: Visit, _: address::Attach, request: Request) -> Result<Response> {
    let posted = Posted::read(&visit, Operation::Annotate, request).await?;
    let common: AttachFile = posted.values.fill()?;
    let mut receipt = recorded::nothing();
    for upload in &posted.files {
        let command = AttachFile {
            name: upload.name.clone(),
            ..common.clone()
        };
        let content = upload.file.reopen()?;
        let attached = visit
            .registrar()
            .attach(&visit.caller, command, Meta::default(), content);
        match attached.await {
            Ok(latest) => receipt = latest,
            Err(error) => return attach_page(&visit, &posted.values, Some(&error)),
        }
    }
    let onward = if common.loan.is_empty() {
        address::Object::link(&common.number)
    } else {
        address::Loan::link(&common.loan)
    };
    recorded::go_on(&visit, receipt, onward)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gallery_has_only_pictures_of_the_wanted_kind_and_names_those_without_a_caption() {
        let file = |name: &str, kind, media_type: &str| AttachmentRow {
            name: name.into(),
            kind: Some(kind),
            media_type: media_type.into(),
            ..AttachmentRow::default()
        };
        let record = Record {
            attachments: vec![
                file("front.png", AttachmentKind::Image, "image/png"),
                file("tear.png", AttachmentKind::Condition, "image/png"),
                file(
                    "page.gif",
                    AttachmentKind::Image,
                    "application/octet-stream",
                ),
            ],
            ..Record::default()
        };

        let gallery = pictures(&record, |kind| kind == Some(AttachmentKind::Image));

        let captions: Vec<_> = gallery.pictures.iter().map(|link| &link.text).collect();
        assert_eq!(captions, ["front.png"]);
    }
}
