//! UmaDB and PostgreSQL, each on a port and in a folder of its own, with their default durability.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use shiqu_tests::server::Ran;
use shiqu_tests::{Process, free_port, until};
use tonic::transport::Channel;

fn from_ops(name: &str) -> PathBuf {
    std::env::var_os(name)
        .unwrap_or_else(|| panic!("{name} is not set; start this with ops/bench"))
        .into()
}

pub struct UmaDb {
    _process: Process,
    pub url: String,
    _folder: tempfile::TempDir,
}

/// As much of UmaDB's wire format as a conditional append needs. Both stores are then driven through the
/// same gRPC client, so the comparison is between the servers.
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

impl UmaDb {
    pub fn start() -> Self {
        let (port, folder) = (free_port(), tempfile::tempdir().expect("a folder"));
        let mut command = Command::new(from_ops("SHIQU_BENCH_UMADB"));
        let child = command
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
            url: format!("http://127.0.0.1:{port}"),
            _folder: folder,
        }
    }

    /// Appends unless an event with this tag follows `after`, and returns the new position.
    pub async fn append(channel: Channel, tag: String, data: Vec<u8>, after: u64) -> u64 {
        let condition = wire::Condition {
            fail_if: Some(wire::Query {
                items: vec![wire::Item {
                    tags: vec![tag.clone()],
                }],
            }),
            after: Some(after),
        };
        let request = wire::Append {
            events: vec![wire::Event {
                kind: "ConditionAssessed".into(),
                tags: vec![tag],
                data,
            }],
            condition: Some(condition),
        };
        let mut grpc = tonic::client::Grpc::new(channel);
        grpc.ready().await.expect("a connection");
        let path = "/umadb.v1.DCB/Append".try_into().expect("a path");
        // A bare number is encoded as a message whose first field it is, which is what the answer is.
        grpc.unary(
            tonic::Request::new(request),
            path,
            tonic_prost::ProstCodec::default(),
        )
        .await
        .expect("appended")
        .into_inner()
    }
}

pub struct Postgres {
    port: u16,
    pub folder: tempfile::TempDir,
}

impl Postgres {
    /// The server refuses to run as root.
    fn as_owner(&self, program: &str) -> Command {
        let (program, is_root) = (
            from_ops("SHIQU_BENCH_POSTGRES").join(program),
            rustix::process::geteuid().is_root(),
        );
        let mut command = Command::new(if is_root {
            Path::new("runuser")
        } else {
            &program
        });
        command.args(
            is_root
                .then(|| {
                    [
                        "-u".as_ref(),
                        "postgres".as_ref(),
                        "--".as_ref(),
                        program.as_os_str(),
                    ]
                })
                .into_iter()
                .flatten(),
        );
        command.current_dir(self.folder.path());
        command
    }

    pub fn start() -> Self {
        let postgres = Self {
            port: free_port(),
            folder: tempfile::tempdir().expect("a folder"),
        };
        std::fs::set_permissions(postgres.folder.path(), PermissionsExt::from_mode(0o777))
            .expect("permissions");
        succeed(postgres.as_owner("initdb").args([
            "-D", "data", "-U", "postgres", "-A", "trust", "--locale", "C.UTF-8", "-E", "UTF8",
        ]));
        let settings = format!(
            "-p {} -h 127.0.0.1 -k '' -c shared_buffers=1GB -c max_wal_size=4GB -c maintenance_work_mem=256MB",
            postgres.port
        );
        succeed(
            postgres
                .as_owner("pg_ctl")
                .args(["-D", "data", "-l", "log", "-w", "-o", &settings, "start"]),
        );
        postgres
    }

    /// A program that finds this server by its environment.
    pub fn client(&self, program: impl AsRef<Path>) -> Command {
        let (programs, mut command) = (
            from_ops("SHIQU_BENCH_POSTGRES"),
            Command::new(from_ops("SHIQU_BENCH_POSTGRES").join(program)),
        );
        command
            .env("PGHOST", "127.0.0.1")
            .env("PGPORT", self.port.to_string())
            .env("PGUSER", "postgres")
            .current_dir(self.folder.path());
        command.env(
            "PATH",
            format!(
                "{}:{}",
                programs.display(),
                std::env::var("PATH").unwrap_or_default()
            ),
        );
        command
    }

    pub fn sql(&self, sql: &str) -> String {
        succeed(
            self.client("psql")
                .args(["-v", "ON_ERROR_STOP=1", "-At", "-c", sql]),
        )
    }

    pub fn install_message_db(&self) {
        succeed(
            self.client("/bin/bash")
                .arg(from_ops("SHIQU_BENCH_MESSAGE_DB").join("database/install.sh")),
        );
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.as_owner("pg_ctl")
            .args(["-D", "data", "-m", "immediate", "stop"])
            .output()
            .ok();
    }
}

pub fn succeed(command: &mut Command) -> String {
    let ran = Ran::of(command);
    assert_eq!(ran.status, 0, "{command:?}: {ran:?}");
    ran.out
}
