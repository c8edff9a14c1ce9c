//! What the tests, the fault run and the benchmarks share: real processes on loopback, and clients
//! for them.
//!
//! Nothing here returns an error for its caller to handle. Whatever goes wrong fails the test, by
//! a panic, unless an item says otherwise.

#![warn(missing_docs)]

pub mod browser;
pub mod disk;
pub mod faults;
pub mod nats;
pub mod proxy;
mod ran;
mod released;
pub mod rpc;
pub mod server;
mod user;

use std::path::{Path, PathBuf};
use std::process::Child;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use rustix::process::Pid;
pub use rustix::process::Signal;
use tokio::runtime::Runtime;

#[allow(deprecated)]
pub use crate::released::shared;

/// How long a wait lasts before it fails its test.
const PATIENCE: Duration = Duration::from_secs(120);
const POLL: Duration = Duration::from_millis(20);

/// The root of the checkout from which this was built.
pub fn repository() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

/// A path in the folder of public data beside the repository. It panics if nothing is there.
///
/// Mark the test that calls it with
/// `#[cfg_attr(skip_public_data, ignore = "../shared is not there")]`. Without the folder the test
/// then counts as ignored, except under `CI=true`, where it fails.
#[track_caller]
pub fn public_data(path: &str) -> PathBuf {
    let found = repository().join("../shared").join(path);
    assert!(found.exists(), "../shared/{path} is not there");
    found
}

/// Calls `check` until it gives something, or until `limit` has passed.
fn within<T>(limit: Duration, mut check: impl FnMut() -> Option<T>) -> Option<T> {
    let deadline = Instant::now() + limit;
    loop {
        let found = check();
        if found.is_some() || Instant::now() >= deadline {
            return found;
        }
        std::thread::sleep(POLL);
    }
}

/// Waits until `check` gives something. After two minutes it panics, and names `what`.
#[track_caller]
pub fn until<T>(what: &str, check: impl FnMut() -> Option<T>) -> T {
    match within(PATIENCE, check) {
        Some(found) => found,
        None => panic!("gave up waiting until {what}"),
    }
}

/// As [`until`], for a condition that gives nothing.
#[track_caller]
pub fn until_true(what: &str, mut holds: impl FnMut() -> bool) {
    until(what, || holds().then_some(()));
}

/// The runtime that every client shares. It has one worker thread.
pub fn runtime() -> &'static Runtime {
    static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| {
        tokio::runtime::Builder::new_multi_thread()
            .worker_threads(1)
            .enable_all()
            .build()
            .expect("a runtime")
    });
    &RUNTIME
}

/// Blocks until the future is done. It cannot be called from within another.
pub fn run<T>(future: impl Future<Output = T>) -> T {
    runtime().block_on(future)
}

/// A free port below the range that the system hands out, so that it stays free across a restart.
pub fn free_port() -> u16 {
    const FIRST_PORT: u32 = 12_000;
    const PORTS: u32 = 20_000;
    /// Keeps apart the ports of test processes whose ids are neighbours.
    const STRIDE: u32 = 503;
    static TRIED: AtomicU32 = AtomicU32::new(0);

    loop {
        let offset = std::process::id() * STRIDE + TRIED.fetch_add(1, Ordering::Relaxed);
        let port = (FIRST_PORT + offset % PORTS) as u16;
        if std::net::TcpListener::bind(("127.0.0.1", port)).is_ok() {
            return port;
        }
    }
}

/// Sends a signal to a process. One that has ended already is left at that.
pub fn signal(pid: u32, signal: Signal) {
    let pid = Pid::from_raw(pid as i32).expect("a process id");
    match rustix::process::kill_process(pid, signal) {
        Ok(()) | Err(rustix::io::Errno::SRCH) => {}
        Err(cause) => panic!("{signal:?} was not sent: {cause}"),
    }
}

/// The text of a table: the header, then `row` of each index, a line each.
pub fn table<I: IntoIterator>(
    header: &str,
    indexes: I,
    mut row: impl FnMut(I::Item) -> String,
) -> String {
    let mut text = format!("{header}\n");
    for index in indexes {
        text += &row(index);
        text.push('\n');
    }
    text
}

/// A child that does not outlive its owner: dropping this kills it and waits for its end.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

/// SplitMix64, made from its seed. It is the same on every machine, so a seed replays a run.
#[derive(Clone)]
pub struct Random(pub u64);

impl Random {
    /// The next number in `0..bound`. The bound must not be 0.
    pub fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed ^ (mixed >> 31)) % bound
    }

    /// The next index into a list of this length, which must not be 0.
    pub fn index(&mut self, length: usize) -> usize {
        self.below(length as u64) as usize
    }

    /// One of the items, of which there must be some.
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.index(items.len())]
    }

    /// A generator of its own. However much is drawn from it, this one goes on the same way.
    pub fn fork(&mut self) -> Self {
        Self(self.below(u64::MAX))
    }
}
