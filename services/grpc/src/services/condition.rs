//! `ConditionService`: assessments, reports and treatments.

use shiqu_domain::condition::{AssignWork, FileReport, RecordCondition};
use shiqu_domain::treatment::{
    ApproveTreatment, CancelTreatment, CompleteTreatment, ProposeTreatment, StartTreatment,
};

use super::service;

service! {
    condition_service_server::ConditionService;
    commands {
        record_condition: RecordCondition as RecordConditionRequest {
            number, priority, completeness, damage, damage_level, note, next_check, assignee,
        }
        file_report: FileReport as FileReportRequest { number, kind, text }
        propose_treatment: ProposeTreatment as ProposeTreatmentRequest { number, plan, assignee }
        approve_treatment: ApproveTreatment as ApproveTreatmentRequest {
            number, authority, document,
        }
        start_treatment: StartTreatment as StartTreatmentRequest { number, assignee }
        complete_treatment: CompleteTreatment as CompleteTreatmentRequest {
            number, priority, completeness, report, next_check,
        }
        cancel_treatment: CancelTreatment as CancelTreatmentRequest { number }
        assign_work: AssignWork as AssignWorkRequest { numbers, assignee, nobody }
    }
}
