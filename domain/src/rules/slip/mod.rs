//! Uses (提用) and deposits (暂存).

mod steps;
mod uses;

pub use self::uses::{ApproveUse, CancelUse, ExtendUse, OpenUse, ReturnUse};
