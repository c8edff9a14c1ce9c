//! What a printed page says of itself, above its title.

use shiqu_domain::Result;

use crate::visit::Visit;

/// The struct of a page that extends `printable.html` has one, under the name `imprint`.
pub struct Imprint {
    /// The number of the object or the id of the loan.
    pub subject: String,
    /// The state of the register that the paper shows.
    pub moment: String,
}

impl Imprint {
    /// The moment is the one that the address names, or else today with the latest position.
    pub fn new(visit: &Visit, subject: &str) -> Result<Self> {
        let moment = if visit.as_of().is_empty() {
            let today = visit.registrar().today();
            let position = visit.registrar().status(&visit.caller)?.position;
            format!("{today} · #{position}")
        } else {
            visit.as_of().into()
        };
        Ok(Self {
            subject: subject.into(),
            moment,
        })
    }
}
