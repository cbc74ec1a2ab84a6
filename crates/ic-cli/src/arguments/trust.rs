use std::path::PathBuf;

use clap::Subcommand;
use ic_protocol::{PublicKey, lobby::ServerAddress};

#[derive(Subcommand)]
pub(crate) enum IdentityCommand {
    /// Print your public key and its fingerprint
    Show,
    /// Print the 24 words that bring your identity back; keep them secret
    Phrase,
    /// Bring an identity back from its 24 words, which are read from standard input
    Recover {
        /// Only if the words were made with one; it is not the passphrase of the key file
        #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
        bip39_passphrase: String,
        /// Set aside an identity that is already here
        #[arg(long)]
        replace: bool,
    },
    /// Write your identity to a new, encrypted file
    Export { file: PathBuf },
    /// Take the identity from an exported file
    Import {
        file: PathBuf,
        /// Set aside an identity that is already here
        #[arg(long)]
        replace: bool,
    },
}

#[derive(Subcommand)]
pub(crate) enum CredentialCommand {
    /// Write your ratings, matches and achievements from a community to a folder, one file each
    Export {
        #[arg(value_name = "URL")]
        server: ServerAddress,
        folder: PathBuf,
    },
    /// Check that a record is genuine and has not expired
    Verify {
        file: PathBuf,
        /// The key that must have signed it
        #[arg(long, value_name = "HEX")]
        community_key: PublicKey,
    },
}
