//! The cell by which an exported row says where it came from: `ORIGIN@POSITION/OBJECT`.

use std::fmt;

use shiqu_domain::language::excerpt;
use shiqu_domain::{ObjectId, Position, Result, error};

/// The column that holds it.
pub(crate) const EXPORTED: &str = "shiqu:exported";
const PUBLIC: &str = " public";

/// Which record a row was exported from, and when. Each row has its own, so it survives sorting,
/// filtering and pasting.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stamp {
    /// The origin of the register.
    pub origin: String,
    /// The register's last event at the time.
    pub position: Position,
    /// The id of the row's object.
    pub object: ObjectId,
    /// The export had only what a viewer may see.
    pub is_public: bool,
}

impl Stamp {
    /// Fails with `INVALID_INPUT` unless the text is one that an export wrote.
    pub(crate) fn read(text: &str) -> Result<Self> {
        let read = || {
            let bare = text.strip_suffix(PUBLIC);
            let (origin, rest) = bare.unwrap_or(text).rsplit_once('@')?;
            let (position, object) = rest.split_once('/')?;
            Some(Self {
                origin: origin.to_owned(),
                position: position.parse().ok()?,
                object: object.parse().ok()?,
                is_public: bare.is_some(),
            })
        };
        read().ok_or_else(|| {
            let text = excerpt(text);
            error!(
                InvalidInput,
                "{EXPORTED}: “{text}” is not what an export wrote; restore the cell, or clear it \
                 to import the row as any other",
                "{EXPORTED}：“{text}”不是导出时写入的内容；请恢复此单元格，或将其清空，按普通的行导入"
            )
        })
    }
}

impl fmt::Display for Stamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reader = if self.is_public { PUBLIC } else { "" };
        write!(
            f,
            "{}@{}/{}{reader}",
            self.origin, self.position, self.object
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stamp_reads_back_and_a_damaged_one_is_refused() {
        let stamp = Stamp {
            origin: "a@b/c".into(),
            position: 12,
            object: 7,
            is_public: true,
        };

        assert_eq!(Stamp::read(&stamp.to_string()).unwrap(), stamp);
        assert!(Stamp::read("shiqu/c@12").is_err());
    }
}
