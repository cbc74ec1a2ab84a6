//! Hosting a room, and the questions that joining one can raise.

use bevy_ic::{
    ServerAddress,
    game_browser::ListedRoom,
    lobby::{HostOptions, HostRoom, JoinLink, Requirement, RoomSettings, RoomVisibility, Venue},
    profiles::ActivateProfile,
};
use egui::{Context, Label, Ui};
use egui_phosphor::regular as icon;

use super::{enter, join_listed};
use crate::{
    Page,
    play::{PlayState, Question},
    theme::Type,
    view::View,
    widgets::{self, Button, dialog, dialog_buttons, dropdown, split_row},
};

pub(in crate::screens) fn questions(ctx: &Context, view: &View<'_>, state: &mut PlayState) {
    let Some(mut question) = state.question.take() else { return };
    let closed = match &mut question {
        Question::Host(options) => {
            dialog(ctx, view, "host", &view.text.get("host"), |ui| host(ui, view, state, options))
        }
        Question::Confirm(link) => dialog(
            ctx,
            view,
            "confirm",
            &view.text.with("confirm-title", "code", link.code),
            |ui| confirm(ui, view, state, link),
        ),
        Question::Trust(form) => {
            let name = form.info.name.as_deref().unwrap_or(form.server.bare());
            let title = view.text.with("trust-title", "name", name);
            dialog(ctx, view, "trust", &title, |ui| crate::screens::trust::confirm(ui, view, form))
        }
        Question::Choose(rooms) => {
            dialog(ctx, view, "choose", &view.text.get("choose-title"), |ui| {
                choose(ui, view, state, rooms)
            })
        }
    };
    state.question = (!closed).then_some(question);
}

/// The game's template, with what it leaves open filled in.
pub(super) fn host_options(view: &View<'_>) -> Box<HostOptions> {
    let mut options = Box::new(view.menu.host_options.clone());
    if options.settings.name.is_empty() {
        let name = &view.player.name;
        options.settings.name = if name.is_empty() {
            view.text.get("host-unnamed")
        } else {
            view.text.with("host-default-name", "name", name)
        };
    }
    if options.venue == Venue::FirstCommunity {
        options.venue = venues(view).swap_remove(0).0;
    }
    options
}

fn venues(view: &View<'_>) -> Vec<(Venue, String)> {
    let communities = view.servers.iter().filter(|server| !server.lan);
    let direct = (Venue::Direct(ServerAddress::DIRECT_PORT), view.text.get("host-direct"));
    communities
        .map(|server| (Venue::Community(server.address.clone()), server.name().to_owned()))
        .chain([direct])
        .collect()
}

fn choice<T: PartialEq>(
    ui: &mut Ui,
    view: &View<'_>,
    id: &str,
    chosen: &mut T,
    options: Vec<(T, String)>,
) {
    let label = options
        .iter()
        .find(|(value, _)| value == chosen)
        .map(|(_, label)| label.clone())
        .unwrap_or_default();
    let width = (ui.available_width() - 120.0).floor();
    let button = Button::new(view, label).row(true, width).named(view.text.get(id));
    split_row(
        ui,
        36.0,
        |ui| dropdown(ui, view, button, chosen, options),
        |ui| _ = ui.label(view.muted(view.text.get(id), Type::Body)),
    );
}

