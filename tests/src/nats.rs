//! nats-servers that a test owns, and an administrator's power over their stream.

use std::process::{Command, Stdio};

use async_nats::jetstream::context::GetStreamErrorKind;
use async_nats::jetstream::{self, ErrorCode, stream};
use bytes::Bytes;

use crate::disk::Disk;
use crate::{Process, free_port, run, until, until_true};

/// The stream of the collection `main`.
pub const STREAM: &str = "SHIQU_main";
/// The subject under which that stream's blocks are published.
pub const SUBJECT: &str = "shiqu.main.log";
const PUBLISHED_AT_ONCE: usize = 256;

/// A nats-server on a port and in a temporary folder of its own, which syncs every write.
pub struct Nats {
    /// Absent while it is stopped. Setting this to `None` kills it.
    pub process: Option<Process>,
    /// Where it listens for clients.
    pub port: u16,
    folder: tempfile::TempDir,
}

impl Nats {
    /// A single server that is listening.
    pub fn start() -> Self {
        Self::with("")
    }

    /// As [`Nats::start`], with `more` added to its configuration.
    pub fn with(more: &str) -> Self {
        Self::configured(", sync_interval: always", more)
    }

    /// As [`Nats::with`], but it syncs as nats-server does by default: every two minutes.
    pub fn unsynced(more: &str) -> Self {
        Self::configured("", more)
    }

    fn configured(syncing: &str, more: &str) -> Self {
        let mut nats = Self {
            process: None,
            port: free_port(),
            folder: tempfile::tempdir().expect("a folder"),
        };
        let config = format!(
            "listen: 127.0.0.1:{}\n\
             server_name: {}\n\
             jetstream {{ store_dir: \".\"{syncing} }}\n\
             {more}",
            nats.port,
            nats.name()
        );
        std::fs::write(nats.folder.path().join("nats.conf"), config).expect("a file");
        nats.restart();
        nats
    }

    /// Three servers of one cluster. They listen, but may not have found each other yet.
    pub fn cluster() -> Vec<Self> {
        let ports = [free_port(), free_port(), free_port()];
        let routes = ports.map(|port| format!("\"nats://127.0.0.1:{port}\""));
        let routes = routes.join(", ");
        // Servers that told of each other would lead clients around the proxies.
        let member = |port| {
            Self::with(&format!(
                "cluster {{ name: test, listen: 127.0.0.1:{port}, \
                 no_advertise: true, routes: [{routes}] }}"
            ))
        };
        ports.map(member).into()
    }

    /// Kills it if it runs, starts it on the same port and data, and waits until it listens.
    pub fn restart(&mut self) {
        self.process = None;
        let program = shiqu_journal::private::find_server().expect("ops/setup installs it");
        let child = Command::new(program)
            .args(["--config", "nats.conf"])
            .current_dir(self.folder.path())
            .stderr(Stdio::null())
            .spawn();
        self.process = Some(Process(child.expect("nats-server starts")));
        until("NATS listens", || {
            std::net::TcpStream::connect(("127.0.0.1", self.port)).ok()
        });
    }

    /// Restarts it with its data on `disk`.
    pub fn move_to(&mut self, disk: &Disk) {
        self.process = None;
        disk.adopt(&self.folder.path().join("jetstream"));
        self.restart();
    }

    /// The id of its process. It must be running.
    pub fn pid(&self) -> u32 {
        self.process.as_ref().expect("it runs").0.id()
    }

    /// What `shiqu serve --nats` takes.
    pub fn url(&self) -> String {
        format!("nats://127.0.0.1:{}", self.port)
    }

    /// What the cluster calls it.
    pub(crate) fn name(&self) -> String {
        format!("n{}", self.port)
    }

    /// A new connection with every right.
    pub fn admin(&self) -> jetstream::Context {
        let connect = async || async_nats::connect(self.url()).await.map(jetstream::new);
        until("NATS answers", || run(connect()).ok())
    }

    /// The state of [`STREAM`], once it exists and, on a cluster, has a leader.
    pub fn info(&self) -> stream::Info {
        let admin = self.admin();
        until("the stream has a leader", || {
            let info = run(admin.get_stream(STREAM)).ok()?.cached_info().clone();
            let is_led = info.config.num_replicas == 1 || leader_of(&info).is_some();
            is_led.then_some(info)
        })
    }

    /// The name of the server that leads a replicated stream, once one does.
    pub(crate) fn leader(&self) -> String {
        leader_of(&self.info()).expect("a leader").to_owned()
    }

    /// Every message of the stream, in order.
    pub fn messages(&self) -> Vec<Bytes> {
        let last = self.info().state.last_sequence;
        let stream = run(self.admin().get_stream_no_info(STREAM)).expect("a stream");
        let read = |sequence| {
            until("the message is read", || {
                run(stream.get_raw_message(sequence)).ok()
            })
        };
        (1..=last).map(|sequence| read(sequence).payload).collect()
    }

    /// Appends a message to the stream, with no fence.
    pub fn publish(&self, message: Bytes) {
        self.publish_all(&[message]);
    }

    fn publish_all(&self, messages: &[Bytes]) {
        let admin = self.admin();
        run(async {
            for batch in messages.chunks(PUBLISHED_AT_ONCE) {
                let mut acknowledgements = Vec::new();
                for message in batch {
                    let sent = admin.publish(SUBJECT, message.clone()).await;
                    acknowledgements.push(sent.expect("sent"));
                }
                for acknowledgement in acknowledgements {
                    acknowledgement.await.expect("stored");
                }
            }
        });
    }

    /// Replaces the stream with one that holds these messages, as its administrator can.
    pub fn rewrite(&self, messages: Vec<Bytes>) {
        let config = self.info().config;
        let admin = self.admin();
        // An attempt whose answer was lost may have deleted it already.
        until_true("the stream is gone", || {
            match run(admin.delete_stream(STREAM)).map_err(|error| error.kind()) {
                Ok(_) => true,
                Err(GetStreamErrorKind::JetStream(error)) => {
                    error.error_code() == ErrorCode::STREAM_NOT_FOUND
                }
                Err(_) => false,
            }
        });
        until("the stream is made", || {
            run(admin.create_stream(config.clone())).ok()
        });
        // This waits for the new stream's leader.
        self.info();
        self.publish_all(&messages);
    }
}

fn leader_of(info: &stream::Info) -> Option<&str> {
    info.cluster.as_ref()?.leader.as_deref()
}
