use std::cell::RefCell;

use bevy::{ecs::world::CommandQueue, prelude::*};
use bevy_ic::{Downloads, Library, PackageId, SeedingStatus, Sources};
use egui::{Color32, RichText};

use crate::{Menu, Page, Strings, Theme, browser::Browser, previews::Previews, theme::Type};

/// What a screen can see, and the requests that it has made.
pub(crate) struct View<'a> {
    pub(crate) theme: &'a Theme,
    pub(crate) text: &'a Strings,
    pub(crate) menu: &'a Menu,
    pub(crate) library: &'a Library,
    pub(crate) downloads: &'a Downloads,
    pub(crate) sources: &'a Sources,
    pub(crate) seeding: SeedingStatus,
    pub(crate) previews: &'a Previews,
    pub(crate) requests: RefCell<CommandQueue>,
}

impl View<'_> {
    pub(crate) fn send(&self, message: impl Message) {
        self.queue(move |world| {
            world.write_message(message);
        });
    }

    /// Changes the screens' own state once this frame is drawn.
    pub(crate) fn change<R: Resource<Mutability = bevy::ecs::component::Mutable>>(
        &self,
        change: impl FnOnce(&mut R) + Send + 'static,
    ) {
        self.queue(move |world| change(&mut world.resource_mut()));
    }

    pub(crate) fn queue(&self, command: impl FnOnce(&mut World) + Send + 'static) {
        self.requests.borrow_mut().push(command);
    }

    pub(crate) fn go_to(&self, page: Page) {
        self.change(move |menu: &mut Menu| menu.open(page));
    }

    pub(crate) fn select(&self, id: &PackageId) {
        let id = id.clone();
        self.change(move |browser: &mut Browser| browser.select(id));
    }

    pub(crate) fn rich(&self, text: impl Into<String>, kind: Type, color: Color32) -> RichText {
        let line = (kind.font().size * 1.4).round();
        RichText::new(text)
            .font(kind.font())
            .color(color)
            .line_height(matches!(kind, Type::Body | Type::Small).then_some(line))
    }

    pub(crate) fn strong(&self, text: impl Into<String>, kind: Type) -> RichText {
        self.rich(text, kind, self.theme.text)
    }

    pub(crate) fn muted(&self, text: impl Into<String>, kind: Type) -> RichText {
        self.rich(text, kind, self.theme.muted)
    }

    /// What a source calls itself, by its key.
    pub(crate) fn source_name<'s>(&'s self, key: &'s str) -> &'s str {
        self.sources.iter().find(|status| status.key == key).map_or(key, |status| &status.name)
    }
}
