use std::collections::HashMap;

use granit_parser::{Event, Parser, ScalarStyle, StrInput};

use super::{Node, Value, same_key, syntax_error, too_deep};
use crate::{FormatError, limits, text};

impl Node {
    pub(crate) fn from_yaml(bytes: &[u8], limit: usize) -> Result<Self, FormatError> {
        Reader::new(&text::decode(bytes, limit)?, None).document()
    }

    /// Hands each item of the top-level list `key` to `each` instead of keeping it in the tree.
    pub(crate) fn from_yaml_streaming(
        bytes: &[u8],
        limit: usize,
        key: &str,
        each: &mut dyn FnMut(Node),
    ) -> Result<Self, FormatError> {
        Reader::new(&text::decode(bytes, limit)?, Some((key, each))).document()
    }

    /// The bytes that a copy takes, and how deep it nests.
    fn extent(&self) -> (usize, usize) {
        let add = |(bytes, depth): (usize, usize), key: usize, child: &Node| {
            let extent = child.extent();
            (bytes + key + extent.0, depth.max(extent.1 + 1))
        };
        let own = (size_of::<Self>(), 0);
        match &self.value {
            Value::Null => own,
            Value::Text(text) | Value::Number(text) => (own.0 + text.len(), 0),
            Value::List(items) => items.iter().fold(own, |sum, item| add(sum, 0, item)),
            Value::Map(map) => map.iter().fold(own, |sum, (key, node)| add(sum, key.len(), node)),
        }
    }
}

type Stream<'a> = (&'a str, &'a mut dyn FnMut(Node));

struct Reader<'a, 's> {
    text: &'a str,
    parser: Parser<'a, StrInput<'a>>,
    stream: Option<Stream<'s>>,
    anchors: HashMap<usize, Node>,
    nodes: usize,
    copied: usize,
}

impl<'a, 's> Reader<'a, 's> {
    fn new(text: &'a str, stream: Option<Stream<'s>>) -> Self {
        let parser = Parser::new_from_str(text);
        Self { text, parser, stream, anchors: HashMap::new(), nodes: 0, copied: 0 }
    }

    fn document(mut self) -> Result<Node, FormatError> {
        let mut root = Node { line: 1, value: Value::Null };
        while let Some((event, line)) = self.next()? {
            let node = self.node(event, line, 0, false)?;
            match (&root.value, &node.value) {
                (_, Value::Null) => {}
                (Value::Null, _) => root = node,
                _ => return Err(FormatError::at(line, "the file holds a second YAML document")),
            }
        }
        Ok(root)
    }

    /// The next value, or `None` at the end of the current list, map or file.
    fn next(&mut self) -> Result<Option<(Event<'a>, usize)>, FormatError> {
        for item in &mut self.parser {
            let (event, span) = item.map_err(|error| {
                syntax_error(self.text, error.marker().line(), "YAML", &error.info())
            })?;
            match event {
                Event::SequenceEnd { .. } | Event::MappingEnd { .. } => break,
                Event::Scalar { .. }
                | Event::Alias { .. }
                | Event::SequenceStart { .. }
                | Event::MappingStart { .. } => return Ok(Some((event, span.start.line()))),
                _ => {}
            }
        }
        Ok(None)
    }

    fn node(
        &mut self,
        event: Event<'a>,
        line: usize,
        depth: usize,
        streamed: bool,
    ) -> Result<Node, FormatError> {
        self.nodes += 1;
        if depth > limits::NESTING {
            return Err(too_deep(line));
        }
        if self.nodes > limits::YAML_NODES {
            return Err(FormatError::at(line, format!("more than {} values", limits::YAML_NODES)));
        }
        let (value, anchor) = match event {
            Event::Scalar { value, style, anchor_id, .. } => {
                let null = matches!(style, ScalarStyle::Plain { .. })
                    && matches!(&*value, "" | "~" | "null");
                (if null { Value::Null } else { Value::Text(value.into_owned()) }, anchor_id)
            }
            Event::SequenceStart { anchor_id, .. } => (self.list(depth, streamed)?, anchor_id),
            Event::MappingStart { anchor_id, .. } => (self.map(depth)?, anchor_id),
            Event::Alias { anchor_id, .. } => return self.alias(anchor_id, line, depth),
            _ => (Value::Null, 0),
        };
        let node = Node { line, value };
        if anchor != 0 {
            self.charge(node.extent().0, line)?;
            self.anchors.insert(anchor, node.clone());
        }
        Ok(node)
    }

