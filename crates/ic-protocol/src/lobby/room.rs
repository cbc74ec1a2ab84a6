use std::{collections::BTreeMap, fmt, net::SocketAddr};

use serde::{Deserialize, Serialize};

use super::{Content, RoomCode};
use crate::{FormatError, PackageId, PublicKey, Sha256, limits, text};

const NAME_CHARS: usize = 32;

/// A player's name as others see it: one printable line of at most 32 characters.
pub fn player_name(typed: &str) -> String {
    match text::one_line(typed).chars().take(NAME_CHARS).collect::<String>() {
        blank if blank.is_empty() => "Guest".to_owned(),
        name => name,
    }
}

/// A member's number within a room. It is never given out twice.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Seat(pub u32);

/// Who can find and enter a room.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Visibility {
    /// It is listed in the game browser.
    #[default]
    Public,
    /// Anyone with its code may enter.
    Private,
    /// Only the host's link, which carries a secret, lets a player in.
    InviteOnly,
}

/// A game's own fact about a room, such as its speed or starting credits.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum FieldValue {
    /// On or off.
    Flag(bool),
    /// A whole number.
    Number(i64),
    /// One line of text.
    Text(String),
}

impl fmt::Display for FieldValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => flag.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// What the host decides about a room. Empty text means "not stated".
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct RoomSettings {
    /// Its name.
    pub name: String,
    /// A line for the game browser.
    pub description: String,
    /// Who can find and enter it.
    pub visibility: Visibility,
    /// Seats for players: 1 to 64.
    pub max_players: u32,
    /// Seats for spectators: up to 64.
    pub max_spectators: u32,
    /// How many teams players choose from: up to 8, and 0 for none.
    pub teams: u8,
    /// A ranked room takes Workshop content only.
    pub ranked: bool,
    /// The map's name.
    pub map: String,
    /// The game. Players of another game are turned away.
    pub game_module: String,
    /// The game's version. Players of another version are turned away.
    pub game_version: String,
    /// The code of the language spoken.
    pub language: String,
    /// Search words.
    pub tags: Vec<String>,
    /// The game's own rules and facts, by name.
    pub fields: BTreeMap<String, FieldValue>,
}

impl Default for RoomSettings {
    fn default() -> Self {
        Self {
            name: String::new(),
            description: String::new(),
            visibility: Visibility::Public,
            max_players: 8,
            max_spectators: 8,
            teams: 0,
            ranked: false,
            map: String::new(),
            game_module: String::new(),
            game_version: String::new(),
            language: String::new(),
            tags: Vec::new(),
            fields: BTreeMap::new(),
        }
    }
}

impl RoomSettings {
    /// A public room for eight players.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Makes every text one printable line, and checks the limits.
    pub fn cleaned(mut self) -> Result<Self, FormatError> {
        let refuse = |why: String| Err(FormatError::new(why));
        if !(1..=limits::ROOM_SEATS).contains(&self.max_players)
            || self.max_spectators > limits::ROOM_SEATS
            || self.teams > 8
        {
            return refuse(format!(
                "a room has 1 to {0} players, up to {0} spectators and up to 8 teams",
                limits::ROOM_SEATS
            ));
        }
        if self.tags.len().max(self.fields.len()) > limits::LIST_ITEMS {
            return refuse(format!(
                "a room has at most {} tags, and as many fields",
                limits::LIST_ITEMS
            ));
        }
        let mut fields: Vec<_> = std::mem::take(&mut self.fields).into_iter().collect();
        let in_fields = fields.iter_mut().flat_map(|(name, value)| {
            let text = if let FieldValue::Text(text) = value { Some(text) } else { None };
            [name].into_iter().chain(text)
        });
        let own = [
            &mut self.name,
            &mut self.description,
            &mut self.map,
            &mut self.game_module,
            &mut self.game_version,
            &mut self.language,
        ];
        for text in own.into_iter().chain(&mut self.tags).chain(in_fields) {
            *text = text::one_line(text);
            if text.chars().count() > limits::LABEL_CHARS {
                return refuse(format!(
                    "{} is longer than {} characters",
                    text::quoted(text),
                    limits::LABEL_CHARS
                ));
            }
        }
        self.fields = fields.into_iter().collect();
        if self.name.is_empty() { refuse("a room needs a name".into()) } else { Ok(self) }
    }

    /// Whether a player of this game and version may enter. What either side leaves empty fits.
    pub fn admits(&self, game_module: &str, game_version: &str) -> bool {
        let fits = |own: &str, other: &str| own.is_empty() || other.is_empty() || own == other;
        fits(&self.game_module, game_module) && fits(&self.game_version, game_version)
    }
}

/// Where a room is in its life.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RoomPhase {
    /// Players gather.
    #[default]
    Waiting,
    /// The match starts in this many seconds, unless a player comes, goes or stops being ready.
    Countdown(u32),
    /// The match is on.
    Playing,
}

/// Someone in a room.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Member {
    /// Their number in this room.
    pub seat: Seat,
    /// The key that they proved to hold.
    pub key: PublicKey,
    /// The name that they chose.
    pub name: String,
    /// Whether they only watch.
    pub spectator: bool,
    /// Their team, counted from 1, or 0 for none.
    pub team: u8,
    /// Whether they have the room's content.
    pub readiness: Readiness,
    /// Whether they have asked the others to wait, although they may have the content.
    pub holding: bool,
    /// Whether the host has muted them.
    pub muted: bool,
    /// `false` while their seat is kept for them to reconnect.
    pub connected: bool,
    /// Their BitTorrent port at the address that the server sees, unless they use HTTP only.
    pub peer: Option<SocketAddr>,
}

