//! One object: its record, provenance and timeline.

mod derived;
mod provenance;
mod timeline;

use shiqu_domain::access::Operation;
use shiqu_domain::attachment::{Attachment, AttachmentKind};
use shiqu_domain::catalogue::summary::Summary;
use shiqu_domain::catalogue::{Grade, Standing};
use shiqu_domain::dates::Span;
use shiqu_domain::entry::{Body, Entry, Kind};
use shiqu_domain::loan::{Booking, Status};
use shiqu_domain::profile::{NUMBER, Profile};
use shiqu_domain::{Day, Field, Lookup, Object, ObjectId, Position, Result, form};

pub use self::derived::{GroupRow, MeasurementRow};
use self::provenance::provenance_rows;
pub use self::provenance::{ListProvenance, ProvenanceRow};
pub use self::timeline::{ListTimeline, TimelineRow};
use super::conservation::{AssessmentRow, TreatmentRow};
use super::custody::PresenceRow;
use super::exhibitions::{ShowingRow, showing_rows};
use super::{Context, Query};
use crate::public::PublicObject;
pub use crate::relations::RelationRow;
use crate::{State, view};

form! {
    GetObject "Show an object's record", "查看藏品记录" {
        need number: Text => "Registration number", "总登记号";
    }
}

view! {
    /// An object as the register has it. It is the same in either language. For a viewer, what is
    /// not public is absent, false or empty.
    Record {
        /// Never changes, whatever the number does.
        id: u64;
        number: String => "Number", "总登记号";
        former_numbers: Vec<String> => "Former numbers", "旧号";
        profile: String => "Profile", "著录规范";
        /// The title by which lists name it.
        title: String;
        standing: Option<Standing> => "Standing", "状态" in Standing::CHOICES;
        /// The last event that wrote the record; pass it as `expected_version`.
        version: u64 => "Version", "版本号";
        /// The 级别 that its fields state, if it can be read.
        grade: Option<Grade>;
        /// It lacks a mandatory element.
        incomplete: bool;
        /// The terms of the mandatory elements that it lacks.
        missing: Vec<String>;
        /// When it was made, if its dates can be read.
        made: Option<Years>;
        /// Its number, then its stored fields.
        fields: Vec<Field>;
        location: Option<String> => "Location", "所在位置";
        /// Where it is today. `location` stays its storage place.
        whereabouts: Option<PresenceRow> => "Whereabouts", "去向";
        /// The last move that did not come with the record, or 0; pass it as `expected_move`.
        last_move: u64;
        on_loan: Option<String> => "Out on loan", "随借展在外";
        lost: bool => "Reported lost", "已报丢失";
        owner: Option<String> => "Owner", "所有者";
        part_of: Option<String> => "Part of", "所属套件";
        parts: Vec<String> => "Parts", "分件";
        /// The assessment that counts, with the latest completeness that any gave.
        condition: Option<AssessmentRow>;
        /// The treatment that is open.
        treatment: Option<TreatmentRow>;
        /// The chain of holders in order, then the free text.
        provenance: Vec<ProvenanceRow>;
        /// Its showings, by their first day, then those of its set.
        exhibitions: Vec<ShowingRow>;
        /// Its loans, in the order in which they were opened, then those of its set.
        loans: Vec<BookingRow>;
        /// Those that it states, then those that other records state about it.
        relations: Vec<RelationRow>;
        /// Its files, as they were recorded.
        attachments: Vec<AttachmentRow>;
        /// Whose each qualifier in `fields` is. An element without qualifiers has no row.
        groups: Vec<GroupRow>;
        /// The numbers that its dimensions and its mass give.
        measurements: Vec<MeasurementRow>;
    }
    /// The span derived from a date's text. A negative year is BCE.
    Years {
        /// Absent if the span is open at its start.
        earliest_year: Option<i64>;
        /// Absent if the span is open at its end.
        latest_year: Option<i64>;
        /// The text says that it is approximate.
        circa: bool;
        /// The span in the Extended Date/Time Format.
        edtf: Option<String>;
    }
    /// A loan as one of its objects sees it.
    BookingRow {
        id: String => "Loan", "借展";
        status: Option<Status> => "Status", "状态" in Status::CHOICES;
        /// The lender, for a loan in.
        borrower: String => "Other party", "对方单位";
        from: Option<Day> => "From", "开始";
        to: Option<Day> => "To", "结束";
        returned: Option<Day> => "Returned", "归还日期";
        /// It is a fact about the past, and books nothing.
        history: bool;
        /// The number of the set whose loan it is, if it is not the object's own.
        with_set: Option<String> => "With its set", "随套件";
    }
    /// A file kept with an object or a loan.
    AttachmentRow {
        /// The event that attached it to an object; 0 for a loan's file.
        position: u64;
        name: String => "File", "文件";
        kind: Option<AttachmentKind> => "Kind", "类别" in AttachmentKind::CHOICES;
        caption: String => "Caption", "说明";
        /// Read from the file's first bytes, never from its name.
        media_type: String;
        size: u64 => "Bytes", "字节数";
        sha256: String => "SHA-256", "SHA-256";
    }
}

