CREATE TABLE community (
    name TEXT,
    url TEXT,
    first_signing_key BLOB NOT NULL,
    first_recovery_key BLOB NOT NULL,
    founded_at INTEGER NOT NULL
) STRICT;

-- Every record ever issued. A rotation's player is all zeros.
CREATE TABLE log (
    position INTEGER PRIMARY KEY,
    player BLOB NOT NULL,
    sequence INTEGER NOT NULL,
    issued_at INTEGER NOT NULL,
    leaf BLOB NOT NULL,
    record BLOB NOT NULL,
    UNIQUE (player, sequence)
) STRICT;

-- The rotations that no recovery key has undone.
CREATE TABLE rotations (position INTEGER PRIMARY KEY REFERENCES log) STRICT;

CREATE TABLE members (
    key BLOB PRIMARY KEY,
    name TEXT NOT NULL,
    joined_at INTEGER NOT NULL,
    banned INTEGER NOT NULL DEFAULT 0
) STRICT;

-- The skill is as of `played_at`. The position is that of the latest record.
CREATE TABLE ratings (
    player BLOB NOT NULL REFERENCES members,
    game TEXT NOT NULL,
    rating REAL NOT NULL,
    deviation REAL NOT NULL,
    volatility REAL NOT NULL,
    wins INTEGER NOT NULL,
    losses INTEGER NOT NULL,
    draws INTEGER NOT NULL,
    streak INTEGER NOT NULL,
    played_at INTEGER NOT NULL,
    position INTEGER NOT NULL REFERENCES log,
    PRIMARY KEY (player, game)
) STRICT;
CREATE INDEX ranks ON ratings (game, rating) WHERE wins + losses + draws > 0;

CREATE TABLE achievements (
    player BLOB NOT NULL REFERENCES members,
    game TEXT NOT NULL,
    id TEXT NOT NULL,
    PRIMARY KEY (player, game, id)
) STRICT;

-- The latest revocation of each type of record.
CREATE TABLE revocations (
    player BLOB NOT NULL REFERENCES members,
    type INTEGER NOT NULL,
    position INTEGER NOT NULL REFERENCES log,
    PRIMARY KEY (player, type)
) STRICT;

CREATE TABLE invites (code_hash BLOB PRIMARY KEY, uses_left INTEGER NOT NULL) STRICT;

-- A share waits here, encrypted to its guardian, only until they have shown that they hold it.
CREATE TABLE scheme (scheme TEXT NOT NULL) STRICT;
CREATE TABLE guardians (key BLOB PRIMARY KEY REFERENCES members, envelope BLOB, seen_at INTEGER NOT NULL) STRICT;
