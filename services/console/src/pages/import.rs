//! Importing a spreadsheet: upload, see and mend the mapping, try it, run it, and fetch the refused rows.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::extract::Request;
use axum::response::{IntoResponse, Redirect, Response};
use serde_json::{Value, json};
use shiqu_domain::access::Operation;
use shiqu_domain::form::Request as _;
use shiqu_domain::{Error, Field, Result, error, field, t};
use shiqu_exchange::read::File;
use shiqu_exchange::table::header::IGNORED;
use shiqu_exchange::write::refused::RefusedRows;
use shiqu_projections::queries::audit::ImportRow;
use shiqu_projections::view::View;
use shiqu_registrar::import::{Import, ImportReport, Observer, RevertImport, RowNote};

use super::{files, objects};
use crate::blocks::{self, Cell, Link, Page, rows, text};
use crate::forms::{self, Form, Group, Input};
use crate::posted::Upload;
use crate::visit::{Pairs, Visit, url};

/// Uploads are kept so that they can be tried again; the oldest make way.
const KEPT_JOBS: usize = 16;
const SHOWN_NOTES: usize = 100;
const OPTIONS: [&str; 5] = ["number_prefix", "encoding", "sheet", "update", "strict"];

#[derive(Clone, Default)]
pub struct Jobs(Arc<Mutex<VecDeque<Arc<Job>>>>);

struct Job {
    id: String,
    owner: String,
    uploads: Vec<Upload>,
    refused_rows: tempfile::NamedTempFile,
    run: Mutex<Run>,
}

/// The latest run of a job.
#[derive(Clone, Default)]
struct Run {
    values: Pairs,
    request: Import,
    is_running: bool,
    progress: (f64, u64),
    refused: Vec<RowNote>,
    outcome: Option<Result<ImportReport>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Follower<'a> {
    job: &'a Job,
    rows: RefusedRows<std::fs::File>,
}

impl Observer for Follower<'_> {
    fn progress(&mut self, part: f64, rows: u64) -> Result<()> {
        locked(&self.job.run).progress = (part, rows);
        Ok(())
    }

    fn refused(&mut self, note: RowNote, headers: &[String], cells: Vec<String>) -> Result<()> {
        self.rows
            .add(headers, &cells, &note.file, note.row, &note.message)?;
        let shown = &mut locked(&self.job.run).refused;
        shown.extend((shown.len() < SHOWN_NOTES).then_some(note));
        Ok(())
    }
}

impl Job {
    fn of(visit: &Visit) -> Result<Arc<Self>> {
        visit.need(Operation::Import)?;
        let found = locked(&visit.console.imports.0)
            .iter()
            .find(|job| job.id == visit.query.get("id") && job.owner == visit.caller.name)
            .cloned();
        found.ok_or_else(|| {
            error!(
                NotFound,
                "this upload is no longer kept; upload the file again",
                "此次上传的文件已不再保留，请重新上传"
            )
        })
    }

    fn files(&self, input: &str) -> Vec<File> {
        self.uploads
            .iter()
            .filter(|upload| upload.input == input)
            .map(|upload| File {
                name: upload.name.clone(),
                path: upload.file.path().into(),
            })
            .collect()
    }

    /// Starts a run, unless one is going on, and goes to the job's page.
    fn start(self: Arc<Self>, visit: &Visit, values: Pairs, request: Import) -> Result<Response> {
        let (onward, visit, meta) = (
            Redirect::to(&url("/import/job", &[("id", &self.id)])),
            visit.clone(),
            forms::meta(&values)?,
        );
        let mut run = locked(&self.run);
        if !run.is_running {
            *run = Run {
                values,
                request: request.clone(),
                is_running: true,
                ..Run::default()
            };
            let job = self.clone();
            tokio::task::spawn_blocking(move || {
                let import = || {
                    let mut follower = Follower {
                        job: &job,
                        rows: RefusedRows::new(std::fs::File::create(job.refused_rows.path())?)?,
                    };
                    let report = visit.registrar().import(
                        &visit.caller,
                        &request,
                        meta,
                        &job.files("files"),
                        job.files("joins"),
                        &mut follower,
                    )?;
                    follower.rows.finish().map(|()| report)
                };
                let (outcome, mut run) = (import(), locked(&job.run));
                (run.outcome, run.is_running) = (Some(outcome), false);
            });
        }
        Ok(onward.into_response())
    }
}

