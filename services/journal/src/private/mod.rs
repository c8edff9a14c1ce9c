//! The nats-server that `serve` runs for itself: on loopback, with generated credentials, restarted
//! when it dies, and ended with its parent.

mod find;
mod process;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

pub use self::find::find_server;
use self::process::{Launcher, Process};
use crate::Result;

/// How often the supervisor looks at the server.
const WATCH_INTERVAL: Duration = Duration::from_millis(100);
const PASSWORD_BYTES: usize = 24;

/// A running server and its supervisor. Dropping it stops the server, and blocks until then.
pub struct PrivateServer {
    /// Where it listens, with its credentials. A restart keeps both.
    pub url: String,
    /// Setting this has the server killed and started again. After a failed write, as on a full
    /// disk, nats-server goes on answering questions but acknowledges nothing until it is
    /// restarted.
    pub restart: Arc<AtomicBool>,
    stop: mpsc::Sender<()>,
    supervisor: Option<JoinHandle<()>>,
}

impl PrivateServer {
    /// Starts a server that keeps its data in `folder`, and blocks until it listens. It is a
    /// [`Misconfiguration`](crate::error::Misconfiguration) if [`find_server`] finds none, if
    /// another server has the folder, or if this one does not start.
    pub fn start(folder: &Path) -> Result<Self> {
        std::fs::create_dir_all(folder)?;
        let password = hex::encode(crate::random::<PASSWORD_BYTES>());
        let launcher = Launcher::new(find_server()?, folder, password);
        let (process, port) = launcher.launch(None)?;
        let url = launcher.url(port);
        let restart = Arc::new(AtomicBool::new(false));
        let (stop, stopped) = mpsc::channel();
        let supervisor = Supervisor {
            launcher,
            port,
            process: Some(process),
            restart: restart.clone(),
        };
        let supervisor = thread::Builder::new()
            .name("nats".into())
            .spawn(move || supervisor.run(&stopped))?;
        Ok(Self {
            url,
            restart,
            stop,
            supervisor: Some(supervisor),
        })
    }
}

impl Drop for PrivateServer {
    fn drop(&mut self) {
        self.stop.send(()).ok();
        if let Some(supervisor) = self.supervisor.take() {
            supervisor.join().ok();
        }
    }
}

/// Keeps a server running on one port.
struct Supervisor {
    launcher: Launcher,
    port: u16,
    /// Absent after a start that failed.
    process: Option<Process>,
    restart: Arc<AtomicBool>,
}

impl Supervisor {
    fn run(mut self, stopped: &mpsc::Receiver<()>) {
        while stopped.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if let Some(process) = &mut self.process
                && self.restart.swap(false, Ordering::Relaxed)
            {
                process.kill();
            }
            if !self.process.as_mut().is_some_and(Process::is_running) {
                self.start_again();
            }
        }
    }

    fn start_again(&mut self) {
        tracing::warn!("the private nats-server is not running; starting it again");
        self.process = None;
        match self.launcher.launch(Some(self.port)) {
            Ok((process, _)) => self.process = Some(process),
            Err(error) => tracing::error!(%error),
        }
    }
}
