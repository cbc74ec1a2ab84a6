//! What the player has typed and chosen on the Play page, and the answers that change it.

use bevy::{
    ecs::{schedule::ScheduleConfigs, system::ScheduleSystem},
    prelude::*,
};
use bevy_ic::{
    ActInRoom, ChatChannel, Error, ErrorKind, HostOptions, HostRoom, JoinCommunity, JoinLink,
    JoinOutcome, JoinRoom, ListedRoom, MatchEnded, MatchStarting, Outcome, QrCode, QuickJoin,
    RefreshRooms, RoomAction, RoomFilter, RoomLeft, SaveQrCode,
};

use crate::{Menu, Page, Strings, toasts::Toasts};

#[derive(Resource, Default)]
pub(crate) struct PlayState {
    pub(crate) tab: Tab,
    pub(crate) filter: RoomFilter,
    pub(crate) selected: Option<JoinLink>,
    /// The name being typed, until it is saved.
    pub(crate) name: Option<String>,
    pub(crate) target: String,
    pub(crate) community: String,
    /// Whether a join or a host request is out.
    pub(crate) entering: bool,
    /// What to do about the last failure, and its cause.
    pub(crate) problem: Option<(String, Option<String>)>,
    pub(crate) question: Option<Question>,
    /// When the rooms were last asked for, and whether that has been answered.
    pub(crate) refreshed: Option<(f64, bool)>,
    pub(crate) lobby: LobbyForm,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) enum Tab {
    #[default]
    Rooms,
    Favourites,
    Lan,
    History,
    Communities,
}

pub(crate) enum Question {
    Host(Box<HostOptions>),
    Confirm(JoinLink),
    Choose(Vec<ListedRoom>),
}

#[derive(Default)]
pub(crate) struct LobbyForm {
    pub(crate) draft: String,
    pub(crate) channel: ChatChannel,
    /// Which section a phone shows.
    pub(crate) section: usize,
    pub(crate) web_link: bool,
    /// The last link drawn, with its code.
    pub(crate) qr: Option<(String, QrCode)>,
}

impl PlayState {
    fn fail(&mut self, text: &Strings, advice: &str, error: &Error) {
        self.problem = Some(match error.refusal() {
            Some(_) => (text.advice(error), None),
            None => (text.get(advice), Some(error.to_string())),
        });
    }
}

pub(crate) fn systems() -> ScheduleConfigs<ScheduleSystem> {
    (take_entries, take_lists, follow_room, announce_actions).chain()
}

fn take_entries(
    mut state: ResMut<PlayState>,
    mut menu: ResMut<Menu>,
    text: Res<Strings>,
    mut joins: MessageReader<Outcome<JoinRoom>>,
    mut quick_joins: MessageReader<Outcome<QuickJoin>>,
    mut hosts: MessageReader<Outcome<HostRoom>>,
) {
    let joins = joins.read().map(|outcome| (outcome.result.clone(), "join-failed"));
    let quick_joins = quick_joins.read().map(|outcome| {
        let is_empty =
            outcome.result.as_ref().is_err_and(|error| error.kind() == ErrorKind::NotFound);
        (outcome.result.clone(), if is_empty { "join-nothing-open" } else { "join-failed" })
    });
    let hosts = hosts
        .read()
        .map(|outcome| (outcome.result.clone().map(|_| JoinOutcome::Joined), "host-failed"));
    for (result, advice) in joins.chain(quick_joins).chain(hosts) {
        (state.entering, state.problem) = (false, None);
        menu.open(Page::Play);
        match result {
            Ok(JoinOutcome::Confirm(link)) => state.question = Some(Question::Confirm(link)),
            Ok(JoinOutcome::Choose(rooms)) => state.question = Some(Question::Choose(rooms)),
            Ok(_) => (state.target, state.selected, state.lobby) = default(),
            Err(error) => state.fail(&text, advice, &error),
        }
    }
}

fn take_lists(
    mut state: ResMut<PlayState>,
    text: Res<Strings>,
    mut refreshes: MessageReader<Outcome<RefreshRooms>>,
    mut communities: MessageReader<Outcome<JoinCommunity>>,
) {
    if refreshes.read().count() > 0 {
        state.refreshed = state.refreshed.map(|(time, _)| (time, true));
    }
    for outcome in communities.read() {
        match &outcome.result {
            Ok(_) => (state.community, state.refreshed, state.problem) = default(),
            Err(error) => state.fail(&text, "community-failed", error),
        }
    }
}

fn follow_room(
    mut state: ResMut<PlayState>,
    mut menu: ResMut<Menu>,
    text: Res<Strings>,
    mut starts: MessageReader<MatchStarting>,
    mut ends: MessageReader<MatchEnded>,
    mut leavings: MessageReader<RoomLeft>,
) {
    if ends.read().count() > 0 {
        menu.open(Page::Play);
    }
    if starts.read().count() > 0 {
        menu.close();
    }
    for RoomLeft { cause, .. } in leavings.read() {
        state.refreshed = None;
        if let Some(cause) = cause {
            state.fail(&text, "toast-left", cause);
            menu.open(Page::Play);
        }
    }
}

fn announce_actions(
    mut state: ResMut<PlayState>,
    mut toasts: ResMut<Toasts>,
    text: Res<Strings>,
    mut actions: MessageReader<Outcome<ActInRoom>>,
    mut saves: MessageReader<Outcome<SaveQrCode>>,
) {
    for Outcome { request, result, .. } in actions.read() {
        let Err(error) = result else { continue };
        toasts.failure(text.get("toast-refused"), text.advice(error));
        // A line that was refused is not lost.
        if let RoomAction::Chat(_, line) = &request.action
            && state.lobby.draft.is_empty()
        {
            state.lobby.draft.clone_from(line);
        }
    }
    for outcome in saves.read() {
        match &outcome.result {
            Ok(path) => toasts.note(text.get("toast-saved"), &path.display().to_string()),
            Err(error) => toasts.failure(text.get("toast-refused"), text.advice(error)),
        }
    }
}
