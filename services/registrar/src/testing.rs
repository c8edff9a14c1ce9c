//! A real node, for tests that need the vault or the object store.

use crate::{Config, Registrar, Running};

/// A node with a private nats-server, in a folder of its own. It dereferences to its registrar.
pub struct TestNode {
    running: Running,
    _folder: tempfile::TempDir,
}

impl std::ops::Deref for TestNode {
    type Target = Registrar;

    fn deref(&self) -> &Registrar {
        &self.running.registrar
    }
}

impl TestNode {
    pub async fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let config = Config {
            data: folder.path().into(),
            ..Config::default()
        };
        Self {
            running: Running::start(&config).await.unwrap(),
            _folder: folder,
        }
    }

    pub async fn stop(self) {
        self.running.stop().await.unwrap();
    }
}
