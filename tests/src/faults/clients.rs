//! Clients that repeat each command under its id, on any node, until they have an answer.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use shiqu_proto::v1::catalogue_service_client::CatalogueServiceClient;
use shiqu_proto::v1::loan_service_client::LoanServiceClient;
use shiqu_proto::v1::{AccessionObjectRequest, RequestLoanRequest};
use tonic::{Code, Status};

use crate::Random;
use crate::rpc::{Channel, assess, meta};
use crate::server::User;

pub const CLIENTS: u64 = 24;
pub const OBJECTS: u64 = 200;
pub const ID_PREFIX: &str = "fault-";
const ATTEMPT: Duration = Duration::from_secs(3);
const PAUSE: Duration = Duration::from_millis(30);

#[derive(Debug)]
pub enum Answer {
    Acknowledged(u64),
    Refused,
}

#[derive(Default)]
struct Shared {
    answers: Mutex<HashMap<String, Answer>>,
    repeats: AtomicU64,
    /// Clients that have a command without an answer.
    busy: AtomicU64,
    held: AtomicBool,
}

pub struct Clients {
    shared: Arc<Shared>,
    tasks: Vec<tokio::task::JoinHandle<()>>,
}

/// The command is drawn from `random`, so the same state gives the same command. Numbers and dates come
/// from ranges that clients share, so many commands lose a race. Nothing is ever undone, so what was
/// refused once stays refused.
async fn send(channel: Channel, id: &str, count: u64, mut random: Random) -> Result<u64, Status> {
    let receipt = match random.below(4) {
        0 => {
            let request = AccessionObjectRequest {
                meta: meta(id),
                number: format!("N{}", count * 4 + random.below(8)),
                ..Default::default()
            };
            CatalogueServiceClient::new(channel)
                .accession_object(request)
                .await?
        }
        1 => {
            let (year, month) = (2100 + count / 20, 1 + random.below(10));
            let (from, to, numbers) = (
                format!("{year}-{month}-1"),
                format!("{year}-{}-1", month + 2),
                (0..2)
                    .map(|_| format!("O{}", random.below(OBJECTS / 2)))
                    .collect(),
            );
            let request = RequestLoanRequest {
                meta: meta(id),
                id: id.into(),
                borrower: "B".into(),
                borrower_kind: "state".into(),
                from,
                to,
                numbers,
                ..Default::default()
            };
            LoanServiceClient::new(channel)
                .request_loan(request)
                .await?
        }
        _ => {
            return assess(
                channel,
                &format!("O{}", random.below(OBJECTS)),
                ["repair", "stable"][random.below(2) as usize],
                "",
                id,
            )
            .await;
        }
    };
    Ok(receipt.into_inner().position)
}

async fn work(shared: Arc<Shared>, channels: Vec<Channel>, client: u64, mut random: Random) {
    for count in 0.. {
        shared.busy.fetch_add(1, SeqCst);
        while shared.held.load(SeqCst) {
            shared.busy.fetch_sub(1, SeqCst);
            tokio::time::sleep(PAUSE).await;
            shared.busy.fetch_add(1, SeqCst);
        }
        let (id, command) = (
            format!("{ID_PREFIX}{client}-{count}"),
            Random(random.below(u64::MAX)),
        );
        let mut nodes = channels
            .iter()
            .cycle()
            .skip(random.below(channels.len() as u64) as usize);
        let answer = loop {
            match tokio::time::timeout(
                ATTEMPT,
                send(
                    nodes.next().expect("it cycles").clone(),
                    &id,
                    count,
                    command.clone(),
                ),
            )
            .await
            {
                Ok(Ok(position)) => break Answer::Acknowledged(position),
                Ok(Err(status))
                    if matches!(
                        status.code(),
                        Code::AlreadyExists | Code::FailedPrecondition
                    ) =>
                {
                    break Answer::Refused;
                }
                _ => shared.repeats.fetch_add(1, SeqCst),
            };
            tokio::time::sleep(PAUSE).await;
        };
        shared.answers.lock().expect("no panic").insert(id, answer);
        shared.busy.fetch_sub(1, SeqCst);
    }
}

impl Clients {
    pub fn start(nodes: Vec<User>, seed: u64) -> Self {
        let shared = Arc::<Shared>::default();
        let start = |client| {
            crate::runtime().spawn(work(
                shared.clone(),
                nodes.iter().map(User::channel).collect(),
                client,
                Random(seed ^ (client << 32)),
            ))
        };
        Self {
            tasks: (0..CLIENTS).map(start).collect(),
            shared,
        }
    }

    pub fn answered(&self) -> u64 {
        self.shared.answers.lock().expect("no panic").len() as u64
    }

    pub fn repeats(&self) -> u64 {
        self.shared.repeats.load(SeqCst)
    }

    /// While they are held, they finish the commands that they have and start no other.
    pub fn hold(&self, held: bool) {
        self.shared.held.store(held, SeqCst);
    }

    pub fn are_idle(&self) -> bool {
        self.shared.busy.load(SeqCst) == 0
    }

    /// Every answer, and how often a command had to be sent again.
    pub fn finish(self) -> (HashMap<String, Answer>, u64) {
        (
            std::mem::take(&mut self.shared.answers.lock().expect("no panic")),
            self.repeats(),
        )
    }
}

impl Drop for Clients {
    fn drop(&mut self) {
        self.tasks.iter().for_each(tokio::task::JoinHandle::abort);
    }
}