impl Years {
    fn of(span: &Span) -> Option<Self> {
        span.is_known().then(|| Self {
            earliest_year: span.earliest_year(),
            latest_year: span.latest_year(),
            circa: span.circa,
            edtf: span.edtf(),
        })
    }
}

impl BookingRow {
    fn all(state: &State<'_>, object: &Object, with_set: Option<&str>) -> Result<Vec<Self>> {
        let row = |entry: Entry| match entry.body {
            Body::Booking(booking) => Some(Self::new(booking, with_set)),
            _ => None,
        };
        let entries = state.entries_of(object, Kind::Booking)?;
        Ok(entries.into_iter().filter_map(row).collect())
    }

    fn new(booking: Booking, with_set: Option<&str>) -> Self {
        Self {
            with_set: with_set.map(str::to_owned),
            id: booking.loan,
            status: Some(booking.status),
            borrower: booking.party,
            from: booking.period.from,
            to: booking.period.to,
            returned: booking.returned,
            history: booking.history,
        }
    }
}

impl AttachmentRow {
    pub(super) fn new(position: Position, attachment: Attachment) -> Self {
        Self {
            position,
            name: attachment.name,
            kind: Some(attachment.kind),
            caption: attachment.caption,
            media_type: attachment.media_type,
            size: attachment.size,
            sha256: hex::encode(attachment.sha256.0),
        }
    }
}

impl Record {
    /// The parts that everybody has, as a viewer sees them but for `fields`.
    fn common(
        state: &State<'_>,
        object: &PublicObject<'_>,
        profile: &Profile,
        fields: &[Field],
    ) -> Result<Self> {
        let number_of = |id: ObjectId| state.object(id).map(|other| other.number);
        let mut parts = Vec::new();
        for id in object.parts() {
            let part = state.object(*id)?;
            parts.extend((part.standing != Standing::Withdrawn).then_some(part.number));
        }
        let missing: Vec<String> = object.missing().into_iter().map(Into::into).collect();
        Ok(Self {
            id: object.id(),
            number: object.number().into(),
            former_numbers: object.former_numbers().into(),
            profile: object.profile().into(),
            title: object.title().into(),
            standing: Some(object.standing()),
            version: object.version(),
            grade: object.grade(),
            incomplete: !missing.is_empty(),
            missing,
            made: Years::of(&Summary::of(profile, fields).made()),
            part_of: object.set().map(number_of).transpose()?,
            parts,
            ..Self::default()
        })
    }

    /// They have no line, since no amendment of this record can name them.
    fn add_showings_of_set(&mut self, mut rows: Vec<ShowingRow>, set: &str) {
        let is_same = |one: &ShowingRow, other: &ShowingRow| {
            (&one.id, &one.title, one.from, one.to)
                == (&other.id, &other.title, other.from, other.to)
        };
        rows.retain(|row| !self.exhibitions.iter().any(|own| is_same(own, row)));
        self.exhibitions
            .extend(rows.into_iter().map(|row| ShowingRow {
                line: 0,
                with_set: Some(set.to_owned()),
                ..row
            }));
    }

