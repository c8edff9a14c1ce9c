//! The server's settings: a flag, else the environment, else the configuration file, else the default.

use std::path::PathBuf;
use std::str::FromStr;

use clap::{Arg, ArgMatches};
use shiqu_domain::{Code, Label, Lang};
use shiqu_registrar::{Config, Nats};

use crate::arguments::{flag, given, option};
use crate::client::DEFAULT_DATA;
use crate::failure::{Failure, Outcome, USAGE};

fn from_environment(argument: Arg) -> Arg {
    let name = format!(
        "SHIQU_{}",
        argument.get_id().as_str().replace('-', "_").to_uppercase()
    );
    argument.env(name).hide_env_values(true)
}

/// Where the data are, which `admin restore` needs too.
pub fn site_arguments(lang: Lang) -> Vec<Arg> {
    let say = |en, zh| Label(en, zh).get(lang);
    let arguments = [
        option(
            "config",
            "FILE",
            say(
                "A TOML file whose keys are the names of these flags",
                "TOML 配置文件，键名与各选项同名",
            ),
        ),
        option(
            "data",
            "DIR",
            say(
                "The data folder (default shiqu-data)",
                "数据目录（默认 shiqu-data）",
            ),
        ),
        option(
            "nats",
            "URL",
            say(
                "NATS servers, separated by commas (default: run a private one)",
                "NATS 服务器地址，以逗号分隔（默认自行运行一个）",
            ),
        ),
        option(
            "nats-credentials",
            "FILE",
            say("A NATS .creds file", "NATS 的 .creds 凭据文件"),
        ),
        option(
            "nats-ca",
            "FILE",
            say(
                "The certificate that signed NATS's; it makes TLS compulsory",
                "签发 NATS 证书的 CA 证书；指定后必须使用 TLS",
            ),
        ),
        option(
            "nats-cert",
            "FILE",
            say("A client certificate for NATS", "连接 NATS 的客户端证书"),
        ),
        option(
            "nats-key",
            "FILE",
            say("That certificate's key", "该客户端证书的私钥"),
        ),
        option(
            "replicas",
            "N",
            say(
                "Replicas of a new stream (default 3 on a cluster)",
                "新建事件流的副本数（集群默认为 3）",
            ),
        ),
    ];
    arguments.map(from_environment).into()
}

pub fn arguments(lang: Lang) -> Vec<Arg> {
    let say = |en, zh| Label(en, zh).get(lang);
    let arguments = [
        option(
            "listen",
            "ADDR",
            say(
                "The address for gRPC and the console (default 127.0.0.1:7700)",
                "gRPC 与控制台的监听地址（默认 127.0.0.1:7700）",
            ),
        ),
        option(
            "collection",
            "NAME",
            say("The collection (default main)", "登记簿名称（默认 main）"),
        ),
        option(
            "time-zone",
            "ZONE",
            say(
                "The collection's zone, on the first start (default: this machine's)",
                "登记簿的时区，仅首次启动时有效（默认为本机时区）",
            ),
        ),
        option(
            "signing-key",
            "FILE",
            say(
                "The key file (default signing.key in the data folder)",
                "密钥文件（默认为数据目录下的 signing.key）",
            ),
        ),
        option(
            "tls-cert",
            "FILE",
            say("A certificate chain, in PEM", "证书链（PEM）"),
        ),
        option(
            "tls-key",
            "FILE",
            say("Its private key, in PEM", "证书的私钥（PEM）"),
        ),
        flag(
            "allow-plaintext",
            say(
                "Listen beyond loopback without TLS",
                "允许在非本机地址上不使用 TLS",
            ),
        ),
        option(
            "checkpoint-dir",
            "DIR",
            say(
                "Write checkpoints into this folder, which is kept elsewhere",
                "定期将检查点写入此目录（应另行保管）",
            ),
        ),
        option(
            "checkpoint-seconds",
            "N",
            say(
                "Seconds between checkpoints (default 3600)",
                "写入检查点的间隔秒数（默认 3600）",
            ),
        ),
        option(
            "log-format",
            "text|json",
            say(
                "The format of the log on standard error",
                "标准错误输出上的日志格式",
            ),
        ),
        flag(
            "demo",
            say(
                "Fill a new collection with a demonstration",
                "在新建的登记簿中载入演示数据",
            ),
        ),
    ];
    let recovery = flag(
        "new-admin-token",
        say(
            "Issue a new admin.token; the log records it",
            "重新签发 admin.token；此操作会记入日志",
        ),
    );
    site_arguments(lang)
        .into_iter()
        .chain(arguments.map(from_environment))
        .chain([recovery])
        .collect()
}

