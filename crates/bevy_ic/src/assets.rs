//! The `workshop://` asset source.

use std::{
    collections::{BTreeMap, BTreeSet},
    io,
    path::{Path, PathBuf},
    sync::Arc,
};

use bevy::{
    asset::{
        AssetPath,
        io::{AssetReader, AssetReaderError, AssetSourceBuilder, PathStream, VecReader},
    },
    prelude::*,
    tasks::IoTaskPool,
};
use ic_client::{Client, Error, ErrorKind, InstalledPackage};

use crate::{
    IcSystems, PackageId,
    bridge::{self, Bridge, ClientSlot, ClientState},
    client::require_client,
};

const SOURCE: &str = "workshop";

/// Serves installed packages as `workshop://<publisher>/<name>/<path>`, straight out of their
/// archives. Assets that are in use, or failed to load, load again when their package changes.
///
/// Must be added before `AssetPlugin`.
#[derive(Debug, Default)]
pub struct WorkshopAssetPlugin;

/// The asset path of a file in a package. Unlike a formatted string, it takes `#` literally.
pub fn workshop_path(id: &PackageId, path: &str) -> AssetPath<'static> {
    AssetPath::from_path_buf(format!("{id}/{path}").into()).with_source(SOURCE)
}

impl Plugin for WorkshopAssetPlugin {
    fn build(&self, app: &mut App) {
        require_client(app, "WorkshopAssetPlugin");
        assert!(
            !app.is_plugin_added::<AssetPlugin>(),
            "IcPlugins was added too late to register `workshop://`: add it before DefaultPlugins (or AssetPlugin)"
        );
        let client = app.world().resource::<Bridge>().client.clone();
        let reload = reload_changed
            .run_if(resource_exists::<AssetServer>)
            .run_if(resource_changed::<ClientState>);
        app.register_asset_source(
            SOURCE,
            AssetSourceBuilder::new(move || Box::new(WorkshopReader(client.clone()))),
        )
        .add_systems(PreUpdate, reload.after(bridge::receive).in_set(IcSystems::Receive));
    }
}

fn reload_changed(
    state: Res<ClientState>,
    bridge: Res<Bridge>,
    assets: Res<AssetServer>,
    mut seen: Local<Option<Arc<BTreeMap<PackageId, InstalledPackage>>>>,
) {
    // Until the client has started, loads wait for it, so the first library changes nothing.
    if !bridge.has_state() {
        return;
    }
    let now = state.library.clone();
    let Some(before) = seen.replace(now.clone()).filter(|before| !Arc::ptr_eq(before, &now)) else {
        return;
    };
    let assets = assets.clone();
    let reload = async move {
        for (id, package) in now.iter().filter(|(_, package)| !package.damaged) {
            if before
                .get(id)
                .is_none_or(|old| old.damaged || old.entry.sha256 != package.entry.sha256)
            {
                package
                    .assets
                    .iter()
                    .for_each(|path| assets.reload(workshop_path(id, path.as_str())));
            }
        }
    };
    IoTaskPool::get().spawn(reload).detach();
}

struct WorkshopReader(ClientSlot);

impl WorkshopReader {
    /// Splits a path into its package and the rest, once the client has started.
    async fn locate(&self, path: &Path) -> Result<(Client, PackageId, String), AssetReaderError> {
        let client = self.0.wait().await.clone().map_err(|error| reader_error(&error, path))?;
        let mut parts = path.iter().map(|part| part.to_string_lossy());
        let id = parts
            .next()
            .zip(parts.next())
            .and_then(|(publisher, name)| PackageId::new(&publisher, &name).ok());
        Ok((
            client,
            id.ok_or_else(|| AssetReaderError::NotFound(path.to_owned()))?,
            parts.collect::<Vec<_>>().join("/"),
        ))
    }

    async fn read_file(&self, path: &Path, suffix: &str) -> Result<VecReader, AssetReaderError> {
        let (client, id, inner) = self.locate(path).await?;
        let inner = inner + suffix;
        let bytes = bridge::unblock(move || Ok(client.open_package(&id)?.read(&inner)?)).await;
        bytes.map(VecReader::new).map_err(|error: Error| reader_error(&error, path))
    }

    /// The files and folders directly in a folder. Empty when there is no such folder.
    async fn children(&self, path: &Path) -> Result<BTreeSet<PathBuf>, AssetReaderError> {
        let (client, id, inner) = self.locate(path).await?;
        let prefix = if inner.is_empty() { inner } else { inner + "/" };
        let assets = client
            .state()
            .library
            .get(&id)
            .map(|package| package.assets.clone())
            .unwrap_or_default();
        let below =
            assets[assets.partition_point(|asset| asset.as_str() < prefix.as_str())..].iter();
        let names =
            below.map_while(|asset| asset.as_str().strip_prefix(&prefix)?.split('/').next());
        Ok(names.filter(|name| !name.ends_with(".meta")).map(|name| path.join(name)).collect())
    }
}

impl AssetReader for WorkshopReader {
    async fn read<'a>(&'a self, path: &'a Path) -> Result<VecReader, AssetReaderError> {
        self.read_file(path, "").await
    }

    async fn read_meta<'a>(&'a self, path: &'a Path) -> Result<VecReader, AssetReaderError> {
        self.read_file(path, ".meta").await
    }

    async fn read_directory<'a>(
        &'a self,
        path: &'a Path,
    ) -> Result<Box<PathStream>, AssetReaderError> {
        match self.children(path).await? {
            children if children.is_empty() => Err(AssetReaderError::NotFound(path.to_owned())),
            children => Ok(Box::new(futures_util::stream::iter(children))),
        }
    }

    async fn is_directory<'a>(&'a self, path: &'a Path) -> Result<bool, AssetReaderError> {
        Ok(!self.children(path).await?.is_empty())
    }
}

fn reader_error(error: &Error, path: &Path) -> AssetReaderError {
    match error.kind() {
        ErrorKind::NotFound => AssetReaderError::NotFound(path.to_owned()),
        _ => io::Error::other(error.clone()).into(),
    }
}
