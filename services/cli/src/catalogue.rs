//! Every command of the command line. Most are one RPC, whose form gives their flags and help.

use shiqu_domain::form::{Form, Request};
use shiqu_domain::{Command, Label};
use shiqu_projections::queries;
use shiqu_registrar::{audit, backup, export, import, sessions};

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    /// One request and one answer, or a page after page of them.
    Call,
    Download,
    Attach,
    Import,
    Watch,
    ExportLog,
    Verify,
    Replay,
    Serve,
    Date,
    Restore,
    CheckBackup,
    Keygen,
    Completions,
}

pub struct Entry {
    pub path: &'static str,
    pub action: Action,
    /// Empty for a command that is not one RPC.
    pub rpc: &'static str,
    /// The parameters that are given without a flag, in order.
    pub positional: &'static str,
}

const fn entry(
    path: &'static str,
    action: Action,
    rpc: &'static str,
    positional: &'static str,
) -> Entry {
    Entry {
        path,
        action,
        rpc,
        positional,
    }
}

const fn call(path: &'static str, rpc: &'static str, positional: &'static str) -> Entry {
    entry(path, Action::Call, rpc, positional)
}

pub const GROUPS: &[(&str, Label)] = &[
    (
        "object",
        Label(
            "Accession, amend, show and move objects",
            "藏品的登记、修改、查看与移动",
        ),
    ),
    (
        "condition",
        Label(
            "Assessments and reports of damage or loss",
            "现状评估与损坏、丢失报告",
        ),
    ),
    ("treatment", Label("Conservation treatments", "保护修复")),
    (
        "provenance",
        Label("Provenance and acquisition", "流传经历与来源"),
    ),
    ("exhibition", Label("Exhibitions", "展览")),
    ("loan", Label("Loans out and in", "借出与借入")),
    ("place", Label("Storage places", "库位")),
    ("stocktake", Label("Stocktakes", "盘点")),
    ("deaccession", Label("Deaccessions", "注销")),
    (
        "attachment",
        Label("Photographs and documents", "照片与文件"),
    ),
    (
        "profile",
        Label("The standards that records follow", "著录规范"),
    ),
    ("audit", Label("History and proof", "历史与证明")),
    ("user", Label("Users and tokens", "用户与令牌")),
    (
        "policy",
        Label("The limits that the rules use", "规则所用的限值"),
    ),
    (
        "admin",
        Label("Backup, restore, repair and keys", "备份、恢复、修复与密钥"),
    ),
];

