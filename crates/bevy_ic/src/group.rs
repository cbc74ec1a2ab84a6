use std::path::PathBuf;

use bevy::{app::PluginGroupBuilder, prelude::*};

use crate::{ClientPlugin, Config, SeedingPlugin, WorkshopAssetPlugin, WorkshopPlugin};

/// [`ClientPlugin`], [`WorkshopPlugin`], [`WorkshopAssetPlugin`] and [`SeedingPlugin`].
///
/// Add it before `DefaultPlugins`, as asset sources must exist before `AssetPlugin` is built.
/// Any plugin but the first can be disabled.
#[derive(Debug, Clone)]
pub struct IcPlugins {
    config: Config,
}

impl IcPlugins {
    /// Keeps the player's data in the application data folder called `app_name`.
    pub fn new(app_name: impl Into<String>) -> Self {
        Config::new(app_name).into()
    }

    /// Adds a source that the game ships with: a server, an index's URL or a folder.
    ///
    /// # Panics
    ///
    /// When `location` is not an address. For text from a player, use [`AddSource`](crate::AddSource).
    #[track_caller]
    pub fn with_source(mut self, location: &str) -> Self {
        match location.parse() {
            Ok(source) => self.config.sources.push(source),
            Err(error) => panic!("IcPlugins::with_source: {error}"),
        }
        self
    }

    /// Keeps the player's data in this folder instead.
    pub fn with_data_dir(mut self, path: impl Into<PathBuf>) -> Self {
        self.config.data_dir = Some(path.into());
        self
    }

    /// Hides packages that are only for other games than this one.
    pub fn with_game_module(mut self, name: impl Into<String>) -> Self {
        self.config.game_module = Some(name.into());
        self
    }
}

impl From<Config> for IcPlugins {
    fn from(config: Config) -> Self {
        Self { config }
    }
}

impl PluginGroup for IcPlugins {
    fn build(self) -> PluginGroupBuilder {
        PluginGroupBuilder::start::<Self>()
            .add(ClientPlugin::new(self.config))
            .add(WorkshopPlugin)
            .add(WorkshopAssetPlugin)
            .add(SeedingPlugin)
    }
}
