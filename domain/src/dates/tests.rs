//! The reader as a whole, from text to span.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::time::Day;

#[track_caller]
fn check(text: &str, edtf: &str) {
    assert_eq!(read(text).edtf().unwrap_or_default(), edtf, "{text}");
}

#[test]
fn gregorian_forms() {
    for text in [
        "1962-03-09",
        "1962/3/9",
        "１９６２．３．９",
        "一九六二年三月九日",
        "19620309",
        "9 March 1962",
        "Mar 9, 1962",
    ] {
        check(text, "1962-03-09");
    }
    check("25/12/1998", "1998-12-25");
    check("3/4/1998", "1998");
    check("1962-03", "1962-03");
    check("1632-47", "1632/1647");
    check("1841/1842", "1841/1842");
    check("1905/06", "1905/1906");
    check("1905/07", "1905-07");
    check("c. 1730 - 1735", "1730~/1735~");
    check("May 3 - June 5, 1990", "1990-05-03/1990-06-05");
    check("1990年5月3日至6月5日", "1990-05-03/1990-06-05");
    check("c.1910-12", "1910~/1912~");
    check("c. 1910-05", "1910-05~");
    check("2001至今", "2001/..");
    check("after 1700", "1700/..");
    check("1700年以前", "../1700");
    check("1931 (printed 1970)", "1931");
    check("1950 cast after 1890 original", "1950");
}

#[test]
fn decades_centuries_and_bce() {
    check("1870s", "1870/1879");
    check("二十世纪八十年代", "1980/1989");
    check("late 17th-early 18th century", "1665/1735");
    check("17-18世纪", "1600/1799");
    check("mid-8th century BCE", "-0764/-0734");
    check("公元前3世纪", "-0298/-0199");
    check("mid-1800s", "1835/1865");
    check("1960s-70s", "1960/1979");
    check("上世纪80年代", "1980/1989");
    check("second half of the nineteenth century", "1850/1899");
    check("3rd millennium BC", "-2998/-1999");
    check("1st century", "0001/0099");
    check("15000-10000 BCE", "Y-14999/-9999");
    check("50 BC - AD 50", "-0049/0050");
    check("-123456789012", "Y-123456789011");
}

#[test]
fn dynasties_and_reigns() {
    check("南宋", "1127/1279");
    check("三國魏", "0220/0265");
    check("清早期", "1644/1733");
    check("明末清初", "1552/1733");
    check("清代 雍正", "1723/1735");
    check("唐太宗贞观十年", "0636");
    check("嘉靖廿三年甲辰", "1544");
    check("道光庚子", "1840");
    check("清光绪三至五年", "1877/1879");
    check("清道光二十年至咸丰二年", "1840/1852");
    check("明嘉靖至萬曆", "1522/1620");
    check("元至正五年至七年", "1345/1347");
    check("蒙古憲宗六年", "1256");
    check("大理盛德五年", "1180");
    check("明崇祯十八年", "1645");
    check("西漢元壽二年", "0000");
    check("民国三十年代", "1941/1950");
    check("元年", "");
    check("明清时期", "1368/1911");
    check("宋金", "0960/1279");
    check("汉代", "-0205/0220");
    check("清光绪十一、十二年", "1885/1886");
    check("1958、59年", "1958/1959");
    check("西汉（前206-25）", "-0205/0025");
    check("清(1644-1911)乾隆十年", "1745");
    check("清末民初", "1822/1924");
    check("中华人民共和国(1949年10月1日成立)", "1949/..");
    check("民國七十年", "1981");
    check("清康熙九年內府刻本", "1670");
    check("历史事件时期：抗日战争时期", "1931/1945");
}

#[test]
fn dynasties_in_english() {
    check("Northern Song dynasty", "0960/1127");
    check("late Ming-early Qing dynasty", "1552/1733");
    check("Qing dynasty, Qianlong period", "1736/1795");
    check("Qing dynasty, Qianlong period (1736-95)", "1736/1795");
    check("Edo period (1615–1868)", "1615/1868");
    check("Jin dynasty", "");
}

