//! Links, alone and in rows.

use askama::Template;
use shiqu_domain::Lang;

use crate::address::Address;

/// A link whose words come from the register or from a command's declaration.
#[derive(Clone)]
pub struct Link {
    /// What it says.
    pub text: String,
    /// Where it leads.
    pub address: Address,
}

impl Link {
    /// A link that says `text`.
    pub fn new(text: impl Into<String>, address: Address) -> Self {
        Self {
            text: text.into(),
            address,
        }
    }
}

/// Buttons that lead to commands' forms. The page puts them in its `<div class="actions">`.
#[derive(Clone, Template)]
#[template(path = "components/steps.html")]
pub struct Steps {
    links: Vec<Link>,
    first_stands_out: bool,
}

impl Steps {
    /// Buttons that all look alike.
    pub fn new(links: Vec<Link>) -> Self {
        Self {
            links,
            first_stands_out: false,
        }
    }

    /// The same buttons, of which the first stands out as the usual next step.
    pub fn leading(&self) -> Self {
        Self {
            first_stands_out: true,
            ..self.clone()
        }
    }

    /// Whether there is nothing to offer.
    pub fn is_empty(&self) -> bool {
        self.links.is_empty()
    }
}

/// A count, with what it counts, that leads to those things.
#[derive(Template)]
#[template(path = "components/card.html")]
pub struct Card {
    count: u64,
    link: Link,
    is_pressing: bool,
}

impl Card {
    /// Templates make cards, and pass a field by reference.
    pub fn new(count: &u64, text: &str, address: Address) -> Self {
        Self {
            count: *count,
            link: Link::new(text, address),
            is_pressing: false,
        }
    }

    /// Shows the count in red, unless it is 0.
    pub fn pressing(self) -> Self {
        Self {
            is_pressing: self.count > 0,
            ..self
        }
    }
}

/// Pictures with their captions. Without any it shows nothing.
#[derive(Template)]
#[template(path = "components/gallery.html")]
pub struct Gallery {
    /// Each picture's caption and address.
    pub pictures: Vec<Link>,
}

/// Links to the first and the next page of a list. On a list's only page it shows nothing.
#[derive(Template)]
#[template(path = "components/pager.html")]
pub struct Pager {
    lang: Lang,
    first: Option<Address>,
    next: Option<Address>,
}

impl Pager {
    /// The first page's `token` is empty, and so is the last page's `next_token`.
    pub fn new(lang: Lang, address: &Address, token: &str, next_token: &str) -> Self {
        Self {
            lang,
            first: (!token.is_empty()).then(|| address.afresh()),
            next: (!next_token.is_empty()).then(|| address.afresh().at_page(next_token)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::address;

    fn pager(token: &str, next_token: &str) -> String {
        let address = address::Loans::overdue().at_page(token);
        Pager::new(Lang::En, &address, token, next_token).to_string()
    }

    #[test]
    fn a_list_of_one_page_has_no_pager() {
        assert_eq!(pager("", "").trim(), "");
    }

    #[test]
    fn a_middle_page_leads_back_and_on_under_the_same_filter() {
        let html = pager("01", "02");
        assert!(html.contains(r#""/loans?overdue=on">First page"#));
        assert!(html.contains(r#""/loans?overdue=on&#38;page=02">Next page"#));
    }

    #[test]
    fn the_last_page_leads_only_back() {
        let html = pager("02", "");
        assert!(html.contains("First page"));
        assert!(!html.contains("Next page"));
    }
}
