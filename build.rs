//! Embeds every `conventions/*.toml` and declares a marker type for each convention, so that adding one takes no Rust.

use std::{env, error::Error, fmt::Write, fs, path::Path};

use toml::Table;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=conventions");
    let mut names = Vec::new();
    for entry in fs::read_dir("conventions")? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if name.ends_with(".toml") {
            names.push(format!("conventions/{name}"));
        }
    }
    names.sort();
    let mut files = String::from("&[\n");
    let mut entries = Table::new();
    for name in names {
        let path = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {name:?})");
        writeln!(files, "({name:?}, include_str!({path})),")?;
        let document: Table = fs::read_to_string(&name)?.parse().map_err(|error| format!("{name}: {error}"))?;
        entries.extend(document.get("conventions").and_then(|section| section.as_table()).cloned().unwrap_or_default());
    }
    files.push(']');
    let out = env::var("OUT_DIR")?;
    fs::write(Path::new(&out).join("builtin.rs"), files)?;
    fs::write(Path::new(&out).join("markers.rs"), markers(&entries)?)?;
    Ok(())
}

/// The code that declares each convention's marker type, and lists them all for a test.
fn markers(entries: &Table) -> Result<String, Box<dyn Error>> {
    let mut code = String::new();
    let mut all = String::new();
    for name in entries.keys() {
        let marker: String = name.split('-').map(|word| word[..1].to_uppercase() + &word[1..]).collect();
        let get = |key| setting(entries, name, key).ok_or(format!("`{name}` has no `{key}` as text"));
        let unit = match get("unit").as_deref() {
            Ok("mm") => "Millimeter",
            Ok("cm") => "Centimeter",
            _ => "Meter",
        };
        let doc = format!("`{name}`: {}", get("description")?);
        let axes = get("axes")?;
        let world = get("world")?;
        let is_earth_fixed = get("earth_fixed").is_ok();
        writeln!(
            code,
            "convention!(#[doc = {doc:?}] pub {marker} = {name:?}, axes = {axes:?}, world = {world:?}, unit = {unit}, earth_fixed = {is_earth_fixed});"
        )?;
        write!(all, "facts::<{marker}>(),")?;
    }
    Ok(format!("{code}#[cfg(test)] fn all_markers() -> Vec<tests::Facts> {{ use tests::facts; vec![{all}] }}"))
}

/// The value of `key` for a name that may have modifiers, following `extends`. A test in `typed` compares the results
/// with the registry's.
fn setting(entries: &Table, spelled: &str, key: &str) -> Option<String> {
    let mut parts = spelled.split(':');
    let entry = entries.get(parts.next()?)?;
    let sets_key = |modifier: &str| match modifier.split_once('=') {
        Some((own, value)) => (own == key).then(|| value.to_owned()),
        None => (key == "unit" && ["m", "cm", "mm"].contains(&modifier)).then(|| modifier.to_owned()),
    };
    let own = |key| entry.get(key).map(|value| value.as_str().unwrap_or_default().to_owned());
    parts.find_map(sets_key).or(own(key)).or_else(|| match own("extends") {
        Some(parent) => setting(entries, &parent, key),
        None if key == "world" => own("axes"),
        None => None,
    })
}
