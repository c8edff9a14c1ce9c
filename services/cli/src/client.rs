//! The connection to a server. Messages are built from the descriptors, so any RPC can be called by name.

use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

use clap::ArgMatches;
use futures::{Stream, StreamExt};
use prost::Message;
use prost_reflect::{
    DescriptorPool, DynamicMessage, MessageDescriptor, MethodDescriptor, ReflectMessage,
};
use serde_json::{Value, json};
use shiqu_domain::{Code, Error, Lang, t};
use tonic::codec::{Codec, DecodeBuf, Decoder, EncodeBuf, Encoder};
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};
use tonic::{Request, Status, Streaming};
use tonic_types::StatusExt;

use crate::arguments::given;
use crate::failure::{Failure, Outcome, REFUSED, UNSURE, USAGE};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// A server that stops answering pings is given up after two of these.
const PING: Duration = Duration::from_secs(15);
/// Enough to name every object of the largest loan.
const DETAIL_BYTES: u32 = 4 << 20;
pub const DEFAULT_DATA: &str = "shiqu-data";

pub static DESCRIPTORS: LazyLock<DescriptorPool> =
    LazyLock::new(|| DescriptorPool::decode(shiqu_proto::DESCRIPTOR).expect("the build made it"));

pub fn method(rpc: &str) -> Option<MethodDescriptor> {
    DESCRIPTORS
        .services()
        .find_map(|service| service.methods().find(|method| method.name() == rpc))
}

#[derive(Clone)]
struct Dynamic(MessageDescriptor);

impl Codec for Dynamic {
    type Encode = DynamicMessage;
    type Decode = DynamicMessage;
    type Encoder = Self;
    type Decoder = Self;

    fn encoder(&mut self) -> Self {
        self.clone()
    }

    fn decoder(&mut self) -> Self {
        self.clone()
    }
}

impl Encoder for Dynamic {
    type Item = DynamicMessage;
    type Error = Status;

    fn encode(&mut self, message: DynamicMessage, out: &mut EncodeBuf<'_>) -> Result<(), Status> {
        message
            .encode(out)
            .map_err(|cause| Status::internal(cause.to_string()))
    }
}

impl Decoder for Dynamic {
    type Item = DynamicMessage;
    type Error = Status;

    fn decode(&mut self, bytes: &mut DecodeBuf<'_>) -> Result<Option<DynamicMessage>, Status> {
        DynamicMessage::decode(self.0.clone(), bytes)
            .map(Some)
            .map_err(|cause| Status::internal(cause.to_string()))
    }
}

/// A message as the command line prints it: every key present, numbers as numbers, and what is absent null.
pub fn to_json(message: &DynamicMessage) -> Value {
    fn value(field: &prost_reflect::Value) -> Value {
        use prost_reflect::Value::*;
        match field {
            Bool(flag) => json!(flag),
            U64(number) => json!(number),
            I64(number) => json!(number),
            F64(number) => json!(number),
            String(text) => json!(text),
            Message(message) => to_json(message),
            List(items) => items.iter().map(value).collect(),
            _ => Value::Null,
        }
    }
    let pair = |field: prost_reflect::FieldDescriptor| {
        let held = if field.supports_presence() && !message.has_field(&field) {
            Value::Null
        } else {
            value(&message.get_field(&field))
        };
        match field.json_name().strip_suffix("Json") {
            Some(key) => (
                key.to_owned(),
                held.as_str()
                    .and_then(|text| serde_json::from_str(text).ok())
                    .unwrap_or_default(),
            ),
            None => (field.json_name().to_owned(), held),
        }
    };
    message.descriptor().fields().map(pair).collect()
}

pub struct Client {
    grpc: tonic::client::Grpc<Channel>,
    metadata: tonic::metadata::MetadataMap,
    pub url: String,
    lang: Lang,
    /// Of the write that is being made, so that an unknown outcome can say how to repeat it.
    command_id: Option<String>,
}

