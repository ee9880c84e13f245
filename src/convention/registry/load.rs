//! Adding a set of TOML documents to a registry.

use std::collections::HashMap;

use super::{
    Registry,
    document::{Document, Node},
    entry,
};
use crate::{Convention, Error, Result, error::wording::quoted};

/// The newest layout of a conventions file. A file without `version` is version 1.
const VERSION: f64 = 1.0;

/// The longest chain of `extends`.
const MAX_DEPTH: usize = 64;

/// Adds every entry and returns them. Entries may extend each other in any order.
pub(super) fn load(registry: &mut Registry, documents: &[Document<'_>]) -> Result<Vec<Convention>> {
    let mut tables = Vec::new();
    for document in documents {
        tables.extend(tables_of(document.root(), "conventions")?);
    }
    let mut owners = HashMap::new();
    for (index, table) in tables.iter().enumerate() {
        table.allow_only(entry::KEYS)?;
        let aliases: Vec<_> = table.get("aliases").map(Node::items).transpose()?.into_iter().flatten().collect();
        for name in aliases.into_iter().map(Node::string).chain([Ok(table.key)]) {
            owners.entry(name?.to_lowercase()).or_insert(index);
        }
    }
    let mut loader = Loader { registry, done: vec![None; tables.len()], tables, owners, chain: Vec::new() };
    (0..loader.tables.len()).map(|index| loader.define(index).map(|(convention, _)| convention)).collect()
}

/// The entries of one `section` of a file.
pub(super) fn tables_of<'a>(root: Node<'a>, section: &'static str) -> Result<Vec<Node<'a>>> {
    if let Some(version) = root.get("version")
        && version.number()? != VERSION
    {
        return Err(version.mismatch("1").with_hint("a file of a later version needs a later reaxis"));
    }
    const HELP: &str = "each entry starts with a line such as `[conventions.my-rig]` or `[layouts.my-log]`";
    root.allow_only(&["conventions", "layouts", "version"]).map_err(|error| error.with_hint(HELP))?;
    let members = |section| root.get(section).map_or(Ok(Vec::new()), Node::members);
    let tables = members(section)?;
    match tables.iter().find(|table| !table.is_table()) {
        Some(stray) => Err(stray.mismatch("a table").with_hint(HELP)),
        None if members("conventions")?.is_empty() && members("layouts")?.is_empty() => {
            Err(root.blame(Error::data("the file defines no convention and no layout").with_hint(HELP)))
        }
        None => Ok(tables),
    }
}

struct Loader<'a> {
    registry: &'a mut Registry,
    tables: Vec<Node<'a>>,
    /// The table that first claims each name or alias.
    owners: HashMap<String, usize>,
    /// Finished tables, with the length of their chain of `extends`.
    done: Vec<Option<(Convention, usize)>>,
    /// The tables that are waiting for what they extend.
    chain: Vec<usize>,
}

impl Loader<'_> {
    fn define(&mut self, index: usize) -> Result<(Convention, usize)> {
        if let Some(done) = &self.done[index] {
            return Ok(done.clone());
        }
        let table = self.tables[index];
        let parent = table.get("extends").map(|extends| self.parent(index, extends)).transpose()?;
        let entry = entry::read(table, parent.as_ref().map(|(parent, _)| parent.settings))?;
        let overrides = table.get("overrides").map_or(Ok(false), Node::boolean)?;
        let convention = self.registry.insert(entry, overrides).map_err(|error| table.blame(error))?;
        Ok(self.done[index].insert((convention, parent.map_or(0, |(_, depth)| depth + 1))).clone())
    }

    fn parent(&mut self, index: usize, extends: Node<'_>) -> Result<(Convention, usize)> {
        let spelled = extends.string()?;
        let name = spelled.split(':').next().unwrap_or_default().trim().to_lowercase();
        let too_deep = || extends.blame(Error::data(format!("`extends` is nested more than {MAX_DEPTH} deep")));
        let mut depth = 0;
        // An entry that extends its own name builds on the definition that it overrides.
        let own_name = |owner| owner == index && self.registry.names.contains_key(&name);
        if let Some(&owner) = self.owners.get(&name).filter(|&&owner| !own_name(owner)) {
            self.chain.push(index);
            if let Some(start) = self.chain.iter().position(|&waiting| waiting == owner) {
                let circle: Vec<_> =
                    self.chain[start..].iter().chain([&owner]).map(|&i| quoted(self.tables[i].key)).collect();
                let error = Error::data(format!("`extends` runs in a cycle: {}", circle.join(" → ")));
                return Err(extends.blame(error.with_hint("give one of them `axes` in place of `extends`")));
            }
            if self.chain.len() > MAX_DEPTH {
                return Err(too_deep());
            }
            depth = self.define(owner)?.1;
            self.chain.pop();
        }
        if depth >= MAX_DEPTH {
            return Err(too_deep());
        }
        let parent = self.registry.get(spelled).map_err(|error| extends.blame(error.within("`extends`")))?;
        Ok((parent, depth))
    }
}
