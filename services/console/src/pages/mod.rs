//! The pages, a module for each part of the work.

pub mod account;
pub mod audit;
pub mod command;
pub mod conservation;
pub mod custody;
pub mod files;
pub mod home;
pub mod import;
pub mod loans;
pub mod objects;
pub mod record;
pub mod settings;
