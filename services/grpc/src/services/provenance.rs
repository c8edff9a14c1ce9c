//! `ProvenanceService`: provenance and acquisition.

use shiqu_domain::provenance::{AddProvenance, RecordAcquisition};
use shiqu_domain::valuation::AddValuation;

use super::service;

service! {
    provenance_service_server::ProvenanceService;
    commands {
        add_provenance: AddProvenance as AddProvenanceRequest {
            number, text, holder, from, to, transfer, source, certainty,
        }
        record_acquisition: RecordAcquisition as RecordAcquisitionRequest {
            number, from, mode, date, note,
        }
        add_valuation: AddValuation as AddValuationRequest {
            number, amount, currency, purpose, valuer, note,
        }
    }
}
