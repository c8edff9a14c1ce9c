//! Imports of spreadsheets and VRA files, and their undoing.

mod again;
mod baseline;
mod content;
mod earlier;
mod importer;
mod parts;
mod reading;
mod repeats;
mod replacements;
mod report;
mod revert;

use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::import::Rules;
use shiqu_domain::command::Meta;
use shiqu_domain::event::{Digest, ImportedFile};
use shiqu_domain::form::Request;
use shiqu_domain::{Error, Lookup, Result, error, form, number, refuse};
use shiqu_exchange::read::{File, Options};

use self::importer::{Importer, Plan};
pub use self::report::{ColumnRow, ImportReport, Replacement, RowNote, SampleRow};
pub use self::revert::{RevertImport, RevertReport};
use crate::writer::Order;
use crate::{Caller, Registrar, new_command_id, sha256, sha256_of};

/// How much of the hash of a command id goes into the id of its batch.
const BATCH_ID_BYTES: usize = 6;

form! {
    Import "Import spreadsheets or VRA files", "导入表格或 VRA 文件" {
        may profile: Text =>
            "Profile for tables (default relic)",
            "表格所用的著录规范（默认 relic）";
        may map: Fields =>
            "HEADER=TERM; the term - leaves a column out",
            "表头=术语；术语写 - 表示不导入该列";
        may default: Fields =>
            "TERM=VALUE for rows that leave it blank",
            "术语=值，用于未填写该项的行";
        may number_prefix: Text =>
            "Number the rows that have no number, after this prefix",
            "以此前缀为没有总登记号的行编号";
        may encoding: Text => "Encoding (default: detected)", "文字编码（默认自动识别）";
        may sheet: Text => "Sheet, by name or number", "工作表的名称或序号";
        may update: Flag => "Amend the records that differ", "更新内容不同的已有记录";
        may strict: Flag =>
            "Refuse records that lack a mandatory element",
            "拒绝缺少必备元素的记录";
        may dry_run: Flag =>
            "Show what would happen, and write nothing",
            "试运行：只显示结果，不写入";
    }
}

/// Is told how an import is going. An error from it stops the import, which can be run again.
pub trait Observer {
    /// The part that has been read, from 0 to 1, and the rows so far.
    fn progress(&mut self, part: f64, rows: u64) -> Result<()>;
    /// A refused row. `cells` stand under `headers`; both are empty for what is not a table's row.
    fn refused(&mut self, note: RowNote, headers: &[String], cells: Vec<String>) -> Result<()>;
}

impl Import {
    fn rules(&self, joins: &[File]) -> Rules {
        Rules {
            number_prefix: self.number_prefix.trim().into(),
            update: self.update,
            strict: self.strict,
            reads_plainly: self.map.is_empty()
                && self.default.is_empty()
                && self.encoding.trim().is_empty()
                && joins.is_empty(),
        }
    }

    fn reading_options(&self, joins: Vec<File>) -> Options {
        Options {
            profile: self.profile.clone(),
            map: self.map.clone(),
            defaults: self.default.clone(),
            encoding: self.encoding.clone(),
            sheet: self.sheet.clone(),
            joins,
            numbered: !self.number_prefix.trim().is_empty(),
            update: self.update,
        }
    }
}

/// Chooses a command id unless the caller gave one, so that all jobs of one command share it.
fn with_command_id(mut meta: Meta) -> Meta {
    if meta.command_id.is_empty() {
        meta.command_id = new_command_id();
    }
    meta
}

/// A command that is repeated under its id adds to the same batch.
fn batch_id(command_id: &str) -> String {
    format!("b{}", hex::encode(&sha256(command_id)[..BATCH_ID_BYTES]))
}

/// The name and the hash under which the log records a file.
fn describe(file: &File) -> Result<ImportedFile> {
    Ok(ImportedFile {
        name: number::checked(&file.name)?.into(),
        sha256: Digest(sha256_of(std::fs::File::open(&file.path)?)?),
    })
}

impl Registrar {
    /// Imports the files, each joined with the side tables `joins`. It blocks.
    ///
    /// A row that is refused does not stop the others, nor a file the other files: `observer` is
    /// told of both. It fails if the caller may not import, if the request is wrong, or if the
    /// node cannot write. What was imported until then stays, and running it again adds only what
    /// is missing. Under the same command id, it leaves each object that has changed since.
    pub fn import(
        &self,
        caller: &Caller,
        request: &Import,
        meta: Meta,
        files: &[File],
        joins: Vec<File>,
        observer: &mut dyn Observer,
    ) -> Result<ImportReport> {
        self.authorise(caller, Operation::Import)?;
        let rules = request.rules(&joins);
        request.validate()?;
        meta.validate()?;
        rules.validate()?;
        self.node
            .read(|state| state.profile(request.profile.trim()))?;
        if files.is_empty() {
            refuse!(
                InvalidInput,
                "name at least one file to import",
                "请至少指定一个要导入的文件"
            );
        }

        if self.node.has_peers() && !meta.command_id.is_empty() {
            // The first attempt may have gone through another node.
            futures::executor::block_on(self.writer.ask(Order::Inspect))?;
        }
        let meta = with_command_id(meta);
        let batch = batch_id(&meta.command_id);
        let earlier = self.node.read(|state| state.batch(&batch))?;
        let described = files.iter().chain(&joins).map(describe);
        let plan = Plan {
            rules,
            files: described.collect::<Result<_>>()?,
            batch,
            first_attempt: earlier.map(|batch| batch.first),
        };
        let importer = Importer::new(self, caller, request, meta, plan, observer);
        importer.run(files, &request.reading_options(joins))
    }
}

/// The error for a request whose files pass the limit of `most_bytes`.
pub fn too_large(most_bytes: u64) -> Error {
    let megabytes = most_bytes >> 20;
    error!(
        LimitExceeded,
        "the upload is larger than {megabytes} MiB", "上传的内容超过 {megabytes} MiB"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_id_is_chosen_only_where_none_was_given() {
        let given = Meta {
            command_id: "mine".into(),
            ..Meta::default()
        };
        assert_eq!(with_command_id(given).command_id, "mine");
        assert!(!with_command_id(Meta::default()).command_id.is_empty());
    }

    #[test]
    fn a_batch_is_named_after_the_hash_of_its_command_id() {
        assert_eq!(batch_id("abc"), "bba7816bf8f01");
    }
}
