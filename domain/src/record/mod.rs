//! A record's fields: the profiles that they follow, and what they say.

pub mod attributes;
pub mod edit;
pub mod grade;
pub mod groups;
pub mod made;
pub mod mandatory;
pub mod measurements;
pub mod order;
pub mod outline;
pub mod profile;
pub mod shapes;
pub mod summary;
pub mod tags;
pub mod terms;
pub mod vra4;
mod vra4_path;
