//! Encryption to an Ed25519 key: a fresh X25519 key, then XChaCha20-Poly1305 under the hash of what
//! the two agree on. No cipher key is used twice, so the nonce is zero.

use chacha20poly1305::{KeyInit, XChaCha20Poly1305, aead::Aead};
use curve25519_dalek::MontgomeryPoint;
use ed25519_dalek::VerifyingKey;
use ic_protocol::{PublicKey, Sha256};
use zeroize::Zeroizing;

use crate::{SigningKey, TrustError, random};

const LABEL: &[u8] = b"ic-envelope-v1\0";
const SHUT: TrustError = TrustError::BadShare("it is damaged, or encrypted to another key");

pub(super) fn seal(secret: &[u8], to: PublicKey) -> Result<Vec<u8>, TrustError> {
    let theirs = VerifyingKey::from_bytes(&to.0).ok().filter(|key| !key.is_weak());
    let theirs = theirs.ok_or(TrustError::BadShare("that is nobody's key"))?.to_montgomery();
    let own = Zeroizing::new(random()?);
    let public = MontgomeryPoint::mul_base_clamped(*own).0;
    let agreed = Zeroizing::new([theirs.mul_clamped(*own).0, public, to.0].concat());
    Ok([&public[..], &lock(&agreed, secret)?].concat())
}

pub(super) fn open(envelope: &[u8], holder: &SigningKey) -> Result<Zeroizing<Vec<u8>>, TrustError> {
    let (public, locked) = envelope.split_first_chunk().ok_or(SHUT)?;
    let shared = MontgomeryPoint(*public).mul_clamped(*holder.exchange_secret()).0;
    unlock(&Zeroizing::new([shared, *public, holder.public_key().0].concat()), locked)
}

pub(super) fn lock(key: &[u8], secret: &[u8]) -> Result<Vec<u8>, TrustError> {
    cipher(key).encrypt(&[0; 24].into(), secret).map_err(|_| SHUT)
}

pub(super) fn unlock(key: &[u8], locked: &[u8]) -> Result<Zeroizing<Vec<u8>>, TrustError> {
    cipher(key).decrypt(&[0; 24].into(), locked).map(Zeroizing::new).map_err(|_| SHUT)
}

fn cipher(key: &[u8]) -> XChaCha20Poly1305 {
    XChaCha20Poly1305::new(&Sha256::of(&Zeroizing::new([LABEL, key].concat())).0.into())
}
