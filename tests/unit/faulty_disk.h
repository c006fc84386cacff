/* A VFS for SQLite that fails on request, fills up, and loses what was not synced when the power goes. It
 * lies over real files, and never really syncs them. */
#ifndef TESTS_FAULTY_DISK_H
#define TESTS_FAULTY_DISK_H

#include <stdbool.h>
#include <stdint.h>

typedef enum { FAULT_NONE, FAULT_ONCE, FAULT_LASTING, FAULT_POWER } fault_span;

/* What is left, after a loss of power, of the changes since each file's last sync. */
typedef enum { KEEP_NONE, KEEP_ALL, KEEP_SOME } fault_remains;

typedef struct {
    fault_span span;
    int code; /* the error that SQLite gets */
    fault_remains remains;
} disk_fault;

/* Becomes SQLite's default, and removes every file that it knows. The `at`-th write, sync or change of size,
 * counted from 1, will fail. No file may be open. */
void faulty_disk_reset(disk_fault fault, long at);

/* How many of those operations there have been. */
long faulty_disk_operations(void);

void faulty_disk_heal(void);

/* After the cut every change fails. Close the files before the power comes back. */
void faulty_disk_cut_power(void);
void faulty_disk_restore_power(void);

/* The files may take that many bytes together. */
void faulty_disk_set_capacity(int64_t bytes);
int64_t faulty_disk_used(void);

#endif
