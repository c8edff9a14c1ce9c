//! What the formulas of a sheet say beside their results.

use super::layout::{Address, Layout};

const HYPERLINK: &str = "HYPERLINK(";

impl Layout {
    /// Notes the link that a formula makes, and that it lacks a result.
    ///
    /// A link whose address must be computed is noted as its formula, which starts with `=`.
    pub fn note_formula(&mut self, address: Address, formula: &str, has_result: bool) {
        let formula = formula.trim_start_matches("of:").trim_start_matches('=');
        let mut text = None;
        if let Some(start) = formula.to_ascii_uppercase().find(HYPERLINK) {
            let arguments = &formula[start + HYPERLINK.len()..];
            let link = match literal_link(arguments).filter(|_| start == 0) {
                Some((link, label)) => {
                    text = label;
                    link
                }
                None => format!("={formula}"),
            };
            self.links.insert(address, link.into());
        }
        if !has_result {
            self.uncomputed.insert(address, text);
        }
    }
}

/// The address in `"ADDRESS", "LABEL")`, and what the cell shows unless that must be computed.
fn literal_link(arguments: &str) -> Option<(String, Option<String>)> {
    let (link, rest) = literal(arguments)?;
    if rest == ")" {
        return Some((link.clone(), Some(link)));
    }
    let label = literal(rest.strip_prefix([',', ';'])?).filter(|(_, rest)| *rest == ")");
    Some((link, label.map(|(label, _)| label)))
}

/// The quoted text that opens a formula's arguments, and what follows it.
fn literal(arguments: &str) -> Option<(String, &str)> {
    let mut rest = arguments.trim_start().strip_prefix('"')?;
    let mut text = String::new();
    loop {
        let (part, after) = rest.split_once('"')?;
        text.push_str(part);
        let Some(after_doubled) = after.strip_prefix('"') else {
            return Some((text, after.trim()));
        };
        text.push('"');
        rest = after_doubled;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The link, and what stands in for the missing result.
    fn noted(formula: &str) -> (Option<String>, Option<String>) {
        let address = Address { row: 0, column: 0 };
        let mut layout = Layout::default();
        layout.note_formula(address, formula, false);
        let link = layout.links.get(&address).map(ToString::to_string);
        (link, layout.uncomputed[&address].clone())
    }

    #[test]
    fn a_link_of_two_texts_needs_no_result() {
        let expected = (Some("http://a/1".into()), Some("查\"看".into()));

        assert_eq!(noted(r#"HYPERLINK("http://a/1", "查""看")"#), expected);
        assert_eq!(noted(r#"of:=HYPERLINK("http://a/1";"查""看")"#), expected);
    }

    #[test]
    fn an_address_that_must_be_computed_is_kept_as_its_formula() {
        let formula = r#"=HYPERLINK("http://a/"&A2,"查看")"#;

        assert_eq!(noted(formula), (Some(formula.into()), None));
        assert_eq!(noted("A2&B2"), (None, None));
    }
}
