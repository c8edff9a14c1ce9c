//! Carries out a caller's command.

mod administration;

use shiqu_domain::access::{self, Operation};
use shiqu_domain::command::Meta;
use shiqu_domain::event::Digest;
use shiqu_domain::{Change, Code, Command, Lookup, Problem, Result, t};
use shiqu_projections::queries::loans::Note;
use shiqu_projections::view;

pub use self::administration::{Rebuild, RepairStream, RotateKey};
use crate::auth::new_secret;
use crate::writer::{Done, Job};
use crate::{Caller, Registrar};

/// What every API token starts with.
pub(crate) const TOKEN_PREFIX: &str = "shiqu_";

view! {
    /// The answer to a write.
    Receipt {
        /// The command's last event. Pass it to another node to read this write there.
        position: u64 => "Position", "序号";
        /// The register already said this, so nothing was recorded.
        unchanged: bool;
        /// What the caller should know, though it did not stop the command.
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

/// A random id for [`Meta::command_id`], under which a command can safely be repeated.
pub fn new_command_id() -> String {
    hex::encode(shiqu_journal::random::<12>())
}

/// A token that is made before its command is decided, since deciding uses no randomness.
#[derive(Clone)]
struct NewToken {
    user: String,
    days: u64,
    secret: String,
    hash: Digest<32>,
}

impl NewToken {
    /// The token that the command issues, if it is one that does.
    fn for_command(command: &Command) -> Option<Self> {
        match command {
            Command::AddUser(request) => Some(Self::new(&request.name, request.days)),
            Command::IssueToken(request) => Some(Self::new(&request.name, request.days)),
            _ => None,
        }
    }

    fn new(user: &str, days: u64) -> Self {
        let (secret, hash) = new_secret(TOKEN_PREFIX);
        Self {
            user: user.into(),
            days,
            secret,
            hash,
        }
    }
}

fn token_not_shown() -> Problem {
    let message = t!(
        "this command was carried out before, and its token is not kept; \
         issue another with `shiqu user token`",
        "此命令先前已执行，其令牌未予保存；请用 `shiqu user token` 另行签发"
    );
    Problem::new(Code::TokenNotShown, message)
}

impl Registrar {
    /// Queues a job of one step and waits for its outcome.
    pub(crate) async fn run(&self, job: Job) -> Result<Done> {
        self.authorise(&job.caller, job.operation)?;
        let user = job.caller.name.clone();
        let outcome = self.writer.submit(&self.node, job)?.await.swap_remove(0);
        if let Err(error) = &outcome {
            tracing::info!(user = ?user, code = error.code().as_str(), "command refused");
        }
        outcome
    }

    /// Records a change that needs no deciding.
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
    ///
    /// After any error but `OUTCOME_UNKNOWN`, this call has written nothing. Repeating a command
    /// under its [`Meta::command_id`] gives its first result.
    pub async fn execute(&self, caller: &Caller, command: Command, meta: Meta) -> Result<Receipt> {
        let token = NewToken::for_command(&command);
        let job = Job::new(caller, command.operation(), &meta, &command, {
            let command = command.clone();
            let meta = meta.clone();
            let token = token.clone();
            move |step| {
                command.decide(&meta, step.decision)?;
                if let Some(token) = &token {
                    access::issue(step.decision, &token.user, token.days, token.hash)?;
                }
                Ok(())
            }
        })?;
        let mut done = self.run(job).await?;

        let mut shown = None;
        if let Some(token) = token {
            // Only its hash was kept, so the token of a first attempt cannot be shown again.
            if done.repeated && !self.is_issued(&token) {
                done.warnings.push(token_not_shown());
            } else {
                shown = Some(token.secret);
            }
        }
        Ok(Receipt {
            token: shown,
            ..Receipt::new(&done, caller)
        })
    }

    fn is_issued(&self, token: &NewToken) -> bool {
        let found = self.node.read(|state| state.find_token(&token.hash));
        matches!(found, Ok(Some(_)))
    }
}
