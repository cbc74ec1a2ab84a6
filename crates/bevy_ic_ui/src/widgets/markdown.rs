//! The Markdown of readmes and changelogs. It comes from strangers, so links are plain text and
//! images and HTML are left out.

use egui::{FontId, TextFormat, Ui, text::LayoutJob};
use pulldown_cmark::{Event, Parser, Tag, TagEnd};

use crate::{theme::Type, view::View};

/// Every block is laid out each frame.
const BLOCKS: usize = 400;
const LIST_DEPTH: usize = 4;

pub(crate) struct Markdown(Vec<Block>);

#[derive(Debug, Default, PartialEq)]
struct Block {
    heading: bool,
    depth: usize,
    marker: Option<String>,
    spans: Vec<(Emphasis, String)>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Emphasis {
    None,
    Strong,
    Code,
}

impl Markdown {
    pub(crate) fn parse(text: &str) -> Self {
        let (mut blocks, mut block) = (Vec::new(), Block::default());
        let (mut lists, mut emphasis, mut hidden) = (Vec::new(), Emphasis::None, 0);
        for event in Parser::new(text) {
            let ends_block = matches!(
                event,
                Event::Start(Tag::List(_))
                    | Event::End(
                        TagEnd::Paragraph | TagEnd::Heading(_) | TagEnd::Item | TagEnd::CodeBlock
                    )
            );
            if ends_block && !block.spans.is_empty() {
                blocks.push(Block {
                    depth: lists.len().min(LIST_DEPTH),
                    ..std::mem::take(&mut block)
                });
            }
            match event {
                _ if blocks.len() >= BLOCKS => break,
                Event::Start(Tag::Image { .. }) => hidden += 1,
                Event::End(TagEnd::Image) => hidden -= 1,
                _ if hidden > 0 => {}
                Event::Start(Tag::Heading { .. }) => block.heading = true,
                Event::End(TagEnd::Heading(_)) => block.heading = false,
                Event::Start(Tag::List(first)) => lists.push(first),
                Event::End(TagEnd::List(_)) => drop(lists.pop()),
                Event::Start(Tag::Item) => {
                    let number = lists
                        .last_mut()
                        .and_then(Option::as_mut)
                        .map(|next| std::mem::replace(next, *next + 1));
                    block.marker =
                        Some(number.map_or("•".to_owned(), |number| format!("{number}.")));
                }
                Event::Start(Tag::Strong | Tag::Emphasis) => emphasis = Emphasis::Strong,
                Event::Start(Tag::CodeBlock(_)) => emphasis = Emphasis::Code,
                Event::End(TagEnd::Strong | TagEnd::Emphasis | TagEnd::CodeBlock) => {
                    emphasis = Emphasis::None
                }
                Event::Text(text) => block.spans.push((emphasis, text.into_string())),
                Event::Code(code) => block.spans.push((Emphasis::Code, code.into_string())),
                Event::SoftBreak => block.spans.push((emphasis, " ".to_owned())),
                Event::HardBreak => block.spans.push((emphasis, "\n".to_owned())),
                _ => {}
            }
        }
        Self(blocks)
    }

    /// Leaves out an opening heading that only repeats `title`.
    pub(crate) fn show(&self, ui: &mut Ui, view: &View<'_>, title: &str) {
        let repeats = |block: &Block| {
            block.heading
                && matches!(&block.spans[..], [(_, text)] if text.eq_ignore_ascii_case(title))
        };
        for block in self.0.iter().skip_while(|block| repeats(block)) {
            let mut job = LayoutJob::default();
            for (emphasis, text) in &block.spans {
                let (font_id, color) = match emphasis {
                    _ if block.heading => (Type::Subtitle.font(), view.theme.text),
                    Emphasis::None => (Type::Body.font(), view.theme.muted),
                    Emphasis::Strong => (Type::Label.font(), view.theme.text),
                    Emphasis::Code => (FontId::monospace(13.0), view.theme.text),
                };
                job.append(
                    text,
                    0.0,
                    TextFormat { font_id, color, line_height: Some(20.0), ..TextFormat::default() },
                );
            }
            if block.heading {
                ui.add_space(4.0);
            }
            ui.horizontal_top(|ui| {
                ui.add_space(block.depth.saturating_sub(1) as f32 * 16.0);
                if let Some(marker) = &block.marker {
                    ui.label(view.muted(marker, Type::Body));
                }
                super::wrapped(ui, job);
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_keep_their_shape_and_images_and_html_vanish() {
        let Markdown(blocks) = Markdown::parse(
            "# A\n\n![alt](http://x/y.png)\n\n<script>x</script>\n\n3. [b](http://x)\n   - c\n4. d",
        );
        let shape: Vec<_> = blocks
            .iter()
            .map(|block| (block.depth, block.marker.as_deref(), &*block.spans[0].1))
            .collect();
        assert_eq!(
            shape,
            [(0, None, "A"), (1, Some("3."), "b"), (2, Some("•"), "c"), (1, Some("4."), "d")]
        );
    }
}
