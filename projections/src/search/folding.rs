//! Folding for search, which goes further than that by which names and terms are compared.
//!
//! A search that finds a little too much does no harm. A comparison that does would join two
//! things.

use std::collections::HashMap;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use encoding_rs::GBK;
use ferrous_opencc::{OpenCC, config::BuiltinConfig};
use shiqu_domain::fold::{fold, is_han};

const UNIHAN_VARIANTS: &str = include_str!("../../data/variants.txt");
/// Those that Unihan gives several usual forms, or none, and that catalogues use for one.
const OTHER_VARIANTS: &str =
    "谿溪 嶋岛 氷冰 崐昆 蘓苏 鑪炉 﨑崎 嵜崎 嵓岩 喦岩 廵巡 凮风 冩写 緑绿 黒黑";

/// The cache covers the block of common characters, U+4E00 to U+9FFF.
const FIRST_CACHED: usize = 0x4E00;
const CACHED_CHARS: usize = 0xA000 - FIRST_CACHED;

static VARIANTS: LazyLock<HashMap<char, char>> = LazyLock::new(|| {
    let lines = UNIHAN_VARIANTS
        .lines()
        .filter(|line| !line.starts_with('#'));
    let pairs = lines
        .chain([OTHER_VARIANTS])
        .flat_map(str::split_whitespace);
    pairs
        .filter_map(|pair| pair.chars().next().zip(pair.chars().next_back()))
        .collect()
});

static FROM_JAPANESE: LazyLock<OpenCC> =
    LazyLock::new(|| OpenCC::from_config(BuiltinConfig::Jp2t).expect("the dictionary is built in"));

/// The usual form of each character, or 0 until it has been looked up.
static USUAL: [AtomicU32; CACHED_CHARS] = [const { AtomicU32::new(0) }; CACHED_CHARS];

/// As [`fold`], and with variant characters, Japanese forms and letters such as ł made usual.
pub(super) fn for_search(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\0'..='\x7f' => plain.push(character.to_ascii_lowercase()),
            '、' | '。' => plain.push(character),
            '，' => plain.push(','),
            '\u{4E00}'..='\u{9FFF}' => plain.push(usual_form(character)),
            _ => push_plain(&mut plain, &fold(character.encode_utf8(&mut [0; 4]))),
        }
    }
    plain
}

fn push_plain(plain: &mut String, folded: &str) {
    for character in folded.chars() {
        if is_han(character) {
            plain.push(look_up_folded(character));
        } else if let Some(letters) = plain_letters(character) {
            plain.push_str(letters);
        } else {
            plain.push(character);
        }
    }
}

/// The lower-case letters that Unicode does not take apart into a letter and an accent.
fn plain_letters(letter: char) -> Option<&'static str> {
    Some(match letter {
        'æ' => "ae",
        'œ' => "oe",
        'ß' => "ss",
        'þ' => "th",
        'đ' | 'ð' => "d",
        'ħ' => "h",
        'ı' => "i",
        'ł' => "l",
        'ŋ' => "n",
        'ø' => "o",
        'ŧ' => "t",
        'ς' => "σ",
        _ => return None,
    })
}

/// For a character of the cached block, folded or not.
fn usual_form(character: char) -> char {
    let slot = &USUAL[character as usize - FIRST_CACHED];
    match char::from_u32(slot.load(Relaxed)) {
        Some(known) if known != '\0' => known,
        _ => {
            let folded = fold(character.encode_utf8(&mut [0; 4])).chars().next();
            let usual = look_up_folded(folded.unwrap_or(character));
            slot.store(usual.into(), Relaxed);
            usual
        }
    }
}

fn look_up_folded(character: char) -> char {
    let text = character.to_string();
    // Japanese writes 芸 for 藝, but in Chinese it is a word of its own.
    if is_in_everyday_use(&text) {
        return character;
    }
    if let Some(usual) = VARIANTS.get(&character) {
        return *usual;
    }
    let simplified = fold(&FROM_JAPANESE.convert(&text));
    let simplified = simplified.chars().next().unwrap_or(character);
    VARIANTS.get(&simplified).copied().unwrap_or(simplified)
}

/// Whether GB 2312 has the character. GBK keeps those at their places.
fn is_in_everyday_use(character: &str) -> bool {
    let (bytes, _, _) = GBK.encode(character);
    matches!(bytes[..], [0xB0..=0xF7, 0xA1..=0xFE])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn variant_and_japanese_forms_fold_to_the_usual_character() {
        assert_eq!(for_search("谿山髙士"), "溪山高士");
        assert_eq!(for_search("南満州鉄道地図"), "南满州铁道地图");
        assert_eq!(for_search("浮世絵 仏 桜 県 広重"), "浮世绘 佛 樱 县 广重");
        assert_eq!(for_search("青甆盌"), "青瓷碗");
    }

    #[test]
    fn a_character_of_everyday_use_is_never_taken_for_a_japanese_form() {
        assert_eq!(for_search("芸香 缶 欠 予"), "芸香 缶 欠 予");
    }

    #[test]
    fn letters_that_do_not_decompose_become_plain_ones() {
        assert_eq!(
            for_search("Cæsar Łódź Øre Meißen"),
            "caesar lodz ore meissen"
        );
    }
}
