//! `ic credential verify`: checks one record, with no network and no data folder.

use std::{fs::File, io::Read, path::Path};

use anyhow::{Context, Result, ensure};
use ic_protocol::PublicKey;
use ic_trust::{
    TrustError,
    record::{self, Payload, Record},
};
use serde_json::json;

use crate::output::Output;

pub(crate) fn verify(out: &Output, path: &Path, community_key: PublicKey) -> Result<()> {
    let mut bytes = Vec::new();
    let read = File::open(path)
        .and_then(|file| file.take(record::MOST_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.with_context(|| format!("cannot read {}", path.display()))?;
    let record = Record::from_bytes(&bytes)?;
    let (header, now) = (record.header(), ic_store::now() as i64);
    ensure!(
        header.community_key == community_key,
        TrustError::OtherCommunity(header.community_key)
    );
    header.check_date(now)?;
    let age = std::time::Duration::from_secs(now.abs_diff(header.expires_at));
    ensure!(!header.is_expired(now), "the record expired {} ago", indicatif::HumanDuration(age));

    let kind = format!("{:?}", record.record_type()).to_lowercase();
    let rating = if let Ok(Payload::Rating(own)) = record.payload() {
        Some(own.rating as f64 / 1000.0)
    } else {
        None
    };
    let object = json!({
        "event": "verified",
        "type": kind,
        "player_key": header.player_key,
        "sequence": header.sequence,
        "issued_at": header.issued_at,
        "expires_at": header.expires_at,
        "rating": rating,
    });
    let rating = rating.map(|rating| format!(", {rating:.0}")).unwrap_or_default();
    Ok(out.event(
        object,
        format_args!(
            "A genuine record ({kind}{rating}) of the player {}",
            header.player_key.fingerprint()
        ),
    )?)
}
