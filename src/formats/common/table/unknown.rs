//! A header none of whose names make a position or a rotation.

use super::{Survey, header::naming_hint, preamble::labels};
use crate::{
    Error,
    error::wording::quoted,
    io::syntax::lines::is_comment,
    scene::{Columns, Label, Role},
};

impl Survey<'_> {
    /// The last line above the data, and the names in it that mean nothing, if it has one for each column.
    pub(super) fn unknown_header(&self) -> Option<(u64, String)> {
        const MAX_NAMES_SHOWN: usize = 40;
        let &(line, record) = self.preamble.lines.last().filter(|_| self.named.is_none() && self.names_at.is_none())?;
        let labels = labels(record, self.head.dialect.separator);
        let is_understood = |label: &&Label| {
            Columns::named(&format!("{},x,y,z", label.key)).is_ok_and(|columns| columns.roles[0] != Role::Other)
        };
        let unknown: Vec<&Label> = labels.iter().filter(|label| !is_understood(label)).collect();
        let mut names: Vec<String> = unknown.iter().take(MAX_NAMES_SHOWN).map(|label| quoted(&label.text)).collect();
        names
            .extend((unknown.len() > MAX_NAMES_SHOWN).then(|| format!("and {} more", unknown.len() - MAX_NAMES_SHOWN)));
        // Between spaces, a comment may have as many words by chance.
        let is_prose = is_comment(record) && self.is_plain && !record.contains(['_', '[', '(', '\t']);
        (labels.len() == self.head.width && !is_prose).then(|| (line, names.join(", ")))
    }

    /// Puts such a header in the place of an error in the first row.
    pub fn blame_header(&self, error: Error) -> Error {
        let Some((line, names)) = self.unknown_header().filter(|_| error.line() == Some(self.preamble.data_line))
        else {
            return error;
        };
        let problem = format!("the header is not one that is known: these names were not understood: {names}");
        Error::new(error.kind(), problem).with_hint(naming_hint()).at_line(line)
    }
}
