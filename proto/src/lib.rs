//! The gRPC interface: the code generated from `shiqu/v1/*.proto`.

pub mod v1 {
    tonic::include_proto!("shiqu.v1");
}

/// The encoded `FileDescriptorSet`.
pub const DESCRIPTOR: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptor.bin"));

/// The request metadata that `common.proto` describes.
pub const MIN_POSITION: &str = "shiqu-min-position";
pub const DETAIL_BYTES: &str = "shiqu-detail-bytes";