/// The years in `cases.tsv` are model-labelled.
#[test]
fn the_listed_cases_have_their_years() {
    for line in include_str!("cases.tsv").lines().skip(1) {
        let cells: Vec<_> = line.split('\t').collect();
        let span = read(cells[0]);
        let years = [span.earliest_year(), span.latest_year()];
        assert_eq!(
            years,
            [cells[1], cells[2]].map(|year| year.parse().ok()),
            "{line}"
        );
    }
}

#[test]
fn a_short_end_after_a_dash_is_a_year_and_after_a_hyphen_may_be_a_month() {
    check("1905–06", "1905/1906");
    check("1899–01", "1899/1901");
    check("1798～9年", "1798/1799");
    check("1962–03", "1962-03");
    check("1962–03–09", "1962-03-09");
    check("1801-10", "1801-10");
    check("1838-6", "1838-06");
    check("1834-6-1", "1834-06-01");
    check("1820-23", "1820/1823");
    check("1834-6 (printed 1900)", "1834/1836");
    assert_eq!(read("1834-6").candidates, ["1834-06", "1834/1836"]);
    assert!(read("1834–6").candidates.is_empty());
    assert_eq!(read_occasion("2014-6").edtf().unwrap(), "2014-06");
}

#[test]
fn a_short_end_before_the_common_era_is_shortened_only_beyond_doubt() {
    check("c. 490/80 B.C.", "-0489~/-0479~");
    check("1391–53 BC", "-1390/-1352");
    check("332–30 BC", "-0331/-0029");
}

#[test]
fn digits_may_be_left_out() {
    check("[197-]", "1970/1979");
    check("[18--?]", "1800/1899");
    check("19uu", "1900/1999");
    check("868?", "0868~");
    check("1985-06-00", "1985-06");
    check("700s BC", "-0798/-0699");
    check("2000s", "2000/2009");
}

#[test]
fn edtf_level_one_is_read() {
    assert_eq!(read("-0220").earliest_year(), Some(-221));
    assert_eq!(read("-220").earliest_year(), Some(-220));
    check("1984?/2004-06%", "1984~/2004-06~");
    check("19XX", "1900/1999");
    check("1985-XX-XX", "1985");
    check("1985-04-XX", "1985-04");
    check("1985-21", "1985");
    check("/1985-04", "../1985-04");
    check("Y-170000002", "Y-170000002");
}

#[test]
fn a_gregorian_year_in_brackets_wins_over_that_of_another_calendar() {
    check("1020 (1611)", "1611");
    check("AH 1020 (1611–12)", "1611/1612");
    check("A.H. 1020/A.D. 1611", "1611");
    check("2500 (1957)", "1957");
    check("Samvat 1850 (1793)", "1793");
    check("AH 1020", "");
    check("1931 (1970)", "1931");
    check("1611 (AH 1020)", "1611");
}

#[test]
fn a_reign_that_contradicts_its_brackets_has_both_readings() {
    assert_eq!(read("清乾隆十年(1845)").candidates, ["1745", "1845"]);
    assert!(read("清乾隆十年(1746)").candidates.is_empty());
    assert!(read("清(1616~1911)").candidates.is_empty());
}

#[test]
fn a_date_is_found_in_an_edition_statement_but_not_in_a_name() {
    check("明刻本", "1368/1644");
    check("明万历间金陵刻本", "1573/1620");
    check("明嘉靖刻清康熙重修本", "1522/1566");
    check("民国上海某书局石印本", "1912/1949");
    check("1959年某书局影印本", "1959");
    check("上海：某印书馆，1936", "1936");
    check("London : Murray, 1859.", "1859");
    check("上海 某书局 民国二十年", "1931");
    for text in [
        "刻本",
        "金陵刻本",
        "商务印书馆铅印本",
        "唐氏抄本",
        "新刻本",
        "清稿本",
        "影宋抄本",
        "长安刻本",
        "清乾隆九十年刻本",
    ] {
        check(text, "");
    }
}

