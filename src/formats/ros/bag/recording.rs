//! Gathering a recording's poses in one pass, and choosing among its topics.

use std::{
    collections::HashMap,
    io::{self, Read, Seek, Write},
    path::Path,
};

use tempfile::SpooledTempFile;

use super::{
    messages::{KINDS, MessageKind},
    tf::Tree,
    topic,
};
use crate::{
    Error, Result,
    error::{Setting, message, notes::Notes, wording::quoted},
    io::{
        format::{Opened, ReadContext, ReadOptions},
        syntax::{
            bag::{Bytes, End, Listener, Topic, ZSTD, mcap, ros1, sqlite},
            fill,
            folder::name_of,
            npz::Seekable,
        },
    },
};

/// A message that waits in the spool.
#[derive(Clone, Copy)]
pub(super) struct Held {
    pub log_nanoseconds: u64,
    pub start: u64,
    pub length: usize,
}

pub(super) struct Recording {
    wanted_topic: Option<String>,
    frames: Option<[String; 2]>,
    topics: Vec<(Topic, Vec<Held>)>,
    places: HashMap<[String; 3], usize>,
    spool: io::BufWriter<SpooledTempFile>,
    spooled: u64,
    tree: Tree,
    is_cut_off: bool,
}

fn bare(name: &str) -> &str {
    name.trim_start_matches('/')
}

impl Listener for Recording {
    fn topic(&mut self, topic: Topic) -> Option<usize> {
        let name = bare(&topic.name);
        let is_wanted = match (MessageKind::of(&topic), &self.frames, self.wanted_topic.as_deref().map(bare)) {
            (Some(MessageKind::Tf), Some(_), wanted) => {
                name.strip_suffix("_static").unwrap_or(name) == wanted.unwrap_or("tf") || name == "tf_static"
            }
            (None | Some(MessageKind::Tf), ..) | (_, Some(_), _) => false,
            // With none chosen all are wanted, so that an error can count them.
            (Some(_), None, wanted) => wanted.is_none_or(|wanted| wanted == name),
        };
        let key = [name.to_owned(), topic.kind.clone(), topic.encoding.clone()];
        let place = *self.places.entry(key).or_insert_with(|| {
            self.topics.push((topic, Vec::new()));
            self.topics.len() - 1
        });
        is_wanted.then_some(place)
    }

    fn message(&mut self, place: usize, log_nanoseconds: u64, payload: &[u8]) -> Result<()> {
        let (topic, held) = &mut self.topics[place];
        if self.frames.is_some() {
            let links = MessageKind::Tf.decode(topic, payload).map_err(|error| error.within(quoted(&topic.name)))?;
            links.into_iter().for_each(|link| self.tree.add(link, topic.name.ends_with("_static")));
        } else {
            self.spool.write_all(payload)?;
            held.push(Held { log_nanoseconds, start: self.spooled, length: payload.len() });
            self.spooled += payload.len() as u64;
        }
        Ok(())
    }
}

impl Recording {
    pub fn new(options: &ReadOptions) -> Self {
        let (topics, places, spooled, tree) = Default::default();
        let spool = io::BufWriter::with_capacity(1 << 16, tempfile::spooled_tempfile(4 << 20));
        Self {
            wanted_topic: options.topic.clone(),
            frames: options.frames.clone(),
            topics,
            places,
            spool,
            spooled,
            tree,
            is_cut_off: false,
        }
    }

