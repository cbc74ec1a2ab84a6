CREATE TABLE packages (
    sha256 TEXT PRIMARY KEY,
    id TEXT NOT NULL,
    in_use INTEGER NOT NULL,
    requested INTEGER NOT NULL,
    transient INTEGER NOT NULL,
    damaged INTEGER NOT NULL,
    installed_at INTEGER NOT NULL,
    source TEXT NOT NULL,
    entry TEXT NOT NULL,
    assets TEXT NOT NULL,
    torrent_info BLOB NOT NULL,
    position INTEGER NOT NULL,
    active INTEGER NOT NULL,
    used_at INTEGER NOT NULL,
    matches INTEGER NOT NULL,
    superseded INTEGER NOT NULL
) STRICT;
CREATE UNIQUE INDEX one_version_in_use ON packages (id) WHERE in_use;

CREATE TABLE pending (id TEXT PRIMARY KEY, spec TEXT NOT NULL, paused INTEGER NOT NULL) STRICT;

CREATE TABLE player (record TEXT NOT NULL) STRICT;
INSERT INTO player VALUES ('{}');
