//! One peer connection, from its offer or answer to a byte stream.

use std::{
    collections::VecDeque,
    io,
    net::{IpAddr, SocketAddr},
    time::{Duration, Instant},
};

use ic_protocol::{
    NetworkSettings,
    webrtc::{DESCRIPTION_BYTES, IceServer},
};
use str0m::{
    Candidate, Event, IceConnectionState, Input, Output, Rtc,
    change::{SdpAnswer, SdpOffer, SdpPendingOffer},
    channel::ChannelId,
    net::{Protocol, Receive},
};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt, DuplexStream},
    sync::{OwnedSemaphorePermit, oneshot},
    time::{sleep_until, timeout},
};
use tokio_util::sync::CancellationToken;

use super::paths::{Paths, may_reach};

const CONNECT_WITHIN: Duration = Duration::from_secs(15);
/// Each is an address that a stranger makes this machine send to.
const REMOTE_CANDIDATES: usize = 16;
/// Every browser takes a message of this size.
const MESSAGE_BYTES: usize = 16 << 10;
/// What may be on its way to the peer.
const SEND_BYTES: usize = 512 << 10;
/// A channel cannot be told to wait, so this holds more than a link ever asks for.
const UNREAD_BYTES: usize = 20 << 20;

pub(super) struct Session {
    rtc: Box<Rtc>,
    paths: Paths,
    network: NetworkSettings,
    pending: Option<SdpPendingOffer>,
    channel: Option<ChannelId>,
    /// Where the last packet went.
    peer: Option<SocketAddr>,
    unread: VecDeque<u8>,
    _slot: OwnedSemaphorePermit,
}

impl Session {
    pub(super) async fn gather(
        network: &NetworkSettings,
        servers: &[IceServer],
        slot: OwnedSemaphorePermit,
    ) -> io::Result<Self> {
        let (paths, candidates) = Paths::open(network, servers).await?;
        if candidates.is_empty() {
            return Err(io::Error::other("this machine has no network"));
        }
        let config = Rtc::builder().clear_codecs().set_sctp_max_buffered_amount(SEND_BYTES);
        let mut rtc = Box::new(config.build(Instant::now()));
        candidates.into_iter().for_each(|candidate| _ = rtc.add_local_candidate(candidate));
        let (network, unread) = (network.clone(), VecDeque::new());
        Ok(Self {
            rtc,
            paths,
            network,
            pending: None,
            channel: None,
            peer: None,
            unread,
            _slot: slot,
        })
    }

    pub(super) fn offer(&mut self) -> io::Result<String> {
        let mut change = self.rtc.sdp_api();
        change.add_channel("bittorrent".to_owned());
        let (offer, pending) =
            change.apply().ok_or_else(|| io::Error::other("nothing to offer"))?;
        self.pending = Some(pending);
        Ok(offer.to_sdp_string())
    }

    pub(super) fn take_answer(&mut self, sdp: &str) -> io::Result<()> {
        let answer = SdpAnswer::from_sdp_string(&self.screened(sdp)?).map_err(io::Error::other)?;
        let pending = self.pending.take().ok_or_else(|| io::Error::other("nothing was offered"))?;
        self.rtc.sdp_api().accept_answer(pending, answer).map_err(io::Error::other)
    }

    pub(super) fn answer(&mut self, sdp: &str) -> io::Result<String> {
        let offer = SdpOffer::from_sdp_string(&self.screened(sdp)?).map_err(io::Error::other)?;
        Ok(self.rtc.sdp_api().accept_offer(offer).map_err(io::Error::other)?.to_sdp_string())
    }

    fn screened(&mut self, sdp: &str) -> io::Result<String> {
        let (sdp, peers) =
            screen(sdp, &self.network).ok_or_else(|| io::Error::other("not one data channel"))?;
        self.paths.expect(peers.into_iter());
        Ok(sdp)
    }

    /// Runs the connection in the background. Once the channel is open, returns it and the peer's
    /// address. Dropping the stream ends the connection.
    pub(super) async fn open(
        mut self,
        stop: CancellationToken,
    ) -> io::Result<(DuplexStream, SocketAddr)> {
        let ((near, far), (opened, address)) =
            (tokio::io::duplex(4 * MESSAGE_BYTES), oneshot::channel());
        tokio::spawn(async move {
            let outcome = stop.run_until_cancelled(self.run(far, opened)).await;
            tracing::debug!(?outcome, peer = ?self.peer, "a WebRTC connection ended");
            if self.rtc.close().is_ok() {
                let _ = self.flush().await;
            }
            self.paths.close().await;
        });
        Ok((near, timeout(CONNECT_WITHIN, address).await?.map_err(io::Error::other)?))
    }

