//! Changes to `settings.toml` that keep its comments and unknown keys.

use toml_edit::{ArrayOfTables, DocumentMut, Item, Table, value};

use super::Settings;
use crate::{
    FormatError, Source, SourceLocation,
    document::{FORMAT, same_key},
    limits, text,
};

impl Settings {
    /// The text of `file` with `source` added. A source that is already there keeps what
    /// `source` leaves unset, so adding it again never drops its key.
    pub fn add_source(file: &[u8], source: &Source) -> Result<String, FormatError> {
        edit_sources(file, |tables| {
            let known = tables.iter().position(|table| is_at(table, &source.location));
            if known.is_none() {
                tables.push(new_table(&source.location));
            }
            if let Some(table) = tables.get_mut(known.unwrap_or(tables.len() - 1)) {
                if let Some(priority) = source.priority {
                    *child(table, "priority") = value(i64::from(priority));
                }
                if let Some(key) = source.key {
                    *child(table, "key") = value(key.to_string());
                }
            }
        })
    }

    /// The text of `file` without the source at `location`.
    pub fn remove_source(file: &[u8], location: &SourceLocation) -> Result<String, FormatError> {
        edit_sources(file, |tables| tables.retain(|table| !is_at(table, location)))
    }
}

fn edit_sources(file: &[u8], edit: impl FnOnce(&mut ArrayOfTables)) -> Result<String, FormatError> {
    // A file with a mistake, or from a newer release, is never rewritten.
    Settings::from_toml(file)?;
    let mut document: DocumentMut = text::decode(file, limits::CONFIG_BYTES)?
        .parse()
        .map_err(|error: toml_edit::TomlError| FormatError::new(error.message()))?;
    if file.is_empty() {
        document["format"] = value(i64::from(FORMAT));
    }
    let workshop = child(&mut document, "workshop");
    let mut table = std::mem::take(workshop).into_table().unwrap_or_else(|_| {
        let mut table = Table::new();
        table.set_implicit(true);
        table
    });
    let sources = child(&mut table, "sources");
    let mut tables = std::mem::take(sources)
        .into_array_of_tables()
        .unwrap_or_else(|other| other.into_table().into_iter().collect());
    edit(&mut tables);
    *sources = Item::ArrayOfTables(tables);
    *workshop = Item::Table(table);

    let edited = document.to_string();
    Settings::from_toml(edited.as_bytes())?;
    Ok(edited)
}

/// The item under `key`, however the file spells it.
fn child<'a>(table: &'a mut Table, key: &str) -> &'a mut Item {
    let typed = table.iter().map(|(typed, _)| typed).find(|typed| same_key(typed, key));
    let typed = typed.unwrap_or(key).to_owned();
    &mut table[&typed]
}

fn is_at(table: &Table, location: &SourceLocation) -> bool {
    table
        .iter()
        .filter(|(key, _)| same_key(key, "url") || same_key(key, "path"))
        .filter_map(|(_, item)| item.as_str()?.parse::<SourceLocation>().ok())
        .any(|listed| listed == *location)
}

fn new_table(location: &SourceLocation) -> Table {
    let (key, kind) = match location {
        SourceLocation::Folder(_) => ("path", "local"),
        SourceLocation::Url(url) if url.host_str() == Some("github.com") => ("url", "git-index"),
        SourceLocation::Url(_) => ("url", "remote"),
    };
    let mut table = Table::new();
    table[key] = value(location.to_string());
    table["type"] = value(kind);
    table
}
