//! Sets `cfg(skip_public_data)` when the folder of public data is not beside the repository, so
//! that the tests which read it are counted as ignored. Under CI they stay on, and fail.
//! Likewise `cfg(skip_power_cut)`, where no disk image can be mounted.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

const CENTURY: Duration = Duration::from_secs(100 * 365 * 24 * 60 * 60);
/// More levels than any path has. The parent of the root is the root.
const LEVELS_UP_TO_THE_ROOT: usize = 64;

fn main() -> io::Result<()> {
    println!("cargo::rustc-check-cfg=cfg(skip_public_data)");
    println!("cargo::rerun-if-env-changed=CI");

    println!("cargo::rustc-check-cfg=cfg(skip_power_cut)");
    // Only root can open it, and a container has none.
    if File::options()
        .write(true)
        .open("/dev/loop-control")
        .is_err()
    {
        println!("cargo::rustc-cfg=skip_power_cut");
    }

    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    if folder.is_dir() {
        // Cargo runs this script again when a path that it watches is gone.
        println!("cargo::rerun-if-changed={}", folder.display());
        return Ok(());
    }

    println!("cargo::rerun-if-changed={}", tripwire(&folder)?.display());
    let is_ci = std::env::var("CI").is_ok_and(|value| value == "true" || value == "1");
    if !is_ci {
        println!("cargo::rustc-cfg=skip_public_data");
    }
    Ok(())
}

/// Makes a directory that looks unchanged to cargo until `absent` exists, and changed from then on.
///
/// Cargo cannot watch a missing path: it would rebuild the tests on every run. But in a directory
/// it follows links and passes over broken ones. So the directory holds a link that goes through
/// `absent` to a file dated in the future. A link to `absent` itself would miss a folder that is
/// moved into place with its old dates.
fn tripwire(absent: &Path) -> io::Result<PathBuf> {
    let out = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let always_new = out.join("always-new");
    File::create(&always_new)?.set_modified(SystemTime::now() + CENTURY)?;

    let mut target = absent.join("../".repeat(LEVELS_UP_TO_THE_ROOT));
    target.extend(always_new.components().skip(1));

    let directory = out.join("tripwire");
    if directory.exists() {
        fs::remove_dir_all(&directory)?;
    }
    fs::create_dir(&directory)?;
    std::os::unix::fs::symlink(target, directory.join("link"))?;
    File::open(&directory)?.set_modified(SystemTime::UNIX_EPOCH)?;
    Ok(directory)
}
