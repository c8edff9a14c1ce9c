//! What an export is asked for: the format, the language and the choice of records.

use shiqu_domain::catalogue::{Grade, Standing};
use shiqu_domain::condition::Priority;
use shiqu_domain::custody::whereabouts::Situation;
use shiqu_domain::register::listed_numbers;
use shiqu_domain::{Lang, ObjectId, Result, form, vocabulary};
use shiqu_projections::queries::Context;
use shiqu_projections::queries::objects::ListObjects;

vocabulary! {
    /// The kinds of file into which records are exported.
    Format {
        Jsonl = "jsonl", "JSON Lines", "JSON Lines";
        Csv = "csv", "CSV", "CSV";
        Xlsx = "xlsx", "Excel workbook", "Excel 工作簿";
        Vra4 = "vra4", "VRA Core 4 XML", "VRA Core 4 XML";
        Vra3 = "vra3", "VRA Core 3 text", "VRA Core 3 文本";
        DublinCore = "dc", "Dublin Core XML", "都柏林核心 XML";
        Ledger = "ledger", "General register (总登记账), as XLSX", "总登记账（XLSX）";
        Census = "census", "National census form (一普), as XLSX", "可移动文物普查登记表（XLSX）";
    }
}

vocabulary! {
    /// The language of an export's headers and labels.
    Labels {
        English = "en", "English", "英文";
        Chinese = "zh", "Chinese", "中文" | "zh-CN" | "zh-TW";
    }
}

form! {
    Export "Export records", "导出记录" {
        need format: Choice<Format> => "Format", "格式";
        may labels: Choice<Labels> =>
            "Language of the labels (default: yours)",
            "表头或标签的语言（默认与界面相同）";
        may reciprocals: Flag =>
            "In VRA Core 4, also write the relations that other records state",
            "在 VRA Core 4 中同时写出由对方记录推得的关系";
        may text: Text => "Only records with these words", "仅含这些检索词的记录";
        may grade: Choice<Grade> => "Grade", "级别";
        may priority: Choice<Priority> => "Conservation priority", "保护优先等级";
        may work_type: Text => "Type", "类型";
        may creator: Text => "Creator", "创作者";
        may location: Text => "Location, with the places inside it", "所在位置，含其下级库位";
        may made: Text => "Made in, such as 明 or 1600..1650", "创作时间，如 明 或 1600..1650";
        may profile: Text => "Profile", "著录规范";
        may numbers: List => "Only these objects", "仅这些藏品";
        may height: Text => "Height in cm, such as 200.. or 30..50", "高（纵），厘米，如 200.. 或 30..50";
        may width: Text => "Width in cm", "宽（横），厘米";
        may depth: Text => "Depth or thickness in cm", "厚（深），厘米";
        may length: Text => "Length in cm", "长，厘米";
        may diameter: Text => "Diameter in cm", "直径（口径），厘米";
        may mass: Text => "Mass in grams", "质量，克";
        may standing: Choice<Standing> => "Standing", "状态";
        may whereabouts: Choice<Situation> => "Whereabouts", "去向";
    }
}

impl Format {
    pub(super) fn file_name(self) -> &'static str {
        match self {
            Self::Jsonl => "records.jsonl",
            Self::Csv => "records.csv",
            Self::Xlsx => "records.xlsx",
            Self::Vra4 => "records.vra4.xml",
            Self::Vra3 => "records.vra3.txt",
            Self::DublinCore => "records.dc.xml",
            Self::Ledger => "ledger.xlsx",
            Self::Census => "census.xlsx",
        }
    }
}

impl Labels {
    pub(super) fn lang(self) -> Lang {
        match self {
            Self::English => Lang::En,
            Self::Chinese => Lang::Zh,
        }
    }
}

impl Export {
    /// The objects to export, or `None` for all of them. Those named by number keep that order,
    /// and must pass the filters too.
    pub(super) fn chosen(&self, context: &Context<'_>) -> Result<Option<Vec<ObjectId>>> {
        let found = self.found_by_filters(context)?;
        if self.numbers.is_empty() {
            return Ok(found);
        }
        let mut named = Vec::new();
        for number in &listed_numbers(context.state, &self.numbers)? {
            let id = context.state.numbered_for(number, context.privileged)?.id;
            let passes_filters = found.as_ref().is_none_or(|found| found.contains(&id));
            if passes_filters && !named.contains(&id) {
                named.push(id);
            }
        }
        Ok(Some(named))
    }

    /// `None` if no filter is set.
    fn found_by_filters(&self, context: &Context<'_>) -> Result<Option<Vec<ObjectId>>> {
        let filters = ListObjects {
            text: self.text.clone(),
            grade: self.grade.clone(),
            priority: self.priority.clone(),
            work_type: self.work_type.clone(),
            creator: self.creator.clone(),
            location: self.location.clone(),
            made: self.made.clone(),
            profile: self.profile.clone(),
            height: self.height.clone(),
            width: self.width.clone(),
            depth: self.depth.clone(),
            length: self.length.clone(),
            diameter: self.diameter.clone(),
            mass: self.mass.clone(),
            standing: self.standing.clone(),
            whereabouts: self.whereabouts.clone(),
        };
        let Some(criteria) = filters.criteria_in(context)? else {
            return Ok(None);
        };
        let found = context.index()?.find(&criteria, &[], usize::MAX)?;
        Ok(Some(found.into_iter().map(|(id, _)| id).collect()))
    }
}
