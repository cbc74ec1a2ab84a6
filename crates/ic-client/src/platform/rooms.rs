//! A room inside the player's own game.

use std::{net::Ipv4Addr, path::PathBuf};

use ic_protocol::{PublicKey, lobby::ServerAddress};
use ic_server::{RoomRules, Server};
use ic_transfer::LobbyPeers;

use super::lan::{self, Advert};
use crate::{Client, Error, ErrorKind, QrCode, error::io_kind};

pub(crate) struct OwnServer {
    server: Server,
    advert: Option<Advert>,
}

impl OwnServer {
    /// How this machine reaches it.
    pub(crate) fn local_address(&self) -> ServerAddress {
        self.address_or(None)
    }

    /// How others on the network reach it.
    pub(crate) fn public_address(&self) -> ServerAddress {
        self.address_or(lan::own_addresses().into_iter().max_by_key(Ipv4Addr::is_private))
    }

    fn address_or(&self, when_unspecified: Option<Ipv4Addr>) -> ServerAddress {
        let mut address = self.server.address();
        if address.ip().is_unspecified() {
            address.set_ip(when_unspecified.unwrap_or(Ipv4Addr::LOCALHOST).into());
        }
        address.to_string().parse().expect("a socket address is a server's address")
    }

    pub(crate) fn advertise(&mut self, client: &Client, on: bool) {
        if !on {
            self.advert = None;
        } else if self.advert.is_none() {
            self.advert = client.advertise(self.server.address());
        }
    }
}

impl Client {
    pub(crate) fn start_own_server(&self, port: u16, host: PublicKey) -> Result<OwnServer, Error> {
        let failed = |cause: String| {
            Error::new(ErrorKind::Invalid, format!("cannot open a port for the room: {cause}"))
        };
        let listener = ic_transfer::listen(self.0.platform.network.bind, port)
            .map_err(|error| failed(error.to_string()))?;
        let mut rules = RoomRules::default();
        rules.uri_scheme.clone_from(&self.0.config.uri_scheme);
        let server = Server::for_one_room(listener, host, rules)
            .map_err(|error| failed(error.to_string()))?;
        Ok(OwnServer { server, advert: None })
    }

    /// Saves a link's QR code as `room-qr.png` in the data folder, and returns that path.
    pub async fn save_qr_code(&self, link: &str) -> Result<PathBuf, Error> {
        let (code, path) = (QrCode::new(link)?, self.0.folder.path().join("room-qr.png"));
        let failed = |error| Error::new(io_kind(&error), error).about("cannot save the QR code");
        self.blocking(move |_| std::fs::write(&path, code.to_png()).map(|()| path).map_err(failed))
            .await
    }

    pub(crate) async fn peer_port(&self) -> Result<Option<u16>, Error> {
        Ok(self.transfer().await?.port())
    }

    pub(crate) fn set_lobby(&self, peers: LobbyPeers) {
        if let Some(transfer) = self.0.platform.transfer.get() {
            transfer.set_ice_servers(self.ice_servers());
            transfer.set_lobby(peers);
        }
    }
}
