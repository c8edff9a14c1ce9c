//! The stated limits: real use fits, and what passes one is refused, under a cap on memory and time.

use std::io::Write;

use shiqu_proto::v1::audit_service_client::AuditServiceClient;
use shiqu_proto::v1::catalogue_service_client::CatalogueServiceClient;
use shiqu_proto::v1::{AccessionObjectRequest, Field, WatchRequest};
use shiqu_tests::rpc::assess;
use shiqu_tests::server::Server;
use shiqu_tests::{Signal, run, signal};
use tonic::Code;

#[test]
fn a_long_colophon_and_a_large_loan_fit() {
    let server = Server::start();
    server.write(
        "a.csv",
        (0..2_000).fold(
            format!(
                "编号,名称,类别,位置,题跋\n跋,卷,画,库,{}\n",
                "跋".repeat(100_000)
            ),
            |rows, index| rows + &format!("画{index},图,画,库\n"),
        ),
    );
    server.ok("import a.csv");
    assert_eq!(
        crate::values(&server.ok("object show 跋"), "inscriptionsMarks")[0]
            .chars()
            .count(),
        100_000
    );
    let request = |id| {
        format!(
            "loan request {id} --borrower 甲 --borrower-kind state --from 2090-01-01 --to 2090-02-01 {}",
            (0..2_000)
                .map(|index| format!("画{index} "))
                .collect::<String>()
        )
    };
    server.ok(&request("L"));
    assert_eq!(
        server.fails(&request("M"))["error"]["problems"]
            .as_array()
            .unwrap()
            .len(),
        2_000
    );
}

#[test]
fn what_passes_a_limit_is_refused_and_the_server_goes_on() {
    let mut server = Server::new("");
    server.prelude = "ulimit -d 3000000 -t 60".into();
    server.restart();
    let accession = |fields| {
        run(
            CatalogueServiceClient::new(server.channel()).accession_object(
                AccessionObjectRequest {
                    number: "A".into(),
                    fields,
                    ..Default::default()
                },
            ),
        )
        .unwrap_err()
        .code()
    };
    let field = |characters: usize| Field {
        term: "title".into(),
        text: "长".repeat(characters),
        ..Default::default()
    };
    assert_eq!(accession(vec![field(200_001)]), Code::ResourceExhausted);
    assert_eq!(accession(vec![field(200_000); 2]), Code::ResourceExhausted);
    assert_eq!(accession(vec![field(2_000_000)]), Code::OutOfRange);
    assert_eq!(
        accession(vec![(0..30).fold(field(1), |inner, _| Field {
            children: vec![inner],
            ..field(1)
        })]),
        Code::ResourceExhausted
    );

    let mut bomb = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    bomb.start_file(
        "xl/sharedStrings.xml",
        zip::write::SimpleFileOptions::default().compression_level(Some(1)),
    )
    .unwrap();
    (0..1_025).for_each(|_| bomb.write_all(&[b' '; 1 << 20]).unwrap());
    let mut repeats = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    repeats
        .start_file("content.xml", zip::write::SimpleFileOptions::default())
        .unwrap();
    let sheet = r#"<table:table><table:table-row table:number-rows-repeated="90000">
        <table:table-cell table:number-columns-repeated="1000" office:value-type="float" office:value="1"/>"#;
    repeats.write_all(sheet.as_bytes()).unwrap();
    let files = [
        (repeats.finish().unwrap().into_inner(), "unpacks to more"),
        (bomb.finish().unwrap().into_inner(), "unpacks to more"),
        (
            format!("编号,名称\n1,\"{}", "长\n".repeat(2_000_000)).into(),
            "longer than",
        ),
        (
            format!("<vra><work>{}", "<a>".repeat(100_000)).into(),
            "nest too deeply",
        ),
        (
            format!("{{\"编号\":{}", "[".repeat(100_000)).into(),
            "not a JSON object",
        ),
        (b"PK\x03\x04 no workbook".into(), "cannot be read"),
        ((0..=255).cycle().take(9_000).collect(), "not a table"),
    ];
    for (bytes, cause) in files {
        server.write("file", bytes);
        let message = server.fails("import file")["refused"][0]["message"].to_string();
        assert!(message.contains(cause), "{message}");
    }
    server.ok("object accession A");
}

#[test]
fn a_full_queue_turns_commands_away() {
    let server = Server::start();
    server.ok("object accession A");
    let channels: Vec<_> = (0..12).map(|_| server.channel()).collect();
    signal(server.nats_pid(), Signal::STOP);
    let mut calls: futures::stream::FuturesUnordered<_> = (0..6_000)
        .map(|index| assess(channels[index % 12].clone(), "A", "repair", "", ""))
        .collect();
    let first = run(futures::StreamExt::next(&mut calls)).unwrap();
    signal(server.nats_pid(), Signal::CONT);
    // On a slow machine the node may find NATS away before its queue is full.
    assert!(matches!(
        first.unwrap_err().code(),
        Code::ResourceExhausted | Code::Unavailable
    ));
}

#[test]
fn a_watcher_that_does_not_read_holds_nobody_up() {
    let server = Server::start();
    let mut events = run(AuditServiceClient::new(server.channel()).watch(WatchRequest::default()))
        .unwrap()
        .into_inner();
    server.write(
        "a.csv",
        (0..400).fold("编号,描述\n".to_owned(), |rows, index| {
            rows + &format!("{index},{}\n", "long".repeat(5_000))
        }),
    );
    server.ok("import a.csv");
    let last = server.ok("object accession last")["position"]
        .as_u64()
        .unwrap();
    (1..=last).for_each(|position| {
        assert_eq!(run(events.message()).unwrap().unwrap().position, position)
    });
}
