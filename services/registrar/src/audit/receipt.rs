//! A receipt: some events, each with the proof that it stands in a signed log. It verifies offline.

use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shiqu_domain::access::Operation;
use shiqu_domain::{Error, Event, Lang, Lookup, Position, Result, form, refuse, t};
use shiqu_journal::tree::{self, Hash};
use shiqu_projections::queries::Scope;

use super::bundle::open_line;
use super::{Fault, Trust, Verdict, extends, parse_checkpoint, rewritten};
use crate::chain::Succession;
use crate::export::Download;
use crate::{Caller, Registrar, from_journal};

form! {
    /// With none of these, it holds only the checkpoint and the keys.
    Prove "Write a receipt for an event or an object's history", "为一个事件或一件藏品的历史出具凭证" {
        may number: Text => "Every event of this object", "此藏品的全部事件";
        may position: Count => "This one event", "此序号的事件";
        may since_size: Count => "Also prove that the log extends its first so many events", "同时证明日志延续了其前若干个事件";
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Receipt {
    checkpoint: String,
    verifier_key: String,
    /// The events that name the log's keys.
    keys: Vec<Proven>,
    events: Vec<Proven>,
    since: Option<Since>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Proven {
    position: Position,
    bytes: String,
    event: Box<RawValue>,
    proof: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Since {
    size: u64,
    proof: Vec<String>,
}

fn encoded(proof: Vec<Hash>) -> Vec<String> {
    proof.iter().map(Hash::to_string).collect()
}

/// A hash that cannot be read becomes one that proves nothing.
fn decoded(proof: &[String]) -> Vec<Hash> {
    proof
        .iter()
        .map(|hash| {
            Hash(
                BASE64
                    .decode(hash)
                    .ok()
                    .and_then(|bytes| bytes.try_into().ok())
                    .unwrap_or_default(),
            )
        })
        .collect()
}

impl Registrar {
    pub fn prove(&self, caller: &Caller, request: &Prove, _: &Scope) -> Result<Download> {
        let (signed, archive) = (self.checkpoint(caller)?, &self.node.archive);
        let size = signed.size;
        let (keys, mut positions) = self.node.read(|state| {
            let object = Some(request.number.trim())
                .filter(|number| !number.is_empty())
                .map(|number| state.numbered(number))
                .transpose()?;
            Ok((
                state.collection()?.keys,
                object.map_or(Ok(Vec::new()), |object| state.events_of(object.id))?,
            ))
        })?;
        if let beyond @ 1.. = request.position.saturating_sub(size) {
            refuse!(
                NotFound,
                "that position is {beyond} past the end of the log, {size}",
                "该序号超出日志末尾（{size}）{beyond} 个"
            );
        }
        positions.extend(Some(request.position).filter(|position| *position > 0));
        positions.sort_unstable();
        positions.dedup();
        let prove = |position: Position| {
            let leaf = archive.leaf(position).map_err(from_journal)?;
            let event =
                RawValue::from_string(Event::decode(&leaf)?.readable()).map_err(Error::storage)?;
            Ok(Proven {
                position,
                bytes: BASE64.encode(leaf),
                event,
                proof: encoded(
                    archive
                        .prove_inclusion(size, position)
                        .map_err(from_journal)?,
                ),
            })
        };
        let prove_all = |positions: Vec<Position>| {
            positions
                .into_iter()
                .filter(|position| *position <= size)
                .map(prove)
                .collect::<Result<_>>()
        };
        let since = Some(request.since_size).filter(|older| (1..=size).contains(older));
        let receipt = Receipt {
            checkpoint: signed.checkpoint,
            verifier_key: signed.verifier_key,
            keys: prove_all(keys.into_iter().map(|(position, _)| position).collect())?,
            events: prove_all(positions)?,
            since: since
                .map(|older| {
                    archive
                        .prove_consistency(size, older)
                        .map_err(from_journal)
                        .map(|proof| Since {
                            size: older,
                            proof: encoded(proof),
                        })
                })
                .transpose()?,
        };
        let mut draft = self.draft()?;
        serde_json::to_writer_pretty(&mut draft, &receipt).map_err(std::io::Error::from)?;
        Download::finish(draft, "receipt.json", Operation::Audit)
    }
}

/// The size that a checkpoint names, to ask for a proof from there; 0 if it is none.
pub fn size_of(checkpoint: &str) -> u64 {
    shiqu_journal::keys::Checkpoint::parse(checkpoint).map_or(0, |checkpoint| checkpoint.size)
}

fn check(text: &[u8], trust: &Trust, verdict: &mut Verdict, lang: Lang) -> Result<(), Fault> {
    let receipt: Receipt = serde_json::from_slice(text).map_err(|cause| {
        Fault::general(t!(
            "it is not a receipt: {cause}",
            "这不是凭证文件：{cause}"
        ))
    })?;
    let latest = parse_checkpoint(
        &receipt.checkpoint,
        "the receipt's checkpoint",
        "凭证中的检查点",
    )?;
    (verdict.size, verdict.root) = (latest.size, latest.root.to_string());
    let open = |proven: &Proven| {
        let fault = |cause: &dyn std::fmt::Display| Fault::at(proven.position, cause);
        let Proven {
            position,
            bytes,
            event,
            ..
        } = proven;
        let line = format!(
            r#"{{"position":{position},"bytes":{},"event":{event}}}"#,
            serde_json::json!(bytes)
        );
        let (leaf, event) = open_line(line.as_bytes()).map_err(|cause| fault(&cause))?;
        tree::check_inclusion(
            &decoded(&proven.proof),
            latest.size,
            latest.root,
            *position,
            &leaf,
        )
        .map_err(|cause| fault(&cause))?;
        Ok::<_, Fault>(event)
    };
    if let Some([_, repeated]) = receipt
        .events
        .windows(2)
        .find(|pair| pair[0].position >= pair[1].position)
    {
        return Err(Fault::at(
            repeated.position,
            "the receipt has this event twice, or out of order",
        ));
    }
    // A rotation counts wherever the receipt shows it.
    let mut events = receipt
        .keys
        .iter()
        .chain(&receipt.events)
        .map(open)
        .collect::<Result<Vec<_>, _>>()?;
    events.sort_by_key(|event| event.position);
    events.dedup_by_key(|event| event.position);
    let mut log = Succession::default();
    events.iter().try_for_each(|event| log.note_key(event))?;
    if log
        .key()
        .is_none_or(|key| key.text() != receipt.verifier_key)
    {
        return Err(Fault::general(t!(
            "the receipt's verifierKey is not the last key that its events name",
            "凭证中的 verifierKey 不是其事件所指明的最新密钥"
        )));
    }
    trust.check_keys(&log, &latest, verdict, lang)?;
    if let Some(earlier) = trust.earlier()? {
        let size = earlier.size;
        let lacking = || {
            Fault::general(t!(
                "the receipt has no proof from event {size}; make it with --since",
                "凭证中没有自事件 {size} 起的证明；请加 --since 重新出具"
            ))
        };
        let since = receipt
            .since
            .filter(|since| since.size == size)
            .ok_or_else(lacking)?;
        tree::check_consistency(
            &decoded(&since.proof),
            (size, earlier.root),
            (latest.size, latest.root),
        )
        .map_err(|_| rewritten(size))?;
        verdict.note(extends(size), lang);
    }
    if let count @ 1.. = receipt.events.len() {
        verdict.note(
            t!(
                "{count} event(s) stand in the log as shown; a receipt does not show that there are no others",
                "{count} 个事件确如所示存在于日志中；凭证不能证明此外没有其他事件"
            ),
            lang,
        );
    }
    Ok(())
}

/// Verifies a receipt with no server.
pub fn verify(text: &[u8], trust: &Trust, lang: Lang) -> Verdict {
    let mut verdict = Verdict {
        ok: true,
        ..Verdict::default()
    };
    if let Err(fault) = check(text, trust, &mut verdict, lang) {
        verdict.fail(&fault, lang);
    }
    verdict
}
