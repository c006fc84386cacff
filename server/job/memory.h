/* What happens when memory runs out. GMP and FLINT cannot return a failure, and left alone they abort. */
#ifndef JOB_MEMORY_H
#define JOB_MEMORY_H

/* From now on a failed allocation in GMP, FLINT or jansson calls `last_act`, from any thread. It must end the
 * process, and should not allocate. The allocator is also set up for solving. */
void memory_on_exhaustion(void (*last_act)(void));

/* Makes allocations fail once this process has grown by about that much; 0 lifts the limit. This is the
 * backstop for one huge allocation: it leaves room for the unused stacks of `threads` threads, so the memory
 * really in use is best watched from outside, with memory_in_use. */
void memory_limit(long megabytes, int threads);

/* The private memory that a process has in use, in megabytes, or 0 if that cannot be read. */
double memory_in_use(long process);

#endif
