//! Who may do what.

use std::collections::BTreeSet;
use std::process::Command;

use prost::Message;
use shiqu_proto::v1::WatchRequest;
use shiqu_proto::v1::audit_service_client::AuditServiceClient;
use shiqu_tests::nats::Nats;
use shiqu_tests::run;
use shiqu_tests::server::{Ran, Server, User};
use tonic::Code;
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;
use tonic_reflection::pb::v1::server_reflection_response::MessageResponse;

const ROLES: [&str; 5] = ["admin", "manager", "conservator", "auditor", "viewer"];
/// The roles, beside admin, that may call each RPC. One that is missing here fails the test.
const ALLOWED: [(&str, &str); 7] = [
    (
        "manager conservator auditor viewer",
        "GetStatus GetObject ListObjects CountFacets ListShowings ListExhibitions GetExhibition ListProfiles ListTerms Export ExportTemplate GetAttachment",
    ),
    (
        "manager conservator auditor",
        "CheckRecords ListProvenance ListTimeline ListExposure ListPolicy ListWork ListAssessments ListTreatments ListBacklog ListLoans GetLoan CheckLoan \
         ExportCalendar ListPlaces ListContents LocateObject ListStocktakes GetStocktake ListDeaccessions ListHistory ListDifferences ListImports Watch",
    ),
    (
        "auditor",
        "ListUsers GetCheckpoint Prove ExportLog Verify ExportReport",
    ),
    (
        "manager",
        "AccessionObject AmendObject RenumberObject Import RevertImport AddProvenance RecordAcquisition CreateExhibition AmendExhibition CancelExhibition \
         AddVenue AddExhibits WithdrawExhibits RotateExhibit RequestLoan AmendLoan ApproveLoan DeclineLoan CancelLoan DispatchLoan ExtendLoan ReturnLoan \
         RecordPastLoan ReceiveLoan AddPlace MoveObjects OpenStocktake CountObjects CloseStocktake SignStocktake ProposeDeaccession ApproveDeaccession \
         DeclineDeaccession",
    ),
    (
        "conservator",
        "RecordCondition ProposeTreatment StartTreatment CompleteTreatment CancelTreatment",
    ),
    (
        "manager conservator",
        "VoidEntry FileReport ApproveTreatment AttachFile",
    ),
    (
        "",
        "AddUser ChangeRole DisableUser EnableUser IssueToken RevokeTokens InviteUser SetPolicy AddProfile Rebuild Backup RotateKey RepairStream",
    ),
];

async fn reflect(user: &User, question: MessageRequest) -> MessageResponse {
    let request = tonic_reflection::pb::v1::ServerReflectionRequest {
        host: String::new(),
        message_request: Some(question),
    };
    let mut answers = ServerReflectionClient::new(user.channel())
        .server_reflection_info(tokio_stream::once(request))
        .await
        .unwrap()
        .into_inner();
    answers
        .message()
        .await
        .unwrap()
        .unwrap()
        .message_response
        .unwrap()
}

async fn paths(user: &User) -> Vec<String> {
    let MessageResponse::ListServicesResponse(list) =
        reflect(user, MessageRequest::ListServices(String::new())).await
    else {
        panic!("no list")
    };
    let mut paths = Vec::new();
    for service in list
        .service
        .iter()
        .map(|service| &service.name)
        .filter(|name| !name.starts_with("grpc."))
    {
        let MessageResponse::FileDescriptorResponse(files) =
            reflect(user, MessageRequest::FileContainingSymbol(service.clone())).await
        else {
            panic!("no file")
        };
        let file =
            prost_types::FileDescriptorProto::decode(&files.file_descriptor_proto[0][..]).unwrap();
        paths.extend(
            file.service
                .iter()
                .flat_map(|own| &own.method)
                .map(|method| format!("/{service}/{}", method.name())),
        );
    }
    paths
}

/// The status of a call with an empty request, up to its first answer.
async fn call(user: &User, path: &str) -> Code {
    let mut grpc = tonic::client::Grpc::new(user.channel());
    grpc.ready().await.unwrap();
    let answers = grpc
        .server_streaming(
            tonic::Request::new(()),
            path.to_owned().try_into().unwrap(),
            tonic_prost::ProstCodec::<(), ()>::default(),
        )
        .await;
    async { answers?.into_inner().message().await }
        .await
        .map_or_else(|status| status.code(), |_| Code::Ok)
}

#[test]
fn every_rpc_holds_to_the_table_of_roles() {
    let server = Server::start();
    let (users, revoked) = (
        ROLES.map(|role| server.add(&format!("a-{role}"), role)),
        server.add("gone", "admin"),
    );
    server.ok("user revoke gone");
    let (paths, nobody) = (
        run(paths(&server)),
        User {
            token: String::new(),
            ..server.clone()
        },
    );
    let listed: BTreeSet<_> = ALLOWED
        .iter()
        .flat_map(|(_, rpcs)| rpcs.split_whitespace())
        .collect();
    assert_eq!(
        paths
            .iter()
            .filter_map(|path| path.rsplit('/').next())
            .collect::<BTreeSet<_>>(),
        listed
    );
    for path in &paths {
        let (allowed, _) = ALLOWED
            .iter()
            .find(|(_, rpcs)| {
                rpcs.split_whitespace()
                    .any(|rpc| path.ends_with(&format!("/{rpc}")))
            })
            .unwrap();
        for (role, user) in ROLES.iter().zip(&users) {
            let code = run(call(user, path));
            assert_eq!(
                code != Code::PermissionDenied,
                *role == "admin" || allowed.contains(role),
                "{role}: {path}: {code:?}"
            );
            assert!(
                matches!(
                    code,
                    Code::Ok | Code::InvalidArgument | Code::NotFound | Code::PermissionDenied
                ),
                "{role}: {path}: {code:?}"
            );
        }
        assert_eq!(
            [&nobody, &revoked].map(|user| run(call(user, path))),
            [Code::Unauthenticated; 2],
            "{path}"
        );
    }
    let log = server.log();
    assert!(
        log.contains("access refused")
            && users
                .iter()
                .chain([&server.admin])
                .all(|user| !log.contains(&user.token))
    );
}

