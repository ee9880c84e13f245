//! Putting the frames in the order of their names or of their times.

use crate::{
    Error, Result, Scene,
    error::{Setting, message},
    pipeline::plan::SortKey,
};

pub(super) fn sort(scene: &mut Scene, key: SortKey) -> Result<()> {
    let (has_key, needed, supplied_by) = match key {
        SortKey::Name => (scene.frames.iter().all(|frame| frame.name().is_some()), "a name", Setting::Names),
        SortKey::Time => (scene.is_timed(), "a time", Setting::Times),
    };
    if scene.frames.is_empty() || !has_key {
        let problem = message!(Setting::Sort.to(key), " needs {needed} for each pose, and the input has none");
        return Err(Error::usage(problem).with_hint(message!("give them with ", supplied_by)));
    }
    match key {
        SortKey::Name => scene.sort_by_name(),
        SortKey::Time => scene.sort_by_time(),
    }
    Ok(())
}