#[test]
fn rulers_the_censuss_periods_and_prehistory() {
    check("唐太宗", "0626/0649");
    check("宋徽宗时期", "1100/1126");
    check("南北朝 南朝 宋", "0420/0479");
    check("东晋十六国", "0304/0439");
    check("夏(约前21世纪~前16世纪)", "-2098~/-1499~");
    check("近现代", "1840/..");
    check("民国至现代", "1912/..");
    check("新石器时代", "-9999~/-1999~");
    check("新石器时代 仰韶文化", "-4999~/-2999~");
}

#[test]
fn years_ago_and_everyday_words_are_no_dates() {
    for text in [
        "300年前",
        "两千年前",
        "5000年以前",
        "距今约5000年",
        "建国十年",
        "庚子年",
    ] {
        check(text, "");
    }
    check("1949年前", "../1949");
}

#[test]
fn an_era_of_several_regimes_lists_its_candidates() {
    let span = read("贞观二年");
    assert!(!span.is_known());
    assert_eq!(span.candidates, ["唐贞观 628", "西夏贞观 1102"]);
    check("西夏贞观二年", "1102");
    assert_eq!(read("康熙壬寅").candidates, ["清康熙 1662", "清康熙 1722"]);
}

#[test]
fn unreadable_text_has_no_span() {
    for text in [
        "",
        "不详",
        "甲子",
        "乾隆九十年",
        "明康熙三年",
        "2023-02-30",
        "28 Jan 39",
        "45000",
        "0",
        "2000 years ago",
        "12",
    ] {
        check(text, "");
    }
    let tibetan = read("中国少数民族纪年：藏历1200年");
    assert!(!tibetan.is_known());
    assert_eq!(tibetan.scheme.as_deref(), Some("中国少数民族纪年"));
}

#[test]
fn accession_dates_shorten_to_centuries_and_decades() {
    assert_eq!(read_accession("19").edtf().unwrap(), "1900/1999");
    assert_eq!(read_accession("195").edtf().unwrap(), "1950/1959");
    check("195", "0195");
}

const PIECES_OF_DATES: &str = "(清|明|宋|乾隆|元|至|年|初|末|十|三|甲子|前|世纪|公元|-|[0-9]{1,4}| \
    |c\\.|bc|th century|s|\\(|\\)|、|\\PC){0,8}";

/// A year, a month or a day, from before history to beyond our time.
fn any_point() -> impl Strategy<Value = Point> {
    let year = prop_oneof![-20..20_i64, -3000..3000_i64, -99_999..99_999_i64];
    (year, 0..=12_u32, 0..=28_u32).prop_map(|(year, month, day)| {
        let month = if year.abs() < 9999 { month } else { 0 };
        Point {
            year: if year == 0 { 1 } else { year },
            month,
            day: if month == 0 { 0 } else { day },
        }
    })
}

/// What is left of a span once it is written as EDTF.
fn ends(span: &Span) -> (Option<Point>, Option<Point>, bool) {
    (span.earliest, span.latest, span.circa)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_spelling_of_a_day_reads_as_that_day(
        year in 1000..2100_i64,
        month in 1..=12_u32,
        day in 1..=28_u32,
    ) {
        let spellings = [
            format!("{year}/{month}/{day}"),
            format!("{year}年{month}月{day}日"),
            format!("{year}{month:02}{day:02}"),
        ];
        for text in spellings {
            prop_assert_eq!(read(&text).exact_day(), Day::new(year, month, day));
        }
    }

    #[test]
    fn any_span_reads_back_from_its_edtf(
        one in any_point(),
        other in any_point(),
        shape in 0..4,
        circa: bool,
    ) {
        let mut span = match shape {
            0 => Span::at(one),
            1 => Span::between(Some(one), None),
            2 => Span::between(None, Some(one)),
            _ => Span::between(Some(one.min(other)), Some(one.max(other))),
        };
        span.circa = circa;
        prop_assert_eq!(ends(&read(&span.edtf().unwrap())), ends(&span));
    }

    #[test]
    fn what_is_written_of_any_text_reads_back(text in PIECES_OF_DATES) {
        let span = read(&text);
        if let Some(edtf) = span.edtf() {
            prop_assert_eq!(ends(&read(&edtf)), ends(&span));
        }
    }

    #[test]
    fn a_span_is_ordered_and_has_no_year_zero(text in PIECES_OF_DATES) {
        let span = read(&text);
        prop_assert!(span.earliest_year() != Some(0) && span.latest_year() != Some(0));
        if let (Some(first), Some(last)) = (span.earliest_year(), span.latest_year()) {
            prop_assert!(first <= last);
        }
    }
}

