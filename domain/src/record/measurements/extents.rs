//! What the name of a measured part says of its numbers. The words are as they are after folding.

/// An extent that ends in one of these says which diameter, thickness or height of the whole it is,
/// and names no part that the next number is of too.
const OWN: &str = "口 底 腹 足 壁 胎 沿 颈 肩 内 外 孔 穿 残 最 最大 最小 长 短 斜 对角 边 存 复原";
/// Parts that lie flat: two numbers are their length and width, and neither is a height.
const HORIZONTAL: &str =
    "口 底 腹 足 沿 颈 肩 孔 穿 座 口部 底部 底面 顶面 桌面 印面 base foot mouth rim top";
/// Half a diameter, and what a thing weighs out, carries or holds.
const OTHER_QUANTITIES: &str = "半 称 称量 载 载量 承 负 比 容 容量 量程 capacity load";
/// These say that the whole object was measured.
const WHOLE: [&str; 4] = ["", "通", "全", "总"];

fn ends_in(extent: &str, words: &str) -> bool {
    words.split(' ').any(|word| extent.ends_with(word))
}

/// Whether it qualifies one number alone, as the 口 of 口径 does.
pub(super) fn is_own(extent: &str) -> bool {
    ends_in(extent, OWN)
}

/// Whether it names a part that has no height, such as a mouth.
pub(super) fn is_horizontal(extent: &str) -> bool {
    ends_in(extent, HORIZONTAL)
}

/// Whether it names no part.
pub(super) fn is_whole(extent: &str) -> bool {
    WHOLE.contains(&extent)
}

/// Whether it makes its number no size or mass of the object, as in 半径 and 载重.
pub(super) fn measures_something_else(extent: &str) -> bool {
    ends_in(extent, OTHER_QUANTITIES)
}
