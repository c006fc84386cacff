/* The database: the only state of the service. The queue is the set of its jobs that are `queued`.
 *
 * One thread uses a store. Every change is made inside a store_write, and all the writes that are waiting
 * share one durable commit. Outside a write, a reader therefore sees only what is on disk. */
#ifndef STORE_STORE_H
#define STORE_STORE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct store store;

/* Opens or creates the database, takes the lock that keeps a second daemon out, and brings an older format
 * up to date. On failure returns NULL with the reason in `error`. */
store *store_open(const char *path, char *error, size_t error_size);
void store_close(store *database);

/* Why the last failed call or commit failed. */
const char *store_error(const store *database);

/* Whether it failed because the disk, or the user's share of it, is full. */
bool store_lacks_room(const store *database);

/* Why changes fail at present, or NULL if nothing is known to be wrong. Not for a write's own functions. */
const char *store_trouble(store *database);

/* Looks after the files and gives unused space back. It is due again at that time on clock_seconds. */
void store_tend(store *database);
double store_tend_at(const store *database);

/* A change that waits for the next commit. It stays in its owner's memory until it has settled. */
typedef struct store_write {
    /* Makes the change, or returns false. It may be called again after a rollback, so it must start afresh.
     */
    bool (*apply)(void *owner);
    /* Called once, when the change is on disk or has been abandoned without a trace. */
    void (*settle)(void *owner, bool durable);
    void *owner;
    struct store_write *next;
    double submitted;
    bool durable;
} store_write;

void store_submit(store *database, store_write *write);
bool store_has_writes(const store *database);

/* Applies the waiting writes in order, commits and settles them. One that fails does not fail the others.
 * While another process holds the write lock, it returns at once: each write then waits a few seconds for a
 * later call, which is due at store_retry_at. */
void store_flush(store *database);
double store_retry_at(const store *database);

/* Takes the write lock for a store_flush that follows at once, and will then settle every write. Returns
 * false if another process holds it. */
bool store_acquire(store *database);

/* From now on store_acquire succeeds, and store_flush settles every write. */
void store_stop_waiting(store *database);

#endif
