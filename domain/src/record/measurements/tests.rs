//! Texts as catalogues have them, with the numbers that they give.

use super::*;
use crate::field::Field;

fn in_words(field: &Field) -> String {
    let word = |one: &Measurement| {
        format!(
            "{}{}={}{}",
            one.extent,
            one.dimension.code(),
            one.value,
            one.unit.symbol
        )
    };
    let words: Vec<_> = of_field(field).measurements.iter().map(word).collect();
    words.join(" ")
}

#[track_caller]
fn assert_read(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(
            in_words(&Field::new("dimensions", *text)),
            *expected,
            "{text}"
        );
    }
}

#[test]
fn each_number_takes_the_word_before_it_and_the_unit_after_it() {
    assert_read(&[
        ("纵 104.7厘米,横 25.8厘米", "height=104.7cm width=25.8cm"),
        ("縱２４．８公分　橫528公分。", "height=24.8cm width=528cm"),
        (
            "高1.2米，宽80厘米，厚35毫米",
            "height=1.2m width=80cm depth=35mm",
        ),
        (
            "高：约12cm 口径8.5cm 底径4cm",
            "height=12cm 口diameter=8.5cm 底diameter=4cm",
        ),
        ("H. 8 1/2 in., W. 11 in.", "height=8.5in width=11in"),
        (
            "Base 3 cm (H) x 36 cm (W) x 24 cm (D)",
            "baseheight=3cm basewidth=36cm basedepth=24cm",
        ),
        ("高30厘米，重1,500克", "height=30cm weight=1500g"),
        ("0.4千克", "weight=0.4kg"),
    ]);
}

#[test]
fn two_numbers_with_a_sign_between_them_are_the_height_and_the_width() {
    assert_read(&[
        ("27.0×20.0cm", "height=27cm width=20cm"),
        ("本幅 96.8x53.5公分", "本幅height=96.8cm 本幅width=53.5cm"),
        ("8 × 10”", "height=8in width=10in"),
        ("76.2 x 63.5cm (30 x 25\")", "height=76.2cm width=63.5cm"),
        ("长×宽×高：20×12×3厘米", "length=20cm width=12cm height=3cm"),
        ("纵30×横20厘米", "height=30cm width=20cm"),
    ]);
}

#[test]
fn an_extent_lasts_until_another_is_named_or_a_dimension_comes_again() {
    assert_read(&[
        (
            "画心纵100厘米，横50厘米；通纵200厘米",
            "画心height=100cm 画心width=50cm 通height=200cm",
        ),
        (
            "画心：纵100厘米；横50厘米；纵200厘米",
            "画心height=100cm 画心width=50cm height=200cm",
        ),
        (
            "通高30厘米，口径8厘米，重2千克",
            "通height=30cm 口diameter=8cm weight=2kg",
        ),
    ]);
}

#[test]
fn a_run_of_dimensions_shares_the_unit_after_its_last() {
    assert_read(&[
        ("高12、口径8厘米", "height=12cm 口diameter=8cm"),
        ("纵30横20（厘米）", "height=30cm width=20cm"),
        ("高12，重300克", "weight=300g"),
    ]);
}

#[test]
fn what_has_two_readings_or_no_unit_gives_no_number() {
    for text in [
        "纵30，横20",
        "96.8x53.5",
        "64.5 公分",
        "52 × 18 × 19.25 公分",
        "纵30-35厘米",
        "高1,50厘米",
        "0.01-1 kg",
        "小于10克",
        "高30厘米以上",
        "纵三尺，横2尺",
        "D. 10 cm",
        "高30平方厘米",
        "高0厘米",
        "纵30克",
        "纵1.2.3厘米",
        "123 min",
        "",
    ] {
        assert_read(&[(text, "")]);
    }
}

