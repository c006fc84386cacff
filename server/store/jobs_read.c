/* Reading jobs. Every query follows an index, so its cost does not grow with the number of stored jobs. */
#include <stdio.h>
#include <string.h>

#include "store/jobs.h"
#include "store/statement.h"

enum { MOST_JOBS_SEARCHED = 20000 };

#define RECORD_COLUMNS                                                                                       \
    "number, id, state, kind, name, limit_seconds, limit_megabytes, cached, attempts, created, started, "    \
    "finished, "                                                                                             \
    "error"
enum { AFTER_RECORD = 13 };

#define LIST_QUERY                                                                                           \
    "SELECT " RECORD_COLUMNS                                                                                 \
    ", (?2 IS NULL OR kind = ?2) AND (?3 IS NULL OR instr(lower(name), lower(?3)) > 0) "                     \
    "FROM jobs WHERE number < ?1 "

#define TASK_QUERY                                                                                           \
    "SELECT number, id, limit_seconds, limit_megabytes, attempts, trials, "                                  \
    "(SELECT document FROM requests WHERE job = number) FROM jobs "

#define TRIAL_QUERY TASK_QUERY "INDEXED BY jobs_by_trials WHERE state = 'queued' AND trials = ? "

const char *const job_state_names[] = {"queued", "running", "done", "failed", "cancelled", NULL};

job_state job_state_named(const char *name)
{
    job_state state = JOB_QUEUED;
    while (state < JOB_ABSENT && !(name && strcmp(name, job_state_names[state]) == 0))
        state++;
    return state;
}

static const char *text_at(sqlite3_stmt *row, int column)
{
    return (const char *)sqlite3_column_text(row, column);
}

static job_record record_of(sqlite3_stmt *row)
{
    return (job_record){
        .number = sqlite3_column_int64(row, 0),
        .id = text_at(row, 1),
        .state = job_state_named(text_at(row, 2)),
        .kind = text_at(row, 3),
        .name = text_at(row, 4),
        .limits = {sqlite3_column_double(row, 5), (long)sqlite3_column_int64(row, 6)},
        .cached = sqlite3_column_int(row, 7) != 0,
        .attempts = sqlite3_column_int(row, 8),
        .created = sqlite3_column_int64(row, 9),
        .started = sqlite3_column_int64(row, 10),
        .finished = sqlite3_column_int64(row, 11),
        .error = text_at(row, 12),
    };
}

bool jobs_read(store *database, const char *id, job_visitor *visit, void *data)
{
    sqlite3_stmt *row =
        store_query(database,
                    "SELECT " RECORD_COLUMNS ", requests.document, results.document FROM jobs "
                    "JOIN requests ON requests.job = number "
                    "LEFT JOIN results ON results.job = number WHERE id = ?",
                    "t", id);
    if (store_next(row)) {
        job_record job = record_of(row);
        job.request = text_at(row, AFTER_RECORD);
        job.result = text_at(row, AFTER_RECORD + 1);
        visit(&job, data);
    }
    return store_finish(database, row);
}

bool jobs_read_state(store *database, const char *id, job_state *state)
{
    sqlite3_stmt *row = store_query(database, "SELECT state FROM jobs WHERE id = ?", "t", id);
    *state = store_next(row) ? job_state_named(text_at(row, 0)) : JOB_ABSENT;
    return store_finish(database, row);
}

bool jobs_list(store *database, const job_filter *filter, job_visitor *visit, void *data, int64_t *next)
{
    sqlite3_stmt *row = NULL;
    if (filter->state == JOB_ABSENT)
        row = store_query(database, LIST_QUERY "ORDER BY number DESC", "itt", filter->before, filter->kind,
                          filter->name);
    else
        row = store_query(database, LIST_QUERY "AND state = ?4 ORDER BY number DESC", "ittt", filter->before,
                          filter->kind, filter->name, job_state_names[filter->state]);
    *next = 0;
    for (int listed = 0, searched = 0; store_next(row); searched++) {
        bool matches = sqlite3_column_int(row, AFTER_RECORD) != 0;
        if (searched == MOST_JOBS_SEARCHED || (matches && listed == filter->limit)) {
            *next = sqlite3_column_int64(row, 0) + 1;
            break;
        }
        if (matches) {
            job_record job = record_of(row);
            visit(&job, data);
            listed++;
        }
    }
    return store_finish(database, row);
}

bool jobs_count(store *database, int64_t counts[JOB_ABSENT])
{
    memset(counts, 0, JOB_ABSENT * sizeof *counts);
    sqlite3_stmt *row = store_query(database, "SELECT state, jobs FROM counts", "");
    while (store_next(row)) {
        job_state state = job_state_named(text_at(row, 0));
        if (state != JOB_ABSENT)
            counts[state] = sqlite3_column_int64(row, 1);
    }
    return store_finish(database, row);
}

static bool read_task(store *database, sqlite3_stmt *row, job_task *task)
{
    *task = (job_task){0};
    if (store_next(row)) {
        task->request = strdup(text_at(row, 6) ? text_at(row, 6) : "");
        task->number = task->request ? sqlite3_column_int64(row, 0) : 0;
        snprintf(task->id, sizeof task->id, "%s", text_at(row, 1));
        task->limits = (job_limits){sqlite3_column_double(row, 2), (long)sqlite3_column_int64(row, 3)};
        task->attempts = sqlite3_column_int(row, 4);
        task->trials = sqlite3_column_int(row, 5);
    }
    return store_finish(database, row);
}

bool jobs_next_queued(store *database, int64_t after, job_task *task)
{
    static const char sql[] =
        TASK_QUERY "INDEXED BY jobs_by_state WHERE state = 'queued' AND number > ? ORDER BY number LIMIT 1";
    return read_task(database, store_query(database, sql, "i", after), task);
}

bool jobs_peek_queued(store *database, int64_t after, int64_t *number, char id[JOB_ID_SIZE])
{
    static const char sql[] = "SELECT number, id FROM jobs INDEXED BY jobs_by_state "
                              "WHERE state = 'queued' AND number > ? ORDER BY number LIMIT 1";
    sqlite3_stmt *row = store_query(database, sql, "i", after);
    *number = store_next(row) ? sqlite3_column_int64(row, 0) : 0;
    snprintf(id, JOB_ID_SIZE, "%s", *number != 0 ? text_at(row, 1) : "");
    return store_finish(database, row);
}

bool jobs_next_for_trial(store *database, int trials, bool oldest, job_task *task)
{
    static const char first[] = TRIAL_QUERY "ORDER BY number LIMIT 1";
    static const char last[] = TRIAL_QUERY "ORDER BY number DESC LIMIT 1";
    return read_task(database, store_query(database, oldest ? first : last, "i", (int64_t)trials), task);
}
