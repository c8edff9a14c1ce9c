//! PostgreSQL, on a port and in a folder of its own, with its default durability.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use shiqu_tests::free_port;
use shiqu_tests::server::Ran;

use crate::installed;

/// A server that is listening. Dropping this stops it.
pub struct Postgres {
    port: u16,
    folder: tempfile::TempDir,
}

/// The folder of PostgreSQL's programs.
fn programs() -> PathBuf {
    installed("SHIQU_BENCH_POSTGRES")
}

impl Postgres {
    /// Starts an empty one.
    pub fn start() -> Self {
        let postgres = Self {
            port: free_port(),
            folder: tempfile::tempdir().expect("a folder"),
        };
        // The server may run as another user.
        std::fs::set_permissions(postgres.folder(), PermissionsExt::from_mode(0o777))
            .expect("permissions");
        let options = "-D data -U postgres -A trust --locale C.UTF-8 -E UTF8";
        Ran::successfully(postgres.as_owner("initdb").args(options.split(' ')));
        let settings = format!(
            "-p {} -h 127.0.0.1 -k '' -c shared_buffers=1GB -c max_wal_size=4GB \
             -c maintenance_work_mem=256MB",
            postgres.port
        );
        let start = ["-D", "data", "-l", "log", "-w", "-o", &settings, "start"];
        Ran::successfully(postgres.as_owner("pg_ctl").args(start));
        postgres
    }

    /// Where the server and its clients run.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// One of the server's own programs, which refuse to run as root.
    fn as_owner(&self, program: &str) -> Command {
        let program = programs().join(program);
        let mut command = if rustix::process::geteuid().is_root() {
            let mut as_postgres = Command::new("runuser");
            as_postgres.args(["-u", "postgres", "--"]).arg(program);
            as_postgres
        } else {
            Command::new(program)
        };
        command.current_dir(self.folder());
        command
    }

    /// A program that finds this server by its environment: one of PostgreSQL's, or any other by
    /// its absolute path.
    pub fn client(&self, program: &str) -> Command {
        let path = std::env::var("PATH").unwrap_or_default();
        let mut command = Command::new(programs().join(program));
        command
            .env("PGHOST", "127.0.0.1")
            .env("PGPORT", self.port.to_string())
            .env("PGUSER", "postgres")
            .env("PATH", format!("{}:{path}", programs().display()))
            .current_dir(self.folder());
        command
    }

    /// Runs statements, or one of psql's own commands, which must succeed.
    pub fn sql(&self, sql: &str) {
        let arguments = ["-v", "ON_ERROR_STOP=1", "-At", "-c", sql];
        Ran::successfully(self.client("psql").args(arguments));
    }

    /// Makes the database `message_store`, and the user of the same name.
    pub fn install_message_db(&self) {
        let script = installed("SHIQU_BENCH_MESSAGE_DB").join("database/install.sh");
        Ran::successfully(self.client("/bin/bash").arg(script));
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.as_owner("pg_ctl")
            .args(["-D", "data", "-m", "immediate", "stop"])
            .output()
            .ok();
    }
}
