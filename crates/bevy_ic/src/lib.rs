//! Bevy plugins that give a game a Workshop, and lobbies that fetch their own mods.
//!
//! Add [`IcPlugins`] before `DefaultPlugins`. The `bevy_ic_ui` crate has ready-made screens.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_ic::prelude::*;
//!
//! App::new()
//!     .add_plugins(IcPlugins::new("my-game").with_source("https://mods.example"))
//!     .add_plugins(DefaultPlugins)
//!     .add_systems(Startup, install)
//!     .add_systems(Update, load)
//!     .run();
//!
//! fn install(mut requests: MessageWriter<InstallPackage>) -> Result {
//!     requests.write(InstallPackage::new("alice/hd-sprites@^2".parse::<PackageSpec>()?));
//!     Ok(())
//! }
//!
//! fn load(mut outcomes: MessageReader<Outcome<InstallPackage>>, assets: Res<AssetServer>) {
//!     for outcome in outcomes.read() {
//!         match &outcome.result {
//!             Ok(_) => drop(assets.load::<Image>("workshop://alice/hd-sprites/tank.png")),
//!             Err(error) => warn!("{error}"),
//!         }
//!     }
//! }
//! ```
//!
//! # Requests and outcomes
//!
//! Each [`Request`] is a message, and gets exactly one [`Outcome`] message in a later frame. That
//! also holds for requests made before the client has started, or after it failed to.
//!
//! # Matches
//!
//! Players meet in a room, which fetches and mounts its content for each of them. The game only
//! has to hear of the start:
//!
//! ```
//! # use bevy::prelude::*;
//! # use bevy_ic::prelude::*;
//! fn start_match(mut starts: MessageReader<MatchStarting>, assets: Res<AssetServer>, mut commands: Commands) {
//!     for MatchStarting { start, .. } in starts.read() {
//!         info!("{} players, seed {}", start.players.len(), start.seed);
//!         let _tank: Handle<Image> = assets.load("mods://tank.png");
//!         commands.write_message(SendRelay::new(b"hello"));
//!     }
//! }
//! ```
//!
//! # Ratings
//!
//! [`FindMatch`] leads to a ranked match. The server runs no game, so each player's game says who
//! won, and the result counts once they agree:
//!
//! ```
//! # use bevy::prelude::*;
//! # use bevy_ic::{ActInRoom, Communities, RoomAction, Seat};
//! fn on_victory(In(winner): In<Seat>, mut actions: MessageWriter<ActInRoom>) {
//!     actions.write(ActInRoom::new(RoomAction::Report(vec![winner])));
//! }
//!
//! fn show_ratings(communities: Res<Communities>) {
//!     for community in communities.iter() {
//!         if let Some(rating) = community.rating() {
//!             info!("{} on {}: {:?}", rating.value.points(), community.name(), rating.standing);
//!         }
//!     }
//! }
//! ```
//!
//! # State
//!
//! [`Library`], [`Downloads`], [`Sources`], [`Seeding`], [`Player`], [`Mounted`], [`CurrentRoom`],
//! [`RoomServers`], [`PlayerIdentity`] and [`Communities`] are read-only resources. They change in
//! [`IcSystems::Receive`], and already reflect an outcome by the time it is written.
//!
//! The client runs in the background. No system here touches the disk or the network.

mod assets;
mod bridge;
mod client;
mod content;
mod credentials;
mod game_browser;
mod group;
mod links;
mod lobby;
mod profiles;
mod request;
mod seeding;
mod settings;
mod subscriptions;
mod workshop;

pub use assets::{ModAssetPlugin, mods_path, workshop_path};
pub use client::{ClientPlugin, IcState, IcSystems, StartupError};
pub use content::*;
pub use credentials::*;
pub use game_browser::*;
pub use group::IcPlugins;
pub use ic_client::{
    Advisory, Availability, ContentRequest, FileConflict, HostOptions, JoinOutcome, JoinTarget,
    ListedRoom, Lobby, MapValidator, Mark, ModStatus, Mounts, PlayerRecord, ProfileOffer, QrCode,
    RoomAction, RoomFilter, RoomServer, RoomSort, Subject, SyncProgress, SyncStatus, Venue, Visit,
};
pub use ic_client::{
    Badge, Career, Community, Credential, IdentityStatus, JoinOptions, Leader, Leaderboard,
    MatchOptions, MatchSearch, Secret, Standing,
};
pub use ic_client::{
    ByteCounts, Checkup, Config, DependencyNode, Download, DownloadControl, DownloadPhase, Error,
    ErrorKind, Facet, Facets, FetchedPackage, InstallReport, InstalledPackage, Listing,
    PackageDetails, PacksReport, Preview, Query as SearchQuery, SearchPage, SeedingStatus, Sort,
    SourceHealth, SourceStatus, StagedUpdate, Subscription, Topic, Track,
};
pub use ic_protocol::{
    AssetPath as ModPath, PublicKey, PublisherSignature, ReleaseStatus, SourceTrust, Stars,
    conduct::{Case, Conduct, Errand, Finding, Offence, Penalty, Sanction},
    lobby::{
        ChatChannel, ChatMessage, CommunityInfo, Conclusion, Content, ContentChange, CustomMap,
        FieldValue, JoinLink, Link, MatchStart, Member, PackageProgress, PinnedPackage, Profile,
        QueueStatus, Readiness, Registration, Requirement, RoomCode, RoomListing, RoomPhase,
        RoomSettings, Seat, ServerAddress, Visibility as RoomVisibility, wire::Refusal,
    },
};
pub use ic_protocol::{
    ByteSize, IndexEntry, Localisation, NetworkSettings, P2pSettings, PackageId, PackageInfo,
    PackageSpec, Rate, Setting, Settings, Sha256, Source, SourceLocation, TranslationSource,
    Version,
};
pub use ic_trust::record::{
    Achievement, MatchOutcome, MatchResult, Rating, Rotation, RotationReason,
};
pub use links::{DeepLinkPlugin, LinkOpened, LinkScheme};
pub use lobby::*;
pub use profiles::*;
pub use request::{Outcome, Request};
pub use seeding::{HoldBackgroundTraffic, Seeding, SeedingPlugin};
pub use settings::{AcknowledgeP2p, ChangeSetting, PlayerSettings};
pub use subscriptions::*;
pub use workshop::*;

/// What most games need.
pub mod prelude {
    pub use crate::{
        CurrentRoom, Downloads, HostRoom, IcPlugins, IcState, IcSystems, InstallPackage, JoinRoom,
        LeaveRoom, Library, LobbyState, MatchEnded, MatchStarting, Outcome, PackageId, PackageSpec,
        Relayed, RemovePackage, SearchQuery, SearchWorkshop, SendRelay, mods_path, workshop_path,
    };
}
