//! Chinese dynasties and reigns as English catalogues write them.

/// Jin is left out: it is both 晋 and 金.
const NAMES: &str = "shang商 zhou周 qin秦 han汉 wei魏 qi齐 sui隋 tang唐 liao辽 song宋 yuan元 ming明 qing清 \
    northern北 southern南 western西 eastern东 \
    hongwu洪武 yongle永乐 xuande宣德 zhengtong正统 jingtai景泰 tianshun天顺 chenghua成化 hongzhi弘治 zhengde正德 \
    jiajing嘉靖 longqing隆庆 wanli万历 tianqi天启 chongzhen崇祯 shunzhi顺治 kangxi康熙 yongzheng雍正 qianlong乾隆 \
    jiaqing嘉庆 daoguang道光 xianfeng咸丰 tongzhi同治 guangxu光绪 xuantong宣统";
const PHRASES: [(&str, &str); 4] = [
    ("spring and autumn", "春秋"),
    ("warring states", "战国"),
    ("five dynasties", "五代"),
    ("six dynasties", "六朝"),
];

/// "late Ming dynasty" as 明晚期, if every word is known. `text` is in lower case.
pub fn in_chinese(text: &str) -> Option<String> {
    let text = PHRASES
        .iter()
        .fold(text.to_owned(), |text, (phrase, name)| {
            text.replace(phrase, name)
        });
    let (mut name, mut part) = (String::new(), "");
    for word in text.split([' ', ',']).flat_map(|word| {
        word.strip_prefix("mid-")
            .map_or(["", word], |rest| ["mid", rest])
    }) {
        match word {
            "" | "the" | "dynasty" | "period" | "reign" | "era" => {}
            "early" if name.is_empty() => part = "早期",
            "mid" | "middle" if name.is_empty() => part = "中期",
            "late" if name.is_empty() => part = "晚期",
            _ if PHRASES.iter().any(|(_, known)| *known == word) => name += word,
            _ => {
                let mut known = NAMES
                    .split(' ')
                    .filter_map(|entry| entry.strip_prefix(word));
                name += known
                    .find(|rest| !rest.starts_with(|c: char| c.is_ascii()) && !rest.is_empty())?;
            }
        }
    }
    (!name.is_empty()).then(|| crate::fold::fold(&(name + part)))
}
