//! The modules of `src/` form layers, and no two of them import each other, at any depth.
//!
//! A folder counts as one module toward its neighbours. Inside it, its files are held to the same rule among
//! themselves. A file may use what its folder's `mod.rs` defines, since both are parts of that one module.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

/// From the bottom up. A module may import only from earlier levels. `cli` is the binary, and sees only the public API.
const LEVELS: &[&[&str]] = &[
    &["error"],
    &["text"],
    &["geometry"],
    &["convention"],
    &["convert"],
    &["motion"],
    &["scene"],
    &["io"],
    &["formats"],
    &["pipeline"],
    &["inspect", "interop"],
    &["testing", "cli"],
];

/// A module's path from the crate's root.
type Module = Vec<String>;

/// The code of each module, without comments and unit tests.
struct Source(BTreeMap<Module, String>);

impl Source {
    fn of_crate() -> Self {
        let mut source = Self(BTreeMap::new());
        source.add_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[]);
        source
    }

    fn add_folder(&mut self, folder: &Path, module: &[String]) {
        for entry in fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
            let child = [module, std::slice::from_ref(&name)].concat();
            if path.is_dir() {
                self.add_folder(&path, &child);
            } else if path.extension().is_some_and(|end| end == "rs") && name != "main" && name != "tests" {
                let text = fs::read_to_string(&path).unwrap();
                let lines = text.split("#[cfg(test)]\nmod tests").next().unwrap().lines();
                let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
                self.0.insert(if name == "mod" || name == "lib" { module.to_vec() } else { child }, code);
            }
        }
    }

    /// The same source, with one more line in a module.
    fn with(mut self, module: &str, line: &str) -> Self {
        let module: Module = module.split("::").map(String::from).collect();
        self.0.get_mut(&module).unwrap().push_str(&format!("\n{line}"));
        self
    }

    /// The module that defines what `path` names in the code of `module`, following re-exports.
    fn resolve(&self, module: &[String], path: &[&str]) -> Module {
        let mut current = module.to_vec();
        for (index, &name) in path.iter().enumerate() {
            let child = [&current[..], &[name.to_owned()]].concat();
            match name {
                "crate" => current.clear(),
                "super" => _ = current.pop(),
                "self" => {}
                _ if self.0.contains_key(&child) => current = child,
                _ => {
                    let mut imports = self.0[&current].split("use ").skip(1).flat_map(|rest| paths(rest).0);
                    return match imports.find(|import| import.len() > 1 && import.last() == Some(&name)) {
                        Some(import) => self.resolve(&current, &[&import[..], &path[index + 1..]].concat()),
                        None => current,
                    };
                }
            }
        }
        current
    }

    /// Each module, with every module that its code refers to.
    fn imports(&self) -> BTreeSet<(Module, Module)> {
        let mut imports = BTreeSet::new();
        for (module, code) in &self.0 {
            for (at, _) in code.match_indices("crate::").chain(code.match_indices("super::")) {
                if !code[..at].ends_with("::") && !code[..at].ends_with('$') {
                    imports
                        .extend(paths(&code[at..]).0.iter().map(|path| (module.clone(), self.resolve(module, path))));
                }
            }
        }
        imports
    }

    /// Each import that is part of a cycle between modules with the same parent.
    fn cycles(&self) -> Vec<String> {
        // An import between two files is one between the two modules at which their paths part.
        let mut edges: BTreeMap<(Module, Module), String> = BTreeMap::new();
        for (from, to) in self.imports() {
            let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
            if shared < from.len() && shared < to.len() {
                let siblings = (from[..=shared].to_vec(), to[..=shared].to_vec());
                edges.insert(siblings, format!("{} imports {}", from.join("::"), to.join("::")));
            }
        }
        let leads_to = |start: &Module, goal: &Module| {
            let (mut reached, mut waiting) = (BTreeSet::new(), vec![start]);
            while let Some(module) = waiting.pop() {
                if reached.insert(module) {
                    waiting.extend(edges.keys().filter(|(from, _)| from == module).map(|(_, to)| to));
                }
            }
            reached.contains(goal)
        };
        edges.iter().filter(|((from, to), _)| leads_to(to, from)).map(|(_, import)| import.clone()).collect()
    }

    /// Each import that breaks the order of the layers.
    fn upward_imports(&self) -> Vec<String> {
        let level = |module: &Module| {
            let found = LEVELS.iter().position(|level| level.contains(&module[0].as_str()));
            found.unwrap_or_else(|| panic!("{} is in no layer", module[0]))
        };
        let is_in = |module: &Module, path: &str| format!("{}::", module.join("::")).starts_with(&format!("{path}::"));
        let mut found = Vec::new();
        for (from, to) in self.imports().iter().filter(|(from, to)| !from.is_empty() && !to.is_empty()) {
            let is_upward = from[0] != to[0] && level(to) >= level(from);
            let syntax_knows_poses = is_in(from, "io::syntax")
                && !["error", "text", "io::syntax", "io::limits"].iter().any(|allowed| is_in(to, allowed));
            let helper_knows_a_format =
                is_in(from, "formats::common") && to[0] == "formats" && !is_in(to, "formats::common");
            if is_upward || syntax_knows_poses || helper_knows_a_format {
                found.push(format!("{} imports {}", from.join("::"), to.join("::")));
            }
        }
        found
    }

    /// The modules under these top-level ones whose code has `text`.
    fn containing(&self, text: &str, under: &[&str]) -> Vec<String> {
        let is_under = |module: &Module| module.first().is_some_and(|top| under.contains(&top.as_str()));
        let found = self.0.iter().filter(|(module, code)| is_under(module) && code.contains(text));
        found.map(|(module, _)| format!("{} has {text}", module.join("::"))).collect()
    }
}

