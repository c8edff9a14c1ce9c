//! What pages are made of. Markup comes only from templates, which escape every value.

use askama::Template;
use axum::http::StatusCode;
use serde_json::Value;
use shiqu_domain::access::Operation;
use shiqu_domain::{Error, Lang};
use shiqu_projections::view::Column;

use crate::visit::{Visit, status_of, url};

/// A table's cell shows so many characters; the object's page has the rest.
const CELL_CHARS: usize = 240;
/// Text up to this long is kept on one line, and up to three times as long in a narrow column.
const SHORT_BYTES: usize = 12;

/// Rendered markup.
pub struct Block(pub(crate) String);

impl Block {
    pub fn of(template: &impl Template) -> Self {
        Self(template.render().unwrap_or_default())
    }
}

#[derive(Default)]
pub struct Page {
    pub title: String,
    /// The line above the title.
    pub kicker: String,
    pub class: &'static str,
    pub status: StatusCode,
    /// The browser asks for it again each second.
    pub refresh: bool,
    pub blocks: Vec<Block>,
}

impl Page {
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            ..Self::default()
        }
    }

    pub fn with(mut self, block: impl Into<Option<Block>>) -> Self {
        self.blocks.extend(block.into());
        self
    }

    pub fn section(self, title: &str, block: impl Into<Option<Block>>) -> Self {
        match block.into() {
            Some(block) => self.with(heading(title)).with(block),
            None => self,
        }
    }

    pub fn refused(self, error: &Error, lang: Lang) -> Self {
        Self {
            status: status_of(error),
            ..self
        }
        .with(notice(
            "refused",
            error
                .problems()
                .iter()
                .map(|problem| problem.message.get(lang)),
        ))
    }
}

#[derive(Clone, Default)]
pub struct Link {
    pub text: String,
    pub href: String,
    pub strong: bool,
}

impl Link {
    pub fn new(text: impl Into<String>, href: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            href: href.into(),
            strong: false,
        }
    }

    pub fn strong(self, strong: bool) -> Self {
        Self { strong, ..self }
    }
}

#[derive(Clone, Default)]
pub struct Cell {
    pub text: String,
    pub href: String,
    pub class: String,
}

impl Cell {
    pub fn new(text: impl Into<String>) -> Self {
        let text = text.into();
        let class = ["short", "middling", "middling"]
            .get(text.len().saturating_sub(1) / SHORT_BYTES)
            .unwrap_or(&"long");
        Self {
            class: (*class).into(),
            text,
            href: String::new(),
        }
    }

    pub fn to(self, href: impl Into<String>) -> Self {
        Self {
            href: href.into(),
            ..self
        }
    }

    pub fn class(self, class: impl Into<String>) -> Self {
        Self {
            class: class.into(),
            ..self
        }
    }
}

