//! A `shiqu serve` process, and the command line pointed at it.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::{Process, Signal, free_port, signal, until};

/// The binary of the same profile as the running test.
pub fn binary() -> PathBuf {
    let own = std::env::current_exe().expect("a path");
    own.ancestors()
        .map(|folder| folder.join("shiqu"))
        .find(|path| path.is_file())
        .expect("`cargo build --workspace` makes it")
}

/// What a command printed, and its exit status.
#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().expect("it runs");
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code().unwrap_or(-1),
            out: text(&output.stdout),
            err: text(&output.stderr),
        }
    }

    #[track_caller]
    pub fn lines(&self) -> Vec<Value> {
        self.out
            .lines()
            .map(serde_json::from_str)
            .collect::<Result<_, _>>()
            .unwrap_or_else(|cause| panic!("{cause}: {self:?}"))
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        self.lines()
            .pop()
            .unwrap_or_else(|| panic!("no output: {self:?}"))
    }
}

/// Splits at spaces, except inside single quotes.
pub fn words(line: &str) -> Vec<String> {
    let pieces = line.split('\'').enumerate().map(|(index, piece)| {
        if index % 2 == 0 {
            piece.replace([' ', '\n'], "\0")
        } else {
            piece.to_owned()
        }
    });
    pieces
        .collect::<String>()
        .split('\0')
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect()
}

/// The command line as one user has it. Relative paths are in the server's temporary folder.
#[derive(Clone)]
pub struct User {
    pub url: String,
    pub token: String,
    pub folder: PathBuf,
}

impl User {
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(binary());
        command
            .args(words(line))
            .current_dir(&self.folder)
            .stdin(Stdio::null());
        command
            .env("SHIQU_URL", &self.url)
            .env("SHIQU_TOKEN", &self.token)
            .env("SHIQU_LANG", "en")
            .env_remove("SHIQU_DATA");
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        Ran::of(&mut self.command(line))
    }

    #[track_caller]
    pub fn text(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!(ran.status, 0, "{line}: {ran:?}");
        ran.out
    }

    #[track_caller]
    pub fn list(&self, line: &str) -> Vec<Value> {
        Ran {
            status: 0,
            out: self.text(&format!("--json {line}")),
            err: String::new(),
        }
        .lines()
    }

    /// One key of each row of a list.
    #[track_caller]
    pub fn column(&self, line: &str, key: &str) -> Vec<String> {
        self.list(line)
            .iter()
            .map(|row| row[key].as_str().map_or(row[key].to_string(), Into::into))
            .collect()
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> Value {
        self.list(line).pop().unwrap_or_default()
    }

    /// The output of a command that must end with status 1.
    #[track_caller]
    pub fn fails(&self, line: &str) -> Value {
        let ran = self.run(&format!("--json {line}"));
        assert_eq!(ran.status, 1, "{line}: {ran:?}");
        ran.json()
    }

    /// The message of a command that must be refused with this code.
    #[track_caller]
    pub fn refused(&self, line: &str, code: &str) -> String {
        let error = &self.fails(line)["error"];
        assert_eq!(error["code"], code, "{line}: {error}");
        error["message"].as_str().unwrap_or_default().to_owned()
    }

    pub fn add(&self, name: &str, role: &str) -> Self {
        Self {
            token: self.ok(&format!("user add {name} --role {role}"))["token"]
                .as_str()
                .expect("a token")
                .into(),
            ..self.clone()
        }
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.folder.join(name), content).expect("a file");
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.folder.join(name)).expect("a file")
    }
}

