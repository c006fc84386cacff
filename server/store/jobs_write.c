/* Changing jobs. Each change names the state that it expects, so a late or repeated one does nothing. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>

#include "common/clock.h"
#include "store/jobs.h"
#include "store/statement.h"

enum { ID_NOISE_WORDS = 5, IDS_IN_A_DRAW = 25 };

/* Random words for one id, or NULL. The kernel gives up to 256 bytes whole. */
static const uint16_t *draw_noise(void)
{
    static uint16_t supply[IDS_IN_A_DRAW][ID_NOISE_WORDS];
    static int left;
    if (left == 0 && getrandom(supply, sizeof supply, 0) == (ssize_t)sizeof supply)
        left = IDS_IN_A_DRAW;
    return left > 0 ? supply[--left] : NULL;
}

/* A version 7 UUID. It cannot be guessed, and it starts with the time, so new ids fall on one page of the
 * index. */
static bool make_id(char id[JOB_ID_SIZE], int64_t now)
{
    const uint16_t *noise = draw_noise();
    if (!noise)
        return false;
    uint64_t milliseconds = (uint64_t)now / 1000;
    snprintf(id, JOB_ID_SIZE, "%08" PRIx32 "-%04x-7%03x-%04x-%04x%04x%04x", (uint32_t)(milliseconds >> 16),
             (unsigned)(milliseconds & 0xffff), noise[0] & 0xfffU, 0x8000U | (noise[1] & 0x3fffU), noise[2],
             noise[3], noise[4]);
    return true;
}

static bool find_repeat(store *database, const job_submission *job, job_admission *admission,
                        char id[JOB_ID_SIZE])
{
    sqlite3_stmt *row =
        store_query(database, "SELECT id, request_digest = ? FROM jobs WHERE idempotency_key = ?", "tt",
                    job->request_digest, job->idempotency_key);
    if (store_next(row)) {
        snprintf(id, JOB_ID_SIZE, "%s", sqlite3_column_text(row, 0));
        *admission = sqlite3_column_int(row, 1) ? ADMITTED_BEFORE : REFUSED_KEY_IN_USE;
    }
    return store_finish(database, row);
}

static bool find_answer(store *database, const job_submission *job, int64_t *source)
{
    sqlite3_stmt *row = store_query(
        database, "SELECT number FROM jobs WHERE question = ? AND solver = ? ORDER BY number DESC LIMIT 1",
        "tt", job->question, job->solver);
    *source = store_next(row) ? sqlite3_column_int64(row, 0) : 0;
    return store_finish(database, row);
}

/* `source` is the job whose result answers this one, or 0. */
static bool insert_job(store *database, const job_submission *job, int64_t source, char id[JOB_ID_SIZE])
{
    /* Any failure undoes the whole transaction, so OR FAIL only spares SQLite a journal for the statement. */
    static const char sql[] =
        "INSERT OR FAIL INTO jobs (id, kind, name, limit_seconds, limit_megabytes, question, request_digest, "
        "idempotency_key, created, cached, state, solver, started, finished) "
        "VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, "
        "iif(?10, 'done', 'queued'), iif(?10, ?11, NULL), iif(?10, ?9, NULL), iif(?10, ?9, NULL))";
    int64_t now = clock_timestamp();
    if (!make_id(id, now) ||
        !store_run(database,
                   store_query(database, sql, "tttditttiit", id, job->kind, job->name, job->limits.seconds,
                               (int64_t)job->limits.megabytes, job->question, job->request_digest,
                               job->idempotency_key, now, (int64_t)(source != 0), job->solver)))
        return false;
    int64_t number = store_inserted_row(database);
    if (!store_run(database,
                   store_query(database, "INSERT INTO requests VALUES (?, ?)", "it", number, job->request)))
        return false;
    static const char copy[] = "INSERT INTO results SELECT ?, document FROM results WHERE job = ?";
    return source == 0 || store_run(database, store_query(database, copy, "ii", number, source));
}

