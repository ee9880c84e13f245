//! Reading text that consists of lines of cells, with any common separator and decimal mark.
//!
//! A stream is cut into [`Chunk`]s, a chunk into records, and a record into cells. A record is one line, unless a
//! quoted cell contains a line break or NumPy wrapped a long row.

mod cells;
mod chunks;
mod dialect;
mod digits;
mod line_kind;
mod plain;
mod text;
mod tokens;

pub(crate) use cells::{Separator, push_text, text_of};
pub(crate) use chunks::{Chunk, Chunks};
pub(crate) use dialect::Dialect;
pub(crate) use digits::Digits;
pub(crate) use line_kind::{is_blank, is_comment, is_title};
pub(crate) use plain::{Plain, unsigned_length};
pub(crate) use text::{Row, Text, push_comment, warn_of_title};
pub(crate) use tokens::Tokens;
