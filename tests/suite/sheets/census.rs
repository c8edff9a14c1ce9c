//! The census form (一普), in and out.

use shiqu_tests::server::Server;

use super::{imported, made, said, show};
use crate::{comparable, items};

#[test]
fn the_form_needs_no_flag() {
    let (server, _) = imported("census-form.xlsx");

    for (number, years, mass, priority) in [
        ("00071", (960, 1127), "210 g", "stable"),
        ("00072", (1745, 1745), "0.4 kg", "repair"),
    ] {
        assert_eq!(made(&server, number), (Some(years.0), Some(years.1)));
        assert_eq!(said(&server, number, "mass"), format!("0.01-1 kg|{mass}"));
        assert_eq!(show(&server, number)["condition"]["priority"], priority);
    }
    assert_eq!(
        said(&server, "00072", "dimensions"),
        "通长132 cm|通宽46 cm|纵132，横46"
    );
}

#[test]
fn the_form_comes_out_as_it_went_in() {
    let (first, _) = imported("census-form.xlsx");

    let file = first.ok("export --format census -o out.xlsx");

    assert!(
        items(&file["lost"]).is_empty() && file["warnings"].is_null(),
        "{file}"
    );
    let second = Server::start();
    second.write(
        "in.xlsx",
        std::fs::read(first.folder.join("out.xlsx")).unwrap(),
    );
    second.ok("import in.xlsx");
    assert_eq!(comparable(&second), comparable(&first));
}

#[test]
fn what_does_not_fit_the_form_is_named() {
    let server = Server::start();
    server.ok("object accession 唐1 名称=度母像 文物类型=唐卡 描述=布面");

    let file = server.ok("export --format census -o out.xlsx");

    assert_eq!(file["lost"][0], "description");
    let warnings = file["warnings"].to_string();
    for part in [
        "文物类别: the form has no place",
        "唐1 “唐卡”",
        "文物级别: the form requires it",
    ] {
        assert!(warnings.contains(part), "{part} is not in {warnings}");
    }
}

#[test]
fn every_column_of_a_form_that_comes_back_is_known_as_unedited() {
    let (server, _) = imported("census-form.xlsx");
    server.ok("object amend 00071 作者=佚名 local:版本=甲 local:存卷=全");
    server.ok("export --format census -o out.xlsx");

    assert_eq!(server.ok("import out.xlsx --update")["unchanged"], 2);
}

#[test]
fn a_form_that_comes_back_unedited_makes_no_record_coarser() {
    let server = Server::start();
    server.ok("object accession 1 名称=图 年代=清乾隆十年 质地=绢本 入藏日期=1985-06-01 质量=1.2千克 尺寸=通高52毫米 级别=壹级");
    server.ok("export --format census -o out.xlsx");

    assert_eq!(server.ok("import out.xlsx --update")["unchanged"], 1);

    server.ok("object amend 1 名称=轴");
    assert_eq!(server.ok("import out.xlsx --update")["updated"], 1);
    assert_eq!(said(&server, "1", "title"), "图");
    assert_eq!(said(&server, "1", "materials"), "绢本");
}
