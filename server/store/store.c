/* The connection to SQLite: opening, the format's version, and cached statements. */
#include "store/store.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "common/embedded.h"
#include "store/parts.h"

enum { LOCK_TRIES = 20, LOCK_PAUSE_MICROSECONDS = 25000 };

/* SQLite reports a quota, or a limit on the size of files, as an error of input and output. */
static bool note_failure(store *database)
{
    int code = sqlite3_errcode(database->connection);
    bool over_limit = code == SQLITE_IOERR && (errno == EFBIG || errno == EDQUOT || errno == ENOSPC);
    database->busy = code == SQLITE_BUSY;
    database->lacks_room = code == SQLITE_FULL || over_limit;
    snprintf(database->error, sizeof database->error, "%s",
             over_limit ? sqlite3_errstr(SQLITE_FULL) : sqlite3_errmsg(database->connection));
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
    if (database->prepared_count == STORE_MOST_STATEMENTS ||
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

int64_t store_number(store *database, const char *sql)
{
    sqlite3_stmt *row = store_query(database, sql, "");
    int64_t number = store_next(row) ? sqlite3_column_int64(row, 0) : -1;
    return store_finish(database, row) ? number : -1;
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
        ours = empty || (*format > 0 && sqlite3_column_int(row, 1) == STORE_APPLICATION_ID);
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
                 STORE_APPLICATION_ID, format + 1);
        if (!execute(database, "BEGIN IMMEDIATE") || !execute(database, embedded_migrations[format]) ||
            !execute(database, stamp))
            return false;
    }
    return true;
}

static void disconnect(store *database)
{
    for (size_t i = 0; i < database->prepared_count; i++)
        sqlite3_finalize(database->prepared[i].statement);
    database->prepared_count = 0;
    sqlite3_close(database->connection);
    database->connection = NULL;
    database->connected = false;
}

/* Whether a file can shrink is settled before its first table is made. */
static bool configure(store *database, int format)
{
    return (format > 0 || execute(database, "PRAGMA auto_vacuum = INCREMENTAL")) &&
           execute(database, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
                             "PRAGMA temp_store = MEMORY; PRAGMA cache_size = -16384");
}

bool store_connect(store *database)
{
    disconnect(database);
    if (sqlite3_open_v2(database->path, &database->connection, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX,
                        NULL) != SQLITE_OK)
        return note_failure(database);
    sqlite3_busy_timeout(database->connection, STORE_BUSY_MILLISECONDS);
    int format = 0;
    database->connected = read_format(database, &format) && configure(database, format) &&
                          migrate(database, format) && execute(database, "SELECT count(*) FROM counts");
    sqlite3_busy_timeout(database->connection, 0);
    if (database->connected) {
        space_prepare(database);
        files_remember(database);
    }
    return database->connected;
}

/* SQLite gives names such as ":memory:" and "file:x" a meaning of their own; a full path has none. */
static bool find_path(store *database, const char *path)
{
    database->path = realpath(path, NULL);
    if (!database->path)
        snprintf(database->error, sizeof database->error, "%s", strerror(errno));
    return database->path != NULL;
}

store *store_open(const char *path, char *error, size_t error_size)
{
    /* Counting allocations takes a lock for each. */
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
    store *database = calloc(1, sizeof *database);
    if (database && take_lock(database, path) && find_path(database, path) && store_connect(database)) {
        database->locked_since = INFINITY;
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
    if (database->connected && files_check(database))
        space_keep_reserve(database);
    else
        files_rescue(database);
    disconnect(database);
    /* Last, because closing any descriptor of a file drops the locks that SQLite holds on it. */
    if (database->lock >= 0)
        close(database->lock);
    free(database->path);
    free(database);
}

const char *store_error(const store *database)
{
    return database->error;
}

bool store_lacks_room(const store *database)
{
    return database->lacks_room;
}
