//! What people type or paste, and the JSON of rooms and signalling.
#![no_main]

use ic_protocol::{
    AssetPath, ByteSize, PackageSpec, Rate, Source,
    lobby::{
        Link, RoomCode, ServerAddress, SharedProfile,
        wire::{ToPlayer, ToServer},
    },
    webrtc::{IceServer, Signal},
};

fn reads_back<T: std::str::FromStr + ToString + PartialEq + std::fmt::Debug>(text: &str) {
    if let Ok(value) = text.parse::<T>() {
        assert_eq!(value.to_string().parse().ok(), Some(value));
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes));

fn check(bytes: &[u8]) {
    let text = &*String::from_utf8_lossy(bytes);
    reads_back::<AssetPath>(text);
    reads_back::<PackageSpec>(text);
    reads_back::<RoomCode>(text);
    reads_back::<ServerAddress>(text);
    let _ = (text.parse::<ByteSize>(), text.parse::<Rate>(), ic_protocol::parse_duration(text));
    let _ = (text.parse::<Link>(), text.parse::<Source>(), text.parse::<IceServer>());
    let _ =
        (text.parse::<SharedProfile>(), ServerAddress::direct(text), RoomCode::look_alike(text));
    let _ = (text.parse::<ic_trust::RecoveryKey>(), ic_trust::Identity::from_phrase(text, ""));
    let _ = (serde_json::from_str::<ToServer>(text), serde_json::from_str::<ToPlayer>(text));
    let _ = serde_json::from_str::<Signal>(text);
}
