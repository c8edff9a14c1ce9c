//! Durable conditional appends of about 500 bytes: Shiqu's condition commands beside its peers.

use std::time::{Duration, Instant};

use shiqu_journal::stream::{self, Stream};
use shiqu_tests::nats::Nats;
use shiqu_tests::rpc::assess;
use shiqu_tests::server::{Server, User};
use shiqu_tests::{Random, run, runtime};

use crate::peers::{Postgres, UmaDb, succeed};
use crate::{median, p99};

const ROUND: Duration = Duration::from_secs(5);
const EVENT_BYTES: usize = 500;
/// With this note, a stored assessment is about [`EVENT_BYTES`] long.
const NOTE_BYTES: usize = 420;
const OBJECTS_PER_CLIENT: u64 = 100;
const MANY: u64 = 64;

/// Appends a second, and the 99th percentile of their latency in milliseconds.
type Figures = (f64, f64);

/// Each client waits for its answer before it sends again. `append` gets the client, its count of calls,
/// and what its last call returned.
fn drive<F: Future<Output = u64> + Send>(
    clients: u64,
    append: impl Fn(u64, u64, u64) -> F + Clone + Send + 'static,
) -> Figures {
    let started = Instant::now();
    let client = |client| {
        let append = append.clone();
        runtime().spawn(async move {
            let (mut latencies, mut last) = (Vec::new(), 0);
            while started.elapsed() < ROUND {
                let sent = Instant::now();
                last = append(client, latencies.len() as u64, last).await;
                latencies.push(sent.elapsed().as_secs_f64() * 1e3);
            }
            latencies
        })
    };
    let latencies = run(futures::future::try_join_all((0..clients).map(client)))
        .expect("no client fails")
        .concat();
    (
        latencies.len() as f64 / started.elapsed().as_secs_f64(),
        p99(latencies),
    )
}

fn with_objects(server: Server) -> Server {
    server.write(
        "objects.csv",
        (0..MANY * OBJECTS_PER_CLIENT).fold("总登记号,名称\n".to_owned(), |rows, index| {
            rows + &format!("书{index},第{index}种\n")
        }),
    );
    server.ok("import objects.csv");
    server.ok("search 种 --limit 1");
    server
}

/// Each command changes its object's priority, so the worklist and the search index change too.
fn shiqu(nodes: &[&User], clients: u64) -> Figures {
    let channels = std::sync::Arc::new(
        (0..clients as usize)
            .map(|client| nodes[client % nodes.len()].channel())
            .collect::<Vec<_>>(),
    );
    drive(clients, move |client, count, _| {
        let (channel, id) = (
            channels[client as usize].clone(),
            hex::encode(shiqu_journal::random::<12>()),
        );
        let (number, priority) = (
            format!(
                "书{}",
                client * OBJECTS_PER_CLIENT + count % OBJECTS_PER_CLIENT
            ),
            ["urgent", "repair", "stable"][(count / OBJECTS_PER_CLIENT % 3) as usize],
        );
        async move {
            assess(channel, &number, priority, &note(count), &id)
                .await
                .expect("recorded")
        }
    })
}

fn note(seed: u64) -> String {
    let mut random = Random(seed);
    (0..NOTE_BYTES / 3)
        .filter_map(|_| char::from_u32(0x4E00 + random.below(3_000) as u32))
        .collect()
}

fn umadb(clients: u64) -> Figures {
    let (server, _runtime) = (UmaDb::start(), runtime().enter());
    let channels = std::sync::Arc::new(
        (0..clients)
            .map(|_| {
                tonic::transport::Endpoint::from_shared(server.url.clone())
                    .expect("a URL")
                    .connect_lazy()
            })
            .collect::<Vec<_>>(),
    );
    drive(clients, move |client, count, after| {
        let mut data = note(count).into_bytes();
        data.resize(EVENT_BYTES, b' ');
        UmaDb::append(
            channels[client as usize].clone(),
            format!(
                "object-{}",
                client * OBJECTS_PER_CLIENT + count % OBJECTS_PER_CLIENT
            ),
            data,
            after,
        )
    })
}

