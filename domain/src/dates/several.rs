//! A text that names several dates: `1500；1700`, or 北周、宋.

use super::reader::read;
use super::span::Span;
use crate::field::SEPARATOR;

const LIST_MARKS: [char; 6] = ['；', ';', '、', '或', ',', '，'];

/// The span of each date that a text lists, or else its one span. None if it cannot be read.
pub fn read_each(text: &str) -> Vec<Span> {
    let whole = read(text);
    if !text.contains(LIST_MARKS) && !text.contains(" or ") {
        return Vec::from_iter(whole.is_known().then_some(whole));
    }
    if !whole.is_known() {
        // Values are separate, so one that cannot be read takes nothing from the others. But a
        // scheme that opens the text may be of a calendar that is not converted.
        let mut spans: Vec<_> = text
            .split(SEPARATOR)
            .map(read)
            .filter(Span::is_known)
            .collect();
        spans.retain(|_| whole.scheme.is_none());
        return spans;
    }
    let items = text.split(LIST_MARKS).flat_map(|item| item.split(" or "));
    let spans: Vec<_> = items
        .filter(|item| !item.trim().is_empty())
        .map(read)
        .collect();
    // In 光绪十一、十二年 the second leans on the first, and means something else by itself.
    let bounds = Span::outer_bounds(spans.iter().cloned().map(Some));
    let is_whole =
        |bounds: Span| (bounds.earliest, bounds.latest) == (whole.earliest, whole.latest);
    if spans.iter().all(Span::is_known) && bounds.is_some_and(is_whole) {
        spans
    } else {
        vec![whole]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spans(text: &str) -> Vec<String> {
        read_each(text).iter().filter_map(Span::edtf).collect()
    }

    #[test]
    fn the_items_of_a_list_stay_apart() {
        assert_eq!(spans("1500；1700"), ["1500", "1700"]);
        assert_eq!(spans("中国历史学年代:北周、宋"), ["0557/0581", "0960/1279"]);
        assert_eq!(spans("1500；不详"), ["1500"]);
    }

    #[test]
    fn an_item_that_leans_on_another_is_not_read_by_itself() {
        assert_eq!(spans("1958、59年"), ["1958/1959"]);
    }

    #[test]
    fn a_comma_parts_dates_but_not_the_parts_of_one() {
        assert_eq!(read_each("1914-18, 1939").len(), 2);
        for text in ["May 5, 1850", "北京：中华书局，1936", "1,200 BC"] {
            assert_eq!(
                read_each(text),
                Vec::from_iter(Some(read(text)).filter(Span::is_known)),
                "{text}"
            );
        }
    }
}