pub struct Answers<'a> {
    client: &'a Client,
    stream: Streaming<DynamicMessage>,
}

impl Answers<'_> {
    pub async fn next(&mut self) -> Outcome<Option<DynamicMessage>> {
        self.stream
            .message()
            .await
            .map_err(|status| self.client.failure(&status))
    }

    /// The next answer as its generated type.
    pub async fn typed<T: Message + Default>(&mut self) -> Outcome<Option<T>> {
        Ok(self
            .next()
            .await?
            .map(|message| message.transcode_to())
            .transpose()
            .map_err(Error::storage)?)
    }
}

fn causes(error: &dyn std::error::Error) -> String {
    std::iter::successors(Some(error), |error| error.source())
        .last()
        .unwrap_or(error)
        .to_string()
}

impl Client {
    pub async fn connect(matches: &ArgMatches, lang: Lang) -> Outcome<Self> {
        let url = given::<String>(matches, "url").unwrap_or_default();
        let url = if url.contains("://") {
            url.trim_end_matches('/').to_owned()
        } else {
            format!("http://{url}")
        };
        let usage = |cause: &dyn std::error::Error| {
            Failure::new(
                USAGE,
                Code::InvalidInput.as_str(),
                format!("{url}: {}", causes(cause)),
            )
        };
        let mut endpoint = Endpoint::from_shared(url.clone())
            .map_err(|cause| usage(&cause))?
            .connect_timeout(CONNECT_TIMEOUT);
        endpoint = endpoint
            .http2_keep_alive_interval(PING)
            .keep_alive_timeout(PING)
            .http2_max_header_list_size(2 * DETAIL_BYTES)
            .http2_adaptive_window(true);
        if url.starts_with("https") {
            let tls = match given::<PathBuf>(matches, "ca") {
                Some(file) => ClientTlsConfig::new().ca_certificate(Certificate::from_pem(
                    std::fs::read(&file).map_err(|cause| Failure::file(&file, cause))?,
                )),
                None => ClientTlsConfig::new().with_native_roots(),
            };
            endpoint = endpoint.tls_config(tls).map_err(|cause| usage(&cause))?;
        }
        let channel = endpoint.connect().await.map_err(|cause| {
            let cause = causes(&cause);
            let message = t!(
                "no server answers at {url} ({cause}); start one with `shiqu serve`, or set SHIQU_URL",
                "{url} 处没有服务器应答（{cause}）；请用 `shiqu serve` 启动，或设置 SHIQU_URL"
            );
            Failure::new(UNSURE, Code::Unavailable.as_str(), message.get(lang))
        })?;
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        let file = PathBuf::from(variable("SHIQU_DATA").unwrap_or(DEFAULT_DATA.into()))
            .join(shiqu_registrar::ADMIN_TOKEN_FILE);
        let token = variable("SHIQU_TOKEN")
            .map(|token| token.to_string_lossy().into_owned())
            .or_else(|| std::fs::read_to_string(&file).ok());
        let (file, mut metadata) = (file.display(), tonic::metadata::MetadataMap::new());
        let lacking = t!(
            "there is no token: set SHIQU_TOKEN, or SHIQU_DATA to the server's data folder ({file} cannot be read)",
            "没有令牌：请设置 SHIQU_TOKEN，或将 SHIQU_DATA 设为服务器的数据目录（无法读取 {file}）"
        );
        let bearer = token.and_then(|token| format!("Bearer {}", token.trim()).parse().ok());
        metadata.insert(
            "authorization",
            bearer.ok_or_else(|| Error::new(Code::Unauthenticated, lacking))?,
        );
        metadata.insert(
            "accept-language",
            tonic::metadata::MetadataValue::from_static(lang.tag()),
        );
        metadata.insert(shiqu_proto::DETAIL_BYTES, DETAIL_BYTES.into());
        metadata.insert(
            shiqu_proto::MIN_POSITION,
            given::<u64>(matches, "min-position").unwrap_or(0).into(),
        );
        Ok(Self {
            grpc: tonic::client::Grpc::new(channel).max_decoding_message_size(usize::MAX),
            metadata,
            url,
            lang,
            command_id: None,
        })
    }

