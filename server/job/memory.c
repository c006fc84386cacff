/* Allocation hooks and the resource limit behind them. */
#include "job/memory.h"

#include <jansson.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/compat.h"

enum { STACK_MEGABYTES = 64, STATM_RESIDENT = 1, STATM_SHARED = 2, STATM_DATA = 5, STATM_FIELDS = 6 };
enum { CACHED_BYTES = 1024 };

static void (*on_exhaustion)(void);

static void *checked(void *memory, bool wanted)
{
    if (!memory && wanted)
        on_exhaustion();
    return memory;
}

static void *allocate(size_t size)
{
    return checked(malloc(size), size > 0);
}

/* glibc's calloc passes by the thread's cache of small blocks. A compiler would turn memset back into it. */
static void *allocate_zeroed(size_t count, size_t size)
{
    if (count == 0 || size == 0)
        return allocate(1);
    if (count > CACHED_BYTES || size > CACHED_BYTES || count * size > CACHED_BYTES)
        return checked(calloc(count, size), true);
    void *memory = allocate(count * size);
    explicit_bzero(memory, count * size);
    return memory;
}

static void *reallocate(void *memory, size_t size)
{
    return checked(realloc(memory, size), size > 0);
}

static void *reallocate_for_gmp(void *memory, size_t old_size, size_t size)
{
    (void)old_size;
    return reallocate(memory, size);
}

void memory_on_exhaustion(void (*last_act)(void))
{
#ifdef M_MMAP_THRESHOLD
    /* glibc would raise its thresholds to these step by step. Until then, memory that it returns and takes
     * back costs page faults, and interrupts the other threads. */
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
    on_exhaustion = last_act;
    mp_set_memory_functions(allocate, reallocate_for_gmp, NULL);
    __flint_set_memory_functions(allocate, allocate_zeroed, reallocate, free);
    json_set_alloc_funcs(allocate, free);
}

/* The fields of /proc/PID/statm, in megabytes. */
static void read_sizes(double sizes[STATM_FIELDS], long process)
{
    char text[160] = "";
    snprintf(text, sizeof text, "/proc/%ld/statm", process);
    FILE *file = fopen(text, "re");
    if (!file || !fgets(text, sizeof text, file))
        text[0] = '\0';
    if (file)
        fclose(file);
    char *at = text;
    for (int i = 0; i < STATM_FIELDS; i++)
        sizes[i] = strtod(at, &at) * (double)sysconf(_SC_PAGESIZE) / (1 << 20);
}

void memory_limit(long megabytes, int threads)
{
    static double at_start = -1;
    struct rlimit limit;
    if (getrlimit(RLIMIT_DATA, &limit) != 0)
        return;
    if (at_start < 0) {
        double sizes[STATM_FIELDS];
        read_sizes(sizes, getpid());
        at_start = sizes[STATM_DATA];
    }
    /* Growing arrays reserve more than they use. */
    double allowed = (at_start + 1.25 * (double)megabytes + (double)threads * STACK_MEGABYTES) * (1 << 20);
    limit.rlim_cur = megabytes > 0 && allowed < (double)limit.rlim_max ? (rlim_t)allowed : limit.rlim_max;
    setrlimit(RLIMIT_DATA, &limit);
}

double memory_in_use(long process)
{
    double sizes[STATM_FIELDS];
    read_sizes(sizes, process);
    return sizes[STATM_RESIDENT] - sizes[STATM_SHARED];
}