bool jobs_add(store *database, const job_submission *job, int64_t queue_capacity, job_admission *admission,
              char id[JOB_ID_SIZE])
{
    *admission = ADMITTED_QUEUED;
    if (job->idempotency_key && !find_repeat(database, job, admission, id))
        return false;
    if (*admission != ADMITTED_QUEUED)
        return true;

    int64_t source = 0;
    int64_t counts[JOB_ABSENT];
    if ((job->solver && !find_answer(database, job, &source)) || !jobs_count(database, counts))
        return false;
    if (source != 0)
        *admission = ADMITTED_FROM_CACHE;
    else if (counts[JOB_QUEUED] >= queue_capacity)
        *admission = REFUSED_QUEUE_FULL;
    return *admission == REFUSED_QUEUE_FULL || insert_job(database, job, source, id);
}

bool jobs_start(store *database, const char *id)
{
    static const char sql[] = "UPDATE jobs SET state = 'running', started = ?, attempts = attempts + 1 WHERE "
                              "id = ? AND state = 'queued'";
    return store_run(database, store_query(database, sql, "it", clock_timestamp(), id));
}

bool jobs_requeue(store *database, const char *id, bool count_attempt)
{
    static const char sql[] = "UPDATE jobs SET state = 'queued', started = NULL, attempts = attempts - ? "
                              "WHERE id = ? AND state = 'running'";
    return store_run(database, store_query(database, sql, "it", (int64_t)!count_attempt, id));
}

bool jobs_count_trial(store *database, const char *id)
{
    static const char sql[] = "UPDATE jobs SET trials = trials + 1 WHERE id = ? AND state = 'queued'";
    return store_run(database, store_query(database, sql, "t", id));
}

/* An answer that a limit cut short would be better with more time, so it gets no `solver` to be found by. A
 * document is compact JSON, in whose strings every quotation mark is escaped. */
static bool may_be_reused(const job_ending *ending)
{
    return ending->state == JOB_DONE && !strstr(ending->document, "\"cut_short\":true");
}

bool jobs_end(store *database, const char *id, const job_ending *ending, bool *ended)
{
    static const char sql[] =
        "UPDATE jobs SET state = ?1, finished = ?2, error = ?3, solver = ?4, "
        "started = coalesce(started, iif(?1 = 'cancelled', NULL, max(created, ?2 - ?5))), "
        "attempts = attempts + (state = 'queued' AND ?1 != 'cancelled') WHERE id = ?6 AND finished IS NULL";
    static const char keep[] = "INSERT INTO results SELECT number, ? FROM jobs WHERE id = ?";
    bool done = ending->state == JOB_DONE;
    *ended = false;
    if (!store_run(database,
                   store_query(database, sql, "tittit", job_state_names[ending->state], clock_timestamp(),
                               done ? NULL : ending->document, may_be_reused(ending) ? ending->solver : NULL,
                               (int64_t)(ending->seconds * 1e6), id)))
        return false;
    *ended = store_changed_rows(database) > 0;
    return !(*ended && done) || store_run(database, store_query(database, keep, "tt", ending->document, id));
}

bool jobs_delete(store *database, const char *id, bool *deleted)
{
    bool succeeded = store_run(database, store_query(database, "DELETE FROM jobs WHERE id = ?", "t", id));
    *deleted = succeeded && store_changed_rows(database) > 0;
    return succeeded;
}

bool jobs_expire(store *database, int64_t before, int most, int *deleted)
{
    static const char sql[] =
        "DELETE FROM jobs WHERE number IN (SELECT number FROM jobs WHERE finished < ? LIMIT ?)";
    bool succeeded = store_run(database, store_query(database, sql, "ii", before, (int64_t)most));
    *deleted = succeeded ? store_changed_rows(database) : 0;
    return succeeded;
}

bool jobs_recover(store *database, int most_attempts, const char *error, int *requeued, int *failed)
{
    static const char give_up[] =
        "UPDATE jobs SET state = 'failed', finished = ?, error = ? WHERE state = 'running' AND attempts >= ?";
    static const char try_again[] =
        "UPDATE jobs SET state = 'queued', started = NULL WHERE state = 'running'";
    if (!store_run(database,
                   store_query(database, give_up, "iti", clock_timestamp(), error, (int64_t)most_attempts)))
        return false;
    *failed = store_changed_rows(database);
    if (!store_run(database, store_query(database, try_again, "")))
        return false;
    *requeued = store_changed_rows(database);
    return true;
}
