//! Finding a format by asking each one for its fit.

use std::{
    io::{self, Cursor, Read},
    path::Path,
};

use super::input::{Input, InputSource};
use crate::{
    Error, Result,
    error::{Setting, message},
    formats::{Format, descriptors, explain_table_error, other_kind, unknown_json},
    io::{
        format::{Confidence, FormatDescriptor, Opened, ReadContext, Reader, Source},
        limits::{MAX_LINE_BYTES, MAX_PROBE_BYTES},
        syntax::{
            json::{self, Node},
            lines::{Chunks, Text},
            read_bytes,
        },
    },
    text,
};

/// The format that fits best, with whatever came with its fit.
pub(super) fn best<T>(
    fits: impl Iterator<Item = (&'static FormatDescriptor, Confidence, T)>,
    setting: Setting,
) -> Result<Option<(&'static FormatDescriptor, T)>> {
    let mut fits: Vec<_> = fits.filter(|&(_, probe, _)| probe != Confidence::No).collect();
    let top = fits.iter().map(|&(_, probe, _)| probe).max();
    fits.retain(|&(_, probe, _)| Some(probe) == top);
    if fits.len() > 1 {
        let ways: String = fits.iter().map(|(format, ..)| format!("\n  {format}: {}", format.info.summary)).collect();
        return Err(Error::usage(format!("the file can be taken in more than one way:{ways}"))
            .with_hint(message!("say which with ", setting)));
    }
    Ok(fits.pop().map(|(format, _, found)| (format, found)))
}

/// The names of the formats that pass `test`, as a list in words.
pub(super) fn formats_that(test: impl Fn(&FormatDescriptor) -> bool) -> String {
    descriptors().filter(|format| test(format)).map(|format| format!("`{format}`")).collect::<Vec<_>>().join(", ")
}

/// The formats that an input may be in: the one that was given, or all.
#[derive(Clone, Copy)]
struct Candidates(Option<&'static FormatDescriptor>);

impl Candidates {
    fn readers(self) -> impl Iterator<Item = (&'static FormatDescriptor, Reader)> {
        let formats = self.0.into_iter().chain(descriptors().filter(move |_| self.0.is_none()));
        formats.flat_map(|format| format.read_support().readers.iter().map(move |&reader| (format, reader)))
    }

    /// Asks the readers of one kind. Unless `is_optional`, a format that was given is taken however it fits.
    fn ask<T>(
        self,
        is_optional: bool,
        ask: impl Fn(Reader) -> Option<(Confidence, T)>,
    ) -> Result<Option<(&'static FormatDescriptor, T)>> {
        let least = Confidence::Possible.when(self.0.is_some() && !is_optional);
        let fits = self
            .readers()
            .filter_map(|(format, reader)| ask(reader).map(|(probe, read)| (format, probe.max(least), read)));
        best(fits, Setting::InFormat)
    }

    fn any(self, test: impl Fn(Reader) -> bool) -> bool {
        self.readers().any(|(_, reader)| test(reader))
    }
}

/// Finds the input's format, and calls its reader.
pub(super) fn open(input: &Input, context: &mut ReadContext<'_>) -> Result<Opened> {
    let candidates = Candidates(input.format.map(Format::descriptor));
    let (format, mut opened) = match &input.source {
        InputSource::Path(path) => open_path(path, candidates, context),
        InputSource::Bytes(_, bytes) => open_source(Box::new(Cursor::new(bytes.clone())), candidates, context),
        InputSource::Stdin | InputSource::Scene(_) => {
            open_source(Box::new(context.counted(io::stdin())), candidates, context)
        }
    }?;
    opened.scene.provenance = Some(context.provenance(&format.info));
    Ok(opened)
}

type Found = Result<(&'static FormatDescriptor, Opened)>;

fn open_path(path: &Path, candidates: Candidates, context: &mut ReadContext<'_>) -> Found {
    if context.options.skip_lines > 0 && path.is_dir() {
        return Err(no_lines());
    }
    let ask = |reader| if let Reader::Path { probe, read } = reader { Some((probe(path), read)) } else { None };
    match (candidates.ask(!path.is_dir(), ask)?, candidates.0) {
        (Some((format, read)), _) => Ok((format, read(path, context)?)),
        (None, Some(format)) if path.is_dir() => {
            Err(Error::usage(format!("this is a folder, but `{format}` is a single file")))
        }
        _ => open_source(Box::new(context.open(path)?), candidates, context),
    }
}

fn open_source(mut source: Source, candidates: Candidates, context: &mut ReadContext<'_>) -> Found {
    let start = read_bytes(source.by_ref().take(1024))?;
    let source: Source = Box::new(Cursor::new(start.clone()).chain(source));
    let may_be_json = candidates.any(|reader| matches!(reader, Reader::Json { .. }));
    let may_be_lines = candidates.any(|reader| matches!(reader, Reader::Lines { .. }));
    if context.options.skip_lines > 0 {
        let is_text = may_be_lines && !text::read_all(&start[..], MAX_PROBE_BYTES)?.text.contains('\0');
        return if is_text { open_text(source, false, candidates, context) } else { Err(no_lines()) };
    }
    let ask =
        |reader| if let Reader::Bytes { probe, read } = reader { Some((probe(&start, context), read)) } else { None };
    if let Some((format, read)) = candidates.ask(may_be_json || may_be_lines, ask)? {
        return Ok((format, read(source, context)?));
    } else if let Some(format) = candidates.0.filter(|_| !may_be_json && !may_be_lines) {
        return Err(Error::usage(format!("`{format}` is a folder, and this is not one")));
    }

    let text = text::read_all(&start[..], MAX_PROBE_BYTES)?.text;
    match other_kind(&start, &text, context) {
        Some(refusal) if text.contains('\0') => Err(refusal),
        refusal => {
            let is_json = !may_be_lines || (may_be_json && looks_like_json(&text, context));
            open_text(source, is_json, candidates, context).map_err(|error| refusal.unwrap_or(error))
        }
    }
}

fn open_text(source: Source, is_json: bool, candidates: Candidates, context: &mut ReadContext<'_>) -> Found {
    if is_json {
        let document = json::parse(source, &mut context.notes)?;
        let root = Node::root(&document);
        let ask = |reader| if let Reader::Json { probe, read } = reader { Some((probe(&root), read)) } else { None };
        let (format, read) = candidates.ask(false, ask)?.ok_or_else(|| unknown_json(&root))?;
        return Ok((format, read(&root, context)?.into()));
    }
    let text = Text::of(Chunks::new(source, MAX_LINE_BYTES)?.skipping(context.options.skip_lines)?)?;
    let first = text.first.clone();
    let ask =
        |reader| if let Reader::Lines { probe, read } = reader { Some((probe(&text, context), read)) } else { None };
    let (format, read) =
        candidates.ask(false, ask)?.ok_or_else(|| Error::data("the text is in no format that is read"))?;
    Ok((format, read(text, context).map_err(|error| explain_table_error(&first, context, error))?))
}

fn no_lines() -> Error {
    Error::usage(message!(Setting::SkipLines, " applies to a table in a text file, and this is none"))
}

fn looks_like_json(start: &str, context: &ReadContext<'_>) -> bool {
    let mut marks = start.chars().filter(|c| !c.is_whitespace());
    match (marks.next(), marks.next()) {
        // A list of lists is read as NumPy's printing.
        (Some('['), Some('[')) => false,
        (Some('{'), _) | (Some('['), Some('{')) => true,
        _ => context.has_extension(&["json"]),
    }
}
