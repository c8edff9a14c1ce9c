//! Side tables of a relational export. Each joins the main table, or another side table, on the
//! columns whose names they share. Side tables are held in memory; the main one is streamed.

mod grouping;
pub(super) mod joins;
mod link;
mod rows;
mod side;
