//! Places, whereabouts, stocktakes and pending deaccessions.

mod stocktakes;
mod unseen;
mod whereabouts;

use shiqu_domain::access::Operation;
use shiqu_domain::booking::is_out;
use shiqu_domain::custody::deaccession::Disposal;
use shiqu_domain::custody::moves::known_place;
use shiqu_domain::custody::places::FormerPlace;
use shiqu_domain::{Lookup, Result, form};

pub use self::stocktakes::{GetStocktake, ListStocktakes, StocktakeRow, StrayRow};
pub use self::unseen::{ListUnseen, UnseenRow};
pub use self::whereabouts::{LocateObject, PresenceRow, Whereabouts};
use super::objects::ObjectRow;
use super::{Context, Page, Query};
use crate::custody::{CONTENTS, LEAVING};
use crate::places::{FORMER_PLACES, PLACES, path};
use crate::table::last_id;
use crate::view;

form! {
    ListPlaces "List places", "列出库位" {}
    ListFormerPlaces "List the places that were retired or changed", "列出已停用或已变更的库位" {}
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
    /// A place that is no longer in use, with those that were inside it.
    FormerPlaceRow {
        place: String => "Place", "库位";
        /// Absent if it was retired.
        became: Option<String> => "Became", "现为";
        retired: bool => "Retired", "已停用";
    }
    /// A deaccession that awaits approval.
    DeaccessionRow {
        number: String => "Number", "总登记号";
        title: String => "Title", "名称";
        disposal: Option<Disposal> => "How it leaves", "退出方式" in Disposal::CHOICES;
        grounds: String => "Grounds", "理由";
        proposed_by: String => "Proposed by", "提出人";
        /// What is proposed is to take a deaccession back.
        reversal: bool => "To be taken back", "撤销注销";
    }
}

impl Query for ListPlaces {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<PlaceRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        context.scan(PLACES.key(), |_, place| Ok([PlaceRow { place }]))
    }
}

impl Query for ListFormerPlaces {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<FormerPlaceRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        context.scan(FORMER_PLACES.key(), |_, FormerPlace { place, became }| {
            Ok([FormerPlaceRow {
                place,
                retired: became.is_none(),
                became,
            }])
        })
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
            let row = DeaccessionRow {
                number: object.number,
                title: object.title,
                ..DeaccessionRow::default()
            };
            if let Some(pending) = object.reversal {
                return Ok(Some(DeaccessionRow {
                    grounds: pending.reason,
                    proposed_by: pending.by,
                    reversal: true,
                    ..row
                }));
            }
            Ok(object.deaccession.map(|proposal| DeaccessionRow {
                disposal: Some(proposal.disposal),
                grounds: proposal.grounds,
                proposed_by: proposal.by,
                ..row
            }))
        })
    }
}
