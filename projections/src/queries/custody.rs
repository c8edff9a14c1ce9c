//! Places, whereabouts, stocktakes and pending deaccessions.

mod stocktakes;
mod unseen;
mod whereabouts;

use shiqu_domain::access::Operation;
use shiqu_domain::booking::is_out;
use shiqu_domain::custody::deaccession::Disposal;
use shiqu_domain::custody::moves::checked_place;
use shiqu_domain::{Lookup, Result, form, refuse};

pub use self::stocktakes::{GetStocktake, ListStocktakes, StocktakeRow, StrayRow};
pub use self::unseen::{ListUnseen, UnseenRow};
pub use self::whereabouts::{LocateObject, PresenceRow, Whereabouts};
use super::objects::ObjectRow;
use super::{Context, Page, Query};
use crate::custody::{CONTENTS, LEAVING, PLACES, path};
use crate::table::last_id;
use crate::{State, view};

form! {
    ListPlaces "List places", "列出库位" {}
    /// Its own objects come first, then those of the places inside it. What is out on loan is left
    /// out.
    ListContents "Show what is in a place", "查看库位中的藏品" {
        need place: Text => "Place", "库位";
    }
    ListDeaccessions "List the deaccessions that await approval", "列出待批准的注销" {}
}

view! {
    /// A place. Those inside it follow it.
    PlaceRow {
        place: String => "Place", "库位";
    }
    /// A deaccession that awaits approval.
    DeaccessionRow {
        number: String => "Number", "总登记号";
        title: String => "Title", "名称";
        disposal: Option<Disposal> => "How it leaves", "退出方式" in Disposal::CHOICES;
        grounds: String => "Grounds", "理由";
        proposed_by: String => "Proposed by", "提出人";
    }
}

/// The checked place, or `NOT_FOUND`.
fn known_place(state: &State<'_>, place: &str) -> Result<String> {
    let place = checked_place(place)?;
    if state.find_place(&place)?.is_none() {
        refuse!(
            NotFound,
            "there is no place “{place}”; see `shiqu place list`",
            "没有库位“{place}”，请查看 `shiqu place list`"
        );
    }
    Ok(place)
}

impl Query for ListPlaces {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<PlaceRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        context.scan(PLACES.key(), |_, place| Ok([PlaceRow { place }]))
    }
}

impl Query for ListContents {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<ObjectRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let place = known_place(context.state, &self.place)?;
        context.scan(path(&CONTENTS, &place), |key, ()| {
            let object = context.state.object(last_id(key))?;
            if is_out(context.state, &object)? {
                return Ok(None);
            }
            Ok(Some(ObjectRow::privileged(context, object)?))
        })
    }
}

impl Query for ListDeaccessions {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<DeaccessionRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        context.scan(LEAVING.key(), |key, ()| {
            let object = context.state.object(last_id(key))?;
            Ok(object.deaccession.map(|proposal| DeaccessionRow {
                number: object.number,
                title: object.title,
                disposal: Some(proposal.disposal),
                grounds: proposal.grounds,
                proposed_by: proposal.by,
            }))
        })
    }
}
