//! The users, and the one-time links with which they set their passwords.

use askama::Template;
use axum::extract::Request;
use axum::http::header;
use axum::response::Response;
use shiqu_domain::Result;
use shiqu_domain::access::{
    AddUser, ChangeRole, DisableUser, EnableUser, IssueToken, Operation, ResetSecondFactor,
    RevokeTokens,
};
use shiqu_projections::queries::settings::{ListUsers, UserRow};
use shiqu_registrar::sessions::InviteUser;

use crate::address::{self, CommandForm};
use crate::components::{Cell, Input, SelectOption, Steps, Table};
use crate::frame::Frame;
use crate::headers::header_text;
use crate::posted::Posted;
use crate::reader::{Reader, Step};
use crate::render::render;
use crate::values::Values;
use crate::visit::Visit;

const LISTED_USERS: u64 = 5_000;

#[derive(Template)]
#[template(path = "pages/users.html", blocks = ["title"])]
struct UsersPage {
    frame: Frame,
    steps: Steps,
    users: Table,
    names: Vec<SelectOption>,
    values: Values,
}

/// Lists the users. An administrator can change them from here.
pub fn users(visit: &Visit, parameters: address::Users) -> Result<Response> {
    let users = visit.first_rows(&ListUsers {}, LISTED_USERS)?;
    let option = |user: &UserRow| SelectOption::new(&user.name, &user.name);
    render(&UsersPage {
        frame: visit.frame(),
        steps: visit.reader.offer([Step::blank::<AddUser>()]),
        users: user_table(&visit.reader, &users),
        names: users.iter().map(option).collect(),
        values: parameters.prefilled,
    })
}

fn user_table(reader: &Reader, users: &[UserRow]) -> Table {
    let mut table = reader.table(users);
    if !reader.may(Operation::Administer) {
        return table;
    }
    table.add_actions(users.iter().map(|user| {
        let form = CommandForm::of::<ChangeRole>(ChangeRole::name, &user.name);
        Cell::new(reader.say("Role", "改角色")).linked(form)
    }));
    table.add_actions(users.iter().map(|user| {
        let form = CommandForm::of::<IssueToken>(IssueToken::name, &user.name);
        Cell::new(reader.say("New token", "签发令牌")).linked(form)
    }));
    table.add_actions(users.iter().map(|user| {
        let form = CommandForm::of::<RevokeTokens>(RevokeTokens::name, &user.name);
        Cell::new(reader.say("Revoke", "吊销")).linked(form)
    }));
    table.add_actions(users.iter().map(|user| {
        if user.disabled {
            let form = CommandForm::of::<EnableUser>(EnableUser::name, &user.name);
            Cell::new(reader.say("Enable", "启用")).linked(form)
        } else {
            let form = CommandForm::of::<DisableUser>(DisableUser::name, &user.name);
            Cell::new(reader.say("Disable", "停用")).linked(form)
        }
    }));
    if users.iter().any(|user| user.second_factor) {
        table.add_actions(users.iter().map(|user| {
            let form = CommandForm::of::<ResetSecondFactor>(ResetSecondFactor::name, &user.name);
            match user.second_factor {
                true => Cell::new(reader.say("Reset second factor", "重置动态口令")).linked(form),
                false => Cell::new(""),
            }
        }));
    }
    table
}

#[derive(Template)]
#[template(path = "pages/invitation.html", blocks = ["title"])]
struct InvitationPage {
    frame: Frame,
    user_name: String,
    link: String,
}

/// Makes a one-time link and shows it.
pub async fn invite(visit: Visit, _: address::Users, request: Request) -> Result<Response> {
    // The link starts with the address under which the administrator's browser knows the console.
    let origin = header_text(request.headers(), header::ORIGIN).to_owned();
    let posted = Posted::read(&visit, Operation::Administer, request).await?;
    let invited: InviteUser = posted.values.fill()?;
    let user_name = invited.name.clone();
    let invitation = visit.registrar().invite(&visit.caller, invited).await?;
    render(&InvitationPage {
        frame: visit.frame(),
        user_name,
        link: origin + &invitation.path,
    })
}

#[cfg(test)]
mod tests {
    use shiqu_domain::access::Role;

    use super::*;

    #[test]
    fn only_an_administrator_is_offered_to_enable_a_disabled_user() {
        let users = [UserRow {
            name: "li".into(),
            disabled: true,
            ..UserRow::default()
        }];
        let html = |role| user_table(&Reader::for_test(role), &users).to_string();
        assert!(html(Role::Admin).contains("/do/EnableUser?name=li"));
        assert!(!html(Role::Admin).contains("/do/DisableUser"));
        assert!(!html(Role::Auditor).contains("/do/"));
    }
}
