/* VACUUM INTO reads one snapshot. SQLite's backup API starts again after each write of another process, and
 * so may never end. */
#include "store/backup.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "store/parts.h"

enum { LOCK_WAIT_MILLISECONDS = 10000 };

static int read_pragma(sqlite3 *connection, const char *sql, int *value)
{
    sqlite3_stmt *row = NULL;
    int code = sqlite3_prepare_v2(connection, sql, -1, &row, NULL);
    if (code != SQLITE_OK)
        return code;
    *value = sqlite3_step(row) == SQLITE_ROW ? sqlite3_column_int(row, 0) : 0;
    return sqlite3_finalize(row);
}

/* The copy can give space back even if the source cannot. For such a source the pragma writes nothing. */
static bool vacuum_into(sqlite3 *source, const char *path)
{
    int shrinks = 0;
    if (read_pragma(source, "PRAGMA auto_vacuum", &shrinks) != SQLITE_OK)
        return false;
    char *sql =
        sqlite3_mprintf("%s VACUUM INTO %Q", shrinks ? "" : "PRAGMA auto_vacuum = INCREMENTAL;", path);
    bool copied = sql && sqlite3_exec(source, sql, NULL, NULL, NULL) == SQLITE_OK;
    sqlite3_free(sql);
    return copied;
}

static bool give_name(const char *partial, const char *target)
{
    if (renameat2(AT_FDCWD, partial, AT_FDCWD, target, RENAME_NOREPLACE) != 0 &&
        (errno != EINVAL || rename(partial, target) != 0))
        return false;
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", target);
    int folder = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
    return true;
}

/* SQLite would take such a file for a part of another database. */
static bool has_reserved_ending(const char *name)
{
    const char *ending = strrchr(name, '-');
    return ending &&
           (strcmp(ending, "-journal") == 0 || strcmp(ending, "-wal") == 0 || strcmp(ending, "-shm") == 0);
}

/* Returns why it failed, or NULL. */
static const char *write_copy(sqlite3 *source, const char *target)
{
    if (access(target, F_OK) == 0)
        return "it exists already";
    if (has_reserved_ending(target))
        return "SQLite keeps names with that ending for itself";
    /* To SQLite, a name that starts with "file:" would be a URI. */
    char partial[PATH_MAX + 32];
    snprintf(partial, sizeof partial, "%s%s.partial-XXXXXX", target[0] == '/' ? "" : "./", target);
    int file = mkostemp(partial, O_CLOEXEC);
    if (file < 0)
        return strerror(errno);
    const char *failure = NULL;
    if (!vacuum_into(source, partial))
        failure = sqlite3_errmsg(source);
    else if (fsync(file) != 0 || !give_name(partial, target))
        failure = strerror(errno);
    if (failure)
        unlink(partial);
    close(file);
    return failure;
}

bool backup_connection(sqlite3 *source, const char *target, char *error, size_t error_size)
{
    const char *failure = write_copy(source, target);
    if (failure)
        snprintf(error, error_size, "cannot write the copy %s: %s", target, failure);
    return !failure;
}

/* Returns why it failed, or NULL. */
static const char *open_source(sqlite3 **connection, const char *source)
{
    char path[PATH_MAX];
    int application = 0;
    if (!realpath(source, path))
        return strerror(errno);
    if (sqlite3_open_v2(path, connection, SQLITE_OPEN_READWRITE, NULL) != SQLITE_OK ||
        sqlite3_busy_timeout(*connection, LOCK_WAIT_MILLISECONDS) != SQLITE_OK ||
        read_pragma(*connection, "PRAGMA application_id", &application) != SQLITE_OK)
        return sqlite3_errmsg(*connection);
    return application == STORE_APPLICATION_ID ? NULL : "it is not a database of realqe";
}

bool backup_file(const char *source, const char *target, char *error, size_t error_size)
{
    sqlite3 *connection = NULL;
    const char *failure = open_source(&connection, source);
    if (failure)
        snprintf(error, error_size, "cannot read the database %s: %s", source, failure);
    bool copied = !failure && backup_connection(connection, target, error, error_size);
    sqlite3_close(connection);
    return copied;
}
