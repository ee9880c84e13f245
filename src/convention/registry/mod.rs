//! Conventions by name: the built-in ones, and users' own on top.

mod answers;
mod builtin;
mod document;
mod entry;
mod layout;
mod layouts;
mod load;
mod names;
mod values;

use std::{
    collections::{BTreeMap, BTreeSet},
    fs::{self, File},
    path::{Path, PathBuf},
    str::FromStr,
};

use builtin::BUILTIN;
use document::Document;
use names::bare_triple;
pub(crate) use names::check_name;

use crate::{
    Convention, Error, Layout, Result,
    convention::Entry,
    error::{
        Setting, message,
        wording::{nearest, quoted},
    },
    text,
};

const MAX_FILE_BYTES: u64 = 4 << 20;

/// A set of named conventions and [layouts](Layout).
///
/// ```
/// use reaxis::{Conversion, Registry, nalgebra::Point3};
///
/// let mut registry = Registry::builtin();
/// registry.load_str(r#"
///     [conventions.rover]
///     axes = "FLU"
///     unit = "mm"
/// "#)?;
/// let to_opencv = Conversion::new(&registry.get("rover")?, &registry.get("opencv")?)?;
/// assert_eq!(to_opencv.point(Point3::new(1000.0, 0.0, 0.0)), Point3::new(0.0, 0.0, 1.0));
/// # Ok::<(), reaxis::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Registry {
    conventions: Vec<Convention>,
    /// Lower-case names and aliases, with their index in `conventions`.
    names: BTreeMap<String, usize>,
    /// The layouts that were loaded. The built-in ones are not stored here.
    layouts: Vec<Layout>,
    /// The built-in names that an entry may take without `overrides`.
    replaceable: BTreeSet<String>,
    /// The built-in names that users' entries have taken in that way.
    shadowed: BTreeSet<String>,
    /// The files that were loaded.
    files: Vec<PathBuf>,
}

impl Registry {
    /// The conventions that ship with the crate.
    pub fn builtin() -> Self {
        BUILTIN.clone()
    }

    /// Adds the entries of a TOML file, or of every `.toml` file in a folder, and returns the conventions.
    ///
    /// # Errors
    ///
    /// If a file cannot be read or an entry is wrong. The error has the file and the line, and the
    /// registry is left as it was.
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<Vec<Convention>> {
        let path = path.as_ref();
        let files =
            if path.is_dir() { toml_files(path).map_err(|error| error.in_file(path))? } else { vec![path.to_owned()] };
        let read = |file: &Path| read_text(File::open(file)?);
        let texts = files
            .iter()
            .map(|file| read(file).map_err(|error: Error| error.in_file(file)))
            .collect::<Result<Vec<_>>>()?;
        let added = self.load_all(files.iter().zip(&texts).map(|(file, text)| (file.as_path(), text.as_str())))?;
        self.files.extend(files);
        Ok(added)
    }

