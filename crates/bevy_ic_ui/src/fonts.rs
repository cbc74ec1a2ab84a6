//! The screens' own fonts, and what makes other scripts readable.

mod bidi;
#[cfg(all(feature = "system-fonts", not(target_arch = "wasm32")))]
mod system;

pub(crate) use bidi::{drawable, drawable_job};

use std::{cell::RefCell, collections::BTreeSet, sync::Arc};

use egui::{Context, FontData, FontFamily};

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
