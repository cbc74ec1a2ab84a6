//! The navigation rail.

use egui::{Align, Align2, Label, Layout, Rect, Ui, pos2, vec2};
use egui_phosphor::regular as icon;

use crate::{
    Menu, Page,
    browser::Browser,
    theme::Type,
    view::View,
    widgets::{Button, region},
};

pub(super) const WIDTH: f32 = 208.0;

pub(super) fn show(ui: &mut Ui, view: &View<'_>) {
    let rect = ui.max_rect();
    ui.painter().rect_filled(rect, 0, view.theme.panel);
    ui.painter().vline(rect.right() - 0.5, rect.y_range(), (1.0, view.theme.border));
    let ui = &mut region(ui, "items", rect.shrink2(vec2(12.0, 16.0)));
    ui.spacing_mut().item_spacing.y = 4.0;
    ui.add_space(12.0);
    if !view.menu.title.is_empty() {
        ui.allocate_ui_with_layout(
            vec2(ui.available_width(), 40.0),
            Layout::left_to_right(Align::Center),
            |ui| {
                ui.add_space(14.0);
                ui.add(
                    Label::new(view.rich(&view.menu.title, Type::Title, view.theme.accent))
                        .truncate(),
                );
            },
        );
        ui.add_space(10.0);
    }
    let width = ui.available_width();
    for (page, symbol, label, badge) in [
        (Page::Workshop, icon::STOREFRONT, "nav-workshop", 0),
        (Page::Installed, icon::PACKAGE, "nav-installed", view.library.updates().len()),
        (
            Page::Downloads,
            icon::DOWNLOAD_SIMPLE,
            "nav-downloads",
            view.downloads.iter().filter(|row| row.is_active()).count(),
        ),
        (Page::Sources, icon::HARD_DRIVES, "nav-sources", 0),
    ] {
        let response = Button::of(view, label)
            .icon(symbol)
            .row(view.menu.page() == page, width)
            .height(42.0)
            .show(ui);
        if badge > 0 {
            let pill = Rect::from_center_size(
                pos2(response.rect.right() - 22.0, response.rect.center().y),
                vec2(24.0, 20.0),
            );
            ui.painter().rect_filled(pill, 10, view.theme.accent);
            ui.painter().text(
                pill.center(),
                Align2::CENTER_CENTER,
                badge.min(99),
                Type::Label.font(),
                view.theme.on_accent,
            );
        }
        if response.clicked() {
            view.change(|browser: &mut Browser| browser.selection = None);
            view.go_to(page);
        }
    }
    ui.with_layout(Layout::bottom_up(Align::Min), |ui| {
        if Button::of(view, "nav-back")
            .icon(icon::ARROW_LEFT)
            .row(false, width)
            .height(42.0)
            .clicked(ui)
        {
            view.change(Menu::close);
        }
    });
}
