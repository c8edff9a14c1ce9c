//! Who signed in, failed to, was denied or took data away.
//!
//! Anybody who can reach the port can add to this record, so it is bounded and stays out of the
//! sealed log. Nothing proves that it is complete.

mod recorder;
mod source;

use serde::{Deserialize, Serialize};
use shiqu_domain::access::Operation;
use shiqu_domain::form::Request;
use shiqu_domain::vocabulary::label_of;
use shiqu_domain::{Code, Error, Lang, Moment, Result, error, form, number, vocabulary};
use shiqu_projections::queries::{Page, Scope};
use shiqu_projections::view;

pub(crate) use self::recorder::Recorder;
pub(crate) use self::source::Source;
pub use self::source::serve_for;
use crate::{Caller, Registrar, from_journal};

const DEFAULT_PAGE_ROWS: u64 = 200;
/// A page ends once so many entries have been looked at, however few of them matched.
const MOST_LOOKED_AT: u64 = 10_000;
const READ_AT_ONCE: u64 = 250;

vocabulary! {
    /// What an entry of the access record is about.
    AccessKind {
        SignIn = "sign-in", "Signed in", "登录";
        SignOut = "sign-out", "Signed out", "退出";
        Failure = "failure", "Not let in", "认证失败";
        Denial = "denial", "Denied", "越权被拒";
        Export = "export", "Exported", "导出";
        Gap = "gap", "Entries lost", "记录丢失";
    }
}

form! {
    /// The newest comes first.
    ListAccess "List sign-ins, failures, denials and exports", "列出登录、认证失败、越权和导出记录" {
        may kind: Choice<AccessKind> => "Only this kind", "仅此类别";
        may user: Text => "Only this user", "仅此用户";
    }
}

view! {
    /// One entry of the access record.
    AccessRow {
        /// By the clock of the node that saw it. If it came several times, this is the first.
        at: Moment => "Time", "时间";
        kind: Option<AccessKind> => "Kind", "类别" in AccessKind::CHOICES;
        /// Empty if the caller named no user of the register.
        user: String => "User", "用户";
        /// The IP address that the connection came from. Behind a proxy, it is the proxy's.
        address: String => "From", "来源地址";
        /// The RPC or the console's path.
        request: String => "Request", "请求";
        /// In the reader's language.
        detail: String => "Detail", "详情";
        /// How often it came within a moment.
        count: u64 => "Times", "次数";
    }
}

/// All that tells two entries apart but their time. **This is a stored format.**
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Occurrence {
    kind: AccessKind,
    user: String,
    address: String,
    request: String,
    detail: String,
}

/// **This is a stored format.**
#[derive(Serialize, Deserialize)]
struct Entry {
    /// The number in a [`Moment`].
    at: i64,
    count: u64,
    what: Occurrence,
}

/// A detail in Chinese, if it is made of the record's own words and not a file's name.
fn in_chinese(detail: &str) -> String {
    const WORDS: [(&str, &str); 14] = [
        ("wrong password", "密码错误或用户不可用"),
        ("wrong code", "动态口令错误"),
        ("password", "密码"),
        ("code", "动态口令"),
        ("recovery code", "恢复码"),
        ("link", "一次性链接"),
        ("new password", "修改密码"),
        ("new second factor", "设置动态口令"),
        ("idle", "闲置超时"),
        ("bundle", "审计包"),
        ("UNAUTHENTICATED", "凭据错误或已失效"),
        ("THROTTLED", "尝试次数过多"),
        ("PERMISSION_DENIED", "角色无此权限"),
        ("SECOND_FACTOR_REQUIRED", "尚未设置动态口令"),
    ];
    let translated = |word| match WORDS.iter().find(|(stored, _)| *stored == word) {
        Some((_, chinese)) => chinese,
        None => label_of(AccessKind::CHOICES, word, Lang::Zh),
    };
    Vec::from_iter(detail.split(", ").map(translated)).join("、")
}

impl AccessRow {
    fn new(Entry { at, count, what }: Entry, lang: Lang) -> Self {
        Self {
            at: Moment(at),
            kind: Some(what.kind),
            user: what.user,
            address: what.address,
            request: what.request,
            detail: match lang {
                Lang::En => what.detail,
                Lang::Zh => in_chinese(&what.detail),
            },
            count,
        }
    }
}

/// The sequence at which a page starts.
fn newest_of(scope: &Scope) -> Result<u64> {
    if scope.page_token.is_empty() {
        return Ok(u64::MAX);
    }
    scope.page_token.parse().map_err(|_| {
        error!(
            InvalidInput,
            "page_token: it did not come from this list", "page_token：不是此列表给出的翻页标记"
        )
    })
}

