//! Typed gRPC clients.

use shiqu_domain::Event;
use shiqu_proto::v1::audit_service_client::AuditServiceClient;
use shiqu_proto::v1::condition_service_client::ConditionServiceClient;
use shiqu_proto::v1::{self, Meta};
use tonic::metadata::{Ascii, MetadataValue};
use tonic::service::interceptor::InterceptedService;
use tonic::transport::Endpoint;
use tonic::{Request, Status};

use crate::server::User;

#[derive(Clone)]
pub struct Bearer(Option<MetadataValue<Ascii>>);

impl tonic::service::Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        self.0.iter().for_each(|token| {
            drop(
                request
                    .metadata_mut()
                    .insert("authorization", token.clone()),
            )
        });
        Ok(request)
    }
}

pub type Channel = InterceptedService<tonic::transport::Channel, Bearer>;

impl User {
    /// A connection of its own, made on first use and again after a break.
    pub fn channel(&self) -> Channel {
        let (_runtime, token) = (
            crate::runtime().enter(),
            Some(&self.token).filter(|token| !token.is_empty()),
        );
        let channel = Endpoint::from_shared(self.url.clone())
            .expect("a URL")
            .connect_lazy();
        InterceptedService::new(
            channel,
            Bearer(token.map(|token| format!("Bearer {token}").parse().expect("a header"))),
        )
    }

    /// The whole log.
    pub fn events(&self) -> Vec<Event> {
        crate::run(async {
            let (mut parts, mut events) = (
                AuditServiceClient::new(self.channel())
                    .export_log(v1::ExportLogRequest {})
                    .await
                    .expect("the log")
                    .into_inner(),
                Vec::new(),
            );
            while let Some(part) = parts.message().await.expect("a part") {
                events.extend(
                    part.leaves
                        .iter()
                        .map(|leaf| Event::decode(leaf).expect("an event")),
                );
            }
            events
        })
    }
}

pub fn meta(command_id: &str) -> Option<Meta> {
    Some(Meta {
        command_id: command_id.into(),
        ..Meta::default()
    })
}

/// Records an assessment, and returns its position.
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
    Ok(ConditionServiceClient::new(channel)
        .record_condition(request)
        .await?
        .into_inner()
        .position)
}
