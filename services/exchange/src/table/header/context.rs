//! What a table's headers say about each other.

use shiqu_domain::catalogue::LOCATION;
use shiqu_domain::catalogue::measurements::is_measured;
use shiqu_domain::profile::{NUMBER, Profile, Term};
use shiqu_domain::{Code, Problem, Text, fold, t};

use super::elsewhere::{Elsewhere, NumberClaim};
use super::mapping::mapped;
use super::meaning::{Meaning, by_notes};
use super::notes::{Parts, is_among, says_present};
use super::own_columns::PROFILE;
use super::recognition::{is_generic, recognise};
use crate::input::Options;

const SET_HEADERS: &str = "所属套件 所属套 所属套号 所属套件号 partof partofset";
const PRESENT_PLACES: &str = "currentlocation 现存放位置 现存位置 现存放地点 现位置";
/// These name a whole place, and not one level of it.
const WHOLE_PLACES: &str = "location storagelocation homelocation homeloc 位置 存放位置 存放地点";
const PERSON_ENDINGS: [&str; 5] = ["者", "author", "editor", "translator", "contributor"];
const UNIT_HEADERS: &str = "单位 质量单位 具体质量单位 重量单位 尺寸单位 unit units";

/// Whether a table's rows are the objects, or are joined to them.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::table) enum Role {
    Main,
    Side,
}

/// What becomes of a header that is not mapped.
#[derive(Default)]
pub(super) struct Choice<'a> {
    /// `None` makes it a local field.
    pub term: Option<&'a str>,
    /// Why that may not be what its author meant.
    pub doubt: Option<Problem>,
}

pub(super) struct Context<'a> {
    role: Role,
    options: &'a Options,
    profile: &'a Profile,
    /// Absent for a side table, and for an export of ours, whose other headers are local fields.
    elsewhere: Option<Elsewhere<'a>>,
    is_about_exhibitions: bool,
    /// Some header other than "Name" or "Object name" is the title.
    has_title: bool,
    strongest_claim: Option<NumberClaim>,
    /// Some header says that its place is the present one.
    has_present_place: bool,
}

impl<'a> Context<'a> {
    pub fn of(headers: &[String], role: Role, options: &'a Options, profile: &'a Profile) -> Self {
        let is_foreign = role == Role::Main && headers.iter().all(|header| header != PROFILE);
        let mut context = Self {
            role,
            options,
            profile,
            elsewhere: is_foreign.then(|| Elsewhere::of(headers, profile)),
            is_about_exhibitions: false,
            has_title: false,
            strongest_claim: None,
            has_present_place: false,
        };
        for header in headers {
            let term = context.term_named(header).map(|term| term.name.as_str());
            let names_an_exhibition = matches!(term, Some("exhibitionId" | "exhibitionTitle"));
            context.is_about_exhibitions |= role == Role::Side && names_an_exhibition;
            context.has_title |= term == Some("title") && !context.is_name(header);
            context.has_present_place |=
                is_foreign && term == Some(LOCATION) && is_present_place(header);
            context.strongest_claim = context.strongest_claim.max(context.claim(header));
        }
        context
    }

    /// Whether the table is neither a side table nor an export of ours.
    pub fn is_foreign(&self) -> bool {
        self.elsewhere.is_some()
    }

    /// Whether the column holds the unit of the one before it, whose term is `previous`.
    pub fn is_unit(&self, header: &str, previous: &str) -> bool {
        self.is_foreign()
            && is_among(UNIT_HEADERS, &fold::key(header))
            && self.profile.term(previous).is_some_and(is_measured)
    }

    /// Whether the column holds the number of the set of which a row is a part.
    pub fn is_set(&self, header: &str) -> bool {
        self.is_foreign() && is_among(SET_HEADERS, &fold::key(header))
    }

    /// Whether an earlier release would have taken the column for the registration number.
    pub fn looks_like_number(&self, header: &str) -> bool {
        recognise(self.profile, header).is_some_and(|term| term.name == NUMBER)
    }

