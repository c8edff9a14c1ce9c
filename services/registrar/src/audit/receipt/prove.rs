//! Writes a receipt from the node's own copy of the log.

use std::collections::BTreeSet;

use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use serde_json::value::RawValue;
use shiqu_domain::access::Operation;
use shiqu_domain::{Error, Event, Lookup, Position, Result, form, refuse, t};
use shiqu_journal::archive::Archive;
use shiqu_journal::tree;
use shiqu_projections::State;
use shiqu_projections::queries::Scope;

use super::format::{Proof, ProvenEvent, ReceiptFile, Since};
use crate::audit::SignedCheckpoint;
use crate::causes::{copy_damaged, from_journal};
use crate::export::Download;
use crate::{Caller, Registrar};

form! {
    /// With none of these, it holds only the checkpoint and the keys.
    Prove "Write a receipt for an event or an object's history",
        "为一个事件或一件藏品的历史出具凭证"
    {
        may number: Text => "Every event of this object", "此藏品的全部事件";
        may position: Count => "This one event", "此序号的事件";
        may since_size: Count =>
            "Also prove that the log extends its first so many events",
            "同时证明日志延续了其前若干个事件";
    }
}

/// What a receipt is to prove. Whatever lies past its checkpoint is left out.
pub(super) struct Claims {
    /// The events that name the log's keys.
    pub keys: BTreeSet<Position>,
    pub events: BTreeSet<Position>,
    /// The size of an earlier checkpoint, or 0.
    pub since_size: u64,
}

impl Prove {
    /// It fails if the object is unknown, or if the position is past `size`.
    fn claims(&self, state: &State<'_>, size: u64) -> Result<Claims> {
        let mut events = BTreeSet::new();
        let number = self.number.trim();
        if !number.is_empty() {
            events.extend(state.whole_history_of(state.numbered(number)?.id)?);
        }
        if self.position > size {
            let beyond = self.position - size;
            refuse!(
                NotFound,
                "that position is {beyond} past the end of the log, {size}",
                "该序号超出日志末尾（{size}）{beyond} 个"
            );
        }
        // Positions count from 1, so an absent one arrives as 0.
        if self.position != 0 {
            events.insert(self.position);
        }
        let keys = state.collection()?.keys;
        Ok(Claims {
            keys: keys.into_iter().map(|(position, _)| position).collect(),
            events,
            since_size: self.since_size,
        })
    }
}

impl Claims {
    pub fn prove(&self, copy: &Archive, signed: SignedCheckpoint) -> Result<ReceiptFile> {
        let size = signed.size;
        let mut since = None;
        if (1..=size).contains(&self.since_size) {
            let hashes = copy.prove_consistency(size, self.since_size);
            since = Some(Since {
                size: self.since_size,
                proof: Proof::new(&hashes.map_err(from_journal)?),
            });
        }
        Ok(ReceiptFile {
            checkpoint: signed.checkpoint,
            verifier_key: signed.verifier_key,
            keys: prove_events(copy, size, &self.keys)?,
            events: prove_events(copy, size, &self.events)?,
            since,
        })
    }
}

fn prove_events(
    copy: &Archive,
    size: u64,
    positions: &BTreeSet<Position>,
) -> Result<Vec<ProvenEvent>> {
    let root = copy.root(size).map_err(from_journal)?;
    let mut proven = Vec::new();
    for &position in positions.range(..=size) {
        let leaf = copy.leaf(position).map_err(from_journal)?;
        let hashes = copy.prove_inclusion(size, position).map_err(from_journal)?;
        // To the auditor, a proof that does not hold would look like a forgery.
        if tree::verify_inclusion(&hashes, size, root, position, &leaf).is_err() {
            return Err(copy_damaged(t!(
                "it gives no valid proof of event {position}",
                "据此无法为事件 {position} 出具有效的证明"
            )));
        }
        let readable = Event::decode(&leaf)?.readable();
        proven.push(ProvenEvent {
            position,
            bytes: BASE64.encode(leaf),
            event: RawValue::from_string(readable).map_err(Error::internal)?,
            proof: Proof::new(&hashes),
        });
    }
    Ok(proven)
}

impl Registrar {
    /// A receipt under a new checkpoint. It needs the right to audit, and fails if the object or
    /// the position is unknown. It blocks.
    pub fn prove(&self, caller: &Caller, request: &Prove, _: &Scope) -> Result<Download> {
        let signed = self.checkpoint(caller)?;
        let claims = self.node.read(|state| request.claims(state, signed.size))?;
        let receipt = claims.prove(&self.node.archive, signed)?;
        let mut draft = self.draft()?;
        serde_json::to_writer_pretty(&mut draft, &receipt).map_err(std::io::Error::from)?;
        self.hand_out(caller, draft, "receipt.json", Operation::Audit)
    }
}