fn profile_input(visit: &Visit, values: &Pairs) -> Result<Input> {
    let mut profiles = visit.registrar().profiles()?;
    profiles.sort_by_key(|profile| profile.name != shiqu_domain::profile::DEFAULT);
    Ok(Input::new(
        "select",
        "profile",
        visit.say("Profile", "著录规范"),
        values,
    )
    .options(
        profiles
            .iter()
            .map(|profile| (profile.name.as_str(), profile.label(visit.lang))),
    ))
}

pub fn start(visit: &Visit) -> Result<Page> {
    visit.need(Operation::Import)?;
    let inputs = vec![
        Input::new(
            "file",
            "files",
            visit.say("Spreadsheet or VRA file", "表格或 VRA 文件"),
            &visit.query,
        )
        .required(),
        profile_input(visit, &visit.query)?,
        Input::new(
            "file",
            "joins",
            visit.say(
                "Side tables, if it is a relational export",
                "附表（如为关系型导出）",
            ),
            &visit.query,
        ),
    ];
    let (batches, profiles) = (
        Value::from_iter(
            rows(&visit.ask("ListImports", json!({}), 5_000)?)
                .iter()
                .rev()
                .take(50)
                .cloned(),
        ),
        visit.registrar().profiles()?,
    );
    let undo = rows(&batches).iter().map(|batch| {
        Cell::new(visit.say("Undo", "撤销"))
            .to(url("/import/revert", &[("batch", text(batch, "batch"))]))
    });
    let templates = profiles.iter().map(|profile| {
        Link::new(
            profile.label(visit.lang),
            url("/download/template", &[("name", &profile.name)]),
        )
    });
    Ok(Page::new(visit.say("Import", "导入"))
        .with(blocks::hint(visit.say(
            "Upload the file as it is. You will see how it is read before anything is written.",
            "按原样上传即可。写入之前，您会先看到文件的读取结果。",
        )))
        .with(
            Form::post(visit, "/import", inputs)
                .button("", visit.say("Upload and try it", "上传并试运行")),
        )
        .section(
            visit.say("Blank templates", "空白模板"),
            blocks::actions(templates.collect()),
        )
        .section(
            visit.say("Earlier imports", "历次导入"),
            visit
                .table(ImportRow::COLUMNS, &batches, "")
                .and("", undo)
                .if_any(),
        ))
}

pub async fn upload(visit: Visit, request: Request) -> Response {
    let upload = async {
        let posted = visit.posted(Operation::Import, request).await?;
        let (id, owner, refused_rows) = (
            shiqu_registrar::new_command_id(),
            visit.caller.name.clone(),
            visit.registrar().temporary_file()?,
        );
        let job = Arc::new(Job {
            id,
            owner,
            uploads: posted.files,
            refused_rows,
            run: Mutex::default(),
        });
        let mut jobs = locked(&visit.console.imports.0);
        jobs.push_front(job.clone());
        jobs.truncate(KEPT_JOBS);
        let request = Import {
            profile: posted.values.get("profile").into(),
            dry_run: true,
            ..Import::default()
        };
        job.start(&visit, posted.values, request)
    };
    visit.answer(upload).await
}

pub async fn run(visit: Visit, request: Request) -> Response {
    let run = async {
        let (values, job) = (
            visit.posted(Operation::Import, request).await?.values,
            Job::of(&visit)?,
        );
        let (last, mut request) = (
            locked(&job.run).clone(),
            serde_json::from_value::<Import>(forms::parameters(&Import::FORM, &values))
                .map_err(Error::storage)?,
        );
        // The terms that were chosen belong to the profile that they were chosen under.
        let is_same_profile = request.profile == last.request.profile;
        let columns = last
            .outcome
            .and_then(Result::ok)
            .map(|report| report.mapping)
            .filter(|_| is_same_profile)
            .unwrap_or_default();
        request.map = if is_same_profile {
            last.request.map
        } else {
            Vec::new()
        };
        for (index, column) in columns.iter().enumerate() {
            request.map.extend(
                Some(values.get(&format!("column:{index}")))
                    .filter(|term| !term.is_empty() && *term != column.term)
                    .map(|term| Field::new(&column.header, term)),
            );
        }
        request.default = forms::items(values.get("default"))
            .iter()
            .filter_map(|item| item.split_once(['=', '＝']))
            .map(|(term, text)| Field::new(term.trim(), text))
            .collect();
        request.dry_run = values.get("button") != "import" || !is_same_profile;
        job.start(&visit, values, request)
    };
    visit.answer(run).await
}

