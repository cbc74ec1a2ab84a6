use std::net::IpAddr;

use futures_util::{SinkExt, StreamExt};
use ic_protocol::{Url, lobby::wire::FRAME_BYTES};
use tokio::net::TcpStream;
use tokio_tungstenite::{
    MaybeTlsStream, WebSocketStream,
    tungstenite::{Message, protocol::WebSocketConfig},
};

use crate::lobby::Frame;

pub(crate) struct Socket(Box<WebSocketStream<MaybeTlsStream<TcpStream>>>);

impl Socket {
    pub(crate) async fn connect(url: &Url) -> Result<Self, String> {
        let config = WebSocketConfig::default()
            .max_message_size(Some(FRAME_BYTES))
            .max_frame_size(Some(FRAME_BYTES))
            .read_buffer_size(16 << 10);
        let connected =
            tokio_tungstenite::connect_async_with_config(url.as_str(), Some(config), true).await;
        connected.map(|(stream, _)| Self(Box::new(stream))).map_err(|error| error.to_string())
    }

    /// The address that the server answered from.
    pub(crate) fn server_ip(&self) -> Option<IpAddr> {
        self.0.get_ref().get_ref().peer_addr().ok().map(|address| address.ip().to_canonical())
    }

    /// A failure shows at the next [`Self::receive`].
    pub(crate) async fn send(&mut self, frame: Frame) {
        let message = match frame {
            Frame::Text(text) => Message::text(text),
            Frame::Binary(bytes) => Message::binary(bytes),
        };
        let _ = self.0.send(message).await;
    }

    /// `None` once the connection has ended.
    pub(crate) async fn receive(&mut self) -> Option<Frame> {
        loop {
            match self.0.next().await?.ok()? {
                Message::Text(text) => return Some(Frame::Text(text.as_str().to_owned())),
                Message::Binary(bytes) => return Some(Frame::Binary(bytes.into())),
                _ => {}
            }
        }
    }
}
