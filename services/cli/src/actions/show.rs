//! The commands that print one answer: its details, then a section for each list inside it.

use shiqu_domain::{Label, t};
use shiqu_grpc::wire::{FromWire, ReplyTo};
use shiqu_projections::queries::Query;
use shiqu_projections::queries::custody::{GetStocktake, StocktakeRow};
use shiqu_projections::queries::exhibitions::{ExhibitionRow, GetExhibition};
use shiqu_projections::queries::loans::{CheckLoan, GetLoan, LoanCheck, LoanRow};
use shiqu_projections::queries::settings::{GetMuseum, MuseumRow};
use shiqu_projections::queries::slips::SlipRow;
use shiqu_projections::view::Row;
use shiqu_proto::{Rpc, v1};
use shiqu_registrar::{GetStatus, Overview};

use crate::client::Client;
use crate::failure::{Failure, Outcome};
use crate::invocation::Invocation;
use crate::request::{Request, Sendable};

/// Prints the answer to any query that has one row, with no lists inside it.
pub fn one<Q>(invocation: &Invocation<'_>, request: Request<Q>) -> Outcome
where
    Q: Sendable + Query<Answer: Row + FromWire<Wire = ReplyTo<Q>>>,
{
    let output = &invocation.output;
    let reply = Client::connect(invocation)?.call(request)?;
    output.reply(reply, |row: Q::Answer| output.details(&row))
}

/// `status`.
pub fn status(invocation: &Invocation<'_>, request: Request<GetStatus>) -> Outcome {
    let output = &invocation.output;
    let reply = Client::connect(invocation)?.call(request)?;
    output.reply(reply, |overview: Overview| output.details(&overview))
}

/// `museum show`.
pub fn museum(invocation: &Invocation<'_>, request: Request<GetMuseum>) -> Outcome {
    let output = &invocation.output;
    let reply = Client::connect(invocation)?.call(request)?;
    output.reply(reply, |museum: MuseumRow| {
        if museum.name.is_empty() {
            output.say(&t!(
                "The museum has no name yet; an administrator gives it one with \
                 `shiqu museum set --name NAME`.",
                "尚未设置收藏单位；管理员可用 `shiqu museum set --name 名称` 设置。"
            ))?;
        }
        output.details(&museum)
    })
}

/// `exhibition show`.
pub fn exhibition(invocation: &Invocation<'_>, request: Request<GetExhibition>) -> Outcome {
    let output = &invocation.output;
    let reply = Client::connect(invocation)?.call(request)?;
    output.reply(reply, |exhibition: ExhibitionRow| {
        output.details(&exhibition)?;
        output.table_section(Label("Objects", "展品"), &exhibition.objects)
    })
}

/// `loan show`.
pub fn loan(invocation: &Invocation<'_>, request: Request<GetLoan>) -> Outcome {
    let output = &invocation.output;
    let reply = Client::connect(invocation)?.call(request)?;
    output.reply(reply, |loan: LoanRow| {
        output.details(&loan)?;
        output.details_section(Label("Terms", "借展条件"), loan.details.as_ref())?;
        output.table_section(Label("Objects", "藏品"), &loan.objects)?;
        output.table_section(Label("Attachments", "附件"), &loan.attachments)
    })
}

/// `loan check`: it exits as refused if the loan would be.
pub fn loan_check(invocation: &Invocation<'_>, request: Request<CheckLoan>) -> Outcome {
    let output = &invocation.output;
    let reply = Client::connect(invocation)?.call(request)?;
    let is_possible = reply.ok;
    output.reply(reply, |check: LoanCheck| {
        output.details(&check)?;
        output.table_section(Label("Refusals", "不能借出的原因"), &check.problems)?;
        output.table_section(Label("Warnings", "提示"), &check.warnings)
    })?;
    if !is_possible {
        return Err(Failure::AlreadyReported);
    }
    Ok(())
}

/// `stocktake show`.
pub fn stocktake(invocation: &Invocation<'_>, request: Request<GetStocktake>) -> Outcome {
    let output = &invocation.output;
    let reply = Client::connect(invocation)?.call(request)?;
    output.reply(reply, |stocktake: StocktakeRow| {
        output.details(&stocktake)?;
        output.table_section(Label("Misplaced", "错位"), &stocktake.misplaced)?;
        output.table_section(Label("Missing", "未见"), &stocktake.missing)
    })
}

/// `use show` and `entry show`.
pub fn slip<Q>(invocation: &Invocation<'_>, request: Request<Q>) -> Outcome
where
    Q: Sendable<Message: Rpc<Reply = v1::SlipRow>>,
{
    let output = &invocation.output;
    let reply = Client::connect(invocation)?.call(request)?;
    output.reply(reply, |slip: SlipRow| {
        output.details(&slip)?;
        output.table_section(Label("Objects", "清单"), &slip.objects)
    })
}
