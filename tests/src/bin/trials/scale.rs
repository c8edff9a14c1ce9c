//! Import beside PostgreSQL, export, rebuild, verification, memory and disk, at two sizes of collection.

use std::path::Path;

use shiqu_tests::server::Server;

use crate::peers::{Postgres, succeed};
use crate::sizes::{Size, alternate, print};
use crate::{records, timed};

const IMPORT: &str = "s: import until searchable";
const COPY: &str = "s: PostgreSQL's COPY";

/// A table with a unique number, a trigram index on the text, and a trigger that keeps every row for audit.
fn copy_into_postgres(file: &Path) -> f64 {
    let postgres = Postgres::start();
    let columns = records::COLUMNS
        .split(',')
        .map(|name| format!("{name} text"))
        .collect::<Vec<_>>()
        .join(", ");
    postgres.sql(&format!(
        "CREATE EXTENSION pg_trgm; CREATE TABLE objects ({columns}, UNIQUE (总登记号));
         CREATE INDEX ON objects USING gin ((名称 || ' ' || 作者 || ' ' || 描述) gin_trgm_ops);
         CREATE TABLE audit (id bigserial PRIMARY KEY, at timestamptz DEFAULT now(), actor text DEFAULT current_user, change jsonb);
         CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO audit (change) VALUES (to_jsonb(NEW)); RETURN NULL; END';
         CREATE TRIGGER kept AFTER INSERT ON objects FOR EACH ROW EXECUTE FUNCTION keep()"
    ));
    timed(|| {
        postgres.sql(&format!(
            "\\copy objects FROM '{}' CSV HEADER",
            file.display()
        ))
    })
}

/// One figure of a process's memory, for as long as the process lives.
fn mib(pid: u32, figure: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    status
        .lines()
        .find_map(|line| {
            line.strip_prefix(figure)?
                .trim()
                .trim_end_matches(" kB")
                .parse::<f64>()
                .ok()
        })
        .map(|kib| kib / 1024.0)
}

/// The most memory that the process has held of its own, without mapped files, sampled until it ends.
fn own_peak(pid: u32) -> std::thread::JoinHandle<f64> {
    let sample = move || {
        mib(pid, "RssAnon:").inspect(|_| std::thread::sleep(std::time::Duration::from_millis(50)))
    };
    std::thread::spawn(move || std::iter::from_fn(sample).fold(0.0, f64::max))
}

fn disk_bytes(folder: &Path) -> f64 {
    succeed(std::process::Command::new("du").arg("-sb").arg(folder))
        .split('\t')
        .next()
        .and_then(|bytes| bytes.parse().ok())
        .expect("a size")
}

fn load(size: &mut Size) {
    let mut server = Server::start();
    let peak = own_peak(server.pid());
    size.note(IMPORT, size.import(&server));
    size.note(
        "s: export",
        timed(|| server.ok("export --format jsonl -o /dev/null")),
    );
    size.note("s: rebuild", timed(|| server.ok("admin rebuild")));
    server.ok("audit export bundle");
    size.note(
        "s: verify a bundle",
        timed(|| server.ok("audit verify --bundle bundle")),
    );
    std::fs::remove_dir_all(server.folder.join("bundle")).expect("removed");
    size.note("s: verify the server", timed(|| server.ok("audit verify")));
    size.note(
        "MiB: server with mapped files",
        mib(server.pid(), "VmHWM:").expect("it runs"),
    );
    size.note(
        "MiB: NATS",
        mib(server.nats_pid(), "VmHWM:").expect("it runs"),
    );
    let events = server.ok("status")["position"]
        .as_f64()
        .expect("a position");
    server.stop();
    size.note("MiB: server's own", peak.join().expect("no panic"));
    for (name, folder) in [
        ("bytes an event: stream", "nats"),
        ("bytes an event: node's copy", "blocks"),
        ("bytes an event: projections", "projections"),
    ] {
        size.note(name, disk_bytes(&server.data().join(folder)) / events);
    }
    size.note(COPY, copy_into_postgres(size.file()));
}

/// `rounds` says how often each size is loaded.
pub fn compare(rounds: [u64; 2], counts: [u64; 2]) {
    let mut sizes = counts.map(Size::new);
    for (_, which) in
        alternate(rounds[0].max(rounds[1])).filter(|(round, which)| *round <= rounds[*which])
    {
        load(&mut sizes[which]);
    }
    print(&sizes);
    for (name, over, under) in [
        ("COPY over import", COPY, IMPORT),
        ("import over rebuild", IMPORT, "s: rebuild"),
        ("import over bundle check", IMPORT, "s: verify a bundle"),
    ] {
        let [small, large] = sizes
            .each_ref()
            .map(|size| size.median(over) / size.median(under));
        println!("{name:<36}{small:>12.2}{large:>12.2}");
    }
}
