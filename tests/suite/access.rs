//! Who may do what.

use std::collections::BTreeSet;
use std::process::Command;

use prost::Message;
use shiqu_proto::v1::WatchRequest;
use shiqu_proto::v1::audit_service_client::AuditServiceClient;
use shiqu_tests::nats::Nats;
use shiqu_tests::run;
use shiqu_tests::server::{Ran, Server, User, shifted_clock};
use tonic::Code;
use tonic_reflection::pb::v1::ServerReflectionRequest;
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;
use tonic_reflection::pb::v1::server_reflection_response::MessageResponse;

use crate::text_of;

const ROLES: [&str; 5] = ["admin", "manager", "conservator", "auditor", "viewer"];

/// RPCs, and the roles beside admin that may call them.
struct Grant {
    roles: &'static [&'static str],
    /// Their names, with white space between them.
    rpcs: &'static str,
}

/// An RPC that is missing here fails the test.
const GRANTS: &[Grant] = &[
    Grant {
        roles: &["manager", "conservator", "auditor", "viewer"],
        rpcs: "GetStatus GetObject ListObjects CountFacets ListShowings ListExhibitions
               GetExhibition GetMuseum ListProfiles ListTerms Export ExportTemplate GetAttachment",
    },
    Grant {
        roles: &["manager", "conservator", "auditor"],
        rpcs: "CheckRecords ListProvenance ListTimeline ListExposure ListPolicy ListWork
               ListAssessments ListTreatments ListBacklog ListLoans GetLoan CheckLoan
               ExportCalendar ListPlaces ListContents LocateObject ListStocktakes GetStocktake
               ListDeaccessions ListHistory ListDifferences ListImports Watch GetNextNumber
               ListUnseen ListUses GetUse ListDeposits GetDeposit ListValuations ListFormerPlaces
               ListMerges",
    },
    Grant {
        roles: &["auditor"],
        rpcs: "ListUsers GetCheckpoint Prove ExportLog Verify ExportReport ListAccess",
    },
    Grant {
        roles: &["manager"],
        rpcs: "AccessionObject AmendObject RenumberObject Import RevertImport AddProvenance
               RecordAcquisition CreateExhibition AmendExhibition CancelExhibition AddVenue
               AddExhibits WithdrawExhibits RotateExhibit RequestLoan AmendLoan ApproveLoan
               DeclineLoan CancelLoan DispatchLoan ExtendLoan ReturnLoan RecordPastLoan
               ReceiveLoan AddPlace MoveObjects OpenStocktake CountObjects CloseStocktake
               SignStocktake ProposeDeaccession ApproveDeaccession DeclineDeaccession
               UnmarkInstitution CancelStocktake OpenUse ApproveUse ExtendUse ReturnUse CancelUse
               OpenDeposit ExtendDeposit ReturnDeposit AccessionEntry AddValuation InsureLoan
               RenamePlace MergePlaces MovePlace RetirePlace ReinstateLoan ReinstateExhibition
               ApproveExtension DeclineExtension ReverseDeaccession MergeObjects ApproveMerge
               DeclineMerge",
    },
    Grant {
        roles: &["conservator"],
        rpcs: "RecordCondition ProposeTreatment StartTreatment CompleteTreatment CancelTreatment",
    },
    Grant {
        roles: &["manager", "conservator"],
        rpcs: "VoidEntry FileReport ApproveTreatment AttachFile AssignWork",
    },
    Grant {
        roles: &[],
        rpcs: "AddUser ChangeRole DisableUser EnableUser IssueToken RevokeTokens InviteUser
               SetPolicy AddProfile Rebuild Backup RotateKey RepairStream SetMuseum
               ConfirmBackup ResetSecondFactor",
    },
];

fn reflect(user: &User, question: MessageRequest) -> MessageResponse {
    let request = ServerReflectionRequest {
        host: String::new(),
        message_request: Some(question),
    };
    let mut client = ServerReflectionClient::new(user.channel());
    let response = run(client.server_reflection_info(tokio_stream::once(request)));
    let answer = run(response.unwrap().into_inner().message());
    answer.unwrap().unwrap().message_response.unwrap()
}

