//! The stated limits: real use fits, and what passes one is refused, under a cap on memory and
//! time.

use std::fs::{self, File};
use std::io::{Cursor, Write};
use std::path::PathBuf;
use std::process::Command;

use futures::StreamExt;
use futures::stream::FuturesUnordered;
use rustix::fs::{Mode, OFlags};
use shiqu_domain::limits::{QUEUED_COMMANDS, TEXT_CHARS, UNPACKED_WORKBOOK_BYTES};
use shiqu_proto::v1::RotateKeyRequest;
use shiqu_proto::v1::admin_service_client::AdminServiceClient;
use shiqu_proto::v1::audit_service_client::AuditServiceClient;
use shiqu_proto::v1::catalogue_service_client::CatalogueServiceClient;
use shiqu_proto::v1::{AccessionObjectRequest, Field, WatchRequest};
use shiqu_tests::rpc::{assess, code_of};
use shiqu_tests::server::{Ran, Server};
use shiqu_tests::{run, runtime, table, until, until_true};
use tonic::Code;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::{items, text_of, values};

#[test]
fn a_long_colophon_and_a_large_loan_fit() {
    let server = Server::start();
    let colophon = "跋".repeat(100_000);
    let first_rows = format!("编号,名称,类别,位置,题跋\n跋,卷,画,库,{colophon}");
    let painting = |index| format!("画{index},图,画,库");
    server.write("a.csv", table(&first_rows, 0..2_000, painting));
    server.ok("import a.csv");
    let inscriptions = values(&server.ok("object show 跋"), "inscriptionsMarks");
    assert_eq!(inscriptions[0].chars().count(), 100_000);

    let numbers: String = (0..2_000).map(|index| format!("画{index} ")).collect();
    let terms = "--borrower 甲 --borrower-kind state --from 2090-01-01 --to 2090-02-01";
    server.ok(&format!("loan request L {terms} {numbers}"));
    let refusal = server.fails(&format!("loan request M {terms} {numbers}"));
    assert_eq!(items(&refusal["error"]["problems"]).len(), 2_000);
}

/// A server that is killed if it takes 3 GB of memory or a minute of processor time.
fn capped_server() -> Server {
    let mut server = Server::new("");
    server.prelude = "ulimit -d 3000000 -t 60".into();
    server.restart();
    server
}

#[test]
fn a_record_that_passes_a_limit_is_refused_and_the_server_goes_on() {
    let server = capped_server();
    let refusal = |fields| {
        let request = AccessionObjectRequest {
            number: "A".into(),
            fields,
            ..Default::default()
        };
        let mut client = CatalogueServiceClient::new(server.channel());
        run(client.accession_object(request)).unwrap_err().code()
    };
    let title = |characters: usize| Field {
        term: "title".into(),
        text: "长".repeat(characters),
        ..Default::default()
    };
    let mut nested = title(1);
    for _ in 0..30 {
        nested = Field {
            children: vec![nested],
            ..title(1)
        };
    }
    assert_eq!(
        refusal(vec![title(TEXT_CHARS + 1)]),
        Code::ResourceExhausted
    );
    assert_eq!(refusal(vec![title(TEXT_CHARS); 2]), Code::ResourceExhausted);
    assert_eq!(refusal(vec![title(2_000_000)]), Code::OutOfRange);
    assert_eq!(refusal(vec![nested]), Code::ResourceExhausted);
    server.ok("object accession A");
}

