//! Keys and signatures for Iron Curtain communities. Nothing here does I/O.

mod identity;
mod signing;
mod vault;

pub use identity::Identity;
pub use signing::{SigningKey, verify, verify_index};

/// Why a key could not be made, opened or believed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TrustError {
    /// The operating system gave no random bytes.
    #[error("the system has no source of randomness")]
    NoRandomness,
    /// The passphrase is wrong, or the file was altered.
    #[error("the passphrase does not unlock this key")]
    WrongPassphrase,
    /// The bytes are not a key file.
    #[error("this is not a key file, or it is damaged")]
    Damaged,
    /// A newer release wrote the key file.
    #[error("the key file has format {0}, which needs a newer release")]
    NewerFormat(u8),
    /// The signature was not made by that key over that message.
    #[error("the signature does not match the key")]
    BadSignature,
}

/// Bytes from the operating system's generator, for keys and nonces.
pub fn random<const N: usize>() -> Result<[u8; N], TrustError> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(|_| TrustError::NoRandomness)?;
    Ok(bytes)
}
