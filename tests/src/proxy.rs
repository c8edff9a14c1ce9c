//! A loopback proxy that can lose what a server says, and cut its connections.

use std::io;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::tcp::{ReadHalf, WriteHalf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;

const BUFFER_BYTES: usize = 64 << 10;

/// What a proxy does with the bytes that reach it.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// They pass both ways.
    Open,
    /// Requests arrive, and their answers are lost.
    Deaf,
    /// Open connections are closed, and so is each new one.
    Cut,
}

/// A way to one port of the loopback address. It starts [`Mode::Open`].
pub struct Proxy {
    /// Where it listens.
    pub port: u16,
    mode: watch::Sender<Mode>,
}

impl Proxy {
    /// Starts a proxy for the server at this port, which need not be listening yet.
    pub fn to(server_port: u16) -> Self {
        let listener = crate::run(TcpListener::bind("127.0.0.1:0")).expect("a port");
        let port = listener.local_addr().expect("an address").port();
        let (mode, watched_mode) = watch::channel(Mode::Open);
        crate::runtime().spawn(async move {
            while let Ok((client, _)) = listener.accept().await {
                tokio::spawn(relay(client, server_port, watched_mode.clone()));
            }
        });
        Self { port, mode }
    }

    /// Changes the mode, for the connections that are open too.
    pub fn set(&self, mode: Mode) {
        self.mode.send_replace(mode);
    }
}

/// Serves one connection until either side ends it or it is cut.
async fn relay(
    mut client: TcpStream,
    server_port: u16,
    mut mode: watch::Receiver<Mode>,
) -> io::Result<()> {
    let mut server = TcpStream::connect(("127.0.0.1", server_port)).await?;
    client.set_nodelay(true)?;
    server.set_nodelay(true)?;
    let (mut from_client, to_client) = client.split();
    let (from_server, mut to_server) = server.split();
    let answers = relay_answers(from_server, to_client, mode.clone());
    let is_cut = async { mode.wait_for(|mode| *mode == Mode::Cut).await.is_ok() };
    tokio::select! {
        ended = answers => ended,
        ended = tokio::io::copy(&mut from_client, &mut to_server) => ended.map(drop),
        _ = is_cut => Ok(()),
    }
}

async fn relay_answers(
    mut from_server: ReadHalf<'_>,
    mut to_client: WriteHalf<'_>,
    mode: watch::Receiver<Mode>,
) -> io::Result<()> {
    let mut buffer = vec![0; BUFFER_BYTES];
    let mut has_lost_bytes = false;
    while let length @ 1.. = from_server.read(&mut buffer).await? {
        if *mode.borrow() == Mode::Deaf {
            has_lost_bytes = true;
        } else if has_lost_bytes {
            // TCP never goes on after a gap.
            break;
        } else {
            to_client.write_all(&buffer[..length]).await?;
        }
    }
    Ok(())
}
