//! Durable conditional appends of about 500 bytes: Shiqu's condition commands beside its peers.

use std::path::Path;
use std::sync::Arc;

use shiqu_journal::stream::{self, Stream};
use shiqu_tests::nats::Nats;
use shiqu_tests::rpc::assess;
use shiqu_tests::server::{Ran, Server, User};
use shiqu_tests::{Random, run, table};

use crate::load::{Call, Figures, ROUND, drive};
use crate::measure::{median, p99};
use crate::postgres::Postgres;
use crate::umadb::UmaDb;

/// The larger of the two numbers of clients that are measured. The other is one.
pub const MANY_CLIENTS: u64 = 64;
const EVENT_BYTES: usize = 500;
/// With this note, a stored assessment is about [`EVENT_BYTES`] long.
const NOTE_BYTES: usize = 420;
const OBJECTS_PER_CLIENT: u64 = 100;
const PRIORITIES: [&str; 3] = ["urgent", "repair", "stable"];

/// Prints Shiqu's figures beside those of its peers and of its two ceilings.
pub fn against_peers(rounds: u64) {
    for clients in [1, MANY_CLIENTS] {
        let contenders = [
            Contender::new("Shiqu", move || fresh_shiqu(Server::start(), clients)),
            Contender::new("UmaDB", move || umadb(clients)),
            Contender::new("Message DB", move || message_db(clients)),
            Contender::new("bare JetStream", move || bare_jetstream(clients)),
            Contender::new("empty gRPC call", move || empty_call(clients)),
        ];
        print_medians(clients, &alternate(rounds, contenders));
    }
}

/// Prints the figures of this build's server beside those of another `shiqu` binary.
pub fn against_binary(rounds: u64, other_binary: &Path) {
    assert!(other_binary.is_file(), "--against: there is no such file");
    for clients in [1, MANY_CLIENTS] {
        let mut own = Contender::new("Shiqu", || fresh_shiqu(Server::start(), clients));
        let mut other = Contender::new("the other binary", || {
            fresh_shiqu(Server::start_from(other_binary), clients)
        });
        // Each goes first in turn, so that a machine that is speeding up favours neither.
        for round in 0..rounds {
            if round % 2 == 0 {
                own.run_round();
                other.run_round();
            } else {
                other.run_round();
                own.run_round();
            }
        }
        let pairs = own.rounds.iter().zip(&other.rounds);
        let ratios: Vec<_> = pairs
            .map(|(own, other)| own.per_second / other.per_second)
            .collect();
        print_medians(clients, &[own, other]);
        println!("Shiqu's rate over it, by round: {ratios:.2?}");
        println!("the median of those: {:.2}", median(ratios));
    }
}

/// One round of Shiqu without its peers, to run under a profiler.
pub fn alone(clients: u64) {
    let figures = fresh_shiqu(Server::start(), clients.min(MANY_CLIENTS));
    println!(
        "{:.0} appends/s, p99 {:.2} ms",
        figures.per_second, figures.p99_milliseconds
    );
}

/// Prints the figures of one node beside those of three, all on a stream with three replicas.
pub fn on_a_cluster(rounds: u64) {
    let cluster = Nats::cluster();
    let url = cluster.iter().map(Nats::url).collect::<Vec<_>>().join(",");
    let first = Server::with(&format!("--nats {url}"));
    import_objects(&first);
    let contenders = [
        Contender::new("one node alone", || shiqu(&[&first], MANY_CLIENTS)),
        Contender::new("three nodes, all writing", || {
            let second = first.peer(&url);
            let third = first.peer(&url);
            shiqu(&[&first, &second, &third], MANY_CLIENTS)
        }),
    ];
    let [one, three] = alternate(rounds, contenders);
    println!("\n{MANY_CLIENTS} clients, three replicas   appends/s   p99 ms");
    for contender in [&one, &three] {
        let figures = contender.median();
        println!(
            "{:<28}{:>10.0}{:>9.2}",
            contender.name, figures.per_second, figures.p99_milliseconds
        );
    }
    let ratio = three.median().per_second / one.median().per_second;
    println!("ratio {ratio:.2}");
}

/// Something that is measured, with its figures in each round so far.
struct Contender<'a> {
    name: &'static str,
    measure: Box<dyn Fn() -> Figures + 'a>,
    rounds: Vec<Figures>,
}

impl<'a> Contender<'a> {
    fn new(name: &'static str, measure: impl Fn() -> Figures + 'a) -> Self {
        Self {
            name,
            measure: Box::new(measure),
            rounds: Vec::new(),
        }
    }

    fn run_round(&mut self) {
        self.rounds.push((self.measure)());
    }

    fn median(&self) -> Figures {
        Figures::median_of(&self.rounds)
    }
}

