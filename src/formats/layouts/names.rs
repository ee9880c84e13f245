//! From an owner's labels to the names that `--columns` takes.

use crate::{
    Error, ErrorKind, EulerConvention, Layout, QuaternionOrder, Result, RotationKind,
    convention::layout::{ArrayRole, TableSpec, matched},
    formats::common::table,
    io::syntax::lines::{Chunk, Separator},
    scene::{Columns, Label, Role, columns::ROTATION},
};

/// Places an error at the layout's entry.
pub(super) fn blame(layout: &Layout, error: Error) -> Error {
    let (file, line) = &layout.0.place;
    error.with_kind(ErrorKind::Data).within(format_args!("the layout `{layout}`")).in_file(file).at_line(*line)
}

/// The columns that a layout writes, or those of its array of poses.
pub(super) fn columns(layout: &Layout) -> Result<Columns> {
    let of_array = || layout.arrays_of(ArrayRole::Poses).next()?.columns.clone();
    let Some(names) = layout.0.table.as_ref().map(|table| table.columns[0].join(",")).or_else(of_array) else {
        return Ok(Columns::matrix(16));
    };
    let columns = Columns::named(&names).map_err(|error| blame(layout, error))?;
    match layout.0.table.as_ref().and_then(own_labels) {
        Some(labels) if labels.len() != columns.roles.len() => {
            let problem = format!("`header` has {} labels, but `columns` names {}", labels.len(), columns.roles.len());
            Err(blame(layout, Error::data(problem).with_hint("name every column; `_` carries one along")))
        }
        _ => Ok(columns),
    }
}

pub(super) fn quaternion_order(columns: &Columns) -> Option<QuaternionOrder> {
    match columns.quaternion_columns()?.map(|column| columns.roles[column]) {
        roles if roles == [0, 1, 2, 3].map(|part| Role::Number(ROTATION + part)) => Some(QuaternionOrder::Xyzw),
        roles if roles == [3, 0, 1, 2].map(|part| Role::Number(ROTATION + part)) => Some(QuaternionOrder::Wxyz),
        _ => None,
    }
}

/// The sequence of a layout whose columns are Euler angles.
pub(super) fn euler(layout: &Layout) -> Option<EulerConvention> {
    columns(layout).ok()?.rotation.filter(|&(kind, _)| kind == RotationKind::Euler).and(layout.convention()?.euler())
}

pub(super) fn separator(table: &TableSpec) -> Separator {
    if table.separator == b' ' { Separator::Spaces } else { Separator::Byte(table.separator) }
}

/// The labels of the header that a layout writes.
pub(super) fn own_labels(table: &TableSpec) -> Option<Vec<Label>> {
    Some(table::labels(table.header.as_ref()?, separator(table)))
}

/// What stands before a header's first label.
pub(super) fn mark(header: &str) -> &str {
    &header[..header.len() - header.trim_start_matches(['#', '%', '/', ' ']).len()]
}

/// What the `*` stands for, if a label fits a pattern. Units and quotes count for nothing.
pub(super) fn fit<'a>(pattern: &str, label: &'a Label) -> Option<&'a str> {
    matched(Label::new(pattern).name(), label.name().trim_matches('\''))
}

/// One way to split a line above the data.
pub(super) struct Header<'a> {
    pub line: u64,
    pub text: &'a str,
    pub separator: Separator,
    pub labels: Vec<Label>,
}

/// Every way, from the last line up.
pub(super) fn headers(first: &Chunk) -> Vec<Header<'_>> {
    const MAX_LINES: usize = 50;
    let separators = [b';', b'\t', b','].map(Separator::Byte).into_iter().chain([Separator::Spaces]);
    let lines: Vec<(u64, &str)> = first.above_rows().collect();
    let splits = lines.into_iter().rev().take(MAX_LINES).flat_map(|(line, text)| {
        separators.clone().map(move |separator| Header {
            line,
            text: text.trim(),
            separator,
            labels: table::labels(text, separator),
        })
    });
    splits.filter(|header| header.labels.len() > 2).collect()
}

/// A layout's patterns of labels, each with the name that it stands for.
pub(super) struct Dictionary(Vec<(String, String)>);

impl Dictionary {
    /// `holds` says whether a column has a value.
    pub fn new(table: &TableSpec, holds: impl Fn(&str, &str) -> bool) -> Self {
        let conditional =
            table.conditions.iter().filter(|when| holds(&when.column, &when.equals)).flat_map(|when| &when.rename);
        let header = own_labels(table).filter(|_| table.stacked.is_none()).into_iter().flatten();
        let header =
            header.map(|label| label.text).zip(table.columns[0].iter().cloned()).filter(|(_, name)| name != "_");
        Self(conditional.cloned().chain(header).chain(table.rename.iter().cloned()).collect())
    }

    /// The name for a label, if the layout has one.
    pub fn name_of(&self, label: &Label) -> Option<Label> {
        self.0
            .iter()
            .find_map(|(pattern, name)| Some(Label::new(&name.replace('*', &fit(pattern, label)?.to_lowercase()))))
    }

    /// The label to read a column by. A unit in the file wins over the layout's, and so does `--radians`.
    pub fn translate(&self, label: &Label, radians: bool) -> Label {
        match self.name_of(label) {
            Some(name) if !label.unit().is_empty() => Label::new(&format!("{}[{}]", name.name(), label.unit())),
            Some(name) if radians && name.angle_unit().is_some() => Label::new(name.name()),
            Some(name) => name,
            None => label.clone(),
        }
    }

    /// Whether the labels then name a position or a rotation, even if not all of it.
    pub fn explains(&self, labels: &[Label]) -> bool {
        !matches!(Columns::recognize(labels.iter().map(|label| self.translate(label, false)).collect()), Ok(None))
    }
}
