CREATE TABLE sources (
    source INTEGER PRIMARY KEY,
    key TEXT NOT NULL UNIQUE,
    record TEXT NOT NULL,
    used_at INTEGER NOT NULL
) STRICT;

CREATE TABLE versions (
    version INTEGER PRIMARY KEY,
    id TEXT NOT NULL,
    source INTEGER NOT NULL REFERENCES sources ON DELETE CASCADE,
    entry TEXT NOT NULL
) STRICT;
CREATE INDEX versions_by_id ON versions (id);
CREATE INDEX versions_by_source ON versions (source);

-- One row for each package of each source, describing its newest version.
CREATE TABLE listings (
    listing INTEGER PRIMARY KEY,
    source INTEGER NOT NULL REFERENCES sources ON DELETE CASCADE,
    id TEXT NOT NULL,
    version INTEGER NOT NULL,
    yanked INTEGER NOT NULL,
    title TEXT NOT NULL,
    downloads INTEGER,
    published_at INTEGER,
    size INTEGER NOT NULL,
    UNIQUE (id, source)
) STRICT;
CREATE INDEX listings_by_source ON listings (source);

CREATE TABLE labels (
    listing INTEGER NOT NULL REFERENCES listings ON DELETE CASCADE,
    kind TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (listing, kind, value)
) STRICT, WITHOUT ROWID;

CREATE VIRTUAL TABLE words USING fts5 (
    title, id, labels, description,
    prefix = '1 2 3',
    tokenize = 'unicode61 remove_diacritics 2'
);
-- Each overflow of this buffer writes a segment that has to be merged again.
INSERT INTO words (words, rank) VALUES ('hashsize', 16777216);
CREATE TRIGGER forget_words AFTER DELETE ON listings BEGIN
    DELETE FROM words WHERE rowid = old.listing;
END;

-- Previews, readmes and changelogs, kept for browsing offline.
CREATE TABLE extras (
    key TEXT PRIMARY KEY,
    bytes BLOB NOT NULL
) STRICT;