/// Gives each contender a round in turn, so many times over.
fn alternate<const N: usize>(rounds: u64, mut all: [Contender<'_>; N]) -> [Contender<'_>; N] {
    for _ in 0..rounds {
        for contender in &mut all {
            contender.run_round();
        }
    }
    all
}

/// The first contender is Shiqu.
fn print_medians(clients: u64, contenders: &[Contender<'_>]) {
    let own_rate = contenders[0].median().per_second;
    println!("\n{clients} client(s)      appends/s   p99 ms   Shiqu's rate over it");
    for contender in contenders {
        let figures = contender.median();
        println!(
            "{:<16}{:>10.0}{:>9.2}{:>9.2}",
            contender.name,
            figures.per_second,
            figures.p99_milliseconds,
            own_rate / figures.per_second
        );
    }
}

/// Each client goes round objects of its own.
fn object_of(call: Call) -> u64 {
    call.client * OBJECTS_PER_CLIENT + call.earlier % OBJECTS_PER_CLIENT
}

/// Random Chinese characters, which take three bytes each.
fn note(seed: u64) -> String {
    let mut random = Random(seed);
    (0..NOTE_BYTES / 3)
        .filter_map(|_| char::from_u32(0x4E00 + random.below(3_000) as u32))
        .collect()
}

fn import_objects(server: &Server) {
    let indexes = 0..MANY_CLIENTS * OBJECTS_PER_CLIENT;
    let row = |index| format!("书{index},第{index}种");
    server.write("objects.csv", table("总登记号,名称", indexes, row));
    server.ok("import objects.csv");
    // A search waits for the index, so none of the import's work is left for the round.
    server.ok("search 种 --limit 1");
}

/// A round on a server whose collection is still empty.
fn fresh_shiqu(server: Server, clients: u64) -> Figures {
    import_objects(&server);
    shiqu(&[&server], clients)
}

/// Each command changes its object's priority, so the worklist and the search index change too.
fn shiqu(nodes: &[&User], clients: u64) -> Figures {
    let channels: Arc<[_]> = (0..clients as usize)
        .map(|client| nodes[client % nodes.len()].channel())
        .collect();
    drive(clients, move |call| {
        let channel = channels[call.client as usize].clone();
        let id = hex::encode(shiqu_journal::random::<12>());
        let number = format!("书{}", object_of(call));
        let lap = call.earlier / OBJECTS_PER_CLIENT;
        let priority = PRIORITIES[lap as usize % PRIORITIES.len()];
        async move {
            assess(channel, &number, priority, &note(call.earlier), &id)
                .await
                .expect("recorded")
        }
    })
}

fn umadb(clients: u64) -> Figures {
    let server = UmaDb::start();
    let channels: Arc<[_]> = (0..clients).map(|_| server.channel()).collect();
    drive(clients, move |call| {
        let channel = channels[call.client as usize].clone();
        let tag = format!("object-{}", object_of(call));
        let mut data = note(call.earlier).into_bytes();
        data.resize(EVENT_BYTES, b' ');
        UmaDb::append(channel, tag, data, call.last_position)
    })
}

/// Through pgbench, with prepared statements, an expected version, and a category for each client.
fn message_db(clients: u64) -> Figures {
    let postgres = Postgres::start();
    postgres.install_message_db();
    let note = "x".repeat(EVENT_BYTES - r#"{"note":""}"#.len());
    let script = format!(
        "SELECT write_message(gen_random_uuid()::varchar, 'c' || :client_id::text || '-1', \
         'ConditionAssessed', '{{\"note\": \"{note}\"}}', NULL, :version::bigint) \
         AS version \\gset\n"
    );
    std::fs::write(postgres.folder().join("append.sql"), script).expect("a file");
    let options = format!(
        "-n -M prepared -U message_store -D version=-1 -f append.sql -l \
         -c {clients} -T {} message_store",
        ROUND.as_secs()
    );
    let report = Ran::successfully(postgres.client("pgbench").args(options.split(' '))).out;
    let (_, rate) = report.split_once("tps = ").expect("a rate");
    let (rate, _) = rate.split_once(' ').expect("a rate");
    Figures {
        per_second: rate.parse().expect("a rate"),
        p99_milliseconds: p99(pgbench_latencies(postgres.folder())),
    }
}

/// In milliseconds, from the log that pgbench left in the folder.
fn pgbench_latencies(folder: &Path) -> Vec<f64> {
    let log = std::fs::read_dir(folder)
        .expect("a folder")
        .flatten()
        .find(|file| {
            file.file_name()
                .to_string_lossy()
                .starts_with("pgbench_log")
        })
        .expect("a log");
    // A line has the client, the transaction, then the latency in microseconds.
    let microseconds = |line: &str| line.split(' ').nth(2)?.parse::<f64>().ok();
    let log = std::fs::read_to_string(log.path()).expect("a log");
    let latencies = log.lines().filter_map(microseconds);
    latencies.map(|microseconds| microseconds / 1e3).collect()
}

/// The ceiling: fenced blocks that each hold an event of every client, and no other work.
fn bare_jetstream(clients: u64) -> Figures {
    let nats = Nats::start();
    let address = stream::Nats {
        url: nats.url(),
        ..Default::default()
    };
    let stream = run(Stream::connect(&address, "bare")).expect("a connection");
    run(stream.create()).expect("a stream");
    let block = bytes::Bytes::from(vec![b'x'; EVENT_BYTES * clients as usize]);
    let blocks = drive(1, move |call| {
        let stream = stream.clone();
        let block = block.clone();
        async move {
            stream.append(call.earlier, block).await.expect("appended");
            call.earlier + 1
        }
    });
    Figures {
        per_second: blocks.per_second * clients as f64,
        ..blocks
    }
}

/// The other ceiling: a gRPC call to the same server that does nothing, a health check.
fn empty_call(clients: u64) -> Figures {
    let server = Server::start();
    let channels: Arc<[_]> = (0..clients).map(|_| server.channel()).collect();
    drive(clients, move |call| {
        let mut grpc = tonic::client::Grpc::new(channels[call.client as usize].clone());
        async move {
            grpc.ready().await.expect("a connection");
            let path = "/grpc.health.v1.Health/Check".try_into().expect("a path");
            let codec = tonic_prost::ProstCodec::default();
            let response = grpc.unary(tonic::Request::new(()), path, codec).await;
            response.expect("answered").into_inner()
        }
    })
}
