//! Named profiles, and sharing them as codes.

use std::sync::Arc;

use ic_protocol::{
    PackageSpec,
    lobby::{PinnedPackage, Profile, SharedProfile},
};

use crate::{Client, Error, ErrorKind, Mounts, lobby::confirm, lock};

/// What importing a share code would do.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProfileOffer {
    /// The profile's name.
    pub name: String,
    /// Its packages, in load order.
    pub packages: Vec<(PinnedPackage, Availability)>,
}

/// Whether the player can have one exact package.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Availability {
    /// That version is installed.
    Installed,
    /// A source offers it, and its file has this many bytes. It replaces any other version.
    Offered(u64),
    /// No source offers that file.
    Missing,
}

impl Client {
    /// Stores a profile, replacing the one of the same name.
    pub async fn save_profile(&self, mut profile: Profile) -> Result<(), Error> {
        profile.name = Profile::new(&profile.name).name;
        if profile.name.is_empty() {
            return Err(Error::new(ErrorKind::Invalid, "a profile needs a name"));
        }
        self.edit_player(move |player| {
            match player.profiles.iter_mut().find(|own| own.name == profile.name) {
                Some(own) => *own = profile,
                None => player.profiles.push(profile),
            }
        })
        .await
    }

    /// Deletes a profile. Its packages stay installed.
    pub async fn delete_profile(&self, name: String) -> Result<(), Error> {
        self.mounts_of(Some(&name))?;
        self.edit_player(move |player| {
            player.profiles.retain(|profile| profile.name != name);
            player.active_profile.take_if(|active| *active == name);
        })
        .await
    }

    /// Mounts a profile, or with `None` every installed package. In a room, the room's content
    /// stays mounted until the player leaves. Staged updates go in use now.
    pub async fn activate_profile(&self, name: Option<String>) -> Result<(), Error> {
        self.mounts_of(name.as_deref())?;
        self.edit_player(move |player| player.active_profile = name).await?;
        self.activate_updates().await
    }

    /// A profile as a share code, with the versions that are installed now.
    pub fn export_profile(&self, name: Option<&str>) -> Result<String, Error> {
        let content = self.mounts_of(name)?.content().clone();
        content.check()?;
        Ok(SharedProfile::new(name.unwrap_or("Shared mods"), content).to_string())
    }

    /// Reads a share code, and looks up each of its packages.
    pub async fn preview_profile(&self, code: &str) -> Result<ProfileOffer, Error> {
        let SharedProfile { name, content, .. } = code.parse()?;
        let library = self.state().library;
        let find_all = || {
            let packages = content.packages.clone();
            self.blocking(move |inner| {
                packages.iter().map(|pinned| confirm(&lock(&inner.catalog), pinned)).collect()
            })
        };
        // Nothing is called missing while a source that may have it is still answering.
        let _ = self.consult(find_all).await;
        self.blocking(move |inner| {
            let catalog = lock(&inner.catalog);
            let look_up = |pinned: PinnedPackage| {
                let is_installed = library
                    .get(&pinned.id)
                    .is_some_and(|own| own.entry.sha256 == pinned.sha256 && !own.damaged);
                let offered = || {
                    confirm(&catalog, &pinned).map_or(Availability::Missing, |found| {
                        Availability::Offered(found.entry.size)
                    })
                };
                let availability = if is_installed { Availability::Installed } else { offered() };
                (pinned, availability)
            };
            Ok(ProfileOffer { name, packages: content.packages.into_iter().map(look_up).collect() })
        })
        .await
    }

    /// Installs what a share code lists and a source offers, and saves that as a new profile.
    pub async fn import_profile(&self, code: &str) -> Result<Profile, Error> {
        let offer = self.preview_profile(code).await?;
        let mut profile = Profile::new(&offer.name);
        profile.choices = code.parse::<SharedProfile>()?.content.choices;
        for (pinned, _) in
            offer.packages.iter().filter(|(_, availability)| *availability != Availability::Missing)
        {
            match self.install(PackageSpec::exact(pinned.id.clone(), &pinned.version)).await {
                Ok(_) => profile.packages.push(pinned.id.clone()),
                // It needs one of those that are missing.
                Err(error)
                    if error.kind() == ErrorKind::Conflict
                        && offer
                            .packages
                            .iter()
                            .any(|(_, other)| *other == Availability::Missing) => {}
                Err(error) => return Err(error),
            }
        }
        self.edit_player(move |player| {
            let taken = |name: &String| {
                name.is_empty() || player.profiles.iter().any(|own| own.name == *name)
            };
            let stem: String = profile.name.chars().take(50).collect();
            let mut names = [profile.name.clone()]
                .into_iter()
                .chain((2..).map(|number| format!("{stem} ({number})")));
            profile.name = names.find(|name| !taken(name)).unwrap_or_default();
            player.profiles.push(profile.clone());
            profile
        })
        .await
    }

    pub(crate) fn mounts_of(&self, name: Option<&str>) -> Result<Arc<Mounts>, Error> {
        let state = self.state();
        let find = |name| {
            let profile = state.player.profiles.iter().find(|profile| profile.name == name);
            profile.ok_or_else(|| {
                Error::new(ErrorKind::NotFound, format!("there is no profile called {name}"))
            })
        };
        Ok(Mounts::of_profile(name.map(find).transpose()?, &state.library, &state.profile))
    }
}
