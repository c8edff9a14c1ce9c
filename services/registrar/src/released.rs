//! What the first release exported and nothing here uses, kept for programs written against it.
#![allow(deprecated)]

use serde_json::Value;
use shiqu_domain::{Position, Result, t};
use shiqu_projections::queries::{self, Scope};

use crate::chain::Fault;
use crate::{Caller, Registrar};

impl Registrar {
    /// Answers the query of this name, whose parameters and answer are JSON. It blocks.
    #[deprecated(note = "use `Registrar::ask`, whose query and answer the compiler checks")]
    pub fn query(
        &self,
        caller: &Caller,
        name: &str,
        parameters: Value,
        scope: &Scope,
    ) -> Result<Value> {
        let spec = queries::named(name)?;
        self.authorise(caller, spec.operation)?;
        let object = (spec.object)(&parameters);
        self.within(caller, scope, object.as_deref(), |context| {
            (spec.answer)(parameters, context)
        })
    }
}

impl Fault {
    /// A fault from `position` on, whose cause reads the same in both languages.
    #[deprecated(note = "use `Fault::at_event`, whose cause is worded in each language")]
    pub fn at(position: Position, cause: impl std::fmt::Display) -> Self {
        Self::at_event(position, t!("{cause}", "{cause}"))
    }
}
