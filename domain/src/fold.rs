//! Folding for comparison: width, case, accents, and traditional or variant characters.
//! Folded text is only ever a key. What a person typed is stored as typed.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};

use ferrous_opencc::{OpenCC, config::BuiltinConfig};
use unicode_normalization::char::{decompose_compatible, is_combining_mark};

/// Each variant that OpenCC's table leaves unfolded, with its usual form straight after it.
const VARIANTS: &str = "\
    啓启 畵画 峯峰 羣群 昇升 祐佑 寳宝 暦历 厯历 歴历 甯宁 寜宁 徳德 眞真 淸清 靑青 巻卷 図图 \
    啟启 缐线 煕熙 凞熙 𤋮熙 竜龙 亀龟 圀国 囯国";

/// The cache covers the two blocks of common characters, U+3400 to U+9FFF.
const FIRST_CACHED: usize = 0x3400;
const CACHED_CHARS: usize = 0xA000 - FIRST_CACHED;

static CONVERTER: LazyLock<OpenCC> =
    LazyLock::new(|| OpenCC::from_config(BuiltinConfig::T2s).expect("the dictionary is built in"));
/// The simplified form of each character, or 0 until it has been looked up.
static SIMPLIFIED: [AtomicU32; CACHED_CHARS] = [const { AtomicU32::new(0) }; CACHED_CHARS];

/// Whether it is a Chinese character.
pub fn is_han(character: char) -> bool {
    matches!(
        character,
        '〇' | '\u{3400}'..='\u{4DBF}'
            | '\u{4E00}'..='\u{9FFF}'
            | '\u{F900}'..='\u{FAFF}'
            | '\u{20000}'..='\u{323AF}'
    )
}

/// One character at a time, never by phrase, so that a word folds alike alone and in a sentence.
fn simplify(character: char) -> char {
    let index = (character as usize).checked_sub(FIRST_CACHED);
    let Some(slot) = index.and_then(|index| SIMPLIFIED.get(index)) else {
        return look_up(character);
    };
    match char::from_u32(slot.load(Ordering::Relaxed)) {
        Some(known) if known != '\0' => known,
        _ => {
            let simplified = look_up(character);
            slot.store(simplified.into(), Ordering::Relaxed);
            simplified
        }
    }
}

fn look_up(character: char) -> char {
    let usual = match VARIANTS
        .split(' ')
        .find_map(|pair| pair.strip_prefix(character))
    {
        Some(usual) => usual.chars().next(),
        None => CONVERTER
            .convert(character.encode_utf8(&mut [0; 4]))
            .chars()
            .next(),
    };
    usual.unwrap_or(character)
}

/// Lower case, half width, no accents, simplified characters.
pub fn fold(text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            // These need no table of decompositions, and are nearly all that there is.
            '\0'..='\x7f' => folded.push(character.to_ascii_lowercase()),
            '\u{4E00}'..='\u{9FFF}' => folded.push(simplify(character)),
            '、' | '。' => folded.push(character),
            '，' => folded.push(','),
            _ => decompose_compatible(character, |part| {
                if is_han(part) {
                    folded.push(simplify(part));
                } else if !is_combining_mark(part) {
                    folded.extend(part.to_lowercase());
                }
            }),
        }
    }
    folded
}

/// Folded, with only letters and digits left: what names and labels are looked up by.
/// 其它 and 其他 are one word.
pub fn key(text: &str) -> String {
    let mut folded = fold(text);
    folded.retain(|character| {
        matches!(character, '\u{4E00}'..='\u{9FFF}') || character.is_alphanumeric()
    });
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
