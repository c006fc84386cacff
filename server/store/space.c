/* Disk space. A deletion is a write too, so on a full disk it needs room that was set aside before.
 *
 * SQLite commits to its log, and later copies the pages to the database file. If that file cannot grow, the
 * log cannot be emptied, and nothing can be written any more. So the file grows before each commit, and the
 * log keeps a reserve that holds the deletion of the largest job. */
#include <stdio.h>
#include <sys/statvfs.h>

#include "common/clock.h"
#include "store/parts.h"

enum {
    /* SQLite allocates ahead only if it has a chunk size. It also rounds a truncation up to that, so more
     * than a page would leave a hole in the file. */
    CHUNK_BYTES = 4096,
    LOG_RESERVE_BYTES = 1 << 20,
    LOG_USUAL_BYTES = 8 << 20, /* a longer log is cut back to this once it is empty */
    PAGES_IN_A_STEP = 64,      /* moving them fits in the log's reserve */
    STEPS_WHEN_CRAMPED = 256,
    INCREMENTAL_VACUUM = 2,
};

/* For this long after a write found no room, space is given back before a deletion is acknowledged. */
static const double CRAMPED_SECONDS = 60;

static sqlite3_file *file_of(store *database, int pointer)
{
    sqlite3_file *file = NULL;
    sqlite3_file_control(database->connection, "main", pointer, (void *)&file);
    return file && file->pMethods ? file : NULL;
}

static int64_t size_of(sqlite3_file *file)
{
    sqlite3_int64 size = 0;
    return file && file->pMethods->xFileSize(file, &size) == SQLITE_OK ? size : 0;
}

/* Asking first keeps an allocation that must fail from taking all that is left. */
static bool disk_has(const store *database, int64_t bytes)
{
    struct statvfs disk;
    return fstatvfs(database->lock, &disk) != 0 || disk.f_blocks == 0 ||
           (double)disk.f_bavail * (double)disk.f_frsize >= (double)bytes;
}

static bool grow(store *database, sqlite3_file *file, sqlite3_int64 size)
{
    int64_t missing = size - size_of(file);
    if (!file || missing <= 0)
        return true;
    file->pMethods->xFileControl(file, SQLITE_FCNTL_CHUNK_SIZE, &(int){CHUNK_BYTES});
    return disk_has(database, missing) &&
           file->pMethods->xFileControl(file, SQLITE_FCNTL_SIZE_HINT, &size) == SQLITE_OK;
}

static void run_pragma(store *database, const char *name, int value)
{
    char sql[64];
    snprintf(sql, sizeof sql, "PRAGMA %s(%d)", name, value);
    sqlite3_exec(database->connection, sql, NULL, NULL, NULL);
}

static int64_t count_pages(store *database)
{
    return store_number(database, "PRAGMA page_count");
}

static int64_t count_free_pages(store *database)
{
    return store_number(database, "PRAGMA freelist_count");
}

static void reserve_log(store *database)
{
    grow(database, file_of(database, SQLITE_FCNTL_JOURNAL_POINTER), LOG_RESERVE_BYTES);
}

static void empty_log(store *database)
{
    sqlite3_wal_checkpoint_v2(database->connection, NULL, SQLITE_CHECKPOINT_PASSIVE, NULL, NULL);
}

/* SQLite cuts the log at the first commit after it was emptied, so this commits a value that is there. */
static void cut_log_to_reserve(store *database)
{
    if (size_of(file_of(database, SQLITE_FCNTL_JOURNAL_POINTER)) <= LOG_RESERVE_BYTES)
        return;
    run_pragma(database, "journal_size_limit", LOG_RESERVE_BYTES);
    run_pragma(database, "application_id", STORE_APPLICATION_ID);
    run_pragma(database, "journal_size_limit", LOG_USUAL_BYTES);
    empty_log(database);
}

static bool is_cramped(const store *database)
{
    return clock_seconds() < database->cramped_until;
}

/* Moves pages from the end of the file into unused ones. Returns whether it should be called again. */
static bool shrink(store *database)
{
    int64_t before = count_free_pages(database);
    if (before < (database->shrinking ? 1 : PAGES_IN_A_STEP) ||
        store_number(database, "PRAGMA auto_vacuum") != INCREMENTAL_VACUUM)
        return false;
    run_pragma(database, "incremental_vacuum", PAGES_IN_A_STEP);
    int64_t left = count_free_pages(database);
    database->pages = count_pages(database);
    database->shrinking = left > 0 && left < before;
    if (!database->shrinking || is_cramped(database))
        empty_log(database);
    return database->shrinking;
}

static void shrink_if_cramped(store *database)
{
    if (!is_cramped(database) || count_free_pages(database) < PAGES_IN_A_STEP)
        return;
    empty_log(database);
    for (int step = 0; step < STEPS_WHEN_CRAMPED && shrink(database); step++)
        continue;
}

void space_prepare(store *database)
{
    /* Overwriting a deleted document would need as much room in the log as the document took. */
    sqlite3_exec(database->connection, "PRAGMA secure_delete = FAST", NULL, NULL, NULL);
    run_pragma(database, "journal_size_limit", LOG_USUAL_BYTES);
    database->pages = count_pages(database);
    reserve_log(database);
}

bool space_commit(store *database)
{
    int64_t pages = count_pages(database);
    if (pages > database->pages && !grow(database, file_of(database, SQLITE_FCNTL_FILE_POINTER),
                                         pages * store_number(database, "PRAGMA page_size"))) {
        snprintf(database->error, sizeof database->error, "%s", sqlite3_errstr(SQLITE_FULL));
        database->lacks_room = true;
        return false;
    }
    if (pages < 0 || !store_run(database, store_query(database, "COMMIT", "")))
        return false;
    database->pages = pages;
    shrink_if_cramped(database);
    return true;
}

void space_recover(store *database)
{
    empty_log(database);
    if (!database->lacks_room)
        return;
    database->cramped_until = clock_seconds() + CRAMPED_SECONDS;
    cut_log_to_reserve(database);
    shrink_if_cramped(database);
}

void space_keep_reserve(store *database)
{
    if (disk_has(database, LOG_USUAL_BYTES))
        return;
    run_pragma(database, "journal_size_limit", -1);
    sqlite3_file_control(database->connection, "main", SQLITE_FCNTL_PERSIST_WAL, &(int){1});
}

bool space_tend(store *database)
{
    reserve_log(database);
    return shrink(database);
}