#[test]
fn a_unit_is_lacking_only_where_there_is_none_of_any_kind() {
    let lacks_unit = |text| of_field(&Field::new("dimensions", text)).lacks_unit;
    for text in [
        "纵30，横20",
        "305",
        "96.8x53.5",
        "高12，重300克",
        "纵30横20",
    ] {
        assert!(lacks_unit(text), "{text}");
    }
    for text in [
        "纵3尺，横2尺",
        "72 dpi",
        "纵30-35厘米",
        "不详",
        "高12、口径8厘米",
        "3×2尺",
        "8 × 10”",
    ] {
        assert!(!lacks_unit(text), "{text}");
    }
}

#[test]
fn attributes_say_what_a_bare_number_is() {
    let element = |attributes: &[(&str, &str)]| {
        let mut field = Field::new("measurements", " 12 ");
        for (name, value) in attributes {
            field.set_attribute(name, *value);
        }
        field
    };
    let height = element(&[("type", "height"), ("unit", "in"), ("extent", "base")]);

    assert_eq!(in_words(&height), "baseheight=12in");
    assert_eq!(of_field(&height).measurements[0].standard_value(), 30.48);
    assert_eq!(in_words(&element(&[("type", "width"), ("unit", "px")])), "");
    assert!(of_field(&element(&[("type", "height")])).lacks_unit);
    assert!(!of_field(&element(&[("type", "count")])).lacks_unit);
}

#[test]
fn an_order_that_is_stated_beside_the_numbers_counts() {
    assert_read(&[
        ("45×120厘米（宽×高）", "width=45cm height=120cm"),
        ("45 x 120 cm (W x H)", "width=45cm height=120cm"),
        ("120×45厘米，横×纵", "width=120cm height=45cm"),
        ("尺寸（宽×高）：45×120厘米", "width=45cm height=120cm"),
        ("20×12×3cm (L x W x H)", "length=20cm width=12cm height=3cm"),
        ("45×120厘米（长×宽×高）", ""),
    ]);
}

#[test]
fn a_unit_may_be_said_once_for_all() {
    assert_read(&[
        (
            "高30、口径10、底径8厘米",
            "height=30cm 口diameter=10cm 底diameter=8cm",
        ),
        ("尺寸（毫米）：高120，宽45", "height=120mm width=45mm"),
        ("纵30，横20（单位：厘米）", "height=30cm width=20cm"),
    ]);
}

#[test]
fn a_word_that_only_holds_a_known_one_is_not_read_as_it() {
    assert_read(&[
        ("50克拉", "weight=50ct"),
        ("半径5厘米", ""),
        ("φ10×20cm", ""),
        ("φ10cm", "diameter=10cm"),
    ]);
}

#[test]
fn an_exponent_is_a_part_of_its_number() {
    assert_read(&[
        ("重3.05E+02 克", "weight=305g"),
        ("1e3 cm high", "height=1000cm"),
    ]);
}

#[test]
fn a_value_in_two_units_is_their_sum() {
    assert_read(&[
        ("2' 6\" x 3'", "height=30in width=3ft"),
        ("5 ft 6 in x 3 ft 2 1/2 in", "height=66in width=38.5in"),
        ("H. 5 ft. 6 in. (167.6 cm)", "height=66in"),
        ("2 lb 3 oz", "weight=35oz"),
        ("高1米20厘米", "height=120cm"),
        ("高1米2", ""),
    ]);
}

#[test]
fn the_part_that_a_diameter_names_is_not_that_of_the_height_after_it() {
    assert_read(&[("口径20×高5厘米", "口diameter=20cm height=5cm")]);
}

#[test]
fn a_dimension_that_may_be_a_parts_or_the_wholes_gives_no_number() {
    assert_read(&[
        ("通长20、柄长9、宽4.5厘米", "通length=20cm 柄length=9cm"),
        (
            "长20厘米；柄长9、宽2厘米",
            "length=20cm 柄length=9cm 柄width=2cm",
        ),
        (
            "长20、宽5、柄长9、宽2厘米",
            "length=20cm width=5cm 柄length=9cm 柄width=2cm",
        ),
    ]);
}

