//! Which other nodes a register has had, so that a new key strands none of them.

use shiqu_domain::{Result, refuse};

use crate::{Registrar, from_journal};

/// What the key of each node in the vault starts with.
const NODES: &str = "node.";

impl Registrar {
    fn own_node_key(&self) -> String {
        format!("{NODES}{}", self.node.home.node())
    }

    /// Tells the other nodes, present and future, that this one exists.
    pub(crate) async fn announce(&self) -> Result<()> {
        if !self.node.has_peers() {
            return Ok(());
        }
        let key = self.own_node_key();
        let vault = &self.node.vault;
        if vault.get(&key).await.map_err(from_journal)?.is_none() {
            vault.put(&key, vec![1]).await.map_err(from_journal)?;
        }
        Ok(())
    }

    /// Fails if a key that is made here might be missing on another node, running or not.
    pub(crate) async fn check_is_only_node(&self) -> Result<()> {
        if !self.node.has_peers() {
            return Ok(());
        }
        let own = self.own_node_key();
        let nodes = self.node.vault.entries(NODES).await.map_err(from_journal)?;
        // A node of the first release does not announce itself.
        if self.node.stream.is_replicated() || nodes.iter().any(|(key, _)| *key != own) {
            refuse!(
                WrongState,
                "other nodes would lack a key that is made here, and could not write. Add one with \
                 `shiqu admin keygen KEY_FILE`, copy that file to every node, and give --key what \
                 keygen printed",
                "在本节点生成的密钥，其他节点不会持有，将因此无法写入。请用 `shiqu admin keygen 密钥文件` \
                 添加新密钥，把该文件复制到每个节点，再将 keygen 输出的公钥填入 --key"
            );
        }
        Ok(())
    }
}
