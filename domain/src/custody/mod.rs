//! Where objects are, whether they are still there, and how they leave.

pub mod deaccession;
pub mod moves;
pub mod stocktake;
