//! Carries out a caller's command, and the administrator's few that need more than a decision.

use shiqu_domain::access::{self, Operation, Role};
use shiqu_domain::command::Meta;
use shiqu_domain::form::Request;
use shiqu_domain::{Change, Code, Command, Lookup, Problem, Result, form, refuse, t};
use shiqu_journal::keys::{self, SigningKey};
use shiqu_projections::queries::loans::Note;
use shiqu_projections::view;

use crate::auth::new_secret;
use crate::projected::Projected;
use crate::start::{ADMIN_TOKEN_FILE, FIRST_ADMIN};
use crate::writer::{Done, Job, Order};
use crate::{Caller, Registrar, blocking, from_journal};

pub(crate) const TOKEN_PREFIX: &str = "shiqu_";

form! {
    RotateKey "Rotate the signing key", "更换签名密钥" {
        may key: Text => "The verifier key of a key that is in every node's key file (default: make one)", "各节点密钥文件中已有的新密钥的验证公钥（默认自动生成）";
    }
    Rebuild "Build the projections again from the log", "从日志重建投影" {}
    RepairStream "Make the stream hold this node's history again", "用本节点的历史修复事件流" {
        may force: Flag => "Also set aside blocks that the collection's key signed", "带有本登记簿签名的区块也予以隔离";
    }
}

view! {
    /// The answer to a write.
    Receipt {
        /// The command's last event. Pass it to another node to read this write there.
        position: u64 => "Position", "序号";
        /// The register already said this, so nothing was recorded.
        unchanged: bool;
        warnings: Vec<Note>;
        /// A new token. It is shown this once.
        token: Option<String> => "Token", "令牌";
    }
}

impl Receipt {
    pub(crate) fn new(done: &Done, caller: &Caller) -> Self {
        Self {
            position: done.position,
            unchanged: done.unchanged,
            warnings: Note::all(&done.warnings, caller.lang),
            token: None,
        }
    }
}

pub fn new_command_id() -> String {
    hex::encode(shiqu_journal::random::<12>())
}

impl Registrar {
    /// Queues a job of one step and waits for its outcome.
    pub(crate) async fn run(&self, job: Job) -> Result<Done> {
        self.authorise(&job.caller, job.operation)?;
        let user = job.caller.name.clone();
        let outcome = self.writer.submit(&self.node, job)?.await.swap_remove(0);
        outcome.inspect_err(
            |error| tracing::info!(user = ?user, code = error.code().as_str(), "command refused"),
        )
    }

    /// Records changes that need no deciding.
    pub(crate) async fn record(
        &self,
        caller: &Caller,
        operation: Operation,
        meta: &Meta,
        change: Change,
    ) -> Result<Receipt> {
        let job = Job::new(caller, operation, meta, &change.kind(), move |step| {
            step.decision.emit(change.clone());
            Ok(())
        })?;
        Ok(Receipt::new(&self.run(job).await?, caller))
    }

    /// Authorises, decides, seals, appends and applies. The reply comes once the block is durable.
    pub async fn execute(&self, caller: &Caller, command: Command, meta: Meta) -> Result<Receipt> {
        let holder = match &command {
            Command::AddUser(user) => Some((user.name.clone(), user.days)),
            Command::IssueToken(user) => Some((user.name.clone(), user.days)),
            _ => None,
        };
        let (token, hash) = holder.as_ref().map(|_| new_secret(TOKEN_PREFIX)).unzip();
        let (decided, given) = (command.clone(), meta.clone());
        let job = Job::new(caller, command.operation(), &meta, &command, move |step| {
            decided.decide(&given, step.decision)?;
            holder
                .as_ref()
                .zip(hash)
                .map_or(Ok(()), |((name, days), hash)| {
                    access::issue(step.decision, name, *days, hash)
                })
        })?;
        let mut done = self.run(job).await?;
        // Only its hash was kept, so the token of a first attempt cannot be shown again.
        let is_lost = done.repeated
            && hash.is_some_and(|hash| {
                self.node
                    .read(|state| state.find_token(&hash))
                    .ok()
                    .flatten()
                    .is_none()
            });
        if is_lost {
            let message = t!(
                "this command was carried out before, and its token is not kept; issue another with `shiqu user token`",
                "此命令先前已执行，其令牌未予保存；请用 `shiqu user token` 另行签发"
            );
            done.warnings
                .push(Problem::new(Code::TokenNotShown, message));
        }
        Ok(Receipt {
            token: token.filter(|_| !is_lost),
            ..Receipt::new(&done, caller)
        })
    }

