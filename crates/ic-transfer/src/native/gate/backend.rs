//! The librqbit session behind the gate.

use std::{
    fs::File,
    io,
    net::{Ipv4Addr, SocketAddr},
    path::Path,
    sync::Arc,
    time::Duration,
};

use anyhow::Context;
use ic_protocol::{InfoHash, Metainfo};
use librqbit::{
    AddTorrent, AddTorrentOptions, Api, ConnectionOptions, ListenerOptions, ManagedTorrent,
    ManagedTorrentShared, PeerConnectionOptions, Session, SessionOptions, TorrentMetadata,
    api::TorrentIdOrHash,
    storage::{BoxStorageFactory, StorageFactory, StorageFactoryExt, TorrentStorage},
};
use librqbit_core::{hash_id::Id20, lengths::ValidPieceIndex, peer_id::generate_peer_id};
use tokio::{net::TcpStream, sync::mpsc, time::timeout};
use tokio_util::sync::CancellationToken;

use super::wire;

pub(super) struct Backend {
    session: Arc<Session>,
    address: SocketAddr,
}

/// A torrent that librqbit has checked and holds.
pub(super) struct Loaded {
    torrent: Arc<ManagedTorrent>,
    address: SocketAddr,
    /// The pieces that the file already had.
    pub(super) pieces: Vec<bool>,
}

impl Backend {
    pub(super) async fn start(stop: CancellationToken) -> anyhow::Result<Self> {
        let peer_opts = PeerConnectionOptions {
            // The gate decides when a link has been idle for too long.
            read_write_timeout: Some(Duration::from_secs(365 * 24 * 60 * 60)),
            max_request_window: Some(1 << 20),
            ..PeerConnectionOptions::default()
        };
        let options = SessionOptions {
            dht: None,
            disable_trackers: true,
            disable_local_service_discovery: true,
            ipv4_only: true,
            listen: Some(ListenerOptions {
                listen_addr: (Ipv4Addr::LOCALHOST, 0).into(),
                ipv4_only: true,
                ..ListenerOptions::default()
            }),
            connect: Some(ConnectionOptions {
                peer_opts: Some(peer_opts),
                ..ConnectionOptions::default()
            }),
            peer_limit: Some(1024),
            cancellation_token: Some(stop),
            ..SessionOptions::default()
        };
        // Every torrent brings its own storage, so the output folder is never used.
        let session = Session::new_with_opts(std::env::temp_dir(), options).await?;
        let address = session.listen_addr().context("librqbit is not listening")?;
        Ok(Self { session, address })
    }

    /// Hashes what `file` holds. `verified` then gets each new piece that passes its hash.
    pub(super) async fn load(
        &self,
        metainfo: &Metainfo,
        file: File,
        verified: mpsc::UnboundedSender<u32>,
    ) -> anyhow::Result<Loaded> {
        let options = AddTorrentOptions {
            overwrite: true,
            storage_factory: Some(OneFile { file: Arc::new(file), verified }.boxed()),
            ..AddTorrentOptions::default()
        };
        let bytes = AddTorrent::from_bytes([b"d4:info", metainfo.info(), b"e"].concat());
        let added = self.session.add_torrent(bytes, Some(options)).await?;
        let torrent = added.into_handle().context("librqbit did not take the torrent")?;
        torrent.wait_until_initialized().await?;
        let (haves, count) =
            Api::new(self.session.clone(), None).api_dump_haves(torrent.id().into())?;
        let pieces = haves.iter().by_vals().take(count as usize).collect();
        Ok(Loaded { torrent, address: self.address, pieces })
    }

    pub(super) async fn unload(&self, info_hash: InfoHash) {
        // It is not there when no peer ever asked for it.
        let _ = self.session.delete(TorrentIdOrHash::Hash(Id20::new(info_hash.0)), false).await;
    }
}

