//! Values in cells: many rows as a table, or one row as labelled facts.

use std::fmt;

use askama::Template;
use shiqu_domain::Lang;

use super::links::Link;
use super::notice::Tone;

/// Text of up to so many bytes is kept on one line.
const SHORT_BYTES: usize = 12;
/// Text of up to so many bytes may stand in a narrow column.
const MIDDLING_BYTES: usize = 36;
/// On a tablet, a table with more columns than this becomes a list.
const NARROW_COLUMNS: usize = 7;

/// How a cell looks. It displays as its classes in the stylesheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// On one line.
    Short,
    /// Wrapped in a narrow column.
    Middling,
    /// Wrapped in a wide column, with its own line breaks.
    Long,
    /// A coloured label. The stylesheet has the colour of each code.
    Badge(&'static str),
    /// Long text in the colour of a tone.
    Toned(Tone),
}

impl Style {
    fn fitting(text: &str) -> Self {
        if text.len() <= SHORT_BYTES {
            Self::Short
        } else if text.len() <= MIDDLING_BYTES {
            Self::Middling
        } else {
            Self::Long
        }
    }
}

impl fmt::Display for Style {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Short => formatter.write_str("short"),
            Self::Middling => formatter.write_str("middling"),
            Self::Long => formatter.write_str("long"),
            Self::Badge(code) => write!(formatter, "badge {code}"),
            Self::Toned(tone) => write!(formatter, "long {}", tone.class()),
        }
    }
}

/// One value. It is written with no white space around it, since some styles would show that.
#[derive(Clone, Debug, PartialEq, Eq, Template)]
#[template(path = "components/cell.html")]
pub struct Cell {
    /// What it says.
    pub text: String,
    /// Where it leads, within the console or outside it.
    pub href: Option<String>,
    /// How it looks.
    pub style: Style,
}

impl Cell {
    /// Text in the style that fits its length.
    pub fn new(text: impl Into<String>) -> Self {
        let text = text.into();
        Self {
            style: Style::fitting(&text),
            text,
            href: None,
        }
    }

    /// Makes it a link. An address that a user gave must be known to be a web address.
    pub fn linked(self, address: impl ToString) -> Self {
        Self {
            href: Some(address.to_string()),
            ..self
        }
    }

    /// Sets the style, whatever the length of the text.
    pub fn styled(self, style: Style) -> Self {
        Self { style, ..self }
    }
}

impl From<Link> for Cell {
    fn from(link: Link) -> Self {
        Self::new(link.text).linked(link.address)
    }
}

/// Rows under headings. Without rows it says that there is nothing.
#[derive(Template)]
#[template(path = "components/table.html")]
pub struct Table {
    lang: Lang,
    headings: Vec<&'static str>,
    rows: Vec<Vec<Cell>>,
}

impl Table {
    /// Each row has a cell for each heading.
    pub fn new(lang: Lang, headings: Vec<&'static str>, rows: Vec<Vec<Cell>>) -> Self {
        Self {
            lang,
            headings,
            rows,
        }
    }

    /// Adds a last column. `cells` has one for each row, in the rows' order.
    pub fn add_column(&mut self, heading: &'static str, cells: impl IntoIterator<Item = Cell>) {
        self.headings.push(heading);
        for (row, cell) in self.rows.iter_mut().zip(cells) {
            row.push(cell);
        }
    }

    /// Adds a last column without a heading, for what can be done with each row.
    pub fn add_actions(&mut self, cells: impl IntoIterator<Item = Cell>) {
        self.add_column("", cells);
    }

    /// The same table with its links as plain text.
    pub fn without_links(mut self) -> Self {
        for cell in self.rows.iter_mut().flatten() {
            if cell.href.take().is_some() {
                cell.style = Style::fitting(&cell.text);
            }
        }
        self
    }

    /// Whether it has no rows, so that a page can leave out its whole section.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    fn is_wide(&self) -> bool {
        self.headings.len() > NARROW_COLUMNS
    }
}

/// Values beside their labels.
#[derive(Default, Template)]
#[template(path = "components/facts.html")]
pub struct Facts {
    facts: Vec<Fact>,
}

struct Fact {
    label: String,
    value: Cell,
    /// It belongs to the last fact that is not so.
    is_inner: bool,
}

impl Facts {
    /// Adds a fact, unless its value is empty.
    pub fn add(&mut self, label: &str, value: Cell) {
        if !value.text.is_empty() {
            self.add_line(label, value, false);
        }
    }

    /// Adds a fact even if its value is empty. An inner one is set under the fact before it.
    pub fn add_line(&mut self, label: &str, value: Cell, is_inner: bool) {
        let label = label.into();
        self.facts.push(Fact {
            label,
            value,
            is_inner,
        });
    }

    /// These facts, followed by `others` in the same list.
    pub fn and(mut self, others: Self) -> Self {
        self.facts.extend(others.facts);
        self
    }

    /// The same facts with only the start of each long value.
    pub fn excerpted(mut self) -> Self {
        for fact in &mut self.facts {
            fact.value.text = shiqu_domain::language::excerpt(&fact.value.text);
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cells_style_follows_the_length_of_its_text() {
        let style = |characters| Cell::new("画".repeat(characters)).style;
        assert_eq!(style(4), Style::Short);
        assert_eq!(style(5), Style::Middling);
        assert_eq!(style(12), Style::Middling);
        assert_eq!(style(13), Style::Long);
    }

    #[test]
    fn a_users_text_is_escaped_once_in_a_table() {
        let rows = vec![vec![Cell::new("<b>&")]];
        let html = Table::new(Lang::En, vec!["Title"], rows).to_string();
        assert!(html.contains(r#"<span class="short">&#60;b&#62;&#38;</span></td>"#));
    }

    #[test]
    fn a_fact_gains_no_white_space_and_an_empty_one_is_left_out() {
        let mut facts = Facts::default();
        facts.add("Note", Cell::new("a\nb"));
        facts.add("Owner", Cell::new(""));
        let html = facts.to_string();
        assert!(html.contains("<dd><span class=\"short\">a\nb</span></dd>"));
        assert!(!html.contains("Owner"));
    }

    #[test]
    fn a_table_without_rows_says_so() {
        let html = Table::new(Lang::Zh, Vec::new(), Vec::new()).to_string();
        assert_eq!(html.trim(), r#"<p class="empty">暂无内容。</p>"#);
    }
}
