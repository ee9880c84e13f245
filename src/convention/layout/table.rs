//! What a layout says of a table.

/// Pairs of one of the owner's labels, which may have a `*`, and a text.
type ByLabel = Vec<(String, String)>;

#[derive(Debug)]
pub(crate) struct TableSpec {
    /// The columns of a file without a header, for each width that it may have. The first are written.
    pub columns: Vec<Vec<String>>,
    /// The owner's line of labels for those first columns.
    pub header: Option<String>,
    /// A space stands for any run of spaces and tabs.
    pub separator: u8,
    /// The names of the columns that other versions have.
    pub rename: ByLabel,
    pub conditions: Vec<Condition>,
    /// What is written in a column that the scene has nothing for.
    pub fill: ByLabel,
    /// The label of the column that tells one camera's rows from another's.
    pub camera_column: Option<String>,
    pub stacked: Option<Stacked>,
}

/// Names that hold only if a column has a certain value.
#[derive(Debug)]
pub(crate) struct Condition {
    pub column: String,
    pub equals: String,
    pub rename: ByLabel,
}

/// A header of several lines, over the columns of several bodies.
///
/// A title of keys and values comes first, then each column's kind of body, then the body's name. The last two
/// lines together are the label.
#[derive(Debug)]
pub(crate) struct Stacked {
    /// The title's first key.
    pub title: String,
    /// The key of the unit of length.
    pub unit: String,
    /// Values that the title must have, if it has their keys.
    pub expects: ByLabel,
    /// The kind of body that has a pose.
    pub kind: String,
    /// The lines that are written above the layout's `header`, with `{unit}` and `{name}` to fill in.
    pub above: String,
}
