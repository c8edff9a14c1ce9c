//! The gRPC services. Each RPC turns its request into the registrar's, and holds no rule of its own.

mod call;
mod services;
mod status;
mod streams;

use shiqu_domain::{Error, Result, limits};
use shiqu_proto::v1;
use shiqu_registrar::Registrar;
use tonic::service::Routes;

#[derive(Clone)]
struct Door(Registrar);

/// Every service, with health and reflection.
pub fn router(registrar: &Registrar) -> Result<axum::Router> {
    let (door, (reporter, health)) = (
        Door(registrar.clone()),
        tonic_health::server::health_reporter(),
    );
    let reflection = || {
        let described = tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(shiqu_proto::DESCRIPTOR);
        described.register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let mut routes = Routes::new(health)
        .add_service(reflection().build_v1().map_err(Error::storage)?)
        .add_service(reflection().build_v1alpha().map_err(Error::storage)?);
    let mut names = vec![""];
    macro_rules! serve {
        ($($module:ident::$server:ident),+) => {$(
            routes = routes.add_service(v1::$module::$server::new(door.clone()).max_decoding_message_size(limits::MESSAGE_BYTES));
            names.push(v1::$module::SERVICE_NAME);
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
    tokio::spawn(async move {
        for name in &names {
            reporter
                .set_service_status(name, tonic_health::ServingStatus::Serving)
                .await;
        }
        door.0.ending().await;
        for name in &names {
            reporter
                .set_service_status(name, tonic_health::ServingStatus::NotServing)
                .await;
        }
    });
    Ok(routes.into_axum_router())
}
