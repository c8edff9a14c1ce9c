//! The journal's errors in the register's terms: each cause has one code, and its words in both
//! languages. The English of a cause is the journal's own.

use std::io::Write;
use std::path::Path;

use shiqu_domain::{Change, Code, Error, Text, error, t};
use shiqu_journal::Error as JournalError;
use shiqu_journal::error::{Damage, Flaw, LossySetting, Misconfiguration, Outage, SystemFailure};

/// An error of the journal, with the code of its cause and with what to do about it.
///
/// | The cause | Its code |
/// |---|---|
/// | NATS is away | `UNAVAILABLE`. It says that nothing was written, so it is not for an append |
/// | A check failed | `VERIFICATION_FAILED` |
/// | A newer format | `NEWER_FORMAT` |
/// | An unfit configuration | `INVALID_INPUT` |
/// | The node's own copy is damaged | `COPY_DAMAGED` |
/// | The disk is full | `DISK_FULL` |
/// | Any other failure of storage | `STORAGE_FAILED` |
#[allow(deprecated, reason = "a caller may still build the released variants")]
pub fn from_journal(error: shiqu_journal::Error) -> Error {
    let Text { en, zh } = cause_in_words(&error);
    match error {
        JournalError::Unavailable(_) | JournalError::Outage(_) => error!(
            Unavailable,
            "NATS is not available ({en}); nothing was written, so try again",
            "NATS 暂不可用（{zh}）；未写入任何内容，请稍后重试"
        ),
        JournalError::Flawed(_) | JournalError::Broken(_) => {
            error!(VerificationFailed, "{en}", "校验失败：{zh}")
        }
        JournalError::NewerFormat(_) => {
            error!(NewerFormat, "{en}; upgrade Shiqu", "{zh}；请升级 Shiqu")
        }
        JournalError::Misconfigured(_) | JournalError::Unfit(_) => {
            error!(InvalidInput, "{en}", "配置不可用：{zh}")
        }
        JournalError::CopyDamaged(_) => copy_damaged(Text { en, zh }),
        JournalError::Storage(words) => Error::storage(words),
        JournalError::System(failure) => match failure.path() {
            Some(path) => failure_at(path, failure.cause()),
            None => failure.cause().into(),
        },
    }
}

/// What went wrong, with no code and no advice: a clause for a message that says the rest.
#[allow(deprecated, reason = "a caller may still build the released variants")]
pub(crate) fn cause_in_words(error: &JournalError) -> Text {
    let zh = match error {
        JournalError::NewerFormat(format) => return newer_format(*format),
        JournalError::Unavailable(words) => format!("请求未能完成，客户端报告：{words}"),
        JournalError::Broken(words) | JournalError::Unfit(words) | JournalError::Storage(words) => {
            words.clone()
        }
        JournalError::Outage(outage) => outage_in_chinese(*outage).to_owned(),
        JournalError::Flawed(flaw) => flaw_in_chinese(flaw),
        JournalError::Misconfigured(found) => misconfiguration_in_chinese(found),
        JournalError::CopyDamaged(damage) => damage_in_chinese(damage),
        JournalError::System(failure) => system_failure_in_chinese(failure),
    };
    Text {
        en: error.to_string(),
        zh,
    }
}

/// `COPY_DAMAGED`, with what was found in `blocks/` and the way back.
pub(crate) fn copy_damaged(finding: Text) -> Error {
    let Text { en, zh } = finding;
    error!(
        CopyDamaged,
        "this node's own copy of the log is damaged: {en}. Run `shiqu audit verify`. If that finds \
         nothing else, restart the node: it reads its copy again from the stream. Otherwise repair \
         the stream from another node, or restore a backup",
        "本节点的日志副本已损坏：{zh}。请运行 `shiqu audit verify`。若未发现其他问题，重启节点即可，\
         它会从事件流重新读取副本；否则请从其他节点修复事件流，或从备份恢复"
    )
}

