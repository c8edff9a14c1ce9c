//! `shiqu serve`.

mod demo;
mod listen;
mod settings;

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use clap::ArgMatches;
use shiqu_domain::t;
use shiqu_registrar::{FIRST_ADMIN, Registrar, Running};
use tokio::net::TcpListener;
use tokio::signal::unix::{SignalKind, signal};
use tracing_subscriber::EnvFilter;
use tracing_subscriber::fmt::format::FmtSpan;

use self::listen::Doors;
use self::settings::usage;
pub use self::settings::{Settings, arguments, site_arguments};
use crate::failure::{Failure, Outcome, REFUSED};
use crate::output::Output;

const DEFAULT_ADDRESS: &str = "127.0.0.1:7700";
const DEFAULT_CHECKPOINT_SECONDS: u64 = 3_600;

fn start_logging(format: Option<String>) -> Outcome {
    let asked = std::env::var("SHIQU_LOG").unwrap_or("info".into());
    // Below these levels, the libraries log credentials and headers.
    let filter = EnvFilter::new(format!(
        "{asked},async_nats=off,tantivy=error,h2=warn,hyper=warn,rustls=warn"
    ));
    let spans = if asked.contains("debug") || asked.contains("trace") {
        FmtSpan::CLOSE
    } else {
        FmtSpan::NONE
    };
    let logs = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(std::io::stderr)
        .with_span_events(spans)
        .log_internal_errors(false);
    match format.as_deref() {
        Some("json") => logs.json().init(),
        None | Some("text") => logs
            .with_ansi(std::io::stderr().is_terminal())
            .with_target(false)
            .init(),
        Some(_) => return Err(usage("--log-format: text, json")),
    }
    Ok(())
}

/// Writes a checkpoint at each interval in which the log has grown.
async fn keep_checkpoints(registrar: Registrar, folder: PathBuf, seconds: u64) {
    let (mut ticks, mut written) = (
        tokio::time::interval(Duration::from_secs(seconds.max(1))),
        0,
    );
    loop {
        ticks.tick().await;
        let (registrar, folder) = (registrar.clone(), folder.clone());
        let write = move || {
            let signed = registrar.own_checkpoint()?;
            if signed.size > written {
                let name = format!(
                    "{}-{:012}.checkpoint",
                    jiff::Timestamp::now().strftime("%Y%m%dT%H%M%SZ"),
                    signed.size
                );
                let partial = folder.join(format!(".{name}"));
                std::fs::write(&partial, signed.checkpoint)
                    .and_then(|()| std::fs::rename(&partial, folder.join(name)))?;
            }
            Ok(signed.size)
        };
        match shiqu_registrar::blocking(write).await {
            Ok(size) => written = size,
            Err(error) => tracing::error!(%error, "a checkpoint cannot be written"),
        }
    }
}

async fn welcome(
    registrar: &Registrar,
    url: &str,
    data: &std::path::Path,
    is_demo: bool,
    output: &Output,
) -> Outcome {
    let mut links = Vec::new();
    for user in [FIRST_ADMIN]
        .into_iter()
        .chain(demo::USERS.into_iter().filter(|_| is_demo))
    {
        links.extend(
            registrar
                .first_invitation(user)
                .await
                .ok()
                .flatten()
                .map(|link| (user, link.path)),
        );
    }
    if output.json {
        let links: serde_json::Map<_, _> = links
            .into_iter()
            .map(|(user, path)| (user.into(), format!("{url}{path}").into()))
            .collect();
        return output.line(serde_json::json!({ "url": url, "links": links }));
    }
    output.say(&t!("Shiqu is serving at {url}", "石渠已启动：{url}"))?;
    if !links.is_empty() {
        output.say(&t!(
            "\nOpen a link to choose that user's console password. Each works once:",
            "\n打开链接即可为该用户设置控制台密码，每个链接只能使用一次："
        ))?;
        output.lines(
            links
                .iter()
                .map(|(user, path)| format!("  {user:<12}{url}{path}")),
        )?;
    }
    let (data, program) = (std::path::absolute(data)?, std::env::current_exe()?);
    let (data, folder) = (
        data.display(),
        program.parent().unwrap_or(&program).display(),
    );
    output.say(&t!(
        "\nOr, in another terminal:",
        "\n也可在另一个终端中运行："
    ))?;
    output.line(format!(
        "  export SHIQU_URL={url} SHIQU_DATA='{data}' PATH='{folder}':\"$PATH\""
    ))?;
    let steps: &[&str] = if is_demo {
        &["search 清明", "worklist", "loan list", "audit verify"]
    } else {
        &["import FILE --dry-run", "--help"]
    };
    output.lines(steps.iter().map(|step| format!("  shiqu {step}")))
}

