//! The crate's public face. The source is arranged in layers, and other crates find it by subject.
//!
//! Nothing inside the crate imports from here.

/// Users, tokens, and the one table of role against operation.
pub mod access {
    pub use crate::rights::*;
    pub use crate::rules::access::*;
    pub use crate::state::access::*;
    pub use crate::stored::access::*;
}

/// Files kept with an object or a loan.
pub mod attachment {
    pub use crate::rules::attachment::*;
    pub use crate::stored::attachment::*;
}

/// Who has an object on which days.
pub mod booking {
    pub use crate::days::{Days, overlap};
    pub use crate::rules::booking::*;
}

/// Objects and their records.
pub mod catalogue {
    pub use crate::record::grade::Grade;
    pub use crate::record::order::{amend, arrange};
    pub use crate::record::terms::LOCATION;
    pub use crate::record::{attributes, edit, groups, measurements, outline, summary, tags};
    pub use crate::rules::catalogue::series::Series;
    pub use crate::rules::catalogue::{check, commands, import, typed};
    pub use crate::state::object::*;
    pub use crate::state::relations;
    pub use crate::state::veil::Veil;
    pub use crate::stored::identity::ObjectId;

    /// The shape of a VRA Core 4 record: one root field, its `…Set` children, and their elements.
    pub mod vra4 {
        pub use crate::record::vra4::*;
        #[allow(deprecated)]
        pub use crate::released::write;
    }
}

/// Assessments, and reports of damage or loss.
pub mod condition {
    pub use crate::rules::assignment::*;
    pub use crate::rules::condition::*;
    pub use crate::state::condition::*;
    pub use crate::stored::condition::*;
    pub use crate::stored::handover::*;
}

/// Mending a mistake. The wrong event stays in the log, and a later one names it.
pub mod correction {
    pub use crate::rules::void_entry::*;
}

/// Where objects are kept, and how they leave.
pub mod custody {
    pub use crate::rules::moves;

    /// Places that are renamed, merged, moved and retired.
    pub mod places {
        pub use crate::rules::places::*;
        pub use crate::state::place::*;
        pub use crate::stored::place::*;
    }

    /// 注销: taking an object out of the collection.
    pub mod deaccession {
        pub use crate::rules::deaccession::*;
        pub use crate::rules::reversal::*;
        pub use crate::state::deaccession::*;
        pub use crate::stored::deaccession::*;
    }

    /// Where an object is on a day.
    pub mod whereabouts {
        pub use crate::rules::whereabouts::*;
        pub use crate::state::whereabouts::*;
    }

    /// 盘点: counting what is in a place.
    pub mod stocktake {
        pub use crate::rules::stocktake::*;
        pub use crate::state::stocktake::*;
    }
}

/// The dated entries that accumulate beside a record.
pub mod entry {
    pub use crate::state::entry::*;
    pub use crate::stored::entry::*;
}

/// Exhibitions, and the showings of objects in them.
pub mod exhibition {
    pub use crate::rules::exhibition::*;
    pub use crate::state::exhibition::*;
    pub use crate::stored::exhibition::*;
}

/// Loans out and in.
pub mod loan {
    pub use crate::rules::loan::commands::*;
    pub use crate::state::loan::*;
    pub use crate::stored::loan::*;
}

/// The holding institution.
pub mod museum {
    pub use crate::rules::museum::*;
    pub use crate::state::museum::*;
}

/// The limits that the rules use.
pub mod policy {
    pub use crate::rules::policy::*;
    pub use crate::state::policy::*;
}

/// A standard's terms, as data.
pub mod profile {
    pub use crate::record::profile::*;
    pub use crate::rules::profile::*;
}

/// Who held an object, and when.
pub mod provenance {
    pub use crate::rules::provenance::*;
    pub use crate::state::provenance::*;
    pub use crate::stored::provenance::*;
}

/// What a decision may read, and what it produces.
pub mod register {
    pub use crate::decision::{Decision, Fact};
    pub use crate::lookup::Lookup;
    pub use crate::number_list::listed_numbers;
    pub use crate::released::Register;
}

/// Uses (提用) and deposits (暂存).
pub mod slip {
    pub use crate::rules::slip::*;
    pub use crate::state::slip::*;
    pub use crate::stored::slip::*;
}

/// Conservation treatments.
pub mod treatment {
    pub use crate::rules::treatment::*;
    pub use crate::state::treatment::*;
}

/// What objects are worth.
pub mod valuation {
    pub use crate::rules::valuation::*;
    pub use crate::stored::valuation::*;
}
