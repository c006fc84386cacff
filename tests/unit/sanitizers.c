/* FLINT caches integers and tables for each thread. Freeing them at exit lets the leak check see ours. */
#include "base/compat.h"

__attribute__((constructor)) static void free_caches_at_exit(void)
{
    atexit(flint_cleanup_master);
}