fn settings(visit: &Visit, run: &Run) -> Result<Form> {
    let (profile, values) = (
        visit.registrar().profile(&run.request.profile)?,
        &run.values,
    );
    let options = Import::FORM
        .parameters
        .iter()
        .filter(|parameter| OPTIONS.contains(&parameter.name))
        .map(|parameter| Input::of(parameter, values, visit.lang));
    let mut inputs: Vec<_> = [profile_input(visit, values)?]
        .into_iter()
        .chain(options)
        .collect();
    inputs.push(
        Input::new(
            "textarea",
            "default",
            visit.say(
                "Values for blank cells, a line each",
                "空白项的默认值，每行一项",
            ),
            values,
        )
        .hint(visit.say("Current location=Store 1", "所在位置=一号库")),
    );
    inputs.push(Input::new(
        "text",
        "reason",
        visit.say("Reason", "原因"),
        values,
    ));
    let column = |(index, column): (usize, &shiqu_registrar::import::ColumnRow)| {
        let local = if column.term.starts_with(field::LOCAL) || column.term.starts_with("shiqu:") {
            column.term.clone()
        } else {
            format!(
                "{}{}",
                field::LOCAL,
                column.header.trim_start_matches(field::LOCAL)
            )
        };
        let fixed = [
            (local, visit.say("Keep as a local field", "保留为本地字段")),
            (IGNORED.into(), visit.say("Leave out", "不导入")),
        ];
        let terms = profile
            .terms
            .iter()
            .filter(|term| !term.is_attribute())
            .map(|term| (term.name.clone(), term.label(visit.lang)));
        Input {
            value: column.term.clone(),
            ..Input::new("select", &format!("column:{index}"), &column.header, values)
                .options(fixed.into_iter().chain(terms))
        }
    };
    let columns: Vec<_> = run
        .outcome
        .iter()
        .flatten()
        .flat_map(|report| &report.mapping)
        .enumerate()
        .filter(|(_, column)| !column.header.is_empty())
        .map(column)
        .collect();
    let mut form = Form::post(visit, visit.here(&[]), Vec::new());
    if !columns.is_empty() {
        form = form.group(Group {
            legend: visit.say("Where each column goes", "各列对应的术语").into(),
            open: true,
            inputs: columns,
        });
    }
    Ok(form
        .group(Group {
            legend: visit.say("Options", "选项").into(),
            open: true,
            inputs,
        })
        .button("try", visit.say("Try again", "重新试运行"))
        .button("import", visit.say("Import now", "正式导入")))
}

