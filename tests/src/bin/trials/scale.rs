//! Import, rebuild, verification, queries, restart and memory, at two sizes of collection.

use std::collections::BTreeMap;
use std::path::Path;

use shiqu_proto::v1::audit_service_client::AuditServiceClient;
use shiqu_proto::v1::query_service_client::QueryServiceClient;
use shiqu_proto::v1::work_query_service_client::WorkQueryServiceClient;
use shiqu_proto::v1::{GetObjectRequest, ListHistoryRequest, ListObjectsRequest, ListWorkRequest, Scope};
use shiqu_tests::rpc::assess;
use shiqu_tests::server::Server;
use shiqu_tests::{Random, run};

use crate::peers::{Postgres, succeed};
use crate::{median, p99, records, timed};

const QUERY_ROUNDS: u64 = 5;
const SAMPLES: usize = 2_000;
const PAGE_ROWS: u64 = 50;
const LONG_HISTORY: usize = 10_000;
const MIB: f64 = 1_048_576.0;

/// Each figure's name, with its value in every round.
type Figures = BTreeMap<&'static str, Vec<f64>>;

/// A table with a unique number, a trigram index on the text, and a trigger that keeps every row for audit.
fn copy_into_postgres(file: &Path) -> f64 {
    let postgres = Postgres::start();
    let columns = records::COLUMNS.split(',').map(|name| format!("{name} text")).collect::<Vec<_>>().join(", ");
    postgres.sql(&format!(
        "CREATE EXTENSION pg_trgm; CREATE TABLE objects ({columns}, UNIQUE (总登记号));
         CREATE INDEX ON objects USING gin ((名称 || ' ' || 作者 || ' ' || 描述) gin_trgm_ops);
         CREATE TABLE audit (id bigserial PRIMARY KEY, at timestamptz DEFAULT now(), actor text DEFAULT current_user, change jsonb);
         CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO audit (change) VALUES (to_jsonb(NEW)); RETURN NULL; END';
         CREATE TRIGGER kept AFTER INSERT ON objects FOR EACH ROW EXECUTE FUNCTION keep()"
    ));
    timed(|| postgres.sql(&format!("\\copy objects FROM '{}' CSV HEADER", file.display())))
}

/// One figure of a process's memory, for as long as the process lives.
fn mib(pid: u32, figure: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    status
        .lines()
        .find_map(|line| line.strip_prefix(figure)?.trim().trim_end_matches(" kB").parse::<f64>().ok())
        .map(|kib| kib / 1024.0)
}

/// The most memory that the process has held of its own, without mapped files, sampled until it ends.
fn own_peak(pid: u32) -> std::thread::JoinHandle<f64> {
    let sample = move || mib(pid, "RssAnon:").inspect(|_| std::thread::sleep(std::time::Duration::from_millis(50)));
    std::thread::spawn(move || std::iter::from_fn(sample).fold(0.0, f64::max))
}

fn disk_bytes(folder: &Path) -> f64 {
    succeed(std::process::Command::new("du").arg("-sb").arg(folder))
        .split('\t')
        .next()
        .and_then(|bytes| bytes.parse().ok())
        .expect("a size")
}

