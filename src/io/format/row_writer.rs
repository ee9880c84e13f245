//! How a format offers to be written one frame at a time, so that it can take a stream.

use super::{CellSource, ConvertedProbeRow, RowSyntax, Stored};
use crate::{Frame, Result, io::syntax::lines::Digits};

/// What a writer of rows returns before the first row: the object that writes them, and what the rows will store.
pub(crate) type RowOutput = (Box<dyn RowWriter>, Stored);

/// Writes frames one at a time.
pub(crate) trait RowWriter: Send {
    /// The bytes that come before `count` rows, such as a header.
    fn start(&self, count: usize) -> Result<Vec<u8>>;

    /// Whether [`start`](Self::start) uses the count, so that a stream's rows must wait for it.
    fn needs_count(&self) -> bool {
        false
    }

    /// Finds out from the converted probe row which input column each output cell comes from. If a row is nothing but
    /// those cells, it returns them with the row's syntax, and the fast path may then write the rows.
    fn follow(&mut self, trace: ConvertedProbeRow<'_>) -> Option<(RowSyntax, Vec<CellSource>)>;

    /// Appends a row. A number that it has [followed](Self::follow) keeps its `digits`.
    fn push(&mut self, out: &mut Vec<u8>, frame: &Frame, digits: &Digits);

    fn push_comments(&self, _out: &mut Vec<u8>, _comments: &str) {}

    /// Another writer, if a row can be written without knowing how many came before.
    fn fork(&self) -> Option<Box<dyn RowWriter>>;
}
