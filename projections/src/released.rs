//! Names that a release exported and that have since been replaced. Each is re-exported at its old
//! path, and nothing else in the workspace uses them.

#![allow(deprecated)]

use serde_json::Value;
use shiqu_domain::access::Operation;
use shiqu_domain::form::Form;
use shiqu_domain::vocabulary::{Choice, label_of};
use shiqu_domain::{Label, Lang, Result, error};

use crate::queries::{
    Answer, Context, Page, Query, audit, conservation, custody, exhibitions, loans, objects,
    record, settings,
};

/// A labelled field of a row that is read from the row's JSON.
#[deprecated(note = "use `view::ColumnOf`")]
#[derive(Clone, Copy, Debug)]
pub struct Column {
    /// In snake case; the JSON key is the same in camel case.
    pub name: &'static str,
    /// Its heading.
    pub label: Label,
    /// The words that its values are codes of.
    pub choices: &'static [Choice],
}

impl Column {
    /// Its key in a row's JSON.
    pub fn key(&self) -> String {
        camel_case(self.name.trim_start_matches("r#"))
    }

    /// This column of a row, in words.
    pub fn text(&self, row: &Value, lang: Lang) -> String {
        self.words(&row[self.key()], lang)
    }

    fn words(&self, value: &Value, lang: Lang) -> String {
        match value {
            Value::Null | Value::Bool(false) => String::new(),
            Value::Bool(true) => lang.pick("yes", "是").into(),
            Value::String(text) => label_of(self.choices, text, lang).to_owned(),
            Value::Array(items) => {
                let words: Vec<_> = items.iter().map(|item| self.words(item, lang)).collect();
                words.join(lang.pick("; ", "；"))
            }
            other => other.to_string(),
        }
    }
}

/// A row whose columns are read from its JSON.
#[deprecated(note = "use `view::Row`")]
pub trait View: serde::Serialize {
    /// Its labelled fields, in the order of their declaration.
    const COLUMNS: &'static [Column];
}

// Every row is a `View`, and so is a type for which a program implemented the released trait.
impl<T: View> Answer for T {
    const COLUMNS: &'static [Column] = T::COLUMNS;
    const PAGED: bool = false;
}

impl<T: View> Answer for Page<T> {
    const COLUMNS: &'static [Column] = T::COLUMNS;
    const PAGED: bool = true;
}

/// The JSON key of a field whose name is in snake case.
#[deprecated(note = "read the field of the typed row")]
pub fn camel_case(name: &str) -> String {
    let mut words = name.split('_');
    let mut key = words.next().unwrap_or_default().to_owned();
    for word in words {
        let mut letters = word.chars();
        key.extend(letters.next().into_iter().flat_map(char::to_uppercase));
        key.extend(letters);
    }
    key
}

/// A query with its type erased.
#[deprecated(note = "use the query's own type, and `Query::OPERATION`")]
pub struct Spec {
    /// Its name, title and parameters.
    pub form: Form,
    /// The right that it needs.
    pub operation: Operation,
    /// The columns of its rows.
    pub columns: &'static [Column],
    /// Whether it answers with a [`Page`].
    pub paged: bool,
    /// [`Query::object`] of the query with these parameters, unless it is blank.
    pub object: fn(&Value) -> Option<String>,
    /// Validates and answers the query with these parameters.
    pub answer: fn(Value, &Context<'_>) -> Result<Value>,
}

const fn spec<Q: Query>() -> Spec {
    Spec {
        form: Q::FORM,
        operation: Q::OPERATION,
        columns: Q::Answer::COLUMNS,
        paged: Q::Answer::PAGED,
        object: object_in_json::<Q>,
        answer: answer_in_json::<Q>,
    }
}

fn object_in_json<Q: Query>(parameters: &Value) -> Option<String> {
    let query = Q::deserialize(parameters).ok()?;
    let number = query.object()?;
    (!number.trim().is_empty()).then(|| number.to_owned())
}

fn answer_in_json<Q: Query>(parameters: Value, context: &Context<'_>) -> Result<Value> {
    let name = Q::FORM.name;
    let query: Q = serde_json::from_value(parameters).map_err(|cause| {
        error!(
            InvalidInput,
            "{name}: {cause}", "{name}：参数无法读取（{cause}）"
        )
    })?;
    query.validate()?;
    let answer = query.answer(context)?;
    Ok(serde_json::to_value(answer).expect("a row holds nothing that JSON refuses"))
}

/// The queries of the first release. A new query is not added here.
#[deprecated(note = "use the query's own type")]
pub static ALL: &[Spec] = &[
    spec::<record::GetObject>(),
    spec::<objects::ListObjects>(),
    spec::<objects::CountFacets>(),
    spec::<exhibitions::ListShowings>(),
    spec::<exhibitions::ListExhibitions>(),
    spec::<exhibitions::GetExhibition>(),
    spec::<settings::ListProfiles>(),
    spec::<settings::ListTerms>(),
    spec::<objects::CheckRecords>(),
    spec::<record::ListProvenance>(),
    spec::<record::ListTimeline>(),
    spec::<exhibitions::ListExposure>(),
    spec::<conservation::ListWork>(),
    spec::<conservation::ListAssessments>(),
    spec::<conservation::ListTreatments>(),
    spec::<conservation::ListBacklog>(),
    spec::<loans::ListLoans>(),
    spec::<loans::GetLoan>(),
    spec::<loans::CheckLoan>(),
    spec::<custody::ListPlaces>(),
    spec::<custody::ListContents>(),
    spec::<custody::LocateObject>(),
    spec::<custody::ListStocktakes>(),
    spec::<custody::GetStocktake>(),
    spec::<custody::ListDeaccessions>(),
    spec::<settings::ListPolicy>(),
    spec::<audit::ListImports>(),
    spec::<audit::ListHistory>(),
    spec::<audit::ListDifferences>(),
    spec::<settings::ListUsers>(),
];

/// The query of [`ALL`] whose form has this name, or `NOT_FOUND`.
#[deprecated(note = "use the query's own type, and `Query::OPERATION`")]
pub fn named(name: &str) -> Result<&'static Spec> {
    ALL.iter()
        .find(|spec| spec.form.name == name)
        .ok_or_else(|| error!(NotFound, "there is no query {name}", "没有查询 {name}"))
}

