//! What a decision may read.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::field::Field;
use crate::language::excerpt;
use crate::record::grade::Grade;
use crate::record::profile::{self, Profile};
use crate::state::access::{Token, User};
use crate::state::entry::Entry;
use crate::state::exhibition::Exhibition;
use crate::state::loan::Loan;
use crate::state::object::{Object, Standing};
use crate::state::policy::Policy;
use crate::state::stocktake::Stocktake;
use crate::stored::entry::Kind;
use crate::stored::identity::{Digest, ObjectId, Position};
use crate::stored::import::Origin;
use crate::time::Day;
use crate::{error, problem};

/// The register as it stands, with the effects of every earlier command. Numbers, ids and names are
/// passed as typed; the register folds them.
pub trait Lookup {
    fn find_object(&self, id: ObjectId) -> Result<Option<Object>>;
    /// The object that has, or once had, this number.
    fn object_id(&self, number: &str) -> Result<Option<ObjectId>>;
    /// The object that this row of this file was given a number for.
    fn numbered_row(&self, origin: &Origin) -> Result<Option<ObjectId>>;
    /// The highest serial number in use after this prefix.
    fn highest_serial(&self, prefix: &str) -> Result<u64>;
    fn fields(&self, id: ObjectId) -> Result<Vec<Field>>;
    /// In the order in which they were recorded.
    fn entries(&self, id: ObjectId, kind: Kind) -> Result<Vec<Entry>>;
    fn entry(&self, id: ObjectId, kind: Kind, position: Position) -> Result<Option<Entry>>;
    /// The loans and showings whose [`Entry::booked_until`] is this day or later.
    fn booked_since(&self, id: ObjectId, day: Day) -> Result<Vec<Entry>>;
    fn find_loan(&self, id: &str) -> Result<Option<Loan>>;
    fn find_exhibition(&self, id: &str) -> Result<Option<Exhibition>>;
    /// The objects that have a showing in the exhibition.
    fn exhibited(&self, id: &str) -> Result<Vec<ObjectId>>;
    /// The place as it was first spelled.
    fn find_place(&self, place: &str) -> Result<Option<String>>;
    /// The objects whose place is this one or inside it.
    fn objects_in(&self, place: &str) -> Result<Vec<ObjectId>>;
    fn find_stocktake(&self, id: &str) -> Result<Option<Stocktake>>;
    /// Each object that the stocktake has seen, where, and the event that says so.
    fn counted(&self, id: &str) -> Result<Vec<(ObjectId, String, Position)>>;
    fn users(&self) -> Result<Vec<User>>;
    fn find_user(&self, name: &str) -> Result<Option<User>>;
    fn find_token(&self, hash: &Digest<32>) -> Result<Option<Token>>;
    fn policy(&self) -> Result<Policy>;
    fn profile_source(&self, name: &str) -> Result<Option<String>>;
    fn custom_profile(&self, name: &str) -> Result<Option<Arc<Profile>>>;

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

    /// An object that an event or an index names, and that therefore exists.
    fn object(&self, id: ObjectId) -> Result<Object> {
        self.find_object(id)?
            .ok_or_else(|| Error::storage(format!("object {id} is missing from the projections")))
    }

    /// The object with this number, unless its import was reverted.
    fn numbered(&self, number: &str) -> Result<Object> {
        let object = self
            .object_id(number)?
            .map(|id| self.object(id))
            .transpose()?;
        let missing = || {
            problem!(
                excerpt(number),
                NotFound,
                "no object has this number",
                "没有这个总登记号的藏品"
            )
            .into()
        };
        object
            .filter(|object| object.standing != Standing::Withdrawn)
            .ok_or_else(missing)
    }

    fn loan(&self, id: &str) -> Result<Loan> {
        self.find_loan(id)?
            .ok_or_else(|| error!(NotFound, "there is no loan “{id}”", "没有借展“{id}”"))
    }

    fn exhibition(&self, id: &str) -> Result<Exhibition> {
        self.find_exhibition(id)?
            .ok_or_else(|| error!(NotFound, "there is no exhibition “{id}”", "没有展览“{id}”"))
    }

    fn stocktake(&self, id: &str) -> Result<Stocktake> {
        self.find_stocktake(id)?
            .ok_or_else(|| error!(NotFound, "there is no stocktake “{id}”", "没有盘点“{id}”"))
    }

    fn user(&self, name: &str) -> Result<User> {
        self.find_user(name)?
            .ok_or_else(|| error!(NotFound, "there is no user “{name}”", "没有用户“{name}”"))
    }
}

impl Object {
    /// Its own grade or, if it is a part without one, that of its set.
    pub fn grade_in(&self, register: &dyn Lookup) -> Result<Option<Grade>> {
        match (self.grade, self.set) {
            (None, Some(set)) => Ok(register.object(set)?.grade),
            (grade, _) => Ok(grade),
        }
    }
}
