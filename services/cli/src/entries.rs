//! Every command of the command line, in the order of the help.

use shiqu_domain::Label;
use shiqu_domain::access::{
    AddUser, ChangeRole, DisableUser, EnableUser, IssueToken, ResetSecondFactor, RevokeTokens,
};
use shiqu_domain::attachment::AttachFile;
use shiqu_domain::catalogue::commands::{
    AccessionObject, AmendObject, ApproveMerge, DeclineMerge, MergeObjects, RenumberObject,
};
use shiqu_domain::condition::{AssignWork, FileReport, RecordCondition};
use shiqu_domain::correction::VoidEntry;
use shiqu_domain::custody::deaccession::{
    ApproveDeaccession, DeclineDeaccession, ProposeDeaccession, ReverseDeaccession,
};
use shiqu_domain::custody::moves::{AddPlace, MoveObjects, UnmarkInstitution};
use shiqu_domain::custody::places::{MergePlaces, MovePlace, RenamePlace, RetirePlace};
use shiqu_domain::custody::stocktake::{
    CancelStocktake, CloseStocktake, CountObjects, OpenStocktake, SignStocktake,
};
use shiqu_domain::exhibition::{
    AddExhibits, AddVenue, AmendExhibition, CancelExhibition, CreateExhibition,
    ReinstateExhibition, RotateExhibit, WithdrawExhibits,
};
use shiqu_domain::loan::{
    AmendLoan, ApproveExtension, ApproveLoan, CancelLoan, DeclineExtension, DeclineLoan,
    DispatchLoan, ExtendLoan, InsureLoan, ReceiveLoan, RecordPastLoan, ReinstateLoan, RequestLoan,
    ReturnLoan,
};
use shiqu_domain::museum::SetMuseum;
use shiqu_domain::policy::SetPolicy;
use shiqu_domain::profile::AddProfile;
use shiqu_domain::provenance::{AddProvenance, RecordAcquisition};
use shiqu_domain::slip::{
    AccessionEntry, ApproveUse, CancelUse, ExtendDeposit, ExtendUse, OpenDeposit, OpenUse,
    ReturnDeposit, ReturnUse,
};
use shiqu_domain::treatment::{
    ApproveTreatment, CancelTreatment, CompleteTreatment, ProposeTreatment, StartTreatment,
};
use shiqu_domain::valuation::AddValuation;
use shiqu_projections::queries::audit::{ListDifferences, ListHistory, ListImports};
use shiqu_projections::queries::conservation::{
    ListAssessments, ListBacklog, ListTreatments, ListWork,
};
use shiqu_projections::queries::custody::{
    GetStocktake, ListContents, ListDeaccessions, ListFormerPlaces, ListPlaces, ListStocktakes,
    ListUnseen, LocateObject,
};
use shiqu_projections::queries::exhibitions::{
    GetExhibition, ListExhibitions, ListExposure, ListShowings,
};
use shiqu_projections::queries::loans::{CheckLoan, GetLoan, ListLoans};
use shiqu_projections::queries::objects::{
    CheckRecords, CountFacets, GetNextNumber, ListMerges, ListObjects,
};
use shiqu_projections::queries::record::{GetObject, ListProvenance, ListTimeline};
use shiqu_projections::queries::settings::{
    GetMuseum, ListPolicy, ListProfiles, ListTerms, ListUsers,
};
use shiqu_projections::queries::slips::{GetDeposit, GetUse, ListDeposits, ListUses};
use shiqu_projections::queries::valuations::ListValuations;
use shiqu_registrar::access_record::ListAccess;
use shiqu_registrar::audit::bundle::ExportLog;
use shiqu_registrar::audit::receipt::Prove;
use shiqu_registrar::audit::{ExportReport, GetCheckpoint};
use shiqu_registrar::backup::Backup;
use shiqu_registrar::export::{Export, ExportCalendar, ExportTemplate};
use shiqu_registrar::import::{Import, RevertImport};
use shiqu_registrar::sessions::InviteUser;
use shiqu_registrar::{GetAttachment, GetStatus, Rebuild, RepairStream, RotateKey, Watch};

