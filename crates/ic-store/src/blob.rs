use std::{
    io::{self, Read, Seek, SeekFrom},
    sync::Arc,
};

/// Bytes that many threads can read at any offset.
pub(crate) trait ReadAt: Send + Sync {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize>;
}

impl ReadAt for Arc<[u8]> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let start = usize::try_from(offset).ok();
        start.and_then(|start| self.get(start..)).unwrap_or_default().read(buffer)
    }
}

/// A package file's bytes, on disk or in memory, with a position of its own.
#[derive(Clone)]
pub(crate) struct Blob {
    bytes: Arc<dyn ReadAt>,
    size: u64,
    position: u64,
}

impl Blob {
    pub(crate) fn new(bytes: impl ReadAt + 'static, size: u64) -> Self {
        Self { bytes: Arc::new(bytes), size, position: 0 }
    }

    pub(crate) fn size(&self) -> u64 {
        self.size
    }

    pub(crate) fn at(&self, position: u64) -> Self {
        Self { position, ..self.clone() }
    }
}

impl Read for Blob {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.size {
            return Ok(0);
        }
        let read = self.bytes.read_at(buffer, self.position)?;
        self.position += read as u64;
        Ok(read)
    }
}

impl Seek for Blob {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.position = match target {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(offset) => self.size.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        }
        .ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