    /// What becomes of `headers[column]`.
    pub fn choice(&self, headers: &[String], column: usize) -> Choice<'a> {
        let header = headers[column].as_str();
        if let Meaning::Unclear { term, note } = Meaning::of(self.profile, header) {
            let doubt = Some(not_understood(header, term, &note));
            return Choice { term: None, doubt };
        }
        let claim = self.claim(header);
        if claim.is_some() && claim == self.strongest_claim && !self.is_side_tables_own(header) {
            let doubt = (claim <= Some(NumberClaim::CallNumber)).then(|| taken_for_number(header));
            let term = Some(NUMBER);
            return Choice { term, doubt };
        }
        let term = self.known_term(header).filter(|term| *term != NUMBER);
        let key = fold::key(header);
        if term == Some(LOCATION) && self.has_present_place && is_among(WHOLE_PLACES, &key) {
            let doubt = Some(beside_present_place(header));
            return Choice { term: None, doubt };
        }
        if term == Some("role")
            && let Some(person) = self.other_person_before(&headers[..column])
        {
            let doubt = Some(anothers_role(header, person));
            return Choice { term: None, doubt };
        }
        if term.is_some() && self.is_beside_author(headers, column) {
            if is_among("朝代 时代 dynasty", &key) {
                let doubt = Some(authors_dynasty(header));
                return Choice { term: None, doubt };
            }
            if key == "年代" {
                let doubt = Some(may_be_authors(header));
                return Choice { term, doubt };
            }
        }
        let doubt = (term.is_some() && key == "日期").then(|| bare_date(header));
        Choice { term, doubt }
    }

    /// A catalogue of books puts the author's dynasty beside the name.
    fn is_beside_author(&self, headers: &[String], column: usize) -> bool {
        self.is_foreign()
            && self.profile.term("editionType").is_some()
            && headers
                .iter()
                .take(column + 2)
                .skip(column.saturating_sub(1))
                .any(|header| self.is_person(header))
    }

    /// The last of `earlier` that names a person, unless it is a creator.
    fn other_person_before<'h>(&self, earlier: &'h [String]) -> Option<&'h str> {
        let person = earlier.iter().rfind(|header| self.is_person(header))?;
        (self.is_foreign() && !self.is_creator(person)).then_some(person.as_str())
    }

    fn is_person(&self, header: &str) -> bool {
        self.is_creator(header) || self.is_unknown_person(header)
    }

    fn is_creator(&self, header: &str) -> bool {
        let term = match mapped(self.options, header) {
            Some(term) => self.profile.resolve(term),
            None => self.term_named(header),
        };
        term.is_some_and(|term| term.name == "creator")
    }

    /// 其他责任者, 译者 and the like, which are no term.
    fn is_unknown_person(&self, header: &str) -> bool {
        let key = fold::key(header);
        let name = key.trim_end_matches(|last: char| last.is_ascii_digit());
        self.term_named(header).is_none()
            && PERSON_ENDINGS.iter().any(|ending| name.ends_with(ending))
    }

    fn term_named(&self, header: &str) -> Option<&'a Term> {
        match (Meaning::of(self.profile, header), &self.elsewhere) {
            (Meaning::Unknown, Some(elsewhere)) => elsewhere
                .term(header)
                .or_else(|| by_notes(self.profile, header)),
            (meaning, _) => meaning.term(),
        }
    }

    fn claim(&self, header: &str) -> Option<NumberClaim> {
        if let Some(term) = mapped(self.options, header) {
            return (self.profile.resolve(term)?.name == NUMBER).then_some(NumberClaim::Mapped);
        }
        if self
            .term_named(header)
            .is_none_or(|term| term.name != NUMBER)
        {
            // Whoever gives a prefix has said that the table has no number.
            let elsewhere = self.elsewhere.as_ref().filter(|_| !self.options.numbered)?;
            return elsewhere.claim(header);
        }
        let is_new = Parts::of(header)
            .notes
            .iter()
            .any(|note| says_present(note));
        Some(match fold::key(header).as_str() {
            _ if is_new => NumberClaim::Preferred,
            "编号" | "number" => NumberClaim::Vague,
            _ => NumberClaim::Named,
        })
    }

    /// The "Date" of a side table is that of its own row, and not the object's.
    fn is_side_tables_own(&self, header: &str) -> bool {
        self.role == Role::Side && is_generic(header)
    }

    fn known_term(&self, header: &str) -> Option<&'a str> {
        if self.is_about_exhibitions
            && let Some(part) = exhibition_part(header)
        {
            return Some(part);
        }
        if self.is_side_tables_own(header) {
            return None;
        }
        // Beside a title, "Object name" says what kind of thing it is, and "Name" could be
        // anyone's.
        let term = match self.has_title && self.is_name(header) {
            true if is_generic(header) => return None,
            true => self.profile.resolve("workType"),
            false => self.term_named(header),
        };
        term.map(|term| term.name.as_str())
    }

    fn is_name(&self, header: &str) -> bool {
        let elsewhere = self.elsewhere.as_ref();
        matches!(fold::key(header).as_str(), "name" | "objectname")
            || elsewhere.is_some_and(|elsewhere| elsewhere.is_object_name(header))
    }
}

