//! The settings, which apply as soon as they change.

use std::sync::Arc;

use ic_protocol::{Setting, Settings};

use crate::{Client, Error, client::Inner, state::replace};

impl Client {
    /// Saves one value in `settings.toml`, and puts it in force. The rest of the file stays as it
    /// is, and a file with a mistake in it is not touched.
    pub async fn change_setting(&self, setting: Setting) -> Result<(), Error> {
        let _turn = self.0.syncing.lock().await;
        let save = move |inner: &Inner| {
            inner.folder.edit_settings(|file| Settings::change(file, setting))?;
            Ok(inner.folder.settings()?)
        };
        let settings = self.blocking(save).await?;
        self.adopt_settings(settings).await
    }

    /// Notes that the player has been told that peers see their address.
    pub async fn note_p2p_explained(&self) -> Result<(), Error> {
        self.edit_player(|player| player.p2p_explained = true).await
    }

    pub(crate) fn settings(&self) -> Arc<Settings> {
        self.0.state.borrow().settings.clone()
    }

    /// The caller holds `syncing`.
    pub(crate) async fn adopt_settings(&self, settings: Settings) -> Result<(), Error> {
        self.0.state.send_if_modified(|state| {
            replace(&mut state.settings, settings) | state.settings_error.take().is_some()
        });
        self.sync_seeds().await
    }
}