    async fn run(
        &mut self,
        stream: DuplexStream,
        opened: oneshot::Sender<SocketAddr>,
    ) -> io::Result<()> {
        let ((mut reader, mut writer), mut opened) = (tokio::io::split(stream), Some(opened));
        let mut message = vec![0; MESSAGE_BYTES];
        loop {
            let wake = self.flush().await?.min(self.paths.tend_relay().await);
            if let Some(peer) = self.peer.filter(|_| self.channel.is_some()) {
                opened.take().map(|opened| opened.send(peer));
            }
            let mut channel = self.channel.and_then(|id| self.rtc.channel(id));
            // Before the channel opens nothing is written, and reading only notices a hang-up.
            let has_room = channel
                .as_mut()
                .is_none_or(|own| own.buffered_amount() + MESSAGE_BYTES <= SEND_BYTES);
            let input = tokio::select! {
                packet = self.paths.receive() => packet.ok().flatten(),
                read = reader.read(&mut message), if has_room => {
                    let (Some(mut channel), read @ 1..) = (channel, read?) else { return Ok(()) };
                    if !channel.write(true, &message[..read]).map_err(io::Error::other)? {
                        return Err(io::Error::other("the channel is full"));
                    }
                    continue;
                }
                written = writer.write(self.unread.as_slices().0), if !self.unread.is_empty() => {
                    self.unread.drain(..written?);
                    continue;
                }
                () = sleep_until(wake.into()) => None,
            };
            let now = Instant::now();
            let received = input
                .as_ref()
                .and_then(|own| Receive::new(Protocol::Udp, own.from, own.to, &own.bytes).ok());
            let input = received
                .map(|own| Input::Receive(now, own))
                .filter(|input| self.rtc.accepts(input));
            self.rtc
                .handle_input(input.unwrap_or(Input::Timeout(now)))
                .map_err(io::Error::other)?;
        }
    }

    /// Carries out all that the connection wants done. Returns when it next needs the time.
    async fn flush(&mut self) -> io::Result<Instant> {
        loop {
            match self.rtc.poll_output().map_err(io::Error::other)? {
                Output::Timeout(_) if !self.rtc.is_alive() => {
                    return Err(io::ErrorKind::ConnectionAborted.into());
                }
                Output::Timeout(time) => return Ok(time),
                Output::Transmit(packet) => {
                    // Checks of other paths go on beside the one in use, but only they start so.
                    if packet.contents.first().is_some_and(|first| *first > 1) {
                        self.peer = Some(packet.destination);
                    }
                    self.paths.send(packet.source, packet.destination, &packet.contents).await;
                }
                Output::Event(Event::ChannelOpen(id, _)) => {
                    self.channel = self.channel.or(Some(id))
                }
                Output::Event(Event::ChannelData(data)) if self.unread.len() < UNREAD_BYTES => {
                    self.unread.extend(data.data)
                }
                // Until a browser's first check arrives, there may be no address of it to try.
                Output::Event(Event::IceConnectionStateChange(
                    IceConnectionState::Disconnected,
                )) if self.channel.is_none() => {}
                Output::Event(
                    Event::ChannelData(_)
                    | Event::ChannelClose(_)
                    | Event::IceConnectionStateChange(IceConnectionState::Disconnected),
                ) => return Err(io::ErrorKind::ConnectionReset.into()),
                Output::Event(_) => {}
            }
        }
    }
}

/// A peer's description without the candidates that are not to be tried, and the addresses of the
/// others. A browser's `.local` names go too: its own checks show where it is.
fn screen(sdp: &str, network: &NetworkSettings) -> Option<(String, Vec<IpAddr>)> {
    let mut media = sdp.lines().filter(|line| line.starts_with("m="));
    let is_one_channel = media.next()?.starts_with("m=application ") && media.next().is_none();
    let (mut kept, mut peers) = (String::new(), Vec::new());
    for line in sdp.lines() {
        if let Some(text) = line.strip_prefix("a=").filter(|rest| rest.starts_with("candidate:")) {
            let candidate =
                Candidate::from_sdp_string(text).ok().filter(|own| own.proto() == Protocol::Udp);
            match candidate.map(|own| own.addr().ip()) {
                Some(ip) if may_reach(network, ip) && peers.len() < REMOTE_CANDIDATES => {
                    peers.push(ip)
                }
                _ => continue,
            }
        }
        kept.extend([line, "\r\n"]);
    }
    (is_one_channel && sdp.len() <= DESCRIPTION_BYTES).then_some((kept, peers))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stranger_cannot_aim_checks_at_this_machine_or_at_many_others() {
        let line = |host: &str| format!("a=candidate:1 1 udp 2113937151 {host} 9000 typ host\n");
        let mut sdp =
            ["127.0.0.1", "224.0.0.1", "a.local"].map(line).concat() + "m=application 9\n";
        sdp.extend((1..40).map(|last| line(&format!("192.0.2.{last}"))));
        let (kept, peers) = screen(&sdp, &NetworkSettings::default()).unwrap();
        assert_eq!(
            (peers.len(), kept.matches("a=candidate").count(), kept.matches("192.0.2.").count()),
            (16, 16, 16)
        );
        assert_eq!(
            screen(&sdp, &NetworkSettings::loopback()).unwrap().1,
            [IpAddr::from([127, 0, 0, 1])]
        );
        assert_eq!(screen(&(sdp + "m=video 9"), &NetworkSettings::default()), None);
    }
}
