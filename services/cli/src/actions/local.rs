//! `admin keygen` and `completions`, which need no server.

use std::path::PathBuf;

use clap::Arg;
use clap_complete::Shell;
use shiqu_domain::Lang;
use shiqu_registrar::audit;

use crate::failure::Outcome;
use crate::flag::flags;
use crate::invocation::Invocation;

flags! {
    KEY_FILE: PathBuf = "file" "FILE" => "The key file", "密钥文件";
    COLLECTION: String = "collection" "NAME" => "The collection's name", "登记簿名称";
    SHELL: Shell = "shell" "shell" => "The shell that will run the script", "脚本所用的 shell";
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
