//! What librqbit reads and writes.

use std::{
    fs::File,
    io,
    path::Path,
    sync::{Arc, Mutex},
};

use librqbit::{
    ManagedTorrentShared, TorrentMetadata,
    storage::{BoxStorageFactory, StorageFactory, StorageFactoryExt, TorrentStorage},
};
use librqbit_core::lengths::ValidPieceIndex;
use tokio::{
    runtime::{Handle, RuntimeFlavor},
    sync::mpsc,
    task::block_in_place,
};

use crate::lock;

/// librqbit only passes its text on.
pub(super) type WriteError = Arc<Mutex<Option<io::Error>>>;

/// Storage on an open file, which may be renamed into the library while it is seeded.
#[derive(Clone)]
pub(super) struct OneFile {
    pub(super) file: Arc<File>,
    pub(super) write_error: WriteError,
    pub(super) verified: mpsc::UnboundedSender<u32>,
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
        let mut read = || positioned::read_exact(&self.file, offset, buffer);
        // The first check of a whole file runs on the runtime that loads it, and holds up no link.
        let is_first_check = Handle::try_current()
            .is_ok_and(|own| own.runtime_flavor() == RuntimeFlavor::MultiThread);
        Ok(if is_first_check { block_in_place(read) } else { read() }?)
    }

    fn pwrite_all(&self, _: usize, offset: u64, bytes: &[u8]) -> anyhow::Result<()> {
        positioned::write_all(&self.file, offset, bytes)
            .map_err(|error| anyhow::anyhow!("{}", lock(&self.write_error).insert(error)))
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
pub(super) mod positioned {
    use std::{fs::File, io, os::unix::fs::FileExt};

    pub(in super::super) fn read_exact(
        file: &File,
        offset: u64,
        buffer: &mut [u8],
    ) -> io::Result<()> {
        file.read_exact_at(buffer, offset)
    }

    pub(super) fn write_all(file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
        file.write_all_at(bytes, offset)
    }
}

#[cfg(windows)]
pub(super) mod positioned {
    use std::{fs::File, io, os::windows::fs::FileExt};

    pub(in super::super) fn read_exact(
        file: &File,
        offset: u64,
        buffer: &mut [u8],
    ) -> io::Result<()> {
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
