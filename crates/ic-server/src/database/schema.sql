-- The pin is JSON, and holds every rotation seen. The trail is the owner's latest.
CREATE TABLE publishers (
    name TEXT PRIMARY KEY,
    key TEXT NOT NULL,
    pin TEXT NOT NULL,
    trail BLOB,
    orders INTEGER NOT NULL DEFAULT 0
) STRICT;
CREATE TABLE invited_publishers (key TEXT PRIMARY KEY, invited_by TEXT NOT NULL) STRICT;

CREATE TABLE releases (
    id TEXT NOT NULL,
    version TEXT NOT NULL,
    sha256 TEXT NOT NULL UNIQUE,
    file_name TEXT NOT NULL,
    entry TEXT NOT NULL,
    extras TEXT NOT NULL,
    torrent_info BLOB NOT NULL,
    channel TEXT NOT NULL,
    downloads INTEGER NOT NULL DEFAULT 0,
    -- NULL, or who did it: 'publisher', or 'staff', which a publisher cannot undo.
    yanked TEXT,
    quarantined INTEGER NOT NULL DEFAULT 0,
    advisory TEXT,
    provenance TEXT,
    checked_at INTEGER NOT NULL DEFAULT (unixepoch()),
    damaged INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (id, version)
) STRICT;
CREATE INDEX releases_by_file ON releases (file_name);

CREATE TABLE stars (id TEXT NOT NULL, player TEXT NOT NULL, stars INTEGER NOT NULL, PRIMARY KEY (id, player)) STRICT;
CREATE TABLE package_reports (
    id TEXT NOT NULL,
    player TEXT NOT NULL,
    note TEXT NOT NULL,
    at INTEGER NOT NULL DEFAULT (unixepoch()),
    PRIMARY KEY (id, player)
) STRICT;

-- The last thousand publishes and fetches.
CREATE TABLE jobs (
    job INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,
    subject TEXT NOT NULL,
    state TEXT NOT NULL DEFAULT 'pending',
    cause TEXT NOT NULL DEFAULT '',
    at INTEGER NOT NULL DEFAULT (unixepoch())
) STRICT;

CREATE TABLE staff (name TEXT PRIMARY KEY COLLATE NOCASE, role TEXT NOT NULL, password BLOB NOT NULL) STRICT;
CREATE TABLE audit (
    line INTEGER PRIMARY KEY,
    who TEXT NOT NULL,
    action TEXT NOT NULL,
    fields TEXT NOT NULL,
    outcome TEXT NOT NULL,
    at INTEGER NOT NULL DEFAULT (unixepoch())
) STRICT;
CREATE TRIGGER audit_stays BEFORE UPDATE ON audit BEGIN SELECT raise(ABORT, 'the audit log is append-only'); END;
CREATE TRIGGER audit_lasts BEFORE DELETE ON audit BEGIN SELECT raise(ABORT, 'the audit log is append-only'); END;

CREATE TABLE cases (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    accused TEXT NOT NULL,
    offence TEXT NOT NULL,
    -- 'in review', 'consensus', 'escalated', 'no action', 'action taken' or 'appealed'
    state TEXT NOT NULL DEFAULT 'in review',
    chat TEXT NOT NULL,
    standing INTEGER NOT NULL,
    finding TEXT,
    agreement REAL,
    is_calibration INTEGER NOT NULL DEFAULT 0,
    at INTEGER NOT NULL DEFAULT (unixepoch())
) STRICT;
CREATE TABLE player_reports (
    number INTEGER NOT NULL REFERENCES cases ON DELETE CASCADE,
    reporter TEXT NOT NULL,
    note TEXT NOT NULL,
    at INTEGER NOT NULL DEFAULT (unixepoch()),
    PRIMARY KEY (number, reporter)
) STRICT;
-- A reviewer knows a case only by its assignment, so a calibration case looks like any other.
CREATE TABLE assignments (
    assignment INTEGER PRIMARY KEY AUTOINCREMENT,
    number INTEGER NOT NULL REFERENCES cases ON DELETE CASCADE,
    reviewer TEXT NOT NULL,
    is_calibration INTEGER NOT NULL,
    at INTEGER NOT NULL DEFAULT (unixepoch()),
    UNIQUE (number, reviewer)
) STRICT;
CREATE TABLE votes (
    assignment INTEGER PRIMARY KEY REFERENCES assignments ON DELETE CASCADE,
    finding TEXT NOT NULL,
    confidence INTEGER NOT NULL,
    weight REAL NOT NULL,
    at INTEGER NOT NULL DEFAULT (unixepoch())
) STRICT;
CREATE TRIGGER votes_stay BEFORE UPDATE ON votes BEGIN SELECT raise(ABORT, 'votes are append-only'); END;

CREATE TABLE sanctions (
    sanction INTEGER PRIMARY KEY,
    number INTEGER NOT NULL REFERENCES cases,
    player TEXT NOT NULL,
    penalty TEXT NOT NULL,
    reason TEXT NOT NULL,
    until INTEGER NOT NULL,
    appeal TEXT,
    -- NULL, 'upheld' or 'lifted'
    ruling TEXT
) STRICT;

-- Moving averages from 0 to 1. The standing is as of `at`.
CREATE TABLE standings (player TEXT PRIMARY KEY, standing REAL NOT NULL, at INTEGER NOT NULL) STRICT;
CREATE TABLE reviewers (reviewer TEXT PRIMARY KEY, accuracy REAL NOT NULL) STRICT;
