//! When an object was made, by all the dates that its record gives.

use crate::dates::Span;
use crate::fold;

/// The times at which an object was made.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Made {
    /// The narrowest of its dates where they overlap, and otherwise the first.
    pub span: Span,
    /// Each time that its dates name, as narrowly as they do: a 南宋 text, and its edition of 1898.
    pub times: Vec<Span>,
}

impl Made {
    /// Reads the texts that say when it was made. `read` gives the spans that one text lists.
    pub(super) fn of_texts(texts: &[String], mut read: impl FnMut(&str) -> Vec<Span>) -> Self {
        let Some((first, others)) = texts.split_first() else {
            return Self::default();
        };
        let period = read(first);
        let mut made = Self::default();
        made.add(&period);
        for text in others {
            made.add(&read_after(first, &period, text, &mut read));
        }
        made
    }

    /// The first of `others` that shares no year with `first`, where both can be read.
    pub(crate) fn contradicting<'a>(
        first: &str,
        others: &[&'a str],
        mut read: impl FnMut(&str) -> Vec<Span>,
    ) -> Option<&'a str> {
        let period = read(first);
        others.iter().copied().find(|text| {
            let spans = read_after(first, &period, text, &mut read);
            let meets = |span: &Span| period.iter().any(|period| period.overlaps(span));
            !period.is_empty() && !spans.is_empty() && !spans.iter().any(meets)
        })
    }

    /// Dates that are each a stage of the making, as VRA's are. None narrows another.
    pub(super) fn of_stages(times: Vec<Span>) -> Self {
        let span = bounds(&times);
        Self { span, times }
    }

    /// Takes in the spans of one text.
    fn add(&mut self, spans: &[Span]) {
        let mut own = Vec::new();
        for span in spans {
            // 明 and 清 share 1644, and neither stands for 明或清.
            narrow(&mut own, span, |known| {
                known.holds(span) || span.holds(known)
            });
        }
        let whole = bounds(&own);
        let is_first = !self.span.is_known();
        for span in &own {
            narrow(&mut self.times, span, |known| {
                known.overlaps(span) && !own.contains(known)
            });
        }
        self.times.dedup();
        let meets_first = own.iter().any(|span| span.overlaps(&self.span));
        if is_first || (meets_first && width(&whole) < width(&self.span)) {
            self.span = whole;
        }
    }
}

/// Adds a time. If it is the same time as one that is there, the narrower stands for both.
fn narrow(times: &mut Vec<Span>, span: &Span, is_same_time: impl Fn(&Span) -> bool) {
    match times.iter_mut().find(|known| is_same_time(known)) {
        Some(known) if width(span) < width(known) => known.clone_from(span),
        Some(_) => {}
        None => times.push(span.clone()),
    }
}

/// The least span that holds them all. It is open wherever one of them is.
fn bounds(spans: &[Span]) -> Span {
    if let [only] = spans {
        return only.clone();
    }
    let starts: Option<Vec<_>> = spans.iter().map(|span| span.earliest).collect();
    let ends: Option<Vec<_>> = spans.iter().map(|span| span.latest).collect();
    Span {
        circa: spans.iter().any(|span| span.circa),
        ..Span::between(
            starts.into_iter().flatten().min(),
            ends.into_iter().flatten().max(),
        )
    }
}

/// Reads a date that follows `first`, whose spans are `period`.
fn read_after(
    first: &str,
    period: &[Span],
    text: &str,
    read: &mut impl FnMut(&str) -> Vec<Span>,
) -> Vec<Span> {
    let name = first.split(['(', '（']).next().unwrap_or_default().trim();
    match period {
        [period] if name.chars().all(fold::is_han) => read_within(name, period, text, read),
        _ => read(text),
    }
}

/// Reads a date that follows a named period: a census sheet has 民国 under 年代, and 25年 under
/// 具体年代.
fn read_within(
    name: &str,
    period: &Span,
    text: &str,
    read: &mut impl FnMut(&str) -> Vec<Span>,
) -> Vec<Span> {
    let together = read(&format!("{name}{text}"));
    // After 明刻本, any statement reads as that one again, and its own date would be lost.
    if matches!(&together[..], [span] if span.overlaps(period) && span != period) {
        return together;
    }
    let mut alone = read(text);
    // The 25年 of a dynasty that began later is a year of some reign, not 25 CE.
    alone.retain(|span| {
        !(matches!(span.latest_year(), Some(1..100)) && period.earliest > span.latest)
    });
    alone
}

/// In years. An open span is wider than any other.
fn width(span: &Span) -> i64 {
    match (span.earliest_year(), span.latest_year()) {
        (Some(first), Some(last)) => last - first,
        _ => i64::MAX,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dates::read_each;

    /// Its span, then its times.
    fn made(texts: &[&str]) -> String {
        let texts: Vec<_> = texts.iter().map(|text| (*text).to_owned()).collect();
        let made = Made::of_texts(&texts, read_each);
        let times: Vec<_> = made.times.iter().filter_map(Span::edtf).collect();
        format!(
            "{}: {}",
            made.span.edtf().unwrap_or_default(),
            times.join(" ")
        )
    }

    #[test]
    fn of_dates_that_overlap_the_narrowest_counts() {
        assert_eq!(made(&["清", "1745"]), "1745: 1745");
        assert_eq!(made(&["1745；清"]), "1745: 1745");
        assert_eq!(made(&["不详", "1745"]), "1745: 1745");
    }

    #[test]
    fn a_later_edition_is_a_second_time_and_leaves_the_span_alone() {
        assert_eq!(
            made(&["南宋", "清光绪二十四年[1898]"]),
            "1127/1279: 1127/1279 1898"
        );
        assert_eq!(made(&["南宋", "1898"]), "1127/1279: 1127/1279 1898");
        assert_eq!(made(&["清", "1745", "1898"]), "1745: 1745 1898");
    }

    #[test]
    fn a_list_has_one_span_and_a_gap_between_its_times() {
        assert_eq!(made(&["1500；1700"]), "1500/1700: 1500 1700");
    }
}
