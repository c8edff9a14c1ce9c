//! Splits folded text into words. Chinese has no spaces, so each character is indexed together with the
//! next one: a phrase of such pairs finds any longer word, and a prefix finds a single character.

use shiqu_domain::fold::{fold, is_han};
use tantivy::tokenizer::{Token, TokenStream, Tokenizer};

const LONGEST_WORD_BYTES: usize = 120;

/// Kana and hangul are written without spaces between words too.
fn is_paired(c: char) -> bool {
    is_han(c)
        || matches!(c, '\u{3041}'..='\u{30FA}' | '\u{1100}'..='\u{11FF}' | '\u{0F40}'..='\u{0FBC}')
}

/// The token at or after `at`, and where the next one may start.
fn next_token(text: &str, at: usize) -> Option<(&str, usize)> {
    let (skipped, first) = text[at..]
        .char_indices()
        .find(|(_, c)| is_paired(*c) || c.is_alphanumeric())?;
    let (start, second) = (at + skipped, at + skipped + first.len_utf8());
    if is_paired(first) {
        let pair = text[second..]
            .chars()
            .next()
            .filter(|next| is_paired(*next))
            .map_or(0, char::len_utf8);
        return Some((&text[start..second + pair], second));
    }
    let ends = |c: char| {
        is_paired(c) || !c.is_alphanumeric() || c.is_ascii_digit() != first.is_ascii_digit()
    };
    let end = text[start..]
        .find(ends)
        .map_or(text.len(), |length| start + length);
    Some((
        &text[start..text.floor_char_boundary(end.min(start + LONGEST_WORD_BYTES))],
        end,
    ))
}

/// One thing that a query asks for.
#[derive(Debug, PartialEq)]
pub enum Wanted {
    /// These tokens, one after another.
    Phrase(Vec<String>),
    /// Any token that starts with this character.
    Character(char),
}

pub fn wanted(query: &str) -> Vec<Wanted> {
    let (text, mut at, mut all, mut pairs) = (fold(query), 0, Vec::new(), Vec::new());
    while let Some((token, next)) = next_token(&text, at) {
        let mut chars = token.chars();
        match (chars.next().filter(|first| is_paired(*first)), chars.next()) {
            (Some(_), Some(_)) => pairs.push(token.to_owned()),
            (Some(alone), None) if pairs.is_empty() => all.push(Wanted::Character(alone)),
            (Some(_), None) => all.push(Wanted::Phrase(std::mem::take(&mut pairs))),
            (None, _) => all.push(Wanted::Phrase(vec![token.to_owned()])),
        }
        at = next;
    }
    all
}

#[derive(Clone, Default)]
pub struct Words {
    token: Token,
}

pub struct Stream<'a> {
    text: String,
    at: usize,
    token: &'a mut Token,
}

impl Tokenizer for Words {
    type TokenStream<'a> = Stream<'a>;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> Stream<'a> {
        self.token.reset();
        Stream {
            text: fold(text),
            at: 0,
            token: &mut self.token,
        }
    }
}

impl TokenStream for Stream<'_> {
    fn advance(&mut self) -> bool {
        let Some((word, next)) = next_token(&self.text, self.at) else {
            return false;
        };
        self.token.text.clear();
        self.token.text.push_str(word);
        (self.token.position, self.at) = (self.token.position.wrapping_add(1), next);
        true
    }

    fn token(&self) -> &Token {
        self.token
    }

    fn token_mut(&mut self) -> &mut Token {
        self.token
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_query_becomes_phrases_of_pairs_and_single_characters() {
        let phrase =
            |tokens: &[&str]| Wanted::Phrase(tokens.iter().map(|token| (*token).into()).collect());
        assert_eq!(
            wanted("秋色圖 溪，Ｉnk2"),
            [
                phrase(&["秋色", "色图"]),
                Wanted::Character('溪'),
                phrase(&["ink"]),
                phrase(&["2"])
            ]
        );
    }
}
