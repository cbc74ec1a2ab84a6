use std::{
    path::Path,
    time::{Duration, Instant},
};

use bevy::{
    app::PluginGroupBuilder,
    ecs::message::MessageCursor,
    image::{CompressedImageFormats, ImageLoader},
    prelude::*,
};
use bevy_ic::{Error, IcPlugins, Outcome, Request};

use super::PATIENCE;

/// A headless game, stepped by the test.
#[derive(Deref, DerefMut)]
pub(crate) struct Game(App);

impl Game {
    pub(crate) fn plugins(folder: &Path, sources: &[&str], p2p: &str) -> PluginGroupBuilder {
        IcPlugins::from(super::player::config(folder, sources, p2p)).build()
    }

    /// `more` may add plugins before the app is finished.
    pub(crate) fn with(plugins: PluginGroupBuilder, more: impl FnOnce(&mut App)) -> Self {
        let mut app = App::new();
        app.add_plugins((plugins, MinimalPlugins));
        more(&mut app);
        app.finish();
        app.cleanup();
        Self(app)
    }

    /// A game that can load PNG images.
    pub(crate) fn with_assets(plugins: PluginGroupBuilder) -> Self {
        Self::with(plugins, |app| {
            app.add_plugins(AssetPlugin::default());
            app.init_asset::<Image>()
                .register_asset_loader(ImageLoader::new(CompressedImageFormats::NONE));
        })
    }

    pub(crate) fn until<T>(&mut self, what: &str, mut found: impl FnMut(&World) -> Option<T>) -> T {
        let began = Instant::now();
        loop {
            self.update();
            if let Some(found) = found(self.world()) {
                return found;
            }
            assert!(began.elapsed() < PATIENCE, "timed out waiting until {what}");
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    /// Steps until the next outcome of an `R`.
    pub(crate) fn outcome<R: Request<Output: Clone>>(&mut self) -> Result<R::Output, Error> {
        let mut cursor: MessageCursor<_> =
            self.world().resource::<Messages<Outcome<R>>>().get_cursor_current();
        self.until("a request ends", |world| {
            cursor.read(world.resource()).next().map(|outcome| outcome.result.clone())
        })
    }

    pub(crate) fn ask<R: Request<Output: Clone>>(
        &mut self,
        request: R,
    ) -> Result<R::Output, Error> {
        self.world_mut().write_message(request);
        self.outcome::<R>()
    }

    pub(crate) fn assets(&self) -> &AssetServer {
        self.world().resource()
    }

    pub(crate) fn wait_for_image(&mut self, handle: &Handle<Image>, width: u32) {
        self.until("the image loads", |world| {
            world
                .resource::<Assets<Image>>()
                .get(handle)
                .filter(|image| image.width() == width)
                .map(drop)
        });
    }
}
