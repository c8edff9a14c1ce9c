//! A loopback proxy that can lose what a server says, and cut its connections.

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Open,
    /// Requests arrive, and their answers are lost.
    Deaf,
    Cut,
}

pub struct Proxy {
    pub port: u16,
    mode: watch::Sender<Mode>,
}

async fn relay(
    mut client: TcpStream,
    port: u16,
    mut mode: watch::Receiver<Mode>,
) -> std::io::Result<()> {
    let mut server = TcpStream::connect(("127.0.0.1", port)).await?;
    client.set_nodelay(true).and(server.set_nodelay(true))?;
    let (((mut from_client, mut to_client), (mut from_server, mut to_server)), now) =
        ((client.split(), server.split()), mode.clone());
    let answers = async {
        let (mut buffer, mut has_lost) = (vec![0; 64 << 10], false);
        while let length @ 1.. = from_server.read(&mut buffer).await? {
            let is_deaf = *now.borrow() == Mode::Deaf;
            match (is_deaf, has_lost) {
                (true, _) => has_lost = true,
                // TCP never goes on after a gap.
                (false, true) => break,
                (false, false) => to_client.write_all(&buffer[..length]).await?,
            }
        }
        Ok(())
    };
    tokio::select! {
        ended = answers => ended,
        ended = tokio::io::copy(&mut from_client, &mut to_server) => ended.map(drop),
        () = async { drop(mode.wait_for(|mode| *mode == Mode::Cut).await) } => Ok(()),
    }
}

impl Proxy {
    pub fn to(port: u16) -> Self {
        let (listener, (mode, modes)) = (
            crate::run(TcpListener::bind("127.0.0.1:0")).expect("a port"),
            watch::channel(Mode::Open),
        );
        let own = listener.local_addr().expect("an address").port();
        crate::runtime().spawn(async move {
            while let Ok((client, _)) = listener.accept().await {
                tokio::spawn(relay(client, port, modes.clone()));
            }
        });
        Self { port: own, mode }
    }

    pub fn set(&self, mode: Mode) {
        self.mode.send_replace(mode);
    }
}
