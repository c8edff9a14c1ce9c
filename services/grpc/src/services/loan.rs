//! `LoanService`: loans out and in.

use shiqu_domain::loan::{
    AmendLoan, ApproveExtension, ApproveLoan, CancelLoan, DeclineExtension, DeclineLoan,
    DispatchLoan, ExtendLoan, InsureLoan, ReceiveLoan, RecordPastLoan, ReinstateLoan, RequestLoan,
    ReturnLoan,
};

use super::service;

service! {
    loan_service_server::LoanService;
    commands {
        request_loan: RequestLoan as RequestLoanRequest {
            id, borrower, borrower_kind, from, to, purpose, insurance_value, currency, courier,
            display_conditions, numbers,
        }
        amend_loan: AmendLoan as AmendLoanRequest {
            id, borrower, borrower_kind, from, to, purpose, insurance_value, currency, courier,
            display_conditions, numbers,
        }
        approve_loan: ApproveLoan as ApproveLoanRequest {
            id, agreement, decision, authority, document,
        }
        decline_loan: DeclineLoan as DeclineLoanRequest { id }
        cancel_loan: CancelLoan as CancelLoanRequest { id }
        dispatch_loan: DispatchLoan as DispatchLoanRequest {
            id, condition, courier, damaged, object_condition, damaged_numbers,
        }
        extend_loan: ExtendLoan as ExtendLoanRequest { id, to, document }
        return_loan: ReturnLoan as ReturnLoanRequest {
            id, condition, numbers, damaged, object_condition, damaged_numbers,
        }
        record_past_loan: RecordPastLoan as RecordPastLoanRequest {
            id, borrower, borrower_kind, from, to, purpose, numbers,
        }
        receive_loan: ReceiveLoan as ReceiveLoanRequest {
            id, owner, from, to, agreement, purpose, insurance_value, currency, titles,
        }
        insure_loan: InsureLoan as InsureLoanRequest { id, value, currency, numbers }
        reinstate_loan: ReinstateLoan as ReinstateLoanRequest { id }
        approve_extension: ApproveExtension as ApproveExtensionRequest { id }
        decline_extension: DeclineExtension as DeclineExtensionRequest { id }
    }
}
