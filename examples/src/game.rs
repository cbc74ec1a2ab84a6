//! The game in a window.

use bevy::{log::LogPlugin, prelude::*};
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_ic::lobby::{CurrentRoom, JoinRoom, JoinTarget};
use bevy_ic_ui::{IcUiPlugins, Menu, Page, Theme};

use crate::{
    battle::BattlePlugin,
    map::MapPlugin,
    scene::{self, Playing, ScenePlugin},
};

/// `join` is a room to enter at once.
pub(crate) fn run(plugins: impl PluginGroup, join: Option<JoinTarget>) -> AppExit {
    let window = Window {
        title: "Iron Curtain demo".into(),
        resolution: (1280, 720).into(),
        fit_canvas_to_parent: true,
        ..default()
    };
    let log = LogPlugin {
        filter: format!("{},librqbit=error,ic_server=warn", bevy::log::DEFAULT_FILTER),
        ..default()
    };
    App::new()
        .add_plugins(plugins)
        .add_plugins(
            DefaultPlugins.set(WindowPlugin { primary_window: Some(window), ..default() }).set(log),
        )
        .add_plugins((IcUiPlugins, MapPlugin, ScenePlugin, BattlePlugin))
        .add_systems(Startup, open_workshop)
        .add_systems(Startup, move |mut joins: MessageWriter<JoinRoom>| {
            _ = joins.write_batch(join.clone().map(JoinRoom::new))
        })
        .add_systems(EguiPrimaryContextPass, hud.run_if(|menu: Res<Menu>| !menu.is_open()))
        .run()
}

fn open_workshop(mut menu: ResMut<Menu>) {
    menu.title = "Iron Curtain".into();
    menu.can_play = scene::can_draw;
    menu.match_options = crate::duel::match_options();
    menu.open(Page::Workshop);
}

fn hud(
    mut contexts: EguiContexts,
    mut menu: ResMut<Menu>,
    theme: Res<Theme>,
    playing: Option<Res<Playing>>,
    room: Res<CurrentRoom>,
) -> Result {
    let (title, note) = match &playing {
        Some(playing) => (playing.title.clone(), playing.note.clone()),
        None => (
            "No mod is loaded".into(),
            "Install a map or a sprite set, and it is drawn here.".into(),
        ),
    };
    egui::Area::new("hud".into()).anchor(egui::Align2::LEFT_TOP, [20.0, 20.0]).show(
        contexts.ctx_mut()?,
        |ui| {
            ui.set_style(theme.style());
            egui::Frame::new().fill(theme.panel).corner_radius(12).inner_margin(16).show(
                ui,
                |ui| {
                    ui.set_width((ui.ctx().content_rect().width() - 72.0).min(360.0));
                    ui.heading(title);
                    ui.weak(note);
                    let (label, page) = if room.get().is_some() {
                        ("Lobby (F1)", Page::Play)
                    } else {
                        ("Workshop (F1)", Page::Workshop)
                    };
                    let label = egui::RichText::new(label).color(theme.on_accent);
                    if ui.add(egui::Button::new(label).fill(theme.accent)).clicked() {
                        menu.open(page);
                    }
                },
            );
        },
    );
    Ok(())
}
