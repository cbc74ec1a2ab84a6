//! The screens' own fonts, and what makes other scripts readable.

#[cfg(all(feature = "system-fonts", not(target_arch = "wasm32")))]
mod system;

use std::{cell::RefCell, collections::BTreeSet, sync::Arc};

use egui::{Context, FontData, FontFamily};
use unicode_bidi::{BidiClass, BidiInfo, bidi_class};

pub(crate) const REGULAR: &str = "ic-regular";
pub(crate) const STRONG: &str = "ic-strong";
pub(crate) const ICONS: &str = "ic-icons";
/// Inter has the Latin, Greek and Cyrillic that come before this.
const FIRST_FOREIGN: char = '\u{530}';

thread_local! {
    /// The letters of other scripts in what is being drawn.
    static SEEN: RefCell<BTreeSet<char>> = const { RefCell::new(BTreeSet::new()) };
}

/// Adds the fonts beside the game's own, which stay the fallback for other scripts.
/// Returns `false` until egui has them, from its next pass on.
pub(crate) fn ensure(ctx: &Context) -> bool {
    if ctx.fonts(|fonts| fonts.definitions().families.contains_key(&FontFamily::Name(ICONS.into())))
    {
        return true;
    }
    let mut definitions = ctx.fonts(|fonts| fonts.definitions().clone());
    let fallbacks =
        definitions.families.get(&FontFamily::Proportional).cloned().unwrap_or_default();
    for (name, bytes) in [
        (REGULAR, &include_bytes!("../assets/fonts/Inter-Regular.otf")[..]),
        (STRONG, include_bytes!("../assets/fonts/Inter-SemiBold.otf")),
        (ICONS, egui_phosphor::Variant::Regular.font_bytes()),
    ] {
        definitions.font_data.insert(name.to_owned(), Arc::new(FontData::from_static(bytes)));
        definitions
            .families
            .insert(FontFamily::Name(name.into()), [&[name.to_owned()], &fallbacks[..]].concat());
    }
    ctx.set_fonts(definitions);
    ctx.request_repaint();
    false
}

/// Notes the letters that may need a font from the system.
pub(crate) fn notice(text: &str) {
    let is_wide_sign =
        |sign: &char| matches!(sign, '\u{3000}'..='\u{303F}' | '\u{FF00}'..='\u{FFEF}');
    if !text.is_ascii() {
        SEEN.with_borrow_mut(|seen| {
            seen.extend(text.chars().filter(|sign| {
                *sign >= FIRST_FOREIGN && (sign.is_alphabetic() || is_wide_sign(sign))
            }))
        });
    }
}

/// Looks for fonts with what was noticed, in the background.
pub(crate) fn find_missing(_ctx: &Context) {
    let _seen = SEEN.take();
    #[cfg(all(feature = "system-fonts", not(target_arch = "wasm32")))]
    system::find(_ctx, _seen);
}

/// `text` as it has to be given to egui, which turns each right-to-left word around but leaves the
/// words in their order.
pub(crate) fn drawable(text: String) -> String {
    notice(&text);
    let is_right_to_left = |sign| matches!(bidi_class(sign), BidiClass::R | BidiClass::AL);
    if text.is_ascii() || !text.chars().any(is_right_to_left) {
        return text;
    }
    let is_in_word = |sign| is_right_to_left(sign) || bidi_class(sign) == BidiClass::NSM;
    let mirrored = |sign| "()[]{}<>".find(sign).map_or(sign, |at| char::from(b")(][}{><"[at]));
    let line = |line: &str| {
        let (info, mut shown) = (BidiInfo::new(line, None), String::new());
        for (levels, runs) in
            info.paragraphs.iter().map(|own| info.visual_runs(own, own.range.clone()))
        {
            for run in runs {
                let signs: Vec<_> = line[run.clone()].chars().collect();
                if levels[run.start].is_ltr() {
                    shown.extend(signs);
                } else {
                    shown.extend(
                        signs
                            .chunk_by(|a, b| is_in_word(*a) && is_in_word(*b))
                            .rev()
                            .flatten()
                            .map(|sign| mirrored(*sign)),
                    );
                }
            }
        }
        shown
    };
    text.split('\n').map(line).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    #[test]
    fn right_to_left_words_change_places_and_nothing_else_does() {
        assert_eq!(super::drawable("Hi אב גד (הו) 12 ok".into()), "Hi 12 (הו) גד אב ok");
        assert_eq!(super::drawable("Привет 世界".into()), "Привет 世界");
    }
}