use crate::actions::list::list;
use crate::actions::writes::write;
use crate::actions::{audit, backup, date, download, import, local, record, show, verify, writes};
use crate::entry::Entry;
use crate::request::Request;
use crate::serve;

/// Declares [`ENTRIES`]. A line gives what is typed, and the function that runs it.
///
/// ```text
/// "object move" => write(MoveObjects: numbers);
/// "date" => date::date("Read dates", "解析日期").with(date::arguments);
/// ```
///
/// Most commands name a form, and after the colon its parameters that need no flag. Their function
/// is given the filled-in [`Request`]; `write`, `list` and `show::one` suit any command, list or
/// query. A command without a form gives its title. Methods of [`Entry`] may follow either.
macro_rules! entries {
    ($($path:literal => $($run:ident)::+ ($($about:tt)+) $(.$method:ident $arguments:tt)*;)+) => {
        /// Every command. Those of one group stand together.
        pub const ENTRIES: &[Entry] = &[$(
            entries!(@entry $path, $($run)::+, $($about)+) $(.$method $arguments)*,
        )+];
    };
    (@entry $path:literal, $run:expr, $form:ident $(: $($operand:ident),+)?) => {
        Entry::sending::<$form>($path, &[$($($form::$operand),+)?], |invocation| {
            $run(invocation, Request::<$form>::read(invocation.matches)?)
        })
    };
    (@entry $path:literal, $run:expr, $en:literal, $zh:literal) => {
        Entry::without_form($path, Label($en, $zh), $run)
    };
}