#[test]
fn a_bare_number_between_two_units_has_neither() {
    let text = "高1.2 宽80厘米（单位：米）";

    assert_read(&[(text, "width=80cm")]);
    assert!(of_field(&Field::new("dimensions", text)).lacks_unit);
}

#[test]
fn a_vessels_wall_or_belly_does_not_own_the_height_after_it() {
    assert_read(&[
        ("壁厚0.5、高14厘米", "壁depth=0.5cm height=14cm"),
        ("最大腹径22、高30厘米", "最大腹diameter=22cm height=30cm"),
        ("口径9、流长5、高30厘米", "口diameter=9cm 流length=5cm"),
    ]);
}

#[test]
fn a_range_lends_its_unit_to_the_numbers_before_it() {
    assert_read(&[("长34、厚4.5～5厘米", "length=34cm")]);
}

#[test]
fn a_stated_order_holds_for_every_chain_whatever_part_it_names() {
    assert_read(&[
        ("宽×高 画心45×120cm", "画心width=45cm 画心height=120cm"),
        (
            "W x H image 45 x 120 cm",
            "imagewidth=45cm imageheight=120cm",
        ),
        (
            "宽×高 45×120cm，装裱60×200cm",
            "width=45cm height=120cm 装裱width=60cm 装裱height=200cm",
        ),
        (
            "45×120cm，装裱60×200cm（宽×高）",
            "width=45cm height=120cm 装裱width=60cm 装裱height=200cm",
        ),
        ("长×宽×高 口30×30，高22 cm", "height=22cm"),
    ]);
}

#[test]
fn a_pair_that_may_lie_flat_has_no_height() {
    assert_read(&[
        ("通高30厘米，底12×8厘米", "通height=30cm"),
        ("30×20厘米，高5厘米", "height=5cm"),
        (
            "画心30×20厘米，通高90厘米",
            "画心height=30cm 画心width=20cm 通height=90cm",
        ),
        ("印面2.3×2.3厘米，通高2厘米", "通height=2cm"),
        ("长宽各20厘米", ""),
    ]);
}

#[test]
fn a_word_that_tells_which_size_it_is_names_no_part() {
    assert_read(&[
        (
            "口长径17、短径12、高5厘米",
            "口长diameter=17cm 短diameter=12cm height=5cm",
        ),
        ("口径×高：18×5 厘米", "口diameter=18cm height=5cm"),
        (
            "口长17、宽12、高5厘米",
            "口length=17cm 口width=12cm height=5cm",
        ),
        ("志石边长46厘米", "志石length=46cm"),
    ]);
}

#[test]
fn another_quantity_is_no_mass_of_the_object_and_no_part_of_it() {
    assert_read(&[
        ("杆长110cm，最大称重50公斤", "杆length=110cm"),
        ("载重50公斤", ""),
        ("容量500ml 高20cm", "height=20cm"),
        ("射程300米，长90厘米", "length=90cm"),
    ]);
}

#[test]
fn a_part_that_is_named_first_takes_only_the_dimensions_that_are_surely_its_own() {
    assert_read(&[
        (
            "盖长9、宽4、高2厘米",
            "盖length=9cm 盖width=4cm 盖height=2cm",
        ),
        ("盖：直径9，高2厘米", "盖diameter=9cm 盖height=2cm"),
        ("印面直径9厘米，高3厘米", "印面diameter=9cm"),
        ("印面长2、宽2、高4厘米", "印面length=2cm 印面width=2cm"),
        ("刃宽4厘米，长50厘米", "刃width=4cm"),
    ]);
}

#[test]
fn a_mouth_under_a_heading_is_that_of_the_piece_which_it_names() {
    assert_read(&[("大：高7，口径18cm", "大height=7cm 大 口diameter=18cm")]);
}