/// The paths of the use tree or expression that `text` starts with, and the text that follows it.
fn paths(text: &str) -> (Vec<Vec<&str>>, &str) {
    let text = text.trim_start();
    if let Some(mut rest) = text.strip_prefix('{') {
        let mut all = Vec::new();
        while !rest.trim_start().starts_with('}') {
            let (found, after) = paths(rest);
            all.extend(found);
            rest = after[after.find([',', '}']).unwrap()..].trim_start_matches(',');
        }
        return (all, &rest.trim_start()[1..]);
    }
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
    let (tails, rest) = rest.strip_prefix("::").map_or((vec![vec![]], rest), paths);
    (tails.into_iter().map(|tail| [vec![name], tail].concat()).collect(), rest)
}

#[track_caller]
fn assert_none(faults: &[String]) {
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn no_modules_import_each_other_in_a_cycle() {
    assert_none(&Source::of_crate().cycles());
}

#[test]
fn no_layer_imports_from_above() {
    assert_none(&Source::of_crate().upward_imports());
}

#[test]
fn each_way_to_break_the_rules_is_noticed() {
    for (module, line, fault) in [
        ("formats::tables::tum", "use crate::formats::layouts;", "formats::tables::tum imports formats::layouts"),
        ("formats::sfm::colmap::fields", "use super::rigs::Rig;", "fields imports formats::sfm::colmap::rigs"),
        ("convention::notation", "use crate::{\n    Registry,\n};", "notation imports convention::registry"),
        ("cli::console", "super::convert::Convert::run", "cli::console imports cli::convert"),
    ] {
        let found = Source::of_crate().with(module, line).cycles();
        assert!(found.iter().any(|found| found.ends_with(fault)), "{line}: {found:?}");
    }
    for (module, line, fault) in [
        ("scene::frame", "use crate::{Error, Format};", "scene::frame imports formats::list"),
        ("scene::frame", "let _ = super::super::io::limits::MAX_DEPTH;", "imports io::limits"),
        ("io::syntax::npy", "use crate::Pose;", "imports geometry::pose"),
        ("formats::common::json", "crate::formats::tables::tum::FORMAT", "imports formats::tables::tum"),
    ] {
        let found = Source::of_crate().with(module, line).upward_imports();
        assert!(found.iter().any(|found| found.ends_with(fault)), "{line}: {found:?}");
    }
}

#[test]
fn the_library_spells_no_flag_of_the_command() {
    let source = Source::of_crate();
    let library: Vec<&str> = LEVELS.concat().into_iter().filter(|&module| module != "cli").collect();
    for start in ["\"", " ", "`"] {
        assert_none(&Vec::from_iter(
            ('a'..='z').flat_map(|letter| source.containing(&format!("{start}--{letter}"), &library)),
        ));
    }
    assert_none(&source.containing("`reaxis ", &library));
}

/// A file that is opened in another way than through `InputFiles` is not protected from being overwritten.
#[test]
fn the_pipeline_opens_no_file_by_itself() {
    let source = Source::of_crate();
    for call in ["File::open", "read_to_string", "read_dir"] {
        assert_none(&source.containing(call, &["pipeline"]));
    }
}

#[test]
fn only_formats_names_a_format() {
    let source = Source::of_crate();
    for format in reaxis::Format::all() {
        for spelling in [format!("Format::{format:?}"), format!("`{format}`"), format!("\"{format}\"")] {
            assert_none(&source.containing(&spelling, &["scene", "io", "pipeline"]));
        }
    }
}