pub const ENTRIES: &[Entry] = &[
    entry("serve", Action::Serve, "", ""),
    call("status", "GetStatus", ""),
    entry("import", Action::Import, "Import", ""),
    call("import list", "ListImports", ""),
    call("import revert", "RevertImport", "batch"),
    entry("export", Action::Download, "Export", "numbers"),
    call("search", "ListObjects", "text"),
    call("count", "CountFacets", "text"),
    call("worklist", "ListWork", ""),
    call("object accession", "AccessionObject", "number fields"),
    call("object amend", "AmendObject", "number fields"),
    call("object show", "GetObject", "number"),
    call("object list", "ListObjects", ""),
    call("object move", "MoveObjects", "numbers"),
    call("object where", "LocateObject", "number"),
    call("object timeline", "ListTimeline", "number"),
    call("object check", "CheckRecords", "number"),
    call("object renumber", "RenumberObject", "number"),
    call("object correct", "VoidEntry", "number"),
    call("condition record", "RecordCondition", "number"),
    call("condition history", "ListAssessments", "number"),
    call("condition report", "FileReport", "number text"),
    call("condition backlog", "ListBacklog", ""),
    call("treatment propose", "ProposeTreatment", "number"),
    call("treatment approve", "ApproveTreatment", "number"),
    call("treatment start", "StartTreatment", "number"),
    call("treatment complete", "CompleteTreatment", "number"),
    call("treatment cancel", "CancelTreatment", "number"),
    call("treatment list", "ListTreatments", "number"),
    call("provenance add", "AddProvenance", "number text"),
    call("provenance show", "ListProvenance", "number"),
    call("provenance acquire", "RecordAcquisition", "number"),
    call("exhibition create", "CreateExhibition", "id numbers"),
    call("exhibition amend", "AmendExhibition", "id"),
    call("exhibition cancel", "CancelExhibition", "id"),
    call("exhibition venue", "AddVenue", "id venue"),
    call("exhibition add", "AddExhibits", "id numbers"),
    call("exhibition withdraw", "WithdrawExhibits", "id numbers"),
    call("exhibition rotate", "RotateExhibit", "id out replacement"),
    call("exhibition list", "ListExhibitions", ""),
    call("exhibition show", "GetExhibition", "id"),
    call("exhibition history", "ListShowings", "number"),
    call("exhibition days", "ListExposure", "number"),
    call("loan check", "CheckLoan", "numbers"),
    call("loan request", "RequestLoan", "id numbers"),
    call("loan amend", "AmendLoan", "id numbers"),
    call("loan approve", "ApproveLoan", "id"),
    call("loan decline", "DeclineLoan", "id"),
    call("loan dispatch", "DispatchLoan", "id"),
    call("loan extend", "ExtendLoan", "id"),
    call("loan return", "ReturnLoan", "id numbers"),
    call("loan cancel", "CancelLoan", "id"),
    call("loan past", "RecordPastLoan", "id numbers"),
    call("loan receive", "ReceiveLoan", "id titles"),
    call("loan list", "ListLoans", ""),
    call("loan show", "GetLoan", "id"),
    entry("loan calendar", Action::Download, "ExportCalendar", ""),
    call("place add", "AddPlace", "place"),
    call("place list", "ListPlaces", ""),
    call("place show", "ListContents", "place"),
    call("stocktake open", "OpenStocktake", "id"),
    call("stocktake count", "CountObjects", "id numbers"),
    call("stocktake close", "CloseStocktake", "id"),
    call("stocktake sign", "SignStocktake", "id"),
    call("stocktake list", "ListStocktakes", ""),
    call("stocktake show", "GetStocktake", "id"),
    call("deaccession propose", "ProposeDeaccession", "number"),
    call("deaccession approve", "ApproveDeaccession", "number"),
    call("deaccession decline", "DeclineDeaccession", "number"),
    call("deaccession list", "ListDeaccessions", ""),
    entry("attachment add", Action::Attach, "AttachFile", "name"),
    entry("attachment get", Action::Download, "GetAttachment", "name"),
    call("profile list", "ListProfiles", ""),
    call("profile show", "ListTerms", "name"),
    call("profile add", "AddProfile", "source"),
    entry(
        "profile template",
        Action::Download,
        "ExportTemplate",
        "name",
    ),
    call("audit history", "ListHistory", "number"),
    call("audit diff", "ListDifferences", "number"),
    entry("audit watch", Action::Watch, "Watch", "number"),
    call("audit checkpoint", "GetCheckpoint", ""),
    call("audit key", "GetCheckpoint", ""),
    entry("audit export", Action::ExportLog, "ExportLog", ""),
    entry("audit verify", Action::Verify, "", ""),
    entry("audit prove", Action::Download, "Prove", "number"),
    entry("audit replay", Action::Replay, "", ""),
    entry("audit report", Action::Download, "ExportReport", ""),
    call("user add", "AddUser", "name"),
    call("user list", "ListUsers", ""),
    call("user role", "ChangeRole", "name"),
    call("user token", "IssueToken", "name"),
    call("user revoke", "RevokeTokens", "name"),
    call("user disable", "DisableUser", "name"),
    call("user enable", "EnableUser", "name"),
    call("user invite", "InviteUser", "name"),
    call("policy show", "ListPolicy", ""),
    call("policy set", "SetPolicy", "settings"),
    call("admin rebuild", "Rebuild", ""),
    entry("admin backup", Action::Download, "Backup", ""),
    entry("admin check-backup", Action::CheckBackup, "", ""),
    entry("admin restore", Action::Restore, "", ""),
    call("admin repair", "RepairStream", ""),
    call("admin rotate-key", "RotateKey", ""),
    entry("admin keygen", Action::Keygen, "", ""),
    entry("date", Action::Date, "", ""),
    entry("completions", Action::Completions, "", ""),
];

