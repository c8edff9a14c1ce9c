//! What a decision may read.

use crate::state::place::FormerPlace;
use crate::state::slip::{Series, Slip};
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::field::Field;
use crate::language::{Label, excerpt};
use crate::record::grade::Grade;
use crate::record::profile::{self, Profile};
use crate::state::access::{Token, User};
use crate::state::entry::Entry;
use crate::state::exhibition::{EndedShowing, Exhibition};
use crate::state::loan::Loan;
use crate::state::museum::Museum;
use crate::state::object::{Object, Standing};
use crate::state::policy::Policy;
use crate::state::stocktake::Stocktake;
use crate::stored::entry::Kind;
use crate::stored::identity::{Digest, ObjectId, Position};
use crate::stored::import::Origin;
use crate::time::Day;
use crate::{error, problem, t};

/// The register as it stands, with the effects of every earlier command.
///
/// Numbers, ids, user names and places are passed as typed: their width, case and spaces do not
/// count. A required method fails only if storage does, and gives `None` or nothing for what is not
/// there. The provided ones turn that into an error for the user.
pub trait Lookup {
    /// The object with this id, whatever its standing.
    fn find_object(&self, id: ObjectId) -> Result<Option<Object>>;

    /// The object that has, or once had, this number.
    fn object_id(&self, number: &str) -> Result<Option<ObjectId>>;

    /// An object whose number has this [`likeness`](crate::number::likeness) and is not that very
    /// text. A register that keeps no likenesses finds none.
    fn object_like(&self, _likeness: &str) -> Result<Option<ObjectId>> {
        Ok(None)
    }

    /// The object that this row of this file was given a number for.
    fn numbered_row(&self, origin: &Origin) -> Result<Option<ObjectId>>;

    /// The highest serial number ever used after this prefix, or 0.
    fn highest_serial(&self, prefix: &str) -> Result<u64>;

    /// The object's record, without the elements that are kept as events.
    fn fields(&self, id: ObjectId) -> Result<Vec<Field>>;

    /// The object's standing entries of one kind, in the order in which they were recorded.
    fn entries(&self, id: ObjectId, kind: Kind) -> Result<Vec<Entry>>;

    /// The entry that the event at `position` made, unless it was taken back.
    fn entry(&self, id: ObjectId, kind: Kind, position: Position) -> Result<Option<Entry>>;

    /// The entries whose [`Entry::booked_until`] is this day or later, in that order.
    fn booked_since(&self, id: ObjectId, day: Day) -> Result<Vec<Entry>>;

    /// The loan, out or in, whatever its status.
    fn find_loan(&self, id: &str) -> Result<Option<Loan>>;

    /// The exhibition, even if it was cancelled.
    fn find_exhibition(&self, id: &str) -> Result<Option<Exhibition>>;

    /// The objects that have a showing in the exhibition, each once, by id.
    fn exhibited(&self, id: &str) -> Result<Vec<ObjectId>>;

    /// The place as it was first spelled.
    fn find_place(&self, place: &str) -> Result<Option<String>>;

    /// The objects in the museum's care whose place is this one or inside it.
    fn objects_in(&self, place: &str) -> Result<Vec<ObjectId>>;

    /// The stocktake, whatever its stage.
    fn find_stocktake(&self, id: &str) -> Result<Option<Stocktake>>;

    /// Each object that the stocktake has seen, where, and the event that says so.
    fn counted(&self, id: &str) -> Result<Vec<(ObjectId, String, Position)>>;

    /// The use or the deposit, whatever its stage.
    fn find_slip(&self, _series: Series, _id: &str) -> Result<Option<Slip>> {
        Ok(None)
    }

    /// The place and those inside it, as they were first spelled.
    fn places_in(&self, _place: &str) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    /// A place that has this [`likeness`](crate::custody::places::likeness).
    fn place_like(&self, _likeness: &str) -> Result<Option<String>> {
        Ok(None)
    }

    /// What became of exactly this place, if it was retired or became another.
    fn former_place(&self, _place: &str) -> Result<Option<FormerPlace>> {
        Ok(None)
    }

    /// The stocktakes that are open, or await their signature.
    fn unsigned_stocktakes(&self) -> Result<Vec<Stocktake>> {
        Ok(Vec::new())
    }

    /// The id of the command whose event at `position` made a move or took one back. An import's
    /// moves have none.
    fn command_of_move(&self, _position: Position) -> Result<Option<String>> {
        Ok(None)
    }

