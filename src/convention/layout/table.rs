//! A layout's description of a table.

/// Pairs of a column's label in the file, which may contain a `*` as a wildcard, and a text.
type ByLabel = Vec<(String, String)>;

#[derive(Debug)]
pub(crate) struct TableSpec {
    /// The columns of a file without a header, for each width that it may have. The first list is written.
    pub columns: Vec<Vec<String>>,
    /// The header line that the format's own program writes for the first list of columns.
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

/// Column names that apply only if a column has a certain value.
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
