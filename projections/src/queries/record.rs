//! One object: its record, provenance and timeline.

use shiqu_domain::access::Operation;
use shiqu_domain::attachment::{Attachment, AttachmentKind};
use shiqu_domain::catalogue::summary::{self, Summary};
use shiqu_domain::catalogue::{Grade, Standing, relations};
use shiqu_domain::entry::{Body, Entry, Kind};
use shiqu_domain::loan::Status;
use shiqu_domain::profile::NUMBER;
use shiqu_domain::provenance::{self, Certainty};
use shiqu_domain::{Day, Field, Lookup, Object, Result, form};

use super::conservation::{AssessmentRow, TreatmentRow};
use super::exhibitions::{self, ShowingRow};
use super::{Context, Page, Query, describe};
use crate::{State, view};

form! {
    GetObject "Show an object's record", "查看藏品记录" {
        need number: Text => "Registration number", "总登记号";
    }
    ListProvenance "Show the chain of holders and its gaps", "查看流传链及其缺环" {
        need number: Text => "Registration number", "总登记号";
    }
    ListTimeline "Show what happened to an object, by date", "按日期查看藏品的经历" {
        need number: Text => "Registration number", "总登记号";
        may kind: Choice<Kind> => "Only this kind", "仅此类别";
    }
}

view! {
    /// An object as the register has it. It is the same in either language.
    Record {
        /// Never changes, whatever the number does.
        id: u64;
        number: String => "Number", "总登记号";
        former_numbers: Vec<String> => "Former numbers", "旧号";
        profile: String => "Profile", "著录规范";
        title: String;
        standing: Option<Standing> => "Standing", "状态" in Standing::CHOICES;
        /// The last event that wrote the record; pass it as expected_version.
        version: u64 => "Version", "版本号";
        grade: Option<Grade>;
        /// It lacks a mandatory element.
        incomplete: bool;
        /// The terms of the mandatory elements that it lacks.
        missing: Vec<String>;
        made: Option<Years>;
        fields: Vec<Field>;
        location: Option<String> => "Location", "所在位置";
        on_loan: Option<String> => "Out on loan", "随借展在外";
        lost: bool => "Reported lost", "已报丢失";
        owner: Option<String> => "Owner", "出借单位";
        part_of: Option<String> => "Part of", "所属套件";
        parts: Vec<String> => "Parts", "分件";
        /// The assessment that counts.
        condition: Option<AssessmentRow>;
        /// The treatment that is open.
        treatment: Option<TreatmentRow>;
        provenance: Vec<ProvenanceRow>;
        exhibitions: Vec<ShowingRow>;
        loans: Vec<BookingRow>;
        relations: Vec<RelationRow>;
        attachments: Vec<AttachmentRow>;
    }
    /// The span derived from a date's text. A negative year is BCE.
    Years {
        earliest_year: Option<i64>;
        latest_year: Option<i64>;
        circa: bool;
        edtf: Option<String>;
    }
    /// One statement of provenance.
    ProvenanceRow {
        position: u64;
        /// The years before this holder in which no known holder had the object.
        gap_before: Option<String> => "Gap before", "此前缺环";
        holder: String => "Holder", "收藏者";
        from: String => "From", "起";
        to: String => "To", "止";
        transfer: String => "Transfer", "流转方式";
        certainty: Option<Certainty> => "Certainty", "可信程度" in Certainty::CHOICES;
        source: String => "Source", "依据";
        text: String => "Text", "说明";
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
        history: bool;
    }
    /// A relation to another record or to something outside the register.
    RelationRow {
        kind: String => "Relation", "关系";
        /// The other record, if the register has it.
        number: Option<String> => "Number", "总登记号";
        title: String => "Title", "名称";
        /// The other record states it; this is its reciprocal.
        derived: bool => "Derived", "由对方推得";
    }
    /// A file kept with an object or a loan.
    AttachmentRow {
        position: u64;
        name: String => "File", "文件";
        kind: Option<AttachmentKind> => "Kind", "类别" in AttachmentKind::CHOICES;
        caption: String => "Caption", "说明";
        media_type: String;
        size: u64 => "Bytes", "字节数";
        sha256: String => "SHA-256", "SHA-256";
    }
    /// One thing that happened to an object.
    TimelineRow {
        date: String => "Date", "日期";
        kind: Option<Kind> => "Kind", "类别" in Kind::CHOICES;
        text: String => "What", "内容";
        actor: String => "Recorded by", "记录人";
        reason: String => "Reason", "原因";
        position: u64 => "Event", "事件";
    }
}

