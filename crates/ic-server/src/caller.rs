//! Who is calling, and how often they may.

use std::{
    net::{IpAddr, Ipv6Addr, SocketAddr},
    num::NonZeroU32,
    sync::Arc,
};

use axum::{
    extract::{ConnectInfo, FromRequestParts, Request, State as Shared},
    http::{StatusCode, header, request::Parts},
    middleware::Next,
    response::{IntoResponse, Response},
};
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};
use ic_protocol::Url;
use tokio::sync::Semaphore;

use crate::{error::Refusal, state::State};

const fn count(count: u32) -> NonZeroU32 {
    NonZeroU32::new(count).expect("limits are not zero")
}

/// A swarm download asks for one piece a request.
const FILE_REQUESTS: Quota = Quota::per_second(count(500)).allow_burst(count(2000));
/// A player who starts seeding announces every package at once.
const OTHER_REQUESTS: Quota = Quota::per_second(count(50)).allow_burst(count(1000));
const PUBLISHES: Quota = Quota::per_hour(count(60));
const PARALLEL_UPLOADS: usize = 8;

pub(crate) struct Limits {
    files: DefaultKeyedRateLimiter<IpAddr>,
    others: DefaultKeyedRateLimiter<IpAddr>,
    publishes: DefaultKeyedRateLimiter<IpAddr>,
    pub(crate) uploads: Semaphore,
}

impl Limits {
    pub(crate) fn new() -> Self {
        Self {
            files: RateLimiter::keyed(FILE_REQUESTS),
            others: RateLimiter::keyed(OTHER_REQUESTS),
            publishes: RateLimiter::keyed(PUBLISHES),
            uploads: Semaphore::new(PARALLEL_UPLOADS),
        }
    }

    pub(crate) fn sweep(&self) {
        for limiter in [&self.files, &self.others, &self.publishes] {
            limiter.retain_recent();
        }
    }
}

pub(crate) struct Caller {
    pub(crate) ip: IpAddr,
    /// This server's address as the caller knows it, ending in a slash.
    pub(crate) server_url: Option<Url>,
}

impl FromRequestParts<Arc<State>> for Caller {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, state: &Arc<State>) -> Result<Self, Refusal> {
        let ConnectInfo(socket) =
            ConnectInfo::<SocketAddr>::from_request_parts(parts, state).await?;
        let last = |name| parts.headers.get_all(name).iter().next_back()?.to_str().ok();
        // Only the last address is the proxy's own word; the caller may have written the others.
        let forwarded =
            last("x-forwarded-for").and_then(|list| list.rsplit(',').next()?.trim().parse().ok());
        let ip: IpAddr = forwarded.filter(|_| state.config.behind_proxy).unwrap_or(socket.ip());
        let server_url = match &state.config.public_url {
            Some(url) => format!("{}/", url.as_str().trim_end_matches('/')).parse().ok(),
            None => last("host").and_then(|host| format!("http://{host}/").parse().ok()),
        };
        Ok(Self { ip: ip.to_canonical(), server_url })
    }
}

impl Caller {
    /// One IPv6 customer has a whole /64.
    pub(crate) fn network(&self) -> IpAddr {
        match self.ip {
            IpAddr::V6(ip) => Ipv6Addr::from_bits(ip.to_bits() >> 64 << 64).into(),
            ip => ip,
        }
    }

    pub(crate) fn charge_publish(&self, state: &State) -> Result<(), Refusal> {
        self.charge(
            state,
            &state.limits.publishes,
            "too many publishes from this address; try again in an hour",
        )
    }

    fn charge(
        &self,
        state: &State,
        limiter: &DefaultKeyedRateLimiter<IpAddr>,
        cause: &str,
    ) -> Result<(), Refusal> {
        if state.config.limits_callers() && limiter.check_key(&self.network()).is_err() {
            return Err(Refusal::new(StatusCode::TOO_MANY_REQUESTS, cause));
        }
        Ok(())
    }
}

pub(crate) async fn limit_rate(
    Shared(state): Shared<Arc<State>>,
    caller: Caller,
    request: Request,
    next: Next,
) -> Response {
    let is_file = request.uri().path().starts_with("/files/");
    let limiter = if is_file { &state.limits.files } else { &state.limits.others };
    match caller.charge(&state, limiter, "too many requests from this address; slow down") {
        Ok(()) => next.run(request).await,
        Err(refusal) => ([(header::RETRY_AFTER, "1")], refusal).into_response(),
    }
}
