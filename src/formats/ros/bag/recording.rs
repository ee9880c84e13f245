//! Gathering a recording's poses in one pass, and choosing among its topics.

use std::{
    collections::HashMap,
    io::{self, Read, Seek},
    path::Path,
};

use super::{
    messages::{MessageKind, POSE_TYPES},
    spool::{SpoolWriter, SpooledMessage},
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

/// The poses that have been collected from the files of one recording.
pub(super) struct Recording {
    wanted_topic: Option<String>,
    /// The parent and the child to look up in tf. If this is set, messages go into `tree` instead of `spool`.
    frames: Option<[String; 2]>,
    topics: Vec<(Topic, Vec<SpooledMessage>)>,
    /// The index in `topics` for each name, type and encoding.
    topic_indices: HashMap<[String; 3], usize>,
    spool: SpoolWriter,
    tree: Tree,
    is_cut_off: bool,
}

fn without_slashes(name: &str) -> &str {
    name.trim_start_matches('/')
}

impl Listener for Recording {
    fn topic(&mut self, topic: Topic) -> Option<usize> {
        let name = without_slashes(&topic.name);
        let is_wanted = match (MessageKind::of(&topic), &self.frames, self.wanted_topic.as_deref().map(without_slashes))
        {
            (Some(MessageKind::Tf), Some(_), wanted) => {
                name.strip_suffix("_static").unwrap_or(name) == wanted.unwrap_or("tf") || name == "tf_static"
            }
            (None | Some(MessageKind::Tf), ..) | (_, Some(_), _) => false,
            // If no topic was chosen, all are collected, so that an error can say how many messages each has.
            (Some(_), None, wanted) => wanted.is_none_or(|wanted| wanted == name),
        };
        let key = [name.to_owned(), topic.kind.clone(), topic.encoding.clone()];
        let index = *self.topic_indices.entry(key).or_insert_with(|| {
            self.topics.push((topic, Vec::new()));
            self.topics.len() - 1
        });
        is_wanted.then_some(index)
    }

    fn message(&mut self, index: usize, log_nanoseconds: u64, payload: &[u8]) -> Result<()> {
        let (topic, messages) = &mut self.topics[index];
        if self.frames.is_some() {
            let links = MessageKind::Tf.decode(topic, payload).map_err(|error| error.within(quoted(&topic.name)))?;
            for link in links {
                self.tree.add(link, topic.name.ends_with("_static"));
            }
        } else {
            messages.push(self.spool.push(log_nanoseconds, payload)?);
        }
        Ok(())
    }
}

impl Recording {
    pub fn new(options: &ReadOptions) -> Self {
        Self {
            wanted_topic: options.topic.clone(),
            frames: options.frames.clone(),
            topics: Vec::new(),
            topic_indices: HashMap::new(),
            spool: SpoolWriter::new(),
            tree: Tree::default(),
            is_cut_off: false,
        }
    }

    /// Adds one file, in any container format. `path` is where the same bytes are on disk, if they are.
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
        let is_compressed = start.starts_with(ZSTD);
        let is_database = name_of(name).contains(".db3");
        let end = match path {
            _ if length == 0 => End::CutOff,
            Some(path) if start.starts_with(sqlite::MAGIC) => sqlite::scan(path, self)?,
            _ if start.starts_with(sqlite::MAGIC) || (is_compressed && is_database) => {
                // SQLite needs an uncompressed file on disk.
                let mut copy = tempfile::NamedTempFile::new()?;
                let mut bytes: Box<dyn Read> =
                    if is_compressed { Box::new(Bytes::decompressing(file, "zstd")?) } else { Box::new(file) };
                io::copy(&mut bytes, &mut copy)?;
                sqlite::scan(copy.path(), self)?
            }
            _ if is_compressed => mcap::scan(&mut Bytes::decompressing(file, "zstd")?, self)?,
            _ if start.starts_with(b"#ROSBAG") => ros1::scan(&mut Bytes::of_file(file)?, self)?,
            _ => mcap::scan(&mut Bytes::of_file(file)?, self)?,
        };
        if end == End::CutOff {
            self.is_cut_off = true;
            notes.warn(format!("{} was cut off, so these are only the poses before the cut", quoted(&name_of(name))));
        }
        Ok(())
    }

    /// Returns the path between the two chosen frames, or else the poses of the chosen topic or of the only topic.
    pub fn open(mut self, context: &mut ReadContext<'_>) -> Result<Opened> {
        if let Some(frames) = &self.frames {
            if self.tree.is_empty() {
                let problem = Error::data(message!(
                    "found no transform on /tf or /tf_static, or on the ",
                    Setting::Topic,
                    " in their place"
                ));
                return Err(self.with_topic_list(problem, |kind| kind == MessageKind::Tf));
            }
            return self.tree.path(frames, context).map(Into::into);
        }
        let with_poses: Vec<usize> = (0..self.topics.len()).filter(|&index| !self.topics[index].1.is_empty()).collect();
        let [index] = with_poses[..] else {
            let problem = match (&self.wanted_topic, with_poses.len()) {
                (Some(wanted), 0) => Error::usage(format!("{} has no {POSE_TYPES}", quoted(wanted))),
                (None, 0) => Error::usage(format!("no topic has a {POSE_TYPES}")),
                (_, count) => Error::usage(format!("{count} topics have poses")),
            };
            return Err(self.with_topic_list(problem, |_| true));
        };
        let (topic, messages) = self.topics.swap_remove(index);
        if self.wanted_topic.is_none() {
            context.notes.note(format!("read {}, the only topic with poses", quoted(&topic.name)));
        }
        topic::open(topic, messages, self.spool.into_reader()?, context)
    }

    /// Adds a list of topics and a hint to an error. It lists the topics whose kind passes `test`, or all if none does.
    fn with_topic_list(&self, problem: Error, test: impl Fn(MessageKind) -> bool) -> Error {
        let is_useful = |topic: &Topic| MessageKind::of(topic).is_some_and(&test);
        let has_useful = self.topics.iter().any(|(topic, _)| is_useful(topic));
        let mut lines = String::new();
        for (topic, messages) in self.topics.iter().filter(|(topic, _)| is_useful(topic) || !has_useful).take(100) {
            lines += &format!("\n  {}: {}", quoted(&topic.name), quoted(&topic.kind));
            if !has_useful {
                lines += &format!(" in {}", quoted(&topic.encoding));
            }
            let is_counted = self.wanted_topic.is_none()
                && self.frames.is_none()
                && MessageKind::of(topic).is_some_and(|kind| kind != MessageKind::Tf);
            if is_counted {
                lines += &format!(", {} messages", messages.len());
            }
        }
        let state = if self.is_cut_off { "was cut off, and has" } else { "has" };
        let lines = if lines.is_empty() { " no topic" } else { &lines };
        let error = Error::of_kind(problem.kind(), message!(problem.problem(), "; the recording {state}:{lines}"));
        let kinds = || self.topics.iter().filter_map(|(topic, _)| MessageKind::of(topic));
        let has_poses = kinds().any(|kind| kind != MessageKind::Tf);
        let has_tf = kinds().any(|kind| kind == MessageKind::Tf);
        match (has_poses, has_tf) {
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
