//! The administrator's commands that need no server, and `completions`.

use std::path::PathBuf;

use clap::Arg;
use clap_complete::Shell;
use shiqu_domain::Lang;
use shiqu_registrar::{audit, backup};

use crate::failure::Outcome;
use crate::flag::flags;
use crate::invocation::Invocation;
use crate::serve::{Settings, site_arguments};

flags! {
    BACKUP: PathBuf = "file" "FILE" => "The backup", "备份文件";
    KEY_FILE: PathBuf = "file" "FILE" => "The key file", "密钥文件";
    COLLECTION: String = "collection" "NAME" => "The collection's name", "登记簿名称";
    SHELL: Shell = "shell" "shell" => "The shell that will run the script", "脚本所用的 shell";
}

pub fn restore_arguments(lang: Lang) -> Vec<Arg> {
    let mut arguments = vec![BACKUP.operand(lang).required(true)];
    arguments.extend(site_arguments(lang));
    arguments
}

/// `admin restore`: fills an empty data folder and its stream, and says what the backup held.
pub fn restore(invocation: &Invocation<'_>) -> Outcome {
    let file = BACKUP.get(invocation.matches).unwrap_or_default();
    let config = Settings::read(invocation.matches)?.node()?;
    // A restore blocks, and needs a runtime that goes on talking to NATS meanwhile.
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let restoring = shiqu_registrar::blocking(move || backup::restore(&file, &config));
    let contents = runtime.block_on(restoring);
    runtime.shutdown_background();
    invocation.output.row(&contents?)
}

pub fn check_backup_arguments(lang: Lang) -> Vec<Arg> {
    vec![BACKUP.operand(lang).required(true)]
}

/// `admin check-backup`: says what a backup holds, or fails if it does not verify.
pub fn check_backup(invocation: &Invocation<'_>) -> Outcome {
    let file = BACKUP.get(invocation.matches).unwrap_or_default();
    invocation.output.row(&backup::verify(&file)?)
}

pub fn keygen_arguments(lang: Lang) -> Vec<Arg> {
    vec![
        KEY_FILE.operand(lang).required(true),
        COLLECTION.option(lang).default_value("main"),
    ]
}

/// `admin keygen`: adds a key to the file, and prints its verifier key.
pub fn keygen(invocation: &Invocation<'_>) -> Outcome {
    let output = &invocation.output;
    let file = KEY_FILE.get(invocation.matches).unwrap_or_default();
    let collection = COLLECTION.get(invocation.matches).unwrap_or_default();
    let key = audit::generate_key(&file, &collection)?;
    if output.is_json {
        output.json(serde_json::json!({ "verifierKey": key }))
    } else {
        output.line(key)
    }
}

pub fn completions_arguments(lang: Lang) -> Vec<Arg> {
    vec![SHELL.operand(lang).required(true)]
}

/// `completions`: prints the script, with its descriptions in the user's language.
pub fn completions(invocation: &Invocation<'_>) -> Outcome {
    let output = &invocation.output;
    // clap_complete panics if it cannot write, as when the reader is `head`; memory takes it all.
    let mut script = Vec::new();
    if let Some(shell) = SHELL.get(invocation.matches) {
        let mut parser = (invocation.parser)(output.lang);
        clap_complete::generate(shell, &mut parser, "shiqu", &mut script);
    }
    output.line(String::from_utf8_lossy(&script))
}
