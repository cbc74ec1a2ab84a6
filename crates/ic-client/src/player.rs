//! The player's name and marks.

use ic_protocol::lobby::player_name;
use ic_store::{Mark, PlayerRecord, Subject};

use crate::{Client, Error, lock};

impl Client {
    /// Sets the name that others see, from the next room on.
    pub async fn set_name(&self, name: &str) -> Result<(), Error> {
        // An empty name stays empty, for the player to fill in; rooms then call them a guest.
        let name = if name.trim().is_empty() { String::new() } else { player_name(name) };
        self.edit_player(move |player| player.name = name).await
    }

    /// Sets or clears a lasting mark. `label` is what to call the subject in a list of marks.
    pub async fn set_mark(
        &self,
        mark: Mark,
        subject: Subject,
        label: Option<String>,
    ) -> Result<(), Error> {
        self.edit_player(move |player| {
            player.marks.retain(|(own, on, _)| (*own, on) != (mark, &subject));
            player.marks.extend(label.map(|label| (mark, subject, label)));
        })
        .await
    }

    pub(crate) async fn edit_player<T: Send + 'static>(
        &self,
        edit: impl FnOnce(&mut PlayerRecord) -> T + Send + 'static,
    ) -> Result<T, Error> {
        let result =
            self.blocking(move |inner| Ok(lock(&inner.library).edit_player(edit)?)).await?;
        self.sync_library().await.map(|()| result)
    }
}
