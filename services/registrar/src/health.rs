//! Whether a node can write, and why not.

use shiqu_domain::{Code, Error, Text, error};

use crate::causes::{cause_in_words, from_journal};
use crate::chain::{Fault, Rejection};

/// Whether a node can write. It answers reads in every state.
#[derive(Clone, Debug, PartialEq)]
pub enum Health {
    /// When it last looked, the stream held this node's history.
    Ready,
    /// The stream cannot be used, and nothing suggests that it was changed: NATS does not answer,
    /// the stream has a newer format, or the key file lacks the key in force. The node keeps
    /// looking, and recovers by itself once the cause is gone.
    Away(Error),
    /// The stream is not the history that this node knows, or is set to lose events. A person must
    /// look.
    Alarm(Text),
    /// The node's own disk or data failed, so it stops. It never leaves this state.
    Failed(Error),
    /// It was told to stop, and answers only the commands that are queued. It never leaves this
    /// state.
    Stopping,
}

impl Health {
    /// Why a write would fail now, before anything is written. Only an alarm is `CHAIN_BROKEN`.
    pub fn obstacle(&self) -> Option<Error> {
        match self {
            Self::Ready => None,
            Self::Away(error) => Some(error.clone()),
            Self::Alarm(Text { en, zh }) => Some(error!(
                ChainBroken,
                "this node has stopped writing: {en}. An administrator can mend the stream with \
                 `shiqu admin repair`",
                "本节点已停止写入：{zh}。管理员可用 `shiqu admin repair` 修复事件流"
            )),
            Self::Failed(error) => Some(match error.code() {
                Code::DiskFull
                | Code::CopyDamaged
                | Code::ProjectionsDamaged
                | Code::NewerFormat => error.clone(),
                // With no cause to name, what matters to a caller is that it may try again.
                _ => Error::new(Code::Unavailable, Text::each(|lang| error.message(lang))),
            }),
            Self::Stopping => Some(error!(
                Unavailable,
                "the server is stopping; nothing was written", "服务器正在停止，未写入任何内容"
            )),
        }
    }

    /// Whether the node is on its way down.
    pub(crate) fn is_final(&self) -> bool {
        matches!(self, Self::Failed(_) | Self::Stopping)
    }
}

impl From<Fault> for Health {
    fn from(fault: Fault) -> Self {
        Self::Alarm(fault.message)
    }
}

impl From<Rejection> for Health {
    fn from(rejection: Rejection) -> Self {
        match rejection {
            Rejection::Fault(fault) => fault.into(),
            Rejection::NewerFormat(error) => Self::Away(error),
        }
    }
}

/// The state of a node that met this error while it compared its copy with the stream.
impl From<shiqu_journal::Error> for Health {
    #[allow(deprecated, reason = "a caller may still build the released variants")]
    fn from(error: shiqu_journal::Error) -> Self {
        use shiqu_journal::Error::*;
        match error {
            Unavailable(_) | Outage(_) | NewerFormat(_) => Self::Away(from_journal(error)),
            Storage(_) | System(_) | CopyDamaged(_) => Self::Failed(from_journal(error)),
            // A stream that may drop messages cannot be compared, and may have dropped some.
            Flawed(_) | Broken(_) | Misconfigured(_) | Unfit(_) => {
                Self::Alarm(cause_in_words(&error))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use shiqu_journal::error::{Damage, Flaw, LossySetting, Misconfiguration, Outage};

    use super::*;

    fn code_after(error: impl Into<shiqu_journal::Error>) -> Code {
        Health::from(error.into()).obstacle().unwrap().code()
    }

    #[test]
    fn only_a_stream_that_fails_a_check_raises_the_alarm() {
        use shiqu_journal::Error::{NewerFormat, Storage};
        let lossy = Misconfiguration::LossyStream {
            stream: "SHIQU_main".into(),
            setting: LossySetting::AgeLimit,
        };
        let full = std::io::Error::from(std::io::ErrorKind::StorageFull);

        assert_eq!(code_after(Flaw::WrongSignature), Code::ChainBroken);
        assert_eq!(code_after(Outage::NoLeader), Code::Unavailable);
        assert_eq!(code_after(lossy), Code::ChainBroken);
        assert_eq!(code_after(NewerFormat(8)), Code::NewerFormat);
        assert_eq!(code_after(Damage::LacksEvent(1)), Code::CopyDamaged);
        assert_eq!(code_after(full), Code::DiskFull);
        assert_eq!(code_after(Storage("IO error".into())), Code::Unavailable);
    }
}
