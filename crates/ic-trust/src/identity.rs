use std::fmt;

use bip39::Mnemonic;
use zeroize::Zeroizing;

use crate::{SigningKey, TrustError, random, vault};

/// A player's root secret: the entropy of a 24-word BIP-39 phrase, and the seed it gives.
pub struct Identity {
    /// 32 bytes of entropy, then the 64-byte seed.
    secret: Zeroizing<Vec<u8>>,
}

const ENTROPY: usize = 32;
const SECRET: usize = ENTROPY + 64;

impl Identity {
    /// A fresh random identity.
    pub fn generate() -> Result<Self, TrustError> {
        Self::from_entropy(&Zeroizing::new(random()?))
    }

    fn from_entropy(entropy: &[u8; ENTROPY]) -> Result<Self, TrustError> {
        let phrase = Mnemonic::from_entropy(entropy).map_err(|_| TrustError::Damaged)?;
        let seed = Zeroizing::new(phrase.to_seed(""));
        Ok(Self { secret: Zeroizing::new([&entropy[..], &seed[..]].concat()) })
    }

    /// The player's key, whose seed is the first half of the BIP-39 seed.
    pub fn signing_key(&self) -> SigningKey {
        let mut seed = Zeroizing::new([0; 32]);
        seed.copy_from_slice(&self.secret[ENTROPY..ENTROPY + 32]);
        SigningKey::from_seed(&seed)
    }

    /// The bytes of a key file that `passphrase` unlocks.
    pub fn seal(&self, passphrase: &str) -> Result<Vec<u8>, TrustError> {
        vault::seal(&self.secret, passphrase)
    }

    /// Opens what [`Self::seal`] wrote.
    pub fn unseal(file: &[u8], passphrase: &str) -> Result<Self, TrustError> {
        let secret = vault::unseal(file, passphrase)?;
        if secret.len() == SECRET { Ok(Self { secret }) } else { Err(TrustError::Damaged) }
    }
}

impl fmt::Debug for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Identity({})", self.signing_key().public_key())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_right_passphrase_and_an_intact_file_unlock() {
        let identity = Identity::generate().unwrap();
        let file = identity.seal("sesame").unwrap();
        let opened = Identity::unseal(&file, "sesame").unwrap();
        assert_eq!(opened.signing_key().public_key(), identity.signing_key().public_key());
        assert!(!file.windows(ENTROPY).any(|window| window == &identity.secret[..ENTROPY]));

        let refusal = |file: &[u8], passphrase| Identity::unseal(file, passphrase).unwrap_err();
        assert_eq!(refusal(&file, "Sesame"), TrustError::WrongPassphrase);
        assert_eq!(refusal(&file[..20], "sesame"), TrustError::Damaged);
        let mut newer = file.clone();
        newer[4] = 2;
        assert_eq!(refusal(&newer, "sesame"), TrustError::NewerFormat(2));
    }
}
