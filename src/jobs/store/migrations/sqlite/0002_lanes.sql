-- `memory` is a job's need on two cores. The worker adds these for each further core of its own.
ALTER TABLE jobs ADD COLUMN core_memory BIGINT NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN search_memory BIGINT NOT NULL DEFAULT 0;  -- only for `more_searches` cores
ALTER TABLE jobs ADD COLUMN more_searches BIGINT NOT NULL DEFAULT 0;

-- Jobs that reserve memory and jobs that do not take turns apart.
CREATE TABLE lanes (
    lane   TEXT PRIMARY KEY,
    served BIGINT NOT NULL  -- the last turn that was claimed in order
);
INSERT INTO lanes
    SELECT 'small', COALESCE(MIN(turn) - 1, 0) FROM jobs WHERE status = 'queued' AND memory = 0 AND turn > 0;
INSERT INTO lanes
    SELECT 'large', COALESCE(MIN(turn) - 1, 0) FROM jobs WHERE status = 'queued' AND memory > 0 AND turn > 0;

DROP INDEX jobs_queued;
CREATE INDEX jobs_queued_small ON jobs (turn, id) WHERE status = 'queued' AND memory = 0;

-- With the sizes, so that sums of them read no job.
DROP INDEX jobs_queued_by_tenant;
CREATE INDEX jobs_queued_by_tenant ON jobs (tenant, turn, memory, request_bytes) WHERE status = 'queued';
DROP INDEX jobs_finished;
CREATE INDEX jobs_finished ON jobs (finished_at, request_bytes, result_bytes) WHERE finished_at IS NOT NULL;
