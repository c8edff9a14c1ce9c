use std::collections::BTreeSet;

use clap::error::ErrorKind;
use prost_reflect::DescriptorPool;
use shiqu_domain::Field;
use shiqu_domain::catalogue::commands::AccessionObject;
use shiqu_domain::condition::RecordCondition;
use shiqu_projections::queries::objects::ListObjects;
use shiqu_proto::{Rpc, v1};
use shiqu_registrar::import::Import;

use super::*;
use crate::request::{Request, Sendable};

fn parsed(line: &str, lang: Lang) -> Result<ArgMatches, clap::Error> {
    command(lang).try_get_matches_from(line.split(' '))
}

fn request<F: Sendable>(line: &str) -> Request<F> {
    let matches = parsed(line, Lang::En).unwrap();
    let (entry, matches) = chosen(&matches).unwrap();
    assert_eq!(entry.rpc, Some(F::Message::PATH));
    Request::read(matches).unwrap()
}

#[test]
fn the_arguments_are_consistent() {
    command(Lang::Zh).debug_assert();
}

#[test]
fn every_rpc_has_a_command() {
    let mut sent: BTreeSet<_> = ENTRIES.iter().filter_map(|entry| entry.rpc).collect();
    // `audit verify` sends it only when it is given neither a bundle nor a receipt.
    sent.insert(v1::VerifyRequest::PATH);
    // `admin backup` sends it once the file is stored.
    sent.insert(v1::ConfirmBackupRequest::PATH);
    let descriptors = DescriptorPool::decode(shiqu_proto::DESCRIPTOR).unwrap();
    for service in descriptors.services() {
        for method in service.methods() {
            let path = format!("/{}/{}", service.full_name(), method.name());
            assert!(sent.contains(path.as_str()), "{path}");
        }
    }
}

#[test]
fn every_group_has_a_title() {
    for group in command(Lang::Zh).get_subcommands() {
        let title = group.get_about().unwrap().to_string();
        assert_ne!(title, "", "{}", group.get_name());
    }
}

#[test]
fn operands_and_flags_fill_in_the_form_and_its_meta() {
    let line = "shiqu object accession 画1 名称＝甲 描述=a=b --strict --reason 补登 --corrects 7";
    let Request { form, common } = request::<AccessionObject>(line);
    assert_eq!(form.number, "画1");
    assert_eq!(
        form.fields,
        [Field::new("名称", "甲"), Field::new("描述", "a=b")]
    );
    assert!(form.strict);
    assert_eq!(common.reason, "补登");
    assert_eq!(common.corrects, 7);
    assert_ne!(common.command_id, "");
}

#[test]
fn a_search_takes_several_words_and_a_period_before_the_common_era() {
    let line = "shiqu search 清明 上河 --made -221..-206 --type 国画 --as-of 9";
    let Request { form, common } = request::<ListObjects>(line);
    assert_eq!(form.text, "清明 上河");
    assert_eq!(form.made, "-221..-206");
    assert_eq!(form.work_type, "国画");
    assert_eq!(common.as_of, "9");
}

#[test]
fn a_header_may_hold_an_equals_sign() {
    let import = request::<Import>("shiqu import a.csv --map 1=yes=title").form;
    assert_eq!(import.map, [Field::new("1=yes", "title")]);
}

#[test]
fn a_closed_list_is_checked_here_and_an_open_one_by_the_server() {
    let refused = parsed("shiqu user add 张三 --role king", Lang::En).unwrap_err();
    assert_eq!(refused.kind(), ErrorKind::ValueValidation);

    let assessment = request::<RecordCondition>("shiqu condition record 画1 --priority 待议").form;
    assert_eq!(assessment.priority, "待议");
}

#[test]
fn a_mistake_is_explained_in_chinese() {
    for (line, words) in [
        (
            "shiqu object show",
            "缺少必填项 <NUMBER>\n用法：shiqu object show",
        ),
        ("shiqu objet", "没有“objet”这个命令\n相近的命令："),
        ("shiqu worklist --limt 3", "相近的选项：--limit"),
        ("shiqu worklist --limit 三", "不能取“三”：请填写非负整数"),
        ("shiqu worklist --limit", "缺少取值"),
        ("shiqu worklist --limit 1 --limit 2", "只能给出一次"),
        ("shiqu audit verify --bundle a --receipt b", "同时使用"),
        ("shiqu user add 张三 --role king", "（可选值：admin"),
    ] {
        let explained = chinese::explain(&parsed(line, Lang::Zh).unwrap_err());
        assert!(explained.contains(words), "{explained}");
    }
}
