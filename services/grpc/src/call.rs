//! One authenticated call, and the conversions between messages and the registrar's types.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use shiqu_domain::command::Meta;
use shiqu_domain::{Command, Error, Lang, Result};
use shiqu_projections::queries::Scope;
use shiqu_registrar::{Caller, Registrar, blocking};
use tonic::metadata::MetadataMap;
use tonic::{Response, Status};

use crate::status::{LARGEST_DETAIL_BYTES, USUAL_DETAIL_BYTES, status};

/// Messages and views have the same fields, so one becomes the other through serde.
pub fn convert<T: DeserializeOwned>(from: &impl Serialize) -> Result<T> {
    serde_json::to_value(from)
        .and_then(serde_json::from_value)
        .map_err(Error::storage)
}

/// A request, taken apart.
pub struct Parts {
    pub parameters: Value,
    pub meta: Meta,
    pub scope: Scope,
}

impl Parts {
    pub fn of(message: &impl Serialize) -> Result<Self> {
        fn take<T: DeserializeOwned + Default>(parameters: &mut Value, key: &str) -> Result<T> {
            let taken = parameters
                .as_object_mut()
                .and_then(|parameters| parameters.remove(key))
                .filter(|value| !value.is_null());
            taken
                .map_or(Ok(T::default()), serde_json::from_value)
                .map_err(Error::storage)
        }
        let mut parameters = serde_json::to_value(message).map_err(Error::storage)?;
        ["data", "upload", "end"]
            .into_iter()
            .try_for_each(|key| take::<Value>(&mut parameters, key).map(drop))?;
        Ok(Self {
            meta: take(&mut parameters, "meta")?,
            scope: take(&mut parameters, "scope")?,
            parameters,
        })
    }

    pub fn form<F: DeserializeOwned>(&self) -> Result<F> {
        F::deserialize(&self.parameters).map_err(Error::storage)
    }
}

#[derive(Clone)]
pub struct Call {
    pub registrar: Registrar,
    pub caller: Caller,
    detail_bytes: usize,
}

impl Call {
    pub async fn begin(registrar: &Registrar, metadata: &MetadataMap) -> Result<Self, Status> {
        let header = |name: &str| {
            metadata
                .get(name)
                .and_then(|value| value.to_str().ok())
                .unwrap_or_default()
        };
        let lang = Lang::from_tag(header("accept-language"));
        let detail_bytes = header(shiqu_proto::DETAIL_BYTES)
            .parse()
            .unwrap_or(USUAL_DETAIL_BYTES)
            .clamp(USUAL_DETAIL_BYTES, LARGEST_DETAIL_BYTES);
        let token = header("authorization")
            .split_once(' ')
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
            .unwrap_or_default()
            .1;
        let admitted = async {
            let caller = registrar.authenticate(token, lang).await?;
            registrar
                .reach(header(shiqu_proto::MIN_POSITION).parse().unwrap_or(0))
                .await
                .map(|()| caller)
        };
        let caller = admitted
            .await
            .map_err(|error| status(&error, lang, detail_bytes))?;
        tracing::Span::current().record("user", tracing::field::debug(&caller.name));
        Ok(Self {
            registrar: registrar.clone(),
            caller,
            detail_bytes,
        })
    }

    pub fn status(&self, error: &Error) -> Status {
        status(error, self.caller.lang, self.detail_bytes)
    }

    pub fn reply<T>(&self, outcome: Result<T>) -> Result<Response<T>, Status> {
        outcome
            .map(Response::new)
            .map_err(|error| self.status(&error))
    }

    /// Runs work that blocks.
    pub async fn apart<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Registrar, &Caller) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let call = self.clone();
        blocking(move || work(&call.registrar, &call.caller)).await
    }

    pub async fn command<T: DeserializeOwned>(&self, name: &str, parts: Parts) -> Result<T> {
        convert(
            &self
                .registrar
                .execute(
                    &self.caller,
                    Command::from_json(name, parts.parameters)?,
                    parts.meta,
                )
                .await?,
        )
    }

    pub async fn query<T: DeserializeOwned>(&self, name: &'static str, parts: Parts) -> Result<T> {
        let answer = self
            .apart(move |registrar, caller| {
                registrar.query(caller, name, parts.parameters, &parts.scope)
            })
            .await?;
        serde_json::from_value(answer).map_err(Error::storage)
    }
}
