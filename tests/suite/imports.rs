//! The modules of a crate import from each other in no circle, so that each can be read after
//! those that it needs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use shiqu_tests::repository;
use syn::visit::Visit;

/// A module's or an item's names from the crate's root down. The root itself has none.
type Names = Vec<String>;
/// What each module imports from.
type Graph = BTreeMap<Names, BTreeSet<Names>>;

/// One file, without its tests.
#[derive(Default)]
struct Module {
    /// The modules that it declares in files of their own.
    children: Vec<String>,
    /// Every path that it uses, as written.
    paths: Vec<Names>,
    /// The macros that it defines. An exported one is used as if it were the root's.
    macros: Vec<String>,
}

impl Module {
    fn add_use(&mut self, before: &[String], tree: &syn::UseTree) {
        let with = |name: &syn::Ident| [before, &[name.to_string()]].concat();
        match tree {
            syn::UseTree::Path(path) => self.add_use(&with(&path.ident), &path.tree),
            syn::UseTree::Name(name) => self.paths.push(with(&name.ident)),
            syn::UseTree::Rename(rename) => self.paths.push(with(&rename.ident)),
            syn::UseTree::Glob(_) => self.paths.push(before.to_vec()),
            syn::UseTree::Group(group) => {
                for tree in &group.items {
                    self.add_use(before, tree);
                }
            }
        }
    }
}

fn is_for_tests(attribute: &syn::Attribute) -> bool {
    let condition = attribute.parse_args::<syn::Ident>();
    attribute.path().is_ident("cfg") && condition.is_ok_and(|condition| condition == "test")
}

impl Visit<'_> for Module {
    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        if module.attrs.iter().any(is_for_tests) {
            return;
        }
        if module.content.is_none() {
            self.children.push(module.ident.to_string());
        }
        syn::visit::visit_item_mod(self, module);
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_use(&[], &item.tree);
    }

    fn visit_item_macro(&mut self, item: &syn::ItemMacro) {
        self.macros
            .extend(item.ident.iter().map(syn::Ident::to_string));
        syn::visit::visit_item_macro(self, item);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        // One name alone is a local, or something that a `use` has brought in.
        if path.segments.len() > 1 {
            let names = path.segments.iter().map(|part| part.ident.to_string());
            self.paths.push(names.collect());
        }
        syn::visit::visit_path(self, path);
    }
}

fn read_modules(source: &Path) -> BTreeMap<Names, Module> {
    let mut modules = BTreeMap::new();
    let mut unread = vec![Names::new()];
    while let Some(names) = unread.pop() {
        let stem = source.join(names.join("/"));
        let files = [
            stem.join("lib.rs"),
            stem.join("mod.rs"),
            stem.with_extension("rs"),
        ];
        let file = files.iter().find(|file| file.exists()).unwrap();
        let mut module = Module::default();
        module.visit_file(&syn::parse_file(&std::fs::read_to_string(file).unwrap()).unwrap());
        for child in &module.children {
            unread.push([&names[..], std::slice::from_ref(child)].concat());
        }
        modules.insert(names, module);
    }
    modules
}

/// The file that a path in the module `user` leads to. `None` if it leaves the crate.
fn resolve(modules: &BTreeMap<Names, Module>, user: &Names, path: &Names) -> Option<Names> {
    let first = path.first()?;
    let is_inside = ["crate", "super", "self"].contains(&first.as_str());
    if !is_inside && !modules[user].children.contains(first) {
        return None;
    }
    let mut target = user.clone();
    for name in path {
        match name.as_str() {
            "crate" => target.clear(),
            "super" => drop(target.pop()),
            "self" => {}
            _ if modules[&target].children.contains(name) => target.push(name.clone()),
            _ if target.is_empty() => {
                let definer = modules
                    .iter()
                    .find(|(_, module)| module.macros.contains(name));
                return Some(definer.map_or(target, |(names, _)| names.clone()));
            }
            _ => break,
        }
    }
    Some(target)
}

/// The imports between modules, with those deeper than `depth` counted as their ancestor's.
fn imports(source: &Path, depth: usize) -> Graph {
    let modules = read_modules(source);
    let cut = |names: &Names| names[..names.len().min(depth)].to_vec();
    let mut graph = Graph::new();
    for (user, module) in &modules {
        let used = module
            .paths
            .iter()
            .filter_map(|path| resolve(&modules, user, path));
        let others = used
            .map(|used| cut(&used))
            .filter(|used| *used != cut(user));
        graph.entry(cut(user)).or_default().extend(others);
    }
    graph
}

/// The imports that lie on a circle, or between two.
fn circles(mut graph: Graph) -> Vec<String> {
    loop {
        let before = graph.clone();
        let is_imported = |module: &Names| before.values().any(|used| used.contains(module));
        graph.retain(|module, used| {
            used.retain(|used| before.contains_key(used));
            !used.is_empty() && is_imported(module)
        });
        if graph == before {
            break;
        }
    }
    let mut lines = Vec::new();
    for (module, used) in graph {
        for used in used {
            lines.push(format!("{} uses {}", module.join("::"), used.join("::")));
        }
    }
    lines
}

#[test]
fn no_modules_of_the_domain_or_of_exchange_import_each_other() {
    for folder in ["domain", "services/exchange"] {
        let source = repository().join(folder).join("src");
        // Between the top modules, and between any two files.
        for depth in [1, usize::MAX] {
            let graph = imports(&source, depth);
            assert!(
                graph.values().flatten().count() > 10,
                "{folder} was not read"
            );
            assert_eq!(circles(graph), [""; 0], "in {folder}");
        }
    }
}

#[test]
fn a_circle_is_found_however_its_paths_are_written() {
    let source = tempfile::tempdir().unwrap();
    let files = [
        ("lib.rs", "mod a; mod b; mod c; mod d; pub use a::A;"),
        ("a.rs", "use super::{b::B, d};"),
        ("b.rs", "fn b() { crate::c::c() }"),
        ("c.rs", "use crate::A;"),
        ("d.rs", "#[cfg(test)] mod tests { use crate::a::A; }"),
    ];
    for (name, text) in files {
        std::fs::write(source.path().join(name), text).unwrap();
    }
    let found = circles(imports(source.path(), usize::MAX));
    assert_eq!(found, [" uses a", "a uses b", "b uses c", "c uses "]);
}