/// A ZIP archive of one file, which holds `content` so many times over.
fn archive(name: &str, content: &[u8], times: u64) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let quickly = SimpleFileOptions::default().compression_level(Some(1));
    archive.start_file(name, quickly).unwrap();
    for _ in 0..times {
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_file_that_passes_a_limit_is_refused_and_the_server_goes_on() {
    let server = capped_server();
    let assert_refused = |file: &[u8], cause: &str| {
        server.write("file", file);
        let report = server.fails("import file");
        let message = text_of(&report["refused"][0]["message"]);
        assert!(message.contains(cause), "{message}");
    };

    let repeated_cells = r#"<table:table><table:table-row table:number-rows-repeated="90000">
        <table:table-cell table:number-columns-repeated="1000"
            office:value-type="float" office:value="1"/>"#;
    let ods = archive("content.xml", repeated_cells.as_bytes(), 1);
    assert_refused(&ods, "unpacks to more");
    let mebibytes = (UNPACKED_WORKBOOK_BYTES >> 20) + 1;
    let xlsx = archive("xl/sharedStrings.xml", &vec![b' '; 1 << 20], mebibytes);
    assert_refused(&xlsx, "unpacks to more");

    let open_quote = format!("编号,名称\n1,\"{}", "长\n".repeat(2_000_000));
    assert_refused(open_quote.as_bytes(), "longer than");
    let deep_xml = format!("<vra><work>{}", "<a>".repeat(100_000));
    assert_refused(deep_xml.as_bytes(), "nest too deeply");
    let deep_json = format!("{{\"编号\":{}", "[".repeat(100_000));
    assert_refused(deep_json.as_bytes(), "not a JSON object");
    assert_refused(b"PK\x03\x04 no workbook", "cannot be read");
    let every_byte: Vec<u8> = (0..=255).cycle().take(9_000).collect();
    assert_refused(&every_byte, "not a table");
    server.ok("object accession A");
}

/// Holds a node's writer for as long as a test likes, with no timeout that could end the hold.
///
/// A rotation reads the key file once before it is queued, and again while it is decided. Here that
/// file is a named pipe, so the writer waits, as on a disk that hangs, until the keys are put in.
struct HeldWriter {
    key_file: PathBuf,
    key: Vec<u8>,
    pipe: File,
}

impl HeldWriter {
    /// Returns once the server's writer is stuck in a rotation of its key.
    fn of(server: &Server) -> Self {
        let key_file = server.data().join("signing.key");
        let request = RotateKeyRequest {
            key: server.text("admin keygen data/signing.key"),
            meta: None,
        };
        let key = fs::read(&key_file).unwrap();
        let make_pipe = || {
            fs::remove_file(&key_file).unwrap();
            Ran::successfully(Command::new("mkfifo").arg(&key_file));
        };
        // Opened this way, a pipe gives an error until somebody is reading it.
        let flags = OFlags::WRONLY | OFlags::NONBLOCK | OFlags::CLOEXEC;
        let await_reader = || {
            let open = || rustix::fs::open(&key_file, flags, Mode::empty()).ok();
            File::from(until("the key file is read", open))
        };
        make_pipe();
        let mut admin = AdminServiceClient::new(server.channel());
        runtime().spawn(async move { admin.rotate_key(request).await });
        let mut first = await_reader();
        make_pipe();
        first.write_all(&key).unwrap();
        drop(first);
        let pipe = await_reader();
        Self {
            key_file,
            key,
            pipe,
        }
    }

    fn release(mut self) {
        fs::remove_file(&self.key_file).unwrap();
        fs::write(&self.key_file, &self.key).unwrap();
        self.pipe.write_all(&self.key).unwrap();
    }
}

#[test]
fn a_full_queue_turns_away_just_the_commands_that_do_not_fit() {
    const TOO_MANY: usize = 100;
    /// The server takes 1,000 calls at a time on each.
    const CONNECTIONS: usize = 12;

    let server = Server::start();
    server.ok("object accession A");
    let position_before = server.position();
    let writer = HeldWriter::of(&server);

    let channels: Vec<_> = (0..CONNECTIONS).map(|_| server.channel()).collect();
    let mut calls = FuturesUnordered::new();
    for channel in channels.iter().cycle().take(QUEUED_COMMANDS + TOO_MANY) {
        calls.push(runtime().spawn(assess(channel.clone(), "A", "repair", "", "")));
    }
    until_true("the surplus is turned away", || {
        server.metric("shiqu_overloads_total") >= Some(TOO_MANY as f64)
    });
    for _ in 0..TOO_MANY {
        let refusal = run(calls.next()).unwrap().unwrap().unwrap_err();
        assert_eq!(refusal.code(), Code::ResourceExhausted);
        assert_eq!(code_of(&refusal), "OVERLOADED");
    }
    let queued = server.metric("shiqu_queued_commands");
    assert_eq!(queued, Some(QUEUED_COMMANDS as f64));

    writer.release();
    while let Some(outcome) = run(calls.next()) {
        outcome.unwrap().expect("what was queued is carried out");
    }
    // One is the command in which the writer was held. Those turned away wrote nothing.
    let recorded = server.position() - position_before;
    assert_eq!(recorded, 1 + QUEUED_COMMANDS as u64);
}

#[test]
fn a_watcher_that_does_not_read_holds_nobody_up() {
    let server = Server::start();
    let mut client = AuditServiceClient::new(server.channel());
    let response = run(client.watch(WatchRequest::default()));
    let mut events = response.unwrap().into_inner();

    let long_row = |index| format!("{index},{}", "long".repeat(5_000));
    server.write("a.csv", table("编号,描述", 0..400, long_row));
    server.ok("import a.csv");
    server.ok("object accession last");

    for position in 1..=server.position() {
        let event = run(events.message()).unwrap().unwrap();
        assert_eq!(event.position, position);
    }
}
