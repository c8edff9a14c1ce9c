//! Splits folded text into words.
//!
//! Chinese has no spaces, so each character is indexed together with the next one: a phrase of such
//! pairs finds any longer word, and a prefix finds a single character.

use std::ops::RangeInclusive;

use shiqu_domain::fold::is_han;
use tantivy::tokenizer::{Token, TokenStream, Tokenizer};

use super::folding::for_search;

const LONGEST_WORD_BYTES: usize = 120;
const KANA: RangeInclusive<char> = '\u{3041}'..='\u{30FA}';
const HANGUL_JAMO: RangeInclusive<char> = '\u{1100}'..='\u{11FF}';
const TIBETAN_LETTERS: RangeInclusive<char> = '\u{0F40}'..='\u{0FBC}';

/// Whether it is of a script that is indexed in pairs, as Chinese is.
fn is_paired(character: char) -> bool {
    is_han(character)
        || KANA.contains(&character)
        || HANGUL_JAMO.contains(&character)
        || TIBETAN_LETTERS.contains(&character)
}

/// The first token at or after `offset`, which moves on to where the next may start.
fn next_token<'a>(text: &'a str, offset: &mut usize) -> Option<&'a str> {
    let (skipped, first) = text[*offset..]
        .char_indices()
        .find(|(_, character)| is_paired(*character) || character.is_alphanumeric())?;
    *offset += skipped;
    let rest = &text[*offset..];

    if is_paired(first) {
        // Pairs overlap, so the next starts at this one's second character.
        *offset += first.len_utf8();
        let length = match text[*offset..].chars().next() {
            Some(second) if is_paired(second) => first.len_utf8() + second.len_utf8(),
            _ => first.len_utf8(),
        };
        return Some(&rest[..length]);
    }

    let ends_word = |character: char| {
        is_paired(character)
            || !character.is_alphanumeric()
            || character.is_ascii_digit() != first.is_ascii_digit()
    };
    let word = &rest[..rest.find(ends_word).unwrap_or(rest.len())];
    *offset += word.len();
    Some(&word[..word.floor_char_boundary(LONGEST_WORD_BYTES)])
}

/// One thing that a query asks for.
#[derive(Debug, PartialEq)]
pub(super) enum Wanted {
    /// These tokens, one after another.
    Phrase(Vec<String>),
    /// Any token that starts with this character.
    Character(char),
}

/// What a query asks for: each word, and each run of paired characters.
pub(super) fn wanted(query: &str) -> Vec<Wanted> {
    let text = for_search(query);
    let mut offset = 0;
    let mut wanted = Vec::new();
    let mut run = Vec::new();
    while let Some(token) = next_token(&text, &mut offset) {
        let Some(first) = token.chars().next().filter(|first| is_paired(*first)) else {
            wanted.push(Wanted::Phrase(vec![token.to_owned()]));
            continue;
        };
        let is_pair = token.len() > first.len_utf8();
        if is_pair {
            run.push(token.to_owned());
        } else if run.is_empty() {
            wanted.push(Wanted::Character(first));
        } else {
            // This is the last character of the run, and the last pair has it.
            wanted.push(Wanted::Phrase(std::mem::take(&mut run)));
        }
    }
    wanted
}

/// The tokenizer of the fields that are searched by their words.
#[derive(Clone, Default)]
pub(super) struct Words {
    token: Token,
}

/// The tokens of one text.
pub(super) struct WordStream<'a> {
    folded: String,
    offset: usize,
    token: &'a mut Token,
}

impl Tokenizer for Words {
    type TokenStream<'a> = WordStream<'a>;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> WordStream<'a> {
        self.token.reset();
        WordStream {
            folded: for_search(text),
            offset: 0,
            token: &mut self.token,
        }
    }
}

impl TokenStream for WordStream<'_> {
    fn advance(&mut self) -> bool {
        let Some(word) = next_token(&self.folded, &mut self.offset) else {
            return false;
        };
        self.token.text.clear();
        self.token.text.push_str(word);
        // A token that was reset has the highest position, so the first one's is 0.
        self.token.position = self.token.position.wrapping_add(1);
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

    fn tokens_of(text: &str) -> Vec<String> {
        let mut tokens = Vec::new();
        let mut add = |token: &Token| tokens.push(token.text.clone());
        Words::default().token_stream(text).process(&mut add);
        tokens
    }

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

    #[test]
    fn every_chinese_character_starts_a_token() {
        assert_eq!(tokens_of("秋色圖No.12"), ["秋色", "色图", "图", "no", "12"]);
    }

    #[test]
    fn a_long_word_is_cut_and_its_rest_is_dropped() {
        let text = format!("{} end", "x".repeat(LONGEST_WORD_BYTES + 9));
        assert_eq!(tokens_of(&text), [&"x".repeat(LONGEST_WORD_BYTES), "end"]);
    }
}
