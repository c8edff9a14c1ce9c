//! The ways in which an object leaves the collection.

use crate::vocabulary;

vocabulary! {
    /// What becomes of a deaccessioned object.
    Disposal {
        Transfer = "transfer", "Transfer", "调拨" | "调出";
        Exchange = "exchange", "Exchange", "交换";
        Restitution = "restitution", "Restitution", "退还";
        Destroyed = "destroyed", "Destroyed", "损毁";
        Lost = "lost", "Lost", "丢失";
        Other = "other", "Other", "其他";
    }
}
