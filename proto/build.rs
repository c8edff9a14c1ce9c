//! Compiles the `.proto` files with protox, so that no `protoc` is needed.

use std::path::PathBuf;

use prost::Message;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-changed=shiqu");
    let mut files = std::fs::read_dir("shiqu/v1")?
        .map(|entry| entry.map(|entry| entry.path()))
        .collect::<Result<Vec<_>, _>>()?;
    files.sort();
    let descriptors = protox::compile(files, ["."])?;
    std::fs::write(
        PathBuf::from(std::env::var("OUT_DIR")?).join("descriptor.bin"),
        descriptors.encode_to_vec(),
    )?;
    // A request goes to the domain under its field names, and an answer comes from a view's JSON keys.
    let serde = r#"#[derive(serde::Serialize, serde::Deserialize)] #[serde(rename_all(deserialize = "camelCase"), default, deny_unknown_fields)]"#;
    Ok(tonic_prost_build::configure()
        .message_attribute(".", serde)
        .compile_fds(descriptors)?)
}
