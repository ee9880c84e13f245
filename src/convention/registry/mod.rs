//! Conventions by name: the built-in ones, and users' own on top.

mod answers;
mod document;
mod entry;
mod layout;
mod layouts;
mod load;

use std::{
    collections::{BTreeMap, BTreeSet},
    fs::{self, File},
    path::{Path, PathBuf},
    str::FromStr,
    sync::LazyLock,
};

use document::Document;
pub(crate) use entry::check_name;

use crate::{
    Axes, Convention, Error, Layout, Result,
    convention::{Answers, Entry, KnownAnswer},
    error::{
        Setting, message,
        wording::{nearest, quoted},
    },
    text,
};

const MAX_FILE_BYTES: u64 = 4 << 20;

/// The names of the first release. Any that was built in later gives way to a user's, which may be older.
const FIRST_NAMES: &str = "airsim arcore arkit babylonjs bevy blender carla colmap dart direct3d dji ecef enu euroc gazebo gltf \
    godot habitat instant-ngp isaac-sim kitti kitti-velodyne llff mavros mitsuba mujoco ned neoverse \
    nerfstudio nuscenes-camera open3d opencv opengl openneuro openvr openxr px4 pyetsimul pytorch3d \
    replica ros ros-enu ros-optical smpl tartanair threejs tum-rgbd unity unity-import unreal usd \
    waymo-camera webxr y-up z-up";

/// The files of `conventions/` that have `section` in them.
fn embedded(section: &str) -> impl Iterator<Item = (&'static Path, &'static str)> {
    const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/builtin.rs"));
    FILES.iter().filter(move |(_, text)| text.contains(section)).map(|&(name, text)| (Path::new(name), text))
}

fn builtin(texts: &[(&Path, String)]) -> Registry {
    let (conventions, names, layouts, yielding, shadowed, files) = Default::default();
    let mut registry = Registry { conventions, names, layouts, yielding, shadowed, files };
    let documents: Result<Vec<_>> = texts.iter().map(|(file, text)| Document::parse(file, text)).collect();
    documents
        .and_then(|documents| load::load(&mut registry, &documents))
        .expect("the embedded conventions are checked by every test run");
    registry
}

pub(crate) fn builtin_answers(name: &str) -> &'static [KnownAnswer] {
    static WHOLE: LazyLock<Registry> =
        LazyLock::new(|| builtin(&Vec::from_iter(embedded("[conventions.").map(|(file, text)| (file, text.into())))));
    WHOLE.names.get(name).map_or(&[], |&place| &WHOLE.conventions[place].entry().answers)
}

static BUILTIN: LazyLock<Registry> = LazyLock::new(|| {
    // In these files each known answer is one indented line of an `examples` list.
    let without_answers = |text: &str| text.split_inclusive('\n').filter(|line| !line.starts_with("    {")).collect();
    let mut registry =
        builtin(&Vec::from_iter(embedded("[conventions.").map(|(file, text)| (file, without_answers(text)))));
    for convention in &mut registry.conventions {
        let answers = Answers::Builtin(convention.name().into());
        *convention = Convention::new(Entry { answers, ..convention.entry().clone() });
    }
    registry.yielding = registry.names.keys().cloned().collect();
    FIRST_NAMES.split(' ').for_each(|name| _ = registry.yielding.remove(name));
    registry
});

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
    /// Lower-case names and aliases, with their place in `conventions`.
    names: BTreeMap<String, usize>,
    /// Only those that were loaded.
    layouts: Vec<Layout>,
    /// The built-in names that an entry may take without `overrides`.
    yielding: BTreeSet<String>,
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
        let mut grown = self.clone();
        let added = load::load(&mut grown, &documents)?;
        documents.iter().try_for_each(|document| grown.load_layouts(document))?;
        *self = grown;
        Ok(added)
    }

    /// Adds a convention's entry, such as one that was deserialized, in place of any that has its name.
    pub fn add(&mut self, convention: &Convention) {
        let entry = Entry { aliases: Vec::new(), ..convention.entry().clone() };
        let is_known = self.get(&entry.name).is_ok_and(|known| known == Convention::new(entry.clone()));
        // Without aliases, an entry that overrides cannot clash.
        let _ = (!is_known).then(|| self.insert(entry, true));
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

    /// The built-in names that users' entries have taken without `overrides`. Only those that came after the
    /// first release can be.
    pub fn shadowed(&self) -> impl Iterator<Item = &str> {
        self.shadowed.iter().map(String::as_str)
    }

    /// Frees a built-in name. An entry goes with its own name, and its aliases with it.
    fn give_way(&mut self, name: &str) {
        self.shadowed.insert(name.into());
        let Some(index) = self.names.remove(name) else { return };
        let mut earlier = self.conventions[index].entry().clone();
        if earlier.name == name {
            self.conventions.remove(index);
            self.names.retain(|_, place| *place != index);
            self.names.values_mut().filter(|place| **place > index).for_each(|place| *place -= 1);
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
            let is_held_by_entry = self.names.get(name).is_some_and(|&index| self.conventions[index].name() == name);
            if self.yielding.remove(name) && (!overrides || (is_held_by_entry && *name != entry.name)) {
                self.give_way(name);
            }
        }
        let mut place = self.conventions.len();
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
                place = index;
            } else if earlier.name == *name {
                return Err(Error::data(format!("the alias `{name}` is another entry's name"))
                    .with_hint(format!("to replace that entry, define `[conventions.{name}]` itself")));
            } else {
                earlier.aliases.retain(|alias| alias != name);
                self.conventions[index] = Convention::new(earlier);
            }
        }
        self.names.extend(claimed.into_iter().map(|name| (name, place)));
        let convention = Convention::new(entry);
        match self.conventions.get_mut(place) {
            Some(earlier) => *earlier = convention.clone(),
            None => self.conventions.push(convention.clone()),
        }
        Ok(convention)
    }
}

/// Reads a name made of three direction letters. Compass letters are left free for names.
fn bare_triple(name: &str) -> Option<Result<Axes>> {
    (name.len() == 3 && name.chars().all(|letter| "RLUDFB".contains(letter.to_ascii_uppercase()))).then(|| name.parse())
}

/// A minus sign pasted from a paper is taken as the one that TOML knows.
fn read_text(source: impl std::io::Read + Send) -> Result<String> {
    Ok(text::read_all(source, MAX_FILE_BYTES)?.text.replace('\u{2212}', "-"))
}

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
