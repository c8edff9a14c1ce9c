//! Looks for what a role may not see in every answer that it can get. The RPCs come from the
//! descriptor and the pages from the router, so a new one is covered without a word here. A new
//! restricted place needs a marker in `plant.rs`.

mod plant;

use std::collections::BTreeSet;
use std::io::{Cursor, Read};
use std::time::Duration;

use prost::Message;
use prost_reflect::{
    DescriptorPool, DynamicMessage, Kind, MessageDescriptor, MethodDescriptor, Value,
};
use shiqu_domain::{Change, Command};
use shiqu_tests::browser::{Browser, encoded};
use shiqu_tests::run;
use shiqu_tests::server::{Server, User};
use tonic::codec::{Codec, DecodeBuf, Decoder, EncodeBuf, Encoder};

use self::plant::{IDLE_USER, NUMBERS, STAFF, plant};

const IDS: [&str; 4] = ["E", "L", "IN", "S"];
const NAMES: [&str; 3] = ["paper.txt", "agreement.txt", "own"];
const FORMATS: [&str; 8] = [
    "jsonl", "csv", "xlsx", "vra4", "vra3", "dc", "ledger", "census",
];
/// A stream that has been silent so long after its first message has said what it had to.
const SILENCE: Duration = Duration::from_millis(300);

/// The values of parameters, by their names. A request takes those that it has.
type Case<'a> = Vec<(&'static str, &'a str)>;

/// Each object, id, name and format comes once with a number and once without, now and in the past.
fn cases(past: &str) -> Vec<Case<'_>> {
    let mut cases = Vec::new();
    for as_of in ["", past] {
        for (index, format) in FORMATS.into_iter().enumerate() {
            let general = [
                ("as_of", as_of),
                ("format", format),
                ("id", IDS[index % IDS.len()]),
                ("name", NAMES[index % NAMES.len()]),
                ("place", "库房"),
                ("position", ["", "3", "9", past][index % 4]),
            ];
            let number = NUMBERS[index % NUMBERS.len()];
            cases.push([&general[..], &[("number", number), ("numbers", number)]].concat());
            cases.push([&general[..], &[("loan", "L")]].concat());
        }
    }
    cases
}

/// A file's text, unpacked if it is a workbook or a zip file.
fn readable(bytes: &[u8]) -> String {
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else {
        return String::from_utf8_lossy(bytes).into_owned();
    };
    let mut unpacked = Vec::new();
    for index in 0..archive.len() {
        archive
            .by_index(index)
            .unwrap()
            .read_to_end(&mut unpacked)
            .unwrap();
    }
    String::from_utf8_lossy(&unpacked).into_owned()
}

fn filled(descriptor: MessageDescriptor, case: &Case<'_>) -> DynamicMessage {
    let mut message = DynamicMessage::new(descriptor.clone());
    for field in descriptor.fields() {
        let given = case.iter().find(|(name, _)| *name == field.name());
        let value = match (field.kind(), given) {
            (Kind::Message(scope), _) if field.name() == "scope" => {
                Value::Message(filled(scope, case))
            }
            (Kind::String, Some((_, text))) if field.is_list() => {
                Value::List(vec![Value::String((*text).into())])
            }
            (Kind::String, Some((_, text))) => Value::String((*text).into()),
            (Kind::Uint64, Some((_, text))) => Value::U64(text.parse().unwrap_or(0)),
            _ => continue,
        };
        message.set_field(&field, value);
    }
    message
}

/// Sends and receives messages as their bytes.
#[derive(Clone, Copy)]
struct Raw;

impl Codec for Raw {
    type Encode = Vec<u8>;
    type Decode = bytes::Bytes;
    type Encoder = Self;
    type Decoder = Self;

    fn encoder(&mut self) -> Self {
        Self
    }

    fn decoder(&mut self) -> Self {
        Self
    }
}

impl Encoder for Raw {
    type Item = Vec<u8>;
    type Error = tonic::Status;

    fn encode(&mut self, item: Vec<u8>, out: &mut EncodeBuf<'_>) -> Result<(), tonic::Status> {
        bytes::BufMut::put_slice(out, &item);
        Ok(())
    }
}

impl Decoder for Raw {
    type Item = bytes::Bytes;
    type Error = tonic::Status;

    fn decode(&mut self, from: &mut DecodeBuf<'_>) -> Result<Option<Self::Item>, tonic::Status> {
        let length = bytes::Buf::remaining(from);
        Ok(Some(bytes::Buf::copy_to_bytes(from, length)))
    }
}

/// All that a call answers: its messages, the file that they carry, and its error.
async fn answer_of(
    channel: shiqu_tests::rpc::Channel,
    rpc: &MethodDescriptor,
    request: Vec<u8>,
) -> String {
    let path = format!("/{}/{}", rpc.parent_service().full_name(), rpc.name());
    let mut grpc = tonic::client::Grpc::new(channel);
    grpc.ready().await.unwrap();
    let mut text = String::new();
    let mut file = Vec::new();
    let reading = async {
        let request = tonic::Request::new(request);
        let response = grpc
            .server_streaming(request, path.try_into().unwrap(), Raw)
            .await?;
        let mut messages = response.into_inner();
        while let Ok(next) = tokio::time::timeout(SILENCE, messages.message()).await {
            let Some(bytes) = next? else { break };
            text += &String::from_utf8_lossy(&bytes);
            let message = DynamicMessage::decode(rpc.output(), bytes).unwrap();
            if let Some(Value::Bytes(data)) = message.get_field_by_name("data").as_deref() {
                file.extend_from_slice(data);
            }
        }
        Ok::<(), tonic::Status>(())
    };
    if let Err(status) = reading.await {
        text += status.message();
        text += &String::from_utf8_lossy(status.details());
    }
    text + &readable(&file)
}

