//! Users and the policy.

use axum::extract::Request;
use axum::response::Response;
use serde_json::{Value, json};
use shiqu_domain::access::Operation;
use shiqu_domain::policy::{SETTINGS, SetPolicy};
use shiqu_domain::{Error, Field, Result};
use shiqu_projections::queries::settings::{ProfileRow, SettingRow, UserRow};
use shiqu_projections::view::View;
use shiqu_registrar::sessions::InviteUser;

use super::command::done;
use crate::blocks::{self, Cell, Link, Page, rows, text};
use crate::forms::{self, Form, Input};
use crate::visit::{Pairs, Visit, url};

const LISTED: u64 = 5_000;

pub fn users(visit: &Visit) -> Result<Page> {
    let users = visit.ask("ListUsers", json!({}), LISTED)?;
    let (page, mut table) = (
        Page::new(visit.say("Users", "用户")),
        visit.table(UserRow::COLUMNS, &users, ""),
    );
    if !visit.may(Operation::Administer) {
        return Ok(page.with(table));
    }
    let link = |user: &Value, name: &str, en, zh| {
        Cell::new(visit.say(en, zh))
            .to(url(&format!("/do/{name}"), &[("name", text(user, "name"))]))
    };
    for (name, en, zh) in [
        ("ChangeRole", "Role", "改角色"),
        ("IssueToken", "New token", "签发令牌"),
        ("RevokeTokens", "Revoke", "吊销"),
    ] {
        table = table.and("", rows(&users).iter().map(|user| link(user, name, en, zh)));
    }
    let switch = |user: &Value| {
        if user["disabled"] == true {
            link(user, "EnableUser", "Enable", "启用")
        } else {
            link(user, "DisableUser", "Disable", "停用")
        }
    };
    let who = Input::new("select", "name", visit.say("User", "用户"), &visit.query).options(
        rows(&users)
            .iter()
            .map(|user| (text(user, "name"), text(user, "name"))),
    );
    Ok(page
        .with(blocks::steps(visit.commands(&["AddUser"], &[])))
        .with(table.and("", rows(&users).iter().map(switch)))
        .section(
            visit.say("Let a user set their password", "让用户设置密码"),
            Form::post(visit, "/users", vec![who])
                .button("", visit.say("Make a one-time link", "生成一次性链接")),
        ))
}

pub async fn invite(visit: Visit, request: Request) -> Response {
    let origin = request
        .headers()
        .get("origin")
        .and_then(|origin| origin.to_str().ok())
        .unwrap_or_default()
        .to_owned();
    let invite = async {
        let name = visit
            .posted(Operation::Administer, request)
            .await?
            .values
            .get("name")
            .to_owned();
        let link = origin
            + &visit
                .registrar()
                .invite(&visit.caller, InviteUser { name: name.clone() })
                .await?
                .path;
        let page = Page {
            kicker: name,
            ..Page::new(visit.say("One-time link", "一次性链接"))
        }
        .with(blocks::hint(visit.say(
            "Give it to the user. It works once, within three days.",
            "请交给该用户。链接三天内有效，只能使用一次。",
        )))
        .with(blocks::code(&link))
        .with(blocks::steps(vec![Link::new(
            visit.say("Continue", "继续"),
            "/users",
        )]));
        Ok(visit.show(|_| Ok(page)).await)
    };
    visit.answer(invite).await
}

fn policy_page(visit: &Visit, typed: Option<(Pairs, Error)>) -> Result<Page> {
    let (settings, profiles) = (
        visit.ask("ListPolicy", json!({}), LISTED)?,
        visit.ask("ListProfiles", json!({}), LISTED)?,
    );
    let mut page = Page {
        kicker: visit
            .say("An aid, not legal advice", "仅供参考，不构成法律意见")
            .into(),
        ..Page::new(visit.say("Policy", "规则"))
    };
    let mut values = Pairs(
        rows(&settings)
            .iter()
            .map(|row| (text(row, "name").into(), row["value"].to_string()))
            .collect(),
    );
    if let Some((typed, error)) = typed {
        (page, values) = (page.refused(&error, visit.lang), typed);
    }
    page = if visit.may(Operation::Administer) {
        let inputs = SETTINGS.iter().map(|setting| {
            let input =
                |kind| Input::new(kind, setting.name, setting.label.get(visit.lang), &values);
            match setting.is_switch() {
                true => input("select").options([
                    ("1", visit.say("On", "启用")),
                    ("0", visit.say("Off", "关闭")),
                ]),
                false => input("text"),
            }
        });
        let reason = Input::new("text", "reason", visit.say("Reason", "原因"), &values);
        page.with(
            Form::post(visit, "/policy", inputs.chain([reason]).collect())
                .button("", visit.say("Save", "保存")),
        )
    } else {
        page.with(visit.table(SettingRow::COLUMNS, &settings, ""))
    };
    Ok(page
        .section(
            visit.say("Profiles", "著录规范"),
            visit.table(ProfileRow::COLUMNS, &profiles, ""),
        )
        .with(blocks::actions(visit.commands(&["AddProfile"], &[]))))
}

pub fn policy(visit: &Visit) -> Result<Page> {
    policy_page(visit, None)
}

pub async fn set_policy(visit: Visit, request: Request) -> Response {
    let set = async {
        let values = visit.posted(Operation::Administer, request).await?.values;
        let command = SetPolicy {
            settings: SETTINGS
                .iter()
                .map(|setting| Field::new(setting.name, values.get(setting.name)))
                .collect(),
        };
        Ok(
            match visit
                .registrar()
                .execute(&visit.caller, command.into(), forms::meta(&values)?)
                .await
            {
                Ok(receipt) => done(&visit, receipt, "/policy", &[]).await,
                Err(error) => {
                    visit
                        .show(|visit| policy_page(visit, Some((values, error))))
                        .await
                }
            },
        )
    };
    visit.answer(set).await
}
