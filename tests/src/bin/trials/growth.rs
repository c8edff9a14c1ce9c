//! What should not grow with the collection: the time to import a record, to restart, and to
//! answer.

use shiqu_proto::v1::audit_service_client::AuditServiceClient;
use shiqu_proto::v1::query_service_client::QueryServiceClient;
use shiqu_proto::v1::work_query_service_client::WorkQueryServiceClient;
use shiqu_proto::v1::{
    GetObjectRequest, ListHistoryRequest, ListObjectsRequest, ListWorkRequest, Scope,
};
use shiqu_tests::rpc::{Channel, assess};
use shiqu_tests::server::Server;
use shiqu_tests::{Random, run};

use crate::measure::{median, p99, seconds};
use crate::records;
use crate::sizes::{self, Size};

const QUERY_ROUNDS: u64 = 5;
const SAMPLES: usize = 2_000;
const PAGE_ROWS: u64 = 50;
/// An imported record is an accession, a move and an assessment.
const EVENTS_PER_RECORD: usize = 3;
const LONG_HISTORY: usize = 10_000;
const ASSESSED_AT_ONCE: usize = 100;
const COMPARED_COMMANDS: u64 = 500;

/// Imports each size `import_rounds` times, queries the last import, and prints the figures.
pub fn compare(import_rounds: u64, small_records: u64, large_records: u64) {
    let mut small = Size::new(small_records);
    let mut large = Size::new(large_records);
    let mut small_server = import(&mut small);
    let mut large_server = import(&mut large);
    for _ in 1..import_rounds {
        small_server = import(&mut small);
        large_server = import(&mut large);
    }
    // The sizes take turns within seconds, so that a busy spell of the machine hits both.
    for round in 1..=QUERY_ROUNDS {
        restart_and_query(&mut small, &mut small_server, round);
        restart_and_query(&mut large, &mut large_server, round);
    }
    sizes::print(&small, &large);
}

/// Gives a stopped server that holds the records.
fn import(size: &mut Size) -> Server {
    let mut server = Server::start();
    let microseconds = size.import(&server) * 1e6;
    size.note("µs: import, a record", microseconds / size.records as f64);
    server.stop();
    server
}

fn restart_and_query(size: &mut Size, server: &mut Server, round: u64) {
    size.note("s: restart", seconds(|| server.restart()));
    let channel = server.channel();
    let position = server.position().to_string();
    let mut sampler = Sampler {
        size,
        random: Random(round),
    };
    sampler.note("p99 ms: record", record(&channel, ""));
    // One more event makes that position the past.
    server.ok(&format!("place add 库{position}"));
    sampler.note("p99 ms: record as of", record(&channel, &position));
    sampler.note("p99 ms: worklist page", next_worklist_page(&channel));
    sampler.note("p99 ms: history", history(&channel));
    sampler.note("p99 ms: search", search(&channel));
    if round == QUERY_ROUNDS {
        size.note("command: 10,000 events over new", long_history(server));
    }
    server.stop();
}

/// Times questions about random records of one size.
struct Sampler<'a> {
    size: &'a mut Size,
    random: Random,
}

impl Sampler<'_> {
    /// `ask` is given the index of a record, and says whether it found what it should.
    fn note(&mut self, figure: &'static str, mut ask: impl FnMut(u64) -> bool) {
        let mut milliseconds = Vec::new();
        for _ in 0..SAMPLES {
            let index = self.random.below(self.size.records);
            milliseconds.push(seconds(|| assert!(ask(index), "{figure} found nothing")) * 1e3);
        }
        self.size.note(figure, p99(milliseconds));
    }
}

fn scope(as_of: &str, page_token: &str) -> Option<Scope> {
    Some(Scope {
        as_of: as_of.into(),
        page_size: PAGE_ROWS,
        page_token: page_token.into(),
    })
}

fn record(channel: &Channel, as_of: &str) -> impl FnMut(u64) -> bool {
    let mut client = QueryServiceClient::new(channel.clone());
    move |index| {
        let request = GetObjectRequest {
            scope: scope(as_of, ""),
            number: records::number(index),
        };
        run(client.get_object(request)).is_ok()
    }
}

fn next_worklist_page(channel: &Channel) -> impl FnMut(u64) -> bool {
    let mut client = WorkQueryServiceClient::new(channel.clone());
    let mut page_token = String::new();
    move |_| {
        let request = ListWorkRequest {
            scope: scope("", &page_token),
            ..Default::default()
        };
        let page = run(client.list_work(request)).expect("a page").into_inner();
        page_token = page.next_page_token;
        !page.rows.is_empty()
    }
}

fn history(channel: &Channel) -> impl FnMut(u64) -> bool {
    let mut client = AuditServiceClient::new(channel.clone());
    move |index| {
        let request = ListHistoryRequest {
            number: records::number(index),
            ..Default::default()
        };
        let page = run(client.list_history(request));
        page.is_ok_and(|page| page.get_ref().rows.len() == EVENTS_PER_RECORD)
    }
}

fn search(channel: &Channel) -> impl FnMut(u64) -> bool {
    let mut client = QueryServiceClient::new(channel.clone());
    move |index| {
        let request = ListObjectsRequest {
            scope: scope("", ""),
            text: records::title(index),
            ..Default::default()
        };
        let page = run(client.list_objects(request));
        page.is_ok_and(|page| !page.get_ref().rows.is_empty())
    }
}

/// What a command costs on an object with a long history, over what it costs on a new one.
fn long_history(server: &Server) -> f64 {
    const OLD_OBJECT: u64 = 0;
    let channel = server.channel();
    let assess_record = async |index| {
        let number = records::number(index);
        let recorded = assess(channel.clone(), &number, "repair", "", "").await;
        recorded.expect("recorded")
    };
    for _ in 0..LONG_HISTORY / ASSESSED_AT_ONCE {
        let batch = (0..ASSESSED_AT_ONCE).map(|_| assess_record(OLD_OBJECT));
        run(futures::future::join_all(batch));
    }
    let mut on_old = Vec::new();
    let mut on_new = Vec::new();
    for new_object in 1..COMPARED_COMMANDS {
        on_old.push(seconds(|| run(assess_record(OLD_OBJECT))));
        on_new.push(seconds(|| run(assess_record(new_object))));
    }
    median(on_old) / median(on_new)
}
