/* The database's files under their names. A process can go on writing to a file that has been removed or
 * replaced, and SQLite does not notice, but nobody would ever read it again. */
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/utf8.h"
#include "store/backup.h"
#include "store/parts.h"

static bool look_up(struct stat *found, const store *database, store_file file)
{
    static const char *const suffixes[FILE_COUNT] = {"", "-wal", "-shm"};
    char path[PATH_MAX + 8];
    snprintf(path, sizeof path, "%s%s", database->path, suffixes[file]);
    return stat(path, found) == 0;
}

void files_remember(store *database)
{
    for (store_file file = 0; file < FILE_COUNT; file++) {
        struct stat found = {0};
        if (file == FILE_DATABASE)
            fstat(database->lock, &found);
        else
            look_up(&found, database, file);
        database->files[file].device = found.st_dev;
        database->files[file].inode = found.st_ino;
    }
}

static bool is_in_place(const store *database, store_file file)
{
    struct stat found;
    return look_up(&found, database, file) && found.st_dev == database->files[file].device &&
           found.st_ino == database->files[file].inode;
}

/* This byte of the header is 2 in a database with a log. An emptied file lacks it, and a backup has 1. */
static bool is_overwritten(const store *database)
{
    enum { WRITE_VERSION_OFFSET = 18, WITH_LOG = 2 };
    unsigned char version = 0;
    return pread(database->lock, &version, 1, WRITE_VERSION_OFFSET) >= 0 && version != WITH_LOG;
}

/* Afterwards the database file is whole without the log, and the log cannot spoil a file put in its place. */
static bool drain_log(store *database)
{
    return sqlite3_wal_checkpoint_v2(database->connection, NULL, SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL) ==
           SQLITE_OK;
}

static bool replace_log(store *database)
{
    if ((database->connected && !drain_log(database)) || !store_connect(database))
        return false;
    log_event("database", "{s:s}", "warning", "its -wal or -shm file was removed, and has been made again");
    return true;
}

bool files_check(store *database)
{
    static const char OVERWRITTEN[] = "its file has been overwritten; stop the daemon, and restore a backup";
    if (database->displacement == OVERWRITTEN || (database->connected && is_overwritten(database))) {
        /* The log belongs to what the file held before. */
        sqlite3_db_config(database->connection, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
        database->displacement = OVERWRITTEN;
    } else if (!is_in_place(database, FILE_DATABASE)) {
        if (!database->displacement)
            drain_log(database);
        database->displacement = "its file has been removed or replaced; put it back, or restart the daemon";
    } else if ((database->connected && is_in_place(database, FILE_LOG) &&
                is_in_place(database, FILE_LOG_INDEX)) ||
               replace_log(database)) {
        database->displacement = NULL;
    } else {
        database->displacement = "its -wal or -shm file has been removed, and cannot be made again yet";
    }
    return !database->displacement;
}

void files_rescue(store *database)
{
    struct stat file;
    if (!database->connected || fstat(database->lock, &file) != 0 || file.st_nlink > 0)
        return;
    char path[PATH_MAX + 40];
    char error[STORE_ERROR_SIZE];
    snprintf(path, sizeof path, "%s.rescued-%" PRId64, database->path, clock_timestamp() / 1000000);
    bool saved = backup_connection(database->connection, path, error, sizeof error);
    log_event("database", "{s:o}", saved ? "rescued" : "error", utf8_json(saved ? path : error));
}