/// Through pgbench, with prepared statements, an expected version, and a category for each client.
fn message_db(clients: u64) -> Figures {
    let postgres = Postgres::start();
    postgres.install_message_db();
    let data = "x".repeat(EVENT_BYTES - 11);
    let script = format!(
        "SELECT write_message(gen_random_uuid()::varchar, 'c' || :client_id::text || '-1', 'ConditionAssessed', '{{\"note\": \"{data}\"}}', NULL, :version::bigint) AS version \\gset\n"
    );
    std::fs::write(postgres.folder.path().join("append.sql"), script).expect("a file");
    let options = format!(
        "-n -M prepared -U message_store -D version=-1 -f append.sql -l -c {clients} -T {} message_store",
        ROUND.as_secs()
    );
    let report = succeed(postgres.client("pgbench").args(options.split(' ')));
    let log = std::fs::read_dir(postgres.folder.path())
        .expect("a folder")
        .flatten()
        .find(|file| {
            file.file_name()
                .to_string_lossy()
                .starts_with("pgbench_log")
        });
    let log = std::fs::read_to_string(log.expect("a log").path()).expect("a log");
    let rate = report
        .split("tps = ")
        .nth(1)
        .and_then(|rest| rest.split(' ').next()?.parse().ok())
        .expect("a rate");
    (
        rate,
        p99(log
            .lines()
            .filter_map(|line| line.split(' ').nth(2)?.parse::<f64>().ok())
            .map(|micros| micros / 1e3)
            .collect()),
    )
}

/// The ceiling: fenced blocks that each hold an event of every client, and no other work.
fn bare(clients: u64) -> Figures {
    let nats = Nats::start();
    let stream = run(Stream::connect(
        &stream::Nats {
            url: nats.url(),
            ..Default::default()
        },
        "bare",
    ))
    .expect("a connection");
    run(stream.create()).expect("a stream");
    let block = bytes::Bytes::from(vec![b'x'; EVENT_BYTES * clients as usize]);
    let (blocks, latency) = drive(1, move |_, count, _| {
        let (stream, block) = (stream.clone(), block.clone());
        async move {
            stream
                .append(count, block)
                .await
                .map(|()| 0)
                .expect("appended")
        }
    });
    (blocks * clients as f64, latency)
}

/// The other ceiling: a gRPC call to the same server that does nothing, a health check.
fn empty_call(clients: u64) -> Figures {
    let server = Server::start();
    let channels = std::sync::Arc::new((0..clients).map(|_| server.channel()).collect::<Vec<_>>());
    drive(clients, move |client, _, _| {
        let mut grpc = tonic::client::Grpc::new(channels[client as usize].clone());
        async move {
            grpc.ready().await.expect("a connection");
            let path = "/grpc.health.v1.Health/Check".try_into().expect("a path");
            grpc.unary(
                tonic::Request::new(()),
                path,
                tonic_prost::ProstCodec::default(),
            )
            .await
            .expect("answered")
            .into_inner()
        }
    })
}

/// The medians of alternating rounds.
fn alternate<const N: usize>(rounds: u64, contenders: [&dyn Fn() -> Figures; N]) -> [Figures; N] {
    let rounds: Vec<_> = (0..rounds)
        .map(|_| contenders.map(|contender| contender()))
        .collect();
    std::array::from_fn(|at| {
        (
            median(rounds.iter().map(|round| round[at].0).collect()),
            median(rounds.iter().map(|round| round[at].1).collect()),
        )
    })
}

pub fn against_peers(rounds: u64) {
    for clients in [1, MANY] {
        let figures = alternate(
            rounds,
            [
                &|| shiqu(&[&with_objects(Server::start())], clients),
                &|| umadb(clients),
                &|| message_db(clients),
                &|| bare(clients),
                &|| empty_call(clients),
            ],
        );
        println!("\n{clients} client(s)      appends/s   p99 ms   Shiqu's rate over it");
        for (name, (rate, latency)) in [
            "Shiqu",
            "UmaDB",
            "Message DB",
            "bare JetStream",
            "empty gRPC call",
        ]
        .iter()
        .zip(figures)
        {
            println!(
                "{name:<16}{rate:>10.0}{latency:>9.2}{:>9.2}",
                figures[0].0 / rate
            );
        }
    }
}

/// One round of Shiqu without its peers, to run under a profiler.
pub fn alone(clients: u64) {
    let (rate, latency) = shiqu(&[&with_objects(Server::start())], clients.min(MANY));
    println!("{rate:.0} appends/s, p99 {latency:.2} ms");
}

pub fn on_a_cluster(rounds: u64) {
    let cluster = Nats::cluster();
    let url = cluster.iter().map(Nats::url).collect::<Vec<_>>().join(",");
    let first = with_objects(Server::with(&format!("--nats {url}")));
    let [one, three] = alternate(
        rounds,
        [&|| shiqu(&[&first], MANY), &|| {
            shiqu(&[&first, &first.peer(&url), &first.peer(&url)], MANY)
        }],
    );
    println!("\n{MANY} clients, three replicas   appends/s   p99 ms");
    println!(
        "one node alone              {:>10.0}{:>9.2}\nthree nodes, all writing    {:>10.0}{:>9.2}\nratio {:.2}",
        one.0,
        one.1,
        three.0,
        three.1,
        three.0 / one.0
    );
}
