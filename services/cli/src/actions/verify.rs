//! The auditor's checks. Whatever must not rest on the server's word is checked in this process.

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use clap::{Arg, ArgMatches};
use shiqu_domain::{Lang, t};
use shiqu_registrar::audit::receipt::{self, Prove};
use shiqu_registrar::audit::{Trust, Verdict, Verify, bundle};

use super::download::{SINCE, receive};
use crate::client::Client;
use crate::failure::{Failure, Outcome};
use crate::files::read_text;
use crate::flag::{Flag, flags};
use crate::invocation::Invocation;
use crate::output::{Output, printable};
use crate::request::{AS_OF, Request};

flags! {
    BUNDLE: PathBuf = "bundle" "DIR" => "A bundle; no server is needed", "审计包；无需服务器";
    RECEIPT: PathBuf = "receipt" "FILE" => "A receipt; no server is needed", "凭证；无需服务器";
    KEY: PathBuf = "key" "FILE" => "The verifier key that you trust", "您信任的验证公钥";
    NUMBER: String = "number" "NUMBER" => "One object (default: all)", "一件藏品（默认全部）";
}

pub fn arguments(lang: Lang) -> Vec<Arg> {
    vec![
        BUNDLE.option(lang),
        RECEIPT.option(lang).conflicts_with(BUNDLE.name),
        KEY.option(lang),
        SINCE.option(lang),
    ]
}

/// `audit verify`: checks a bundle, a receipt or else the server. It exits as refused on a fault.
pub fn verify(invocation: &Invocation<'_>) -> Outcome {
    let lang = invocation.output.lang;
    let trust = read_trust(invocation.matches)?;
    let verdict = if let Some(folder) = BUNDLE.get(invocation.matches) {
        bundle::verify(&folder, &trust, lang)
    } else if let Some(text) = text_of(&RECEIPT, invocation.matches)? {
        receipt::verify(text.as_bytes(), &trust, lang)
    } else {
        verify_server(invocation, &trust)?
    };
    announce(&verdict, &invocation.output)
}

/// What the auditor brought.
fn read_trust(matches: &ArgMatches) -> Outcome<Trust> {
    Ok(Trust {
        key: text_of(&KEY, matches)?,
        since: text_of(&SINCE, matches)?,
    })
}

/// The text of the file that a flag names, if it was given.
fn text_of(flag: &Flag<PathBuf>, matches: &ArgMatches) -> Outcome<Option<String>> {
    flag.get(matches).map(|file| read_text(&file)).transpose()
}

/// The server checks itself; then its checkpoint is held, here, against what the auditor brought.
fn verify_server(invocation: &Invocation<'_>, trust: &Trust) -> Outcome<Verdict> {
    let output = &invocation.output;
    let client = Client::connect(invocation)?;
    let of_server: Verdict = output.read(client.call(Request::new(Verify {}))?);

    let prove = Request::new(Prove {
        since_size: trust.since.as_deref().map_or(0, receipt::size_of),
        ..Prove::default()
    });
    let mut proof = Vec::new();
    receive(client.open(prove)?, &mut proof)?;
    Ok(of_server.and(receipt::verify(&proof, trust, output.lang)))
}

/// Prints a verdict, and fails unless it is sound.
fn announce(verdict: &Verdict, output: &Output) -> Outcome {
    if output.is_json {
        output.json(verdict)?;
    } else {
        let headline = if verdict.ok {
            t!("Verified.", "校验通过。")
        } else {
            t!("VERIFICATION FAILED.", "校验未通过。")
        };
        output.say(&headline)?;
        output.details(verdict)?;
        output.lines(
            verdict
                .notes
                .iter()
                .map(|note| format!("- {}", printable(note))),
        )?;
    }
    if !verdict.ok {
        return Err(Failure::AlreadyReported);
    }
    Ok(())
}

pub fn replay_arguments(lang: Lang) -> Vec<Arg> {
    vec![
        NUMBER.operand(lang),
        BUNDLE.option(lang).required(true),
        KEY.option(lang),
        SINCE.option(lang),
        AS_OF.option(lang),
    ]
}

/// `audit replay`: prints records from a bundle, but only from one that verifies.
pub fn replay(invocation: &Invocation<'_>) -> Outcome {
    let Invocation {
        matches, output, ..
    } = invocation;
    let folder = BUNDLE.get(matches).unwrap_or_default();
    let verdict = bundle::verify(&folder, &read_trust(matches)?, output.lang);
    if !verdict.ok {
        return announce(&verdict, output);
    }
    for note in &verdict.notes {
        output.remark(note);
    }
    let as_of = AS_OF.get(matches).unwrap_or_default();
    let number = NUMBER.get(matches).unwrap_or_default();
    let mut out = BufWriter::new(std::io::stdout().lock());
    bundle::replay(&folder, &as_of, &number, &mut out)?;
    Ok(out.flush()?)
}
