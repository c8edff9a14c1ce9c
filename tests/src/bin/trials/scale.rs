//! Import beside PostgreSQL, export, rebuild, verification, memory and disk, at two sizes of
//! collection.

use std::path::Path;
use std::process::Command;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use shiqu_tests::server::{Ran, Server};

use crate::measure::seconds;
use crate::postgres::Postgres;
use crate::records;
use crate::sizes::{self, Size};

const IMPORT: &str = "s: import until searchable";
const REBUILD: &str = "s: rebuild";
const VERIFY_BUNDLE: &str = "s: verify a bundle";
const COPY: &str = "s: PostgreSQL's COPY";
const MEMORY_SAMPLE: Duration = Duration::from_millis(50);

/// The two sizes, and how often each is loaded.
pub struct Plan {
    pub small_records: u64,
    pub small_rounds: u64,
    pub large_records: u64,
    pub large_rounds: u64,
}

/// Loads the two sizes in turn, and prints their figures.
pub fn compare(plan: Plan) {
    let mut small = Size::new(plan.small_records);
    let mut large = Size::new(plan.large_records);
    for round in 0..plan.small_rounds.max(plan.large_rounds) {
        if round < plan.small_rounds {
            load(&mut small);
        }
        if round < plan.large_rounds {
            load(&mut large);
        }
    }
    sizes::print(&small, &large);
    let print_ratio = |name: &str, dividend, divisor| {
        let ratio = |size: &Size| size.median(dividend) / size.median(divisor);
        println!("{name:<36}{:>12.2}{:>12.2}", ratio(&small), ratio(&large));
    };
    print_ratio("COPY over import", COPY, IMPORT);
    print_ratio("import over rebuild", IMPORT, REBUILD);
    print_ratio("import over bundle check", IMPORT, VERIFY_BUNDLE);
}

/// One round at one size.
fn load(size: &mut Size) {
    let mut server = Server::start();
    let own_peak = watch_own_memory(server.pid());
    note_times(size, &server);

    let peak = |pid| memory_mib(pid, "VmHWM:").expect("it runs");
    size.note("MiB: server with mapped files", peak(server.pid()));
    size.note("MiB: NATS", peak(server.nats_pid()));
    let events = server.position() as f64;
    server.stop();
    size.note("MiB: server's own", own_peak.join().expect("no panic"));

    let per_event = |folder| disk_bytes(&server.data().join(folder)) / events;
    size.note("bytes an event: stream", per_event("nats"));
    size.note("bytes an event: node's copy", per_event("blocks"));
    size.note("bytes an event: projections", per_event("projections"));
    size.note(COPY, copy_into_postgres(size.file()));
}

fn note_times(size: &mut Size, server: &Server) {
    let time = |line| seconds(|| server.ok(line));
    size.note(IMPORT, size.import(server));
    size.note("s: export", time("export --format jsonl -o /dev/null"));
    size.note(REBUILD, time("admin rebuild"));
    server.ok("audit export bundle");
    size.note(VERIFY_BUNDLE, time("audit verify --bundle bundle"));
    std::fs::remove_dir_all(server.folder.join("bundle")).expect("removed");
    size.note("s: verify the server", time("audit verify"));
}

/// Seconds to fill a table that has a unique number, a trigram index on the text, and a trigger
/// that keeps every row for audit.
fn copy_into_postgres(file: &Path) -> f64 {
    let postgres = Postgres::start();
    let columns = records::COLUMNS.replace(',', " text, ") + " text";
    postgres.sql(&format!(
        "CREATE EXTENSION pg_trgm;
         CREATE TABLE objects ({columns}, UNIQUE (总登记号));
         CREATE INDEX ON objects USING gin ((名称 || ' ' || 作者 || ' ' || 描述) gin_trgm_ops);
         CREATE TABLE audit (id bigserial PRIMARY KEY, at timestamptz DEFAULT now(),
             actor text DEFAULT current_user, change jsonb);
         CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS
             'BEGIN INSERT INTO audit (change) VALUES (to_jsonb(NEW)); RETURN NULL; END';
         CREATE TRIGGER kept AFTER INSERT ON objects FOR EACH ROW EXECUTE FUNCTION keep()"
    ));
    let copy = format!("\\copy objects FROM '{}' CSV HEADER", file.display());
    seconds(|| postgres.sql(&copy))
}

/// One line of the process's status in `/proc`, for as long as the process lives.
fn memory_mib(pid: u32, label: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    let value = status.lines().find_map(|line| line.strip_prefix(label))?;
    let kib: f64 = value.trim().trim_end_matches(" kB").parse().ok()?;
    Some(kib / 1024.0)
}

/// Samples the process until it ends, and gives the most MiB that it held without mapped files.
fn watch_own_memory(pid: u32) -> JoinHandle<f64> {
    thread::spawn(move || {
        let mut peak = 0.0;
        while let Some(held) = memory_mib(pid, "RssAnon:") {
            peak = held.max(peak);
            thread::sleep(MEMORY_SAMPLE);
        }
        peak
    })
}

fn disk_bytes(folder: &Path) -> f64 {
    let line = Ran::successfully(Command::new("du").arg("-sb").arg(folder)).out;
    let (bytes, _) = line.split_once('\t').expect("a size");
    bytes.parse().expect("a size")
}