struct Rpc {
    service: String,
    name: String,
}

/// Every RPC of ours that the server says it has.
fn served_rpcs(user: &User) -> Vec<Rpc> {
    let question = MessageRequest::ListServices(String::new());
    let MessageResponse::ListServicesResponse(list) = reflect(user, question) else {
        panic!("no list");
    };
    let mut rpcs = Vec::new();
    for service in list.service {
        if service.name.starts_with("grpc.") {
            continue;
        }
        let question = MessageRequest::FileContainingSymbol(service.name.clone());
        let MessageResponse::FileDescriptorResponse(files) = reflect(user, question) else {
            panic!("no file");
        };
        let file = prost_types::FileDescriptorProto::decode(&*files.file_descriptor_proto[0]);
        for method in file.unwrap().service.iter().flat_map(|own| &own.method) {
            rpcs.push(Rpc {
                service: service.name.clone(),
                name: method.name().into(),
            });
        }
    }
    rpcs
}

/// The status of a call with an empty request, up to its first answer.
fn call(user: &User, rpc: &Rpc) -> Code {
    let path = format!("/{}/{}", rpc.service, rpc.name).try_into().unwrap();
    let codec = tonic_prost::ProstCodec::<(), ()>::default();
    let mut grpc = tonic::client::Grpc::new(user.channel());
    let first_answer = run(async {
        grpc.ready().await.unwrap();
        let request = tonic::Request::new(());
        let answers = grpc.server_streaming(request, path, codec).await?;
        answers.into_inner().message().await
    });
    match first_answer {
        Ok(_) => Code::Ok,
        Err(status) => status.code(),
    }
}

fn may_call(role: &str, rpc: &Rpc) -> bool {
    let names_it = |grant: &&Grant| grant.rpcs.split_whitespace().any(|name| name == rpc.name);
    role == "admin" || GRANTS.iter().find(names_it).unwrap().roles.contains(&role)
}

#[test]
fn every_rpc_holds_to_the_table_of_roles() {
    let server = Server::start();
    let users = ROLES.map(|role| server.add(&format!("a-{role}"), role));
    let nobody = server.with_token("");
    let revoked = server.add("gone", "admin");
    server.ok("user revoke gone");

    let rpcs = served_rpcs(&server);
    let served: BTreeSet<_> = rpcs.iter().map(|rpc| rpc.name.as_str()).collect();
    let granted = GRANTS
        .iter()
        .flat_map(|grant| grant.rpcs.split_whitespace());
    assert_eq!(served, granted.collect());

    for rpc in &rpcs {
        let name = &rpc.name;
        for (role, user) in ROLES.iter().zip(&users) {
            let expected: &[Code] = if may_call(role, rpc) {
                &[Code::Ok, Code::InvalidArgument, Code::NotFound]
            } else {
                &[Code::PermissionDenied]
            };
            let code = call(user, rpc);
            assert!(expected.contains(&code), "{role}: {name}: {code:?}");
        }
        assert_eq!(call(&nobody, rpc), Code::Unauthenticated, "{name}");
        assert_eq!(call(&revoked, rpc), Code::Unauthenticated, "{name}");
    }

    let log = server.log();
    assert!(log.contains("access refused"));
    for user in users.iter().chain([&server.admin]) {
        assert!(!log.contains(&user.token));
    }
}

