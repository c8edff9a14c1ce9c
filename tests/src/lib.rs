//! What the tests, the fault run and the benchmarks share: real processes on loopback, and clients for them.

pub mod faults;
pub mod nats;
pub mod proxy;
pub mod rpc;
pub mod server;

use std::future::Future;
use std::path::{Path, PathBuf};
use std::process::Child;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

pub use rustix::process::Signal;

const PATIENCE: Duration = Duration::from_secs(120);
const POLL: Duration = Duration::from_millis(20);

pub fn repository() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

/// A path in the folder of public data beside the repository. Without that folder, it says that the
/// test is skipped.
pub fn shared(path: &str) -> Option<PathBuf> {
    let folder = repository().join("../shared");
    if !folder.is_dir() {
        // Written directly, since the test harness hides what a passing test prints.
        std::io::Write::write_all(
            &mut std::io::stderr(),
            format!("SKIPPED: ../shared/{path} is not there\n").as_bytes(),
        )
        .ok();
    }
    folder.is_dir().then(|| folder.join(path))
}

/// Waits until `check` gives something.
pub fn until<T>(what: &str, mut check: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        if let Some(found) = check() {
            return found;
        }
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(POLL);
    }
}

/// The runtime that every client shares.
pub fn runtime() -> &'static tokio::runtime::Runtime {
    static RUNTIME: std::sync::LazyLock<tokio::runtime::Runtime> = std::sync::LazyLock::new(|| {
        tokio::runtime::Builder::new_multi_thread()
            .worker_threads(1)
            .enable_all()
            .build()
            .expect("a runtime")
    });
    &RUNTIME
}

pub fn run<T>(future: impl Future<Output = T>) -> T {
    runtime().block_on(future)
}

/// A free port below the range that the system hands out, so that it stays free across a restart.
pub fn free_port() -> u16 {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    let candidate = || {
        (12_000 + (std::process::id() * 503 + NEXT.fetch_add(1, Ordering::Relaxed)) % 20_000) as u16
    };
    std::iter::repeat_with(candidate)
        .find(|port| std::net::TcpListener::bind(("127.0.0.1", *port)).is_ok())
        .expect("a free port")
}

pub fn signal(pid: u32, signal: Signal) {
    rustix::process::Pid::from_raw(pid as i32)
        .map(|pid| rustix::process::kill_process(pid, signal));
}

/// A child that does not outlive its owner.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

/// SplitMix64: small, and the same on every machine, so that a seed replays a run.
#[derive(Clone)]
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed ^ (mixed >> 31)) % bound
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len() as u64) as usize]
    }
}