pub fn job(visit: &Visit) -> Result<Page> {
    let job = Job::of(visit)?;
    let run = locked(&job.run).clone();
    let title = if run.request.dry_run {
        visit.say("Dry run", "试运行")
    } else {
        visit.say("Import", "导入")
    };
    let page = Page {
        kicker: job
            .uploads
            .iter()
            .map(|upload| upload.name.as_str())
            .collect::<Vec<_>>()
            .join(", "),
        ..Page::new(title)
    };
    let report = match &run.outcome {
        None => {
            let (part, rows) = run.progress;
            return Ok(Page {
                refresh: true,
                ..page
            }
            .with(blocks::progress((part * 100.0) as u32))
            .with(blocks::hint(
                t!("{rows} rows read so far.", "已读取 {rows} 行。").get(visit.lang),
            )));
        }
        Some(Err(error)) => {
            return Ok(page.refused(error, visit.lang).with(settings(visit, &run)?));
        }
        Some(Ok(report)) => report,
    };
    let (refused_rows, count) = (
        url("/import/refused", &[("id", &job.id)]),
        |count, en, zh, href: &str| (count, Link::new(visit.say(en, zh), href)),
    );
    let mut cards = vec![
        count(report.created, "New", "新建", "/objects"),
        count(report.updated, "Updated", "更新", "/objects"),
        count(report.unchanged, "Unchanged", "未变", "/objects"),
    ];
    cards.push((
        report.refused_count,
        Link::new(visit.say("Refused", "被拒绝"), &refused_rows).strong(report.refused_count > 0),
    ));
    let said = if report.dry_run {
        visit.say(
            "Nothing has been written yet. This is what an import would do.",
            "尚未写入任何内容。以下是正式导入的预计结果。",
        )
    } else {
        visit.say("The import is finished.", "导入已完成。")
    };
    let mut page = page
        .with(blocks::notice(
            if report.dry_run { "warned" } else { "clear" },
            [said],
        ))
        .with(blocks::cards(cards));
    let notes = |notes: &[RowNote]| {
        visit
            .table(
                RowNote::COLUMNS,
                &json!(notes[..notes.len().min(SHOWN_NOTES)]),
                "",
            )
            .if_any()
    };
    if run.refused.iter().any(|note| note.code == "NUMBER_MISSING") {
        page = page.with(blocks::notice(
            "warned",
            [visit.say(
                "Some rows have no number. Below, choose the column that holds it, or give a prefix to number them by.",
                "有些行没有总登记号。请在下方指定总登记号所在的列，或填写前缀以自动编号。",
            )],
        ));
    }
    page = page.section(
        visit.say("Mapping and options", "映射与选项"),
        settings(visit, &run)
            .map(Option::from)?
            .filter(|_| report.dry_run),
    );
    if let Some(sample) = report.samples.first() {
        let mut fields = objects::fields(visit, &json!(sample))?;
        fields
            .iter_mut()
            .for_each(|(_, cell)| cell.text = shiqu_domain::language::excerpt(&cell.text));
        page = page.section(
            visit.say("The first record, as it was read", "第一条记录的读取结果"),
            blocks::pairs(fields),
        );
    }
    let fetch = (report.refused_count > 0).then(|| {
        blocks::actions(vec![Link::new(
            visit.say("Download the refused rows", "下载被拒绝的行"),
            refused_rows,
        )])
    });
    Ok(page
        .section(visit.say("Warnings", "警告"), notes(&report.warnings))
        .section(visit.say("Refused rows", "被拒绝的行"), fetch)
        .with(notes(&run.refused)))
}

pub async fn refused(visit: Visit) -> Response {
    let fetch = async {
        let job = Job::of(&visit)?;
        let download = files::written(&visit, "refused.csv", Operation::Import, |mut out| {
            Ok(std::io::copy(&mut job.refused_rows.reopen()?, &mut out).map(drop)?)
        })?;
        Ok(files::send(&visit, download, "application/octet-stream"))
    };
    visit.answer(fetch).await
}

pub fn ask_to_revert(visit: &Visit) -> Result<Page> {
    visit.need(Operation::Import)?;
    let form = Form::post(
        visit,
        visit.here(&[]),
        vec![Input::new(
            "text",
            "reason",
            visit.say("Reason", "原因"),
            &visit.query,
        )],
    );
    Ok(Page { kicker: visit.query.get("batch").into(), ..Page::new(RevertImport::FORM.title.get(visit.lang)) }
        .with(blocks::hint(visit.say(
            "New events withdraw what the import made. Records that were changed since stay as they are.",
            "将以新的事件撤回此次导入的内容；此后有过改动的记录保持不变。",
        )))
        .with(form.button("", visit.say("Undo it", "确认撤销"))))
}

pub async fn revert(visit: Visit, request: Request) -> Response {
    let revert = async {
        let meta = forms::meta(&visit.posted(Operation::Import, request).await?.values)?;
        let page = |visit: &Visit| {
            let report = visit.registrar().revert_import(
                &visit.caller,
                &RevertImport {
                    batch: visit.query.get("batch").into(),
                },
                meta,
            )?;
            let (count, kept) = (
                report.reverted,
                report.refused.iter().map(|note| note.message.as_str()),
            );
            let page = Page::new(RevertImport::FORM.title.get(visit.lang)).with(blocks::notice(
                "clear",
                [t!("{count} record(s) undone.", "已撤销 {count} 条记录。").get(visit.lang)],
            ));
            Ok(page.with((report.refused_count > 0).then(|| blocks::notice("warned", kept))))
        };
        Ok(visit.show(page).await)
    };
    visit.answer(revert).await
}