entries! {
    "serve" => serve::serve("Run the server and its console", "运行服务器及其控制台")
        .with(serve::arguments);
    "status" => show::status(GetStatus);
    "import" => import::import(Import).with(import::arguments);
    "import list" => list(ListImports);
    "import revert" => import::revert(RevertImport: batch);
    "export" => download::export(Export: numbers).with(download::arguments);
    "search" => list(ListObjects: text).taking_words()
        .titled("Find objects by words, in either script", "按词语检索藏品，简繁通用");
    "count" => list(CountFacets: text).taking_words();
    "worklist" => list(ListWork);
    "worklist assign" => write(AssignWork: numbers);

    "object accession" => write(AccessionObject: number, fields);
    "object next-number" => show::one(GetNextNumber: series);
    "object amend" => write(AmendObject: number, fields);
    "object show" => record::show(GetObject: number);
    "object list" => list(ListObjects);
    "object move" => write(MoveObjects: numbers);
    "object where" => show::one(LocateObject: number);
    "object timeline" => list(ListTimeline: number);
    "object check" => list(CheckRecords: number);
    "object renumber" => write(RenumberObject: number);
    "object correct" => write(VoidEntry: number);
    "object merge" => write(MergeObjects: number);
    "object approve-merge" => write(ApproveMerge: number);
    "object decline-merge" => write(DeclineMerge: number);
    "object merges" => list(ListMerges);

    "condition record" => write(RecordCondition: number);
    "condition history" => list(ListAssessments: number);
    "condition report" => write(FileReport: number, text);
    "condition backlog" => list(ListBacklog);

    "treatment propose" => write(ProposeTreatment: number);
    "treatment approve" => write(ApproveTreatment: number);
    "treatment start" => write(StartTreatment: number);
    "treatment complete" => write(CompleteTreatment: number);
    "treatment cancel" => write(CancelTreatment: number);
    "treatment list" => list(ListTreatments: number);

    "provenance add" => write(AddProvenance: number, text);
    "provenance show" => list(ListProvenance: number);
    "provenance acquire" => write(RecordAcquisition: number);
    "valuation add" => write(AddValuation: number);
    "valuation list" => list(ListValuations: number);

    "exhibition create" => write(CreateExhibition: id, numbers);
    "exhibition amend" => write(AmendExhibition: id);
    "exhibition cancel" => write(CancelExhibition: id);
    "exhibition reinstate" => write(ReinstateExhibition: id);
    "exhibition venue" => write(AddVenue: id, venue);
    "exhibition add" => write(AddExhibits: id, numbers);
    "exhibition withdraw" => write(WithdrawExhibits: id, numbers);
    "exhibition rotate" => write(RotateExhibit: id, out, replacement);
    "exhibition list" => list(ListExhibitions);
    "exhibition show" => show::exhibition(GetExhibition: id);
    "exhibition history" => list(ListShowings: number);
    "exhibition days" => list(ListExposure: number);

    "loan check" => show::loan_check(CheckLoan: numbers);
    "loan request" => write(RequestLoan: id, numbers);
    "loan amend" => write(AmendLoan: id, numbers);
    "loan insure" => write(InsureLoan: id, numbers);
    "loan approve" => write(ApproveLoan: id);
    "loan decline" => write(DeclineLoan: id);
    "loan dispatch" => write(DispatchLoan: id);
    "loan extend" => write(ExtendLoan: id);
    "loan approve-extension" => write(ApproveExtension: id);
    "loan decline-extension" => write(DeclineExtension: id);
    "loan return" => write(ReturnLoan: id, numbers);
    "loan cancel" => write(CancelLoan: id);
    "loan reinstate" => write(ReinstateLoan: id);
    "loan past" => write(RecordPastLoan: id, numbers);
    "loan receive" => write(ReceiveLoan: id, titles);
    "loan accession" => write(AccessionEntry: number);
    "loan list" => list(ListLoans);
    "loan show" => show::loan(GetLoan: id);
    "loan calendar" => download::text(ExportCalendar).with(download::arguments);

    "place add" => write(AddPlace: place);
    "place rename" => write(RenamePlace: place);
    "place merge" => write(MergePlaces: place);
    "place move" => write(MovePlace: place);
    "place retire" => write(RetirePlace: place);
    "place unmark" => write(UnmarkInstitution: place);
    "place list" => list(ListPlaces);
    "place former" => list(ListFormerPlaces);
    "place show" => list(ListContents: place);
    "use open" => write(OpenUse: id, numbers);
    "use approve" => write(ApproveUse: id);
    "use extend" => write(ExtendUse: id);
    "use return" => write(ReturnUse: id, numbers);
    "use cancel" => write(CancelUse: id);
    "use list" => list(ListUses);
    "use show" => show::slip(GetUse: id);
    "entry open" => write(OpenDeposit: id, titles);
    "entry extend" => write(ExtendDeposit: id);
    "entry return" => write(ReturnDeposit: id, numbers);
    "entry accession" => write(AccessionEntry: number);
    "entry list" => list(ListDeposits);
    "entry show" => show::slip(GetDeposit: id);

    "stocktake open" => write(OpenStocktake: id);
    "stocktake count" => write(CountObjects: id, numbers);
    "stocktake close" => write(CloseStocktake: id);
    "stocktake sign" => write(SignStocktake: id);
    "stocktake cancel" => write(CancelStocktake: id);
    "stocktake list" => list(ListStocktakes);
    "stocktake show" => show::stocktake(GetStocktake: id);
    "stocktake unseen" => list(ListUnseen);

    "deaccession propose" => write(ProposeDeaccession: number);
    "deaccession approve" => write(ApproveDeaccession: number);
    "deaccession decline" => write(DeclineDeaccession: number);
    "deaccession reverse" => write(ReverseDeaccession: number);
    "deaccession list" => list(ListDeaccessions);

    "attachment add" => writes::attach(AttachFile: name).taking_a_file();
    "attachment get" => download::binary(GetAttachment: name).with(download::arguments);

    "profile list" => list(ListProfiles);
    "profile show" => list(ListTerms: name);
    "profile add" => writes::add_profile(AddProfile: source).taking_a_file();
    "profile template" => download::binary(ExportTemplate: name).with(download::arguments);

    "audit history" => list(ListHistory: number);
    "audit diff" => list(ListDifferences: number);
    "audit access" => list(ListAccess);
    "audit watch" => audit::watch(Watch: number).with(audit::watch_arguments);
    "audit checkpoint" => audit::checkpoint(GetCheckpoint);
    "audit key" => audit::key(GetCheckpoint)
        .titled("Print the verifier key", "输出验证公钥");
    "audit export" => audit::export(ExportLog).with(audit::export_arguments);
    "audit verify" => verify::verify(
        "Verify the server, a bundle or a receipt", "校验服务器、审计包或凭证"
    ).with(verify::arguments);
    "audit prove" => download::prove(Prove: number).with(download::prove_arguments);
    "audit replay" => verify::replay(
        "Replay records from a bundle, with no server", "不依赖服务器，从审计包重放记录"
    ).with(verify::replay_arguments);
    "audit report" => download::binary(ExportReport).with(download::arguments);

    "user add" => write(AddUser: name);
    "user list" => list(ListUsers);
    "user role" => write(ChangeRole: name);
    "user token" => write(IssueToken: name);
    "user revoke" => write(RevokeTokens: name);
    "user disable" => write(DisableUser: name);
    "user enable" => write(EnableUser: name);
    "user invite" => writes::invite(InviteUser: name);
    "user reset-factor" => write(ResetSecondFactor: name);

    "museum set" => write(SetMuseum);
    "museum show" => show::museum(GetMuseum);
    "policy show" => list(ListPolicy);
    "policy set" => write(SetPolicy: settings);

    "admin rebuild" => writes::rebuild(Rebuild);
    "admin backup" => backup::write(Backup).with(backup::write_arguments);
    "admin backup-key" => backup::key(
        "Make a key pair for encrypting backups", "生成用于加密备份的密钥对"
    ).with(backup::key_arguments);
    "admin check-backup" => backup::check(
        "Verify a backup, with no server", "不依赖服务器，校验备份文件"
    ).with(backup::check_arguments);
    "admin restore" => backup::restore("Restore a backup into an empty folder", "将备份恢复到空目录")
        .with(backup::restore_arguments);
    "admin repair" => write(RepairStream);
    "admin rotate-key" => write(RotateKey);
    "admin keygen" => local::keygen(
        "Add a new signing key to a key file", "在密钥文件中添加新的签名密钥"
    ).with(local::keygen_arguments);

    "date" => date::date("Read dates as cataloguers write them", "解析著录中的各种日期写法")
        .with(date::arguments);
    "completions" => local::completions(
        "Print a shell's completion script", "输出 shell 的自动补全脚本"
    ).with(local::completions_arguments);
}

