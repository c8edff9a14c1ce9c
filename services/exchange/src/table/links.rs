//! A workbook's hyperlinks and uncomputed formulas, on their way into a record.

use shiqu_domain::{Code, Field, Problem, field, fold, t};

/// A cell's hyperlink.
pub(super) struct Link<'a> {
    pub header: &'a str,
    /// Or the formula that makes it, which starts with `=`.
    pub address: &'a str,
}

impl Link<'_> {
    fn is_formula(&self) -> bool {
        self.address.starts_with('=')
    }

    /// Gives what would be lost of the cell as a local field. In a column of links the address
    /// becomes the cell's `text`, so that is its label. In any other it is the address.
    pub fn keep(&self, text: &mut String, is_link_column: bool) -> Option<Field> {
        let without_scheme = self.address.split_once(':').map_or("", |(_, rest)| rest);
        let is_shown = [self.address, without_scheme.trim_matches('/')].contains(&text.as_str());
        if is_link_column && !self.is_formula() {
            let label = std::mem::replace(text, self.address.to_owned());
            return (!is_shown && !label.is_empty()).then(|| self.local("text", "文字", label));
        }
        (!is_shown).then(|| self.local("link", "链接", self.address.to_owned()))
    }

    fn local(&self, english: &str, chinese: &str, text: String) -> Field {
        let header = self.header.trim_start_matches(field::LOCAL);
        let name = if header.contains(fold::is_han) {
            format!("{header}（{chinese}）")
        } else {
            format!("{header} ({english})")
        };
        Field::new(format!("{}{}", field::LOCAL, name.trim()), text)
    }

    /// The warning for a link whose address is not known.
    pub fn doubt(&self) -> Option<Problem> {
        let header = self.header;
        self.is_formula().then(|| {
            let message = t!(
                "{header}: a formula computes the address of this link; the formula is kept as a \
                 local field, so put the address itself in a column",
                "{header}：此链接的地址由公式算出；已将公式保留为本地字段，请把地址本身填入一列"
            );
            Problem::new(Code::FormulaUncomputed, message)
        })
    }
}

/// The warning for a cell that has a formula and no result.
pub(super) fn uncomputed(header: &str) -> Problem {
    let message = t!(
        "{header}: the cell has a formula, but the file does not hold its result, so it is read as \
         blank; open the file in a spreadsheet and save it",
        "{header}：此单元格是公式，但文件中没有保存计算结果，已按空白读取；请用表格软件打开并保存后再导入"
    );
    Problem::new(Code::FormulaUncomputed, message)
}