impl AttachmentRow {
    pub(super) fn new(position: u64, attachment: Attachment) -> Self {
        let Attachment {
            name,
            kind,
            caption,
            media_type,
            size,
            sha256,
        } = attachment;
        Self {
            position,
            name,
            kind: Some(kind),
            caption,
            media_type,
            size,
            sha256: hex::encode(sha256.0),
        }
    }
}

/// The chain of holders in order, then the free text.
fn provenance_rows(entries: &[Entry]) -> Vec<ProvenanceRow> {
    let statements = entries.iter().filter_map(|entry| match &entry.body {
        Body::Provenance(ownership) => Some((entry.position, ownership)),
        _ => None,
    });
    let (links, texts): (Vec<_>, Vec<_>) =
        statements.partition(|(_, ownership)| !ownership.holder.is_empty());
    let row =
        |((position, ownership), gap): ((u64, &provenance::Ownership), Option<provenance::Gap>)| {
            let provenance::Ownership {
                text,
                holder,
                from,
                to,
                transfer,
                source,
                certainty,
            } = ownership.clone();
            let gap_before = gap.map(|gap| format!("{}–{}", gap.after, gap.before));
            ProvenanceRow {
                position,
                gap_before,
                holder,
                from,
                to,
                transfer,
                certainty,
                source,
                text,
            }
        };
    provenance::chain(links, |(_, ownership)| ownership)
        .into_iter()
        .chain(texts.into_iter().map(|text| (text, None)))
        .map(row)
        .collect()
}

impl State<'_> {
    /// The record that a relation points to. An `id` that two records of one file have points to neither.
    pub fn related(&self, stated: &relations::Stated) -> Result<Option<Object>> {
        for anchor in &stated.anchors {
            let mut found = Vec::new();
            for id in self.anchored(anchor)? {
                let object = self.object(id)?;
                if object.standing != Standing::Withdrawn
                    && relations::anchors(&object, &self.fields(id)?).contains(anchor)
                {
                    found.push(object);
                }
                if found.len() > usize::from(relations::is_id(anchor)) {
                    break;
                }
            }
            if !found.is_empty() {
                return Ok(found.pop().filter(|_| found.is_empty()));
            }
        }
        Ok(None)
    }

    /// The relations that the record states, then the reciprocals of those that others state about it.
    pub fn relations(&self, object: &Object, fields: &[Field]) -> Result<Vec<RelationRow>> {
        let mut rows = Vec::new();
        for stated in relations::stated(&*self.profile(&object.profile)?, object, fields) {
            let (number, title) = self.related(&stated)?.map_or((None, stated.text), |other| {
                (Some(other.number), other.title)
            });
            rows.push(RelationRow {
                kind: stated.kind,
                number,
                title,
                derived: false,
            });
        }
        for id in self.mentioning(&relations::anchors(object, fields))? {
            let other = self.object(id)?;
            for stated in
                relations::stated(&*self.profile(&other.profile)?, &other, &self.fields(id)?)
            {
                let (kind, number) = (
                    relations::reciprocal(&stated.kind).to_owned(),
                    Some(other.number.clone()),
                );
                if other.standing != Standing::Withdrawn
                    && !rows
                        .iter()
                        .any(|row| row.kind == kind && row.number == number)
                    && self
                        .related(&stated)?
                        .is_some_and(|target| target.id == object.id)
                {
                    rows.push(RelationRow {
                        kind,
                        number,
                        title: other.title.clone(),
                        derived: true,
                    });
                }
            }
        }
        Ok(rows)
    }

    pub fn record(&self, object: &Object, privileged: bool) -> Result<Record> {
        let (profile, mut fields) = (self.profile(&object.profile)?, self.fields(object.id)?);
        let number_of = |id: &u64| self.object(*id).map(|other| other.number);
        let made = Some(Summary::of(&profile, &fields).made()).filter(|span| span.is_known());
        let mut entries = Vec::new();
        for kind in [
            Kind::Provenance,
            Kind::Showing,
            Kind::Attachment,
            Kind::Booking,
        ]
        .into_iter()
        .filter(|_| object.changed > object.id)
        {
            entries.extend(self.entries(object.id, kind)?);
        }
        let mut record = Record {
            id: object.id,
            number: object.number.clone(),
            former_numbers: object.former_numbers.clone(),
            profile: object.profile.clone(),
            title: object.title.clone(),
            standing: Some(object.standing),
            version: object.version,
            grade: object.grade,
            missing: object.missing().into_iter().map(Into::into).collect(),
            made: made.map(|span| Years {
                earliest_year: span.earliest_year(),
                latest_year: span.latest_year(),
                circa: span.circa,
                edtf: span.edtf(),
            }),
            part_of: object.set.as_ref().map(number_of).transpose()?,
            parts: object.parts.iter().map(number_of).collect::<Result<_>>()?,
            exhibitions: exhibitions::showing_rows(self, &entries)?,
            relations: self.relations(object, &fields)?,
            ..Record::default()
        };
        record.incomplete = !record.missing.is_empty();
        if let Some(entry) = object
            .condition
            .counting()
            .map(|at| self.entry(object.id, Kind::Assessment, at))
            .transpose()?
            .flatten()
        {
            record.condition = AssessmentRow::new(entry).map(|row| AssessmentRow {
                completeness: object.condition.completeness_text().into(),
                ..row
            });
        }
        if privileged {
            (record.location, record.on_loan) = (
                object.place.as_ref().map(|place| place.value.clone()),
                object.out_on.clone(),
            );
            (record.lost, record.owner) = (
                object.is_lost(),
                Some(object.owner.clone()).filter(|owner| !owner.is_empty()),
            );
            let open = object
                .treatment
                .as_ref()
                .map(|open| self.entry(object.id, Kind::Treatment, open.entry))
                .transpose()?;
            record.treatment = open
                .flatten()
                .and_then(|entry| TreatmentRow::new(object, entry));
            record.provenance = provenance_rows(&entries);
        } else {
            summary::redact(&profile, &mut fields);
            // An assessment's free text may name a shelf or a price.
            record.condition = record.condition.map(|row| AssessmentRow {
                priority: row.priority,
                completeness: row.completeness,
                on: row.on,
                ..AssessmentRow::default()
            });
        }
        for entry in entries {
            match entry.body {
                Body::Attachment(file) if privileged || file.kind == AttachmentKind::Image => {
                    record
                        .attachments
                        .push(AttachmentRow::new(entry.position, file))
                }
                Body::Booking(booking) if privileged => record.loans.push(BookingRow {
                    id: booking.loan,
                    status: Some(booking.status),
                    borrower: booking.party,
                    from: booking.period.from,
                    to: booking.period.to,
                    returned: booking.returned,
                    history: booking.history,
                }),
                _ => {}
            }
        }
        fields.insert(0, Field::new(NUMBER, &object.number));
        Ok(Record { fields, ..record })
    }
}

