//! The sections that every page lists at its side.

use shiqu_domain::access::{Operation, Role};
use shiqu_domain::{Label, Lang};

use crate::address::{self, FromAddress};

struct Section {
    label: Label,
    /// The right without which it is not listed.
    operation: Operation,
    path: &'static str,
    /// The pages that belong to it although their paths do not lie under its own.
    other_paths: &'static [&'static str],
}

/// A page belongs to the first section that claims it, so the log stands after those under it.
const SECTIONS: &[Section] = &[
    Section {
        label: Label("Home", "首页"),
        operation: Operation::ReadCatalogue,
        path: address::Home::PATH,
        other_paths: &[],
    },
    Section {
        label: Label("Objects", "藏品"),
        operation: Operation::ReadCatalogue,
        path: address::Search::PATH,
        other_paths: &[
            address::Object::PATH,
            address::Accession::PATH,
            address::Edit::PATH,
        ],
    },
    Section {
        label: Label("Import", "导入"),
        operation: Operation::Import,
        path: address::Import::PATH,
        other_paths: &[],
    },
    Section {
        label: Label("Loans", "借展"),
        operation: Operation::ReadRegister,
        path: address::Loans::PATH,
        other_paths: &[address::Loan::PATH],
    },
    Section {
        label: Label("Exhibitions", "展览"),
        operation: Operation::ReadCatalogue,
        path: address::Exhibitions::PATH,
        other_paths: &[address::Exhibition::PATH],
    },
    Section {
        label: Label("Calendar", "日程"),
        operation: Operation::ReadRegister,
        path: address::Calendar::PATH,
        other_paths: &[],
    },
    Section {
        label: Label("Store", "库房"),
        operation: Operation::ReadRegister,
        path: address::Custody::PATH,
        other_paths: &[address::Place::PATH, address::Stocktake::PATH],
    },
    Section {
        label: Label("Uses", "提用"),
        operation: Operation::ReadRegister,
        path: address::Uses::PATH,
        other_paths: &[address::Use::PATH],
    },
    Section {
        label: Label("Deposits", "暂存"),
        operation: Operation::ReadRegister,
        path: address::Deposits::PATH,
        other_paths: &[address::Deposit::PATH],
    },
    Section {
        label: Label("Worklist", "修复清单"),
        operation: Operation::ReadRegister,
        path: address::Worklist::PATH,
        other_paths: &[],
    },
    Section {
        label: Label("Treatments", "修复项目"),
        operation: Operation::ReadRegister,
        path: address::Treatments::PATH,
        other_paths: &[],
    },
    Section {
        label: Label("Proof", "校验"),
        operation: Operation::Audit,
        path: address::Proof::PATH,
        other_paths: &[],
    },
    Section {
        label: Label("Access", "访问记录"),
        operation: Operation::Audit,
        path: address::AccessRecord::PATH,
        other_paths: &[],
    },
    Section {
        label: Label("Log", "日志"),
        operation: Operation::Audit,
        path: address::Log::PATH,
        other_paths: &[],
    },
    Section {
        label: Label("Users", "用户"),
        operation: Operation::Audit,
        path: address::Users::PATH,
        other_paths: &[],
    },
    Section {
        label: Label("Policy", "规则"),
        operation: Operation::ReadRegister,
        path: address::Policy::PATH,
        other_paths: &[],
    },
];

impl Section {
    fn claims(&self, path: &str) -> bool {
        lies_under(path, self.path) || self.other_paths.iter().any(|top| lies_under(path, top))
    }
}

/// Whether `path` is `top` or continues it after a slash. Nothing lies under the home page.
fn lies_under(path: &str, top: &str) -> bool {
    match path.strip_prefix(top) {
        Some("") => true,
        Some(rest) => rest.starts_with('/') && top != address::Home::PATH,
        None => false,
    }
}

/// A section as one user sees it on one page.
pub struct SectionLink {
    /// Its name, in the user's language.
    pub text: &'static str,
    /// The path of its first page.
    pub path: &'static str,
    /// The page that is being shown belongs to it.
    pub is_current: bool,
}

/// The sections that `role` may open, seen from the page at `path`.
pub fn sections(role: Role, path: &str, lang: Lang) -> Vec<SectionLink> {
    let current = SECTIONS.iter().find(|section| section.claims(path));
    SECTIONS
        .iter()
        .filter(|section| role.may(section.operation))
        .map(|section| SectionLink {
            text: section.label.get(lang),
            path: section.path,
            is_current: current.is_some_and(|current| current.path == section.path),
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_viewer_is_offered_only_what_a_viewer_may_open() {
        let offered = sections(Role::Viewer, "/", Lang::En);
        let names: Vec<_> = offered.iter().map(|section| section.text).collect();
        assert_eq!(names, ["Home", "Objects", "Exhibitions"]);
    }

    #[test]
    fn a_page_marks_the_section_that_it_belongs_to() {
        let current = |path| -> Vec<_> {
            sections(Role::Admin, path, Lang::En)
                .iter()
                .filter(|section| section.is_current)
                .map(|section| section.text)
                .collect()
        };
        assert_eq!(current("/"), ["Home"]);
        assert_eq!(current("/object/sheet"), ["Objects"]);
        assert_eq!(current("/audit/verify"), ["Proof"]);
        assert_eq!(current("/audit/event"), ["Log"]);
        assert!(current("/do/AddPlace").is_empty());
    }
}
