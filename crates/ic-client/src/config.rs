use std::path::PathBuf;

use ic_protocol::{NetworkSettings, Source};

/// What a game decides. What a player decides is in `settings.toml` in the data folder.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Config {
    /// Names the data folder within the user's application data.
    pub app_name: String,
    /// Another place for the data folder.
    pub data_dir: Option<PathBuf>,
    /// Sources that the game ships with. At equal priority they rank before the player's own.
    pub sources: Vec<Source>,
    /// When set, searches hide packages that are only for other games.
    pub game_module: Option<String>,
    /// Replaces the player's `[network]` settings.
    pub network: Option<NetworkSettings>,
}

impl Config {
    /// No sources, and the data folder that the system suggests for `app_name`.
    pub fn new(app_name: impl Into<String>) -> Self {
        Self {
            app_name: app_name.into(),
            data_dir: None,
            sources: Vec::new(),
            game_module: None,
            network: None,
        }
    }
}