/// `DISK_FULL`, if a trial file does not fit into the folder.
pub(crate) fn lack_of_room(folder: &Path) -> Option<Error> {
    // A write that failed may have freed what it had taken.
    const TRIAL_BYTES: usize = 1 << 20;
    let written =
        tempfile::tempfile_in(folder).and_then(|mut file| file.write_all(&vec![1; TRIAL_BYTES]));
    let error = Error::from(written.err()?);
    (error.code() == Code::DiskFull).then_some(error)
}

/// `DISK_FULL` or `STORAGE_FAILED`, with the file or folder in front.
pub(crate) fn failure_at(path: &Path, cause: std::io::Error) -> Error {
    let error = Error::from(cause);
    let message = Text::each(|lang| error.message(lang));
    Error::new(error.code(), message.at(&path.display().to_string()))
}

fn newer_format(format: u32) -> Text {
    let newest = Change::NEWEST_FORMAT;
    t!(
        "format {format} is newer than format {newest}, the last that this release reads",
        "数据为第 {format} 版格式，而本版本最高只能读取第 {newest} 版"
    )
}

fn outage_in_chinese(outage: Outage) -> &'static str {
    match outage {
        Outage::Disconnected => "连接已断开",
        Outage::NoLeader => "事件流尚未选出主节点",
        Outage::OtherSequence => "区块被排在了其他位置",
    }
}

fn flaw_in_chinese(flaw: &Flaw) -> String {
    match flaw {
        Flaw::NotABlock => "其内容不是区块".into(),
        Flaw::UndecodableBlock(words) => format!("其内容无法解读为区块（{words}）"),
        Flaw::EmptyBlock => "区块中没有事件".into(),
        Flaw::SpareBytes => "区块中有多余的字节".into(),
        Flaw::WrongStart { found, due } => {
            format!("区块应从事件 {due} 开始，实际却从事件 {found} 开始")
        }
        Flaw::OtherHistory => "区块接续的是另一份历史，与前一区块不符".into(),
        Flaw::WrongRoot => "区块中的事件与其根哈希不符".into(),
        Flaw::OtherKey { named, current } => {
            format!("区块所用的密钥是 {named:08x}，而非现行密钥 {current:08x}")
        }
        Flaw::WrongSignature => "区块的签名有误".into(),
        Flaw::NotAVerifierKey => "这不是 NAME+ID+KEY 形式的验证公钥".into(),
        Flaw::KeyNotEndorsed => "新密钥未经前一密钥签名认可".into(),
        Flaw::NotACheckpoint(words) => format!("这不是带签名的检查点（{words}）"),
        Flaw::NotIncluded(position) => format!("所附证明不能表明事件 {position} 在该检查点之内"),
        Flaw::NotConsistent(size) => format!("所附证明不能表明日志延续了其前 {size} 个事件"),
        Flaw::AttachmentMissing(name) => format!("附件库中缺少附件 {name}"),
        Flaw::AttachmentIncomplete(name) => format!("附件 {name} 无法完整读取"),
        Flaw::AttachmentChanged(name) => format!("附件 {name} 的内容与其 SHA-256 不符"),
    }
}

fn misconfiguration_in_chinese(found: &Misconfiguration) -> String {
    match found {
        Misconfiguration::NatsUrl => "--nats 应为一个或多个 nats:// 或 tls:// 地址".into(),
        Misconfiguration::CredentialsRefused => "NATS 拒绝了所提供的凭据".into(),
        Misconfiguration::UnreadableFile(failure) => system_failure_in_chinese(failure),
        Misconfiguration::UnfitServer { version, oldest } => format!(
            "nats-server {version} 不符合要求：须为 {oldest} 或更高版本，启用 JetStream，\
             且 max_payload 不小于 1 MiB"
        ),
        Misconfiguration::LossyStream { stream, setting } => {
            let setting = lossy_setting_in_chinese(*setting);
            format!("事件流 {stream} {setting}，可能丢失事件；请取消该设置")
        }
        Misconfiguration::NoServer { oldest, install } => format!(
            "未找到 nats-server；Shiqu 需要 {oldest} 或更高版本。可用以下命令安装：\n  {install}"
        ),
        Misconfiguration::OldServer {
            binary,
            version,
            oldest,
            install,
        } => format!(
            "{} 的版本为 {version}；Shiqu 需要 {oldest} 或更高版本。\
             可用以下命令安装：\n  {install}",
            binary.display()
        ),
        Misconfiguration::FolderInUse(folder) => {
            format!("{} 正被另一个 nats-server 使用", folder.display())
        }
        Misconfiguration::ServerDidNotStart(log) => {
            format!("nats-server 未能启动；详见 {}", log.display())
        }
        Misconfiguration::NotASigningKey { file, line } => {
            format!("{} 第 {line} 行不是签名密钥", file.display())
        }
        Misconfiguration::KeyCannotSign(words) => format!("签名密钥无法签署检查点（{words}）"),
    }
}