impl Loaded {
    /// Why librqbit gave up on the torrent, such as a full disk.
    pub(super) fn failure(&self) -> Option<String> {
        self.torrent.stats().error.map(|error| ic_protocol::text::one_line(&error))
    }

    /// Opens a connection on which librqbit sees a new peer.
    pub(super) async fn connect(&self) -> io::Result<TcpStream> {
        let attempt = || async {
            let mut stream = TcpStream::connect(self.address).await?;
            stream.set_nodelay(true)?;
            let info_hash = InfoHash(self.torrent.info_hash().0);
            wire::write_handshake(&mut stream, info_hash, generate_peer_id(b"-ICgate-")).await?;
            wire::read_handshake(&mut stream).await?;
            Ok(stream)
        };
        // One abandoned handshake stalls librqbit's others until it next accepts a connection.
        for _ in 0..10 {
            if let Ok(outcome) = timeout(Duration::from_secs(1), attempt()).await {
                return outcome;
            }
        }
        Err(io::ErrorKind::TimedOut.into())
    }
}

/// Storage on an open file, which may be renamed into the library while it is seeded.
#[derive(Clone)]
struct OneFile {
    file: Arc<File>,
    verified: mpsc::UnboundedSender<u32>,
}

impl StorageFactory for OneFile {
    type Storage = Self;

    fn create(&self, _: &ManagedTorrentShared, _: &TorrentMetadata) -> anyhow::Result<Self> {
        Ok(self.clone())
    }

    fn clone_box(&self) -> BoxStorageFactory {
        self.clone().boxed()
    }
}

impl TorrentStorage for OneFile {
    fn init(&mut self, _: &ManagedTorrentShared, _: &TorrentMetadata) -> anyhow::Result<()> {
        Ok(())
    }

    fn pread_exact(&self, _: usize, offset: u64, buffer: &mut [u8]) -> anyhow::Result<()> {
        Ok(positioned::read_exact(&self.file, offset, buffer)?)
    }

    fn pwrite_all(&self, _: usize, offset: u64, bytes: &[u8]) -> anyhow::Result<()> {
        Ok(positioned::write_all(&self.file, offset, bytes)?)
    }

    fn ensure_file_length(&self, _: usize, length: u64) -> anyhow::Result<()> {
        // A seeded file is open read-only and already has its length.
        if self.file.metadata()?.len() != length {
            self.file.set_len(length)?;
        }
        Ok(())
    }

    fn on_piece_completed(&self, piece: ValidPieceIndex) -> anyhow::Result<()> {
        Ok(self.verified.send(piece.get())?)
    }

    fn take(&self) -> anyhow::Result<Box<dyn TorrentStorage>> {
        Ok(Box::new(self.clone()))
    }

    fn remove_file(&self, _: usize, _: &Path) -> anyhow::Result<()> {
        anyhow::bail!("only the store deletes files")
    }

    fn remove_directory_if_empty(&self, _: &Path) -> anyhow::Result<()> {
        anyhow::bail!("only the store deletes folders")
    }
}

#[cfg(unix)]
mod positioned {
    use std::{fs::File, io, os::unix::fs::FileExt};

    pub(super) fn read_exact(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        file.read_exact_at(buffer, offset)
    }

    pub(super) fn write_all(file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
        file.write_all_at(bytes, offset)
    }
}

#[cfg(windows)]
mod positioned {
    use std::{fs::File, io, os::windows::fs::FileExt};

    pub(super) fn read_exact(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let mut done = 0;
        while done < buffer.len() {
            match file.seek_read(&mut buffer[done..], offset + done as u64)? {
                0 => return Err(io::ErrorKind::UnexpectedEof.into()),
                read => done += read,
            }
        }
        Ok(())
    }

    pub(super) fn write_all(file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let mut done = 0;
        while done < bytes.len() {
            match file.seek_write(&bytes[done..], offset + done as u64)? {
                0 => return Err(io::ErrorKind::WriteZero.into()),
                written => done += written,
            }
        }
        Ok(())
    }
}
