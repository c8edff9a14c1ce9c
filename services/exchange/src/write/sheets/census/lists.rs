//! The value lists of the census form, and the other words that mean one of their values.

use shiqu_domain::fold;

/// Each value is followed by its other words, with `=` between.
#[derive(Clone, Copy)]
pub(super) struct List(&'static [&'static str]);

pub(super) const NUMBER_KINDS: List = List(&[
    "藏品总登记号=总登记号",
    "辅助账号",
    "索书号",
    "档案编号",
    "固定资产登记号",
    "财产登记号",
    "出土(水)登记号",
    "其他编号",
]);
pub(super) const CLASSES: List = List(&[
    "玉石器、宝石=玉器=玉石器=宝石=jade",
    "陶器=pottery",
    "瓷器=porcelain",
    "铜器=青铜器",
    "金银器=金器=银器",
    "铁器、其他金属器=铁器=其他金属器",
    "漆器=lacquerware",
    "雕塑、造像=雕塑=造像=sculpture",
    "石器、石刻、砖瓦=石器=石刻=砖瓦",
    "书法、绘画=书法=绘画=书画=法书=国画=中国画=油画=版画=painting=paintings=calligraphy",
    "文具=文房用具",
    "甲骨",
    "玺印符牌=玺印=印章",
    "钱币=货币=coin",
    "牙骨角器=骨器=牙器=角器",
    "竹木雕=竹雕=木雕",
    "家具=furniture",
    "珐琅器",
    "织绣=刺绣",
    "古籍图书=古籍=善本=古籍善本",
    "碑帖拓本=碑帖=拓本=拓片",
    "武器=兵器",
    "邮品=邮票",
    "文件、宣传品=文件=宣传品",
    "档案文书=档案=文书",
    "名人遗物",
    "玻璃器",
    "乐器、法器=乐器=法器",
    "皮革",
    "音像制品",
    "票据",
    "交通、运输工具=交通工具=运输工具",
    "度量衡器=度量衡",
    "标本、化石=标本=化石",
    "其他",
]);
pub(super) const MAKE_UPS: List = List(&["单一质地", "复合或组合质地"]);
pub(super) const MATERIAL_KINDS: List = List(&[
    "有机质",
    "无机质",
    "有机复合或组合",
    "无机复合或组合",
    "有机无机复合或组合",
]);
pub(super) const ORGANIC: List = List(&[
    "木=木质=wood",
    "竹=竹质=bamboo",
    "纸=纸本=纸质=宣纸=竹纸=棉纸=纸本设色=纸本水墨=纸本墨笔=paper",
    "毛",
    "丝=绢=绢本=绫=绫本=绸=缎=绢本设色=绢本水墨=绢本墨笔=silk",
    "皮革=leather",
    "骨角牙=骨=角=牙=象牙",
    "棉麻纤维=棉=麻",
    "其他植物质",
    "其他动物质",
    "其他有机质",
]);
pub(super) const INORGANIC: List = List(&[
    "石=石质=stone",
    "瓷=瓷质=porcelain",
    "砖瓦=砖=瓦",
    "泥",
    "陶=陶质",
    "玻璃=glass",
    "铁=铁质=iron",
    "铜=铜质=青铜=黄铜=bronze",
    "宝玉石=玉=玉质=玉石=宝石=jade",
    "金=gold",
    "银=silver",
    "其他金属",
    "其他无机质",
]);
pub(super) const MASS_RANGES: List = List(&[
    "<0.01 kg",
    "0.01-1 kg",
    "1-50 kg",
    "50-100 kg",
    "100-1000 kg",
    ">1000 kg",
]);
/// The grams at which each of [`MASS_RANGES`] but the last ends.
pub(super) const MASS_LIMITS: [f64; 5] = [10.0, 1e3, 5e4, 1e5, 1e6];
pub(super) const MASS_UNITS: List = List(&["g", "kg"]);
pub(super) const GRADES: List = List(&[
    "一级=一级文物",
    "二级=二级文物",
    "三级=三级文物",
    "一般=一般文物",
    "未定级=未定级文物",
]);
pub(super) const SOURCES: List = List(&[
    "征集购买=征集=购买=收购=purchase",
    "接受捐赠=捐赠=gift",
    "依法交换=交换",
    "拨交=调拨",
    "移交",
    "旧藏",
    "发掘=考古发掘",
    "采集",
    "拣选",
    "其他",
]);
pub(super) const COMPLETENESS: List =
    List(&["完整", "基本完整", "残缺", "严重残缺(含缺失部件)=严重残缺"]);
pub(super) const STATES: List = List(&[
    "状态稳定，不需修复",
    "部分损腐，需要修复",
    "腐蚀损毁严重，急需修复",
    "已修复",
]);
pub(super) const ACCESSION_PERIODS: List = List(&[
    "1949.10.1前",
    "1949.10.1-1965",
    "1966-1976",
    "1977-2000",
    "2001至今",
]);

impl List {
    /// In the form's order.
    pub fn values(self) -> impl Iterator<Item = &'static str> {
        self.0.iter().filter_map(|words| words.split('=').next())
    }

    /// The value that a text means. Nothing is put under 其他 unless it says so.
    pub fn find(self, text: &str) -> Option<&'static str> {
        let key = fold::key(text);
        let is_meant =
            |(_, words): &(_, &&str)| words.split('=').any(|word| fold::key(word) == key);
        self.values()
            .zip(self.0)
            .find(is_meant)
            .map(|(value, _)| value)
    }

    /// The value at a place that the list has.
    pub fn nth(self, place: usize) -> &'static str {
        self.values().nth(place).unwrap_or_default()
    }
}
