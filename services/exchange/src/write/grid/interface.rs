//! What the writers of tables write to.

use shiqu_domain::Result;

/// Takes rows of text, the header first.
pub trait Grid {
    /// Adds a row, whose cells are given as a person should read them. Rows may differ in length.
    /// Fails if the row cannot be stored, or the format has no room for it.
    fn row(&mut self, cells: &[&str]) -> Result<()>;
}

/// Texts as [`Grid::row`] takes them.
pub(crate) fn as_cells(texts: &[String]) -> Vec<&str> {
    texts.iter().map(String::as_str).collect()
}
