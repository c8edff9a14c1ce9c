//! The page on which an auditor has the log verified, and takes proof away.

use std::io::Read;

use askama::Template;
use axum::extract::Request;
use axum::response::Response;
use shiqu_domain::Result;
use shiqu_domain::access::Operation;
use shiqu_projections::queries::Scope;
use shiqu_registrar::audit::receipt::{self, Prove};
use shiqu_registrar::audit::{Trust, Verdict};

use crate::address;
use crate::components::{Facts, Input};
use crate::frame::Frame;
use crate::posted::Posted;
use crate::render::render;
use crate::rows::all_but;
use crate::upload::Upload;
use crate::visit::Visit;

// The names of the inputs.
const KEPT_CHECKPOINT: &str = "since";
const KEPT_KEY: &str = "key";

const LARGEST_KEPT_FILE_BYTES: u64 = 64 << 10;

#[derive(Template)]
#[template(path = "pages/proof.html", blocks = ["title"])]
struct ProofPage {
    frame: Frame,
    /// `None` until the user asks for one.
    verdict: Option<Verdict>,
    /// What the verdict is about.
    verified: Facts,
    checkpoint: String,
}

/// Offers verification, and shows the present checkpoint.
pub fn proof(visit: &Visit, _: address::Proof) -> Result<Response> {
    proof_page(visit, None)
}

/// Verifies the node, also against a checkpoint and a key that the auditor kept.
pub async fn verify(visit: Visit, _: address::Proof, request: Request) -> Result<Response> {
    let posted = Posted::read(&visit, Operation::Audit, request).await?;
    visit
        .blocking(move |visit| proof_page(visit, Some(verdict(visit, &posted.files)?)))
        .await
}

fn proof_page(visit: &Visit, verdict: Option<Verdict>) -> Result<Response> {
    let signed = visit.registrar().checkpoint(&visit.caller)?;
    render(&ProofPage {
        frame: visit.frame(),
        verified: visit.reader.facts(&all_but(&[Verdict::problems]), &verdict),
        verdict,
        checkpoint: signed.checkpoint,
    })
}

/// The node's own verification, joined with that of a receipt against what was kept.
fn verdict(visit: &Visit, uploads: &[Upload]) -> Result<Verdict> {
    let trust = Trust {
        key: kept_text(uploads, KEPT_KEY),
        since: kept_text(uploads, KEPT_CHECKPOINT),
    };
    let request = Prove {
        since_size: trust.since.as_deref().map_or(0, receipt::size_of),
        ..Prove::default()
    };
    let registrar = visit.registrar();
    let mut download = registrar.prove(&visit.caller, &request, &Scope::default())?;
    let mut proof = Vec::new();
    download.file.read_to_end(&mut proof)?;

    let of_the_node = registrar.verify(&visit.caller)?;
    Ok(of_the_node.and(receipt::verify(&proof, &trust, visit.lang())))
}

/// The text of an input's first file, if it has one. A file that cannot be read as text counts
/// as empty, so that it fails the verification and is not passed over.
fn kept_text(uploads: &[Upload], input: &str) -> Option<String> {
    let upload = uploads.iter().find(|upload| upload.input == input)?;
    let text = upload
        .file
        .reopen()
        .and_then(|file| std::io::read_to_string(file.take(LARGEST_KEPT_FILE_BYTES)));
    Some(text.unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_kept_file_that_is_not_text_is_not_passed_over() {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(b"\xFF\xFE").unwrap();
        let uploads = [Upload {
            input: KEPT_CHECKPOINT.into(),
            name: "kept".into(),
            file,
        }];
        assert_eq!(kept_text(&uploads, KEPT_CHECKPOINT).as_deref(), Some(""));
        assert_eq!(kept_text(&uploads, KEPT_KEY), None);
    }
}
