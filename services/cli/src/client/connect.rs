//! Finds the server, and says who is calling.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Arg, ArgMatches};
use shiqu_domain::{Lang, Text, error, t};
use tonic::metadata::{Ascii, MetadataMap, MetadataValue};
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};

use crate::failure::{Failure, Outcome};
use crate::files::DEFAULT_DATA_FOLDER;
use crate::flag::flags;

const DEFAULT_URL: &str = "http://127.0.0.1:7700";
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// A server that stops answering pings is given up after two of these.
const PING: Duration = Duration::from_secs(15);
/// Enough to name every object of the largest loan.
const DETAIL_BYTES: u32 = 4 << 20;
/// Details travel in a header, as base64, which is longer than they are.
const HEADER_BYTES: u32 = 2 * DETAIL_BYTES;

flags! {
    URL: String = "url" "URL" => "The server", "服务器地址";
    CA: PathBuf = "ca" "FILE"
        => "The certificate that signed the server's", "签发服务器证书的 CA 证书";
    MIN_POSITION: u64 = "min-position" "N"
        => "Answer only from this position on, as given by another node",
           "至少在此序号（由其他节点给出）之后作答";
}

/// The flags that say how to reach the server.
pub fn arguments(lang: Lang) -> Vec<Arg> {
    vec![
        URL.option(lang).env("SHIQU_URL").default_value(DEFAULT_URL),
        CA.option(lang).env("SHIQU_CA"),
        MIN_POSITION.option(lang),
    ]
}

/// The server's address, with a scheme.
pub fn url(matches: &ArgMatches) -> String {
    let given = URL.get(matches).unwrap_or_default();
    if given.contains("://") {
        given.trim_end_matches('/').to_owned()
    } else {
        format!("http://{given}")
    }
}

/// Connects, or fails as unavailable. An address that cannot be one is wrong usage.
pub async fn channel(url: &str, matches: &ArgMatches) -> Outcome<Channel> {
    let unusable = |cause: tonic::transport::Error| {
        let Text { en, zh } = root_cause(&cause);
        Failure::Usage(t!(
            "{url}: {en}",
            "{url}：无法使用此服务器地址或其证书：{zh}"
        ))
    };
    let mut endpoint = Endpoint::from_shared(url.to_owned())
        .map_err(unusable)?
        .connect_timeout(CONNECT_TIMEOUT)
        .http2_keep_alive_interval(PING)
        .keep_alive_timeout(PING)
        .http2_max_header_list_size(HEADER_BYTES)
        .http2_adaptive_window(true);
    if url.starts_with("https") {
        endpoint = endpoint.tls_config(tls(matches)?).map_err(unusable)?;
    }
    endpoint.connect().await.map_err(|cause| {
        let Text { en, zh } = root_cause(&cause);
        Failure::Local(error!(
            Unavailable,
            "no server answers at {url} ({en}); start one with `shiqu serve`, or set SHIQU_URL",
            "{url} 处没有服务器应答：{zh}；请用 `shiqu serve` 启动，或设置 SHIQU_URL"
        ))
    })
}

/// Trusts the CA that was named, or else the system's.
fn tls(matches: &ArgMatches) -> Outcome<ClientTlsConfig> {
    let Some(file) = CA.get(matches) else {
        return Ok(ClientTlsConfig::new().with_native_roots());
    };
    let pem = std::fs::read(&file).map_err(|cause| Failure::file(&file, &cause))?;
    Ok(ClientTlsConfig::new().ca_certificate(Certificate::from_pem(pem)))
}

/// tonic's own error says only "transport error". The innermost one says what went wrong.
pub fn root_cause(error: &tonic::transport::Error) -> Text {
    let mut cause: &(dyn std::error::Error + 'static) = error;
    while let Some(source) = cause.source() {
        cause = source;
    }
    match cause.downcast_ref::<std::io::Error>() {
        Some(cause) => cause.into(),
        None => t!("{cause}", "网络连接报错（{cause}）"),
    }
}

/// What goes with every call. Fails if there is no token.
pub fn metadata(matches: &ArgMatches, lang: Lang) -> Outcome<MetadataMap> {
    let min_position = MIN_POSITION.get(matches).unwrap_or(0);
    let mut metadata = MetadataMap::new();
    metadata.insert("authorization", authorization()?);
    metadata.insert("accept-language", MetadataValue::from_static(lang.tag()));
    metadata.insert(shiqu_proto::DETAIL_BYTES, DETAIL_BYTES.into());
    metadata.insert(shiqu_proto::MIN_POSITION, min_position.into());
    Ok(metadata)
}

/// `SHIQU_TOKEN`, or else the first administrator's token in the data folder.
fn authorization() -> Outcome<MetadataValue<Ascii>> {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    let data = PathBuf::from(variable("SHIQU_DATA").unwrap_or(DEFAULT_DATA_FOLDER.into()));
    let file = data.join(shiqu_registrar::ADMIN_TOKEN_FILE);
    let token = match variable("SHIQU_TOKEN") {
        Some(token) => Some(token.to_string_lossy().into_owned()),
        None => std::fs::read_to_string(&file).ok(),
    };
    if let Some(token) = token {
        let header = format!("Bearer {}", token.trim());
        return match header.parse() {
            Ok(header_value) if header.is_ascii() => Ok(header_value),
            _ => Err(Failure::Local(error!(
                Unauthenticated,
                "the token has characters that no token has; copy it again",
                "令牌中含有不应出现的字符，请重新复制"
            ))),
        };
    }
    let file = file.display();
    Err(Failure::Local(error!(
        Unauthenticated,
        "there is no token: set SHIQU_TOKEN, or SHIQU_DATA to the server's data folder \
         ({file} cannot be read)",
        "没有令牌：请设置 SHIQU_TOKEN，或将 SHIQU_DATA 设为服务器的数据目录（无法读取 {file}）"
    )))
}