fn queries(server: &Server, count: u64, seed: u64, note: &mut dyn FnMut(&'static str, f64)) {
    let (channel, mut random, now) =
        (server.channel(), Random(seed), server.ok("status")["position"].as_u64().expect("a position"));
    let page = |as_of: String, page_token: String| Some(Scope { as_of, page_size: PAGE_ROWS, page_token });
    let mut sample = |name, ask: &mut dyn FnMut(u64) -> bool| {
        let mut once = || timed(|| assert!(ask(random.below(count)), "{name} found nothing")) * 1e3;
        note(name, p99((0..SAMPLES).map(|_| once()).collect()));
    };
    let mut catalogue = QueryServiceClient::new(channel.clone());
    let mut record = |index, as_of| {
        run(catalogue
            .get_object(GetObjectRequest { scope: page(as_of, String::new()), number: records::number(index) }))
        .is_ok()
    };
    sample("p99 ms: record", &mut |index| record(index, String::new()));
    // One more event makes `now` the past.
    server.ok(&format!("place add 库{now}"));
    sample("p99 ms: record as of", &mut |index| record(index, now.to_string()));
    let (mut work, mut token) = (WorkQueryServiceClient::new(channel.clone()), String::new());
    sample("p99 ms: worklist page", &mut |_| {
        let found =
            run(work.list_work(ListWorkRequest { scope: page(String::new(), token.clone()), ..Default::default() }))
                .expect("a page")
                .into_inner();
        token = found.next_page_token;
        !found.rows.is_empty()
    });
    let mut audit = AuditServiceClient::new(channel.clone());
    sample("p99 ms: history", &mut |index| {
        run(audit.list_history(ListHistoryRequest { number: records::number(index), ..Default::default() }))
            .is_ok_and(|found| found.get_ref().rows.len() == 3)
    });
    sample("p99 ms: search", &mut |index| {
        let request = ListObjectsRequest {
            scope: page(String::new(), String::new()),
            text: records::title(index),
            ..Default::default()
        };
        run(catalogue.list_objects(request)).is_ok_and(|found| !found.get_ref().rows.is_empty())
    });
}

/// What a command costs on an object with a long history, over what it costs on a new one.
fn long_history(server: &Server) -> f64 {
    let channel = server.channel();
    let one = async |index| assess(channel.clone(), &records::number(index), "repair", "", "").await;
    for _ in 0..LONG_HISTORY / 100 {
        run(futures::future::try_join_all((0..100).map(|_| one(0)))).expect("recorded");
    }
    let (old, new): (Vec<_>, Vec<_>) = (1..500).map(|index| (timed(|| run(one(0))), timed(|| run(one(index))))).unzip();
    median(old) / median(new)
}

fn noting(count: u64, figures: &mut Figures) -> impl FnMut(&'static str, f64) {
    move |name, value| {
        eprintln!("{count:>9}  {name}: {value:.2}");
        figures.entry(name).or_default().push(value);
    }
}

/// Loads a new server and PostgreSQL, and returns the server, stopped.
fn load(count: u64, file: &Path, note: &mut dyn FnMut(&'static str, f64)) -> Server {
    let mut server = Server::start();
    let peak = own_peak(server.pid());
    let import = timed(|| {
        assert_eq!(server.ok(&format!("import {}", file.display()))["created"], count);
        assert!(!server.list(&format!("search {}", records::title(count - 1))).is_empty());
    });
    note("s: import until searchable", import);
    note("s: export", timed(|| server.ok("export --format jsonl -o /dev/null")));
    note("s: rebuild", timed(|| server.ok("admin rebuild")));
    server.ok("audit export bundle");
    note("s: verify a bundle", timed(|| server.ok("audit verify --bundle bundle")));
    std::fs::remove_dir_all(server.folder.join("bundle")).expect("removed");
    note("s: verify the server", timed(|| server.ok("audit verify")));
    note("MiB: server with mapped files", mib(server.pid(), "VmHWM:").expect("it runs"));
    note("MiB: NATS", mib(server.nats_pid(), "VmHWM:").expect("it runs"));
    let events = server.ok("status")["position"].as_f64().expect("a position");
    server.stop();
    note("MiB: server's own", peak.join().expect("no panic"));
    for (name, folder) in [
        ("bytes an event: stream", "nats"),
        ("bytes an event: node's copy", "blocks"),
        ("bytes an event: projections", "projections"),
    ] {
        note(name, disk_bytes(&server.data().join(folder)) / events);
    }
    note("s: PostgreSQL's COPY", copy_into_postgres(file));
    server
}

/// `rounds` says how often each size is loaded.
pub fn compare(rounds: [u64; 2], counts: [u64; 2]) {
    let (folder, mut figures) = (tempfile::tempdir().expect("a folder"), [Figures::new(), Figures::new()]);
    let files = counts.map(|count| folder.path().join(format!("{count}.csv")));
    for (file, count) in files.iter().zip(counts) {
        records::write(file, count).expect("written");
        println!("{count} records: {:.0} MiB", disk_bytes(file) / MIB);
    }
    let mut servers = [None, None];
    for (round, size) in (0..rounds[0].max(rounds[1])).flat_map(|round| [(round, 0), (round, 1)]) {
        if round < rounds[size] {
            servers[size] = Some(load(counts[size], &files[size], &mut noting(counts[size], &mut figures[size])));
        }
    }
    // The two sizes take turns within seconds of each other, so that a busy spell of the machine hits both.
    for (round, size) in (1..=QUERY_ROUNDS).flat_map(|round| [(round, 0), (round, 1)]) {
        let (server, mut note) = (servers[size].as_mut().expect("a round"), noting(counts[size], &mut figures[size]));
        note("s: restart", timed(|| server.restart()));
        queries(server, counts[size], round, &mut note);
        if round == QUERY_ROUNDS {
            note("command: 10,000 events over new", long_history(server));
        }
        server.stop();
    }
    let of = |size: usize, name: &str| median(figures[size][name].clone());
    println!("\n{:<36}{:>12}{:>12}{:>8}", "median of each round", counts[0], counts[1], "ratio");
    figures[0].keys().for_each(|name| {
        println!("{name:<36}{:>12.2}{:>12.2}{:>8.2}", of(0, name), of(1, name), of(1, name) / of(0, name))
    });
    let import = "s: import until searchable";
    for (name, over, under) in [
        ("COPY over import", "s: PostgreSQL's COPY", import),
        ("import over rebuild", import, "s: rebuild"),
        ("import over bundle check", import, "s: verify a bundle"),
    ] {
        println!("{name:<36}{:>12.2}{:>12.2}", of(0, over) / of(0, under), of(1, over) / of(1, under));
    }
    println!(
        "time per record, large over small: {:.2}",
        of(1, import) / counts[1] as f64 / (of(0, import) / counts[0] as f64)
    );
}
