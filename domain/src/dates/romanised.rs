//! Chinese dynasties and reigns as English catalogues write them.

use crate::fold::fold;

/// Each romanised word, with its characters straight after it.
/// Jin is left out: it is both 晋 and 金.
const NAMES: &str = "\
    shang商 zhou周 qin秦 han汉 wei魏 qi齐 sui隋 tang唐 liao辽 song宋 yuan元 ming明 qing清 \
    northern北 southern南 western西 eastern东 \
    hongwu洪武 yongle永乐 xuande宣德 zhengtong正统 jingtai景泰 tianshun天顺 chenghua成化 \
    hongzhi弘治 zhengde正德 jiajing嘉靖 longqing隆庆 wanli万历 tianqi天启 chongzhen崇祯 \
    shunzhi顺治 kangxi康熙 yongzheng雍正 qianlong乾隆 jiaqing嘉庆 daoguang道光 xianfeng咸丰 \
    tongzhi同治 guangxu光绪 xuantong宣统";
/// The names of more than one word.
const PHRASES: [(&str, &str); 4] = [
    ("spring and autumn", "春秋"),
    ("warring states", "战国"),
    ("five dynasties", "五代"),
    ("six dynasties", "六朝"),
];

/// "late Ming dynasty" as 明晚期, if every word is known. `text` is in lower case.
pub fn in_chinese(text: &str) -> Option<String> {
    let mut text = text.to_owned();
    for (phrase, chinese) in PHRASES {
        text = text.replace(phrase, chinese);
    }
    let words = text
        .split([' ', ','])
        .flat_map(|word| match word.strip_prefix("mid-") {
            Some(rest) => ["mid", rest],
            None => ["", word],
        });

    let mut name = String::new();
    let mut part = "";
    for word in words {
        match word {
            "" | "the" | "dynasty" | "period" | "reign" | "era" => {}
            "early" if name.is_empty() => part = "早期",
            "mid" | "middle" if name.is_empty() => part = "中期",
            "late" if name.is_empty() => part = "晚期",
            _ if PHRASES.iter().any(|(_, chinese)| *chinese == word) => name += word,
            _ => name += characters_of(word)?,
        }
    }
    if name.is_empty() {
        return None;
    }
    Some(fold(&(name + part)))
}

fn characters_of(word: &str) -> Option<&'static str> {
    NAMES
        .split(' ')
        .filter_map(|entry| entry.strip_prefix(word))
        // "qi" also opens "qin秦".
        .find(|rest| rest.starts_with(|character: char| !character.is_ascii()))
}