/// The help's line for a group of commands. A group that is also a command has that one's title.
pub fn group_title(group: &str) -> Option<Label> {
    Some(match group {
        "object" => Label(
            "Accession, amend, show and move objects",
            "藏品的登记、修改、查看与移动",
        ),
        "condition" => Label(
            "Assessments and reports of damage or loss",
            "现状评估与损坏、丢失报告",
        ),
        "treatment" => Label("Conservation treatments", "保护修复"),
        "provenance" => Label("Provenance and acquisition", "流传经历与来源"),
        "exhibition" => Label("Exhibitions", "展览"),
        "loan" => Label("Loans out and in", "借出与借入"),
        "place" => Label("Storage places", "库位"),
        "stocktake" => Label("Stocktakes", "盘点"),
        "deaccession" => Label("Deaccessions", "注销"),
        "use" => Label("Objects out of the store for photography or study", "提用"),
        "entry" => Label("Objects deposited with the museum", "暂存"),
        "valuation" => Label("Valuations", "估价"),
        "attachment" => Label("Photographs and documents", "照片与文件"),
        "profile" => Label("The standards that records follow", "著录规范"),
        "audit" => Label("History and proof", "历史与证明"),
        "user" => Label("Users and tokens", "用户与令牌"),
        "museum" => Label("The holding institution", "收藏单位"),
        "policy" => Label("The limits that the rules use", "规则所用的限值"),
        "admin" => Label("Backup, restore, repair and keys", "备份、恢复、修复与密钥"),
        _ => return None,
    })
}
