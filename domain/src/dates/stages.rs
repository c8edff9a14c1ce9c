//! A text that dates an original and a later copy, printing or repair of it.

use std::sync::LazyLock;

use regex::Regex;

use super::eras::TABLE;
use super::periods::opening_names;
use crate::fold;
use crate::pattern::pattern;

/// Whether the text is as 唐开元十年刻，民国拓 or `1861 (reprinted 1939)`. Only the cataloguer knows
/// which of its times is the object's. Separate values are separate dates, and no stages.
pub fn has_stages(text: &str) -> bool {
    static STAGES: LazyLock<Regex> = LazyLock::new(|| {
        pattern(concat!(
            r"(?:[刻刊修立铸造作序抄写绘建制]|初版|初印).*(?:[0-9唐宋元明清年代]|民国).*",
            r"(?:[拓摹仿版]|[重复后补影翻]印|[重递补增续]修|[重补翻增覆续][刻刊]|增补|重[抄装裱建铸绘校订]|[年间元明清]印)",
            r"|[0-9]{3}.*\b(?:re-?print|print|reissu|recast|cast|rubb|cop[yi]|restor|facsim)",
            r".*[0-9]{2}",
            r"|[0-9]{3}[^0-9].*[0-9]{4}年? ?(?:[重再复影翻]印|再版|printing|reprint|impression)",
            r"|\b(?:reprint|facsimile|copy|rubbing) of\b.*[0-9]{3}",
        ))
    });
    // Nearly every date is too short to have two times and a word for each.
    if text.len() < SHORTEST_BYTES || text.contains(crate::field::SEPARATOR) {
        return false;
    }
    let folded = fold::fold(text);
    STAGES.is_match(&folded) || names_a_time_after_carving(&folded)
}

/// 清康熙刻乾隆印本, 宋刻元修本: a dynasty or an era follows the carving, and then other work.
fn names_a_time_after_carving(text: &str) -> bool {
    let Some((_, later)) = text.split_once(['刻', '刊']) else {
        return false;
    };
    let later = later.trim_start_matches(['本', ',', '、', ' ']);
    let opens_with_time = !opening_names(later, &TABLE.names).is_empty()
        || !opening_names(later, &TABLE.eras).is_empty();
    opens_with_time && later.contains(['印', '修', '补'])
}

/// 宋刻明印 is as short as they come.
const SHORTEST_BYTES: usize = 12;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_stage_has_a_time_of_its_own() {
        for text in [
            "唐开元十年刻，民国拓",
            "清咸丰辛酉年修，1988年复印",
            "清道光十四年刻光緒二年重印本",
            "清嘉庆二十年南昌府学刻道光六年重校本",
            "明万历刻，清康熙印本",
            "清康熙刻乾隆印本",
            "宋刻元修本",
            "北京 : 中华书局, 1965 (1987重印)",
            "1797 [1798 printing]",
            "民国元年初版，民国八年30版",
            "1861-1872 (reprinted 1939)",
            "Kangxi 18 (1679) preface, printed ca. 1800",
        ] {
            assert!(has_stages(text), "{text}");
        }
        for text in [
            "清光绪八年(1882)重刻本",
            "清乾隆十年拓本",
            "明成化年制",
            "明万历刻朱墨套印本",
            "printed 1800-10",
        ] {
            assert!(!has_stages(text), "{text}");
        }
    }
}
