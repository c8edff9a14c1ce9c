//! Answers the domain's [`Lookup`], through which its decisions read the register.

use shiqu_domain::custody::places::FormerPlace;
use shiqu_domain::slip::{Series, Slip};
use std::sync::Arc;

use shiqu_domain::access::{Token, User};
use shiqu_domain::custody::stocktake::Stocktake;
use shiqu_domain::entry::{Entry, Kind};
use shiqu_domain::event::{Digest, Origin};
use shiqu_domain::exhibition::{EndedShowing, Exhibition};
use shiqu_domain::loan::Loan;
use shiqu_domain::museum::Museum;
use shiqu_domain::policy::Policy;
use shiqu_domain::profile::Profile;
use shiqu_domain::{Day, Field, Lookup, Object, ObjectId, Position, Result, t};

use crate::table::last_id;
use crate::{
    State, access, custody, entries, exhibitions, history, loans, objects, places, settings, slips,
};

impl Lookup for State<'_> {
    fn find_object(&self, id: ObjectId) -> Result<Option<Object>> {
        self.get(objects::OBJECTS.key().id(id))
    }

    fn object(&self, id: ObjectId) -> Result<Object> {
        self.find_object(id)?.ok_or_else(|| {
            self.contradiction(t!("object {id} is missing", "缺少内部编号为 {id} 的藏品"))
        })
    }

    fn object_id(&self, number: &str) -> Result<Option<ObjectId>> {
        self.get(objects::NUMBERS.key().name(number))
    }

    fn object_like(&self, likeness: &str) -> Result<Option<ObjectId>> {
        self.get(objects::LIKENESSES.key().text(likeness))
    }

    fn numbered_row(&self, origin: &Origin) -> Result<Option<ObjectId>> {
        self.get(objects::numbered_row(origin))
    }

    fn highest_serial(&self, prefix: &str) -> Result<u64> {
        Ok(self.get(objects::SERIALS.key().name(prefix))?.unwrap_or(0))
    }

    fn fields(&self, id: ObjectId) -> Result<Vec<Field>> {
        Ok(self.get(objects::FIELDS.key().id(id))?.unwrap_or_default())
    }

    fn entries(&self, id: ObjectId, kind: Kind) -> Result<Vec<Entry>> {
        self.values(entries::of_kind(id, kind))
    }

    fn entry(&self, id: ObjectId, kind: Kind, position: Position) -> Result<Option<Entry>> {
        self.get(entries::of_kind(id, kind).id(position))
    }

    fn booked_since(&self, id: ObjectId, day: Day) -> Result<Vec<Entry>> {
        let mut found = Vec::new();
        let from = Day::sort_key(Some(day));
        self.scan(entries::BOOKED.key().id(id), &from, |key, kind| {
            found.extend(self.entry(id, kind, last_id(key))?);
            Ok(true)
        })?;
        Ok(found)
    }

    fn find_loan(&self, id: &str) -> Result<Option<Loan>> {
        self.get(loans::LOANS.key().sorted(id))
    }

    fn find_exhibition(&self, id: &str) -> Result<Option<Exhibition>> {
        self.get(exhibitions::EXHIBITIONS.key().sorted(id))
    }

    fn exhibited(&self, id: &str) -> Result<Vec<ObjectId>> {
        let mut objects = self.ids(entries::EXHIBITS.key().name(id))?;
        objects.sort_unstable();
        objects.dedup();
        Ok(objects)
    }

    fn find_place(&self, place: &str) -> Result<Option<String>> {
        self.get(places::path(&places::PLACES, place))
    }

    fn objects_in(&self, place: &str) -> Result<Vec<ObjectId>> {
        self.ids(places::path(&custody::CONTENTS, place))
    }

    fn find_stocktake(&self, id: &str) -> Result<Option<Stocktake>> {
        self.get(custody::STOCKTAKES.key().sorted(id))
    }

    fn counted(&self, id: &str) -> Result<Vec<(ObjectId, String, Position)>> {
        let mut seen = Vec::new();
        self.scan(custody::COUNTED.key().name(id), &[], |key, sighting| {
            seen.push((last_id(key), sighting.place, sighting.position));
            Ok(true)
        })?;
        Ok(seen)
    }

    fn find_slip(&self, series: Series, id: &str) -> Result<Option<Slip>> {
        self.get(slips::of_series(&slips::SLIPS, series).sorted(id))
    }

    fn places_in(&self, place: &str) -> Result<Vec<String>> {
        self.values(places::path(&places::PLACES, place))
    }

    fn place_like(&self, likeness: &str) -> Result<Option<String>> {
        Ok(self
            .values(places::ALIKE.key().text(likeness))?
            .into_iter()
            .next())
    }

    fn former_place(&self, place: &str) -> Result<Option<FormerPlace>> {
        self.get(places::path(&places::FORMER_PLACES, place))
    }

    fn unsigned_stocktakes(&self) -> Result<Vec<Stocktake>> {
        let mut stocktakes = self.values(custody::STOCKTAKES.key())?;
        stocktakes.retain(Stocktake::is_unsigned);
        Ok(stocktakes)
    }

    fn command_of_move(&self, position: Position) -> Result<Option<String>> {
        self.get(history::MOVES.key().id(position))
    }

    fn showings_ended_by(&self, command: &str) -> Result<Vec<EndedShowing>> {
        self.values(entries::ENDED_SHOWINGS.key().text(command))
    }

    fn users(&self) -> Result<Vec<User>> {
        self.values(access::USERS.key())
    }

    fn find_user(&self, name: &str) -> Result<Option<User>> {
        self.get(access::USERS.key().name(name))
    }

    fn find_token(&self, hash: &Digest<32>) -> Result<Option<Token>> {
        self.get(access::token(hash))
    }

    fn museum(&self) -> Result<Museum> {
        Ok(self.get(settings::MUSEUM.key())?.unwrap_or_default())
    }

    fn policy(&self) -> Result<Policy> {
        Ok(self.get(settings::POLICY.key())?.unwrap_or_default())
    }

    fn profile_source(&self, name: &str) -> Result<Option<String>> {
        self.get(settings::PROFILES.key().text(name))
    }

    fn custom_profile(&self, name: &str) -> Result<Option<Arc<Profile>>> {
        self.profile_source(name)?.map(settings::parsed).transpose()
    }
}
