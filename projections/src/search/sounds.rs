//! Titles and names by their pinyin.
//!
//! Each character has one position. Its syllables stand there in lower case, and its initial with
//! the next one's in upper case: a pair narrows a search far more than a letter does.

use std::collections::HashSet;
use std::sync::LazyLock;

use pinyin::ToPinyin;
use shiqu_domain::fold::is_han;
use tantivy::tokenizer::{Token, TokenStream, Tokenizer};

use super::folding::for_search;

/// `zhuang`.
const LONGEST_SYLLABLE: usize = 6;
/// A longer word is not tried as pinyin.
const LONGEST_WORD: usize = 60;
/// How many ways of cutting one word into syllables are tried.
const MOST_CUTTINGS: usize = 8;
/// Of one title or name, so many characters are indexed.
const MOST_CHARACTERS: usize = 60;

/// The library gives a character's commonest reading. These are the others that surnames, places
/// and titles have.
fn readings_besides(character: char) -> &'static [&'static str] {
    match character {
        '单' => &["shan", "chan"],
        '解' => &["xie"],
        '仇' => &["qiu"],
        '曾' => &["zeng", "ceng"],
        '查' => &["zha"],
        '区' => &["ou"],
        '朴' => &["piao"],
        '乐' => &["yue"],
        '盖' => &["ge"],
        '翟' => &["zhai", "di"],
        '缪' => &["miao"],
        '尉' => &["yu"],
        '万' => &["mo"],
        '俟' => &["qi"],
        '种' | '重' => &["chong"],
        '折' => &["she"],
        '覃' => &["qin", "tan"],
        '秘' => &["bi"],
        '句' => &["gou"],
        '繁' => &["po"],
        '召' => &["shao"],
        '长' => &["chang", "zhang"],
        '行' => &["hang"],
        '藏' => &["zang"],
        '传' => &["zhuan"],
        '朝' => &["zhao", "chao"],
        '都' => &["du"],
        '地' => &["di"],
        '调' => &["tiao", "diao"],
        '弹' => &["tan"],
        '还' => &["huan"],
        '会' => &["kuai"],
        '降' => &["xiang"],
        '校' => &["jiao"],
        '角' => &["jue"],
        '觉' => &["jiao"],
        '参' => &["shen"],
        '什' => &["shi"],
        '省' => &["xing"],
        '识' => &["zhi"],
        '拓' => &["ta"],
        '厦' => &["xia"],
        '番' => &["pan"],
        '莞' => &["guan"],
        '蚌' => &["beng"],
        '龟' => &["qiu"],
        '兹' => &["ci"],
        '般' => &["bo"],
        '若' => &["re"],
        '伽' => &["qie", "jia"],
        '阿' => &["e"],
        '佛' => &["fo"],
        '刹' => &["cha"],
        '薄' => &["bo"],
        '柏' => &["bo"],
        '泊' => &["bo", "po"],
        '陆' | '六' => &["lu"],
        '敦' => &["dui"],
        '模' => &["mu"],
        '率' => &["shuai"],
        '宿' => &["xiu"],
        '臂' => &["bei"],
        '着' => &["zhuo"],
        '了' => &["liao"],
        '似' => &["si"],
        '色' => &["shai"],
        _ => &[],
    }
}

/// Without tones, and with u for ü. Empty if it has none.
fn syllables_of(character: char) -> Vec<&'static str> {
    let commonest = character.to_pinyin().map(|reading| match reading.plain() {
        "lü" => "lu",
        "lüe" => "lue",
        "nü" => "nu",
        "nüe" => "nue",
        plain => plain,
    });
    let mut syllables = Vec::from_iter(commonest.filter(|syllable| syllable.is_ascii()));
    for other in readings_besides(character) {
        if !syllables.contains(other) {
            syllables.push(other);
        }
    }
    syllables
}

static SYLLABLES: LazyLock<HashSet<&str>> =
    LazyLock::new(|| ('\u{4E00}'..='\u{9FFF}').flat_map(syllables_of).collect());

