//! `ExhibitionService`: exhibitions and the objects in them.

use shiqu_domain::exhibition::{
    AddExhibits, AddVenue, AmendExhibition, CancelExhibition, CreateExhibition,
    ReinstateExhibition, RotateExhibit, WithdrawExhibits,
};

use super::service;

service! {
    exhibition_service_server::ExhibitionService;
    commands {
        create_exhibition: CreateExhibition as CreateExhibitionRequest {
            id, title, from, to, venue, curator, organiser, loan, abroad, history, numbers,
        }
        amend_exhibition: AmendExhibition as AmendExhibitionRequest {
            id, title, from, to, curator, organiser,
        }
        cancel_exhibition: CancelExhibition as CancelExhibitionRequest { id }
        add_venue: AddVenue as AddVenueRequest { id, venue, from, to }
        add_exhibits: AddExhibits as AddExhibitsRequest { id, from, to, numbers }
        withdraw_exhibits: WithdrawExhibits as WithdrawExhibitsRequest { id, from, numbers }
        rotate_exhibit: RotateExhibit as RotateExhibitRequest { id, out, replacement, from }
        reinstate_exhibition: ReinstateExhibition as ReinstateExhibitionRequest { id }
    }
}
