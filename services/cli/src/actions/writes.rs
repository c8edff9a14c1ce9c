//! The commands that change something, and say what was recorded.

use std::path::Path;

use serde::Serialize;
use shiqu_domain::attachment::AttachFile;
use shiqu_domain::profile::AddProfile;
use shiqu_domain::t;
use shiqu_proto::{Rpc, v1};
use shiqu_registrar::sessions::InviteUser;
use shiqu_registrar::{Rebuild, Receipt};

use crate::client::Client;
use crate::failure::Outcome;
use crate::files::{BYTE_ORDER_MARK, FileParts, read_text};
use crate::invocation::Invocation;
use crate::output::{Output, Printed};
use crate::request::{Request, Sendable};

/// Sends any request that is answered with a receipt, and prints that.
pub fn write<F>(invocation: &Invocation<'_>, request: Request<F>) -> Outcome
where
    F: Sendable<Message: Rpc<Reply = v1::Receipt>>,
{
    let receipt = Client::connect(invocation)?.call(request)?;
    print_receipt(receipt, &invocation.output)
}

fn print_receipt(receipt: v1::Receipt, output: &Output) -> Outcome {
    output.reply(receipt, |receipt: Receipt| {
        output.warnings(&receipt.warnings);
        let position = receipt.position;
        if receipt.unchanged {
            output.say(&t!(
                "Nothing needed to change (position {position}).",
                "无需改动（序号 {position}）。"
            ))?;
        } else {
            output.say(&t!(
                "Recorded at position {position}.",
                "已记录，序号 {position}。"
            ))?;
        }
        if let Some(token) = receipt.token {
            output.say(&t!(
                "The token, shown this once:\n{token}",
                "令牌（仅显示这一次）：\n{token}"
            ))?;
        }
        Ok(())
    })
}

/// `profile add`: the operand names a file, and the server is sent its text.
pub fn add_profile(invocation: &Invocation<'_>, mut request: Request<AddProfile>) -> Outcome {
    let source = read_text(Path::new(&request.form.source))?;
    request.form.source = source.trim_start_matches(BYTE_ORDER_MARK).to_owned();
    write(invocation, request)
}

/// `attachment add`: the operand is both the file to send and its name.
pub fn attach(invocation: &Invocation<'_>, request: Request<AttachFile>) -> Outcome {
    let parts = FileParts::new(Path::new(&request.form.name), invocation.output.lang)?;
    let parts = parts.map(|data| v1::AttachFileRequest {
        data,
        ..Default::default()
    });
    let end = v1::AttachFileRequest {
        end: true,
        ..Default::default()
    };
    let client = Client::connect(invocation)?;
    let receipt = client.upload(request, parts.chain([end]))?.only()?;
    print_receipt(receipt, &invocation.output)
}

/// `user invite`: prints the whole link. The server gives only its path.
pub fn invite(invocation: &Invocation<'_>, request: Request<InviteUser>) -> Outcome {
    #[derive(Serialize)]
    struct Link {
        #[serde(flatten)]
        invitation: v1::Invitation,
        url: String,
    }

    let output = &invocation.output;
    let client = Client::connect(invocation)?;
    let invitation = client.call(request)?;
    let url = format!("{}{}", client.url, invitation.path);
    if output.is_json {
        output.json(Printed(Link { invitation, url }))
    } else {
        output.line(url)
    }
}

/// `admin rebuild`: its receipt says that nothing was recorded, which would mislead a person.
pub fn rebuild(invocation: &Invocation<'_>, request: Request<Rebuild>) -> Outcome {
    let output = &invocation.output;
    let receipt = Client::connect(invocation)?.call(request)?;
    output.reply(receipt, |_: Receipt| {
        output.say(&t!("The projections were rebuilt.", "投影已重建。"))
    })
}
