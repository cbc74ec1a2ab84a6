//! `server.sqlite`: all that a server stores beside its ledger and its package files.

use std::{path::Path, time::Duration};

use anyhow::{Result, ensure};
use rusqlite::{Connection, TransactionBehavior};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;

pub(crate) const FILE: &str = "server.sqlite";
const FORMAT: u32 = 1;

pub(crate) fn open(folder: &Path) -> Result<Connection> {
    let mut connection = Connection::open(folder.join(FILE))?;
    connection.busy_timeout(Duration::from_secs(10))?;
    let format =
        |own: &Connection| own.pragma_query_value(None, "user_version", |row| row.get::<_, u32>(0));
    let found = format(&connection)?;
    ensure!(found <= FORMAT, "{FILE} has format {found}, which needs a newer release");
    connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA foreign_keys = ON")?;
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    if format(&transaction)? == 0 {
        transaction.execute_batch(include_str!("database/schema.sql"))?;
        transaction.pragma_update(None, "user_version", FORMAT)?;
    }
    transaction.commit()?;
    Ok(connection)
}

/// The name that a plain enum's value is stored under.
pub(crate) fn name_of(value: impl Serialize) -> String {
    serde_json::to_value(value)
        .ok()
        .and_then(|name| name.as_str().map(str::to_owned))
        .unwrap_or_default()
}

pub(crate) fn named<T: DeserializeOwned>(name: String) -> serde_json::Result<T> {
    serde_json::from_value(Value::String(name))
}
