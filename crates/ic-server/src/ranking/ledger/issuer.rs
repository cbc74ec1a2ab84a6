//! Signing a record and logging it, which never happen apart.

use anyhow::Result;
use ic_protocol::PublicKey;
use ic_trust::{
    SigningKey,
    log::leaf_of,
    record::{Header, Payload, Record},
};
use rusqlite::{Connection, Params, params};

/// An open transaction, with a key to sign with.
pub(super) struct Issuer<'a> {
    pub(super) database: &'a Connection,
    pub(super) key: SigningKey,
    pub(super) now: i64,
}

impl Issuer<'_> {
    /// The sequence that the player's next record gets.
    pub(super) fn next_sequence(&self, player: PublicKey) -> Result<u64> {
        let next = "SELECT coalesce(max(sequence), 0) + 1 FROM log WHERE player = ?";
        Ok(self.database.query_row(next, [player.0], |row| row.get(0))?)
    }

    pub(super) fn sign(
        &self,
        player: PublicKey,
        payload: &Payload,
        expires_at: i64,
    ) -> Result<Record> {
        let header = Header {
            community_key: self.key.public_key(),
            player_key: player,
            sequence: self.next_sequence(player)?,
            issued_at: self.now,
            expires_at,
        };
        Ok(Record::sign(header, payload, &self.key)?)
    }

    /// Signs and logs a record that never expires. Returns its position in the log.
    pub(super) fn issue(&self, player: PublicKey, payload: &Payload) -> Result<u64> {
        append(self.database, &self.sign(player, payload, 0)?)
    }
}

/// Returns the record's position in the log.
pub(super) fn append(database: &Connection, record: &Record) -> Result<u64> {
    let header = record.header();
    Ok(database.query_row(
        "INSERT INTO log SELECT coalesce(max(position) + 1, 0), ?, ?, ?, ?, ? FROM log RETURNING position",
        params![header.player_key.0, header.sequence, header.issued_at, leaf_of(record).0, record.as_bytes()],
        |row| row.get(0),
    )?)
}

/// The records in the first column of a query.
pub(super) fn records(
    database: &Connection,
    query: &str,
    values: impl Params,
) -> Result<Vec<Record>> {
    let mut query = database.prepare_cached(query)?;
    let rows = query.query_map(values, |row| row.get::<_, Vec<u8>>(0))?;
    rows.map(|bytes| Ok(Record::from_bytes(&bytes?)?)).collect()
}

/// As much of a text as a record can hold.
pub(super) fn fitted(text: &str) -> String {
    text[..text.floor_char_boundary(u8::MAX.into())].to_owned()
}