fn can_be_pinyin(word: &str) -> bool {
    word.len() <= LONGEST_WORD && word.bytes().all(|letter| letter.is_ascii_lowercase())
}

/// The ways of reading a folded word as syllables, those with the longest first: `xian` is also
/// `xi an`. A keyboard's v stands for ü.
pub(super) fn cuttings(word: &str) -> Vec<Vec<String>> {
    if !can_be_pinyin(word) {
        return Vec::new();
    }
    let word = word.replace("lv", "lu").replace("nv", "nu");
    // The cuttings of the word from each offset on.
    let mut from: Vec<Vec<Vec<String>>> = vec![Vec::new(); word.len() + 1];
    from[word.len()].push(Vec::new());
    for start in (0..word.len()).rev() {
        let mut found = Vec::new();
        for end in (start + 1..=word.len().min(start + LONGEST_SYLLABLE)).rev() {
            let syllable = &word[start..end];
            if SYLLABLES.contains(syllable) {
                let with_rest = |rest: &Vec<String>| [&[syllable.to_owned()], &rest[..]].concat();
                found.extend(from[end].iter().map(with_rest));
            }
        }
        found.truncate(MOST_CUTTINGS);
        from[start] = found;
    }
    from.swap_remove(0)
}

/// The tokens of a folded word that is read as initials. A single letter has none.
pub(super) fn initials(word: &str) -> Vec<String> {
    if !can_be_pinyin(word) {
        return Vec::new();
    }
    let pair = |start: usize| word[start - 1..=start].to_ascii_uppercase();
    (1..word.len()).map(pair).collect()
}

/// The tokenizer of the field of sounds.
#[derive(Clone, Default)]
pub(super) struct Sounds {
    token: Token,
}

#[derive(Clone, Copy)]
enum Sound {
    Syllable(&'static str),
    Initials(u8, u8),
}

/// The tokens of one text.
pub(super) struct SoundStream<'a> {
    /// Each with its position.
    sounds: std::vec::IntoIter<(usize, Sound)>,
    token: &'a mut Token,
}

fn sounds_of(text: &str) -> Vec<(usize, Sound)> {
    let folded = for_search(text);
    let characters = folded.chars().filter(|character| is_han(*character));
    let readings: Vec<_> = characters.take(MOST_CHARACTERS).map(syllables_of).collect();
    let mut sounds = Vec::with_capacity(2 * readings.len());
    for (position, syllables) in readings.iter().enumerate() {
        for syllable in syllables {
            sounds.push((position, Sound::Syllable(syllable)));
            for next in readings.get(position + 1).into_iter().flatten() {
                let pair = Sound::Initials(syllable.as_bytes()[0], next.as_bytes()[0]);
                sounds.push((position, pair));
            }
        }
    }
    sounds
}

impl Tokenizer for Sounds {
    type TokenStream<'a> = SoundStream<'a>;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> SoundStream<'a> {
        self.token.reset();
        SoundStream {
            sounds: sounds_of(text).into_iter(),
            token: &mut self.token,
        }
    }
}

impl TokenStream for SoundStream<'_> {
    fn advance(&mut self) -> bool {
        let Some((position, sound)) = self.sounds.next() else {
            return false;
        };
        let text = &mut self.token.text;
        text.clear();
        match sound {
            Sound::Syllable(syllable) => text.push_str(syllable),
            Sound::Initials(first, second) => {
                text.extend([first, second].map(|letter| char::from(letter.to_ascii_uppercase())));
            }
        }
        self.token.position = position;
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
    fn a_word_is_cut_in_each_way_that_gives_syllables() {
        let written = |word| Vec::from_iter(cuttings(word).iter().map(|cut| cut.join(" ")));

        assert_eq!(written("xian")[..2], ["xian", "xia n"]);
        assert!(written("xian").contains(&"xi an".to_owned()));
        assert_eq!(written("shinv")[0], "shi nu");
        assert!(written("portrait").is_empty());
        assert!(written("山").is_empty());
    }

    #[test]
    fn initials_overlap_in_pairs() {
        assert_eq!(initials("xsq"), ["XS", "SQ"]);
        assert!(initials("x").is_empty());
    }
}
