//! `CustodyService`: places, moves, uses, deposits, stocktakes and deaccessions.

use shiqu_domain::custody::deaccession::{
    ApproveDeaccession, DeclineDeaccession, ProposeDeaccession, ReverseDeaccession,
};
use shiqu_domain::custody::moves::{AddPlace, MoveObjects, UnmarkInstitution};
use shiqu_domain::custody::places::{MergePlaces, MovePlace, RenamePlace, RetirePlace};
use shiqu_domain::custody::stocktake::{
    CancelStocktake, CloseStocktake, CountObjects, OpenStocktake, SignStocktake,
};
use shiqu_domain::slip::{
    AccessionEntry, ApproveUse, CancelUse, ExtendDeposit, ExtendUse, OpenDeposit, OpenUse,
    ReturnDeposit, ReturnUse,
};

use super::service;

service! {
    custody_service_server::CustodyService;
    commands {
        add_place: AddPlace as AddPlaceRequest { place, institution }
        unmark_institution: UnmarkInstitution as UnmarkInstitutionRequest { place }
        move_objects: MoveObjects as MoveObjectsRequest { numbers, to, handler }
        open_stocktake: OpenStocktake as OpenStocktakeRequest { id, place }
        count_objects: CountObjects as CountObjectsRequest { id, place, numbers }
        close_stocktake: CloseStocktake as CloseStocktakeRequest { id }
        sign_stocktake: SignStocktake as SignStocktakeRequest { id }
        propose_deaccession: ProposeDeaccession as ProposeDeaccessionRequest {
            number, disposal, grounds, with_parts,
        }
        approve_deaccession: ApproveDeaccession as ApproveDeaccessionRequest { number, document }
        decline_deaccession: DeclineDeaccession as DeclineDeaccessionRequest { number }
        cancel_stocktake: CancelStocktake as CancelStocktakeRequest { id }
        open_use: OpenUse as OpenUseRequest { id, purpose, by, due, note, condition, numbers }
        approve_use: ApproveUse as ApproveUseRequest { id }
        extend_use: ExtendUse as ExtendUseRequest { id, due }
        return_use: ReturnUse as ReturnUseRequest {
            id, condition, damaged, object_condition, damaged_numbers, numbers,
        }
        cancel_use: CancelUse as CancelUseRequest { id }
        open_deposit: OpenDeposit as OpenDepositRequest {
            id, owner, purpose, due, note, condition, place, titles,
        }
        extend_deposit: ExtendDeposit as ExtendDepositRequest { id, due }
        return_deposit: ReturnDeposit as ReturnDepositRequest { id, condition, numbers }
        accession_entry: AccessionEntry as AccessionEntryRequest { number, to, profile }
        rename_place: RenamePlace as RenamePlaceRequest { place, to }
        merge_places: MergePlaces as MergePlacesRequest { place, into }
        move_place: MovePlace as MovePlaceRequest { place, to }
        retire_place: RetirePlace as RetirePlaceRequest { place }
        reverse_deaccession: ReverseDeaccession as ReverseDeaccessionRequest { number, with_parts }
    }
}
