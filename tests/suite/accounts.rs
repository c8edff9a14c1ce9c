//! Credentials that one person issues for another, the second factor, and the access record.

use std::process::Command;

use calamine::{Reader, Xlsx};
use shiqu_tests::browser::{Browser, PASSWORD};
use shiqu_tests::server::{Ran, Server, shifted_clock};

use crate::{COMPLETE, FILED};

#[test]
fn an_approval_under_a_password_that_another_set_is_in_the_report_and_its_user_is_told() {
    let mut server = Server::start();
    let li = server.add("li", "manager");
    for loan in ["L1", "L2"] {
        server.ok(&format!("object accession {loan}A {COMPLETE}"));
        server.ok(&format!(
            "loan request {loan} {loan}A --borrower 甲馆 --borrower-kind state \
             --from 2999-01-01 --to 2999-02-01"
        ));
    }
    server.prelude = shifted_clock("+40d");
    server.restart();
    li.ok(&format!("loan approve L1 {FILED}"));

    let mut browser = Browser::invited(&server, "li");
    li.ok(&format!("loan approve L2 {FILED}"));

    assert_eq!(
        server.ok("audit history --kind UserInvited")["actor"],
        "admin"
    );
    assert!(
        browser
            .get("/")
            .text()
            .contains("Password link issued · admin")
    );
    server.ok("audit report -o report.xlsx");
    let mut report: Xlsx<_> = calamine::open_workbook(server.folder.join("report.xlsx")).unwrap();
    let sheet = report
        .worksheet_range("Approvals on new credentials")
        .unwrap();
    let [_, row] = Vec::from_iter(sheet.rows())[..] else {
        panic!("{sheet:?}");
    };
    let cells = [2, 4, 6, 7, 10].map(|column| row[column].to_string());
    assert_eq!(
        cells,
        ["li", "L2A", "admin", "Password link issued", "admin"]
    );
}

/// By another implementation than the server's. `when` is as `date` takes it.
fn code(secret: &str, when: &str) -> String {
    let mut oathtool = Command::new("oathtool");
    let ran = Ran::successfully(oathtool.args(["--totp", "--base32", "--now", when, secret]));
    ran.out.trim().into()
}

fn signs_in(server: &Server, name: &str, password: &str, code: &str) -> bool {
    let mut browser = Browser::at(server);
    browser.post(
        "/login",
        &[("name", name), ("password", password), ("code", code)],
    );
    browser.is_signed_in()
}

#[test]
fn a_required_second_factor_is_set_up_first_and_outlasts_a_restore() {
    let server = Server::start();
    let token_holder = server.add("li", "manager");
    let mut browser = Browser::invited(&server, "li");
    server.ok("policy set second-factor-manager=on");
    let set_up = "/account/second-factor";
    assert_eq!(browser.get("/loans").header("location"), Some(set_up));
    token_holder.ok("loan list");

    let page = browser.get(set_up);
    let secret = &page.input("secret").unwrap();
    let form = [
        ("csrf", &*page.input("csrf").unwrap()),
        ("secret", secret),
        ("code", &code(secret, "now")),
        ("password", PASSWORD),
    ];
    assert!(
        browser
            .post(set_up, &form)
            .text()
            .contains("Your recovery codes")
    );
    assert!(browser.is_signed_in());

    server.ok("admin backup b.tar");
    let mut copy = Server::new("");
    copy.ok(&format!(
        "admin restore {} --data data",
        server.folder.join("b.tar").display()
    ));
    copy.restart();
    assert!(!signs_in(&copy, "li", PASSWORD, ""));
    assert!(signs_in(&copy, "li", PASSWORD, &code(secret, "30 seconds")));

    copy.ok("user reset-factor li");
    copy.ok("policy set second-factor-manager=off");
    assert_eq!(copy.list("audit history --kind SecondFactorReset").len(), 1);
    assert!(signs_in(&copy, "li", PASSWORD, ""));
}

#[test]
fn a_session_ends_after_the_idle_minutes_of_the_policy() {
    let mut server = Server::start();
    server.ok("policy set idle-minutes=90");
    let mut browser = Browser::invited(&server, "admin");

    for (offset, is_signed_in) in [("+1h", true), ("+2h", true), ("+4h", false)] {
        server.prelude = shifted_clock(offset);
        server.restart();
        assert_eq!(browser.is_signed_in(), is_signed_in, "{offset}");
    }
}

#[test]
fn a_form_that_is_sent_after_its_session_has_ended_outlasts_the_sign_in() {
    let mut server = Server::start();
    let mut browser = Browser::invited(&server, "admin");
    let token = browser.get("/").input("csrf").unwrap();
    server.prelude = shifted_clock("+1h");
    server.restart();
    let action = "/do/AddPlace";
    let position = server.position();

    let foreign = browser.post(action, &[("csrf", "another"), ("place", "一号库")]);
    assert_eq!(foreign.header("location"), Some("/login"));
    let mut page = browser.post(action, &[("csrf", &token), ("place", "一号库")]);
    for password in ["mistyped", PASSWORD] {
        assert!(
            !page.text().contains("class=\"language\""),
            "it would drop the form"
        );
        let held = ["held_action", "held_values"].map(|name| page.input(name).unwrap());
        page = browser.post(
            "/login",
            &[
                ("name", "admin"),
                ("password", password),
                ("held_action", &held[0]),
                ("held_values", &held[1]),
            ],
        );
    }

    assert_eq!(server.position(), position);
    assert!(page.text().contains(&format!("action=\"{action}\"")));
    let [token, place] = ["csrf", "place"].map(|name| page.input(name).unwrap());
    browser.post(action, &[("csrf", &token), ("place", &place)]);
    assert!(server.text("place list").contains("一号库"));
}

#[test]
fn the_access_record_has_sign_ins_failures_denials_and_exports_and_the_log_has_none() {
    let mut server = Server::start();
    let viewer = server.add("v", "viewer");
    Browser::invited(&server, "v");
    let position = server.position();

    assert!(!signs_in(&server, "v", "not the password", ""));
    assert!(!signs_in(&server, "a password as a name", "", ""));
    viewer.refused("loan list", "PERMISSION_DENIED");
    viewer.ok("export --format csv -o a.csv");
    server.stop();
    server.restart();

    let told = |row: &serde_json::Value| {
        ["kind", "user", "address", "request"]
            .map(|key| crate::text_of(&row[key]))
            .join(" ")
    };
    assert_eq!(
        Vec::from_iter(server.list("audit access").iter().map(told)),
        [
            "export v 127.0.0.1 /shiqu.v1.QueryService/Export",
            "denial v 127.0.0.1 /shiqu.v1.WorkQueryService/ListLoans",
            "failure  127.0.0.1 /login",
            "failure v 127.0.0.1 /login",
            "sign-in v 127.0.0.1 /welcome",
        ]
    );
    assert_eq!(server.list("audit access --kind failure --user V").len(), 1);
    assert_eq!(server.position(), position);
}
