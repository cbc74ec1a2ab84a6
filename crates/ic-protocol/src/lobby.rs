//! Rooms: their codes and links, their content, and what players and servers say to each other.

mod code;
mod content;
mod link;
mod profile;
mod room;
pub mod wire;

pub use code::RoomCode;
pub use content::{Content, ContentChange, CustomMap, PinnedPackage};
pub use link::{JoinLink, Link, ServerAddress};
pub use profile::{Profile, SharedProfile};
pub use room::{
    ChatChannel, ChatMessage, CommunityInfo, FieldValue, MatchStart, Member, PackageProgress,
    Readiness, RoomList, RoomListing, RoomPhase, RoomSettings, Seat, Visibility, player_name,
};
