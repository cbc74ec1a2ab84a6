use ic_client::SigningKey;
use ic_protocol::{InfoHash, Rate, Url, api::Published};
use ic_server::{Server, ServerConfig};
use tempfile::TempDir;

use super::{Mod, eventually};

/// A community server with one publisher's key.
pub(crate) struct Community {
    pub(crate) server: Server,
    pub(crate) key: SigningKey,
    pub(crate) folder: TempDir,
}

impl Community {
    /// It does not seed, so P2P bytes are always some player's.
    pub(crate) async fn start() -> Self {
        Self::with(|config| config.max_upload_speed = Rate::BytesPerSecond(0)).await
    }

    pub(crate) async fn with(change: impl FnOnce(&mut ServerConfig)) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut config = ServerConfig::new(folder.path(), ([127, 0, 0, 1], 0).into());
        config.rooms.countdown = std::time::Duration::ZERO;
        change(&mut config);
        Self {
            server: Server::start(config).await.unwrap(),
            key: SigningKey::generate().unwrap(),
            folder,
        }
    }

    pub(crate) fn address(&self) -> ic_protocol::lobby::ServerAddress {
        self.server.url().as_str().parse().unwrap()
    }

    pub(crate) fn url(&self, path: &str) -> Url {
        self.server.url().join(path).unwrap()
    }

    pub(crate) async fn publish(&self, package: &Mod) -> Published {
        ic_client::Publisher::new(self.server.url(), &self.key)
            .publish(package.path(), |_, _| {})
            .await
            .unwrap()
    }

    pub(crate) async fn get(&self, path: &str) -> reqwest::Response {
        reqwest::get(self.url(path)).await.unwrap()
    }

    /// The tracker's scrape answer.
    pub(crate) async fn scrape(&self, info_hash: InfoHash) -> String {
        let escaped: String = info_hash.0.iter().map(|byte| format!("%{byte:02x}")).collect();
        self.get(&format!("scrape?info_hash={escaped}")).await.text().await.unwrap()
    }

    pub(crate) async fn wait_for_seeds(&self, info_hash: InfoHash, seeds: usize) {
        eventually("the tracker knows the seeds", async || {
            self.scrape(info_hash).await.contains(&format!("d8:completei{seeds}e"))
        })
        .await;
    }
}