#[test]
fn a_viewer_sees_no_valuation_location_or_donor_anywhere() {
    let server = Server::start();
    server.ok("object accession A 名称=山水 估价=secret1 所在位置=secret2 来源单位/个人=secret3 local:备注=secret4 流传经历=secret5 现状=secret6");
    server.write("v.xml", "<vra><work refid='V'><locationSet><display>secret7</display><location type='formerOwner'><name>secret7</name></location></locationSet></work></vra>");
    server.ok("import v.xml");
    server.ok("object amend A 估价=secret8");
    let viewer = server.add("v", "viewer");
    let exports = ["jsonl", "csv", "vra4", "vra3", "dc", "jsonl --as-of 9"]
        .map(|format| format!("export --format {format}"));
    for line in [
        "object show A",
        "object show V",
        "object show A --as-of 9",
        "object list",
        "count",
    ]
    .into_iter()
    .chain(exports.iter().map(String::as_str))
    {
        let line = format!("{line} --json");
        assert!(
            server.text(&line).contains("secret") && !viewer.text(&line).contains("secret"),
            "{line}"
        );
    }
    assert_eq!(
        [&server.admin, &viewer].map(|user| user.list("search secret").len()),
        [2, 0]
    );
    assert_eq!(viewer.list("search 山水").len(), 1);
    [
        "search --location secret2",
        "audit history A",
        "object where A",
    ]
    .iter()
    .for_each(|line| drop(viewer.refused(line, "PERMISSION_DENIED")));
}

#[test]
fn revoking_a_token_ends_its_open_stream() {
    let server = Server::start();
    let auditor = server.add("a", "auditor");
    let mut events = run(
        AuditServiceClient::new(auditor.channel()).watch(WatchRequest {
            after: 5,
            ..Default::default()
        }),
    )
    .unwrap()
    .into_inner();
    server.ok("user revoke a");
    assert_eq!(
        run(events.message()).unwrap_err().code(),
        Code::Unauthenticated
    );
    server.refused("user disable admin", "WRONG_STATE");
}

#[test]
fn a_token_expires_and_a_lost_one_can_be_replaced() {
    let mut server = Server::start();
    let brief = User {
        token: server.ok("user add brief --role viewer --days 1")["token"]
            .as_str()
            .unwrap()
            .into(),
        ..server.clone()
    };
    brief.ok("status");
    server.ok("user revoke admin");
    (server.prelude, server.arguments) = (
        shiqu_tests::server::shifted_clock("+2d"),
        "--new-admin-token".into(),
    );
    server.restart();
    brief.refused("status", "UNAUTHENTICATED");
    assert_eq!(
        server.ok("audit history --kind TokenIssued")["actor"],
        "system"
    );
}

#[test]
fn tls_and_credentials_hold_on_both_sides() {
    let folder = tempfile::tempdir().unwrap();
    let [certificate, key] =
        ["cert.pem", "key.pem"].map(|name| folder.path().join(name).display().to_string());
    let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
    assert_eq!(
        Ran::of(Command::new("openssl").args(request.split(' ')).args([
            "-out",
            &certificate,
            "-keyout",
            &key
        ]))
        .status,
        0
    );
    let nats = Nats::with(&format!(
        "authorization {{ user: u, password: \"p@ss-word\" }}\ntls {{ cert_file: \"{certificate}\", key_file: \"{key}\" }}"
    ));
    let arguments = |password: &str| {
        format!(
            "--nats tls://u:{password}@127.0.0.1:{} --nats-ca {certificate} --tls-cert {certificate} --tls-key {key}",
            nats.port
        )
    };
    let mut wrong = Server::new(&arguments("wrong-word"));
    assert!(
        !wrong.try_restart()
            && wrong.log().contains("refused the credentials")
            && !wrong.log().contains("wrong-word")
    );
    let mut server = Server::new(&arguments("p%40ss-word"));
    server.prelude = "export SHIQU_LOG=trace".into();
    server.restart();
    server.ok(&format!("object accession A --ca {certificate}"));
    assert_eq!(server.run("status").status, 3);
    let log = server.log();
    assert!(
        ["rpc{", "decide", "append", "apply"]
            .iter()
            .all(|span| log.contains(span))
            && !log.contains("ss-word")
            && !log.contains(&server.token)
    );
    // This is refused before any socket is opened.
    assert!(
        server
            .run("serve --listen 0.0.0.0:0")
            .err
            .contains("--allow-plaintext")
    );
}
