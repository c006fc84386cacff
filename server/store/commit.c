/* Group commits. SQLite would wait for another process's lock by sleeping, and the daemon's one thread with
 * it. Here the writes wait in their list instead, and reading goes on. */
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/utf8.h"
#include "store/parts.h"

static const double LOCK_WAIT_SECONDS = 5;
static const double LOCK_RETRY_SECONDS = 0.02;
static const double TEND_SECONDS = 1;

static const char *current_trouble(const store *database)
{
    if (database->displacement)
        return database->displacement;
    if (clock_seconds() - database->locked_since >= LOCK_WAIT_SECONDS)
        return "another process holds its write lock";
    return database->write_error[0] != '\0' ? database->write_error : NULL;
}

static void log_trouble(store *database)
{
    const char *trouble = current_trouble(database);
    if (strcmp(database->logged_trouble, trouble ? trouble : "") == 0)
        return;
    snprintf(database->logged_trouble, sizeof database->logged_trouble, "%s", trouble ? trouble : "");
    log_event("database", "{s:b, s:o*}", "writable", !trouble, "error", trouble ? utf8_json(trouble) : NULL);
}

const char *store_trouble(store *database)
{
    files_check(database);
    log_trouble(database);
    return current_trouble(database);
}

void store_submit(store *database, store_write *write)
{
    write->next = NULL;
    write->durable = false;
    write->submitted = clock_seconds();
    if (database->first_write)
        database->last_write->next = write;
    else
        database->first_write = write;
    database->last_write = write;
}

bool store_has_writes(const store *database)
{
    return database->first_write != NULL;
}

static bool in_transaction(const store *database)
{
    return database->connected && !sqlite3_get_autocommit(database->connection);
}

static void roll_back(store *database)
{
    if (in_transaction(database))
        sqlite3_exec(database->connection, "ROLLBACK", NULL, NULL, NULL);
}

static bool begin(store *database)
{
    if (in_transaction(database))
        return true;
    database->busy = false;
    database->lacks_room = false;
    if (files_check(database))
        return store_run(database, store_query(database, "BEGIN IMMEDIATE", ""));
    snprintf(database->error, sizeof database->error, "%s", database->displacement);
    return false;
}

static void abandon_overdue(store *database, double now)
{
    while (database->first_write && now - database->first_write->submitted >= LOCK_WAIT_SECONDS) {
        store_write *write = database->first_write;
        database->first_write = write->next;
        write->settle(write->owner, false);
    }
}

bool store_acquire(store *database)
{
    database->acquired = begin(database) || !database->busy || database->closing;
    if (database->acquired) {
        database->locked_since = INFINITY;
        return true;
    }
    double now = clock_seconds();
    database->locked_since = fmin(database->locked_since, now);
    if (database->first_write)
        database->locked_since = fmin(database->locked_since, database->first_write->submitted);
    database->retry_at = now + LOCK_RETRY_SECONDS;
    log_trouble(database);
    abandon_overdue(database, now);
    return false;
}

double store_retry_at(const store *database)
{
    return database->retry_at;
}

void store_stop_waiting(store *database)
{
    database->closing = true;
    sqlite3_busy_timeout(database->connection, STORE_BUSY_MILLISECONDS);
}

/* Applies the writes from `first` up to but without `end`, all or none. */
static bool commit_writes(store *database, store_write *first, const store_write *end)
{
    if (!begin(database))
        return false;
    sqlite3_int64 changes_before = sqlite3_total_changes64(database->connection);
    bool succeeded = true;
    errno = 0;
    for (store_write *write = first; succeeded && write != end; write = write->next)
        succeeded = write->apply(write->owner);
    succeeded = succeeded && space_commit(database);
    if (!succeeded) {
        memcpy(database->write_error, database->error, sizeof database->write_error);
        roll_back(database);
        space_recover(database);
    } else if (sqlite3_total_changes64(database->connection) != changes_before) {
        database->write_error[0] = '\0';
    }
    for (store_write *write = first; write != end; write = write->next)
        write->durable = succeeded;
    return succeeded;
}

/* A failure empties the log. A write that followed a success may have lacked only that. */
static void commit_singly(store *database, store_write *first)
{
    bool after_success = false;
    for (store_write *write = first; write && !database->busy; write = write->next) {
        if (!commit_writes(database, write, write->next) && after_success)
            commit_writes(database, write, write->next);
        after_success = write->durable;
    }
}

void store_flush(store *database)
{
    if (database->first_write && !database->acquired && !store_acquire(database))
        return;
    database->acquired = false;
    store_write *first = database->first_write;
    database->first_write = NULL;
    if (first && !commit_writes(database, first, NULL))
        commit_singly(database, first);
    log_trouble(database);
    /* The owners read their jobs back; in one transaction, the file is locked once for all of them. */
    if (first && first->next)
        sqlite3_exec(database->connection, "BEGIN", NULL, NULL, NULL);
    while (first) {
        store_write *write = first;
        first = write->next;
        write->settle(write->owner, write->durable);
    }
    roll_back(database);
}

double store_tend_at(const store *database)
{
    return database->tend_at;
}

void store_tend(store *database)
{
    if (isfinite(database->locked_since) && store_acquire(database))
        store_flush(database);
    bool unfinished = files_check(database) && space_tend(database);
    database->tend_at = clock_seconds() + (unfinished ? 0 : TEND_SECONDS);
    log_trouble(database);
}
