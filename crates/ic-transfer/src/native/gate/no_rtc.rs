//! Stands in for WebRTC in a build without that feature, where `network.webrtc` is always off.

use ic_protocol::InfoHash;

use super::{Gate, tracker::Announcer};

#[derive(Default)]
pub(super) struct WebRtc;

pub(super) async fn announce(_: Announcer) {}

impl Gate {
    pub(in crate::native) async fn answer_offer(
        &self,
        _: InfoHash,
        _: [u8; 20],
        _: &str,
    ) -> Option<([u8; 20], String)> {
        None
    }
}
