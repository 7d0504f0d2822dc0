-- Times are microseconds since 1970, by the database's clock.
CREATE TABLE jobs (
    id              TEXT PRIMARY KEY,  -- a UUIDv7, so ids sort by age
    tenant          TEXT NOT NULL,    -- the API key's name; empty without keys
    kind            TEXT NOT NULL,
    label           TEXT,
    status          TEXT NOT NULL,
    created_at      BIGINT NOT NULL,
    started_at      BIGINT,
    finished_at     BIGINT,
    timeout_ms      BIGINT NOT NULL,
    memory          BIGINT NOT NULL,  -- bytes to reserve before it runs; 0 for a small job
    light           BIGINT NOT NULL,  -- 1 if it may be claimed together with others
    turn            BIGINT NOT NULL,  -- its place in the fair queue; 0 once it has been put back
    attempts        BIGINT NOT NULL DEFAULT 0,  -- claims that were not given back
    claims          BIGINT NOT NULL DEFAULT 0,  -- only grows: a worker's writes must name the latest
    lease_until     BIGINT,
    nodes           BIGINT NOT NULL DEFAULT 0,
    done            BIGINT,
    total           BIGINT,
    error           TEXT,             -- JSON: code, detail, pointer
    request_bytes   BIGINT NOT NULL,
    result_bytes    BIGINT,
    idempotency_key TEXT,
    request_hash    TEXT              -- SHA-256 in hex, where there is a key
) WITHOUT ROWID;

-- Bodies stand apart, so that an update of a job does not rewrite them.
CREATE TABLE requests (
    id   TEXT PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    body TEXT NOT NULL
);

CREATE TABLE results (
    id   TEXT PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    body TEXT NOT NULL
);

CREATE INDEX jobs_listed ON jobs (tenant, status, kind, id);
CREATE INDEX jobs_queued ON jobs (turn, id) WHERE status = 'queued';
CREATE INDEX jobs_queued_large ON jobs (turn, id) WHERE status = 'queued' AND memory > 0;
CREATE INDEX jobs_queued_by_tenant ON jobs (tenant, turn) WHERE status = 'queued';
CREATE INDEX jobs_leased ON jobs (lease_until) WHERE status = 'running';
CREATE INDEX jobs_finished ON jobs (finished_at) WHERE finished_at IS NOT NULL;
CREATE UNIQUE INDEX jobs_idempotent ON jobs (tenant, idempotency_key) WHERE idempotency_key IS NOT NULL;
