//! The server's settings: a flag, else the environment, else the configuration file, else the
//! default.

use std::num::ParseIntError;
use std::path::PathBuf;
use std::str::FromStr;

use clap::{Arg, ArgMatches};
use shiqu_domain::{Lang, Text, t};
use shiqu_registrar::{Config, Nats};

use crate::failure::{Failure, Outcome};
use crate::files::DEFAULT_DATA_FOLDER;
use crate::flag::{Flag, flags};

// Each value is text until it is known whether it comes from the file, and only then is read.
flags! {
    CONFIG: String = "config" "FILE"
        => "A TOML file whose keys are the names of these flags", "TOML 配置文件，键名与各选项同名";
    DATA: String = "data" "DIR"
        => "The data folder (default shiqu-data)", "数据目录（默认 shiqu-data）";
    NATS: String = "nats" "URL"
        => "NATS servers, separated by commas (default: run a private one)",
           "NATS 服务器地址，以逗号分隔（默认自行运行一个）";
    NATS_CREDENTIALS: String = "nats-credentials" "FILE"
        => "A NATS .creds file", "NATS 的 .creds 凭据文件";
    NATS_CA: String = "nats-ca" "FILE"
        => "The certificate that signed NATS's; it makes TLS compulsory",
           "签发 NATS 证书的 CA 证书；指定后必须使用 TLS";
    NATS_CERT: String = "nats-cert" "FILE"
        => "A client certificate for NATS", "连接 NATS 的客户端证书";
    NATS_KEY: String = "nats-key" "FILE" => "That certificate's key", "该客户端证书的私钥";
    pub NATS_MONITOR: String = "nats-monitor" "URL"
        => "The monitoring ports of NATS, separated by commas, to check that it syncs each write",
           "NATS 的监控端口地址，以逗号分隔，用于检查其是否每次写入都落盘";
    REPLICAS: String = "replicas" "N"
        => "Replicas of a new stream (default 3 on a cluster)",
           "新建事件流的副本数（集群默认为 3）";
    pub LISTEN: String = "listen" "ADDR"
        => "The address for gRPC and the console (default 127.0.0.1:7700)",
           "gRPC 与控制台的监听地址（默认 127.0.0.1:7700）";
    COLLECTION: String = "collection" "NAME"
        => "The collection (default main)", "登记簿名称（默认 main）";
    TIME_ZONE: String = "time-zone" "ZONE"
        => "The collection's zone, on the first start (default: this machine's)",
           "登记簿的时区，仅首次启动时有效（默认为本机时区）";
    SIGNING_KEY: String = "signing-key" "FILE"
        => "The key file (default signing.key in the data folder)",
           "密钥文件（默认为数据目录下的 signing.key）";
    pub TLS_CERT: String = "tls-cert" "FILE" => "A certificate chain, in PEM", "证书链（PEM）";
    pub TLS_KEY: String = "tls-key" "FILE" => "Its private key, in PEM", "证书的私钥（PEM）";
    pub ALLOW_PLAINTEXT: bool = "allow-plaintext"
        => "Listen beyond loopback without TLS", "允许在非本机地址上不使用 TLS";
    pub CHECKPOINT_DIR: String = "checkpoint-dir" "DIR"
        => "Write checkpoints into this folder, which is kept elsewhere",
           "定期将检查点写入此目录（应另行保管）";
    pub CHECKPOINT_SECONDS: String = "checkpoint-seconds" "N"
        => "Seconds between checkpoints (default 3600)", "写入检查点的间隔秒数（默认 3600）";
    pub BACKUP_DIR: String = "backup-dir" "DIR"
        => "Write backups into this folder, which is on another disk", "定期将备份写入此目录（应位于另一块磁盘）";
    pub BACKUP_SECONDS: String = "backup-seconds" "N"
        => "Seconds between backups (default 86400)", "备份的间隔秒数（默认 86400）";
    pub BACKUP_KEEP: String = "backup-keep" "N"
        => "How many backups stay (default 14)", "保留的备份份数（默认 14）";
    pub BACKUP_RECIPIENT: String = "backup-recipient" "KEYS"
        => "Encrypt them for these age public keys, separated by commas",
           "用这些 age 公钥加密备份，以逗号分隔";
    pub LOG_FORMAT: String = "log-format" "text|json"
        => "The format of the log on standard error", "标准错误输出上的日志格式";
    pub DEMO: bool = "demo"
        => "Fill a new collection with a demonstration", "在新建的登记簿中载入演示数据";
    pub NEW_ADMIN_TOKEN: bool = "new-admin-token"
        => "Issue a new admin.token; the log records it", "重新签发 admin.token；此操作会记入日志";
    LEAVE_CLUSTER: bool = "leave-cluster"
        => "Start without --nats though the stream was external, to repair it into a private one",
           "事件流原在外部 NATS 时仍不带 --nats 启动，以便将其修复到自带的 NATS 中";
}

