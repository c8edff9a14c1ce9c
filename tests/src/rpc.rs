//! Typed gRPC clients.

use shiqu_domain::Event;
use shiqu_proto::v1::audit_service_client::AuditServiceClient;
use shiqu_proto::v1::condition_service_client::ConditionServiceClient;
use shiqu_proto::v1::{self, Meta};
use tonic::metadata::{Ascii, MetadataValue};
use tonic::service::interceptor::InterceptedService;
use tonic::transport::Endpoint;
use tonic::{Request, Status};
use tonic_types::StatusExt;

use crate::user::User;

/// Adds a user's token, if they have one, to each request.
#[derive(Clone)]
pub struct Bearer(Option<MetadataValue<Ascii>>);

impl Bearer {
    fn new(token: &str) -> Self {
        if token.is_empty() {
            return Self(None);
        }
        Self(Some(format!("Bearer {token}").parse().expect("a header")))
    }
}

impl tonic::service::Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(token) = &self.0 {
            let headers = request.metadata_mut();
            headers.insert("authorization", token.clone());
        }
        Ok(request)
    }
}

/// What a generated client is made from. Its clones share one connection.
pub type Channel = InterceptedService<tonic::transport::Channel, Bearer>;

impl User {
    /// A connection of its own, made on first use and again after a break.
    pub fn channel(&self) -> Channel {
        let _runtime = crate::runtime().enter();
        let endpoint = Endpoint::from_shared(self.url.clone()).expect("a URL");
        InterceptedService::new(endpoint.connect_lazy(), Bearer::new(&self.token))
    }

    /// The whole log, in order. Only an auditor or an administrator gets it.
    pub fn events(&self) -> Vec<Event> {
        let mut client = AuditServiceClient::new(self.channel());
        let response = crate::run(client.export_log(v1::ExportLogRequest {}));
        let mut parts = response.expect("the log").into_inner();
        let mut events = Vec::new();
        while let Some(part) = crate::run(parts.message()).expect("a part") {
            for leaf in &part.leaves {
                events.push(Event::decode(leaf).expect("an event"));
            }
        }
        events
    }
}

/// The `meta` of a request that has nothing but its id. An empty id lets the server choose one.
pub fn meta(command_id: &str) -> Option<Meta> {
    Some(Meta {
        command_id: command_id.into(),
        ..Meta::default()
    })
}

/// Shiqu's own code in a refusal, such as `OVERLOADED`. The status must have one.
#[track_caller]
pub fn code_of(refusal: &Status) -> String {
    match refusal.get_details_error_info() {
        Some(details) => details.reason,
        None => panic!("{refusal} has no code"),
    }
}

/// Records an assessment, and gives its position or the server's refusal.
pub async fn assess(
    channel: Channel,
    number: &str,
    priority: &str,
    note: &str,
    command_id: &str,
) -> Result<u64, Status> {
    let request = v1::RecordConditionRequest {
        meta: meta(command_id),
        number: number.into(),
        priority: priority.into(),
        note: note.into(),
        ..Default::default()
    };
    let mut client = ConditionServiceClient::new(channel);
    let receipt = client.record_condition(request).await?;
    Ok(receipt.into_inner().position)
}
