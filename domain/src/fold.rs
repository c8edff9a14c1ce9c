//! Folding for comparison: width, case, accents, and traditional or variant characters.
//! Folded text is only ever a key. What a person typed is stored as typed.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};

use ferrous_opencc::{OpenCC, config::BuiltinConfig};
use unicode_normalization::char::{decompose_compatible, is_combining_mark};

/// Pairs of a variant and its usual form that OpenCC's table leaves apart.
const VARIANTS: &str = "啓启畵画峯峰羣群昇升祐佑寳宝暦历厯历歴历甯宁寜宁徳德眞真淸清靑青巻卷図图啟启缐线煕熙凞熙𤋮熙竜龙亀龟圀国囯国";
const FIRST_CACHED: usize = 0x3400;
const CACHED_CHARS: usize = 0xA000 - FIRST_CACHED;

static CONVERTER: LazyLock<OpenCC> =
    LazyLock::new(|| OpenCC::from_config(BuiltinConfig::T2s).expect("the dictionary is built in"));
static SIMPLIFIED: [AtomicU32; CACHED_CHARS] = [const { AtomicU32::new(0) }; CACHED_CHARS];

/// Whether `c` is a Chinese character.
pub fn is_han(c: char) -> bool {
    matches!(c, '〇' | '\u{3400}'..='\u{4DBF}' | '\u{4E00}'..='\u{9FFF}' | '\u{F900}'..='\u{FAFF}' | '\u{20000}'..='\u{323AF}')
}

/// Folds one character at a time, never by phrase, so that a word folds alike alone and in a sentence.
fn simplify(c: char) -> char {
    let slot = (c as usize)
        .checked_sub(FIRST_CACHED)
        .and_then(|index| SIMPLIFIED.get(index));
    if let Some(known) = slot
        .and_then(|slot| char::from_u32(slot.load(Ordering::Relaxed)))
        .filter(|c| *c != '\0')
    {
        return known;
    }
    let variant = VARIANTS
        .chars()
        .zip(VARIANTS.chars().skip(1))
        .step_by(2)
        .find(|(from, _)| *from == c);
    let simple = match variant {
        Some((_, usual)) => usual,
        None => CONVERTER
            .convert(c.encode_utf8(&mut [0; 4]))
            .chars()
            .next()
            .unwrap_or(c),
    };
    if let Some(slot) = slot {
        slot.store(simple as u32, Ordering::Relaxed);
    }
    simple
}

/// Lower case, half width, no accents, simplified characters.
pub fn fold(text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\0'..='\x7f' => folded.push(c.to_ascii_lowercase()),
            '\u{4E00}'..='\u{9FFF}' => folded.push(simplify(c)),
            _ => decompose_compatible(c, |part| match part {
                _ if is_han(part) => folded.push(simplify(part)),
                _ if is_combining_mark(part) => {}
                _ => folded.extend(part.to_lowercase()),
            }),
        }
    }
    folded
}

/// Folded, with only letters and digits left: the key under which names and labels are looked up.
pub fn key(text: &str) -> String {
    let mut folded = fold(text);
    folded.retain(char::is_alphanumeric);
    if folded.contains('它') {
        folded.replace("其它", "其他")
    } else {
        folded
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folds_script_width_case_and_accents() {
        assert_eq!(
            fold("溪山秋色圖 ＡＢＣ Cézanne 天啓"),
            "溪山秋色图 abc cezanne 天启"
        );
        assert_eq!(key("其它 名稱"), key("其他名称"));
    }
}
