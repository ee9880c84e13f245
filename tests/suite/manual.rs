//! The manual says what the product does.

use std::{fs, path::Path};

use reaxis::{Format, Registry};

use crate::support::*;

fn page(name: &str) -> String {
    fs::read_to_string(Path::new(ROOT).join(name)).unwrap()
}

fn pages() -> Vec<String> {
    let docs = fs::read_dir(Path::new(ROOT).join("docs"))
        .unwrap()
        .map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    docs.filter(|name| name.ends_with(".md")).chain(["README.md".into()]).collect()
}

/// A line without spaces at its end. An error in pixels loses its decimals, which depend on the platform's mathematics.
fn comparable(line: &str) -> String {
    match line.split_once("median error is ") {
        Some((start, error)) => format!("{start}{}", error.split('.').next().unwrap()),
        None => line.trim_end().into(),
    }
}

/// Runs each page's `$` lines in order. What the page shows of standard output must be all of it,
/// and the messages that it shows must be among those on standard error.
#[test]
#[cfg(unix)]
fn the_commands_do_what_the_pages_show() {
    let path = format!("{}:{}", Path::new(BIN).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut count = 0;
    for name in pages() {
        let (text, folder) = (page(&name).replace("\\\n", " "), Folder::new());
        std::os::unix::fs::symlink(Path::new(ROOT).join("examples"), folder.path("examples")).unwrap();
        let blocks = text.split("```console").skip(1).map(|rest| rest.split_once("```").unwrap().0);
        for (command, shown) in
            blocks.flat_map(|block| block.split("\n$ ").skip(1)).map(|step| step.split_once('\n').unwrap_or((step, "")))
        {
            let mut shell = std::process::Command::new("bash");
            shell
                .args(["-o", "pipefail", "-c", command])
                .env("PATH", &path)
                .env_remove("REAXIS_CONVENTIONS")
                .env_remove("COLUMNS");
            let run: Run = shell.current_dir(folder.path("")).output().unwrap().into();
            let is_message =
                |line: &&str| ["note:", "warning:", "error:", "  help:"].iter().any(|start| line.starts_with(start));
            let (messages, output): (Vec<&str>, Vec<&str>) = shown.lines().partition(is_message);
            let should_fail =
                messages.iter().any(|line| line.starts_with("error:")) || shown.contains("do not fit the photos");
            assert_eq!(run.code != 0, should_fail, "{name}: {command}\n{}", run.err);
            let found: Vec<String> = run.out.lines().map(comparable).collect();
            assert_eq!(found, output.into_iter().map(comparable).collect::<Vec<_>>(), "{name}: {command}");
            assert_has(&run.err, &messages);
            count += 1;
        }
    }
    assert!(count > 30);
}

#[test]
fn the_table_of_conventions_is_the_registry() {
    let registry = Registry::builtin();
    let row = |c: &reaxis::Convention| {
        let names: Vec<String> = std::iter::once(c.name()).chain(c.aliases()).map(|name| format!("`{name}`")).collect();
        let world = if c.is_earth_fixed() { "Earth".into() } else { c.world().to_string() };
        let euler = c.euler().map_or(String::new(), |euler| format!("{euler:#}"));
        let (pose, unit, order, vectors) = (c.pose_direction(), c.unit(), c.quaternion_order(), c.vector_layout());
        format!(
            "| {} | {} | {world} | {pose} | {unit} | {order} | {vectors} | {euler} | {} |",
            names.join(", "),
            c.axes(),
            c.description()
        )
    };
    let mut expected: Vec<String> = registry.iter().map(row).collect();
    expected.sort();
    assert_table("docs/conventions.md", "| Names", &expected);
}

fn assert_table(name: &str, heading: &str, expected: &[String]) {
    let text = page(name);
    let shown: Vec<&str> = text
        .lines()
        .skip_while(|line| !line.starts_with(heading))
        .skip(2)
        .take_while(|line| !line.is_empty())
        .collect();
    let missing: Vec<&str> = expected.iter().map(String::as_str).filter(|row| !shown.contains(row)).collect();
    assert!(missing.is_empty(), "the table in {name} lacks:\n{}", missing.join("\n"));
    assert!(shown == expected, "the table in {name} should be:\n{}", expected.join("\n"));
}

#[test]
fn the_table_of_formats_is_the_list() {
    let row = |format: Format| {
        let code = |text: &str| format!("`{text}`");
        let mut names: Vec<String> = format.file_names().map(code).collect();
        names.extend((!format.can_write()).then(|| "read only".into()));
        let fixes = [
            format.pose_direction().map(|fixed| fixed.to_string()),
            format.quaternion_order().map(|fixed| fixed.to_string()),
        ];
        let holds = format.stores().map(|part| {
            if format.requires().any(|needed| needed == part) { format!("**{part}**") } else { part.into() }
        });
        format!(
            "| `{format}` | {} | {} | {} | {} | {} |",
            format.summary(),
            names.join(", "),
            format.convention().map_or(String::new(), |own| code(own.name())),
            fixes.into_iter().flatten().collect::<Vec<_>>().join(", "),
            holds.collect::<Vec<_>>().join(", ")
        )
    };
    assert_table("docs/formats.md", "| Format", &Format::all().map(row).collect::<Vec<_>>());
}

#[test]
fn the_table_of_layouts_is_the_registry() {
    let row = |layout: &reaxis::Layout| {
        let convention = layout.convention().map_or(String::new(), |own| format!("`{own}`"));
        let direction = layout.pose_direction().map_or(String::new(), |fixed| fixed.to_string());
        let unasked = if layout.fingerprints().next().is_some() { "yes" } else { "no" };
        let what = layout.description().replace('*', "\\*");
        format!(
            "| `{layout}` | {what} | {convention} | {direction} | {unasked} | {} |",
            layout.stores().collect::<Vec<_>>().join(", ")
        )
    };
    assert_table("docs/layouts.md", "| Layout", &Registry::builtin().layouts().map(row).collect::<Vec<_>>());
}

#[test]
fn the_example_of_a_format_is_its_file() {
    let code = page("src/formats/tables/kitti.rs");
    assert_has(page("docs/architecture.md"), &[&code[code.find("pub(crate) static").unwrap()..]]);
}

#[test]
fn every_link_leads_somewhere() {
    for name in pages() {
        assert!(name == "README.md" || page("README.md").contains(&name), "{name} is not in the README");
        for link in page(&name).split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            assert!(Path::new(ROOT).join(&name).with_file_name(link).exists(), "{name}: {link}");
        }
    }
}

#[test]
fn the_help_lists_every_flag_of_convert_under_a_task_and_the_short_help_fits_a_screen() {
    let help = ok("convert --help").out;
    let headings: Vec<&str> = help.lines().filter(|line| line.ends_with(':') && !line.starts_with(' ')).collect();
    assert_eq!(headings.len(), 13, "{headings:?}");
    let changes = ["--sort <", "--fps <", "--at <", "--mount <", "--undo <", "--origin <", "--level\n", "--scale <"];
    assert!(changes.map(|flag| help.find(flag).unwrap()).is_sorted());
    assert!(!help.contains("camera-path"), "`reaxis formats` lists the formats");
    assert!(ok("convert -h").out.lines().count() <= 24);
}
