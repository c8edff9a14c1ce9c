//! The connection to a server. A request's type says which RPC to call, and what comes back.
//!
//! Its methods block, since a command makes one call at a time.

mod codec;
mod connect;
mod status;

use std::marker::PhantomData;

use axum::http::uri::PathAndQuery;
use prost::Message;
use prost::bytes::Bytes;
use shiqu_domain::Lang;
use shiqu_grpc::wire::ReplyTo;
use shiqu_proto::Rpc;
use tokio::runtime::Runtime;
use tonic::client::Grpc;
use tonic::metadata::MetadataMap;
use tonic::transport::Channel;
use tonic::{Status, Streaming};

pub use self::connect::arguments;
use self::status::Attempt;
use crate::failure::{Failure, Outcome};
use crate::invocation::Invocation;
use crate::request::{Common, Request, Sendable};

/// A connection, with the token and the language that go with each call.
pub struct Client {
    /// With its scheme.
    pub url: String,
    lang: Lang,
    metadata: MetadataMap,
    grpc: Grpc<Channel>,
    runtime: Runtime,
}

impl Client {
    /// Fails if no server answers, or if there is no token. The token is checked with each call.
    pub fn connect(invocation: &Invocation<'_>) -> Outcome<Self> {
        let url = connect::url(invocation.matches);
        let lang = invocation.output.lang;
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()?;
        let channel = match runtime.block_on(connect::channel(&url, invocation.matches)) {
            Ok(channel) => channel,
            Err(failure) => {
                // Dropping it would wait for a look-up of the name that has already timed out.
                runtime.shutdown_background();
                return Err(failure);
            }
        };
        Ok(Self {
            url,
            lang,
            metadata: connect::metadata(invocation.matches, lang)?,
            grpc: Grpc::new(channel).max_decoding_message_size(usize::MAX),
            runtime,
        })
    }

    /// Calls an RPC that has one reply.
    pub fn call<F: Sendable>(&self, request: Request<F>) -> Outcome<ReplyTo<F>> {
        self.open(request)?.only()
    }

    /// Calls an RPC whose replies stream.
    pub fn open<F: Sendable>(&self, request: Request<F>) -> Outcome<Replies<'_, ReplyTo<F>>> {
        self.upload(request, std::iter::empty())
    }

    /// Sends the request, then the messages of `rest`, which are made only as they can be sent.
    pub fn upload<F: Sendable>(
        &self,
        request: Request<F>,
        rest: impl Iterator<Item = F::Message> + Send + 'static,
    ) -> Outcome<Replies<'_, ReplyTo<F>>> {
        let command_id = request.common.command_id().map(str::to_owned);
        let first = request.form.into_message(request.common).encode_to_vec();
        let rest = Box::new(rest.map(|message| message.encode_to_vec()));
        Ok(Replies {
            call: self.begin(F::Message::PATH, command_id, first, rest)?,
            reply: PhantomData,
        })
    }

    fn begin(
        &self,
        path: &'static str,
        command_id: Option<String>,
        first: Vec<u8>,
        rest: Box<dyn Iterator<Item = Vec<u8>> + Send>,
    ) -> Outcome<OpenCall<'_>> {
        let attempt = Attempt {
            url: &self.url,
            lang: self.lang,
            command_id,
        };
        let messages = futures::stream::iter(std::iter::once(first).chain(rest));
        let mut request = tonic::Request::new(messages);
        *request.metadata_mut() = self.metadata.clone();
        let mut grpc = self.grpc.clone();
        let response = self.runtime.block_on(async {
            if let Err(cause) = grpc.ready().await {
                return Err(Status::unavailable(
                    connect::root_cause(&cause).get(self.lang),
                ));
            }
            let path = PathAndQuery::from_static(path);
            grpc.streaming(request, path, codec::Encoded).await
        });
        match response {
            Ok(response) => Ok(OpenCall {
                runtime: &self.runtime,
                attempt,
                replies: response.into_inner(),
            }),
            Err(status) => Err(Failure::Remote(attempt.complaint(&status))),
        }
    }
}

/// A call that has begun, with its replies still encoded.
struct OpenCall<'a> {
    runtime: &'a Runtime,
    attempt: Attempt<'a>,
    replies: Streaming<Bytes>,
}

impl OpenCall<'_> {
    fn next(&mut self) -> Outcome<Option<Bytes>> {
        let reply = self.runtime.block_on(self.replies.message());
        reply.map_err(|status| Failure::Remote(self.attempt.complaint(&status)))
    }

    /// The server did not keep to the protocol, so what it did is not known.
    fn broken(&self, cause: String) -> Failure {
        Failure::Remote(self.attempt.complaint(&Status::unknown(cause)))
    }
}

/// The replies to one call.
pub struct Replies<'a, R> {
    call: OpenCall<'a>,
    reply: PhantomData<R>,
}

impl<R: Message + Default> Replies<'_, R> {
    /// Waits for the next reply. `None` means that the call has ended well.
    pub fn next(&mut self) -> Outcome<Option<R>> {
        let Some(bytes) = self.call.next()? else {
            return Ok(None);
        };
        match R::decode(bytes) {
            Ok(reply) => Ok(Some(reply)),
            Err(cause) => Err(self.call.broken(cause.to_string())),
        }
    }

    /// The one reply of an RPC that does not stream.
    pub fn only(mut self) -> Outcome<R> {
        let reply = self.next()?;
        // The call's status comes after its reply.
        self.call.next()?;
        reply.ok_or_else(|| self.unanswered())
    }

    /// The failure of a call that ended without the reply that it owes.
    pub fn unanswered(&self) -> Failure {
        let lang = self.call.attempt.lang;
        let cause = lang.pick("the server gave no answer", "应答为空");
        self.call.broken(cause.to_owned())
    }
}