impl Member {
    /// A connected player who has not said anything about the content yet.
    pub fn new(seat: Seat, key: PublicKey, name: &str) -> Self {
        let (name, readiness) = (player_name(name), Readiness::Checking);
        Self {
            seat,
            key,
            name,
            spectator: false,
            team: 0,
            readiness,
            holding: false,
            muted: false,
            connected: true,
            peer: None,
        }
    }

    /// Whether a match could start with them.
    pub fn is_ready(&self) -> bool {
        self.connected && !self.holding && matches!(self.readiness, Readiness::Synced(_))
    }
}

/// How far a member is with the room's content.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Readiness {
    /// They are comparing it with what they have.
    Checking,
    /// They are fetching what they lack.
    Downloading {
        /// The packages that they have finished.
        done: u32,
        /// The packages that they lacked.
        total: u32,
        /// The ones under way.
        active: Vec<PackageProgress>,
    },
    /// They have not yet said yes to the custom map.
    Deciding,
    /// They cannot get it.
    Failed,
    /// It is verified and mounted, and this is the fingerprint of what they mounted.
    Synced(Sha256),
}

/// One package that a member is fetching.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct PackageProgress {
    /// The package.
    pub id: PackageId,
    /// How much has arrived.
    pub percent: u8,
    /// Whether any of it came from peers.
    pub p2p: bool,
    /// Whether any of it came from mirrors.
    pub http: bool,
}

/// Who hears a chat message.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ChatChannel {
    /// Everyone in the room, and those who come later.
    #[default]
    All,
    /// The sender's team. Spectators are a team of their own.
    Team,
    /// One member.
    Whisper(Seat),
}

/// A line of chat.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChatMessage {
    /// Its number in the room, which only grows.
    pub number: u64,
    /// The sender's key.
    pub key: PublicKey,
    /// The sender's name.
    pub name: String,
    /// Who hears it.
    pub channel: ChatChannel,
    /// One printable line.
    pub text: String,
}

impl ChatMessage {
    /// What `from` says, made one printable line.
    pub fn new(number: u64, from: &Member, channel: ChatChannel, text: &str) -> Self {
        Self { number, key: from.key, name: from.name.clone(), channel, text: text::one_line(text) }
    }
}

/// What every player gets as a match starts.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MatchStart {
    /// The players, without spectators, in the order of their seats.
    pub players: Vec<Member>,
    /// The room's settings.
    pub settings: RoomSettings,
    /// What every player has mounted.
    pub content: Content,
    /// A random number from the server, the same for all.
    pub seed: u64,
}

impl MatchStart {
    /// Gathers the parts.
    pub fn new(players: Vec<Member>, settings: RoomSettings, content: Content, seed: u64) -> Self {
        Self { players, settings, content, seed }
    }
}

/// What a server says about itself.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CommunityInfo {
    /// The key that it proves to hold when a player connects.
    pub key: PublicKey,
    /// Its name.
    pub name: Option<String>,
    /// Its message of the day.
    pub motd: Option<String>,
    /// Where it is.
    pub region: Option<String>,
    /// The oldest and the newest lobby protocol that it speaks.
    pub protocols: (u32, u32),
    /// The seconds that a player has to get a room's content.
    pub download_window: Option<u64>,
}

impl CommunityInfo {
    /// A nameless server that speaks this release's protocol.
    pub fn new(key: PublicKey) -> Self {
        let protocols = (super::wire::PROTOCOL, super::wire::PROTOCOL);
        Self { key, name: None, motd: None, region: None, protocols, download_window: None }
    }
}

/// A room as the game browser shows it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RoomListing {
    /// Its code.
    pub code: RoomCode,
    /// What its host decided.
    pub settings: RoomSettings,
    /// Its host's name.
    pub host_name: String,
    /// Its host's key.
    pub host_key: PublicKey,
    /// Where it is in its life.
    pub phase: RoomPhase,
    /// The players in it.
    pub players: u32,
    /// The spectators in it.
    pub spectators: u32,
    /// The seconds since it opened, or since its match started.
    pub seconds: u64,
    /// What it is played with.
    pub content: Content,
}

impl RoomListing {
    /// A room that has just opened and counts nobody yet.
    pub fn new(code: RoomCode, settings: RoomSettings, host: &Member, content: Content) -> Self {
        let (host_name, host_key) = (host.name.clone(), host.key);
        Self {
            code,
            settings,
            host_name,
            host_key,
            phase: RoomPhase::Waiting,
            players: 0,
            spectators: 0,
            seconds: 0,
            content,
        }
    }

    /// Whether another player could take a seat now.
    pub fn has_room(&self) -> bool {
        self.phase != RoomPhase::Playing && self.players < self.settings.max_players
    }
}

/// The answer to `GET /api/v1/rooms`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct RoomList {
    /// The server.
    pub community: CommunityInfo,
    /// Its public rooms.
    pub rooms: Vec<RoomListing>,
}
