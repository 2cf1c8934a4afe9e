-- Times are Unix milliseconds, and 0 is "never".

-- +goose Up
CREATE TABLE deployment (
    id       BIGINT PRIMARY KEY CHECK (id = 1),
    provider TEXT NOT NULL,
    -- Counts the rows ever added to changes.
    epoch    BIGINT NOT NULL
);
INSERT INTO deployment VALUES (1, '', 0);

-- Tells other processes whose cached records to drop. The empty subject means everyone's.
CREATE TABLE changes (
    epoch   BIGINT PRIMARY KEY,
    subject TEXT NOT NULL,
    at      BIGINT NOT NULL
);

CREATE TABLE secrets (
    name   TEXT PRIMARY KEY,
    key_id TEXT NOT NULL,
    sealed BYTEA NOT NULL
);

CREATE TABLE credentials (
    subject     TEXT PRIMARY KEY,
    key_id      TEXT NOT NULL,
    sealed      BYTEA NOT NULL,
    -- Changes with the credential, but not when it is sealed under another key.
    revision    TEXT NOT NULL,
    updated_at  BIGINT NOT NULL,
    lease       TEXT NOT NULL DEFAULT '',
    lease_until BIGINT NOT NULL DEFAULT 0
);
CREATE INDEX credentials_key_id ON credentials (key_id);

CREATE TABLE users (
    subject      TEXT PRIMARY KEY,
    identity     TEXT NOT NULL,
    tier         TEXT NOT NULL,
    created_at   BIGINT NOT NULL,
    signed_in_at BIGINT NOT NULL
);

CREATE TABLE clients (
    id            TEXT PRIMARY KEY,
    name          TEXT NOT NULL,
    source        TEXT NOT NULL,
    -- Separated by spaces, which a redirect URI cannot hold.
    redirect_uris TEXT NOT NULL,
    public        BOOLEAN NOT NULL,
    secret_hash   TEXT NOT NULL,
    key_set       TEXT NOT NULL,
    key_set_url   TEXT NOT NULL,
    created_at    BIGINT NOT NULL,
    used_at       BIGINT NOT NULL,
    fetched_at    BIGINT NOT NULL,
    fresh_until   BIGINT NOT NULL
);
CREATE INDEX clients_unused ON clients (created_at) WHERE used_at = 0;

CREATE TABLE assertions (
    hash       TEXT PRIMARY KEY,
    expires_at BIGINT NOT NULL
);

CREATE TABLE sign_ins (
    hash       TEXT PRIMARY KEY,
    sealed     BYTEA NOT NULL,
    expires_at BIGINT NOT NULL
);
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
    redirect_implied BOOLEAN NOT NULL,
    generation       BIGINT NOT NULL,
    started_at       BIGINT NOT NULL,
    created_at       BIGINT NOT NULL,
    last_used_at     BIGINT NOT NULL,
    expires_at       BIGINT NOT NULL
);
CREATE INDEX grants_subject ON grants (subject);
CREATE INDEX grants_expires_at ON grants (expires_at);

CREATE TABLE tokens (
    hash        TEXT PRIMARY KEY,
    grant_id    TEXT NOT NULL REFERENCES grants ON DELETE CASCADE,
    kind        TEXT NOT NULL,
    generation  BIGINT NOT NULL,
    expires_at  BIGINT NOT NULL,
    replaced_at BIGINT NOT NULL DEFAULT 0
);
CREATE INDEX tokens_grant ON tokens (grant_id, generation);
CREATE INDEX tokens_expires_at ON tokens (expires_at);
CREATE INDEX tokens_access ON tokens (expires_at) WHERE kind = 'access';

-- A grant's current pair, sealed, while a token that it replaced is in its grace period.
CREATE TABLE pairs (
    grant_id   TEXT PRIMARY KEY REFERENCES grants ON DELETE CASCADE,
    sealed     BYTEA NOT NULL,
    expires_at BIGINT NOT NULL
);

CREATE TABLE counts (
    key       TEXT PRIMARY KEY,
    total     BIGINT NOT NULL,
    resets_at BIGINT NOT NULL
);

CREATE TABLE events (
    id         BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    at         BIGINT NOT NULL,
    type       TEXT NOT NULL,
    user_id    TEXT NOT NULL,
    client_id  TEXT NOT NULL,
    ip         TEXT NOT NULL,
    user_agent TEXT NOT NULL,
    success    BOOLEAN NOT NULL,
    details    TEXT NOT NULL
);
CREATE INDEX events_at ON events (at);
-- Tool calls outnumber all else, so queries about sign-ins get an index without them.
CREATE INDEX events_auth ON events (at, type, success) WHERE type <> 'tool_call';
CREATE INDEX events_anonymous ON events (id) WHERE user_id = '';
