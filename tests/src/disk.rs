//! A disk whose power can be cut: an ext4 image on a loop device.
//!
//! What the file system has not sent to the device is not in the image. So a copy of the image,
//! taken while every writer is stopped, is what a machine would find after a power cut.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::server::Ran;
use crate::{Signal, signal, until_true};

/// The image is sparse, so only what is written takes room.
const IMAGE_BYTES: u64 = 4 << 30;
/// With `commit`, the journal is written when somebody syncs, and not every five seconds.
const MOUNT_OPTIONS: &str = "loop,commit=600,discard";

/// Dropping it unmounts it.
pub struct Disk {
    folder: tempfile::TempDir,
}

fn run(program: &str, arguments: &[&str], paths: &[&Path]) -> Ran {
    // An ordinary user's path lacks these.
    let path = format!(
        "{}:/usr/sbin:/sbin",
        std::env::var("PATH").unwrap_or_default()
    );
    let mut command = Command::new("env");
    Ran::of(
        command
            .env("PATH", path)
            .arg(program)
            .args(arguments)
            .args(paths),
    )
}

#[track_caller]
fn must(ran: Ran) {
    assert_eq!(ran.status, 0, "{ran:?}");
}

impl Disk {
    /// An empty disk, or `None` where none can be mounted. That takes root and a loop device.
    pub fn new() -> Option<Self> {
        let disk = Self {
            folder: tempfile::tempdir().expect("a folder"),
        };
        let image = fs::File::create(disk.image()).expect("a file");
        image.set_len(IMAGE_BYTES).expect("a size");
        fs::create_dir(disk.root()).expect("a folder");
        let is_made = run("mkfs.ext4", &["-q"], &[&disk.image()]).status == 0;
        (is_made && disk.mount().status == 0).then_some(disk)
    }

    fn image(&self) -> PathBuf {
        self.folder.path().join("image")
    }

    fn root(&self) -> PathBuf {
        self.folder.path().join("mounted")
    }

    fn mount(&self) -> Ran {
        run(
            "mount",
            &["-o", MOUNT_OPTIONS],
            &[&self.image(), &self.root()],
        )
    }

    /// Moves a folder, which nobody is using, onto the disk and leaves a link in its place. A
    /// folder that does not exist is made. All that is on the disk so far is then synced.
    pub fn adopt(&self, folder: &Path) {
        let count = fs::read_dir(self.root()).expect("a folder").count();
        let place = self.root().join(count.to_string());
        fs::create_dir_all(folder).expect("a folder");
        must(run("mv", &[], &[folder, &place]));
        std::os::unix::fs::symlink(place, folder).expect("a link");
        must(run("sync", &["--file-system"], &[&self.root()]));
    }

    /// Kills the processes, which are all that write to the disk, and loses what they had not
    /// synced. It gives whether a file that was written just before, and not synced, is gone.
    pub fn cut_power(&self, pids: &[u32]) -> bool {
        for pid in pids {
            signal(*pid, Signal::STOP);
        }
        until_true("the processes have stopped", || {
            pids.iter().all(|pid| has_stopped(*pid))
        });
        let witness = self.root().join("unsynced");
        fs::write(&witness, "lost").expect("written");
        let copy = self.folder.path().join("copy");
        must(run("cp", &["--sparse=always"], &[&self.image(), &copy]));
        for pid in pids {
            signal(*pid, Signal::KILL);
        }
        until_true("the disk is free", || {
            run("umount", &[], &[&self.root()]).status == 0
        });
        fs::rename(copy, self.image()).expect("renamed");
        must(self.mount());
        let is_lost = fs::read(&witness).map_or(true, |bytes| bytes.is_empty());
        fs::remove_file(witness).ok();
        is_lost
    }
}

/// Whether no thread of the process can write any more. One that is in a sync finishes it first.
fn has_stopped(pid: u32) -> bool {
    let Ok(threads) = fs::read_dir(format!("/proc/{pid}/task")) else {
        return true;
    };
    threads.flatten().all(|thread| {
        let stat = fs::read_to_string(thread.path().join("stat")).unwrap_or_default();
        let state = stat.rsplit_once(") ").map_or("X", |(_, rest)| rest);
        state.starts_with(['T', 'Z', 'X'])
    })
}

impl Drop for Disk {
    fn drop(&mut self) {
        // A private nats-server may outlive its node by a moment.
        run("umount", &["--lazy"], &[&self.root()]);
    }
}