fn lossy_setting_in_chinese(setting: LossySetting) -> &'static str {
    match setting {
        LossySetting::AgeLimit => "设有保存期限",
        LossySetting::MessageLimit => "设有消息数量上限",
        LossySetting::SizeLimit => "设有大小上限",
        LossySetting::Retention => "采用了 interest 或 workqueue 保留策略",
        LossySetting::MemoryStorage => "只保存在内存中",
        LossySetting::AsyncPersistence => "采用了异步写盘（persist_mode: async）",
        LossySetting::RollUps => "允许以新消息取代旧消息（rollup）",
    }
}

fn damage_in_chinese(damage: &Damage) -> String {
    match damage {
        Damage::LacksBlock(sequence) => format!("缺少第 {sequence} 个区块"),
        Damage::LacksEvent(position) => format!("缺少事件 {position}"),
        Damage::LacksHash(index) => format!("缺少第 {index} 号哈希"),
        Damage::WrongRoot => "其内容与最后一个区块的根哈希不符".into(),
        Damage::WrongBlock(sequence) => format!("第 {sequence} 个区块中的事件与其根哈希不符"),
        Damage::Corrupt(words) => format!("其中有文件损坏或丢失（{words}）"),
    }
}

fn system_failure_in_chinese(failure: &SystemFailure) -> String {
    let cause = Text::from(&failure.cause());
    match failure.path() {
        Some(path) => cause.at(&path.display().to_string()).zh,
        None => cause.zh,
    }
}

#[cfg(test)]
mod tests {
    use std::io::ErrorKind;

    use shiqu_domain::{Code, Lang};

    use super::*;

    fn code_of(error: impl Into<JournalError>) -> Code {
        from_journal(error.into()).code()
    }

    #[test]
    fn each_cause_has_a_code_of_its_own() {
        assert_eq!(code_of(Outage::NoLeader), Code::Unavailable);
        assert_eq!(code_of(Flaw::WrongRoot), Code::VerificationFailed);
        assert_eq!(code_of(Damage::WrongRoot), Code::CopyDamaged);
        assert_eq!(code_of(Misconfiguration::NatsUrl), Code::InvalidInput);
        assert_eq!(code_of(JournalError::NewerFormat(8)), Code::NewerFormat);
        let denied = std::io::Error::from(ErrorKind::PermissionDenied);
        assert_eq!(code_of(denied), Code::StorageFailed);
    }

    #[test]
    fn a_full_disk_is_known_from_the_system_and_from_rocksdb() {
        let from_system = std::io::Error::from(ErrorKind::StorageFull);
        let from_rocksdb = JournalError::Storage("IO error: No space left on device".into());
        assert_eq!(code_of(from_system), Code::DiskFull);
        assert_eq!(code_of(from_rocksdb), Code::DiskFull);
    }

    #[test]
    fn a_chinese_message_has_no_english_sentence() {
        let denied = std::io::Error::from(ErrorKind::PermissionDenied);
        let failure = SystemFailure::at(Path::new("signing.key"), &denied);
        let in_chinese = |error: JournalError| from_journal(error).message(Lang::Zh);

        let flawed = in_chinese(Flaw::WrongSignature.into());
        assert_eq!(flawed, "校验失败：区块的签名有误");
        let unwritable = in_chinese(failure.clone().into());
        assert_eq!(unwritable, "signing.key：存储出错：没有访问权限");
        let unreadable = in_chinese(Misconfiguration::UnreadableFile(failure).into());
        assert_eq!(unreadable, "配置不可用：signing.key：没有访问权限");
    }
}