/// It dereferences to its administrator.
pub struct Server {
    pub process: Option<Process>,
    pub admin: User,
    pub arguments: String,
    /// Shell commands that run before it, such as `ulimit`.
    pub prelude: String,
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
        let (folder, port) = (tempfile::tempdir().expect("a folder"), free_port());
        let admin = User {
            url: format!("http://127.0.0.1:{port}"),
            token: String::new(),
            folder: folder.path().into(),
        };
        Self {
            process: None,
            admin,
            arguments: arguments.into(),
            prelude: String::new(),
            port,
            _folder: folder,
        }
    }

    pub fn with(arguments: &str) -> Self {
        let mut server = Self::new(arguments);
        server.restart();
        server
    }

    pub fn start() -> Self {
        Self::with("")
    }

    /// Another node of the same collection.
    pub fn peer(&self, nats: &str) -> Self {
        let mut peer = Self::with(&format!(
            "--nats {nats} --signing-key {}",
            self.data().join("signing.key").display()
        ));
        peer.admin.token.clone_from(&self.token);
        peer
    }

    /// Kills it if it runs, and starts it on the same port and data.
    pub fn restart(&mut self) {
        assert!(
            self.try_restart(),
            "the server did not start:\n{}",
            self.log()
        );
    }

    pub fn try_restart(&mut self) -> bool {
        self.process = None;
        let log = std::fs::File::options()
            .create(true)
            .append(true)
            .open(self.folder.join("log"))
            .expect("a file");
        // With the signal ignored, a write past the file size limit fails as it does on a full disk.
        let mut command = Command::new("bash");
        command
            .args([
                "-c",
                &format!("trap '' XFSZ\n{}\nexec \"$@\"", self.prelude),
                "bash",
            ])
            .arg(binary());
        command.args(words(&format!(
            "serve --json --data data --time-zone Asia/Shanghai --listen 127.0.0.1:{} {}",
            self.port, self.arguments
        )));
        let mut child = command
            .current_dir(&self.folder)
            .stdout(Stdio::piped())
            .stderr(log)
            .spawn()
            .expect("it starts");
        let (out, mut line) = (child.stdout.take().expect("a pipe"), String::new());
        self.process = Some(Process(child));
        BufReader::new(out).read_line(&mut line).ok();
        if let Ok(token) = std::fs::read_to_string(self.data().join("admin.token")) {
            self.admin.token = token.trim().into();
        }
        let url = serde_json::from_str::<Value>(&line)
            .ok()
            .and_then(|said| Some(said["url"].as_str()?.to_owned()));
        url.map(|url| self.admin.url = url)
            .or_else(|| {
                writeln!(
                    std::fs::File::options()
                        .append(true)
                        .open(self.folder.join("log"))
                        .ok()?,
                    "{line}"
                )
                .ok()
                .and(None)
            })
            .is_some()
    }

    /// Sends SIGTERM, and returns the exit status.
    pub fn stop(&mut self) -> Option<i32> {
        signal(self.pid(), Signal::TERM);
        self.process.take()?.0.wait().expect("it ends").code()
    }

    pub fn is_running(&mut self) -> bool {
        self.process
            .as_mut()
            .is_some_and(|process| matches!(process.0.try_wait(), Ok(None)))
    }

    pub fn pid(&self) -> u32 {
        self.process.as_ref().expect("it runs").0.id()
    }

    /// The private nats-server.
    pub fn nats_pid(&self) -> u32 {
        until("NATS has a pid", || {
            std::fs::read_to_string(self.data().join("nats/pid"))
                .ok()?
                .trim()
                .parse()
                .ok()
        })
    }

    pub fn data(&self) -> PathBuf {
        self.folder.join("data")
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(self.folder.join("log")).unwrap_or_default())
            .into_owned()
    }

    /// The whole HTTP response for a path, or nothing if nobody listens.
    pub fn get(&self, path: &str) -> String {
        let mut response = String::new();
        if let Ok(mut connection) = std::net::TcpStream::connect(("127.0.0.1", self.port)) {
            write!(connection, "GET {path} HTTP/1.0\r\n\r\n")
                .and_then(|()| connection.read_to_string(&mut response))
                .ok();
        }
        response
    }

    pub fn is_writable(&self) -> bool {
        self.get("/readyz").contains(" 200 ")
    }

    /// The RocksDB of its current projections.
    pub fn records(&self) -> PathBuf {
        let root = self.data().join("projections");
        root.join(std::fs::read_to_string(root.join("current")).unwrap_or_default())
            .join("records")
    }
}

pub fn copy_folder(from: &Path, to: &Path) {
    std::fs::remove_dir_all(to).ok();
    assert!(
        Command::new("cp")
            .arg("-a")
            .args([from, to])
            .status()
            .is_ok_and(|status| status.success())
    );
}

/// A prelude that sets a server's clock off by so much, such as `-2h`.
pub fn shifted_clock(offset: &str) -> String {
    let library = "$(ls /usr/lib/*/faketime/libfaketimeMT.so.1 /usr/lib*/faketime/libfaketimeMT.so.1 2>/dev/null | head -n 1)";
    format!(
        "export LD_PRELOAD={library} FAKETIME={offset} FAKETIME_DONT_FAKE_MONOTONIC=1; [ -n \"$LD_PRELOAD\" ] || exit"
    )
}
