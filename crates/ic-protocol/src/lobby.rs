//! Rooms: their codes and links, their content, and what players and servers say to each other.

mod code;
mod content;
mod link;
mod listing;
mod profile;
mod room;
mod settings;
pub mod wire;

pub use code::RoomCode;
pub use content::{Content, ContentChange, CustomMap, PinnedPackage};
pub use link::{JoinLink, Link, ServerAddress};
pub use listing::{CommunityInfo, RoomList, RoomListing};
pub use profile::{Profile, SharedProfile};
pub use room::{
    ChatChannel, ChatMessage, MatchStart, Member, PackageProgress, Readiness, RoomPhase, Seat,
    player_name,
};
pub use settings::{FieldValue, RoomSettings, Visibility};