    /// The showings that the command with this id ended, as they were before.
    fn showings_ended_by(&self, _command: &str) -> Result<Vec<EndedShowing>> {
        Ok(Vec::new())
    }

    /// Every user, the disabled ones too.
    fn users(&self) -> Result<Vec<User>>;

    /// The user, even if disabled.
    fn find_user(&self, name: &str) -> Result<Option<User>>;

    /// The token with this SHA-256, unless it was revoked. It may have expired.
    fn find_token(&self, hash: &Digest<32>) -> Result<Option<Token>>;

    /// The limits in force.
    fn policy(&self) -> Result<Policy>;

    /// The holding institution. A register that keeps none has not named it.
    fn museum(&self) -> Result<Museum> {
        Ok(Museum::default())
    }

    /// The file of the museum's own profile with exactly this name.
    fn profile_source(&self, name: &str) -> Result<Option<String>>;

    /// The museum's own profile with exactly this name.
    fn custom_profile(&self, name: &str) -> Result<Option<Arc<Profile>>>;

    /// A built-in profile or the museum's own, or `NOT_FOUND`. An empty name means the default.
    fn profile(&self, name: &str) -> Result<Arc<Profile>> {
        let name = if name.is_empty() {
            profile::DEFAULT
        } else {
            name
        };
        if let Some(profile) = profile::built_in_named(name) {
            return Ok(profile.clone());
        }
        self.custom_profile(name)?.ok_or_else(|| {
            let name = excerpt(name);
            error!(
                NotFound,
                "there is no profile “{name}”; see `shiqu profile list`",
                "没有著录规范“{name}”，请查看 `shiqu profile list`"
            )
        })
    }

    /// The assessment that gives the object its priority or, if none gave one, the latest.
    fn counting_assessment(&self, object: &Object) -> Result<Option<Entry>> {
        match object.condition.counting() {
            Some(position) => self.entry(object.id, Kind::Assessment, position),
            None => Ok(None),
        }
    }

    /// An object that an event or an index names. If it is missing, that is `PROJECTIONS_DAMAGED`.
    fn object(&self, id: ObjectId) -> Result<Object> {
        self.find_object(id)?.ok_or_else(|| {
            let finding = t!("object {id} is missing", "缺少内部编号为 {id} 的藏品");
            Error::projections_damaged(finding)
        })
    }

    /// The object that has or had this number. `NOT_FOUND` if none did, or its import was reverted.
    fn numbered(&self, number: &str) -> Result<Object> {
        if let Some(id) = self.object_id(number)? {
            let object = self.object(id)?;
            if object.standing != Standing::Withdrawn {
                return Ok(object);
            }
        }
        let problem = problem!(
            excerpt(number),
            NotFound,
            "no object has this number",
            "没有这个总登记号的藏品"
        );
        Err(problem.into())
    }

    /// The loan, or `NOT_FOUND`.
    fn loan(&self, id: &str) -> Result<Loan> {
        self.find_loan(id)?
            .ok_or_else(|| error!(NotFound, "there is no loan “{id}”", "没有借展“{id}”"))
    }

    /// The exhibition, or `NOT_FOUND`.
    fn exhibition(&self, id: &str) -> Result<Exhibition> {
        self.find_exhibition(id)?
            .ok_or_else(|| error!(NotFound, "there is no exhibition “{id}”", "没有展览“{id}”"))
    }

    /// The use or the deposit, or `NOT_FOUND`.
    fn slip(&self, series: Series, id: &str) -> Result<Slip> {
        let Label(en, zh) = series.label();
        self.find_slip(series, id)?
            .ok_or_else(|| error!(NotFound, "there is no {en} “{id}”", "没有{zh}“{id}”"))
    }

    /// The stocktake, or `NOT_FOUND`.
    fn stocktake(&self, id: &str) -> Result<Stocktake> {
        self.find_stocktake(id)?
            .ok_or_else(|| error!(NotFound, "there is no stocktake “{id}”", "没有盘点“{id}”"))
    }

    /// The user, or `NOT_FOUND`.
    fn user(&self, name: &str) -> Result<User> {
        self.find_user(name)?
            .ok_or_else(|| error!(NotFound, "there is no user “{name}”", "没有用户“{name}”"))
    }
}

impl Object {
    /// Its own grade or, if it is a part without one, that of its set.
    pub fn grade_in(&self, register: &dyn Lookup) -> Result<Option<Grade>> {
        match self.set {
            Some(set) if self.grade.is_none() => Ok(register.object(set)?.grade),
            _ => Ok(self.grade),
        }
    }
}
