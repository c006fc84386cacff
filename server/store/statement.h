/* Prepared statements, for the files of this folder. */
#ifndef STORE_STATEMENT_H
#define STORE_STATEMENT_H

#include <sqlite3.h>

#include "store/store.h"

/* The statement for `sql`, a string constant, with its parameters bound. Each letter of `types` names one
 * argument: `i` int64_t, `d` double, `t` a string (or NULL) that outlives store_finish. NULL on failure. */
sqlite3_stmt *store_query(store *database, const char *sql, const char *types, ...);

/* Steps to the next row. False at the end, on failure, and for a NULL statement. */
bool store_next(sqlite3_stmt *statement);

/* Releases a statement from store_query, and tells whether all went well with it. */
bool store_finish(store *database, sqlite3_stmt *statement);

/* Runs a statement from store_query to its end, and releases it. */
bool store_run(store *database, sqlite3_stmt *statement);

/* The rows that the last statement changed, and the number of the last row inserted. */
int store_changed_rows(store *database);
sqlite3_int64 store_inserted_row(store *database);

#endif
