//! An object's 流传经历: the chain of its holders, and the gaps in it.

use shiqu_domain::access::Operation;
use shiqu_domain::entry::{Body, Entry, Kind};
use shiqu_domain::provenance::{Certainty, Gap, Ownership, chain};
use shiqu_domain::{Lookup, Position, Result, form};

use crate::queries::{Context, Page, Query};
use crate::view;

form! {
    ListProvenance "Show the chain of holders and its gaps", "查看流传链及其缺环" {
        need number: Text => "Registration number", "总登记号";
    }
}

view! {
    /// One statement of provenance.
    ProvenanceRow {
        /// The event that recorded it.
        position: u64;
        /// Its place in the object's list, from 1, by which `TERM[N]` names it.
        line: u64 => "Line", "条";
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
}

struct Statement {
    position: Position,
    ownership: Ownership,
}

impl Statement {
    fn into_row(self, gap_before: Option<Gap>) -> ProvenanceRow {
        let Self {
            position,
            ownership,
        } = self;
        ProvenanceRow {
            position,
            line: 0,
            gap_before: gap_before.map(|gap| format!("{}–{}", gap.after, gap.before)),
            holder: ownership.holder,
            from: ownership.from,
            to: ownership.to,
            transfer: ownership.transfer,
            certainty: ownership.certainty,
            source: ownership.source,
            text: ownership.text,
        }
    }
}

/// The chain of holders in order, then the free text.
pub(super) fn provenance_rows(entries: Vec<Entry>) -> Vec<ProvenanceRow> {
    let mut links = Vec::new();
    let mut free_texts = Vec::new();
    for entry in entries {
        let Body::Provenance(ownership) = entry.body else {
            continue;
        };
        let statement = Statement {
            position: entry.position,
            ownership,
        };
        if statement.ownership.holder.is_empty() {
            free_texts.push(statement.into_row(None));
        } else {
            links.push(statement);
        }
    }
    let rows = chain(links, |link| &link.ownership)
        .into_iter()
        .map(|(link, gap_before)| link.into_row(gap_before))
        .chain(free_texts);
    let numbered = |(line, row)| ProvenanceRow { line, ..row };
    (1..).zip(rows).map(numbered).collect()
}

impl Query for ListProvenance {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<ProvenanceRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let object = context.state.numbered(&self.number)?;
        let entries = context.state.entries(object.id, Kind::Provenance)?;
        context.list(provenance_rows(entries))
    }

    fn object(&self) -> Option<&str> {
        Some(&self.number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    #[test]
    fn holders_come_by_date_with_their_gaps_and_free_text_comes_last() {
        let mut scene = Scene::with_objects("A");
        scene.given(
            "AddProvenance number=A text=旧藏
             AddProvenance number=A holder=乙 from=1950 to=1980
             AddProvenance number=A holder=甲 from=1900 to=1920",
        );
        let rows = scene.list::<ListProvenance, _, _>("number=A", |row| row);
        let holders: Vec<_> = rows.iter().map(|row| &row.holder).collect();
        assert_eq!(holders, ["甲", "乙", ""]);
        assert_eq!(rows[1].gap_before.as_deref(), Some("1920–1950"));
    }
}