#[test]
fn a_viewer_sees_no_valuation_location_or_donor_anywhere() {
    let server = Server::start();
    server.ok(
        "object accession A 名称=山水 估价=secret1 所在位置=secret2 来源单位/个人=secret3 \
         local:备注=secret4 流传经历=secret5 现状=secret6",
    );
    server.write(
        "v.xml",
        "<vra><work refid='V'><locationSet><display>secret7</display>\
         <location type='formerOwner'><name>secret7</name></location></locationSet></work></vra>",
    );
    server.ok("import v.xml");
    server.ok("object amend A 估价=secret8");
    let viewer = server.add("v", "viewer");

    for line in [
        "object show A",
        "object show V",
        "object list",
        "count",
        "export --format jsonl",
        "export --format csv",
        "export --format vra4",
        "export --format vra3",
        "export --format dc",
    ] {
        let line = format!("{line} --json");
        assert!(server.text(&line).contains("secret"), "{line}");
        assert!(!viewer.text(&line).contains("secret"), "{line}");
    }
    assert_eq!(server.list("search secret").len(), 2);
    assert_eq!(viewer.list("search secret").len(), 0);
    assert_eq!(viewer.list("search 山水").len(), 1);
    viewer.refused("search --location secret2", "PERMISSION_DENIED");
    viewer.refused("audit history A", "PERMISSION_DENIED");
    viewer.refused("object where A", "PERMISSION_DENIED");
}

#[test]
fn revoking_a_token_ends_its_open_stream() {
    let server = Server::start();
    let auditor = server.add("a", "auditor");
    let from_now = WatchRequest {
        after: server.position(),
        ..Default::default()
    };
    let mut client = AuditServiceClient::new(auditor.channel());
    let mut events = run(client.watch(from_now)).unwrap().into_inner();
    server.ok("user revoke a");
    let ending = run(events.message()).unwrap_err();
    assert_eq!(ending.code(), Code::Unauthenticated);
}

#[test]
fn the_last_administrator_cannot_be_disabled() {
    Server::start().refused("user disable admin", "WRONG_STATE");
}

#[test]
fn a_token_expires_and_a_lost_one_can_be_replaced() {
    let mut server = Server::start();
    let receipt = server.ok("user add brief --role viewer --days 1");
    let brief = server.with_token(text_of(&receipt["token"]));
    brief.ok("status");
    server.ok("user revoke admin");

    server.prelude = shifted_clock("+2d");
    server.arguments = "--new-admin-token".into();
    server.restart();
    brief.refused("status", "UNAUTHENTICATED");
    let last_issue = server.ok("audit history --kind TokenIssued");
    assert_eq!(last_issue["actor"], "system");
}

/// Writes a self-signed certificate for the loopback address, and its key.
fn write_certificate(certificate: &str, key: &str) {
    let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test \
                   -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
    let mut openssl = Command::new("openssl");
    openssl.args(request.split(' '));
    Ran::successfully(openssl.args(["-out", certificate, "-keyout", key]));
}

#[test]
fn tls_and_credentials_hold_on_both_sides() {
    let folder = tempfile::tempdir().unwrap();
    let certificate = folder.path().join("cert.pem").display().to_string();
    let key = folder.path().join("key.pem").display().to_string();
    write_certificate(&certificate, &key);
    let nats = Nats::with(&format!(
        "authorization {{ user: u, password: \"p@ss-word\" }}\n\
         tls {{ cert_file: \"{certificate}\", key_file: \"{key}\" }}"
    ));
    let server_with_password = |password: &str| {
        Server::new(&format!(
            "--nats tls://u:{password}@127.0.0.1:{} --nats-ca {certificate} \
             --tls-cert {certificate} --tls-key {key}",
            nats.port
        ))
    };

    let mut wrong = server_with_password("wrong-word");
    assert!(!wrong.try_restart());
    assert!(wrong.log().contains("refused the credentials"));
    assert!(!wrong.log().contains("wrong-word"));

    let mut server = server_with_password("p%40ss-word");
    server.prelude = "export SHIQU_LOG=trace".into();
    server.restart();
    server.ok(&format!("object accession A --ca {certificate}"));
    let without_the_certificate = server.run("status");
    assert_eq!(without_the_certificate.status, 3);
    let log = server.log();
    for span in ["rpc{", "decide", "append", "apply"] {
        assert!(log.contains(span), "{span}");
    }
    assert!(!log.contains("ss-word"));
    assert!(!log.contains(&server.token));
}

#[test]
fn serving_beyond_loopback_without_tls_is_refused() {
    // This is refused before any socket is opened.
    let ran = Server::new("").run("serve --listen 0.0.0.0:0");
    assert!(ran.err.contains("--allow-plaintext"));
}
