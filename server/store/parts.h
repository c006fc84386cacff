/* What the files that keep the connection share. */
#ifndef STORE_PARTS_H
#define STORE_PARTS_H

#include <stdint.h>
#include <sys/types.h>

#include "store/statement.h"

enum {
    STORE_APPLICATION_ID = 0x52514531, /* "RQE1" */
    STORE_MOST_STATEMENTS = 48,
    STORE_ERROR_SIZE = 256,
    STORE_BUSY_MILLISECONDS = 1000, /* how long opening and closing wait for a lock; nothing else does */
};

typedef enum { FILE_DATABASE, FILE_LOG, FILE_LOG_INDEX, FILE_COUNT } store_file;

struct store {
    sqlite3 *connection;
    bool connected;
    char *path; /* absolute */
    int lock;
    struct {
        const char *sql;
        sqlite3_stmt *statement;
    } prepared[STORE_MOST_STATEMENTS];
    size_t prepared_count;

    char error[STORE_ERROR_SIZE]; /* these three describe the last failure */
    bool busy;
    bool lacks_room;

    store_write *first_write;
    store_write *last_write;
    char write_error[STORE_ERROR_SIZE]; /* empty if the last change succeeded */
    char logged_trouble[STORE_ERROR_SIZE];
    double locked_since; /* by another process; otherwise infinite */
    double retry_at;
    double tend_at;
    bool acquired; /* the next flush must not wait */
    bool closing;

    struct {
        dev_t device;
        ino_t inode;
    } files[FILE_COUNT];
    const char *displacement; /* why the files are not those that were opened, or NULL */

    int64_t pages; /* after the last commit; the file has room for them all */
    double cramped_until;
    bool shrinking;
};

/* ---- store.c ---- */

/* The value of a query that gives one number, or -1 on failure. */
int64_t store_number(store *database, const char *sql);

/* Closes the connection, if there is one, and opens it again. */
bool store_connect(store *database);

/* ---- files.c ---- */

void files_remember(store *database);

/* Whether a restart would find what is written now. Replaces a log that has gone. No transaction may be open.
 */
bool files_check(store *database);

/* If the database has lost its last name, saves its contents beside where it was. */
void files_rescue(store *database);

/* ---- space.c ---- */

void space_prepare(store *database);

/* Commits the open transaction, if the database file has or can get room for it. */
bool space_commit(store *database);

/* After a failed write: empties the log, and gives back what space it can. */
void space_recover(store *database);

/* Before closing: on a disk that is nearly full the log stays, since the next start might find no room for
 * one. */
void space_keep_reserve(store *database);

/* Gives some unused pages back to the file system. Returns whether more are left. */
bool space_tend(store *database);

#endif
