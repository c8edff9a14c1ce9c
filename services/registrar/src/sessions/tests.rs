//! Signing in, on a real node.

use shiqu_domain::access::{AddUser, ResetSecondFactor, RevokeTokens};
use shiqu_domain::policy::SetPolicy;
use shiqu_domain::{Code, Command, Field};

use super::second_factor::code_after;
use super::*;
use crate::testing::TestNode;

const USER: &str = "li";
const PASSWORD: &str = "the first password";

impl TestNode {
    async fn with_user() -> Self {
        let node = Self::start().await;
        node.administer(AddUser {
            name: USER.into(),
            role: "manager".into(),
            days: 0,
        })
        .await;
        node
    }

    async fn administer(&self, command: impl Into<Command>) {
        let caller = Caller::system();
        self.execute(&caller, command.into(), Meta::default())
            .await
            .unwrap();
    }

    async fn link_holder(&self) -> Caller {
        let request = InviteUser { name: USER.into() };
        let path = self.invite(&Caller::system(), request).await.unwrap().path;
        let (_, secret) = path.split_once('=').unwrap();
        self.invited(secret, Lang::En).await.unwrap()
    }

    /// Sets the password by a new link, and gives the session.
    async fn welcome(&self, password: &str) -> String {
        self.set_password(&self.link_holder().await, password)
            .await
            .unwrap()
    }

    async fn refusal_of(&self, session: &str) -> Option<Code> {
        self.resume(session, Lang::En)
            .await
            .err()
            .map(|error| error.code())
    }

    async fn unseen_by(&self, session: &str) -> usize {
        let caller = self.resume(session, Lang::En).await.unwrap();
        self.unseen_issues(&caller).unwrap().issues.len()
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_sign_in_that_overlaps_a_change_of_password_does_not_outlast_it() {
    let node = TestNode::with_user().await;
    node.welcome(PASSWORD).await;
    let begun_before = node.prove_password(USER, PASSWORD).await.unwrap();
    let mut begun_between = node.prove_password(USER, PASSWORD).await.unwrap();

    let own = node.welcome("the second password").await;
    // It came after the event, and before the vault had the new password.
    begun_between.position = *node.node.position.borrow();

    for proof in [begun_before, begun_between] {
        let session = node.open_session(proof, "").await.unwrap();
        assert_eq!(node.refusal_of(&session).await, Some(Code::Unauthenticated));
    }
    assert_eq!(node.refusal_of(&own).await, None);
    node.stop().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn whoever_misuses_a_link_cannot_dismiss_the_notice_of_it_for_good() {
    let node = TestNode::with_user().await;
    let impostor = node.welcome(PASSWORD).await;
    assert_eq!(
        node.unseen_by(&impostor).await,
        2,
        "the first token, and the link"
    );
    node.dismiss_issues(&impostor, u64::MAX).await.unwrap();
    assert_eq!(node.unseen_by(&impostor).await, 0);
    let again = node.sign_in(USER, PASSWORD).await.unwrap();
    assert_eq!(node.unseen_by(&again).await, 0);

    // The user is handed the impostor's password, and changes it.
    let user = node.resume(&again, Lang::En).await.unwrap();
    let own = node
        .set_password(&user, "the second password")
        .await
        .unwrap();

    assert_eq!(node.unseen_by(&own).await, 2);
    node.stop().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn an_idle_session_ends_and_the_vault_keeps_nothing_of_ended_ones() {
    let node = TestNode::with_user().await;
    let revoked = node.welcome(PASSWORD).await;
    node.administer(RevokeTokens {
        name: USER.into(),
        token_id: String::new(),
    })
    .await;
    let mut sessions = Vec::new();
    for idle_minutes in [29, 31, 31] {
        let session = node.sign_in(USER, PASSWORD).await.unwrap();
        let used = now().plus_seconds(-60 * idle_minutes).0;
        let key = vault_key(SESSION.prefix, &session);
        node.amend_grant(&key, |grant| grant.last_used = Some(used))
            .await
            .unwrap();
        sessions.push(session);
    }
    node.sign_out(&node.sign_in(USER, PASSWORD).await.unwrap())
        .await
        .unwrap();

    assert_eq!(node.refusal_of(&sessions[0]).await, None);
    assert_eq!(
        node.refusal_of(&sessions[1]).await,
        Some(Code::Unauthenticated)
    );
    assert_eq!(node.refusal_of(&revoked).await, Some(Code::Unauthenticated));
    node.clear_ended_grants().await.unwrap();

    let vault = &node.node.vault;
    let live = vault_key(SESSION.prefix, &sessions[0]);
    assert_eq!(vault.keys(SESSION.prefix).await.unwrap(), [live]);
    assert!(vault.keys(INVITATION.prefix).await.unwrap().is_empty());
    node.stop().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_required_second_factor_guards_the_password_and_the_link_until_it_is_reset() {
    let node = TestNode::with_user().await;
    let first = node.welcome(PASSWORD).await;
    let settings = vec![Field::new("second-factor-manager", "on")];
    node.administer(SetPolicy { settings }).await;
    let caller = node.resume(&first, Lang::En).await.unwrap();
    let refusal = node
        .authorise(&caller, Operation::ReadCatalogue)
        .unwrap_err();
    assert_eq!(refusal.code(), Code::SecondFactorRequired);

    let secret = &new_factor_secret();
    let used = &code_after(secret, 0);
    let new = NewFactor {
        secret,
        code: used,
        password: PASSWORD,
        present_code: "",
    };
    let enrolled = node.set_second_factor(&caller, new).await.unwrap();
    let caller = node.resume(&enrolled.session, Lang::En).await.unwrap();
    node.authorise(&caller, Operation::Lend).unwrap();
    assert_eq!(node.refusal_of(&first).await, Some(Code::Unauthenticated));

    let signs_in = async |code: &str| node.sign_in_with_code(USER, PASSWORD, code).await.is_ok();
    assert!(!signs_in("").await);
    assert!(!signs_in(used).await);
    assert!(signs_in(&code_after(secret, 30)).await);
    assert!(signs_in(&enrolled.recovery_codes[0]).await);
    assert!(!signs_in(&enrolled.recovery_codes[0]).await);
    let link_holder = node.link_holder().await;
    assert!(
        node.set_password(&link_holder, "the second password")
            .await
            .is_err()
    );

    node.administer(ResetSecondFactor { name: USER.into() })
        .await;
    assert_eq!(
        node.refusal_of(&enrolled.session).await,
        Some(Code::Unauthenticated)
    );
    assert!(signs_in("").await);
    node.stop().await;
}
