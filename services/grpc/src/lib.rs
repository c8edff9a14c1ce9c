//! The gRPC services. Each RPC turns its request into the registrar's, and has no rule of its own.
//!
//! To add a command or a query, give it a line in its service's file under `services/`.

#![warn(missing_docs)]

mod call;
mod replies;
mod services;
mod status;
mod uploads;
pub mod wire;

use axum::http::HeaderMap;
use axum::response::Response;
use shiqu_domain::{Error, Result, error, limits};
use shiqu_proto::v1;
use shiqu_registrar::Registrar;
use tonic::metadata::MetadataMap;
use tonic::service::Routes;
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;

use crate::call::Handler;

/// The health service's name for the server as a whole.
const WHOLE_SERVER: &str = "";

/// Every service, with health and reflection.
///
/// It must be called inside a tokio runtime: a task reports each service as serving until the
/// registrar ends. It fails only if the descriptors that were built into the program are damaged.
pub fn router(registrar: &Registrar) -> Result<axum::Router> {
    let (reporter, health) = tonic_health::server::health_reporter();
    let mut routes = Routes::new(health)
        .add_service(reflection().build_v1().map_err(unreadable)?)
        .add_service(reflection().build_v1alpha().map_err(unreadable)?);
    let mut service_names = vec![WHOLE_SERVER];
    let handler = Handler {
        registrar: registrar.clone(),
    };

    macro_rules! serve {
        ($($module:ident::$server:ident),+) => {$(
            let server = v1::$module::$server::new(handler.clone());
            routes = routes.add_service(server.max_decoding_message_size(limits::MESSAGE_BYTES));
            service_names.push(v1::$module::SERVICE_NAME);
        )+};
    }
    serve!(
        catalogue_service_server::CatalogueServiceServer,
        exhibition_service_server::ExhibitionServiceServer,
        loan_service_server::LoanServiceServer,
        condition_service_server::ConditionServiceServer,
        provenance_service_server::ProvenanceServiceServer,
        custody_service_server::CustodyServiceServer,
        access_service_server::AccessServiceServer,
        admin_service_server::AdminServiceServer,
        query_service_server::QueryServiceServer,
        work_query_service_server::WorkQueryServiceServer,
        audit_service_server::AuditServiceServer
    );

    tokio::spawn(report_health(reporter, service_names, registrar.clone()));
    Ok(routes.into_axum_router())
}

/// The answer to any call while the node is not up yet: `UNAVAILABLE`, in the caller's language.
pub fn starting(headers: HeaderMap) -> Response {
    let error = error!(
        Unavailable,
        "the server is starting, or is waiting for NATS; nothing was written, and its log \
         says more",
        "服务器正在启动或等待 NATS，未写入任何内容；详情见服务器日志"
    );
    call::status_for(&MetadataMap::from_headers(headers), &error).into_http()
}

fn reflection() -> tonic_reflection::server::Builder<'static> {
    tonic_reflection::server::Builder::configure()
        .register_encoded_file_descriptor_set(shiqu_proto::DESCRIPTOR)
        .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
}

fn unreadable(cause: tonic_reflection::server::Error) -> Error {
    error!(
        StorageFailed,
        "the gRPC descriptors in this program cannot be read: {cause}",
        "无法读取本程序内置的 gRPC 接口描述（{cause}）"
    )
}

async fn report_health(reporter: HealthReporter, services: Vec<&str>, registrar: Registrar) {
    for service in &services {
        reporter
            .set_service_status(service, ServingStatus::Serving)
            .await;
    }
    registrar.ending().await;
    for service in &services {
        reporter
            .set_service_status(service, ServingStatus::NotServing)
            .await;
    }
}