impl Query for GetObject {
    const OPERATION: Operation = Operation::ReadCatalogue;
    type Answer = Record;

    fn answer(&self, context: &Context<'_>) -> Result<Record> {
        context
            .state
            .record(&context.state.numbered(&self.number)?, context.privileged)
    }

    fn object(&self) -> Option<&str> {
        Some(&self.number)
    }
}

impl Query for ListProvenance {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<ProvenanceRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        context.list(provenance_rows(&context.state.entries(
            context.state.numbered(&self.number)?.id,
            Kind::Provenance,
        )?))
    }

    fn object(&self) -> Option<&str> {
        Some(&self.number)
    }
}

impl Query for ListTimeline {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<TimelineRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let (state, only) = (context.state, Kind::parse_optional(&self.kind, "kind")?);
        let mut rows = Vec::new();
        for entry in state.all_entries(state.numbered(&self.number)?.id)? {
            if only.map_or(entry.kind() == Kind::Amendment, |only| only != entry.kind()) {
                continue;
            }
            let of_day = |day: Option<Day>| {
                (
                    day.map(|day| (day.year(), Day::sort_key(Some(day)))),
                    shiqu_domain::time::day_text(day),
                )
            };
            let (order, date) = match &entry.body {
                Body::Provenance(held) => (
                    held.years().0.or(held.years().1).map(|year| (year, [0; 4])),
                    held.from.clone(),
                ),
                Body::Showing(showing) => of_day(showing.period.from),
                Body::Booking(booking) => of_day(booking.dispatched.or(booking.period.from)),
                _ => of_day(entry.on),
            };
            let text = describe::entry(state, &entry.body, context.lang)?;
            let row = TimelineRow {
                date,
                kind: Some(entry.kind()),
                text,
                actor: entry.actor,
                reason: entry.reason,
                position: entry.position,
            };
            rows.push((order, row));
        }
        rows.sort_by_key(|(order, row)| (*order, row.position));
        context.list(rows.into_iter().map(|(_, row)| row))
    }

    fn object(&self) -> Option<&str> {
        Some(&self.number)
    }
}
