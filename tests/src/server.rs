//! A `shiqu serve` process, and the command line pointed at it.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub use crate::ran::Ran;
pub use crate::user::{User, binary, words};
use crate::{Process, Signal, free_port, signal, until};

/// A node on a port and in a temporary folder of its own. It dereferences to its administrator.
pub struct Server {
    /// Absent while it is stopped. Setting this to `None` kills it.
    pub process: Option<Process>,
    /// The first administrator. A start reads their token from the data folder, if it is there.
    pub admin: User,
    /// What the next start adds to `shiqu serve`.
    pub arguments: String,
    /// Shell commands that run before the next start, such as `ulimit`.
    pub prelude: String,
    program: PathBuf,
    port: u16,
    _folder: tempfile::TempDir,
}

impl std::ops::Deref for Server {
    type Target = User;

    fn deref(&self) -> &User {
        &self.admin
    }
}

impl Server {
    /// A server that has not been started.
    pub fn new(arguments: &str) -> Self {
        let folder = tempfile::tempdir().expect("a folder");
        let port = free_port();
        Self {
            process: None,
            admin: User {
                url: format!("http://127.0.0.1:{port}"),
                token: String::new(),
                folder: folder.path().into(),
            },
            arguments: arguments.into(),
            prelude: String::new(),
            program: binary(),
            port,
            _folder: folder,
        }
    }

    /// A server that is serving, with these arguments added to `shiqu serve`.
    pub fn with(arguments: &str) -> Self {
        let mut server = Self::new(arguments);
        server.restart();
        server
    }

    /// A server that is serving an empty collection, with a private nats-server.
    pub fn start() -> Self {
        Self::with("")
    }

    /// As [`Server::start`], from another `shiqu` binary. Its users keep our own command line.
    pub fn start_from(program: &Path) -> Self {
        let mut server = Self::new("");
        server.program = std::path::absolute(program).expect("a path");
        server.restart();
        server
    }

    /// Starts another node of the same collection, which it finds at the NATS URL given.
    pub fn peer(&self, nats: &str) -> Self {
        let key = self.data().join("signing.key");
        let mut peer = Self::with(&format!("--nats {nats} --signing-key {}", key.display()));
        peer.admin.token.clone_from(&self.token);
        peer
    }

    /// Kills it if it runs, starts it on the same port and data, and waits until it serves.
    pub fn restart(&mut self) {
        let has_started = self.try_restart();
        assert!(has_started, "the server did not start:\n{}", self.log());
    }

    /// As [`Server::restart`], but a server that ends instead of serving gives false.
    /// What it said is then in its [`log`](Self::log).
    pub fn try_restart(&mut self) -> bool {
        self.process = None;
        let mut child = self.serve_command().spawn().expect("it starts");
        let mut output = BufReader::new(child.stdout.take().expect("a pipe"));
        self.process = Some(Process(child));

        // Its first line comes once it serves, or has failed to.
        let mut first_line = String::new();
        output.read_line(&mut first_line).ok();
        if let Ok(token) = fs::read_to_string(self.data().join("admin.token")) {
            self.admin.token = token.trim().into();
        }
        let said: Value = serde_json::from_str(&first_line).unwrap_or_default();
        let Some(url) = said["url"].as_str() else {
            writeln!(self.open_log(), "{first_line}").expect("written");
            return false;
        };
        self.admin.url = url.into();
        true
    }

    fn serve_command(&self) -> Command {
        // With the signal ignored, a write past the file size limit fails as on a full disk.
        let script = format!("trap '' XFSZ\n{}\nexec \"$@\"", self.prelude);
        let line = format!(
            "serve --json --data data --time-zone Asia/Shanghai --listen 127.0.0.1:{} {}",
            self.port, self.arguments
        );
        let mut command = Command::new("bash");
        command
            .args(["-c", &script, "bash"])
            .arg(&self.program)
            .args(words(&line))
            .current_dir(&self.folder)
            .stdout(Stdio::piped())
            .stderr(self.open_log());
        command
    }

    fn open_log(&self) -> File {
        File::options()
            .create(true)
            .append(true)
            .open(self.folder.join("log"))
            .expect("a file")
    }

    /// Sends SIGTERM and waits. It gives the exit status, or nothing if a signal ended it.
    pub fn stop(&mut self) -> Option<i32> {
        signal(self.pid(), Signal::TERM);
        self.process.take()?.0.wait().expect("it ends").code()
    }

    /// Whether it was started and has not ended since.
    pub fn is_running(&mut self) -> bool {
        self.process
            .as_mut()
            .is_some_and(|process| matches!(process.0.try_wait(), Ok(None)))
    }

    /// The status with which it ended by itself, if it has.
    pub fn exit_status(&mut self) -> Option<i32> {
        self.process.as_mut()?.0.try_wait().ok()??.code()
    }

    /// The id of its process. It must have been started.
    pub fn pid(&self) -> u32 {
        self.process.as_ref().expect("it runs").0.id()
    }

    /// The id of its private nats-server's process, once there is one.
    pub fn nats_pid(&self) -> u32 {
        until("NATS has a pid", || {
            let text = fs::read_to_string(self.data().join("nats/pid")).ok()?;
            text.trim().parse().ok()
        })
    }

    /// Its data folder, which the first start makes.
    pub fn data(&self) -> PathBuf {
        self.folder.join("data")
    }

    /// What it has logged, over all its starts.
    pub fn log(&self) -> String {
        let bytes = fs::read(self.folder.join("log")).unwrap_or_default();
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// The whole HTTP response for a path, or nothing if nobody listens.
    pub fn get(&self, path: &str) -> String {
        let mut response = String::new();
        if let Ok(mut connection) = TcpStream::connect(("127.0.0.1", self.port)) {
            write!(connection, "GET {path} HTTP/1.0\r\n\r\n")
                .and_then(|()| connection.read_to_string(&mut response))
                .ok();
        }
        response
    }

    /// The value of a series in `/metrics`, such as `shiqu_alarm`, if the server gives it.
    pub fn metric(&self, series: &str) -> Option<f64> {
        let value = |line: &str| line.strip_prefix(series)?.strip_prefix(' ')?.parse().ok();
        self.get("/metrics").lines().find_map(value)
    }

    /// Whether `/readyz` says that it can write.
    pub fn is_writable(&self) -> bool {
        self.get("/readyz").contains(" 200 ")
    }

    /// The RocksDB of its current projections. Each rebuild gives it another path.
    pub fn records(&self) -> PathBuf {
        let root = self.data().join("projections");
        let generation = fs::read_to_string(root.join("current")).unwrap_or_default();
        root.join(generation).join("records")
    }
}

/// Replaces the folder `to`, if there is one, with a copy of `from`.
pub fn copy_folder(from: &Path, to: &Path) {
    if to.exists() {
        fs::remove_dir_all(to).expect("removed");
    }
    Ran::successfully(Command::new("cp").arg("-a").args([from, to]));
}

/// A prelude that sets a server's clock off by so much, such as `-2h`.
/// Without libfaketime, the server does not start.
pub fn shifted_clock(offset: &str) -> String {
    let library = "faketime/libfaketimeMT.so.1";
    format!(
        "export LD_PRELOAD=$(ls /usr/lib/*/{library} /usr/lib*/{library} 2>/dev/null | head -n 1)
         export FAKETIME={offset} FAKETIME_DONT_FAKE_MONOTONIC=1
         [ -n \"$LD_PRELOAD\" ] || {{ echo 'libfaketime is not installed' >&2; exit 1; }}"
    )
}