pub async fn serve(matches: &ArgMatches, output: &Output) -> Outcome {
    let settings = Settings::read(matches)?;
    start_logging(settings.get("log-format")?)?;
    let (config, address) = (
        settings.node()?,
        settings
            .get::<String>("listen")?
            .unwrap_or(DEFAULT_ADDRESS.into()),
    );
    let tls = settings
        .pair("tls-cert", "tls-key")?
        .map(|(certificate, key)| listen::acceptor(&certificate, &key))
        .transpose()?;
    let candidates: Vec<_> = tokio::net::lookup_host(&address)
        .await
        .map_err(|cause| usage(format!("--listen {address}: {cause}")))?
        .collect();
    if tls.is_none()
        && !settings.is_on("allow-plaintext")
        && candidates
            .iter()
            .any(|candidate| !candidate.ip().is_loopback())
    {
        let message = t!(
            "{address} is beyond loopback: give --tls-cert and --tls-key, or --allow-plaintext",
            "{address} 不是本机回环地址：请提供 --tls-cert 和 --tls-key，或加上 --allow-plaintext"
        );
        return Err(usage(message.get(output.lang)));
    }
    let checkpoints = settings.get::<PathBuf>("checkpoint-dir")?.zip(Some(
        settings
            .get("checkpoint-seconds")?
            .unwrap_or(DEFAULT_CHECKPOINT_SECONDS),
    ));
    checkpoints.iter().try_for_each(|(folder, _)| {
        std::fs::create_dir_all(folder).map_err(|cause| Failure::file(folder, cause))
    })?;
    let listener = TcpListener::bind(&candidates[..]).await.map_err(|cause| {
        Failure::new(
            REFUSED,
            "UNAVAILABLE",
            format!("--listen {address}: {cause}"),
        )
    })?;
    let (url, is_secure) = (
        format!(
            "{}://{}",
            if tls.is_some() { "https" } else { "http" },
            listener.local_addr()?
        ),
        tls.is_some(),
    );

    let (mut terminate, mut interrupt) = (
        signal(SignalKind::terminate())?,
        signal(SignalKind::interrupt())?,
    );
    let mut told_to_stop = std::pin::pin!(async {
        tokio::select!(_ = terminate.recv() => (), _ = interrupt.recv() => ())
    });
    let (doors, (stop, stopped)) = (
        Arc::new(OnceLock::new()),
        tokio::sync::oneshot::channel::<()>(),
    );
    let listening = tokio::spawn(listen::listen(listener, tls, doors.clone(), stopped));
    let running = tokio::select! {
        running = Running::start(&config) => running?,
        () = &mut told_to_stop => return Ok(()),
    };
    let registrar = running.registrar.clone();
    let served = async {
        if settings.is_on("new-admin-token") {
            registrar.reset_admin_token().await?;
        }
        if settings.is_on("demo") {
            demo::fill(&registrar, &config.data).await?;
        }
        doors
            .set(Doors {
                grpc: shiqu_grpc::router(&registrar)?,
                console: shiqu_console::router(&registrar, is_secure),
                registrar: registrar.clone(),
            })
            .ok();
        checkpoints.map(|(folder, seconds)| {
            tokio::spawn(keep_checkpoints(registrar.clone(), folder, seconds))
        });
        welcome(
            &registrar,
            &url,
            &config.data,
            settings.is_on("demo"),
            output,
        )
        .await
        .ok();
        tokio::select!(() = told_to_stop => (), () = registrar.ending() => ());
        Ok(())
    };
    let outcome: Outcome = served.await;
    tracing::info!("stopping");
    registrar.begin_stopping();
    drop(stop);
    listening.await.ok();
    running.stop().await?;
    outcome
}
