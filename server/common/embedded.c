/* Files from schema/ that the build puts into the program. */
#include "common/embedded.h"

#include <stddef.h>

const char *const embedded_migrations[] = {
#include "migrations.inc"
    NULL,
};

const char *const embedded_openapi[] = {
#include "openapi.inc"
    NULL,
};
