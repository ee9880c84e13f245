//! What a table's first lines show, before its format is known.

use super::preamble::{Preamble, labels, pose_labels};
use crate::{
    Error, Result,
    error::{Setting, message},
    io::{
        format::ReadContext,
        syntax::lines::{Chunk, Dialect, Separator, is_blank, is_comment, is_title},
    },
    scene::{Columns, Label, is_nanoseconds},
};

/// The first rows of data, as cells.
pub(crate) struct Head {
    pub rows: Vec<Vec<String>>,
    pub dialect: Dialect,
    /// The commonest count of cells, so that a damaged first row does not set the format.
    pub width: usize,
    /// The space between cells is a tab.
    pub has_tabs: bool,
    /// Lines of words stand between the rows.
    pub has_labels: bool,
}

pub(crate) struct Survey<'a> {
    pub head: Head,
    /// The columns that `--columns` or a header name.
    pub named: Option<Columns>,
    /// It has no commas between its cells, and is not called a csv.
    pub is_plain: bool,
    pub(super) preamble: Preamble<'a>,
    /// Which line of the preamble is the header.
    pub(super) header_at: Option<usize>,
    /// Which one names a position or a rotation, even if it does not fit the rows.
    pub(super) names_at: Option<usize>,
}

impl<'a> Survey<'a> {
    pub fn of(chunk: &'a Chunk, context: &ReadContext<'_>) -> Result<Self> {
        let preamble = Preamble::of(chunk)?;
        let records = chunk.records().filter(|&(line, record)| {
            line == preamble.data_line || (line > preamble.data_line && !is_blank(record) && !is_comment(record))
        });
        let records = records.map(|(_, record)| record).take(240);
        let plain_header =
            preamble.lines.iter().rposition(|(_, record)| !is_comment(record) && pose_labels(record).is_some());
        let last_plain = preamble.lines.iter().rposition(|(_, record)| !is_comment(record));
        let commented_header = preamble.lines.iter().rposition(|(_, record)| pose_labels(record).is_some());
        let candidate = plain_header.or(commented_header).or(last_plain);
        let dialect = Dialect::of(records.clone(), plain_header.or(commented_header).map(|at| preamble.lines[at].1));
        let dialect = if dialect.separator == Separator::Spaces { Dialect::of(records.clone(), None) } else { dialect };
        let is_label = |record: &&str| {
            plain_header.or(commented_header).is_none() && context.options.columns.is_none() && is_title(record)
        };
        let has_labels = records.clone().any(|record| is_label(&record));
        let records = records.filter(|record| !is_label(record));
        let has_tabs = dialect.separator == Separator::Spaces
            && records.clone().all(|record| record.trim().contains('\t') && !record.trim().contains(' '));
        let rows: Vec<_> = records.map(|record| dialect.cells(record)).collect();
        let count = |width: &usize| rows.iter().filter(|row| row.len() == *width).count();
        let width = rows.iter().map(Vec::len).rev().max_by_key(count).unwrap_or(0);
        let head = Head { rows, dialect, width, has_tabs, has_labels };

        // A comment or a title is the header only if it has a label for every column.
        let header = candidate.and_then(|at| {
            let record = preamble.lines[at].1;
            let labels = pose_labels(record).unwrap_or_else(|| labels(record, dialect.separator));
            let fits = labels.len() == width
                || (labels.len() > width && dialect.separator != Separator::Spaces && pose_labels(record).is_some());
            (fits || (plain_header.is_some() && dialect.separator != Separator::Spaces)).then_some((at, labels))
        });
        let line = header.as_ref().map_or(preamble.data_line, |(at, _)| preamble.lines[*at].0);
        let named = named_columns(header.as_ref().map(|(_, labels)| labels.as_slice()), &head, context)
            .map_err(|error| error.at_line(line))?;
        Ok(Self {
            is_plain: dialect.separator != Separator::Byte(b',') && !context.has_extension(&["csv", "tsv"]),
            header_at: header.map(|(at, _)| at).filter(|_| named.is_some()),
            names_at: plain_header.or(commented_header),
            head,
            named,
            preamble,
        })
    }

    pub fn has_commas(&self) -> bool {
        self.head.dialect.separator == Separator::Byte(b',')
    }

    pub fn starts_with_nanoseconds(&self) -> bool {
        self.head.rows.first().and_then(|row| row.first()).is_some_and(|cell| is_nanoseconds(cell))
    }
}

/// The columns that `--columns` or the header name.
fn named_columns(header: Option<&[Label]>, head: &Head, context: &ReadContext<'_>) -> Result<Option<Columns>> {
    let Some(names) = &context.options.columns else {
        return header.map_or(Ok(None), |labels| Columns::recognize(labels.to_vec()));
    };
    let mut columns = Columns::named(names)?;
    let width = header.map_or(head.width, <[Label]>::len);
    if columns.roles.len() != width {
        return Err(Error::data(message!(
            "found {width} columns, but ",
            Setting::Columns,
            " names ",
            columns.roles.len().to_string()
        ))
        .with_hint("name every column; `_` carries one along"));
    }
    for (label, original) in columns.labels.iter_mut().zip(header.unwrap_or_default()) {
        if label.key.is_empty() {
            label.clone_from(original);
        }
    }
    Ok(Some(columns))
}
