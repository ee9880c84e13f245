//! A zip of NumPy arrays. Only its directory and the arrays' headers are read until more is asked for.

use std::{
    fmt,
    io::{self, BufRead, BufReader, Cursor, Read, Seek, Write},
    sync::{Arc, Mutex, PoisonError},
};

use zip::{
    CompressionMethod, ZipArchive, ZipWriter,
    write::{SimpleFileOptions, StreamWriter},
};

use super::npy::Array;
use crate::{
    Error, Result,
    error::wording::{quoted, unknown},
    io::limits::MAX_UNPACKED_MEMBER_BYTES,
};

pub(crate) trait Seekable: Read + Seek + Send {}

impl<T: Read + Seek + Send> Seekable for T {}

type Zip = ZipArchive<Box<dyn Seekable>>;

/// One file of an archive. It keeps the archive open.
#[derive(Clone)]
pub(crate) struct Member {
    zip: Arc<Mutex<Zip>>,
    index: usize,
    pub file: String,
    size: u64,
    is_deflated: bool,
    /// Its bytes up to the end of an array's header.
    start: Vec<u8>,
}

pub(crate) struct Archive(pub Vec<Member>);

fn damaged(error: impl fmt::Display) -> Error {
    Error::data(format!("the archive is damaged or cut short: {error}"))
}

impl Archive {
    pub fn open(source: Box<dyn Seekable>) -> Result<Self> {
        let zip = ZipArchive::new(source).map_err(damaged)?;
        let (count, zip) = (zip.len(), Arc::new(Mutex::new(zip)));
        let member = |index| {
            let mut locked = zip.lock().unwrap_or_else(PoisonError::into_inner);
            let mut member = locked.by_index(index).map_err(damaged)?;
            Ok(Member {
                start: Array::read_header(&mut member).map_err(damaged)?,
                file: String::from_utf8_lossy(member.name_raw()).into_owned(),
                size: member.size(),
                is_deflated: member.compression() != CompressionMethod::Stored,
                zip: zip.clone(),
                index,
            })
        };
        (0..count).map(member).collect::<Result<_>>().map(Self)
    }

    pub fn find(&self, name: &str) -> Option<&Member> {
        self.0.iter().find(|member| member.name() == name)
    }

    pub fn require(&self, name: &str) -> Result<&Member> {
        self.find(name).ok_or_else(|| unknown("array", name, &self.0.iter().map(Member::name).collect::<Vec<_>>()))
    }
}

impl Member {
    /// What NumPy calls it.
    pub fn name(&self) -> &str {
        self.file.strip_suffix(".npy").unwrap_or(&self.file)
    }

    pub fn is_array(&self) -> bool {
        self.start.starts_with(Array::MAGIC)
    }

    /// Its shape and type, without its numbers.
    pub fn header(&self) -> Result<Array<'_>> {
        Array::parse(&self.start).map_err(|error| error.within(quoted(self.name())))
    }

    fn with_reader<T>(&self, read: impl FnOnce(&mut dyn BufRead) -> Result<T>) -> Result<T> {
        let mut zip = self.zip.lock().unwrap_or_else(PoisonError::into_inner);
        read(&mut BufReader::with_capacity(1 << 16, zip.by_index(self.index).map_err(damaged)?))
    }

    /// All of its bytes. A pickle is refused unopened.
    pub fn unpack(&self) -> Result<Vec<u8>> {
        self.header()?;
        self.bytes()
    }

    /// The same, of a file that is no array.
    pub fn bytes(&self) -> Result<Vec<u8>> {
        if self.size > MAX_UNPACKED_MEMBER_BYTES {
            let problem = format!(
                "{} unpacks to more than the limit of {} MiB",
                quoted(self.name()),
                MAX_UNPACKED_MEMBER_BYTES >> 20
            );
            return Err(Error::data(problem).with_hint("save it in parts"));
        }
        let mut bytes = Vec::new();
        self.with_reader(|reader| reader.take(self.size + 1).read_to_end(&mut bytes).map_err(damaged))?;
        if bytes.len() as u64 == self.size { Ok(bytes) } else { Err(self.wrong_size()) }
    }

    fn wrong_size(&self) -> Error {
        damaged(format!("{} is not of its stated size", quoted(self.name())))
    }

    /// Calls `each` with the array's data in pieces of whole `record`s of bytes, and with where each starts.
    pub fn for_each_piece(&self, record: usize, mut each: impl FnMut(usize, &mut [u8]) -> Result<()>) -> Result<()> {
        let length = self.header()?.data_length();
        if self.size.checked_sub(self.start.len() as u64) != Some(length as u64) {
            return Err(self.wrong_size());
        }
        self.with_reader(|reader| {
            let mut piece = vec![0; self.start.len()];
            reader.read_exact(&mut piece).map_err(damaged)?;
            for start in (0..length).step_by(record << 14) {
                piece.resize((length - start).min(record << 14), 0);
                reader.read_exact(&mut piece).map_err(damaged)?;
                each(start, &mut piece)?;
            }
            // The checksum is compared at the end.
            reader.fill_buf().map(drop).map_err(damaged)
        })
    }
}

impl fmt::Debug for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)
    }
}

/// Writes an archive from start to end, so its output may be a pipe.
pub(crate) struct ArchiveWriter<W: Write>(ZipWriter<StreamWriter<W>>);

fn failed(error: zip::result::ZipError) -> Error {
    io::Error::from(error).into()
}

fn options(size: u64, is_deflated: bool) -> SimpleFileOptions {
    let method = if is_deflated { CompressionMethod::Deflated } else { CompressionMethod::Stored };
    SimpleFileOptions::default().compression_method(method).large_file(size >> 31 > 0)
}

impl<W: Write> ArchiveWriter<W> {
    pub fn new(out: W) -> Self {
        Self(ZipWriter::new_stream(out))
    }

    /// Packed apart first, so that its size stands before it, where simple readers look.
    pub fn add(&mut self, file: &str, bytes: &[u8]) -> Result<()> {
        let mut apart = ZipWriter::new(Cursor::new(Vec::new()));
        apart.start_file(file, options(bytes.len() as u64, false)).map_err(failed)?;
        apart.write_all(bytes)?;
        let mut apart = apart.finish_into_readable().map_err(failed)?;
        self.0.raw_copy_file(apart.by_index_raw(0).map_err(failed)?).map_err(failed)
    }

    /// Copies a member without unpacking it.
    pub fn copy(&mut self, member: &Member) -> Result<()> {
        let mut zip = member.zip.lock().unwrap_or_else(PoisonError::into_inner);
        self.0.raw_copy_file(zip.by_index_raw(member.index).map_err(damaged)?).map_err(failed)
    }

    /// Copies an array, while `change` edits each `record` of its data.
    pub fn copy_changed(
        &mut self,
        member: &Member,
        record: usize,
        mut change: impl FnMut(&mut [u8]) -> Result<()>,
    ) -> Result<()> {
        self.0.start_file(&member.file, options(member.size, member.is_deflated)).map_err(failed)?;
        self.0.write_all(&member.start)?;
        member.for_each_piece(record, |_, piece| {
            piece.chunks_exact_mut(record).try_for_each(&mut change)?;
            Ok(self.0.write_all(piece)?)
        })
    }

    pub fn finish(self) -> Result<()> {
        self.0.finish().map(drop).map_err(failed)
    }
}
