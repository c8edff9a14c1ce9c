//! What should not grow with the collection: the time to import a record, to restart, and to answer.

use shiqu_proto::v1::audit_service_client::AuditServiceClient;
use shiqu_proto::v1::query_service_client::QueryServiceClient;
use shiqu_proto::v1::work_query_service_client::WorkQueryServiceClient;
use shiqu_proto::v1::{
    GetObjectRequest, ListHistoryRequest, ListObjectsRequest, ListWorkRequest, Scope,
};
use shiqu_tests::rpc::assess;
use shiqu_tests::server::Server;
use shiqu_tests::{Random, run};

use crate::sizes::{Size, alternate, print};
use crate::{median, p99, records, timed};

const QUERY_ROUNDS: u64 = 5;
const SAMPLES: usize = 2_000;
const PAGE_ROWS: u64 = 50;
const LONG_HISTORY: usize = 10_000;

fn queries(server: &Server, count: u64, seed: u64, note: &mut dyn FnMut(&'static str, f64)) {
    let (channel, mut random, now) = (
        server.channel(),
        Random(seed),
        server.ok("status")["position"]
            .as_u64()
            .expect("a position"),
    );
    let page = |as_of: String, page_token: String| {
        Some(Scope {
            as_of,
            page_size: PAGE_ROWS,
            page_token,
        })
    };
    let mut sample = |name, ask: &mut dyn FnMut(u64) -> bool| {
        let mut once = || timed(|| assert!(ask(random.below(count)), "{name} found nothing")) * 1e3;
        note(name, p99((0..SAMPLES).map(|_| once()).collect()));
    };
    let mut catalogue = QueryServiceClient::new(channel.clone());
    let mut record = |index, as_of| {
        run(catalogue.get_object(GetObjectRequest {
            scope: page(as_of, String::new()),
            number: records::number(index),
        }))
        .is_ok()
    };
    sample("p99 ms: record", &mut |index| record(index, String::new()));
    // One more event makes `now` the past.
    server.ok(&format!("place add 库{now}"));
    sample("p99 ms: record as of", &mut |index| {
        record(index, now.to_string())
    });
    let (mut work, mut token) = (WorkQueryServiceClient::new(channel.clone()), String::new());
    sample("p99 ms: worklist page", &mut |_| {
        let found = run(work.list_work(ListWorkRequest {
            scope: page(String::new(), token.clone()),
            ..Default::default()
        }))
        .expect("a page")
        .into_inner();
        token = found.next_page_token;
        !found.rows.is_empty()
    });
    let mut audit = AuditServiceClient::new(channel.clone());
    sample("p99 ms: history", &mut |index| {
        run(audit.list_history(ListHistoryRequest {
            number: records::number(index),
            ..Default::default()
        }))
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
    let one =
        async |index| assess(channel.clone(), &records::number(index), "repair", "", "").await;
    for _ in 0..LONG_HISTORY / 100 {
        run(futures::future::try_join_all((0..100).map(|_| one(0)))).expect("recorded");
    }
    let (old, new): (Vec<_>, Vec<_>) = (1..500)
        .map(|index| (timed(|| run(one(0))), timed(|| run(one(index)))))
        .unzip();
    median(old) / median(new)
}

pub fn compare(rounds: u64, counts: [u64; 2]) {
    let (mut sizes, mut servers) = (counts.map(Size::new), [None, None]);
    for (_, which) in alternate(rounds) {
        let (size, mut server) = (&mut sizes[which], Server::start());
        let import = size.import(&server);
        size.note("µs: import, a record", import * 1e6 / size.count as f64);
        server.stop();
        servers[which] = Some(server);
    }
    // The two sizes take turns within seconds of each other, so that a busy spell of the machine hits both.
    for (round, which) in alternate(QUERY_ROUNDS) {
        let (size, server) = (&mut sizes[which], servers[which].as_mut().expect("a round"));
        size.note("s: restart", timed(|| server.restart()));
        queries(server, size.count, round, &mut |name, value| {
            size.note(name, value)
        });
        if round == QUERY_ROUNDS {
            size.note("command: 10,000 events over new", long_history(server));
        }
        server.stop();
    }
    print(&sizes);
}
