//! One call: who makes it, and how its outcome becomes a reply.

use shiqu_domain::command::Meta;
use shiqu_domain::{Command, Error, Lang, Result};
use shiqu_projections::queries::{Query, Scope};
use shiqu_proto::v1;
use shiqu_registrar::{Caller, Registrar, blocking};
use tonic::metadata::MetadataMap;
use tonic::{Response, Status};
use tracing::Instrument;

use crate::status::Wording;
use crate::wire::{IntoWire, ReplyTo, RpcForm};

/// What tonic wants from an RPC.
pub type Outcome<T> = Result<Response<T>, Status>;

/// Implements every service.
#[derive(Clone)]
pub struct Handler {
    pub registrar: Registrar,
}

impl Handler {
    /// Lets the caller in, runs `work` in a span named after the RPC, and words its error.
    pub async fn answer<T, F: Future<Output = Result<T>>>(
        &self,
        rpc: &'static str,
        metadata: &MetadataMap,
        work: impl FnOnce(Call) -> F,
    ) -> Outcome<T> {
        let headers = Headers::read(metadata);
        let answered = async {
            let call = self.admit(&headers).await?;
            work(call).await
        };
        match answered.instrument(rpc_span(rpc)).await {
            Ok(reply) => Ok(Response::new(reply)),
            Err(error) => Err(headers.wording.status(&error)),
        }
    }

    /// Answers an RPC that is one [`Command`].
    pub async fn execute(
        &self,
        rpc: &'static str,
        metadata: &MetadataMap,
        command: Command,
        meta: Meta,
    ) -> Outcome<v1::Receipt> {
        self.answer(rpc, metadata, |call| async move {
            let receipt = call.registrar.execute(&call.caller, command, meta).await?;
            Ok(receipt.into_wire())
        })
        .await
    }

    /// Fails unless the token is good, and this node has reached the position that was asked for.
    async fn admit(&self, headers: &Headers<'_>) -> Result<Call> {
        let lang = headers.wording.lang;
        let caller = self.registrar.authenticate(headers.token, lang).await?;
        self.registrar.reach(headers.min_position).await?;
        tracing::Span::current().record("user", tracing::field::debug(&caller.name));
        Ok(Call {
            registrar: self.registrar.clone(),
            caller,
            wording: headers.wording,
        })
    }
}

/// An error as the caller who sent this metadata wants it.
pub fn status_for(metadata: &MetadataMap, error: &Error) -> Status {
    Headers::read(metadata).wording.status(error)
}

fn rpc_span(rpc: &'static str) -> tracing::Span {
    tracing::info_span!("rpc", rpc, user = tracing::field::Empty)
}

/// The request metadata that `common.proto` describes. What cannot be read counts as left out.
struct Headers<'a> {
    /// Empty if there is none.
    token: &'a str,
    min_position: u64,
    wording: Wording,
}

impl<'a> Headers<'a> {
    fn read(metadata: &'a MetadataMap) -> Self {
        let header = |name: &str| match metadata.get(name) {
            Some(value) => value.to_str().unwrap_or_default(),
            None => "",
        };
        let token = match header("authorization").split_once(' ') {
            Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") => token,
            _ => "",
        };
        let lang = Lang::from_tag(header("accept-language"));
        let detail_bytes = header(shiqu_proto::DETAIL_BYTES).parse().ok();
        Self {
            token,
            min_position: header(shiqu_proto::MIN_POSITION).parse().unwrap_or(0),
            wording: Wording::new(lang, detail_bytes),
        }
    }
}

/// A call whose caller is known. The registrar checks each of their rights.
#[derive(Clone)]
pub struct Call {
    pub registrar: Registrar,
    pub caller: Caller,
    wording: Wording,
}

impl Call {
    /// An error as this caller is told it, for a stream that has already begun.
    pub fn status(&self, error: &Error) -> Status {
        self.wording.status(error)
    }

    /// Runs work that reads disks or takes long, off the async threads.
    pub async fn run_blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Registrar, &Caller) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let call = self.clone();
        // Boxed, so that tokio's task is compiled once for each type of reply.
        let work: Box<dyn FnOnce() -> Result<T> + Send> =
            Box::new(move || work(&call.registrar, &call.caller));
        blocking(work).await
    }

    /// Answers an RPC that is one [`Query`].
    pub async fn ask<Q>(self, message: Q::Message) -> Result<ReplyTo<Q>>
    where
        Q: Query + RpcForm<Common = Scope>,
        Q::Answer: IntoWire<Wire = ReplyTo<Q>>,
        Q::Message: Send,
        ReplyTo<Q>: Send,
    {
        self.run_blocking(move |registrar, caller| {
            let (query, scope) = Q::from_message(message);
            let answer = registrar.ask(caller, &query, &scope)?;
            Ok(answer.into_wire())
        })
        .await
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn metadata(name: &'static str, value: &'static str) -> MetadataMap {
        let mut metadata = MetadataMap::new();
        metadata.insert(name, value.parse().unwrap());
        metadata
    }

    #[test]
    fn only_a_bearer_token_is_read_whatever_the_case_of_its_scheme() {
        for (authorization, token) in [
            ("Bearer secret", "secret"),
            ("bearer secret", "secret"),
            ("Basic secret", ""),
            ("secret", ""),
        ] {
            let metadata = metadata("authorization", authorization);
            assert_eq!(Headers::read(&metadata).token, token);
        }
    }

    #[test]
    fn a_position_that_is_no_number_counts_as_left_out() {
        let given = metadata(shiqu_proto::MIN_POSITION, "41");
        assert_eq!(Headers::read(&given).min_position, 41);

        let unreadable = metadata(shiqu_proto::MIN_POSITION, "latest");
        assert_eq!(Headers::read(&unreadable).min_position, 0);
    }
}