    fn list(&mut self, depth: usize, streamed: bool) -> Result<Value, FormatError> {
        let mut items = Vec::new();
        while let Some((event, line)) = self.next()? {
            let before = self.nodes;
            let item = self.node(event, line, depth + 1, false)?;
            match &mut self.stream {
                Some((_, each)) if streamed => {
                    each(item);
                    self.nodes = before;
                }
                _ => items.push(item),
            }
        }
        Ok(Value::List(items))
    }

    fn map(&mut self, depth: usize) -> Result<Value, FormatError> {
        let mut entries = Vec::new();
        let mut merged = Vec::new();
        while let Some((event, line)) = self.next()? {
            let merges = matches!(&event, Event::Scalar { value, style: ScalarStyle::Plain { .. }, .. } if value == "<<");
            let key = match self.node(event, line, depth + 1, false)?.value {
                Value::Text(key) => key,
                Value::Null => "null".to_owned(),
                _ => return Err(FormatError::at(line, "a key must be plain text")),
            };
            let Some((event, _)) = self.next()? else { break };
            let streamed =
                depth == 0 && self.stream.as_ref().is_some_and(|(name, _)| same_key(&key, name));
            match self.node(event, line, depth + 1, streamed)?.value {
                Value::Map(defaults) if merges => merged.extend(defaults),
                value => entries.push((key, Node { line, value })),
            }
        }
        if !merged.is_empty() {
            let mut own: std::collections::HashSet<_> =
                entries.iter().map(|(key, _)| key.clone()).collect();
            entries.extend(merged.into_iter().filter(|(key, _)| own.insert(key.clone())));
        }
        Ok(Value::Map(entries))
    }

    fn alias(&mut self, anchor: usize, line: usize, depth: usize) -> Result<Node, FormatError> {
        let Some((bytes, nested)) = self.anchors.get(&anchor).map(Node::extent) else {
            return Err(FormatError::at(line, "an alias refers to the value that holds it"));
        };
        if depth + nested > limits::NESTING {
            return Err(too_deep(line));
        }
        self.charge(bytes, line)?;
        Ok(self.anchors[&anchor].clone())
    }

    fn charge(&mut self, bytes: usize, line: usize) -> Result<(), FormatError> {
        self.copied += bytes;
        if self.copied > limits::YAML_ALIAS_BYTES {
            return Err(FormatError::at(line, "aliases expand to too much data"));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Node, FormatError> {
        Node::from_yaml(text.as_bytes(), usize::MAX)
    }

    #[test]
    fn scalars_keep_their_spelling() {
        let node = read("a: 1.10\nb: no\nc: 0012e4").unwrap();
        let texts: Vec<_> =
            node.root().unwrap().entries().unwrap().flat_map(|f| f.text()).collect();
        assert_eq!(texts, ["1.10", "no", "0012e4"]);
    }

    #[test]
    fn merge_keys_supply_defaults() {
        let node = read("base: &b {x: 1, y: 2}\nuse: {<<: *b, y: 3}").unwrap();
        let used = node.root().unwrap().require("use").unwrap();
        assert_eq!(used.require("x").unwrap().text(), Ok("1"));
        assert_eq!(used.require("y").unwrap().text(), Ok("3"));
    }

    #[test]
    fn an_alias_bomb_is_refused() {
        let mut text = String::from("a0: &a0 [x, x, x, x, x, x, x, x, x]\n");
        for level in 1..12 {
            let alias = format!("*a{}, ", level - 1).repeat(9);
            text += &format!("a{level}: &a{level} [{alias}]\n");
        }
        assert!(read(&text).unwrap_err().to_string().contains("aliases expand"));
    }

    #[test]
    fn deep_nesting_is_refused() {
        let text = "[".repeat(40) + &"]".repeat(40);
        assert!(read(&text).unwrap_err().to_string().contains("nested more than 32"));
    }
}
