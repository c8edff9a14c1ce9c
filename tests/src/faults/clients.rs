//! Clients that repeat each command under its id, on any node, until they have an answer.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use shiqu_domain::Position;
use shiqu_proto::v1::catalogue_service_client::CatalogueServiceClient;
use shiqu_proto::v1::loan_service_client::LoanServiceClient;
use shiqu_proto::v1::{AccessionObjectRequest, RequestLoanRequest};
use tokio::task::JoinHandle;
use tonic::{Code, Status};

use crate::Random;
use crate::rpc::{Channel, assess, meta};
use crate::user::User;

/// How many clients there are. Each has one command at a time.
pub const CLIENTS: u64 = 24;
/// The clients need this many objects, numbered from `O0`.
pub const OBJECTS: u64 = 200;
/// What the id of each of their commands starts with.
pub const ID_PREFIX: &str = "fault-";
/// How long a client waits for a node before it tries the next.
const ATTEMPT: Duration = Duration::from_secs(3);
const PAUSE: Duration = Duration::from_millis(30);

/// What a client was told in the end.
#[derive(Debug)]
pub enum Answer {
    /// The command's event is at this position.
    Acknowledged(Position),
    /// Its number was taken, or its objects were booked.
    Refused,
}

/// A command that can be sent again and again, and is the same each time.
///
/// Numbers and dates come from ranges that clients share, so many commands lose a race. Nothing is
/// ever undone, so what was refused once stays refused.
struct Draw {
    id: String,
    /// How many commands its client has had before. The shared ranges move on with it.
    earlier: u64,
    random: Random,
}

impl Draw {
    async fn send(&self, channel: Channel) -> Result<Position, Status> {
        let mut random = self.random.clone();
        match random.below(4) {
            0 => self.accession(channel, random).await,
            1 => self.request_loan(channel, random).await,
            _ => {
                let number = format!("O{}", random.below(OBJECTS));
                let priority = random.pick(&["repair", "stable"]);
                assess(channel, &number, priority, "", &self.id).await
            }
        }
    }

    async fn accession(&self, channel: Channel, mut random: Random) -> Result<Position, Status> {
        let request = AccessionObjectRequest {
            meta: meta(&self.id),
            number: format!("N{}", self.earlier * 4 + random.below(8)),
            ..Default::default()
        };
        let mut client = CatalogueServiceClient::new(channel);
        Ok(client.accession_object(request).await?.get_ref().position)
    }

    async fn request_loan(&self, channel: Channel, mut random: Random) -> Result<Position, Status> {
        let year = 2100 + self.earlier / 20;
        let month = 1 + random.below(10);
        let mut number = || format!("O{}", random.below(OBJECTS / 2));
        let request = RequestLoanRequest {
            meta: meta(&self.id),
            id: self.id.clone(),
            borrower: "B".into(),
            borrower_kind: "state".into(),
            from: format!("{year}-{month}-1"),
            to: format!("{year}-{}-1", month + 2),
            numbers: vec![number(), number()],
            ..Default::default()
        };
        let mut client = LoanServiceClient::new(channel);
        Ok(client.request_loan(request).await?.get_ref().position)
    }
}

/// When the latest attempts on one node began, by their outcome.
#[derive(Clone, Copy, Default)]
struct LatestAttempts {
    acknowledged: Option<Instant>,
    unanswered: Option<Instant>,
}

/// What the clients share with the run.
#[derive(Default)]
struct Shared {
    answers: Mutex<HashMap<String, Answer>>,
    /// By the index of the node.
    attempts: Mutex<HashMap<usize, LatestAttempts>>,
    repeats: AtomicU64,
    /// Clients that have a command without an answer.
    busy: AtomicU64,
    is_held: AtomicBool,
}

impl Shared {
    fn note_attempt(&self, node: usize, began: Instant, answer: Option<&Answer>) {
        let mut attempts = self.attempts.lock().expect("no panic");
        let latest = attempts.entry(node).or_default();
        match answer {
            Some(Answer::Acknowledged(_)) => {
                latest.acknowledged = latest.acknowledged.max(Some(began));
            }
            Some(Answer::Refused) => {}
            None => {
                latest.unanswered = latest.unanswered.max(Some(began));
                self.repeats.fetch_add(1, SeqCst);
            }
        }
    }
}

