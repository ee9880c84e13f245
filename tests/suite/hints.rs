//! Hints are data: Rust callers read them as Rust, the command prints flags, and following them works.

use std::{error::Error as _, fs, io, path::Path};

use reaxis::{Error, FileConversion, Input, Output, Suggestion};

use crate::support::*;

fn refusal(input: Input, to: &str) -> Error {
    FileConversion::new(input, Output::stdout().convention(to.parse().unwrap())).dry_run().unwrap_err()
}

#[test]
fn a_rust_caller_is_told_which_method_to_call() {
    let error = refusal(Input::bytes("a.txt", "0 1 2 3 0 0 0 1\n"), "unity");
    assert_has(error.help().unwrap(), &["`Input::convention`", "`Registry::iter`"]);
    assert!(error.suggestions().map(Suggestion::name).eq(["from", "list"]));

    let millimetres = Input::bytes("a.csv", "x [mm],y [mm],z [mm]\n1,2,3\n").convention("ros".parse().unwrap());
    assert_has(refusal(millimetres.clone(), "unreal"), &[r#"`Input::convention("ros:mm".parse()?)`"#]);
    let scene = millimetres.read().unwrap();
    let suggestion = scene.notes()[0].suggestions().next().unwrap();
    assert_eq!((suggestion.name(), suggestion.value()), ("from", Some("ros:mm")));
}

/// An option that is named inside another message must not lose its meaning on the way.
#[test]
fn the_command_prints_flags_also_in_a_message_that_quotes_another() {
    let folder = Folder::with(&[
        ("mm.csv", "x [mm],y [mm],z [mm],qx,qy,qz,qw\n1,0,0,0,0,0,1\n"),
        ("a.tum", "0 1 2 3 0 0 0 1\n"),
    ]);
    let run = folder.run("convert a.tum --from ros --align-to mm.csv --no-scale --strict");
    assert_has(&run.err, &["--strict allows no warning", "mm.csv: the column", "say --from ros:mm"]);
    assert!(!run.err.contains("::"), "{}", run.err);
}

#[test]
fn users_text_that_looks_like_an_option_stays_text() {
    let error = Input::path("--from `Input::convention`.txt").read().unwrap_err();
    assert_has(error.respelled(|_| "changed".into()), &["--from `Input::convention`.txt"]);
}

#[test]
fn following_the_first_value_that_a_hint_suggests_gives_the_right_pose() {
    for (file, text, from, expected) in [
        ("mm.csv", "x [mm],y [mm],z [mm],qx,qy,qz,qw\n1000,2000,3000,0,0,0,1\n", "ros", [100.0, -200.0, 300.0]),
        ("points.txt", "0.6 0.8 0\n-0.8 0.6 0\n0 0 1\n", "ros", [60.0, -80.0, 0.0]),
    ] {
        let folder = Folder::with(&[(file, text)]);
        let error = refusal(Input::path(folder.path(file)).convention(from.parse().unwrap()), "unreal");
        let (name, value) = error.suggestions().find_map(|it| Some((it.name(), it.value()?))).unwrap();
        let flags = if name == "from" { format!("--from {value}") } else { format!("--from {from} --{name} {value}") };
        assert_near(
            &numbers(&folder.ok(&format!("convert {file} {flags} --to unreal --strict")).out)[..3],
            &expected,
            1e-9,
        );
    }
}

#[test]
fn every_setting_is_a_flag_or_a_subcommand_and_a_public_function() {
    fn all_code(folder: &Path) -> String {
        let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        paths.map(|path| if path.is_dir() { all_code(&path) } else { fs::read_to_string(path).unwrap() }).collect()
    }
    let code = all_code(&Path::new(ROOT).join("src"));
    let settings = fs::read_to_string(Path::new(ROOT).join("src/error/setting.rs")).unwrap();
    let help = ["", "convert", "trajectory", "detect"].map(|command| ok(&format!("{command} --help")).out).concat();

    let variants = settings.split("enum Setting {").nth(1).unwrap().split_once('}').unwrap().0;
    let variants: Vec<&str> = variants.split(',').map(str::trim).filter(|name| !name.is_empty()).collect();
    assert!(variants.len() > 40);
    for variant in variants {
        let words = variant.chars().map(|c| if c.is_uppercase() { format!("-{}", c.to_lowercase()) } else { c.into() });
        let name = &words.collect::<String>()[1..];
        assert!(
            help.split_whitespace().any(|word| word.strip_prefix("--") == Some(name))
                || help.contains(&format!("\n  {name} ")),
            "{name}"
        );
    }
    for item in settings.split("=> (\"").skip(1).map(|rest| rest.split_once('"').unwrap().0) {
        let (owner, function) = item.split_once("::").unwrap();
        let heading = format!("impl {owner} {{");
        let blocks = code.split(&heading).skip(1).map(|rest| rest.split("\n}\n").next().unwrap());
        assert!(blocks.collect::<String>().contains(&format!("pub fn {function}(")), "{item}");
    }
}

#[test]
fn an_error_gives_the_one_that_caused_it() {
    let missing = Input::path("no such file.txt").read().unwrap_err();
    assert_eq!(missing.source().unwrap().downcast_ref::<io::Error>().unwrap().kind(), io::ErrorKind::NotFound);
    let json = Input::bytes("a.json", "{\"frames\": [}").read().unwrap_err();
    assert!(json.source().unwrap().is::<serde_json::Error>());
    assert!(reaxis::Registry::builtin().load_str("[conventions").unwrap_err().source().is_some());
    assert!("opencb".parse::<reaxis::Convention>().unwrap_err().source().is_none());
}