    /// Adds a viewer's share of the exhibitions, relations, condition and attachments.
    fn add_public(&mut self, state: &State<'_>, object: &PublicObject<'_>) -> Result<()> {
        self.exhibitions = showing_rows(state, object.showings(state)?)?;
        if let Some(set) = object.set()
            && object.has_public_showings(state)?
        {
            let set = PublicObject::from(state.object(set)?);
            self.add_showings_of_set(showing_rows(state, set.showings(state)?)?, set.number());
        }
        self.relations = object.relations(state, &self.fields)?;
        self.condition = object.condition(state)?.map(|condition| AssessmentRow {
            on: condition.on,
            priority: condition.priority,
            completeness: condition.completeness,
            ..AssessmentRow::default()
        });
        for image in object.images(state)? {
            self.attachments
                .push(AttachmentRow::new(image.position, image.body));
        }
        Ok(())
    }

    /// Adds the whole of what a viewer has a share of, and all that a viewer sees nothing of.
    fn add_privileged(&mut self, state: &State<'_>, object: &Object) -> Result<()> {
        self.title.clone_from(&object.title);
        self.grade = object.grade;
        self.exhibitions = showing_rows(state, state.showings_of(object)?)?;
        if let Some(set) = object.set {
            let set = state.object(set)?;
            self.add_showings_of_set(showing_rows(state, state.showings_of(&set)?)?, &set.number);
        }
        self.relations = state.relations(object, &self.fields)?;
        self.location = object.place.as_ref().map(|place| place.value.clone());
        self.on_loan = object.out_on.clone();
        self.last_move = object.last_move;
        self.lost = object.is_lost();
        self.owner = (!object.owner.is_empty()).then(|| object.owner.clone());

        self.condition = state
            .counting_assessment(object)?
            .and_then(AssessmentRow::new);
        if let Some(condition) = &mut self.condition {
            condition.completeness = object.condition.completeness_text().into();
            if object.treatment.is_none() {
                condition.assignee = object.assignee().into();
            }
        }
        let treatment = state.open_treatment(object)?;
        self.treatment = treatment.and_then(|entry| TreatmentRow::new(object, entry));

        self.provenance = provenance_rows(state.entries_of(object, Kind::Provenance)?);
        self.loans = BookingRow::all(state, object, None)?;
        if let Some(set) = object.set {
            let mut of_set = BookingRow::all(state, &state.object(set)?, self.part_of.as_deref())?;
            of_set.retain(|row| self.loans.iter().all(|own| own.id != row.id));
            self.loans.extend(of_set);
        }
        for entry in state.entries_of(object, Kind::Attachment)? {
            if let Body::Attachment(file) = entry.body {
                self.attachments
                    .push(AttachmentRow::new(entry.position, file));
            }
        }
        Ok(())
    }
}

impl State<'_> {
    /// As [`State::record`], with where the object is `today` if the caller is `privileged`.
    pub fn record_on(&self, object: &Object, privileged: bool, today: Day) -> Result<Record> {
        let mut record = self.record(object, privileged)?;
        if privileged {
            record.whereabouts = Some(PresenceRow::new(self, object, today, today)?);
        }
        Ok(record)
    }

    /// The object's record, but for its whereabouts, which depend on the day.
    /// Unless the caller is `privileged`, it has only what [`PublicObject`]
    /// lets through.
    pub fn record(&self, object: &Object, privileged: bool) -> Result<Record> {
        let public = PublicObject::from(object);
        let profile = self.profile(public.profile())?;
        let mut fields = self.fields(public.id())?;
        if !privileged {
            fields = PublicObject::fields(&profile, fields);
        }
        let mut record = Record::common(self, &public, &profile, &fields)?;
        record.fields = fields;
        if privileged {
            record.add_privileged(self, object)?;
        } else {
            record.add_public(self, &public)?;
        }
        record.groups = GroupRow::all(&profile, &record.fields);
        record.measurements = MeasurementRow::all(&profile, &record.fields);
        record.fields.insert(0, Field::new(NUMBER, public.number()));
        Ok(record)
    }
}

impl Query for GetObject {
    const OPERATION: Operation = Operation::ReadCatalogue;
    type Answer = Record;

    fn answer(&self, context: &Context<'_>) -> Result<Record> {
        let object = context
            .state
            .numbered_for(&self.number, context.privileged)?;
        context
            .state
            .record_on(&object, context.privileged, context.today)
    }

    fn object(&self) -> Option<&str> {
        Some(&self.number)
    }
}
