//! The state of the register as a whole, and its clock.

use jiff::tz::TimeZone;
use shiqu_domain::access::{Operation, Role};
use shiqu_domain::condition::Priority;
use shiqu_domain::{Day, Moment, Result, form};
use shiqu_projections::view;

use crate::node::now;
use crate::{Caller, Registrar, from_journal};

form! {
    GetStatus "Show the state of the register", "查看登记簿状态" {}
}

view! {
    /// The register and the node that answers.
    Overview {
        collection: String => "Collection", "登记簿";
        position: u64 => "Events", "事件数";
        objects: u64 => "Objects", "藏品数";
        urgent: u64 => "Urgent", "急需修复";
        repair: u64 => "Need repair", "需要修复";
        never_assessed: u64 => "Never assessed", "从未评估";
        /// The root of the Merkle tree, in base64 as a checkpoint has it.
        root: String => "Root", "根哈希";
        time_zone: String => "Time zone", "时区";
        /// The date in that time zone.
        today: Option<Day>;
        writable: bool => "Can write", "可写入";
        /// Why the node cannot write.
        problem: Option<String> => "Problem", "问题";
        user: String => "You are", "当前用户";
        role: Option<Role> => "Role", "角色" in Role::CHOICES;
        version: String => "Version", "版本";
        /// When this node last gave a backup that was stored whole. Absent for a viewer.
        last_backup: Option<Moment> => "Last good backup", "最近一次完好的备份";
        /// How long ago that was.
        backup_age_seconds: Option<u64> => "Its age in seconds", "该备份距今秒数";
        /// What an operator should mend, though the node works. Empty for a viewer.
        warnings: Vec<String> => "Warning", "警告";
    }
}

impl Registrar {
    /// The register's totals and whether this node can write. Any user may ask.
    pub fn status(&self, caller: &Caller) -> Result<Overview> {
        self.authorise(caller, Operation::ReadCatalogue)?;
        let obstacle = self.health().obstacle();
        let today = self.today();
        self.node.read(|state| {
            let collection = state.collection()?;
            let totals = state.totals();
            let root = self.node.archive.root(totals.position);
            Ok(Overview {
                collection: collection.name,
                position: totals.position,
                objects: totals.objects,
                urgent: totals.with_priority(Priority::Urgent),
                repair: totals.with_priority(Priority::Repair),
                never_assessed: totals.never_assessed(),
                root: root.map_err(from_journal)?.to_string(),
                time_zone: collection.time_zone,
                today: Some(today),
                writable: obstacle.is_none(),
                problem: obstacle.map(|error| error.message(caller.lang)),
                user: caller.name.clone(),
                role: Some(caller.role),
                version: env!("CARGO_PKG_VERSION").into(),
                last_backup: self.last_backup().filter(|_| caller.is_privileged()),
                backup_age_seconds: self.backup_age().filter(|_| caller.is_privileged()),
                warnings: self.warnings(caller, state)?,
            })
        })
    }

    /// The name of the register's log, which no other has. It checks no right.
    pub fn origin(&self) -> Result<String> {
        Ok(self.node.read(|state| state.collection())?.origin)
    }

    /// The date in the collection's time zone.
    pub fn today(&self) -> Day {
        now().day(&self.node.zone())
    }

    /// The collection's time zone, which its first event fixes.
    pub fn zone(&self) -> TimeZone {
        self.node.zone()
    }
}
