//! A bundle: the whole log in a folder, which an auditor verifies and replays on their own machine.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;

use shiqu_domain::{Code, Error, Event, Lang, Lookup, Result, form, t};
pub use shiqu_exchange::bundle::{line, open_line};
use shiqu_journal::keys::VerifierKey;
use shiqu_journal::tree::{Frontier, Hash, record_hash};
use shiqu_projections::past;

use super::{Fault, SignedCheckpoint, Trust, Verdict, extends, parse_checkpoint, rewritten};
use crate::chain::Succession;
use crate::projected::{Scratch, replay as apply};
use crate::{Caller, Registrar, from_journal};

pub const CHECKPOINT: &str = "checkpoint";
pub const KEY: &str = "verifier.key";
pub const EVENTS: &str = "events.jsonl";
/// A leaf of a whole block, in base64 and again with every character escaped.
const LONGEST_LINE_BYTES: u64 = 16 << 20;
const CHECKED_AT_ONCE_BYTES: usize = 4 << 20;

form! {
    ExportLog "Write the whole log as a bundle", "将整个日志导出为审计包" {}
}

impl Registrar {
    /// A checkpoint, and the leaves that it covers.
    pub fn export_log(
        &self,
        caller: &Caller,
    ) -> Result<(SignedCheckpoint, impl Iterator<Item = Result<Vec<u8>>> + '_)> {
        let signed = self.checkpoint(caller)?;
        let leaves = self
            .node
            .archive
            .leaves(1, signed.size)
            .map(|leaf| leaf.map_err(from_journal));
        Ok((signed, leaves))
    }
}

fn unreadable(file: &Path, cause: impl std::fmt::Display) -> Fault {
    let file = file.display();
    Fault::general(t!(
        "{file} cannot be read: {cause}",
        "无法读取 {file}：{cause}"
    ))
}

fn lines(folder: &Path) -> Result<impl Iterator<Item = Result<Vec<u8>, Fault>>, Fault> {
    let path = folder.join(EVENTS);
    let mut file = BufReader::with_capacity(
        1 << 20,
        File::open(&path).map_err(|cause| unreadable(&path, cause))?,
    );
    let lines = std::iter::from_fn(move || {
        let mut line = Vec::new();
        (&mut file)
            .take(LONGEST_LINE_BYTES)
            .read_until(b'\n', &mut line)
            .map(|length| (length > 0).then_some(line))
            .map_err(|cause| unreadable(&path, cause))
            .transpose()
    });
    Ok(lines.filter(|line| !line.as_ref().is_ok_and(|line| line.trim_ascii().is_empty())))
}

/// Opens lines on every core.
fn open_all(lines: &[Vec<u8>]) -> Vec<Result<(Hash, Event), String>> {
    let share = lines
        .len()
        .div_ceil(std::thread::available_parallelism().map_or(1, usize::from))
        .max(1);
    let open = |line: &Vec<u8>| {
        let (leaf, mut event) = open_line(line)?;
        // Only a key is needed later, and the rest is quicker to free where it was made.
        if !matches!(
            event.change.subject(),
            Some(shiqu_domain::event::Subject::Settings)
        ) {
            event.change = shiqu_domain::Change::ObjectWithdrawn { object: 0 };
        }
        Ok((record_hash(&leaf), event))
    };
    std::thread::scope(|scope| {
        let workers: Vec<_> = lines
            .chunks(share)
            .map(|lines| scope.spawn(|| lines.iter().map(open).collect::<Vec<_>>()))
            .collect();
        workers
            .into_iter()
            .flat_map(|worker| {
                worker
                    .join()
                    .unwrap_or_else(|_| vec![Err("the line cannot be checked".into())])
            })
            .collect()
    })
}

