//! Lays out an event's stored JSON for a person. To the console it is only text.

const INDENT: &str = "  ";

/// `compact`, which has no white space outside its strings, with a line for each member and item.
/// Only white space is added, so an auditor sees every character of it.
pub fn indented(compact: &str) -> String {
    let mut text = String::new();
    let mut depth: usize = 0;
    let mut characters = compact.chars().peekable();
    while let Some(character) = characters.next() {
        if matches!(character, '}' | ']') {
            depth = depth.saturating_sub(1);
            start_line(&mut text, depth);
        }
        text.push(character);
        match character {
            '"' => copy_rest_of_string(&mut characters, &mut text),
            ':' => text.push(' '),
            ',' => start_line(&mut text, depth),
            '{' | '[' => match characters.next_if(|next| matches!(next, '}' | ']')) {
                // An empty object or list stays on its line.
                Some(closing) => text.push(closing),
                None => {
                    depth += 1;
                    start_line(&mut text, depth);
                }
            },
            _ => {}
        }
    }
    text
}

fn start_line(text: &mut String, depth: usize) {
    text.push('\n');
    text.push_str(&INDENT.repeat(depth));
}

/// Copies up to and with the closing quote.
fn copy_rest_of_string(characters: &mut impl Iterator<Item = char>, text: &mut String) {
    while let Some(character) = characters.next() {
        text.push(character);
        match character {
            '"' => return,
            '\\' => text.extend(characters.next()),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_member_and_item_has_a_line_at_its_depth() {
        let expected = "{\n  \"a\": [\n    1,\n    {}\n  ],\n  \"b\": []\n}";
        assert_eq!(indented(r#"{"a":[1,{}],"b":[]}"#), expected);
    }

    #[test]
    fn a_users_text_is_left_as_it_is() {
        let text = r#""纵: {1,2} \"[\\""#;
        assert_eq!(indented(&format!("[{text}]")), format!("[\n  {text}\n]"));
    }
}
