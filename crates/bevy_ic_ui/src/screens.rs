mod actions;
mod card;
mod detail;
mod downloads;
mod filters;
mod installed;
mod rail;
mod sources;
mod workshop;

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_ic::{Downloads, IcSystems, Library, Seeding, Sources, StartupError, WorkshopPlugin};
use egui::{Key, Modifiers, Popup, Ui, UiBuilder};
use egui_phosphor::regular as icon;

use self::sources::SourceForm;
use crate::{
    Menu, Page, PlayPackage, Strings, Theme,
    browser::{self, Browser},
    previews::{self, Previews},
    theme,
    toasts::{self, Toasts},
    view::View,
    widgets::{Notice, region},
};

/// Keeps the screens' state. It needs no renderer, and draws nothing by itself.
#[derive(Debug, Default)]
pub struct ScreensPlugin;

impl Plugin for ScreensPlugin {
    fn build(&self, app: &mut App) {
        assert!(
            app.is_plugin_added::<WorkshopPlugin>(),
            "IcUiPlugins needs WorkshopPlugin: add IcPlugins first"
        );
        let systems = (
            browser::take_results,
            browser::take_details,
            previews::take_previews,
            sources::take_outcomes,
            toasts::announce,
        );
        app.init_resource::<Theme>()
            .init_resource::<Strings>()
            .init_resource::<Menu>()
            .init_resource::<Browser>()
            .init_resource::<Previews>()
            .init_resource::<SourceForm>()
            .init_resource::<Toasts>()
            .add_message::<PlayPackage>()
            .add_systems(PreUpdate, systems.after(IcSystems::Receive));
    }
}

/// Draws the screens into any `egui::Ui`, and sends the requests that the player makes there.
///
/// ```
/// use bevy_ic_ui::{Page, Screens, egui};
///
/// fn my_mods_tab(ui: &mut egui::Ui, screens: &mut Screens) {
///     screens.page(ui, Page::Workshop);
///     screens.toasts(ui.ctx());
/// }
/// ```
#[derive(SystemParam)]
pub struct Screens<'w, 's> {
    theme: Res<'w, Theme>,
    text: Res<'w, Strings>,
    menu: Res<'w, Menu>,
    library: Res<'w, Library>,
    downloads: Res<'w, Downloads>,
    sources: Res<'w, Sources>,
    seeding: Option<Res<'w, Seeding>>,
    startup_error: Option<Res<'w, StartupError>>,
    previews: Res<'w, Previews>,
    browser: ResMut<'w, Browser>,
    source_form: ResMut<'w, SourceForm>,
    toasts: ResMut<'w, Toasts>,
    commands: Commands<'w, 's>,
}

/// What screens change directly.
struct Editable<'a> {
    browser: &'a mut Browser,
    source_form: &'a mut SourceForm,
    toasts: &'a mut Toasts,
    startup_error: Option<&'a StartupError>,
}

impl Screens<'_, '_> {
    /// The whole [`Menu`] while it is open, with its keys and toasts.
    pub fn menu(&mut self, ui: &mut Ui) {
        let ctx = ui.ctx().clone();
        self.draw(&ctx, |view, mut state| {
            handle_keys(&ctx, view, state.browser);
            if view.menu.is_open() {
                let mut ui = styled(ui, view);
                let (side, main) =
                    ui.max_rect().split_left_right_at_x(ui.max_rect().left() + rail::WIDTH);
                rail::show(&mut region(&mut ui, "rail", side), view);
                page(&mut region(&mut ui, "page", main), view, &mut state, view.menu.page());
            }
            toasts::show(&ctx, view, state.toasts);
        });
    }

    /// One page, filling the rest of `ui`.
    pub fn page(&mut self, ui: &mut Ui, which: Page) {
        self.draw(&ui.ctx().clone(), |view, mut state| {
            page(&mut styled(ui, view), view, &mut state, which)
        });
    }

    /// The toasts, in a corner above everything else.
    pub fn toasts(&mut self, ctx: &egui::Context) {
        self.draw(ctx, |view, state| toasts::show(ctx, view, state.toasts));
    }

    pub(crate) fn menu_is_open(&self) -> bool {
        self.menu.is_open()
    }

    fn draw(&mut self, ctx: &egui::Context, screen: impl FnOnce(&View<'_>, Editable<'_>)) {
        if !theme::ensure_fonts(ctx) {
            return;
        }
        let view = View {
            theme: &self.theme,
            text: &self.text,
            menu: &self.menu,
            library: &self.library,
            downloads: &self.downloads,
            sources: &self.sources,
            seeding: self.seeding.as_deref().map(|seeding| **seeding).unwrap_or_default(),
            previews: &self.previews,
            requests: default(),
        };
        let state = Editable {
            browser: &mut self.browser,
            source_form: &mut self.source_form,
            toasts: &mut self.toasts,
            startup_error: self.startup_error.as_deref(),
        };
        screen(&view, state);
        self.commands.append(&mut view.requests.into_inner());
    }
}

fn styled(ui: &mut Ui, view: &View<'_>) -> Ui {
    let rect = ui.available_rect_before_wrap();
    let child = ui.new_child(
        UiBuilder::new().id_salt("ic").max_rect(rect).layout(default()).style(view.theme.style()),
    );
    ui.advance_cursor_after_rect(rect);
    child
}

fn page(ui: &mut Ui, view: &View<'_>, state: &mut Editable<'_>, page: Page) {
    ui.painter().rect_filled(ui.max_rect(), 0, view.theme.background);
    if let Some(error) = state.startup_error {
        let (title, advice) = (view.text.get("startup-failed"), view.text.get("startup-advice"));
        Notice { icon: icon::WARNING, title, advice, cause: Some(error), action: None }
            .show(ui, view);
        return;
    }
    match page {
        Page::Workshop => {
            detail::beside(ui, view, state.browser, |ui, browser| workshop::show(ui, view, browser))
        }
        Page::Installed => detail::beside(ui, view, state.browser, |ui, browser| {
            installed::show(ui, view, browser)
        }),
        Page::Downloads => downloads::show(ui, view),
        Page::Sources => sources::show(ui, view, state.source_form),
    }
    actions::confirm_removal(ui.ctx(), view, &mut state.browser.removing);
}

fn handle_keys(ctx: &egui::Context, view: &View<'_>, browser: &mut Browser) {
    let pressed = |key| ctx.input_mut(|input| input.consume_key(Modifiers::NONE, key));
    let (open, page) = (view.menu.is_open(), view.menu.page());
    if view.menu.toggle_key.is_some_and(pressed) {
        return if open { view.change(Menu::close) } else { view.go_to(page) };
    }
    // egui has already taken the focus away by now, if Escape was meant for a text field.
    let was_typing = ctx
        .data_mut(|data| std::mem::take(data.get_temp_mut_or_default::<bool>("ic-typing".into())));
    let typing = ctx.text_edit_focused();
    ctx.data_mut(|data| data.insert_temp("ic-typing".into(), typing));
    if open
        && !was_typing
        && browser.removing.is_none()
        && !Popup::is_any_open(ctx)
        && pressed(Key::Escape)
    {
        let had_pane =
            matches!(page, Page::Workshop | Page::Installed) && browser.selection.take().is_some();
        if !had_pane {
            view.change(Menu::close);
        }
    }
}
