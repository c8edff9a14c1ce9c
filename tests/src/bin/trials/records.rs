//! Invented Chinese records of about 550 bytes. Words are drawn as in real text: a few often, most rarely.

use std::io::Write;
use std::path::Path;

use shiqu_tests::Random;

const WORDS: u64 = 40_000;
const CHARACTERS: u64 = 4_000;
pub const COLUMNS: &str =
    "总登记号,名称,作者,年代,文物类别,质地,尺寸,文物级别,所在位置,保存状态,完残程度,描述";

/// Small numbers far more often than large ones, roughly by Zipf's law.
fn skewed(random: &mut Random, bound: u64) -> u64 {
    (bound as f64).powf(random.below(1 << 20) as f64 / f64::from(1 << 20)) as u64
}

fn word(index: u64) -> String {
    let mut random = Random(index);
    (0..1 + random.below(8).div_ceil(4))
        .filter_map(|_| char::from_u32(0x4E00 + 5 * skewed(&mut random, CHARACTERS) as u32))
        .collect()
}

pub fn number(index: u64) -> String {
    format!("藏{}.{}", 1950 + index % 70, index / 70 + 1)
}

/// Titles are made of words that are equally rare, so a search for one is selective.
pub fn title(index: u64) -> String {
    let mut random = Random(!index);
    (0..3)
        .map(|_| word(random.below(WORDS)))
        .collect::<String>()
        + "图"
}

pub fn write(path: &Path, count: u64) -> std::io::Result<()> {
    let (mut out, mut random) = (
        std::io::BufWriter::new(std::fs::File::create(path)?),
        Random(count),
    );
    let words: Vec<_> = (0..WORDS).map(word).collect();
    writeln!(out, "{COLUMNS}")?;
    for index in 0..count {
        let clause = |random: &mut Random| {
            (0..3 + random.below(4))
                .map(|_| words[skewed(random, WORDS) as usize].as_str())
                .collect::<String>()
        };
        let description = (0..6 + random.below(10))
            .map(|_| clause(&mut random))
            .collect::<Vec<_>>()
            .join("，");
        let era = *random.pick(&["明嘉靖", "明万历", "清康熙", "清乾隆", "清光绪", "民国"]);
        let cells = [
            number(index),
            title(index),
            format!(
                "{}{}",
                random.pick(&["王", "李", "张", "陈", "沈", "文"]),
                words[skewed(&mut random, 5_000) as usize]
            ),
            format!("{era}{}年", 2 + random.below(30)),
            (*random.pick(&["书法、绘画", "古籍图书", "碑帖拓本", "瓷器", "铜器"])).into(),
            (*random.pick(&["纸", "绢", "绫", "瓷", "铜"])).into(),
            format!(
                "纵{}厘米，横{}厘米",
                20 + random.below(200),
                20 + random.below(900)
            ),
            (*random.pick(&["一级", "二级", "三级", "三级", "一般", "一般", "未定级"])).into(),
            format!(
                "{}号库/{}架/{}层",
                1 + random.below(12),
                1 + random.below(60),
                1 + random.below(6)
            ),
            (*random.pick(&[
                "状态稳定，不需修复",
                "状态稳定，不需修复",
                "部分损腐，需要修复",
                "腐蚀损毁严重，急需修复",
            ]))
            .into(),
            (*random.pick(&["完整", "基本完整", "残缺"])).into(),
            description,
        ];
        writeln!(out, "{}。", cells.join(","))?;
    }
    out.flush()
}