/// Declares a function that renders its arguments with a template.
macro_rules! block {
    ($(#[$doc:meta])* $name:ident$(<$life:lifetime>)?($($argument:ident: $type:ty),*) = $source:tt) => {
        $(#[$doc])*
        pub fn $name$(<$life>)?($($argument: $type),*) -> Block {
            #[derive(Template)]
            #[template(ext = "html", source = $source)]
            struct Parts$(<$life>)? { $($argument: $type,)* }
            Block::of(&Parts { $($argument,)* })
        }
    };
}

block!(heading<'a>(text: &'a str) = "<h2>{{ text }}</h2>");
block!(hint<'a>(text: &'a str) = r#"<p class="hint">{{ text }}</p>"#);
block!(code<'a>(text: &'a str) = "<pre>{{ text }}</pre>");
block!(progress(percent: u32) = r#"<progress max="100" value="{{ percent }}"></progress>"#);
block!(signatures<'a>(roles: [&'a str; 3]) = r#"<div class="signatures">{% for role in roles %}<span>{{ role }}</span>{% endfor %}</div>"#);
block!(actions(links: Vec<Link>) = r#"<div class="actions">{% for link in links %}<a href="{{ link.href }}"{% if link.strong %} class="strong"{% endif %}>{{ link.text }}</a>{% endfor %}</div>"#);
block!(
    /// Counts, each with what it counts.
    cards(counts: Vec<(u64, Link)>) = r#"<div class="cards">{% for (count, link) in counts %}<a href="{{ link.href }}"{% if link.strong %} class="pressing"{% endif %}><b>{{ count }}</b>{{ link.text }}</a>{% endfor %}</div>"#
);
block!(facet<'a>(title: &'a str, counts: Vec<(u64, Link)>) = r#"<section><h3>{{ title }}</h3><ul class="facet">{% for (count, link) in counts %}<li><a href="{{ link.href }}"{% if link.strong %} class="pressing"{% endif %}>{{ link.text }}<b>{{ count }}</b></a></li>{% endfor %}</ul></section>"#);
block!(gallery(images: Vec<Link>) = r#"<div class="gallery">{% for image in images %}<figure><a href="{{ image.href }}"><img src="{{ image.href }}" alt="{{ image.text }}" loading="lazy"></a><figcaption>{{ image.text }}</figcaption></figure>{% endfor %}</div>"#);
block!(
    /// Each entry is a line that says when and what kind, and its text.
    timeline(entries: Vec<(String, String)>) = r#"<ol class="timeline">{% for (when, text) in entries %}<li><small>{{ when }}</small>{{ text }}</li>{% endfor %}</ol>"#
);
block!(pairs(pairs: Vec<(String, Cell)>) = r#"<dl>{% for (label, cell) in pairs %}{% if !cell.text.is_empty() %}<dt>{{ label }}</dt><dd>{% include "cell.html" %}</dd>{% endif %}{% endfor %}</dl>"#);
block!(columns<'a>(class: &'a str, sides: [Vec<Block>; 2]) = r#"<div class="columns {{ class }}">{% for side in sides %}<div>{% for block in side %}{{ block.0|safe }}{% endfor %}</div>{% endfor %}</div>"#);
block!(lines<'a>(class: &'a str, lines: Vec<String>) = r#"<div class="notice {{ class }}" role="status">{% for line in lines %}<p>{{ line }}</p>{% endfor %}</div>"#);

/// `class` is `clear`, `warned` or `refused`.
pub fn notice(class: &str, texts: impl IntoIterator<Item = impl Into<String>>) -> Block {
    lines(class, texts.into_iter().map(Into::into).collect())
}

#[derive(Template)]
#[template(path = "table.html")]
pub struct Table {
    pub heads: Vec<&'static str>,
    pub rows: Vec<Vec<Cell>>,
    pub empty: &'static str,
}

impl Table {
    /// Adds a last column, made from the same rows.
    pub fn and(mut self, head: &'static str, cells: impl IntoIterator<Item = Cell>) -> Self {
        self.heads.push(head);
        self.rows
            .iter_mut()
            .zip(cells)
            .for_each(|(row, cell)| row.push(cell));
        self
    }

    /// Nothing, rather than a note that there is nothing.
    pub fn if_any(self) -> Option<Block> {
        (!self.rows.is_empty()).then(|| Block::of(&self))
    }
}

impl From<Table> for Option<Block> {
    fn from(table: Table) -> Self {
        Some(Block::of(&table))
    }
}

pub fn text<'a>(row: &'a Value, key: &str) -> &'a str {
    row[key].as_str().unwrap_or_default()
}

pub fn rows(list: &Value) -> &[Value] {
    list.as_array()
        .or(list["rows"].as_array())
        .map_or(&[], Vec::as_slice)
}

impl Visit {
    /// An object's page, as of the same moment as this one.
    pub fn object_url(&self, number: &str) -> String {
        url(
            "/object",
            &[("number", number), ("as_of", self.query.get("as_of"))],
        )
    }

    /// `home` is the page that an `id` in this row leads to.
    fn cell(&self, column: &Column, row: &Value, home: &str) -> Cell {
        let (value, cell) = (&row[column.key()], Cell::new(column.text(row, self.lang)));
        let (raw, is_staff) = (
            value.as_str().unwrap_or_default(),
            self.may(Operation::ReadRegister),
        );
        let only = value
            .as_array()
            .filter(|items| items.len() == 1)
            .and_then(|items| items[0].as_str());
        match column.name {
            _ if cell.text.is_empty() => cell,
            "number" | "part_of" => cell.to(self.object_url(raw)).class("short"),
            "numbers" => cell.to(only
                .map(|number| self.object_url(number))
                .unwrap_or_default()),
            "id" if !home.is_empty() => cell.to(url(home, &[("id", raw)])).class("short"),
            "on_loan" | "loan" => cell.to(url("/loan", &[("id", raw)])),
            "place" | "location" if is_staff => cell.to(url("/place", &[("place", raw)])),
            "position" | "corrects" if self.may(Operation::Audit) => {
                cell.to(url("/audit/event", &[("position", &value.to_string())]))
            }
            "recorded_at" => {
                let local = raw.parse().map(|moment| {
                    self.registrar()
                        .zone()
                        .to_datetime(moment)
                        .strftime("%Y-%m-%d %H:%M")
                        .to_string()
                });
                Cell::new(local.unwrap_or_default())
            }
            "overdue" | "lost" | "over_limit" => cell.class("badge overdue"),
            "priority" | "status" | "stage" | "treatment" => cell.class(format!("badge {raw}")),
            _ => cell,
        }
    }

    /// A list under its columns, without those that are empty throughout.
    pub fn table(&self, columns: &[Column], list: &Value, home: &str) -> Table {
        let shown: Vec<_> = columns
            .iter()
            .filter(|column| {
                rows(list)
                    .iter()
                    .any(|row| !column.text(row, self.lang).is_empty())
            })
            .collect();
        let cell = |column: &Column, row| {
            let mut cell = self.cell(column, row, home);
            if let Some((end, _)) = cell
                .text
                .char_indices()
                .nth(CELL_CHARS)
                .filter(|_| !["before", "after", "message"].contains(&column.name))
            {
                cell.text.replace_range(end.., "…");
            }
            cell
        };
        Table {
            heads: shown
                .iter()
                .map(|column| column.label.get(self.lang))
                .collect(),
            rows: rows(list)
                .iter()
                .map(|row| shown.iter().map(|column| cell(column, row)).collect())
                .collect(),
            empty: self.say("There is nothing here.", "暂无内容。"),
        }
    }

    pub fn labelled(&self, columns: &[Column], row: &Value) -> Vec<(String, Cell)> {
        columns
            .iter()
            .map(|column| {
                (
                    column.label.get(self.lang).to_owned(),
                    self.cell(column, row, ""),
                )
            })
            .collect()
    }

    /// Links to the first and the next page of a list.
    pub fn pager(&self, list: &Value) -> Option<Block> {
        let first = (!self.query.get("page").is_empty())
            .then(|| Link::new(self.say("First page", "第一页"), self.here(&[])));
        let next = Some(text(list, "nextPageToken"))
            .filter(|token| !token.is_empty())
            .map(|token| {
                Link::new(
                    self.say("Next page", "下一页"),
                    self.here(&[("page", token)]),
                )
            });
        Some(first.into_iter().chain(next).collect::<Vec<_>>())
            .filter(|links| !links.is_empty())
            .map(actions)
    }

    /// Links to those of the commands that the user may give, each with `given` filled in.
    pub fn commands(&self, names: &[&str], given: &[(&str, &str)]) -> Vec<Link> {
        let link = |name: &&str| {
            let (form, _) = shiqu_domain::Command::ALL
                .iter()
                .find(|(form, operation)| form.name == *name && self.may(*operation))?;
            let given: Vec<_> = given
                .iter()
                .copied()
                .filter(|(key, _)| {
                    form.parameters
                        .iter()
                        .any(|parameter| parameter.name == *key)
                })
                .collect();
            Some(Link::new(
                form.title.get(self.lang),
                url(&format!("/do/{name}"), &given),
            ))
        };
        names
            .iter()
            .filter_map(link)
            .filter(|_| self.query.get("as_of").is_empty())
            .collect()
    }

    /// A link, if the user has the right that its page needs.
    pub fn link(
        &self,
        operation: Operation,
        en: &'static str,
        zh: &'static str,
        href: impl Into<String>,
    ) -> Option<Link> {
        self.may(operation)
            .then(|| Link::new(self.say(en, zh), href))
    }
}

/// Buttons, of which the first stands out.
pub fn steps(mut links: Vec<Link>) -> Option<Block> {
    links.first_mut()?.strong = true;
    Some(actions(links))
}
