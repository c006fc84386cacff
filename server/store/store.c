/* The connection to SQLite: opening, the format's version, cached statements and group commits. */
#include "store/store.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "common/embedded.h"
#include "store/statement.h"

enum {
    APPLICATION_ID = 0x52514531, /* "RQE1" */
    MOST_STATEMENTS = 48,
    BUSY_MILLISECONDS = 1000,
    LOCK_TRIES = 20,
    LOCK_PAUSE_MICROSECONDS = 25000,
};

struct store {
    sqlite3 *connection;
    int lock;
    struct {
        const char *sql;
        sqlite3_stmt *statement;
    } prepared[MOST_STATEMENTS];
    size_t prepared_count;
    store_write *first_write;
    store_write *last_write;
    bool writable;
    char error[256];
};

static bool note_failure(store *database)
{
    snprintf(database->error, sizeof database->error, "%s", sqlite3_errmsg(database->connection));
    return false;
}

static bool execute(store *database, const char *sql)
{
    return sqlite3_exec(database->connection, sql, NULL, NULL, NULL) == SQLITE_OK || note_failure(database);
}

static sqlite3_stmt *prepare(store *database, const char *sql)
{
    for (size_t i = 0; i < database->prepared_count; i++)
        if (database->prepared[i].sql == sql)
            return database->prepared[i].statement;
    sqlite3_stmt *statement = NULL;
    if (database->prepared_count == MOST_STATEMENTS ||
        sqlite3_prepare_v3(database->connection, sql, -1, SQLITE_PREPARE_PERSISTENT, &statement, NULL) !=
            SQLITE_OK)
        return NULL;
    database->prepared[database->prepared_count].sql = sql;
    database->prepared[database->prepared_count++].statement = statement;
    return statement;
}

sqlite3_stmt *store_query(store *database, const char *sql, const char *types, ...)
{
    sqlite3_stmt *statement = prepare(database, sql);
    int code = statement ? SQLITE_OK : SQLITE_ERROR;
    va_list arguments;
    va_start(arguments, types);
    for (int i = 0; types[i] && code == SQLITE_OK; i++) {
        if (types[i] == 'i')
            code = sqlite3_bind_int64(statement, i + 1, va_arg(arguments, int64_t));
        else if (types[i] == 'd')
            code = sqlite3_bind_double(statement, i + 1, va_arg(arguments, double));
        else
            code = sqlite3_bind_text(statement, i + 1, va_arg(arguments, const char *), -1, SQLITE_STATIC);
    }
    va_end(arguments);
    if (code == SQLITE_OK)
        return statement;
    note_failure(database);
    return NULL;
}

bool store_next(sqlite3_stmt *statement)
{
    return statement && sqlite3_step(statement) == SQLITE_ROW;
}

bool store_finish(store *database, sqlite3_stmt *statement)
{
    if (!statement)
        return false;
    bool succeeded = sqlite3_reset(statement) == SQLITE_OK || note_failure(database);
    sqlite3_clear_bindings(statement);
    return succeeded;
}

bool store_run(store *database, sqlite3_stmt *statement)
{
    while (store_next(statement))
        continue;
    return store_finish(database, statement);
}

int store_changed_rows(store *database)
{
    return sqlite3_changes(database->connection);
}

sqlite3_int64 store_inserted_row(store *database)
{
    return sqlite3_last_insert_rowid(database->connection);
}

/* The lock is on the file itself, so that every name of the file shares it. SQLite uses locks of another
 * sort, which leaves readers such as a backup free to come in. A daemon that was just killed may hold the
 * lock for a moment longer. */
static bool take_lock(store *database, const char *path)
{
    database->lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    for (int tries = 0; database->lock >= 0 && tries < LOCK_TRIES; tries++) {
        if (flock(database->lock, LOCK_EX | LOCK_NB) == 0)
            return true;
        if (errno != EWOULDBLOCK)
            break;
        usleep(LOCK_PAUSE_MICROSECONDS);
        errno = EWOULDBLOCK;
    }
    snprintf(database->error, sizeof database->error, "%s",
             errno == EWOULDBLOCK ? "it is already in use by another realqe daemon" : strerror(errno));
    return false;
}

