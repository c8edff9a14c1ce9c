//! Finding things.

use shiqu_domain::limits::PAGE_ROWS;
use shiqu_tests::server::Server;
use shiqu_tests::table;

#[test]
fn objects_are_found_by_words_and_filters_and_the_index_follows_changes() {
    let server = Server::start();
    server.write(
        "a.csv",
        "编号,名称,作者,年代,级别,所在位置,描述\n\
         书10,溪山秋色圖,趙佶,北宋,一级,东库/甲,\n\
         书2,花卉,Paul Cézanne,1620,二级,东库/乙,有秋色\n\
         书10-2,秋色,文徵明,明嘉靖,二级,西库,\n\
         石1,岩画,,12000 BCE,,,色秋\n",
    );
    server.ok("import a.csv");
    let check = |line: &str, numbers: &str| {
        assert_eq!(server.column(line, "number").join(" "), numbers, "{line}");
    };
    check("object list", "书2 书10 书10-2 石1");
    check("search 秋色", "书10-2 书10 书2");
    check("search 秋色 --limit 2", "书10-2 书10");
    check("search 溪", "书10");
    check("search 图", "书10");
    check("search 秋色图", "书10");
    check("search 山色", "");
    check("search 赵佶 秋", "书10");
    check("search ＣＥＺＡＮＮＥ", "书2");
    check("search 书10-2", "书10-2");
    check("search --made 明", "书2 书10-2");
    check("search --made 1600..1650", "书2");
    check("search --made '15000–10000 BCE'", "石1");
    check("search --made -15000..-10000", "石1");
    check("search 秋色 --grade 二级 --location 东库", "书2");
    check("object list --creator 文徵明", "书10-2");
    let facets = server.list("count 秋色");
    let grades = facets.iter().filter(|row| row["facet"] == "grade");
    let counts: Vec<_> = grades.map(|row| row["count"].clone()).collect();
    assert_eq!(counts, [1, 2]);

    server.ok("object amend 书10 名称=寒林图");
    server.ok("condition record 书2 --priority urgent");
    check("search 溪", "");
    check("search 寒林", "书10");
    check("search --priority urgent", "书2");
}

#[test]
fn a_long_list_comes_whole_and_in_order_page_after_page() {
    let server = Server::start();
    let indexes = 1..=PAGE_ROWS + 200;
    let row = |index| format!("书{index},残卷");
    server.write("a.csv", table("编号,名称", indexes.clone().rev(), row));
    server.ok("import a.csv");
    // `assert_eq!` would print every number.
    let expected: Vec<_> = indexes.map(|index| format!("书{index}")).collect();
    assert!(server.column("object list", "number") == expected);
    assert!(server.column("search 残", "number") == expected);
}

#[test]
fn a_record_that_matches_several_ranks_comes_once_on_whichever_page() {
    const RECORDS: usize = PAGE_ROWS + 400;
    let server = Server::start();
    // Each search commits a segment, and the first has only a part of the phrase.
    server.ok("object accession 别 名称=秋色");
    assert!(server.list("search 秋色图").is_empty());

    let title = |index: usize| ["花卉", "溪山秋色图", "秋色图"][index % 3];
    let row = |index| format!("书{index},{},仿秋色图", title(index));
    server.write("a.csv", table("编号,名称,描述", 0..RECORDS, row));
    server.ok("import a.csv");

    let mut expected = Vec::new();
    for ranked_title in ["秋色图", "溪山秋色图", "花卉"] {
        let indexes = (0..RECORDS).filter(|index| title(*index) == ranked_title);
        expected.extend(indexes.map(|index| format!("书{index}")));
    }
    assert!(server.column("search 秋色图", "number") == expected);
    assert_eq!(server.list("count 秋色图")[0]["count"], RECORDS);
}
