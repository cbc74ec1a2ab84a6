use std::{error::Error, time::Duration};

use futures_util::StreamExt;
use ic_protocol::{ByteSize, Url, text};
use reqwest::{Client, Response, StatusCode, header};

/// The longest that fetching an index or another small file may take.
const FETCH_TIMEOUT: Duration = Duration::from_secs(300);

/// An HTTP client whose every read has a size and a time limit.
#[derive(Debug, Clone)]
pub struct Http {
    pub(crate) client: Client,
}

/// Why an HTTP request failed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum HttpError {
    /// There was no answer, or it broke off.
    #[error("{0}")]
    Connection(String),
    /// The server answered with an error status.
    #[error("the server answered with status {0}")]
    Status(u16),
    /// The server refused the request and said why.
    #[error("{0}")]
    Refused(String),
    /// The answer is longer than it may be.
    #[error("the answer is larger than {}", ByteSize(*.0))]
    TooLarge(u64),
}

impl From<reqwest::Error> for HttpError {
    fn from(error: reqwest::Error) -> Self {
        // The outer layers only say "error sending request"; the innermost names the cause.
        let mut cause: &dyn Error = &error;
        while let Some(inner) = cause.source() {
            cause = inner;
        }
        let cause = if error.is_timeout() { "no answer in time".into() } else { cause.to_string() };
        Self::Connection(text::one_line(&cause))
    }
}

/// What lets a server answer that a file has not changed.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Validators {
    /// The `ETag` header.
    pub etag: Option<String>,
    /// The `Last-Modified` header.
    pub last_modified: Option<String>,
}

/// A file from [`Http::get_if_changed`].
#[derive(Debug, Clone)]
pub struct Fetched {
    /// Its content.
    pub bytes: Vec<u8>,
    /// Where it was, after redirects.
    pub url: Url,
    /// For the next request.
    pub validators: Validators,
}

impl Http {
    /// Sets up TLS and a connection pool.
    pub fn new() -> Result<Self, HttpError> {
        Ok(Self { client: builder().build()? })
    }

    /// Fetches a file of at most `limit` bytes.
    pub async fn get(&self, url: &Url, limit: usize) -> Result<Vec<u8>, HttpError> {
        let response = self.client.get(url.clone()).timeout(FETCH_TIMEOUT).send().await?;
        body(response, limit).await
    }

    /// Like [`Self::get`], but `None` when the file still matches `known`.
    pub async fn get_if_changed(
        &self,
        url: &Url,
        known: &Validators,
        limit: usize,
    ) -> Result<Option<Fetched>, HttpError> {
        let mut request = self.client.get(url.clone()).timeout(FETCH_TIMEOUT);
        match (&known.etag, &known.last_modified) {
            (Some(etag), _) => request = request.header(header::IF_NONE_MATCH, etag),
            (None, Some(date)) => request = request.header(header::IF_MODIFIED_SINCE, date),
            (None, None) => {}
        }
        let response = request.send().await?;
        if response.status() == StatusCode::NOT_MODIFIED && *known != Validators::default() {
            return Ok(None);
        }
        let header = |name| Some(response.headers().get(name)?.to_str().ok()?.to_owned());
        // A date counts in whole seconds, so it proves nothing about a file from this very second.
        let last_modified = header(header::LAST_MODIFIED)
            .filter(|date| Some(date) != header(header::DATE).as_ref());
        let validators = Validators { etag: header(header::ETAG), last_modified };
        let url = response.url().clone();
        Ok(Some(Fetched { bytes: body(response, limit).await?, url, validators }))
    }
}

#[cfg(not(target_arch = "wasm32"))]
pub(crate) fn builder() -> reqwest::ClientBuilder {
    Client::builder()
        .user_agent(concat!("iron-curtain/", env!("CARGO_PKG_VERSION")))
        .connect_timeout(Duration::from_secs(8))
        .read_timeout(Duration::from_secs(15))
}

#[cfg(target_arch = "wasm32")]
fn builder() -> reqwest::ClientBuilder {
    Client::builder()
}

pub(crate) async fn body(response: Response, limit: usize) -> Result<Vec<u8>, HttpError> {
    if !response.status().is_success() {
        return Err(HttpError::Status(response.status().as_u16()));
    }
    read_within(response, limit).await
}

pub(crate) async fn read_within(response: Response, limit: usize) -> Result<Vec<u8>, HttpError> {
    let mut bytes = Vec::new();
    let mut chunks = response.bytes_stream();
    while let Some(chunk) = chunks.next().await {
        bytes.extend_from_slice(&chunk?);
        if bytes.len() > limit {
            return Err(HttpError::TooLarge(limit as u64));
        }
    }
    Ok(bytes)
}
