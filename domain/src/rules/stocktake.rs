//! Stocktakes (盘点): count a place, compare with the register, and have a second person sign.

use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::event::Change;
use crate::lookup::Lookup;
use crate::rules::booking;
use crate::rules::moves::lineage;
use crate::rules::moves::{checked_place, spelled};
use crate::state::stocktake::{Stage, Stocktake, Tally};
use crate::{form, number, refuse};
use std::collections::BTreeSet;

impl Stocktake {
    /// Its result, or what that would be if it were closed now. What is out on loan is not expected.
    pub fn result(&self, register: &dyn Lookup) -> Result<Tally> {
        if let Some(tally) = &self.tally {
            return Ok(tally.clone());
        }
        let (mut seen, mut tally) = (BTreeSet::new(), Tally::default());
        for (id, place, _) in register.counted(&self.id)? {
            let object = register.object(id)?;
            let is_expected = object.is_in_care() && !booking::is_out(register, &object)?;
            match is_expected && lineage(object.place_text()).any(|held| held == place) {
                true => tally.found += 1,
                false => tally.misplaced.push(id),
            }
            seen.insert(id);
        }
        for id in register
            .objects_in(&self.place)?
            .into_iter()
            .filter(|id| !seen.contains(id))
        {
            if !booking::is_out(register, &register.object(id)?)? {
                tally.missing.push(id);
            }
        }
        Ok(tally)
    }
}

form! {
    OpenStocktake "Open a stocktake", "开始盘点" {
        need id: Text => "Stocktake id", "盘点编号";
        need place: Text => "Place", "库位";
    }
    CountObjects "Record objects as seen", "登记盘点到的藏品" {
        need id: Text => "Stocktake id", "盘点编号";
        may place: Text => "Where they were seen (default: the stocktake's place)", "实际所在库位（默认为盘点的库位）";
        need numbers: List => "Registration numbers", "总登记号";
    }
    CloseStocktake "Close a stocktake", "结束盘点" {
        need id: Text => "Stocktake id", "盘点编号";
    }
    SignStocktake "Sign off a stocktake", "签核盘点" {
        need id: Text => "Stocktake id", "盘点编号";
    }
}

fn at_stage(decision: &Decision<'_>, id: &str, stage: Stage) -> Result<Stocktake> {
    let stocktake = decision.register.stocktake(id)?;
    if stocktake.stage != stage {
        let (en, zh) = (stocktake.stage.code(), stocktake.stage.label().1);
        refuse!(
            WrongState,
            "that cannot be done while the stocktake {id} is {en}",
            "盘点 {id} 处于“{zh}”状态，不能执行此操作"
        );
    }
    Ok(stocktake)
}

impl OpenStocktake {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let (id, typed) = (number::checked(&self.id)?, checked_place(&self.place)?);
        if decision.register.find_stocktake(id)?.is_some() {
            refuse!(
                AlreadyExists,
                "there is a stocktake “{id}” already",
                "已有盘点“{id}”"
            );
        }
        let Some(place) = decision.register.find_place(&typed)? else {
            refuse!(
                NotFound,
                "there is no place “{typed}”; see `shiqu place list`",
                "没有库位“{typed}”，请查看 `shiqu place list`"
            );
        };
        decision.emit(Change::StocktakeOpened {
            id: id.into(),
            place,
        });
        Ok(())
    }
}

impl CountObjects {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let Stocktake { id, place, .. } = at_stage(decision, &self.id, Stage::Open)?;
        let place = if self.place.trim().is_empty() {
            place
        } else {
            spelled(decision.register, &checked_place(&self.place)?)?
        };
        if let Some(event) = decision.corrects
            && decision
                .register
                .counted(&id)?
                .iter()
                .all(|(.., at)| *at != event)
        {
            refuse!(
                NotFound,
                "event {event} is no standing count of the stocktake {id}",
                "事件 {event} 不是盘点 {id} 现有的登记"
            );
        }
        let (objects, problems) = decision.all_known(&self.numbers);
        Error::unless_empty(problems)?;
        decision.emit(Change::ObjectsCounted {
            id,
            place,
            objects: objects.iter().map(|object| object.id).collect(),
        });
        Ok(())
    }
}

impl CloseStocktake {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let stocktake = at_stage(decision, &self.id, Stage::Open)?;
        let Tally {
            found,
            misplaced,
            missing,
        } = stocktake.result(decision.register)?;
        decision.emit(Change::StocktakeClosed {
            id: stocktake.id,
            found,
            misplaced,
            missing,
        });
        Ok(())
    }
}

impl SignStocktake {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let Stocktake { id, taken_by, .. } = at_stage(decision, &self.id, Stage::Closed)?;
        if taken_by.iter().any(|name| name == decision.actor) {
            refuse!(
                SelfApproval,
                "you took part in the stocktake {id}; another user must sign it",
                "您参与了盘点 {id}，须由另一位用户签核"
            );
        }
        decision.emit(Change::StocktakeSigned { id });
        Ok(())
    }
}
