//! A player with no identity, which is every player in a build without the `credentials` feature.

use ic_trust::SigningKey;

use crate::{Client, Error, ErrorKind, IdentityStatus};

pub(crate) fn no_identity() -> Error {
    Error::new(ErrorKind::Locked, "make or unlock your identity first")
}

impl Client {
    pub(crate) fn need_identity(&self) -> Result<(), Error> {
        let is_unlocked = matches!(self.0.state.borrow().identity, IdentityStatus::Unlocked(_));
        if is_unlocked { Ok(()) } else { Err(no_identity()) }
    }

    pub(crate) async fn guest_key(&self) -> Result<SigningKey, Error> {
        self.blocking(|inner| {
            Ok(SigningKey::from_seed(&inner.folder.guest_seed(ic_trust::random()?)?))
        })
        .await
    }
}

#[cfg(not(feature = "credentials"))]
mod only {
    use ic_protocol::{
        PublicKey,
        lobby::{FoundingKeys, RawRecord, ServerAddress},
    };
    use ic_trust::{Secret, SigningKey};

    use crate::{Client, Error, client::Inner};

    impl Client {
        pub(crate) async fn player_key(
            &self,
            _: Option<&ServerAddress>,
        ) -> Result<SigningKey, Error> {
            self.guest_key().await
        }

        pub(crate) async fn collect_records(
            &self,
            _: &ServerAddress,
            _: Option<Secret>,
        ) -> Result<(), Error> {
            Ok(())
        }

        pub(crate) fn ratings_of(
            &self,
            _: PublicKey,
            _: Option<FoundingKeys>,
            _: impl Fn(PublicKey) -> bool,
        ) -> Vec<RawRecord> {
            Vec::new()
        }
    }

    impl Inner {
        pub(crate) fn own_keys(&self, _: FoundingKeys) -> Option<[PublicKey; 2]> {
            None
        }
    }
}