static bool read_format(store *database, int *format)
{
    sqlite3_stmt *row =
        store_query(database,
                    "SELECT user_version, application_id, (SELECT count(*) FROM sqlite_schema) "
                    "FROM pragma_user_version, pragma_application_id",
                    "");
    bool ours = false;
    if (store_next(row)) {
        *format = sqlite3_column_int(row, 0);
        bool empty = *format == 0 && sqlite3_column_int(row, 2) == 0;
        ours = empty || (*format > 0 && sqlite3_column_int(row, 1) == APPLICATION_ID);
    }
    if (!store_finish(database, row))
        return false;

    int newest = 0;
    while (embedded_migrations[newest])
        newest++;
    if (!ours)
        snprintf(database->error, sizeof database->error, "it belongs to another program");
    else if (*format > newest)
        snprintf(database->error, sizeof database->error,
                 "its format (version %d) is newer than this release reads (up to %d); upgrade realqe",
                 *format, newest);
    return ours && *format <= newest;
}

static bool migrate(store *database, int format)
{
    for (; embedded_migrations[format]; format++) {
        char stamp[96];
        snprintf(stamp, sizeof stamp, "PRAGMA application_id = %d; PRAGMA user_version = %d; COMMIT",
                 APPLICATION_ID, format + 1);
        if (!execute(database, "BEGIN IMMEDIATE") || !execute(database, embedded_migrations[format]) ||
            !execute(database, stamp))
            return false;
    }
    return true;
}

static bool connect_to(store *database, const char *path)
{
    /* SQLite gives names such as ":memory:" and "file:x" a meaning of their own; a full path has none. */
    char *full_path = realpath(path, NULL);
    int code = sqlite3_open_v2(full_path ? full_path : path, &database->connection,
                               SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL);
    free(full_path);
    if (code != SQLITE_OK)
        return note_failure(database);
    sqlite3_busy_timeout(database->connection, BUSY_MILLISECONDS);

    int format = 0;
    return read_format(database, &format) &&
           execute(database, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
                             "PRAGMA temp_store = MEMORY; PRAGMA cache_size = -16384;"
                             "PRAGMA journal_size_limit = 67108864") &&
           migrate(database, format);
}

store *store_open(const char *path, char *error, size_t error_size)
{
    /* Counting allocations takes a lock for each. */
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
    store *database = calloc(1, sizeof *database);
    if (database && take_lock(database, path) && connect_to(database, path)) {
        database->writable = true;
        return database;
    }
    snprintf(error, error_size, "cannot use the database %s: %s", path,
             database ? database->error : "out of memory");
    store_close(database);
    return NULL;
}

void store_close(store *database)
{
    if (!database)
        return;
    for (size_t i = 0; i < database->prepared_count; i++)
        sqlite3_finalize(database->prepared[i].statement);
    sqlite3_close(database->connection);
    /* Last, because closing any descriptor of a file drops the locks that SQLite holds on it. */
    if (database->lock >= 0)
        close(database->lock);
    free(database);
}

const char *store_error(const store *database)
{
    return database->error;
}

bool store_is_writable(const store *database)
{
    return database->writable;
}

void store_submit(store *database, store_write *write)
{
    write->next = NULL;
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

/* Applies the writes from `first` up to but without `end`, all or none. */
static bool commit_writes(store *database, store_write *first, const store_write *end)
{
    sqlite3_int64 changes_before = sqlite3_total_changes64(database->connection);
    bool succeeded = store_run(database, store_query(database, "BEGIN", ""));
    for (store_write *write = first; succeeded && write != end; write = write->next)
        succeeded = write->apply(write->owner);
    succeeded = succeeded && store_run(database, store_query(database, "COMMIT", ""));
    if (!succeeded) {
        if (!sqlite3_get_autocommit(database->connection))
            sqlite3_exec(database->connection, "ROLLBACK", NULL, NULL, NULL);
        /* If the log is what cannot grow, emptying it lets later writes reuse its space. */
        sqlite3_wal_checkpoint_v2(database->connection, NULL, SQLITE_CHECKPOINT_PASSIVE, NULL, NULL);
    }
    if (!succeeded || sqlite3_total_changes64(database->connection) != changes_before)
        database->writable = succeeded;
    for (store_write *write = first; write != end; write = write->next)
        write->durable = succeeded;
    return succeeded;
}

void store_flush(store *database)
{
    store_write *first = database->first_write;
    database->first_write = NULL;
    if (!first)
        return;
    if (!commit_writes(database, first, NULL) && first->next)
        for (store_write *write = first; write; write = write->next)
            commit_writes(database, write, write->next);
    /* The owners read their jobs back; in one transaction, the file is locked once for all of them. */
    bool reading = first->next && sqlite3_exec(database->connection, "BEGIN", NULL, NULL, NULL) == SQLITE_OK;
    while (first) {
        store_write *write = first;
        first = write->next;
        write->settle(write->owner, write->durable);
    }
    if (reading)
        sqlite3_exec(database->connection, "ROLLBACK", NULL, NULL, NULL);
}
