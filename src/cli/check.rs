//! `reaxis check`.

use std::path::PathBuf;

use reaxis::{Convention, Error, ErrorKind, Registry, Result};
use serde_json::{Value as Json, json};

use super::console::Console;

/// `registry` holds every file but those in `paths`, whose entries are the ones to check.
pub fn run(mut registry: Registry, paths: &[PathBuf], console: &Console) -> Result<()> {
    let entries: Vec<Convention> = paths.iter().map(|path| registry.load(path)).collect::<Result<Vec<_>>>()?.concat();
    let (mut text, mut results, mut failed) = (String::new(), Vec::new(), 0);
    for convention in &entries {
        let checked = registry.check(convention);
        let (answers, failures) = (checked.known_answers(), checked.failures());
        failures.iter().for_each(|failure| console.error(failure));
        failed += usize::from(!failures.is_empty());
        text += &match (failures.len(), answers) {
            (0, 0) => format!("{convention}: valid and obeys the laws, but has no known answers\n"),
            (0, 1) => format!("{convention}: ok, obeys the laws and its 1 known answer\n"),
            (0, _) => format!("{convention}: ok, obeys the laws and its {answers} known answers\n"),
            _ => format!("{convention}: FAILED\n"),
        };
        if answers == 0 {
            console.warn(format_args!(
                "`{convention}` has no known answers, and any valid triple obeys the laws; add [[conventions.{convention}.examples]] to catch a wrong one"
            ));
        }
        checked.unnoticed_change().inspect(|change| {
            console.note(format_args!("the known answers of `{convention}` would also hold with {change}"))
        });
        let failures: Vec<String> = failures.iter().map(Error::to_string).collect();
        results.push(json!({ "name": convention.name(), "ok": failures.is_empty(), "known_answers": answers, "failures": failures }));
    }
    console.result(text, &json!({ "ok": failed == 0, "conventions": Json::from(results) }))?;
    if failed == 0 {
        Ok(())
    } else {
        Err(Error::new(ErrorKind::Data, format!("{failed} of {} entries failed", entries.len())))
    }
}
