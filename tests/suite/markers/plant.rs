//! A register with a marker in every place that some role may not see.

use shiqu_tests::server::{Server, User};

use crate::{COMPLETE, FILED};

/// What each marker starts with that a viewer may not see.
pub const STAFF: &str = "zqstaff";
/// The name of a user who never acts, so only those who may list users can learn it.
pub const IDLE_USER: &str = "zqaudit";

/// The numbers of the objects, and of the borrowed one last.
pub const NUMBERS: [&str; 6] = ["A", "OWN", "V4", "V3", "R", "IN-1"];

/// A museum's own profile, which restricts all that lists draw on.
const OWN_PROFILE: &str = r#"
name = "own"
labels = ["自定", "自定", "Own"]
extends = "painting"
terms = [
  { name = "title", restricted = true },
  { name = "creator", restricted = true },
  { name = "creationDate", restricted = true },
  { name = "workType", restricted = true },
  { name = "level", restricted = true },
  { name = "priority", restricted = true },
  { name = "levelOfCompleteness", restricted = true },
  { name = "exhibitionOrLoanHistory", restricted = true },
  { name = "relatedWorks", restricted = true },
  { name = "alarm", labels = ["警报", "警報", "Alarm"], restricted = true },
  { name = "alarmPlace", labels = ["警报部位", "警報部位", "Alarm place"], group = "alarm" },
]
"#;

const VRA4: &str = "<vra xmlns:m='urn:m'><work refid='V4' m:box='§root'>\
    <agentSet><agent><name type='donor'>§agent</name></agent>\
    <agent><name>§giver</name><role>Donor</role></agent></agentSet>\
    <locationSet><display>§display</display>\
    <location type='formerOwner'><name>§former</name></location>\
    <location type='repository'><refid type='shelfList'>§shelflist</refid></location></locationSet>\
    <titleSet><title m:note='§attribute'>Ink</title><m:price>§element</m:price></titleSet>\
    <m:valueSet><m:value>§set</m:value></m:valueSet></work></vra>";

/// `§` stands for [`STAFF`].
const COMMANDS: &str = "\
    object amend A 估价=§value 来源单位/个人=§donor local:备注=§local 流传经历=§chain 描述=§past
    object move A --to 库房/§shelf --handler §handler --reason §reason
    condition record A --priority stable --note §note
    condition report A --kind damage §report
    provenance add A --holder §holder
    attachment add paper.txt --number A --kind condition --caption §caption
    object accession OWN --profile own title=§title creator=§creator workType=§type level=一级 \
        creationDate=1650 creationDate=§date levelOfCompleteness=§whole priority=急需修复 \
        exhibitionTitle=§show relatedWorks=A relatedWorks=§relation alarm=§alarm alarmPlace=§sensor
    object accession R 名称=摹本 relatedWorks=OWN relatedWorks=IN-1
    treatment propose OWN --plan §plan
    loan receive IN --owner §lender --from 2020-01-01 --to 2999-01-01 §borrowed
    exhibition create E --title 展 --from 2998-01-01 --to 2998-02-01 IN-1 R
    loan request L --borrower §borrower --borrower-kind state --from 2997-01-01 --to 2997-02-01 A
    attachment add agreement.txt --loan L
    stocktake open S --place 库房
    valuation add A --amount 1 --purpose market --valuer §valuer
    use open S --purpose research --by §user --due 2996-01-01 --condition §handover V4
    entry open L --owner §depositor --purpose offer --due 2996-01-01 §deposited
    worklist assign A --assignee §assignee
    object merge V3 --into V4 --reason §merge
    deaccession propose V3 --disposal transfer --grounds §grounds";

/// What was planted.
pub struct Planted {
    /// Each marker that starts with [`STAFF`].
    pub markers: Vec<String>,
    /// A position at which a public field held one of them.
    pub past: String,
}

/// `second` is another user who may approve a loan.
pub fn plant(server: &Server, second: &User) -> Planted {
    let mut markers = Vec::new();
    let mut marked = |text: &str| {
        for rest in text.split('§').skip(1) {
            let name: String = rest.chars().take_while(char::is_ascii_lowercase).collect();
            markers.push(format!("{STAFF}{name}"));
        }
        text.replace('§', STAFF)
    };
    server.ok("policy set loan-years=0");
    server.add(IDLE_USER, "viewer");
    server.write("own.toml", OWN_PROFILE);
    server.ok("profile add own.toml");
    server.write("paper.txt", marked("§paper"));
    server.write("agreement.txt", marked("§agreement"));
    server.write("v4.xml", marked(VRA4));
    let vra3 = "Title = Jar\nTitle.Secret = §qualifier\n\
        ID Number.Current Accession = V3\nLocation.Current Repository = §vra\n";
    server.write("v3.txt", marked(vra3));
    server.ok("import v4.xml v3.txt");
    server.ok(&format!("object accession A {COMPLETE}"));
    for line in marked(COMMANDS).lines() {
        server.ok(line);
    }
    second.ok(&format!("loan approve L {FILED}"));
    let past = server.position().to_string();
    server.ok("object amend A 描述=公开");
    Planted { markers, past }
}
