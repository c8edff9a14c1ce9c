//! The chain of an object's holders, and its gaps.

use crate::stored::provenance::Ownership;

/// Years in which no known holder had the object. Neither end is itself in the gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gap {
    /// The last year of the holdings before it.
    pub after: i64,
    /// The first year of the holding that ends it.
    pub before: i64,
}

struct Dated<T> {
    link: T,
    from: Option<i64>,
    to: Option<i64>,
    sorted_under: i64,
}

/// Orders the links by date, and gives the gap, if any, before each.
/// An undated link stays after the one that was entered before it.
pub fn chain<T>(links: Vec<T>, ownership: impl Fn(&T) -> &Ownership) -> Vec<(T, Option<Gap>)> {
    let mut dated = Vec::new();
    let mut sorted_under = i64::MIN;
    for link in links {
        let (from, to) = ownership(&link).years();
        sorted_under = from.or(to).unwrap_or(sorted_under);
        dated.push(Dated {
            link,
            from,
            to,
            sorted_under,
        });
    }
    dated.sort_by_key(|holding| holding.sorted_under);

    let mut chain = Vec::new();
    let mut covered_until: Option<i64> = None;
    for holding in dated {
        let gap = match (covered_until, holding.from) {
            (Some(after), Some(before)) if before - after > 1 => Some(Gap { after, before }),
            _ => None,
        };
        covered_until = match holding.to {
            Some(_) => covered_until.max(holding.to),
            // An open end may reach the next holder, so it shows no gap.
            None => None,
        };
        chain.push((holding.link, gap));
    }
    chain
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Given holdings from one year to another, the gaps in their chain.
    fn gaps(holdings: &[(&str, &str)]) -> Vec<Gap> {
        let link = |(from, to): &(&str, &str)| Ownership {
            from: (*from).to_owned(),
            to: (*to).to_owned(),
            ..Ownership::default()
        };
        let links = chain(holdings.iter().map(link).collect(), |link| link);
        links.into_iter().filter_map(|(_, gap)| gap).collect()
    }

    #[test]
    fn a_whole_year_without_a_holder_is_a_gap_in_whatever_order_they_were_entered() {
        let gap = Gap {
            after: 1900,
            before: 1902,
        };
        assert_eq!(gaps(&[("1902", "1950"), ("1800", "1900")]), [gap]);
        assert_eq!(gaps(&[("1901", "1950"), ("1800", "1900")]), []);
    }

    #[test]
    fn an_open_end_shows_no_gap() {
        assert_eq!(gaps(&[("1800", ""), ("1950", "1960")]), []);
    }

    #[test]
    fn a_long_holding_covers_the_years_after_a_short_one_inside_it() {
        assert_eq!(
            gaps(&[("1800", "1950"), ("1820", "1830"), ("1950", "")]),
            []
        );
    }
}