fn host(ui: &mut Ui, view: &View<'_>, state: &mut PlayState, options: &mut HostOptions) {
    let (text, settings) = (view.text, &mut options.settings);
    ui.add_space(6.0);
    widgets::text_field(
        ui,
        view,
        &mut settings.name,
        icon::PENCIL_SIMPLE,
        &text.get("host-name"),
        ui.available_width(),
    );
    choice(ui, view, "host-where", &mut options.venue, venues(view));
    let visibilities = [
        (RoomVisibility::Public, "visibility-public"),
        (RoomVisibility::Private, "visibility-private"),
        (RoomVisibility::InviteOnly, "visibility-invite"),
    ];
    choice(
        ui,
        view,
        "host-who",
        &mut settings.visibility,
        visibilities.map(|(value, id)| (value, text.get(id))).into(),
    );
    let most = view.menu.host_options.settings.max_players;
    choice(
        ui,
        view,
        "host-players",
        &mut settings.max_players,
        (most.min(2)..=most).map(|count| (count, count.to_string())).collect(),
    );
    let teams = (2..=8).map(|count| (count, count.to_string()));
    choice(
        ui,
        view,
        "host-teams",
        &mut settings.teams,
        [(0, text.get("host-no-teams"))].into_iter().chain(teams).collect(),
    );
    let is_member = matches!(&options.venue, Venue::Community(server)
        if view.community(server).is_some_and(|own| own.rating().is_some()));
    if is_member {
        ratings(ui, view, settings);
    } else {
        (settings.ranked, settings.requires) = (false, None);
    }
    if options.content.packages.is_none() && view.pages.contains(&Page::Profiles) {
        let named = view
            .player
            .profiles
            .iter()
            .map(|profile| (Some(profile.name.clone()), profile.name.clone()));
        let mut profile = view.player.active_profile.clone();
        choice(
            ui,
            view,
            "host-mods",
            &mut profile,
            [(None, text.get("profile-all"))].into_iter().chain(named).collect(),
        );
        if profile != view.player.active_profile {
            view.send(ActivateProfile::new(profile));
        }
    }
    if dialog_buttons(
        ui,
        view,
        Button::of(view, "host-open").primary().enabled(!settings.name.trim().is_empty()),
    ) {
        enter(view, state, HostRoom::new(options.clone()));
        ui.close();
    }
}

fn ratings(ui: &mut Ui, view: &View<'_>, settings: &mut RoomSettings) {
    let after = |matches| {
        let mut wanted = Requirement::default();
        wanted.min_matches = matches;
        Some(wanted)
    };
    let mut all = vec![
        ((false, None), view.text.get("host-anyone")),
        ((false, after(0)), view.text.get("host-members")),
        ((false, after(10)), view.text.count("host-veterans", 10)),
        ((true, None), view.text.get("host-ranked")),
    ];
    let game = &view.menu.host_options.settings;
    let template = (game.ranked, game.requires.clone());
    if all.iter().all(|(rule, _)| *rule != template) {
        all.push((template, view.text.get("host-game-rule")));
    }
    let mut chosen = (settings.ranked, settings.requires.take());
    choice(ui, view, "host-ratings", &mut chosen, all);
    (settings.ranked, settings.requires) = chosen;
}

fn confirm(ui: &mut Ui, view: &View<'_>, state: &mut PlayState, link: &JoinLink) {
    if !view.servers.iter().any(|server| server.address == link.server) {
        ui.add(
            Label::new(view.muted(
                view.text.with("confirm-unknown", "server", link.server.bare()),
                Type::Body,
            ))
            .wrap(),
        );
    }
    if view.room.is_some() {
        widgets::callout(ui, view, view.theme.warning, &view.text.get("confirm-leave"), None);
    }
    if dialog_buttons(ui, view, Button::of(view, "join").primary().about(&link.code.to_string())) {
        join_listed(view, state, link.clone());
        ui.close();
    }
}

fn choose(ui: &mut Ui, view: &View<'_>, state: &mut PlayState, rooms: &[ListedRoom]) {
    ui.label(view.muted(view.text.get("choose-body"), Type::Body));
    for room in rooms.iter().take(8) {
        let (listing, mut clicked) = (&room.listing, false);
        // Servers choose their own names, so only the address tells them apart.
        let by = view.text.fill(
            "room-by",
            [("host", listing.host_name.as_str().into()), ("community", room.server.bare().into())],
        );
        let join = |ui: &mut Ui| {
            clicked = Button::of(view, "join").primary().about(&listing.settings.name).clicked(ui)
        };
        split_row(ui, 44.0, join, |ui| widgets::two_lines(ui, view, &listing.settings.name, &by));
        if clicked {
            join_listed(view, state, room.link());
            ui.close();
        }
    }
}
