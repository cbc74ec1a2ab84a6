-- The signed bytes are the truth. The columns beside them are for people and their own tools.

CREATE TABLE community_info (
    community_key BLOB NOT NULL,
    recovery_key BLOB NOT NULL,
    community_name TEXT NOT NULL,
    server_url TEXT NOT NULL,
    key_fingerprint TEXT NOT NULL,
    rk_fingerprint TEXT NOT NULL,
    sk_rotated_at INTEGER,
    joined_at INTEGER NOT NULL,
    last_sync INTEGER NOT NULL,
    -- The key that the player is a member under.
    player_key BLOB,
    banned INTEGER NOT NULL DEFAULT 0,
    -- The highest sequence that has been collected for that key.
    collected INTEGER NOT NULL DEFAULT 0,
    tree_head TEXT
) STRICT;

-- In the order that they were followed, with those that a later one undid.
CREATE TABLE key_rotations (
    sequence INTEGER PRIMARY KEY,
    old_key BLOB NOT NULL,
    new_key BLOB NOT NULL,
    signed_by TEXT NOT NULL,
    reason TEXT NOT NULL,
    effective_at INTEGER NOT NULL,
    grace_until INTEGER NOT NULL,
    rotation_record BLOB NOT NULL UNIQUE
) STRICT;

CREATE TABLE ratings (
    hash BLOB PRIMARY KEY,
    player_key BLOB NOT NULL,
    sequence INTEGER NOT NULL,
    issued_at INTEGER NOT NULL,
    record BLOB NOT NULL
) STRICT;

CREATE TABLE matches (
    hash BLOB PRIMARY KEY,
    player_key BLOB NOT NULL,
    sequence INTEGER NOT NULL,
    issued_at INTEGER NOT NULL,
    record BLOB NOT NULL
) STRICT;

CREATE TABLE achievements (
    hash BLOB PRIMARY KEY,
    player_key BLOB NOT NULL,
    sequence INTEGER NOT NULL,
    issued_at INTEGER NOT NULL,
    record BLOB NOT NULL
) STRICT;

CREATE TABLE revocations (
    hash BLOB PRIMARY KEY,
    player_key BLOB NOT NULL,
    sequence INTEGER NOT NULL,
    issued_at INTEGER NOT NULL,
    record BLOB NOT NULL
) STRICT;

CREATE VIEW records AS
    SELECT * FROM ratings UNION ALL SELECT * FROM matches
    UNION ALL SELECT * FROM achievements UNION ALL SELECT * FROM revocations;

-- The first proof that a record came with, and the one for a rotation after a theft.
CREATE TABLE proofs (
    hash BLOB PRIMARY KEY,
    proof TEXT NOT NULL,
    tree_head TEXT NOT NULL,
    vouched TEXT NOT NULL
) STRICT;

-- Two signed heads that cannot be of one log.
CREATE TABLE forks (
    earlier TEXT NOT NULL,
    later TEXT NOT NULL,
    noticed_at INTEGER NOT NULL,
    forgiven INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE TABLE names (player_key BLOB PRIMARY KEY, name TEXT NOT NULL) STRICT;

-- Publish receipts, and a guardian's share of the recovery key, as JSON.
CREATE TABLE receipts (sha256 BLOB PRIMARY KEY, published TEXT NOT NULL) STRICT;
CREATE TABLE guardianship (only INTEGER PRIMARY KEY CHECK (only = 1), share TEXT NOT NULL) STRICT;
