//! nats-servers that a test owns, and an administrator's power over their stream.

use std::process::{Command, Stdio};

use async_nats::jetstream::{self, stream};
use bytes::Bytes;

use crate::{Process, free_port, run, until};

pub const STREAM: &str = "SHIQU_main";
pub const SUBJECT: &str = "shiqu.main.log";

pub struct Nats {
    pub process: Option<Process>,
    pub port: u16,
    folder: tempfile::TempDir,
}

impl Nats {
    pub fn start() -> Self {
        Self::with("")
    }

    /// `more` is added to its configuration.
    pub fn with(more: &str) -> Self {
        let mut nats = Self {
            process: None,
            port: free_port(),
            folder: tempfile::tempdir().expect("a folder"),
        };
        let config = format!(
            "listen: 127.0.0.1:{0}\nserver_name: n{0}\njetstream {{ store_dir: \".\", sync_interval: always }}\n{more}",
            nats.port
        );
        std::fs::write(nats.folder.path().join("nats.conf"), config).expect("a file");
        nats.restart();
        nats
    }

    pub fn cluster() -> Vec<Self> {
        let ports = [(); 3].map(|()| free_port());
        let routes = ports
            .map(|port| format!("\"nats://127.0.0.1:{port}\""))
            .join(", ");
        // Servers that told of each other would lead clients around the proxies.
        ports
            .iter()
            .map(|port| {
                Self::with(&format!(
                    "cluster {{ name: test, listen: 127.0.0.1:{port}, no_advertise: true, routes: [{routes}] }}"
                ))
            })
            .collect()
    }

    /// Kills it if it runs, and starts it on the same port and data.
    pub fn restart(&mut self) {
        self.process = None;
        let mut command = Command::new(
            shiqu_journal::private::find_server().expect("ops/setup installs nats-server"),
        );
        let child = command
            .args(["--config", "nats.conf"])
            .current_dir(self.folder.path())
            .stderr(Stdio::null())
            .spawn();
        self.process = Some(Process(child.expect("nats-server starts")));
        until("NATS listens", || {
            std::net::TcpStream::connect(("127.0.0.1", self.port)).ok()
        });
    }

    pub fn pid(&self) -> u32 {
        self.process.as_ref().expect("it runs").0.id()
    }

    pub fn url(&self) -> String {
        format!("nats://127.0.0.1:{}", self.port)
    }

    pub fn admin(&self) -> jetstream::Context {
        until("NATS answers", || {
            run(async { async_nats::connect(self.url()).await.map(jetstream::new) }).ok()
        })
    }

    pub fn info(&self) -> stream::Info {
        let admin = self.admin();
        let is_led = |info: &stream::Info| {
            info.config.num_replicas == 1
                || info
                    .cluster
                    .as_ref()
                    .is_some_and(|cluster| cluster.leader.is_some())
        };
        until("the stream has a leader", || {
            Some(run(admin.get_stream(STREAM)).ok()?.cached_info().clone()).filter(is_led)
        })
    }

    pub fn messages(&self) -> Vec<Bytes> {
        let (last, admin) = (self.info().state.last_sequence, self.admin());
        let stream = run(admin.get_stream_no_info(STREAM)).expect("a stream");
        (1..=last)
            .map(|sequence| {
                until("the message is read", || {
                    run(stream.get_raw_message(sequence)).ok()
                })
                .payload
            })
            .collect()
    }

    pub fn publish(&self, message: Bytes) {
        let admin = self.admin();
        run(async {
            admin
                .publish(SUBJECT, message)
                .await
                .expect("sent")
                .await
                .expect("stored")
        });
    }

    /// Replaces the stream with one that holds these messages, as its administrator can.
    pub fn rewrite(&self, messages: Vec<Bytes>) {
        let (config, admin) = (self.info().config, self.admin());
        until("the stream is gone", || {
            run(admin.delete_stream(STREAM))
                .map(drop)
                .or_else(|cause| {
                    cause
                        .to_string()
                        .contains("not found")
                        .then_some(())
                        .ok_or(())
                })
                .ok()
        });
        until("the stream is made", || {
            run(admin.create_stream(config.clone())).ok()
        });
        self.info();
        run(async {
            for messages in messages.chunks(256) {
                let sent = futures::future::join_all(
                    messages
                        .iter()
                        .map(|message| admin.publish(SUBJECT, message.clone())),
                )
                .await;
                for acknowledgement in sent {
                    acknowledgement.expect("sent").await.expect("stored");
                }
            }
        });
    }
}
