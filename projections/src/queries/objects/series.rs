//! The next free number of a series.

use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::Series;
use shiqu_domain::{Result, form};

use crate::queries::{Context, Query};
use crate::view;

form! {
    /// It reserves nothing.
    GetNextNumber "Show the next free number of a series", "查看某一序列的下一个可用号" {
        need series: Text => "The start of its numbers, or one of them", "号的前缀，或其中任一个号";
    }
}

view! {
    /// How far a series of numbers has come.
    NextNumber {
        next: String => "Next free number", "下一个可用号";
        /// Absent for a new series.
        last: Option<String> => "Highest so far", "已用的最大号";
    }
}

impl Query for GetNextNumber {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = NextNumber;

    fn answer(&self, context: &Context<'_>) -> Result<NextNumber> {
        let Series { last, next } = Series::named(context.state, &self.series)?;
        Ok(NextNumber { next, last })
    }
}
