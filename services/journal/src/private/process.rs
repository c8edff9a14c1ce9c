//! One run of a private nats-server, from its configuration to its end.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use crate::Result;
use crate::error::Misconfiguration;

const POLL_INTERVAL: Duration = Duration::from_millis(10);
const START_TIMEOUT: Duration = Duration::from_secs(300);
const STOP_TIMEOUT: Duration = Duration::from_secs(20);
/// The port by which nats-server is told to choose a free one.
const ANY_PORT: i32 = -1;

const CONFIG_FILE: &str = "nats.conf";
const LOG_FILE: &str = "nats.log";
const LOCK_FILE: &str = "lock";
/// Once it listens, the server writes one file into this folder, with its addresses.
const PORTS_FOLDER: &str = "ports";

/// What stays the same from one run of the server to the next.
pub struct Launcher {
    binary: PathBuf,
    folder: PathBuf,
    password: String,
}

impl Launcher {
    pub fn new(mut binary: PathBuf, folder: &Path, password: String) -> Self {
        // The server starts in its own folder, where a relative path would mean another file.
        let is_bare_name = binary.components().count() <= 1;
        if !is_bare_name && let Ok(absolute) = std::path::absolute(&binary) {
            binary = absolute;
        }
        Self {
            binary,
            folder: folder.to_owned(),
            password,
        }
    }

    /// The address of a server on `port`, with its credentials.
    pub fn url(&self, port: u16) -> String {
        format!("nats://shiqu:{}@127.0.0.1:{port}", self.password)
    }

    /// Starts the server on `port`, or on a free one, and gives it with its port once it listens.
    pub fn launch(&self, port: Option<u16>) -> Result<(Process, u16)> {
        let lock = self.lock_folder()?;
        let config = self.config(port);
        crate::write_secret(&self.folder.join(CONFIG_FILE), config.as_bytes())?;
        let ports = self.folder.join(PORTS_FOLDER);
        fs::remove_dir_all(&ports).ok();
        fs::create_dir_all(&ports)?;

        let mut process = self.spawn(lock)?;
        let mut listening_on = None;
        wait_until(START_TIMEOUT, || {
            listening_on = announced_port(&ports);
            listening_on.is_some() || process.has_ended()
        });
        match listening_on {
            Some(port) => Ok((process, port)),
            None => Err(Misconfiguration::ServerDidNotStart(self.folder.join(LOG_FILE)).into()),
        }
    }

    fn lock_folder(&self) -> Result<File> {
        let lock = File::create(self.folder.join(LOCK_FILE))?;
        if !wait_until(STOP_TIMEOUT, || lock.try_lock().is_ok()) {
            return Err(Misconfiguration::FolderInUse(self.folder.clone()).into());
        }
        Ok(lock)
    }

    fn config(&self, port: Option<u16>) -> String {
        let port = port.map_or(ANY_PORT, i32::from);
        let password = &self.password;
        format!(
            "host: 127.0.0.1\n\
             port: {port}\n\
             ports_file_dir: \"{PORTS_FOLDER}\"\n\
             pid_file: \"pid\"\n\
             log_file: \"{LOG_FILE}\"\n\
             logfile_size_limit: 10MB\n\
             logfile_max_num: 2\n\
             authorization {{ user: shiqu, password: \"{password}\" }}\n\
             jetstream {{ store_dir: \".\", sync_interval: always, max_file_store: 1000TB }}\n"
        )
    }

    fn spawn(&self, lock: File) -> std::io::Result<Process> {
        // The server inherits the lock, so the next one waits until this one is really gone.
        let server = spawn_detached(
            Command::new(&self.binary)
                .args(["--config", CONFIG_FILE])
                .current_dir(&self.folder)
                .stdin(lock),
        )?;
        let watchdog = spawn_detached(
            Command::new("/bin/sh")
                .args(["-c", "read -r _; kill -9 \"$0\"", &server.id().to_string()])
                .stdin(Stdio::piped()),
        )?;
        Ok(Process { server, watchdog })
    }
}

/// A process group of its own keeps Ctrl-C from stopping NATS before the node has drained.
fn spawn_detached(command: &mut Command) -> std::io::Result<Child> {
    command
        .process_group(0)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
}

/// The port in the server's ports file, once that is written whole.
fn announced_port(ports_folder: &Path) -> Option<u16> {
    let file = fs::read_dir(ports_folder).ok()?.next()?.ok()?;
    let bytes = fs::read(file.path()).ok()?;
    let addresses: serde_json::Value = serde_json::from_slice(&bytes).ok()?;
    let (_, port) = addresses["nats"][0].as_str()?.rsplit_once(':')?;
    port.parse().ok()
}

/// Whether `is_ready` held before the time was up.
fn wait_until(timeout: Duration, mut is_ready: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + timeout;
    while !is_ready() {
        if Instant::now() >= deadline {
            return false;
        }
        std::thread::sleep(POLL_INTERVAL);
    }
    true
}

/// A server that is stopped when this is dropped, cleanly if it obeys in time.
pub struct Process {
    server: Child,
    /// A shell that kills the server when our end of a pipe closes, as it does even after
    /// `kill -9`.
    watchdog: Child,
}

impl Process {
    pub fn is_running(&mut self) -> bool {
        matches!(self.server.try_wait(), Ok(None))
    }

    fn has_ended(&mut self) -> bool {
        matches!(self.server.try_wait(), Ok(Some(_)))
    }

    /// Ends the server at once, without waiting for it.
    pub fn kill(&mut self) {
        self.server.kill().ok();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.is_running() {
            // nats-server takes SIGINT as the order to stop cleanly.
            kill_process(Pid::from_child(&self.server), Signal::INT).ok();
            wait_until(STOP_TIMEOUT, || self.has_ended());
        }
        for child in [&mut self.watchdog, &mut self.server] {
            child.kill().ok();
            child.wait().ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

    #[test]
    fn a_server_that_ends_at_once_is_reported_with_its_log() {
        let folder = tempfile::tempdir().unwrap();
        let launcher = Launcher::new("false".into(), folder.path(), "secret".into());

        let Err(Error::Misconfigured(found)) = launcher.launch(None) else {
            panic!("the start fails");
        };

        let log = folder.path().join(LOG_FILE);
        assert_eq!(found, Misconfiguration::ServerDidNotStart(log));
    }

    #[test]
    fn a_half_written_ports_file_names_no_port() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("nats-server_1.ports");
        let whole = r#"{"nats":["nats://127.0.0.1:40123"]}"#;

        fs::write(&file, &whole[..29]).unwrap();
        assert_eq!(announced_port(folder.path()), None);

        fs::write(&file, whole).unwrap();
        assert_eq!(announced_port(folder.path()), Some(40123));
    }
}