    fn failure(&self, status: &Status) -> Failure {
        let details = status.get_error_details();
        let violations = details
            .precondition_failure()
            .map_or(&[][..], |failure| &failure.violations);
        let mut message = violations
            .iter()
            .map(|violation| violation.description.as_str())
            .collect::<Vec<_>>()
            .join("\n");
        let (exit, code) = match (status.code(), details.error_info()) {
            (tonic::Code::Unavailable | tonic::Code::Unknown, Some(info)) => {
                (UNSURE, info.reason.as_str())
            }
            (_, Some(info)) => (REFUSED, info.reason.as_str()),
            (tonic::Code::OutOfRange, None) => (REFUSED, Code::LimitExceeded.as_str()),
            _ if self.command_id.is_some() => (UNSURE, Code::OutcomeUnknown.as_str()),
            _ => (UNSURE, Code::Unavailable.as_str()),
        };
        if message.is_empty() {
            message = format!("{}: {}", self.url, status.message());
        }
        if let Some(id) = self.command_id.as_ref().filter(|_| exit == UNSURE) {
            message += t!(
                "\nTo be sure that it happens once, repeat it with --command-id {id}",
                "\n为确保只执行一次，请加上 --command-id {id} 重试"
            )
            .get(self.lang);
        }
        let problems = violations.iter().map(|violation| json!({ "code": violation.r#type, "number": violation.subject, "message": violation.description }));
        Failure::Worded {
            status: exit,
            code: code.into(),
            message,
            problems: problems.collect(),
        }
    }

    /// Sends the request, then the messages of `more`, which continue it.
    pub async fn stream(
        &mut self,
        rpc: &str,
        request: &Value,
        more: impl Stream<Item = Vec<u8>> + Send + 'static,
    ) -> Outcome<Answers<'_>> {
        let method = method(rpc).ok_or_else(|| Error::storage(format!("there is no RPC {rpc}")))?;
        self.command_id = request["meta"]["command_id"].as_str().map(Into::into);
        let (first, input) = (
            DynamicMessage::deserialize(method.input(), request)?,
            method.input(),
        );
        let more = more.filter_map(move |bytes| {
            std::future::ready(DynamicMessage::decode(input.clone(), &bytes[..]).ok())
        });
        let request = Request::from_parts(
            self.metadata.clone(),
            Default::default(),
            futures::stream::iter([first]).chain(more),
        );
        let path = format!("/{}/{rpc}", method.parent_service().full_name())
            .try_into()
            .map_err(Error::storage)?;
        let sent = match self.grpc.ready().await {
            Ok(()) => {
                self.grpc
                    .streaming(request, path, Dynamic(method.output()))
                    .await
            }
            Err(cause) => Err(Status::unavailable(causes(&cause))),
        };
        Ok(Answers {
            stream: sent.map_err(|status| self.failure(&status))?.into_inner(),
            client: self,
        })
    }

    pub async fn open(&mut self, rpc: &str, request: &Value) -> Outcome<Answers<'_>> {
        self.stream(rpc, request, futures::stream::empty()).await
    }

    pub async fn call(&mut self, rpc: &str, request: &Value) -> Outcome<Value> {
        self.open(rpc, request).await?.only().await
    }
}

impl Answers<'_> {
    /// The one answer of an RPC that does not stream.
    pub async fn only(mut self) -> Outcome<Value> {
        let answer = self.next().await?;
        self.next().await?;
        answer.as_ref().map(to_json).ok_or_else(|| {
            self.client
                .failure(&Status::unknown("the server gave no answer"))
        })
    }
}
