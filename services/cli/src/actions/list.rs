//! The commands that print a list, which is fetched page by page.

use serde::Serialize;
use shiqu_domain::limits;
use shiqu_grpc::wire::{FromWire, PageMessage, ReplyTo};
use shiqu_projections::queries::Scope;

use crate::client::Client;
use crate::failure::Outcome;
use crate::invocation::Invocation;
use crate::output::{Output, Printed, Tabular};
use crate::request::{LIMIT, Request, Sendable};

/// A table for people is laid out so many rows at a time.
const TABLE_ROWS: usize = 20_000;

/// Prints any list to its end, or as far as `--limit`.
pub fn list<F, R>(invocation: &Invocation<'_>, request: Request<F>) -> Outcome
where
    F: Sendable<Common = Scope> + Clone,
    ReplyTo<F>: PageMessage<Row = R>,
    R: Tabular + FromWire<Wire: Serialize>,
{
    let client = Client::connect(invocation)?;
    let mut printer = ListPrinter::<R>::new(&invocation.output);
    let mut scope = request.common;
    let mut wanted = LIMIT.get(invocation.matches).unwrap_or(u64::MAX);
    while wanted > 0 {
        scope.page_size = wanted.min(limits::PAGE_ROWS as u64);
        let page = client.call(Request {
            form: request.form.clone(),
            common: scope.clone(),
        })?;
        scope.page_token = page.next_page_token().to_owned();
        let mut rows = page.into_rows();
        // A page may run over its size, to keep the rows of one object together.
        rows.truncate(usize::try_from(wanted).unwrap_or(usize::MAX));
        wanted -= rows.len() as u64;
        printer.add(rows)?;
        if scope.page_token.is_empty() {
            break;
        }
    }
    printer.finish()
}

/// Prints JSON Lines as they come. It holds a table's rows back, so that its columns line up.
struct ListPrinter<'a, R> {
    output: &'a Output,
    waiting: Vec<R>,
    is_empty: bool,
}

impl<'a, R: Tabular + FromWire<Wire: Serialize>> ListPrinter<'a, R> {
    fn new(output: &'a Output) -> Self {
        Self {
            output,
            waiting: Vec::new(),
            is_empty: true,
        }
    }

    fn add(&mut self, rows: Vec<R::Wire>) -> Outcome {
        if self.output.is_json {
            return self.output.json_lines(rows.iter().map(Printed));
        }
        self.is_empty &= rows.is_empty();
        self.waiting.append(&mut self.output.read(rows));
        if self.waiting.len() >= TABLE_ROWS {
            self.output.table(&self.waiting)?;
            self.waiting.clear();
        }
        Ok(())
    }

    fn finish(self) -> Outcome {
        let output = self.output;
        if output.is_json {
            return Ok(());
        }
        if self.is_empty {
            output.remark(output.lang.pick("Nothing to list.", "没有可列出的内容。"));
        }
        output.table(&self.waiting)
    }
}
