//! UmaDB, on a port and in a folder of its own, with its default durability.

use std::process::{Command, Stdio};

use shiqu_tests::{Process, free_port, runtime, until};
use tonic::transport::{Channel, Endpoint};

use crate::installed;

/// A server that is listening. Dropping this kills it.
pub struct UmaDb {
    _process: Process,
    port: u16,
    _folder: tempfile::TempDir,
}

impl UmaDb {
    /// Starts an empty one.
    pub fn start() -> Self {
        let port = free_port();
        let folder = tempfile::tempdir().expect("a folder");
        let child = Command::new(installed("SHIQU_BENCH_UMADB"))
            .args(["--listen", &format!("127.0.0.1:{port}")])
            .current_dir(folder.path())
            .stdout(Stdio::null())
            .spawn();
        let process = Process(child.expect("umadb starts"));
        until("UmaDB listens", || {
            std::net::TcpStream::connect(("127.0.0.1", port)).ok()
        });
        Self {
            _process: process,
            port,
            _folder: folder,
        }
    }

    /// A connection of its own, made on first use.
    pub fn channel(&self) -> Channel {
        let _runtime = runtime().enter();
        let url = format!("http://127.0.0.1:{}", self.port);
        Endpoint::from_shared(url).expect("a URL").connect_lazy()
    }

    /// Appends an event and gives its position. It panics if one with this tag follows `after`.
    pub async fn append(channel: Channel, tag: String, data: Vec<u8>, after: u64) -> u64 {
        let same_tag = wire::Item {
            tags: vec![tag.clone()],
        };
        let request = wire::Append {
            events: vec![wire::Event {
                kind: "ConditionAssessed".into(),
                tags: vec![tag],
                data,
            }],
            condition: Some(wire::Condition {
                fail_if: Some(wire::Query {
                    items: vec![same_tag],
                }),
                after: Some(after),
            }),
        };
        let mut grpc = tonic::client::Grpc::new(channel);
        grpc.ready().await.expect("a connection");
        let path = "/umadb.v1.DCB/Append".try_into().expect("a path");
        // The answer is a message whose first field is the position, and prost reads a bare
        // number from just such a message.
        let codec = tonic_prost::ProstCodec::default();
        let response = grpc.unary(tonic::Request::new(request), path, codec).await;
        response.expect("appended").into_inner()
    }
}

/// As much of UmaDB's wire format as a conditional append needs. Both stores are then driven
/// through the same gRPC client, so the comparison is between the servers.
mod wire {
    #[derive(prost::Message)]
    pub struct Append {
        #[prost(message, repeated, tag = 1)]
        pub events: Vec<Event>,
        #[prost(message, optional, tag = 2)]
        pub condition: Option<Condition>,
    }

    #[derive(prost::Message)]
    pub struct Event {
        #[prost(string, tag = 1)]
        pub kind: String,
        #[prost(string, repeated, tag = 2)]
        pub tags: Vec<String>,
        #[prost(bytes, tag = 3)]
        pub data: Vec<u8>,
    }

    #[derive(prost::Message)]
    pub struct Condition {
        #[prost(message, optional, tag = 1)]
        pub fail_if: Option<Query>,
        #[prost(uint64, optional, tag = 2)]
        pub after: Option<u64>,
    }

    #[derive(prost::Message)]
    pub struct Query {
        #[prost(message, repeated, tag = 1)]
        pub items: Vec<Item>,
    }

    #[derive(prost::Message)]
    pub struct Item {
        #[prost(string, repeated, tag = 2)]
        pub tags: Vec<String>,
    }
}
