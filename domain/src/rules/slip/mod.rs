//! Uses (提用) and deposits (暂存).

mod acquisition;
pub(super) mod deposits;
mod steps;
mod uses;

pub use self::acquisition::AccessionEntry;
pub use self::deposits::{ExtendDeposit, OpenDeposit, ReturnDeposit};
pub use self::uses::{ApproveUse, CancelUse, ExtendUse, OpenUse, ReturnUse};