impl Registrar {
    /// Adds an entry. It never waits, and never fails.
    pub(crate) fn note_access(&self, kind: AccessKind, user: &str, source: &Source, detail: &str) {
        self.node.recorder.add(Occurrence {
            kind,
            user: user.into(),
            address: source.address(),
            request: source.request().into(),
            detail: detail.into(),
        });
    }

    /// Notes that a caller is about to be given this.
    pub(crate) fn note_export(&self, caller: &Caller, what: &str) {
        self.note_access(AccessKind::Export, &caller.name, &caller.source, what);
    }

    /// Counts a refusal of access, and writes it to the access record and the server's own log.
    pub(crate) fn log_denial(&self, user: &str, source: &Source, error: &Error) {
        self.log_denial_as(user, source, error, error.code().as_str());
    }

    /// As [`Registrar::log_denial`], with a `detail` that says more than the error's code.
    pub(crate) fn log_denial_as(&self, user: &str, source: &Source, error: &Error, detail: &str) {
        let code = error.code().as_str();
        let kind = match error.code() {
            Code::PermissionDenied | Code::SecondFactorRequired => AccessKind::Denial,
            Code::Unauthenticated | Code::Throttled => AccessKind::Failure,
            _ => return,
        };
        self.node.metrics.denials.add(1);
        tracing::warn!(user = ?user, code, "access refused");
        self.note_access(kind, user, source, detail);
    }

    /// A page of the access record, which has what all nodes saw. It needs the right to audit, and
    /// NATS. A page may be short, or empty, and still not be the last.
    pub async fn list_access(
        &self,
        caller: &Caller,
        request: &ListAccess,
        scope: &Scope,
    ) -> Result<Page<AccessRow>> {
        self.authorise(caller, Operation::Audit)?;
        request.validate()?;
        if !scope.as_of.trim().is_empty() {
            return Err(error!(
                InvalidInput,
                "the access record has no past states; leave out as_of",
                "访问记录没有历史时点，请去掉 as_of"
            ));
        }
        let kind = AccessKind::parse_optional(&request.kind, "kind")?;
        let user = number::key(&request.user);
        let matches = |entry: &Entry| {
            kind.is_none_or(|kind| kind == entry.what.kind)
                && (user.is_empty() || user == number::key(&entry.what.user))
        };
        let wanted = match scope.page_size {
            0 => DEFAULT_PAGE_ROWS,
            asked => asked,
        };

        let recorder = &self.node.recorder;
        recorder.flush().await;
        let mut rows = Vec::new();
        let mut newest = newest_of(scope)?;
        for _ in 0..MOST_LOOKED_AT / READ_AT_ONCE {
            let stretch = recorder.trail.read_back(newest, READ_AT_ONCE).await;
            let stretch = stretch.map_err(from_journal)?;
            for (sequence, bytes) in stretch.entries {
                // One that cannot be read is of a later release.
                let Some(entry) = serde_json::from_slice(&bytes).ok().filter(matches) else {
                    continue;
                };
                if rows.len() as u64 == wanted {
                    return Ok(Page::new(rows, sequence.to_string()));
                }
                rows.push(AccessRow::new(entry, caller.lang));
            }
            match stretch.next {
                Some(next) => newest = next,
                None => return Ok(Page::new(rows, String::new())),
            }
        }
        Ok(Page::new(rows, newest.to_string()))
    }
}

#[cfg(test)]
mod tests {
    use shiqu_journal::trail::Trail;

    use crate::testing::TestNode;

    #[tokio::test(flavor = "multi_thread")]
    async fn a_flood_of_one_kind_pushes_out_only_its_own_oldest() {
        let node = TestNode::start().await;
        let trail = Trail::new(&node.node.stream, 2);

        trail.add("export", "kept".into()).await.unwrap();
        for entry in ["1", "2", "3", "4"] {
            trail.add("failure", entry.into()).await.unwrap();
        }

        let entries = trail.read_back(u64::MAX, 9).await.unwrap().entries;
        assert_eq!(
            Vec::from_iter(entries.iter().map(|(_, entry)| entry)),
            ["4", "3", "kept"]
        );
        node.stop().await;
    }

    #[test]
    fn a_detail_is_put_into_chinese_and_a_files_name_is_left() {
        assert_eq!(super::in_chinese("password, code"), "密码、动态口令");
        assert_eq!(super::in_chinese("records.csv (9 B)"), "records.csv (9 B)");
    }
}
