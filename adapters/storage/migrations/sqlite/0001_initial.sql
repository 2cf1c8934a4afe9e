-- Times are Unix milliseconds, and 0 is "never".

-- +goose Up
CREATE TABLE deployment (
    id       INTEGER PRIMARY KEY CHECK (id = 1),
    provider TEXT NOT NULL,
    -- Counts the rows ever added to changes.
    epoch    INTEGER NOT NULL
) STRICT;
INSERT INTO deployment VALUES (1, '', 0);

-- Tells other processes whose cached records to drop. The empty subject means everyone's.
CREATE TABLE changes (
    epoch   INTEGER PRIMARY KEY,
    subject TEXT NOT NULL,
    at      INTEGER NOT NULL
) STRICT;

CREATE TABLE secrets (
    name   TEXT PRIMARY KEY,
    key_id TEXT NOT NULL,
    sealed BLOB NOT NULL
) STRICT;

CREATE TABLE credentials (
    subject     TEXT PRIMARY KEY,
    key_id      TEXT NOT NULL,
    sealed      BLOB NOT NULL,
    -- Changes with the credential, but not when it is sealed under another key.
    revision    TEXT NOT NULL,
    updated_at  INTEGER NOT NULL,
    lease       TEXT NOT NULL DEFAULT '',
    lease_until INTEGER NOT NULL DEFAULT 0
) STRICT;
CREATE INDEX credentials_key_id ON credentials (key_id);

CREATE TABLE users (
    subject      TEXT PRIMARY KEY,
    identity     TEXT NOT NULL,
    tier         TEXT NOT NULL,
    created_at   INTEGER NOT NULL,
    signed_in_at INTEGER NOT NULL
) STRICT;

CREATE TABLE clients (
    id            TEXT PRIMARY KEY,
    name          TEXT NOT NULL,
    source        TEXT NOT NULL,
    -- Separated by spaces, which a redirect URI cannot hold.
    redirect_uris TEXT NOT NULL,
    public        INTEGER NOT NULL,
    secret_hash   TEXT NOT NULL,
    key_set       TEXT NOT NULL,
    key_set_url   TEXT NOT NULL,
    created_at    INTEGER NOT NULL,
    used_at       INTEGER NOT NULL,
    fetched_at    INTEGER NOT NULL,
    fresh_until   INTEGER NOT NULL
) STRICT;
CREATE INDEX clients_unused ON clients (created_at) WHERE used_at = 0;

CREATE TABLE assertions (
    hash       TEXT PRIMARY KEY,
    expires_at INTEGER NOT NULL
) STRICT;

CREATE TABLE sign_ins (
    hash       TEXT PRIMARY KEY,
    sealed     BLOB NOT NULL,
    expires_at INTEGER NOT NULL
) STRICT;
CREATE INDEX sign_ins_expires_at ON sign_ins (expires_at);

CREATE TABLE grants (
    id               TEXT PRIMARY KEY,
    subject          TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    identity         TEXT NOT NULL,
    client_id        TEXT NOT NULL,
    client_name      TEXT NOT NULL,
    scope            TEXT NOT NULL,
    resource         TEXT NOT NULL,
    challenge        TEXT NOT NULL,
    redirect_uri     TEXT NOT NULL,
    redirect_implied INTEGER NOT NULL,
    generation       INTEGER NOT NULL,
    started_at       INTEGER NOT NULL,
    created_at       INTEGER NOT NULL,
    last_used_at     INTEGER NOT NULL,
    expires_at       INTEGER NOT NULL
) STRICT;
CREATE INDEX grants_subject ON grants (subject);
CREATE INDEX grants_expires_at ON grants (expires_at);

CREATE TABLE tokens (
    hash        TEXT PRIMARY KEY,
    grant_id    TEXT NOT NULL REFERENCES grants ON DELETE CASCADE,
    kind        TEXT NOT NULL,
    generation  INTEGER NOT NULL,
    expires_at  INTEGER NOT NULL,
    replaced_at INTEGER NOT NULL DEFAULT 0
) STRICT;
CREATE INDEX tokens_grant ON tokens (grant_id, generation);
CREATE INDEX tokens_expires_at ON tokens (expires_at);
CREATE INDEX tokens_access ON tokens (expires_at) WHERE kind = 'access';

-- A grant's current pair, sealed, while a token that it replaced is in its grace period.
CREATE TABLE pairs (
    grant_id   TEXT PRIMARY KEY REFERENCES grants ON DELETE CASCADE,
    sealed     BLOB NOT NULL,
    expires_at INTEGER NOT NULL
) STRICT;

CREATE TABLE counts (
    key       TEXT PRIMARY KEY,
    total     INTEGER NOT NULL,
    resets_at INTEGER NOT NULL
) STRICT;

CREATE TABLE events (
    id         INTEGER PRIMARY KEY,
    at         INTEGER NOT NULL,
    type       TEXT NOT NULL,
    user_id    TEXT NOT NULL,
    client_id  TEXT NOT NULL,
    ip         TEXT NOT NULL,
    user_agent TEXT NOT NULL,
    success    INTEGER NOT NULL,
    details    TEXT NOT NULL
) STRICT;
CREATE INDEX events_at ON events (at);
-- Tool calls outnumber all else, so queries about sign-ins get an index without them.
CREATE INDEX events_auth ON events (at, type, success) WHERE type <> 'tool_call';
CREATE INDEX events_anonymous ON events (id) WHERE user_id = '';