fn check(folder: &Path, trust: &Trust, verdict: &mut Verdict, lang: Lang) -> Result<(), Fault> {
    let read = |name: &str| {
        std::fs::read_to_string(folder.join(name))
            .map_err(|cause| unreadable(&folder.join(name), cause))
    };
    let (latest, earlier) = (
        parse_checkpoint(
            &read(CHECKPOINT)?,
            "the bundle's checkpoint",
            "审计包中的检查点",
        )?,
        trust.earlier()?,
    );
    (verdict.size, verdict.root) = (latest.size, latest.root.to_string());
    let (mut lines, mut frontier, mut log, mut root_then) = (
        lines(folder)?.peekable(),
        Frontier::default(),
        Succession::default(),
        None,
    );
    while lines.peek().is_some() {
        let (mut batch, mut bytes) = (Vec::new(), 0);
        while let Some(line) = lines
            .next_if(|_| bytes < CHECKED_AT_ONCE_BYTES)
            .transpose()?
        {
            bytes += line.len();
            batch.push(line);
        }
        for opened in open_all(&batch) {
            let (hash, event) = opened.map_err(|cause| Fault::at(frontier.size() + 1, cause))?;
            log.admit(&event)?;
            frontier.push(hash, drop);
            root_then = root_then.or(earlier
                .as_ref()
                .filter(|earlier| earlier.size == frontier.size())
                .map(|_| frontier.root()));
        }
    }
    let (held, size) = (frontier.size(), latest.size);
    if held != size {
        return Err(Fault::at(
            held.min(size) + 1,
            format!("the bundle holds {held} events, and its checkpoint names {size}"),
        ));
    }
    if frontier.root() != latest.root {
        return Err(Fault::general(t!(
            "the events do not give the checkpoint's root: at least one was changed",
            "这些事件得不出检查点的根哈希：至少有一个事件被改动"
        )));
    }
    if !VerifierKey::parse(&read(KEY)?).is_ok_and(|key| log.key() == Some(&key)) {
        return Err(Fault::general(t!(
            "{KEY} is not the key that the log names",
            "{KEY} 不是日志所记载的密钥"
        )));
    }
    trust.check_keys(&log, &latest, verdict, lang)?;
    match earlier {
        Some(earlier) if root_then != Some(earlier.root) => return Err(rewritten(earlier.size)),
        Some(earlier) => verdict.note(extends(earlier.size), lang),
        None => {}
    }
    Ok(())
}

/// Verifies a bundle with no server.
pub fn verify(folder: &Path, trust: &Trust, lang: Lang) -> Verdict {
    let mut verdict = Verdict {
        ok: true,
        ..Verdict::default()
    };
    if let Err(fault) = check(folder, trust, &mut verdict, lang) {
        verdict.fail(&fault, lang);
    }
    verdict
}

/// Writes the record of one object, or of all, as it stood at `as_of`: a line of JSON each. Verify first.
pub fn replay(folder: &Path, as_of: &str, number: &str, out: &mut dyn Write) -> Result<()> {
    let failed = |fault: Fault| Error::new(Code::VerificationFailed, fault.message);
    let open = |line: Result<Vec<u8>, Fault>| {
        open_line(&line.map_err(failed)?)
            .map_err(|cause| failed(Fault::general(t!("{cause}", "{cause}"))))
    };
    let (mut events, scratch) = (
        lines(folder).map_err(failed)?.map(open),
        Scratch::new(&std::env::temp_dir())?,
    );
    apply(
        &scratch.store,
        events.by_ref().take(1).map(|opened| Ok(opened?.0)),
        drop,
    )?;
    let size = super::receipt::size_of(&std::fs::read_to_string(folder.join(CHECKPOINT))?);
    let limit = past::Limit::read(
        as_of,
        "as_of",
        size,
        &scratch.store.state()?.collection()?.zone(),
    )?;
    let is_within = |event: &Event| match limit {
        past::Limit::Position(position) => event.position <= position,
        past::Limit::Moment(moment) => event.recorded_at <= moment,
    };
    apply(
        &scratch.store,
        events
            .take_while(|opened| opened.as_ref().map_or(true, |(_, event)| is_within(event)))
            .map(|opened| Ok(opened?.0)),
        drop,
    )?;
    let state = scratch.store.state()?;
    if number.trim().is_empty() {
        return crate::export::Records::in_full(&state, None).write_json_lines(out);
    }
    serde_json::to_writer(&mut *out, &state.record(&state.numbered(number)?, true)?)
        .map_err(Error::storage)?;
    Ok(writeln!(out)?)
}
