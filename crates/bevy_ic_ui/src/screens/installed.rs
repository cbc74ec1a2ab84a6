//! The page of installed packages.

use bevy_ic::{ByteSize, InstallPackage};
use egui::Ui;
use egui_phosphor::regular as icon;

use super::card;
use crate::{
    Page,
    browser::Browser,
    view::View,
    widgets::{Button, Notice, heading},
};

pub(super) fn show(ui: &mut Ui, view: &View<'_>, browser: &Browser) {
    let updates = view.library.updates();
    let mut packages: Vec<_> = view.library.iter().collect();
    packages.sort_by_key(|own| {
        (!own.damaged, !updates.contains_key(&own.entry.info.id), own.entry.info.display_name())
    });
    let size = ByteSize(packages.iter().map(|own| own.entry.size).sum()).to_string();
    let summary = view
        .text
        .fill("installed-summary", [("count", packages.len().into()), ("size", size.into())]);
    heading(
        ui,
        view,
        &view.text.get("nav-installed"),
        if packages.is_empty() { "" } else { &summary },
        |ui| {
            if !updates.is_empty()
                && Button::of(view, "action-update-all").icon(icon::ARROW_UP).primary().clicked(ui)
            {
                updates.keys().for_each(|id| view.send(InstallPackage::new(id.clone())));
            }
        },
    );
    if !packages.is_empty() {
        let selected = browser.selection.as_ref().map(|selection| &selection.id);
        card::grid(ui, view, "installed", packages.len(), selected, |index| {
            (&packages[index].entry, None)
        });
    } else if Notice::new(view, icon::PACKAGE, "installed-empty")
        .action(Button::of(view, "action-browse"))
        .show(ui, view)
    {
        view.go_to(Page::Workshop);
    }
}
