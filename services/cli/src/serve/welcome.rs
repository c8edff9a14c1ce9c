//! What the server prints once it answers: its address, and the first steps to take.

use std::path::Path;

use shiqu_domain::t;
use shiqu_registrar::{FIRST_ADMIN, Registrar};

use super::demo;
use crate::failure::Outcome;
use crate::output::Output;

/// The server as its user will reach it.
pub struct Welcome<'a> {
    pub url: &'a str,
    pub data: &'a Path,
    pub is_demo: bool,
}

/// Where a user can set their first password.
struct Link {
    user: &'static str,
    url: String,
}

impl Welcome<'_> {
    /// With `--json` it is one line, which a script can wait for.
    pub async fn print(&self, registrar: &Registrar, output: &Output) -> Outcome {
        let url = self.url;
        let links = self.links(registrar).await;
        if output.is_json {
            let mut by_user = serde_json::Map::new();
            for link in links {
                by_user.insert(link.user.into(), link.url.into());
            }
            return output.json(serde_json::json!({ "url": url, "links": by_user }));
        }
        output.say(&t!("Shiqu is serving at {url}", "石渠已启动：{url}"))?;
        if !links.is_empty() {
            output.say(&t!(
                "\nOpen a link to choose that user's console password. Each works once:",
                "\n打开链接即可为该用户设置控制台密码，每个链接只能使用一次："
            ))?;
            for Link { user, url } in links {
                output.line(format!("  {user:<12}{url}"))?;
            }
        }
        self.print_first_commands(output)
    }

    /// A user who has a password has no link. Nor has one whose link cannot be made just now.
    async fn links(&self, registrar: &Registrar) -> Vec<Link> {
        let mut users = vec![FIRST_ADMIN];
        if self.is_demo {
            users.extend(demo::USERS);
        }
        let mut links = Vec::new();
        for user in users {
            if let Ok(Some(invitation)) = registrar.first_invitation(user).await {
                let url = format!("{}{}", self.url, invitation.path);
                links.push(Link { user, url });
            }
        }
        links
    }

    fn print_first_commands(&self, output: &Output) -> Outcome {
        let data = std::path::absolute(self.data)?;
        let program = std::env::current_exe()?;
        output.say(&t!(
            "\nOr, in another terminal:",
            "\n也可在另一个终端中运行："
        ))?;
        output.line(format!(
            "  export SHIQU_URL={} SHIQU_DATA='{}' PATH='{}':\"$PATH\"",
            self.url,
            data.display(),
            program.parent().unwrap_or(&program).display(),
        ))?;
        let commands: &[&str] = if self.is_demo {
            &["search 清明", "worklist", "loan list", "audit verify"]
        } else {
            &["import FILE --dry-run", "--help"]
        };
        output.lines(commands.iter().map(|command| format!("  shiqu {command}")))
    }
}