    pub async fn rotate_key(
        &self,
        caller: &Caller,
        request: RotateKey,
        meta: Meta,
    ) -> Result<Receipt> {
        self.authorise(caller, Operation::Administer)?;
        request.validate()?;
        let collection = self.node.read(|state| state.collection())?;
        let new = match request.key.trim() {
            "" => {
                let new = SigningKey::generate(&collection.origin);
                keys::add_key(&self.node.key_file, &new)
                    .map_err(from_journal)
                    .map(|()| new)?
            }
            verifier => self.node.signing_key(verifier)?,
        };
        let (node, origin) = (self.node.clone(), collection.origin);
        let job = Job::new(
            caller,
            Operation::Administer,
            &meta,
            &request,
            move |step| {
                let (keys, key) = (step.state.collection()?.keys, new.verifier.text());
                if new.verifier.name != origin || keys.iter().any(|(_, used)| *used == key) {
                    refuse!(
                        InvalidInput,
                        "the new key must be named {origin}, and never have been used",
                        "新密钥的名称须为 {origin}，且未曾使用过"
                    );
                }
                let endorsement = node
                    .signing_key(keys.last().map_or("", |(_, current)| current))?
                    .endorse(&new.verifier);
                step.decision.emit(Change::KeyRotated { key, endorsement });
                Ok(())
            },
        )?;
        Ok(Receipt::new(&self.run(job).await?, caller))
    }

    /// Refills or replaces a stream that this node has found broken, and records that it did.
    pub async fn repair_stream(
        &self,
        caller: &Caller,
        request: RepairStream,
        meta: Meta,
    ) -> Result<Receipt> {
        self.authorise(caller, Operation::Administer)?;
        meta.validate()?;
        if meta.reason.trim().is_empty() {
            refuse!(
                ReasonRequired,
                "a repair needs a reason, for the auditor",
                "修复事件流必须说明原因，以备审计"
            );
        }
        let crate::writer::Repaired {
            finding,
            blocks_restored,
            messages_set_aside,
        } = self
            .writer
            .ask(|reply| Order::Repair(request.force, reply))
            .await??;
        self.record(
            caller,
            Operation::Administer,
            &meta,
            Change::StreamRepaired {
                finding,
                blocks_restored,
                messages_set_aside,
            },
        )
        .await
    }

    /// Builds the projections again from the log, while the old ones go on answering.
    pub async fn rebuild(&self, caller: &Caller) -> Result<Receipt> {
        self.authorise(caller, Operation::Administer)?;
        let node = self.node.clone();
        let build = move || {
            let logged = *node.position.borrow();
            let built = Projected::build(&node.data.join("projections"), &node.archive, logged)?;
            built.save().map(|()| built)
        };
        let built = blocking(build).await?;
        self.writer
            .ask(|reply| Order::Adopt(built, reply))
            .await??;
        Ok(Receipt {
            position: *self.node.position.borrow(),
            unchanged: true,
            ..Receipt::default()
        })
    }

    /// For whoever runs the server and has lost every administrator's token. The log shows that it was done.
    pub async fn reset_admin_token(&self) -> Result<()> {
        let (token, hash) = new_secret(TOKEN_PREFIX);
        let meta = Meta {
            reason: "serve --new-admin-token".into(),
            ..Meta::default()
        };
        self.run(Job::new(
            &Caller::system(),
            Operation::Administer,
            &meta,
            &(),
            move |step| {
                let users = step.state.users()?;
                let name = users
                    .iter()
                    .find(|user| user.role == Role::Admin && !user.disabled)
                    .map_or(FIRST_ADMIN, |user| &user.name);
                step.decision.emit(Change::TokenIssued {
                    name: name.into(),
                    hash,
                    expires: None,
                });
                Ok(())
            },
        )?)
        .await?;
        Ok(shiqu_journal::write_secret(
            &self.node.data.join(ADMIN_TOKEN_FILE),
            format!("{token}\n").as_bytes(),
        )?)
    }
}
