//! The gRPC interface: the code generated from `shiqu/v1/*.proto`.

#![warn(missing_docs)]

/// The messages, clients and servers of the package `shiqu.v1`.
#[allow(missing_docs, reason = "generated, with the .proto files' comments")]
pub mod v1 {
    tonic::include_proto!("shiqu.v1");
}

/// The encoded `FileDescriptorSet` of the whole package, as reflection serves it.
pub const DESCRIPTOR: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptor.bin"));

/// The request metadata that names a position which the node must reach before it answers.
pub const MIN_POSITION: &str = "shiqu-min-position";

/// The request metadata that says how many bytes of a refusal's details the client can take.
pub const DETAIL_BYTES: &str = "shiqu-detail-bytes";

/// The `domain` of the `google.rpc.ErrorInfo` in Shiqu's own errors.
/// A status without it came from the transport or from a proxy.
pub const ERROR_DOMAIN: &str = "shiqu";

/// The request message of an RPC. No two RPCs share one, so its type says what to call.
///
/// The build implements it for each RPC in the `.proto` files.
pub trait Rpc: prost::Message + 'static {
    /// The message that answers it: one, or a stream of them.
    type Reply: prost::Message + Default + serde::Serialize + 'static;

    /// Where to send it, such as `/shiqu.v1.CustodyService/AddPlace`.
    const PATH: &'static str;

    /// Whether its reply is one page of a list, with a `next_page_token`.
    const IS_PAGED: bool;
}

include!(concat!(env!("OUT_DIR"), "/rpcs.rs"));