/// The released path of [`queries::objects`](crate::queries::objects).
#[deprecated(note = "renamed to `queries::objects`")]
pub mod catalogue {
    pub use super::objects::{
        CheckRecords, CountFacets, FacetRow, FindingRow, ListObjects, ObjectRow,
    };
}

/// The lists inside an answer's JSON.
pub mod sections {
    use shiqu_domain::Label;

    use super::conservation::{AssessmentRow, TreatmentRow};
    use super::custody::StrayRow;
    use super::exhibitions::{ExhibitRow, ShowingRow};
    use super::loans::{LoanDetails, LoanItem, Note};
    use super::record::{AttachmentRow, BookingRow, ProvenanceRow, RelationRow};
    use super::{Column, View};

    /// A key of an answer that holds a row, or a list of rows.
    #[deprecated(note = "read the fields of the typed answer")]
    pub struct Section {
        /// The key in the answer's JSON.
        pub key: &'static str,
        /// Its heading.
        pub title: Label,
        /// The columns of its rows.
        pub columns: &'static [Column],
    }

    const fn section<V: View>(key: &'static str, en: &'static str, zh: &'static str) -> Section {
        Section {
            key,
            title: Label(en, zh),
            columns: V::COLUMNS,
        }
    }

    /// The sections of a query's answer, in the order in which to show them.
    #[deprecated(note = "read the fields of the typed answer")]
    pub fn of(query: &str) -> Vec<Section> {
        let attachments = section::<AttachmentRow>("attachments", "Attachments", "附件");
        match query {
            "GetObject" => vec![
                section::<AssessmentRow>("condition", "Condition", "现状"),
                section::<TreatmentRow>("treatment", "Treatment", "修复"),
                section::<ProvenanceRow>("provenance", "Provenance", "流传经历"),
                section::<ShowingRow>("exhibitions", "Exhibitions", "展览"),
                section::<BookingRow>("loans", "Loans", "借展"),
                section::<RelationRow>("relations", "Relations", "相关记录"),
                attachments,
            ],
            "GetLoan" => vec![
                section::<LoanDetails>("details", "Terms", "借展条件"),
                section::<LoanItem>("objects", "Objects", "藏品"),
                attachments,
            ],
            "GetExhibition" => vec![section::<ExhibitRow>("objects", "Objects", "展品")],
            "GetStocktake" => vec![
                section::<StrayRow>("misplaced", "Misplaced", "错位"),
                section::<StrayRow>("missing", "Missing", "未见"),
            ],
            "CheckLoan" => vec![
                section::<Note>("problems", "Refusals", "不能借出的原因"),
                section::<Note>("warnings", "Warnings", "提示"),
            ],
            _ => Vec::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_query_found_by_name_has_the_right_that_it_was_released_with() {
        let needing = |operation| -> Vec<_> {
            let specs = ALL.iter().filter(|spec| spec.operation == operation);
            specs.map(|spec| spec.form.name).collect()
        };
        assert_eq!(
            needing(Operation::ReadCatalogue),
            [
                "GetObject",
                "ListObjects",
                "CountFacets",
                "ListShowings",
                "ListExhibitions",
                "GetExhibition",
                "ListProfiles",
                "ListTerms"
            ]
        );
        assert_eq!(needing(Operation::Audit), ["ListUsers"]);
        assert_eq!(needing(Operation::ReadRegister).len(), 21);
        assert_eq!(
            named("ListNothing").err().map(|error| error.code()),
            Some(shiqu_domain::Code::NotFound)
        );
    }

    #[test]
    fn a_column_reads_its_key_in_a_rows_json() {
        let mut columns = <record::Record as View>::COLUMNS.iter();
        let column = columns.find(|column| column.name == "former_numbers");
        let row = json!({"formerNumbers": ["A", "B"]});
        assert_eq!(column.unwrap().text(&row, Lang::En), "A; B");
    }
}
