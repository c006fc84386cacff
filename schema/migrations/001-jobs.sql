-- Format 1. Times are microseconds since 1970. Documents are JSON text.
-- The large documents have tables of their own, so that lists and changes of state never touch them.

CREATE TABLE jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT, -- the order of arrival
    id TEXT NOT NULL UNIQUE,
    state TEXT NOT NULL CHECK (state IN ('queued', 'running', 'done', 'failed', 'cancelled')),
    kind TEXT NOT NULL,
    name TEXT,
    limit_seconds REAL NOT NULL,
    limit_megabytes INTEGER NOT NULL,
    question TEXT NOT NULL, -- digest of the request without its name, limits and cache
    request_digest TEXT NOT NULL, -- digest of the whole request
    idempotency_key TEXT,
    solver TEXT, -- the exact build whose answer this is
    cached INTEGER NOT NULL DEFAULT 0,
    attempts INTEGER NOT NULL DEFAULT 0,
    trials INTEGER NOT NULL DEFAULT 0, -- short turns that the job has had while it waited
    created INTEGER NOT NULL,
    started INTEGER,
    finished INTEGER,
    error TEXT
) STRICT;

CREATE INDEX jobs_by_state ON jobs (state);
CREATE INDEX jobs_by_trials ON jobs (trials) WHERE state = 'queued';
CREATE INDEX jobs_by_question ON jobs (question, solver) WHERE solver IS NOT NULL;
CREATE INDEX jobs_by_finish ON jobs (finished) WHERE finished IS NOT NULL;
CREATE UNIQUE INDEX jobs_by_idempotency_key ON jobs (idempotency_key) WHERE idempotency_key IS NOT NULL;

CREATE TABLE requests (
    job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    document TEXT NOT NULL
) STRICT;

CREATE TABLE results (
    job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    document TEXT NOT NULL
) STRICT;

-- The seconds of each step of each answered job.
CREATE VIEW steps AS
SELECT jobs.id AS id, step.key AS position, step.value ->> 'name' AS name, step.value ->> 'seconds' AS seconds
FROM jobs JOIN results ON results.job = jobs.number, json_each(results.document, '$.steps') AS step;

-- Counting rows takes time in proportion to their number, so the counts are kept.
CREATE TABLE counts (
    state TEXT PRIMARY KEY,
    jobs INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

INSERT INTO counts VALUES ('queued', 0), ('running', 0), ('done', 0), ('failed', 0), ('cancelled', 0);

CREATE TRIGGER count_new_job AFTER INSERT ON jobs BEGIN
    UPDATE counts SET jobs = jobs + 1 WHERE state = new.state;
END;

CREATE TRIGGER count_changed_job AFTER UPDATE OF state ON jobs BEGIN
    UPDATE counts SET jobs = jobs - 1 WHERE state = old.state;
    UPDATE counts SET jobs = jobs + 1 WHERE state = new.state;
END;

CREATE TRIGGER count_deleted_job AFTER DELETE ON jobs BEGIN
    UPDATE counts SET jobs = jobs - 1 WHERE state = old.state;
END;

CREATE TRIGGER end_only_once BEFORE UPDATE OF state ON jobs WHEN old.finished IS NOT NULL BEGIN
    SELECT raise(ABORT, 'a job that has ended cannot change its state');
END;