/// Lets `--tls-cert` be given as `SHIQU_TLS_CERT`. The help hides its value, which may be a secret.
fn with_variable(argument: Arg) -> Arg {
    let name = argument.get_id().as_str().replace('-', "_").to_uppercase();
    argument.env(format!("SHIQU_{name}")).hide_env_values(true)
}

/// The flags that say where the data are, which `admin restore` needs too.
pub fn site_arguments(lang: Lang) -> Vec<Arg> {
    let flags = [
        CONFIG,
        DATA,
        NATS,
        NATS_CREDENTIALS,
        NATS_CA,
        NATS_CERT,
        NATS_KEY,
        REPLICAS,
    ];
    flags.map(|flag| with_variable(flag.option(lang))).into()
}

/// Every flag of `serve`.
pub fn arguments(lang: Lang) -> Vec<Arg> {
    let of_the_server = [
        NATS_MONITOR.option(lang),
        LISTEN.option(lang),
        COLLECTION.option(lang),
        TIME_ZONE.option(lang),
        SIGNING_KEY.option(lang),
        TLS_CERT.option(lang),
        TLS_KEY.option(lang),
        ALLOW_PLAINTEXT.switch(lang),
        CHECKPOINT_DIR.option(lang),
        CHECKPOINT_SECONDS.option(lang),
        BACKUP_DIR.option(lang),
        BACKUP_SECONDS.option(lang),
        BACKUP_KEEP.option(lang),
        BACKUP_RECIPIENT.option(lang),
        LOG_FORMAT.option(lang),
        DEMO.switch(lang),
    ];
    let mut arguments = site_arguments(lang);
    arguments.extend(of_the_server.map(with_variable));
    arguments.push(NEW_ADMIN_TOKEN.switch(lang));
    arguments.push(LEAVE_CLUSTER.switch(lang));
    arguments
}

/// A certificate's file and its private key's, which make sense only together.
pub struct Identity {
    pub certificate: PathBuf,
    pub key: PathBuf,
}

/// What was set, by any means. A setting that cannot be used fails as wrong usage.
pub struct Settings<'a> {
    /// The flags, and behind them the environment.
    matches: &'a ArgMatches,
    /// Empty without `--config`.
    file: toml::Table,
}

impl<'a> Settings<'a> {
    /// Fails if the configuration file cannot be read, or has a key that is no setting.
    pub fn read(matches: &'a ArgMatches) -> Outcome<Self> {
        let file = match CONFIG.get(matches) {
            Some(path) => read_file(&path).map_err(Failure::Usage)?,
            None => toml::Table::new(),
        };
        Ok(Self { matches, file })
    }

    /// A flag or a variable that is empty counts as not set.
    pub fn text(&self, flag: &Flag<String>) -> Option<String> {
        if let Some(text) = flag.get(self.matches)
            && !text.is_empty()
        {
            return Some(text);
        }
        match self.file.get(flag.name)? {
            toml::Value::String(text) => Some(text.clone()),
            other => Some(other.to_string()),
        }
    }

    pub fn path(&self, flag: &Flag<String>) -> Option<PathBuf> {
        self.text(flag).map(PathBuf::from)
    }

    pub fn number<T: FromStr<Err = ParseIntError>>(
        &self,
        flag: &Flag<String>,
    ) -> Outcome<Option<T>> {
        let Some(text) = self.text(flag) else {
            return Ok(None);
        };
        let name = flag.name;
        match text.parse() {
            Ok(number) => Ok(Some(number)),
            Err(cause) => Err(Failure::Usage(t!(
                "--{name}: {cause}",
                "--{name}：请填写非负整数"
            ))),
        }
    }

    /// Whether a switch is on anywhere. Nothing turns off one that the file turns on.
    pub fn is_on(&self, flag: &Flag<bool>) -> bool {
        flag.is_on(self.matches) || self.file.get(flag.name) == Some(&toml::Value::Boolean(true))
    }

