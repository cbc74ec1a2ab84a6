//! Passwords that are checked and never kept, at the cost of unlocking a key file.

use crate::{TrustError, vault};

/// What to store for `password`.
pub fn hash(password: &str) -> Result<Vec<u8>, TrustError> {
    vault::seal(&[], password)
}

/// Whether `stored` was made of `password`.
pub fn matches(stored: &[u8], password: &str) -> bool {
    vault::unseal(stored, password).is_ok()
}
