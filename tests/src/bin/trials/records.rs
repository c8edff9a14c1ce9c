//! Invented Chinese records of about 550 bytes. Words are drawn as in real text: a few often, most
//! rarely.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use shiqu_tests::Random;

/// The header of the table.
pub const COLUMNS: &str =
    "总登记号,名称,作者,年代,文物类别,质地,尺寸,文物级别,所在位置,保存状态,完残程度,描述";

const WORDS: u64 = 40_000;
/// The commonest words also serve as given names.
const GIVEN_NAMES: u64 = 5_000;
const CHARACTERS: u64 = 4_000;
const FIRST_IDEOGRAPH: u32 = 0x4E00;
const ACCESSION_YEARS: u64 = 70;

// A value that stands twice in its list is drawn twice as often.
const ERAS: [&str; 6] = ["明嘉靖", "明万历", "清康熙", "清乾隆", "清光绪", "民国"];
const SURNAMES: [&str; 6] = ["王", "李", "张", "陈", "沈", "文"];
const TYPES: [&str; 5] = ["书法、绘画", "古籍图书", "碑帖拓本", "瓷器", "铜器"];
const MATERIALS: [&str; 5] = ["纸", "绢", "绫", "瓷", "铜"];
const GRADES: [&str; 7] = ["一级", "二级", "三级", "三级", "一般", "一般", "未定级"];
const CONDITIONS: [&str; 4] = [
    "状态稳定，不需修复",
    "状态稳定，不需修复",
    "部分损腐，需要修复",
    "腐蚀损毁严重，急需修复",
];
const COMPLETENESS: [&str; 3] = ["完整", "基本完整", "残缺"];

/// Small numbers far more often than large ones, roughly by Zipf's law.
fn skewed(random: &mut Random, bound: u64) -> u64 {
    let fraction = random.below(1 << 20) as f64 / f64::from(1 << 20);
    (bound as f64).powf(fraction) as u64
}

/// One to three characters, which the index alone decides.
fn word(index: u64) -> String {
    let mut random = Random(index);
    let length = 1 + random.below(8).div_ceil(4);
    let character = |_| {
        let rank = skewed(&mut random, CHARACTERS) as u32;
        char::from_u32(FIRST_IDEOGRAPH + 5 * rank)
    };
    (0..length).filter_map(character).collect()
}

/// The registration number of the record at this index.
pub fn number(index: u64) -> String {
    let year = 1950 + index % ACCESSION_YEARS;
    format!("藏{year}.{}", index / ACCESSION_YEARS + 1)
}

/// The title of the record at this index. Its words are equally rare, so a search for it is
/// selective.
pub fn title(index: u64) -> String {
    let mut random = Random(!index);
    let words: String = (0..3).map(|_| word(random.below(WORDS))).collect();
    words + "图"
}

/// Writes a CSV table of so many records. The same count gives the same table.
pub fn write(path: &Path, count: u64) -> io::Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    let mut random = Random(count);
    let words: Vec<_> = (0..WORDS).map(word).collect();
    writeln!(out, "{COLUMNS}")?;
    for index in 0..count {
        writeln!(out, "{}", row(index, &words, &mut random))?;
    }
    out.flush()
}

fn row(index: u64, words: &[String], random: &mut Random) -> String {
    let description = description(words, random);
    let era = random.pick(&ERAS);
    let surname = random.pick(&SURNAMES);
    let given_name = &words[skewed(random, GIVEN_NAMES) as usize];
    let cells = [
        number(index),
        title(index),
        format!("{surname}{given_name}"),
        format!("{era}{}年", 2 + random.below(30)),
        random.pick(&TYPES).to_string(),
        random.pick(&MATERIALS).to_string(),
        dimensions(random),
        random.pick(&GRADES).to_string(),
        place(random),
        random.pick(&CONDITIONS).to_string(),
        random.pick(&COMPLETENESS).to_string(),
        description,
    ];
    cells.join(",")
}

fn description(words: &[String], random: &mut Random) -> String {
    let mut clauses = Vec::new();
    for _ in 0..6 + random.below(10) {
        let mut clause = String::new();
        for _ in 0..3 + random.below(4) {
            clause += &words[skewed(random, WORDS) as usize];
        }
        clauses.push(clause);
    }
    clauses.join("，") + "。"
}

fn dimensions(random: &mut Random) -> String {
    let height = 20 + random.below(200);
    let width = 20 + random.below(900);
    format!("纵{height}厘米，横{width}厘米")
}

fn place(random: &mut Random) -> String {
    let store = 1 + random.below(12);
    let rack = 1 + random.below(60);
    let shelf = 1 + random.below(6);
    format!("{store}号库/{rack}架/{shelf}层")
}
