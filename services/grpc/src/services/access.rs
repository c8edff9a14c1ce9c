//! `AccessService`: users, tokens and the policy.

use shiqu_domain::Result;
use shiqu_domain::access::{
    AddUser, ChangeRole, DisableUser, EnableUser, IssueToken, ResetSecondFactor, RevokeTokens,
};
use shiqu_domain::policy::SetPolicy;
use shiqu_proto::v1;
use shiqu_registrar::sessions::{Invitation, InviteUser};

use super::service;
use crate::call::Call;
use crate::wire::{IntoWire, RpcForm, requests, rows};

service! {
    access_service_server::AccessService;
    commands {
        add_user: AddUser as AddUserRequest { name, role, days }
        change_role: ChangeRole as ChangeRoleRequest { name, role }
        disable_user: DisableUser as DisableUserRequest { name }
        enable_user: EnableUser as EnableUserRequest { name }
        issue_token: IssueToken as IssueTokenRequest { name, days }
        revoke_tokens: RevokeTokens as RevokeTokensRequest { name, token_id }
        reset_second_factor: ResetSecondFactor as ResetSecondFactorRequest { name }
        set_policy: SetPolicy as SetPolicyRequest { settings }
    }
    functions {
        invite_user(v1::InviteUserRequest) -> v1::Invitation;
    }
}

requests! {
    InviteUser as InviteUserRequest { name }
}

rows! {
    Invitation { path }
}

async fn invite_user(call: Call, message: v1::InviteUserRequest) -> Result<v1::Invitation> {
    let (request, ()) = InviteUser::from_message(message);
    let invitation = call.registrar.invite(&call.caller, request).await?;
    Ok(invitation.into_wire())
}