const OTHER_FORMS: &[Form] = &[
    shiqu_domain::attachment::AttachFile::FORM,
    shiqu_registrar::GetAttachment::FORM,
    shiqu_registrar::GetStatus::FORM,
    shiqu_registrar::Rebuild::FORM,
    shiqu_registrar::RepairStream::FORM,
    shiqu_registrar::RotateKey::FORM,
    shiqu_registrar::Watch::FORM,
    audit::ExportReport::FORM,
    audit::GetCheckpoint::FORM,
    audit::bundle::ExportLog::FORM,
    audit::receipt::Prove::FORM,
    backup::Backup::FORM,
    export::Export::FORM,
    export::ExportCalendar::FORM,
    export::ExportTemplate::FORM,
    import::Import::FORM,
    import::RevertImport::FORM,
    sessions::InviteUser::FORM,
];

impl Entry {
    pub fn form(&self) -> Option<&'static Form> {
        let commands = Command::ALL.iter().map(|(form, _)| form);
        commands
            .chain(queries::ALL.iter().map(|query| &query.form))
            .chain(OTHER_FORMS)
            .find(|form| form.name == self.rpc)
    }

    pub fn title(&self) -> Label {
        match self.path {
            "serve" => Label("Run the server and its console", "运行服务器及其控制台"),
            "search" => Label(
                "Find objects by words, in either script",
                "按词语检索藏品，简繁通用",
            ),
            "audit key" => Label("Print the verifier key", "输出验证公钥"),
            "audit verify" => Label(
                "Verify the server, a bundle or a receipt",
                "校验服务器、审计包或凭证",
            ),
            "audit replay" => Label(
                "Replay records from a bundle, with no server",
                "不依赖服务器，从审计包重放记录",
            ),
            "admin check-backup" => Label(
                "Verify a backup, with no server",
                "不依赖服务器，校验备份文件",
            ),
            "admin restore" => Label(
                "Restore a backup into an empty folder",
                "将备份恢复到空目录",
            ),
            "admin keygen" => Label(
                "Add a new signing key to a key file",
                "在密钥文件中添加新的签名密钥",
            ),
            "date" => Label(
                "Read dates as cataloguers write them",
                "解析著录中的各种日期写法",
            ),
            "completions" => Label(
                "Print a shell's completion script",
                "输出 shell 的自动补全脚本",
            ),
            _ => self.form().map_or(Label("", ""), |form| form.title),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::client;

    #[test]
    fn every_rpc_has_a_command_whose_form_has_its_fields() {
        let services: Vec<_> = client::DESCRIPTORS.services().collect();
        for method in services
            .iter()
            .flat_map(|service| service.methods())
            .filter(|method| method.name() != "Verify")
        {
            let form = ENTRIES
                .iter()
                .find(|entry| entry.rpc == method.name())
                .and_then(Entry::form)
                .unwrap_or_else(|| panic!("{}", method.name()));
            let mut fields: BTreeSet<_> = method
                .input()
                .fields()
                .map(|field| field.name().to_owned())
                .collect();
            fields.retain(|name| {
                !["meta", "scope", "data", "upload", "end"].contains(&name.as_str())
            });
            assert_eq!(
                fields,
                form.parameters
                    .iter()
                    .map(|parameter| parameter.name.to_owned())
                    .collect(),
                "{}",
                method.name()
            );
        }
    }

    #[test]
    fn the_arguments_are_consistent() {
        crate::arguments::command(shiqu_domain::Lang::Zh).debug_assert();
    }
}