/// Each RPC's name, with an answer of it.
fn answers_to(user: &User, cases: &[Case<'_>]) -> Vec<(String, String)> {
    let pool = DescriptorPool::decode(shiqu_proto::DESCRIPTOR).unwrap();
    let channel = user.channel();
    let mut answers = Vec::new();
    for rpc in pool
        .services()
        .flat_map(|service| Vec::from_iter(service.methods()))
    {
        let requests = cases
            .iter()
            .map(|case| filled(rpc.input(), case).encode_to_vec());
        for request in BTreeSet::from_iter(requests) {
            answers.push((
                rpc.name().to_owned(),
                run(answer_of(channel.clone(), &rpc, request)),
            ));
        }
    }
    answers
}

/// Each address, with the page that it gives.
fn pages_of(browser: &mut Browser, cases: &[Case<'_>]) -> Vec<(String, String)> {
    let token = browser.get("/").input("csrf").unwrap();
    let mut pages = Vec::new();
    for (method, route) in shiqu_console::listed_routes() {
        let of_each_command = Command::KINDS
            .iter()
            .map(|kind| route.replace("{command}", kind.form.name));
        let paths = BTreeSet::from_iter(of_each_command);
        // A form that writes reads no more of the register for another case.
        let is_form = method == "POST" || paths.len() > 1;
        for path in paths.iter().filter(|path| *path != "/logout") {
            for case in if is_form { &cases[..1] } else { cases } {
                let address = format!("{path}?{}", encoded(case));
                let page = match method.as_str() {
                    "GET" => browser.get(&address),
                    _ => browser.post(&address, &[&case[..], &[("csrf", &token)]].concat()),
                };
                pages.push((
                    format!("{method} {address}"),
                    page.head + &readable(&page.body),
                ));
            }
        }
    }
    assert!(browser.is_signed_in(), "the later pages were never seen");
    pages
}

#[test]
fn no_rpc_and_no_page_gives_a_role_what_it_may_not_see() {
    let server = Server::start();
    // Those who can write come last, since they change what there is to find.
    let roles = ["viewer", "auditor", "conservator", "manager", "admin"];
    let users = roles.map(|role| server.add(&format!("a-{role}"), role));
    let planted = plant(&server, &users[3]);
    let cases = cases(&planted.past);
    let hash_of_token = |event: shiqu_domain::Event| match event.change {
        Change::TokenIssued { hash, .. } => Some(hex::encode(hash.0)),
        _ => None,
    };
    let token_hash = server.events().into_iter().find_map(hash_of_token).unwrap();

    for (role, user) in roles.into_iter().zip(&users) {
        let mut hidden = vec!["PRIVATE+KEY", "$argon2", &server.token];
        if !matches!(role, "auditor" | "admin") {
            hidden.extend([IDLE_USER, &token_hash]);
        }
        if role == "viewer" {
            hidden.extend([STAFF, "borrowed", "Borrowed"]);
        }
        let mut browser = Browser::invited(&server, &format!("a-{role}"));
        let by_door = [answers_to(user, &cases), pages_of(&mut browser, &cases)];

        let mut leaks = BTreeSet::new();
        for (request, answer) in by_door.iter().flatten() {
            let is_own_backup = role == "admin" && request == "Backup";
            for (start, _) in hidden.iter().flat_map(|word| answer.match_indices(word)) {
                let found: String = answer[start..].chars().take(18).collect();
                leaks.extend((!is_own_backup).then(|| format!("{request}: {found}")));
            }
        }
        assert!(leaks.is_empty(), "{role} was given {leaks:#?}");

        // The same search finds each marker where it may be seen, so it can fail.
        let visible = planted
            .markers
            .iter()
            .map(String::as_str)
            .chain([IDLE_USER]);
        for marker in visible.filter(|_| role == "auditor") {
            for answers in &by_door {
                assert!(
                    answers.iter().any(|(_, answer)| answer.contains(marker)),
                    "{marker}"
                );
            }
        }
    }
}

#[test]
fn no_search_or_count_tells_a_viewer_what_is_restricted() {
    let server = Server::start();
    let viewer = server.add("v", "viewer");
    let planted = plant(&server, &server.add("m", "manager"));

    for marker in &planted.markers {
        assert_eq!(
            viewer.list(&format!("search {marker}")).len(),
            0,
            "{marker}"
        );
    }
    for filter in [
        "--grade one",
        "--priority urgent",
        "--made 1650",
        "--type zqstafftype",
    ] {
        let line = format!("search {filter}");
        assert_eq!(server.column(&line, "number"), ["OWN"], "{line}");
        assert_eq!(viewer.list(&line).len(), 0, "{line}");
    }
    for value in ["one", "urgent", "1600..1699"] {
        assert!(
            server.column("count", "value").contains(&value.into()),
            "{value}"
        );
        assert!(
            !viewer.column("count", "value").contains(&value.into()),
            "{value}"
        );
    }
    let record = viewer.ok("object show OWN");
    for part in [
        &record["grade"],
        &record["made"],
        &record["condition"]["priority"],
    ] {
        assert!(part.is_null(), "{record}");
    }
    assert_eq!(server.ok("object show OWN")["title"], "zqstafftitle");
    viewer.refused("object show IN-1", "NOT_FOUND");
    viewer.refused(
        &format!("object show A --as-of {}", planted.past),
        "PERMISSION_DENIED",
    );
    assert_eq!(viewer.ok("exhibition show E")["objectCount"], 1);
}
