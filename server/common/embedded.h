/* Files from schema/ that the build puts into the program. */
#ifndef COMMON_EMBEDDED_H
#define COMMON_EMBEDDED_H

/* The SQL that takes a database from format i to format i + 1, ending with NULL. */
extern const char *const embedded_migrations[];

/* The OpenAPI description, as the one entry before NULL. */
extern const char *const embedded_openapi[];

#endif
