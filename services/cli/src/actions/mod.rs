//! The functions that run the commands, apart from `serve`.

pub mod audit;
pub mod backup;
pub mod date;
pub mod download;
pub mod import;
pub mod list;
pub mod local;
pub mod record;
pub mod show;
pub mod verify;
pub mod writes;
