use std::ops::Range;

use toml_edit::{Document, Item, TableLike};

use super::{Node, Value, syntax_error, too_deep};
use crate::{FormatError, limits, text};

impl Node {
    pub(crate) fn from_toml(bytes: &[u8]) -> Result<Self, FormatError> {
        let text = text::decode(bytes, limits::CONFIG_BYTES)?;
        let source = Source { breaks: text.match_indices('\n').map(|(at, _)| at).collect(), text };
        let document = Document::parse(source.text.as_str()).map_err(|error| {
            let line = source.line(error.span(), 1);
            syntax_error(&source.text, line, "TOML", error.message())
        })?;
        source.table(document.as_table(), 1, 0)
    }
}

struct Source {
    text: String,
    breaks: Vec<usize>,
}

impl Source {
    fn line(&self, span: Option<Range<usize>>, fallback: usize) -> usize {
        span.map_or(fallback, |span| self.breaks.partition_point(|&at| at < span.start) + 1)
    }

    fn table(&self, table: &dyn TableLike, line: usize, depth: usize) -> Result<Node, FormatError> {
        if depth > limits::NESTING {
            return Err(too_deep(line));
        }
        let mut entries = Vec::new();
        for (key, item) in table.iter() {
            let line = self.line(item.span(), line);
            let node = match item {
                Item::None => continue,
                Item::Value(value) => self.value(value, line, depth + 1)?,
                Item::Table(table) => self.table(table, line, depth + 1)?,
                Item::ArrayOfTables(tables) => {
                    let items = tables.iter();
                    let items = items.map(|t| self.table(t, self.line(t.span(), line), depth + 1));
                    Node { line, value: Value::List(items.collect::<Result<_, _>>()?) }
                }
            };
            entries.push((key.to_owned(), node));
        }
        Ok(Node { line, value: Value::Map(entries) })
    }

    fn value(
        &self,
        value: &toml_edit::Value,
        line: usize,
        depth: usize,
    ) -> Result<Node, FormatError> {
        use toml_edit::Value as Toml;
        let line = self.line(value.span(), line);
        let typed = || value.span().and_then(|span| self.text.get(span)).unwrap_or("").to_owned();
        let value = match value {
            _ if depth > limits::NESTING => return Err(too_deep(line)),
            Toml::String(text) => Value::Text(text.value().clone()),
            Toml::Integer(number) => Value::Number(number.value().to_string()),
            Toml::Float(_) => Value::Number(typed()),
            Toml::Boolean(_) | Toml::Datetime(_) => Value::Text(typed()),
            Toml::InlineTable(table) => return self.table(table, line, depth),
            Toml::Array(items) => Value::List(
                items
                    .iter()
                    .map(|item| self.value(item, line, depth + 1))
                    .collect::<Result<_, _>>()?,
            ),
        };
        Ok(Node { line, value })
    }
}