struct Client {
    index: u64,
    /// One to each node.
    channels: Vec<Channel>,
    random: Random,
    shared: Arc<Shared>,
}

impl Client {
    async fn work(mut self) {
        for earlier in 0.. {
            self.become_busy().await;
            let command = Draw {
                id: format!("{ID_PREFIX}{}-{earlier}", self.index),
                earlier,
                random: self.random.fork(),
            };
            let answer = self.insist(&command).await;
            let mut answers = self.shared.answers.lock().expect("no panic");
            answers.insert(command.id, answer);
            self.shared.busy.fetch_sub(1, SeqCst);
        }
    }

    /// Waits while the clients are held. It counts as busy before it looks, so that whoever holds
    /// the clients and then finds them idle knows that none is about to send.
    async fn become_busy(&self) {
        loop {
            self.shared.busy.fetch_add(1, SeqCst);
            if !self.shared.is_held.load(SeqCst) {
                return;
            }
            self.shared.busy.fetch_sub(1, SeqCst);
            tokio::time::sleep(PAUSE).await;
        }
    }

    /// Sends the command to one node after another until it has an answer.
    async fn insist(&mut self, command: &Draw) -> Answer {
        let mut node = self.random.index(self.channels.len());
        loop {
            let began = Instant::now();
            let sent = command.send(self.channels[node].clone());
            let answer = match tokio::time::timeout(ATTEMPT, sent).await {
                Ok(Ok(position)) => Some(Answer::Acknowledged(position)),
                Ok(Err(status)) if is_refusal(&status) => Some(Answer::Refused),
                _ => None,
            };
            self.shared.note_attempt(node, began, answer.as_ref());
            if let Some(answer) = answer {
                return answer;
            }
            node = (node + 1) % self.channels.len();
            tokio::time::sleep(PAUSE).await;
        }
    }
}

fn is_refusal(status: &Status) -> bool {
    [Code::AlreadyExists, Code::FailedPrecondition].contains(&status.code())
}

/// All the clients of a run. They work until this is dropped.
pub struct Clients {
    shared: Arc<Shared>,
    tasks: Vec<JoinHandle<()>>,
}

impl Clients {
    /// Sets them to work. From then on a node is named by its index in `nodes`.
    pub fn start(nodes: Vec<User>, seed: u64) -> Self {
        let shared = Arc::<Shared>::default();
        let mut tasks = Vec::new();
        for index in 0..CLIENTS {
            let client = Client {
                index,
                channels: nodes.iter().map(User::channel).collect(),
                random: Random(seed ^ (index << 32)),
                shared: shared.clone(),
            };
            tasks.push(crate::runtime().spawn(client.work()));
        }
        Self { shared, tasks }
    }

    /// How many commands have been acknowledged or refused.
    pub fn answered(&self) -> u64 {
        self.shared.answers.lock().expect("no panic").len() as u64
    }

    /// How often a command has had to be sent again.
    pub fn repeats(&self) -> u64 {
        self.shared.repeats.load(SeqCst)
    }

    /// Whether the node has acknowledged an attempt that began after `since`.
    pub fn were_served_by(&self, node: usize, since: Instant) -> bool {
        self.latest_attempts(node).acknowledged > Some(since)
    }

    /// Whether an attempt on the node that began after `since` has got no answer.
    pub fn were_failed_by(&self, node: usize, since: Instant) -> bool {
        self.latest_attempts(node).unanswered > Some(since)
    }

    fn latest_attempts(&self, node: usize) -> LatestAttempts {
        let attempts = self.shared.attempts.lock().expect("no panic");
        attempts.get(&node).copied().unwrap_or_default()
    }

    /// Lets them finish the commands that they have, and start no other.
    pub fn hold(&self) {
        self.shared.is_held.store(true, SeqCst);
    }

    /// Ends a [`hold`](Self::hold).
    pub fn release(&self) {
        self.shared.is_held.store(false, SeqCst);
    }

    /// Whether none has a command without an answer.
    pub fn are_idle(&self) -> bool {
        self.shared.busy.load(SeqCst) == 0
    }

    /// Ends their work, and gives every answer by the id of its command.
    pub fn finish(self) -> HashMap<String, Answer> {
        std::mem::take(&mut self.shared.answers.lock().expect("no panic"))
    }
}

impl Drop for Clients {
    fn drop(&mut self) {
        for task in &self.tasks {
            task.abort();
        }
    }
}