    /// The files that [`load`](Self::load) has read.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(PathBuf::as_path)
    }

    /// Adds the entries of a TOML text, and returns the conventions.
    ///
    /// # Errors
    ///
    /// As for [`load`](Self::load).
    pub fn load_str(&mut self, toml: &str) -> Result<Vec<Convention>> {
        let text = read_text(toml.as_bytes())?;
        self.load_all([(Path::new("<text>"), text.as_str())].into_iter())
    }

    fn load_all<'a>(&mut self, files: impl Iterator<Item = (&'a Path, &'a str)>) -> Result<Vec<Convention>> {
        let documents = files.map(|(file, text)| Document::parse(file, text)).collect::<Result<Vec<_>>>()?;
        let mut extended = self.clone();
        let added = load::load(&mut extended, &documents)?;
        for document in &documents {
            extended.load_layouts(document)?;
        }
        *self = extended;
        Ok(added)
    }

    /// Adds a convention's entry, such as one that was deserialized, in place of any that has its name.
    pub fn add(&mut self, convention: &Convention) {
        let entry = Entry { aliases: Vec::new(), ..convention.entry().clone() };
        let is_known = self.get(&entry.name).is_ok_and(|known| known == Convention::new(entry.clone()));
        if !is_known {
            // This cannot fail: an entry that overrides and has no aliases clashes with nothing.
            let _ = self.insert(entry, true);
        }
    }

    /// Finds a name in any letter case, or a bare triple such as `RDF`, and applies the
    /// [modifiers](Convention::with_modifiers) that follow it.
    ///
    /// # Errors
    ///
    /// If the name or a modifier is unknown. The error suggests the nearest one.
    pub fn get(&self, name: &str) -> Result<Convention> {
        let (base, modifiers) = name.split_once(':').map_or((name, None), |(base, rest)| (base, Some(rest)));
        let base = base.trim();
        let convention = match self.names.get(&base.to_lowercase()) {
            Some(&index) => self.conventions[index].clone(),
            None => bare_triple(base).unwrap_or_else(|| Err(self.unknown(base)))?.into(),
        };
        match modifiers {
            Some(modifiers) => convention.with_modifiers(modifiers).map_err(|error| error.within(quoted(name))),
            None => Ok(convention),
        }
    }

    /// Every entry once, the built-in ones first.
    pub fn iter(&self) -> impl Iterator<Item = &Convention> {
        self.conventions.iter()
    }

    /// The built-in names that users' entries have taken without `overrides`. That is possible only for names that
    /// were added after the first release.
    pub fn shadowed(&self) -> impl Iterator<Item = &str> {
        self.shadowed.iter().map(String::as_str)
    }

    /// Frees a built-in name. If it is an entry's own name, and not an alias, the entry and its aliases are removed.
    fn free_builtin_name(&mut self, name: &str) {
        self.shadowed.insert(name.into());
        let Some(index) = self.names.remove(name) else { return };
        let mut earlier = self.conventions[index].entry().clone();
        if earlier.name == name {
            self.conventions.remove(index);
            self.names.retain(|_, other| *other != index);
            for other in self.names.values_mut() {
                if *other > index {
                    *other -= 1;
                }
            }
        } else {
            earlier.aliases.retain(|alias| alias != name);
            self.conventions[index] = Convention::new(earlier);
        }
    }

    fn unknown(&self, name: &str) -> Error {
        Error::usage(format!("unknown convention {}", quoted(name))).with_hint(
            match nearest(name, self.names.keys().map(String::as_str)) {
                Some(near) => message!("did you mean `{near}`?"),
                None => message!(Setting::List, " shows the names; a bare triple such as `RDF` works too"),
            },
        )
    }

    /// Adds an entry. One that overrides a name also takes over that name's aliases.
    fn insert(&mut self, mut entry: Entry, overrides: bool) -> Result<Convention> {
        let claimed: Vec<String> = entry.aliases.iter().chain([&entry.name]).cloned().collect();
        for name in &claimed {
            let is_entry_name = self.names.get(name).is_some_and(|&index| self.conventions[index].name() == name);
            if self.replaceable.remove(name) && (!overrides || (is_entry_name && *name != entry.name)) {
                self.free_builtin_name(name);
            }
        }
        let mut entry_index = self.conventions.len();
        for name in &claimed {
            let Some(&index) = self.names.get(name) else { continue };
            let mut earlier = self.conventions[index].entry().clone();
            if !overrides {
                let role =
                    if earlier.name == *name { String::new() } else { format!(", as an alias of `{}`", earlier.name) };
                return Err(Error::data(format!("`{name}` is already defined{role}"))
                    .with_hint("choose another name, or add `overrides = true` to replace it"));
            }
            if earlier.name == entry.name {
                earlier.aliases.retain(|alias| !entry.aliases.contains(alias));
                entry.aliases.append(&mut earlier.aliases);
                entry_index = index;
            } else if earlier.name == *name {
                return Err(Error::data(format!("the alias `{name}` is another entry's name"))
                    .with_hint(format!("to replace that entry, define `[conventions.{name}]` itself")));
            } else {
                earlier.aliases.retain(|alias| alias != name);
                self.conventions[index] = Convention::new(earlier);
            }
        }
        self.names.extend(claimed.into_iter().map(|name| (name, entry_index)));
        let convention = Convention::new(entry);
        match self.conventions.get_mut(entry_index) {
            Some(earlier) => *earlier = convention.clone(),
            None => self.conventions.push(convention.clone()),
        }
        Ok(convention)
    }
}

/// Reads a TOML text. A Unicode minus sign, as pasted from a paper, is replaced with the ASCII one that TOML needs.
fn read_text(source: impl std::io::Read + Send) -> Result<String> {
    Ok(text::read_all(source, MAX_FILE_BYTES)?.text.replace('\u{2212}', "-"))
}

/// The `.toml` files in a folder that are not hidden, sorted by name.
fn toml_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    let hidden = |file: &Path| file.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    files.retain(|file| {
        !hidden(file) && file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
    });
    files.sort();
    if files.is_empty() { Err(Error::data("the folder holds no .toml file")) } else { Ok(files) }
}

/// Looks the name up among the built-in conventions, as [`Registry::get`] does.
impl FromStr for Convention {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        BUILTIN.get(name)
    }
}
