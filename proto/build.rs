//! Compiles the `.proto` files with protox, so that no `protoc` is needed.

use std::error::Error;
use std::fs;
use std::path::PathBuf;

use prost::Message;
use protox::prost_reflect::DescriptorPool;

/// A message is written under its fields' names, and read from keys in camel case.
/// Programs outside the workspace may rely on both.
const SERDE_ATTRIBUTES: &str = r#"
    #[derive(serde::Serialize, serde::Deserialize)]
    #[serde(rename_all(deserialize = "camelCase"), default, deny_unknown_fields)]
"#;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo:rerun-if-changed=shiqu");
    let out = PathBuf::from(std::env::var("OUT_DIR")?);

    let descriptors = protox::compile(proto_files()?, ["."])?;
    let encoded = descriptors.encode_to_vec();
    fs::write(out.join("descriptor.bin"), &encoded)?;

    let pool = DescriptorPool::decode(encoded.as_slice())?;
    fs::write(out.join("rpcs.rs"), rpc_implementations(&pool))?;

    tonic_prost_build::configure()
        .message_attribute(".", SERDE_ATTRIBUTES)
        .compile_fds(descriptors)?;
    Ok(())
}

/// In the order of their names, so that the descriptor is the same on every machine.
fn proto_files() -> std::io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir("shiqu/v1")? {
        files.push(entry?.path());
    }
    files.sort();
    Ok(files)
}

/// The source of an `impl Rpc` for the request of each RPC.
fn rpc_implementations(pool: &DescriptorPool) -> String {
    let mut source = String::new();
    for service in pool.services() {
        for method in service.methods() {
            source += &format!(
                "impl Rpc for v1::{request} {{
                    type Reply = v1::{reply};
                    const PATH: &'static str = \"/{service}/{method}\";
                    const IS_PAGED: bool = {is_paged};
                }}\n",
                request = method.input().name(),
                reply = method.output().name(),
                service = service.full_name(),
                method = method.name(),
                is_paged = method
                    .output()
                    .get_field_by_name("next_page_token")
                    .is_some(),
            );
        }
    }
    source
}