#[test]
fn a_copy_is_not_dated_by_its_original() {
    check("明成化（民国仿）", "1912/1949");
    check("清（仿宋）", "1644/1911");
    check("1985年据明刻本影印", "1985");
    for text in ["宋（仿）", "唐(后仿)", "唐代（后刻）", "明萬曆刻本影印本"] {
        check(text, "");
    }
}

#[test]
fn a_numeral_that_opens_a_name_is_no_year_of_the_reign() {
    check("清光绪四川官书局刻本", "1875/1908");
    check("民国四部丛刊本", "1912/1949");
    check("明嘉靖元山书院刻本", "1522/1566");
    check("清光绪四年四川刻本", "1878");
}

#[test]
fn what_stands_in_and_after_brackets_can_change_the_date() {
    check("1693 [i.e. 1639]", "1639");
    check("乾隆六十年（1795）以后", "1795/..");
    check("清光绪（1908）以前", "../1908");
    check("1250 (AH)", "");
    check("2500 (B.E.)", "");
}

#[test]
fn the_western_han_ends_in_the_common_era_and_two_months_are_no_day() {
    check("前206-8年", "-0205/0008");
    check("公元前202年至25年", "-0201/0025");
    check("前140-87年", "-0139/-0086");
    check("1985.3-4", "");
}

#[test]
fn a_digit_that_may_share_the_tens_after_it_gives_no_span() {
    assert!(!read("民国二、三十年").is_known());
    check("民国二、三年", "1913/1914");
    check("民国二十九、三十年", "1940/1941");
}

#[test]
fn a_dynasty_after_its_predecessor_is_not_a_regime_within_it() {
    check("宋元間平江府刻本", "0960/1368");
    check("明清间", "1368/1911");
    assert!(read("明清初").latest_year().is_none_or(|year| year > 1644));
}

#[test]
fn a_ruler_who_counted_his_years_twice_has_his_whole_reign() {
    assert_eq!(read("西汉文帝时期").latest_year(), Some(-157));
    assert_eq!(read("汉景帝").latest_year(), Some(-141));
    assert_eq!(read("汉文帝十二年").latest_year(), Some(-168));
}

#[test]
fn the_year_in_brackets_of_an_original_does_not_date_its_reprint() {
    check("1985年影印明万历二十年(1592)刻本", "1985");
    check("民国二十四年(1935)影印清乾隆十二年(1747)刻本", "1935");
    check("清光绪十年重刻明万历二十年(1592)本", "1884");
    check("清抄明万历二十年(1592)本", "1644/1911");
    check("据明万历二十年（1592）刻本影印", "");
    check("清光绪重刻本(1884)", "1884");
}

#[test]
fn a_period_in_brackets_that_lies_elsewhere_is_a_second_reading() {
    for (text, readings) in [
        ("明（南明）", 2),
        ("秦（战国）", 2),
        ("清（乾隆）", 0),
        ("东汉（汉）", 0),
    ] {
        assert_eq!(read(text).candidates.len(), readings, "{text}");
    }
}

#[test]
fn an_era_that_japan_had_too_needs_its_dynasty() {
    assert_eq!(
        read("天和二年").candidates,
        ["北周天和 567", "日本天和 1682"]
    );
    check("江戶：嵩山房，天保十四年", "");
    check("北周天和二年", "0567");
    check("天和六年", "0571");
}

#[test]
fn an_edition_from_after_a_reign_is_not_of_that_reign() {
    check("明崇祯后，清初重刻", "");
    check("清乾隆以后刻本", "");
}