fn is_present_place(header: &str) -> bool {
    is_among(PRESENT_PLACES, &fold::key(header))
        || Parts::of(header)
            .notes
            .iter()
            .any(|note| says_present(note))
}

fn beside_present_place(header: &str) -> Problem {
    let message = t!(
        "another column has the present place, so “{header}” is kept as a local field; \
         if it is a level of that place, say --map \"{header}={LOCATION}\"",
        "另有一列是现在的位置，因此“{header}”列已保留为本地字段；如果它是同一库位的一级，请加 --map \"{header}=所在位置\""
    );
    Problem::new(Code::HeaderUnclear, message)
}

fn anothers_role(header: &str, person: &str) -> Problem {
    let message = t!(
        "“{header}” follows “{person}”, which is no creator, so it is kept as a local field; if \
         those are creators too, add --map \"{person}=creator\"",
        "“{header}”列位于“{person}”之后，而后者不是创作者，故保留为本地字段；\
         若该列也是创作者，请加 --map \"{person}=创作者\""
    );
    Problem::new(Code::HeaderUnclear, message)
}

fn authors_dynasty(header: &str) -> Problem {
    let message = t!(
        "“{header}” stands beside the author and may be theirs, so it is kept as a local field; \
         if it dates the book, say --map \"{header}=creationDate\"",
        "“{header}”列紧挨著者，可能是著者的朝代，已保留为本地字段；如果它是此书的年代，请加 --map \"{header}=创作时间\""
    );
    Problem::new(Code::HeaderUnclear, message)
}

fn may_be_authors(header: &str) -> Problem {
    let message = t!(
        "“{header}” is taken for the date of the book; if it is that of the author beside it, \
         say --map \"{header}=local:{header}\", and the edition dates the book",
        "“{header}”列已按此书的年代读取；如果它是旁边著者的年代，请加 --map \"{header}=local:著者{header}\"，此书即以版本断代"
    );
    Problem::new(Code::HeaderUnclear, message)
}

fn bare_date(header: &str) -> Problem {
    let message = t!(
        "“{header}” is taken for the date of making; if it dates something else, such as an \
         accession or a move, say so with --map",
        "“{header}”列已按创作时间读取；如果它是入藏、移库等其他日期，请用 --map 指明"
    );
    Problem::new(Code::HeaderUnclear, message)
}

fn not_understood(header: &str, term: &Term, note: &str) -> Problem {
    let Text { en, zh } = Text::each(|lang| term.label(lang).to_owned());
    let name = &term.name;
    let message = t!(
        "the column “{header}” is kept as a local field, since “{note}” may make it something \
         other than {en}; if it is that, say --map \"{header}={name}\"",
        "“{header}”列已保留为本地字段：因有“{note}”，它未必是{zh}；如确是，请加 --map \"{header}={zh}\""
    );
    Problem::new(Code::HeaderUnclear, message)
}

fn taken_for_number(header: &str) -> Problem {
    let message = t!(
        "no column is called the registration number, so “{header}” is taken for it; \
         choose another with --map, or use --number-prefix",
        "没有名为总登记号的列，已以“{header}”列作为总登记号；可用 --map 另选一列，或用 --number-prefix 自动编号"
    );
    Problem::new(Code::HeaderUnclear, message)
}

/// In a table of exhibitions, plain words mean the exhibition's.
fn exhibition_part(header: &str) -> Option<&'static str> {
    const START_WORDS: [&str; 5] = ["begin", "start", "opening", "datebegin", "开始"];
    const END_WORDS: [&str; 4] = ["end", "closing", "dateend", "结束"];
    let key = fold::key(header);
    let key = key
        .trim_start_matches("exhibition")
        .trim_start_matches("exh");
    let starts_with_any = |words: &[&str]| words.iter().any(|word| key.starts_with(word));
    match key {
        "title" | "name" | "名称" => Some("exhibitionTitle"),
        "location" | "place" | "地点" => Some("venue"),
        "date" | "dates" | "时间" | "日期" => Some("exhibitionDate"),
        "from" => Some("exhibitionStart"),
        "to" => Some("exhibitionEnd"),
        _ if starts_with_any(&START_WORDS) => Some("exhibitionStart"),
        _ if starts_with_any(&END_WORDS) => Some("exhibitionEnd"),
        _ => None,
    }
}
