//! The community server's HTTP API, below `/api/v1`.

use serde::{Deserialize, Serialize};

use crate::{InfoHash, PackageId, Sha256, Version};

/// The header with the publisher's public key, in hex.
pub const KEY_HEADER: &str = "x-ic-key";
/// The header with the publisher's signature over [`PublishClaim::signed_bytes`], in hex.
pub const SIGNATURE_HEADER: &str = "x-ic-signature";

/// What a publisher signs: that this file is this version of this package.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PublishClaim {
    /// The package.
    pub id: PackageId,
    /// The version.
    pub version: Version,
    /// The hash of the package file.
    pub sha256: Sha256,
}

impl PublishClaim {
    /// The purpose label that the signature covers.
    pub const PURPOSE: &str = "ic-publish-v1";

    /// The message to sign.
    pub fn signed_bytes(&self) -> Vec<u8> {
        format!("{}\n{}\n{}", self.id, self.version, self.sha256).into_bytes()
    }
}

/// The server's answer to a publish.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Published {
    /// The package.
    pub id: PackageId,
    /// The version.
    pub version: Version,
    /// The hash that the server computed.
    pub sha256: Sha256,
    /// The package's swarm.
    pub info_hash: InfoHash,
}

impl Published {
    /// The answer to an accepted `claim`.
    pub fn new(claim: PublishClaim, info_hash: InfoHash) -> Self {
        Self { id: claim.id, version: claim.version, sha256: claim.sha256, info_hash }
    }
}

/// The body of every refusal.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ErrorBody {
    /// The cause, as a sentence.
    pub error: String,
}
