//! Every RPC: its messages, and what answers it. Each file follows the `.proto` file of its name.

mod access;
mod admin;
mod audit;
mod catalogue;
mod common;
mod condition;
mod custody;
mod exhibition;
mod loan;
mod provenance;
mod query;
mod record;
mod rows;
mod work;

/// Implements a service for [`Handler`](crate::call::Handler). It does not compile until it has
/// each RPC of the service, with the right messages.
///
/// ```text
/// service! {
///     custody_service_server::CustodyService;
///     commands {
///         add_place: AddPlace as AddPlaceRequest { place }
///     }
///     queries {
///         list_contents: ListContents as ListContentsRequest { place }
///     }
///     functions {
///         rebuild(v1::RebuildRequest) -> v1::Receipt;
///         backup(v1::BackupRequest) -> Replies<v1::FilePart> as BackupStream;
///     }
/// }
/// ```
///
/// The registrar executes a command and answers a query. Their lines also declare their requests,
/// as [`requests!`](crate::wire::requests) does. Any other RPC is answered by the async function of
/// its name, which is given the [`Call`](crate::call::Call) and the request. `as` gives tonic's
/// name for a stream of replies.
macro_rules! service {
    (
        $module:ident::$service:ident;
        $(commands {
            $($command_rpc:ident: $command:ident as $command_message:ident $command_fields:tt)+
        })?
        $(queries {
            $($query_rpc:ident: $query:ident as $query_message:ident $query_fields:tt)+
        })?
        $(functions {
            $($function:ident($request:ty) -> $reply:ty $(as $stream:ident)?;)+
        })?
    ) => {
        $crate::wire::requests! {
            $($($command as $command_message with meta $command_fields)+)?
            $($($query as $query_message with scope $query_fields)+)?
        }

        #[tonic::async_trait]
        impl shiqu_proto::v1::$module::$service for $crate::call::Handler {
            $($(
                async fn $command_rpc(
                    &self,
                    request: tonic::Request<shiqu_proto::v1::$command_message>,
                ) -> $crate::call::Outcome<shiqu_proto::v1::Receipt> {
                    let (metadata, _, message) = request.into_parts();
                    let (form, meta) = <$command as $crate::wire::RpcForm>::from_message(message);
                    let command = shiqu_domain::Command::from(form);
                    self.execute(stringify!($command_rpc), &metadata, command, meta).await
                }
            )+)?

            $($(
                async fn $query_rpc(
                    &self,
                    request: tonic::Request<shiqu_proto::v1::$query_message>,
                ) -> $crate::call::Outcome<$crate::wire::ReplyTo<$query>> {
                    let (metadata, _, message) = request.into_parts();
                    self.answer(stringify!($query_rpc), &metadata, |call| {
                        call.ask::<$query>(message)
                    })
                    .await
                }
            )+)?

            $($(
                $(type $stream = $reply;)?

                async fn $function(
                    &self,
                    request: tonic::Request<$request>,
                ) -> $crate::call::Outcome<$reply> {
                    let (metadata, _, message) = request.into_parts();
                    self.answer(stringify!($function), &metadata, |call| $function(call, message))
                        .await
                }
            )+)?
        }
    };
}
use service;
