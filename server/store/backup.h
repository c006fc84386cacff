/* Consistent copies of a database, which a daemon may be writing meanwhile. */
#ifndef STORE_BACKUP_H
#define STORE_BACKUP_H

#include <stdbool.h>
#include <stddef.h>

struct sqlite3;

/* Copies the database as it is now to `target`, which must not exist. The copy is on disk, readable by its
 * owner alone, and has its name only when it is whole. On failure returns false with the reason in `error`.
 */
bool backup_file(const char *source, const char *target, char *error, size_t error_size);
bool backup_connection(struct sqlite3 *source, const char *target, char *error, size_t error_size);

#endif