    /// Fails if only one of the two is set.
    pub fn identity(
        &self,
        certificate: &Flag<String>,
        key: &Flag<String>,
    ) -> Outcome<Option<Identity>> {
        match (self.path(certificate), self.path(key)) {
            (Some(certificate), Some(key)) => Ok(Some(Identity { certificate, key })),
            (None, None) => Ok(None),
            _ => {
                let first = certificate.name;
                let second = key.name;
                Err(Failure::Usage(t!(
                    "--{first} and --{second} go together",
                    "--{first} 与 --{second} 须同时提供"
                )))
            }
        }
    }

    /// What the registrar needs to start.
    pub fn node(&self) -> Outcome<Config> {
        Ok(Config {
            data: self.path(&DATA).unwrap_or(DEFAULT_DATA_FOLDER.into()),
            nats: self.nats()?,
            collection: self.text(&COLLECTION),
            time_zone: self.text(&TIME_ZONE),
            signing_key: self.path(&SIGNING_KEY),
            leaves_cluster: self.is_on(&LEAVE_CLUSTER),
        })
    }

    /// Without `--nats` the node runs its own, and the other settings of NATS are not read.
    fn nats(&self) -> Outcome<Option<Nats>> {
        let Some(url) = self.text(&NATS) else {
            return Ok(None);
        };
        let identity = self.identity(&NATS_CERT, &NATS_KEY)?;
        Ok(Some(Nats {
            url,
            credentials: self.path(&NATS_CREDENTIALS),
            ca: self.path(&NATS_CA),
            identity: identity.map(|identity| (identity.certificate, identity.key)),
            replicas: self.number(&REPLICAS)?,
        }))
    }
}

fn read_file(path: &str) -> Result<toml::Table, Text> {
    let text = std::fs::read_to_string(path).map_err(|cause| Text::from(&cause).at(path))?;
    let file: toml::Table = text.parse().map_err(|error: toml::de::Error| {
        // The parser's whole message quotes the line, which may hold a password.
        let cause = error.message();
        let offset = error.span().map_or(0, |span| span.start);
        let line = 1 + text
            .bytes()
            .take(offset)
            .filter(|byte| *byte == b'\n')
            .count();
        t!(
            "{path}:{line}: {cause}",
            "{path} 第 {line} 行：不符合 TOML 的写法（{cause}）"
        )
    })?;
    let known = arguments(Lang::En);
    for key in file.keys() {
        if known
            .iter()
            .all(|argument| argument.get_id() != key.as_str())
        {
            return Err(t!(
                "{path}: `shiqu serve` has no setting “{key}”",
                "{path}：`shiqu serve` 没有“{key}”这项设置"
            ));
        }
    }
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::failure::Exit;

    /// The node's configuration, given this file and these flags.
    fn node(file: &str, flags: &[&str]) -> Outcome<Config> {
        let config = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&config, file).unwrap();
        let line = [
            &["serve", "--config", config.path().to_str().unwrap()],
            flags,
        ]
        .concat();
        let matches = clap::Command::new("serve")
            .args(arguments(Lang::En))
            .get_matches_from(line);
        Settings::read(&matches)?.node()
    }

    fn refusal(file: &str, lang: Lang) -> String {
        let complaint = node(file, &[]).err().unwrap().complaint(lang).unwrap();
        assert_eq!(complaint.exit, Exit::Usage);
        complaint.message
    }

    #[test]
    fn a_flag_overrules_the_file_unless_it_is_empty() {
        let file = "collection = 'file'\ntime-zone = 'Asia/Taipei'";
        let config = node(file, &["--collection", "flag", "--time-zone", ""]).unwrap();
        assert_eq!(config.collection.as_deref(), Some("flag"));
        assert_eq!(config.time_zone.as_deref(), Some("Asia/Taipei"));
    }

    #[test]
    fn quotes_round_a_number_make_no_difference() {
        let config = node("collection = 2024\nnats = 'n1'\nreplicas = '5'", &[]).unwrap();
        assert_eq!(config.collection.as_deref(), Some("2024"));
        assert_eq!(config.nats.unwrap().replicas, Some(5));
    }

    #[test]
    fn a_mistake_in_the_file_is_placed_without_quoting_its_password() {
        let message = refusal("demo = true\nnats = 'tls://shiqu:hunter2@n1", Lang::En);
        assert!(message.contains(":2: "), "{message}");
        assert!(!message.contains("hunter2"), "{message}");
    }

    #[test]
    fn an_unknown_key_and_a_lone_certificate_are_refused_in_chinese() {
        assert!(refusal("colection = 'slip'", Lang::Zh).ends_with("没有“colection”这项设置"));
        assert_eq!(
            refusal("nats = 'n1'\nnats-cert = 'cert.pem'", Lang::Zh),
            "--nats-cert 与 --nats-key 须同时提供"
        );
    }
}
