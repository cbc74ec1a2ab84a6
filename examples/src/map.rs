//! The demo's own map format, to show a game's asset type loading from a package.

use bevy::{
    asset::{AssetLoader, LoadContext, io::Reader},
    prelude::*,
};
use serde::{Deserialize, Serialize};

/// The file that makes a package a map.
pub(crate) const MAP_FILE: &str = "battle.map";
/// Maps are laid out for a field of this size, with the origin in its middle.
pub(crate) const FIELD: Vec2 = Vec2::new(1280.0, 720.0);
const MOST_UNITS: usize = 500;

/// A `.map` file, which is JSON.
#[derive(Serialize, Deserialize)]
pub(crate) struct MapFile {
    pub(crate) terrain: String,
    pub(crate) units: Vec<Unit>,
}

/// A sprite that circles a point. Its image is usually in another package.
#[derive(Component, Clone, Serialize, Deserialize)]
pub(crate) struct Unit {
    pub(crate) sprite: String,
    pub(crate) size: f32,
    pub(crate) centre: [f32; 2],
    pub(crate) radius: f32,
    /// Radians at the start, and radians a second.
    pub(crate) angle: f32,
    pub(crate) speed: f32,
}

#[derive(Asset, TypePath)]
pub(crate) struct Map {
    #[dependency]
    pub(crate) terrain: Handle<Image>,
    #[dependency]
    pub(crate) sprites: Vec<Handle<Image>>,
    pub(crate) units: Vec<Unit>,
}

/// Checks a map that a host shares outside the Workshop.
pub(crate) fn validate(path: &bevy_ic::ModPath, bytes: &[u8]) -> Result<(), String> {
    if path.as_str() != MAP_FILE {
        return Err(format!("a map is called {MAP_FILE}"));
    }
    serde_json::from_slice::<MapFile>(bytes).map(drop).map_err(|error| error.to_string())
}

pub(crate) struct MapPlugin;

impl Plugin for MapPlugin {
    fn build(&self, app: &mut App) {
        app.init_asset::<Map>().register_asset_loader(MapLoader);
    }
}

#[derive(TypePath)]
struct MapLoader;

impl AssetLoader for MapLoader {
    type Asset = Map;
    type Settings = ();
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        (): &(),
        context: &mut LoadContext<'_>,
    ) -> Result<Map> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await?;
        let MapFile { terrain, mut units } = serde_json::from_slice(&bytes)?;
        units.truncate(MOST_UNITS);
        let mut load = |path: &str| -> Result<Handle<Image>> {
            let path = context.path().resolve_embed_str(path)?;
            Ok(context.load(path))
        };
        Ok(Map {
            terrain: load(&terrain)?,
            sprites: units.iter().map(|unit| load(&unit.sprite)).collect::<Result<_>>()?,
            units,
        })
    }

    fn extensions(&self) -> &[&str] {
        &["map"]
    }
}
