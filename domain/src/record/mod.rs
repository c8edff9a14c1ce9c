//! A record's fields: the profiles that they follow, and what they say.

pub mod grade;
pub mod mandatory;
pub mod order;
pub mod profile;
pub mod shapes;
pub mod summary;
pub mod terms;
pub mod vra4;