    /// Adds one file of any container. `path` leads to the same bytes, if anything does.
    pub fn scan(
        &mut self,
        mut file: Box<dyn Seekable>,
        path: Option<&Path>,
        name: &Path,
        notes: &mut Notes,
    ) -> Result<()> {
        let mut start = [0; 16];
        file.rewind()?;
        let length = fill(&mut file, &mut start)?;
        file.rewind()?;
        let (is_packed, is_database) = (start.starts_with(ZSTD), name_of(name).contains(".db3"));
        let end = match path {
            _ if length == 0 => End::CutOff,
            Some(path) if start.starts_with(sqlite::MAGIC) => sqlite::scan(path, self)?,
            _ if start.starts_with(sqlite::MAGIC) || (is_packed && is_database) => {
                let mut copy = tempfile::NamedTempFile::new()?;
                let mut bytes: Box<dyn Read> =
                    if is_packed { Box::new(Bytes::unpacking(file, "zstd")?) } else { Box::new(file) };
                io::copy(&mut bytes, &mut copy)?;
                sqlite::scan(copy.path(), self)?
            }
            _ if is_packed => mcap::scan(&mut Bytes::unpacking(file, "zstd")?, self)?,
            _ if start.starts_with(b"#ROSBAG") => ros1::scan(&mut Bytes::of_file(file)?, self)?,
            _ => mcap::scan(&mut Bytes::of_file(file)?, self)?,
        };
        if end == End::CutOff {
            self.is_cut_off = true;
            notes.warn(format!("{} was cut off, so these are only the poses before the cut", quoted(&name_of(name))));
        }
        Ok(())
    }

    pub fn open(mut self, context: &mut ReadContext<'_>) -> Result<Opened> {
        if let Some(frames) = &self.frames {
            if self.tree.is_empty() {
                return Err(self.refusal(
                    Error::data(message!(
                        "found no transform on /tf or /tf_static, or on the ",
                        Setting::Topic,
                        " in their place"
                    )),
                    |kind| kind == MessageKind::Tf,
                ));
            }
            return self.tree.path(frames, context).map(Into::into);
        }
        let filled: Vec<usize> = (0..self.topics.len()).filter(|&place| !self.topics[place].1.is_empty()).collect();
        let [place] = filled[..] else {
            let problem = match (&self.wanted_topic, filled.len()) {
                (Some(wanted), 0) => Error::usage(format!("{} has no {KINDS}", quoted(wanted))),
                (None, 0) => Error::usage(format!("no topic has a {KINDS}")),
                (_, count) => Error::usage(format!("{count} topics have poses")),
            };
            return Err(self.refusal(problem, |_| true));
        };
        let (topic, held) = self.topics.swap_remove(place);
        if self.wanted_topic.is_none() {
            context.notes.note(format!("read {}, the only topic with poses", quoted(&topic.name)));
        }
        topic::open(topic, held, self.spool.into_inner().map_err(io::IntoInnerError::into_error)?, context)
    }

    /// Adds the topics to an error: those whose kind passes `test`, or else all.
    fn refusal(&self, problem: Error, test: impl Fn(MessageKind) -> bool) -> Error {
        let is_useful = |topic: &Topic| MessageKind::of(topic).is_some_and(&test);
        let has_useful = self.topics.iter().any(|(topic, _)| is_useful(topic));
        let line = |(topic, held): &(Topic, Vec<Held>)| {
            let is_counted = self.wanted_topic.is_none()
                && self.frames.is_none()
                && MessageKind::of(topic).is_some_and(|kind| kind != MessageKind::Tf);
            let count = if is_counted { format!(", {} messages", held.len()) } else { String::new() };
            let encoding = if has_useful { String::new() } else { format!(" in {}", quoted(&topic.encoding)) };
            format!("\n  {}: {}{encoding}{count}", quoted(&topic.name), quoted(&topic.kind))
        };
        let lines: String =
            self.topics.iter().filter(|(topic, _)| is_useful(topic) || !has_useful).take(100).map(line).collect();
        let state = if self.is_cut_off { "was cut off, and has" } else { "has" };
        let lines = if lines.is_empty() { " no topic" } else { &lines };
        let error = Error::of_kind(problem.kind(), message!(problem.problem(), "; the recording {state}:{lines}"));
        let has = |is_tf| {
            self.topics
                .iter()
                .any(|(topic, _)| MessageKind::of(topic).is_some_and(|kind| (kind == MessageKind::Tf) == is_tf))
        };
        match (has(false), has(true)) {
            (true, true) => error.with_hint(message!(
                "choose one with ",
                Setting::Topic,
                ", or follow tf with ",
                Setting::Frames.like("PARENT,CHILD")
            )),
            (true, false) => error.with_hint(message!("choose one with ", Setting::Topic)),
            (false, true) => error.with_hint(message!("follow tf with ", Setting::Frames.like("PARENT,CHILD"))),
            (false, false) => error,
        }
    }
}
