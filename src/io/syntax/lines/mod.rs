//! Text that is lines of cells, in any usual spelling.

mod cells;
mod chunks;
mod dialect;
mod digits;
mod plain;
mod text;
mod tokens;

pub(crate) use cells::{Separator, push_text, text_of};
pub(crate) use chunks::{Chunk, Chunks};
pub(crate) use dialect::{Dialect, is_blank, is_comment, is_title};
pub(crate) use digits::Digits;
pub(crate) use plain::{Plain, unsigned_length};
pub(crate) use text::{Row, Text, push_comment, warn_of_title};
pub(crate) use tokens::Tokens;