pub struct Settings<'a> {
    matches: &'a ArgMatches,
    file: toml::Table,
}

pub fn usage(message: impl Into<String>) -> Failure {
    Failure::new(USAGE, Code::InvalidInput.as_str(), message)
}

impl<'a> Settings<'a> {
    pub fn read(matches: &'a ArgMatches) -> Outcome<Self> {
        let Some(path) = given::<String>(matches, "config") else {
            return Ok(Self {
                matches,
                file: toml::Table::new(),
            });
        };
        let text =
            std::fs::read_to_string(&path).map_err(|cause| usage(format!("{path}: {cause}")))?;
        // The parser's own message quotes the line, which may hold a password.
        let line = |cause: &toml::de::Error| {
            text[..cause.span().map_or(0, |span| span.start)]
                .split('\n')
                .count()
        };
        let file: toml::Table = text.parse().map_err(|cause| {
            usage(format!(
                "{path}:{}: {}",
                line(&cause),
                toml::de::Error::message(&cause)
            ))
        })?;
        match file.keys().find(|key| {
            arguments(Lang::En)
                .iter()
                .all(|argument| argument.get_id() != key.as_str())
        }) {
            Some(key) => Err(usage(format!(
                "{path}: `shiqu serve` has no setting “{key}”"
            ))),
            None => Ok(Self { matches, file }),
        }
    }

    pub fn get<T: FromStr<Err: std::fmt::Display>>(&self, name: &str) -> Outcome<Option<T>> {
        let in_file = || {
            self.file
                .get(name)
                .map(|value| value.as_str().map_or(value.to_string(), Into::into))
        };
        let text = given::<String>(self.matches, name)
            .filter(|text| !text.is_empty())
            .or_else(in_file);
        text.map(|text| {
            text.parse()
                .map_err(|cause| usage(format!("--{name}: {cause}")))
        })
        .transpose()
    }

    pub fn is_on(&self, name: &str) -> bool {
        given(self.matches, name) == Some(true)
            || self.file.get(name).and_then(toml::Value::as_bool) == Some(true)
    }

    /// Two files that make sense only together.
    pub fn pair(&self, first: &str, second: &str) -> Outcome<Option<(PathBuf, PathBuf)>> {
        match (self.get(first)?, self.get(second)?) {
            (Some(_), None) | (None, Some(_)) => {
                Err(usage(format!("--{first} and --{second} go together")))
            }
            (first, second) => Ok(first.zip(second)),
        }
    }

    pub fn node(&self) -> Outcome<Config> {
        let nats = |url| -> Outcome<Nats> {
            Ok(Nats {
                url,
                credentials: self.get("nats-credentials")?,
                ca: self.get("nats-ca")?,
                identity: self.pair("nats-cert", "nats-key")?,
                replicas: self.get("replicas")?,
            })
        };
        Ok(Config {
            data: self.get("data")?.unwrap_or(DEFAULT_DATA.into()),
            nats: self.get("nats")?.map(nats).transpose()?,
            collection: self.get("collection")?,
            time_zone: self.get("time-zone")?,
            signing_key: self.get("signing-key")?,
        })
    }
}
