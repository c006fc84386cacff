/* Each file has a list of the changes made to it, from which a loss of power builds it anew. */
#include "faulty_disk.h"

#include <fcntl.h>
#include <limits.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/array.h"

enum { MOST_FILES = 8, SECTOR_BYTES = 512 };

/* Without bytes, `offset` is the file's new size. */
typedef struct {
    int64_t offset;
    int size;
    char *bytes;
} change;

typedef struct {
    sqlite3_io_methods methods; /* first, so that an open file leads here */
    const sqlite3_io_methods *real;
    char path[PATH_MAX];
    change *changes;
    slong count;
    slong capacity;
    slong synced;
} disk_file;

static struct {
    sqlite3_vfs vfs;
    sqlite3_vfs *real;
    disk_file files[MOST_FILES];
    disk_fault fault;
    long at;
    long operations;
    bool dark;
    int64_t capacity;
    unsigned seed;
} disk;

static disk_file *owner_of(const sqlite3_file *file)
{
    return (disk_file *)file->pMethods;
}

static int64_t size_of(const disk_file *file)
{
    struct stat status;
    return stat(file->path, &status) == 0 ? status.st_size : 0;
}

static void note(disk_file *file, int64_t offset, const void *bytes, int size)
{
    array_reserve(file->changes, file->capacity, file->count + 1);
    file->changes[file->count++] = (change){offset, size, bytes ? memcpy(malloc(size), bytes, size) : NULL};
}

static void forget(disk_file *file)
{
    for (slong i = 0; i < file->count; i++)
        free(file->changes[i].bytes);
    file->count = 0;
    file->synced = 0;
}

/* Counts an operation, and returns its error or SQLITE_OK. */
static int next_error(void)
{
    disk.operations++;
    bool struck = disk.fault.span == FAULT_ONCE ? disk.operations == disk.at
                                                : disk.fault.span != FAULT_NONE && disk.operations >= disk.at;
    disk.dark |= struck && disk.fault.span == FAULT_POWER;
    return disk.dark ? SQLITE_IOERR : struck ? disk.fault.code : SQLITE_OK;
}

static bool has_room(const disk_file *file, int64_t size)
{
    return disk.capacity == INT64_MAX || size <= size_of(file) ||
           faulty_disk_used() + size - size_of(file) <= disk.capacity;
}

/* The write at which the fault strikes gets half way. */
static int write_file(sqlite3_file *file, const void *bytes, int size, sqlite3_int64 offset)
{
    int code = has_room(owner_of(file), offset + size) ? next_error() : SQLITE_FULL;
    if (code != SQLITE_OK)
        size = disk.operations == disk.at ? size / 2 : 0;
    if (size == 0)
        return code;
    note(owner_of(file), offset, bytes, size);
    int written = owner_of(file)->real->xWrite(file, bytes, size, offset);
    return code != SQLITE_OK ? code : written;
}

static int truncate_file(sqlite3_file *file, sqlite3_int64 size)
{
    int code = next_error();
    if (code == SQLITE_OK)
        code = owner_of(file)->real->xTruncate(file, size);
    if (code == SQLITE_OK)
        note(owner_of(file), size_of(owner_of(file)), NULL, 0);
    return code;
}

static int sync_file(sqlite3_file *file, int flags)
{
    (void)flags;
    int code = next_error();
    if (code == SQLITE_OK)
        owner_of(file)->synced = owner_of(file)->count;
    return code;
}

static int control_file(sqlite3_file *file, int request, void *argument)
{
    disk_file *owner = owner_of(file);
    if (request != SQLITE_FCNTL_SIZE_HINT)
        return owner->real->xFileControl(file, request, argument);
    int code = has_room(owner, *(sqlite3_int64 *)argument) ? next_error() : SQLITE_FULL;
    if (code == SQLITE_OK)
        code = owner->real->xFileControl(file, request, argument);
    if (code == SQLITE_OK)
        note(owner, size_of(owner), NULL, 0);
    return code;
}

static disk_file *find_file(const char *path)
{
    disk_file *file = disk.files;
    while (file->path[0] != '\0' && strcmp(file->path, path) != 0)
        if (++file == disk.files + MOST_FILES)
            abort();
    snprintf(file->path, sizeof file->path, "%s", path);
    return file;
}

static int open_file(sqlite3_vfs *vfs, const char *path, sqlite3_file *file, int flags, int *granted)
{
    (void)vfs;
    int code = disk.real->xOpen(disk.real, path, file, flags, granted);
    if (code != SQLITE_OK || !path)
        return code;
    disk_file *owner = find_file(path);
    owner->real = file->pMethods;
    owner->methods = *file->pMethods;
    owner->methods.xWrite = write_file;
    owner->methods.xTruncate = truncate_file;
    owner->methods.xSync = sync_file;
    owner->methods.xFileControl = control_file;
    file->pMethods = &owner->methods;
    return code;
}

static int delete_file(sqlite3_vfs *vfs, const char *path, int syncs_folder)
{
    (void)vfs;
    (void)syncs_folder;
    if (disk.dark)
        return SQLITE_IOERR_DELETE;
    forget(find_file(path));
    return disk.real->xDelete(disk.real, path, 0);
}

static void remove_files(const disk_file *file)
{
    char index[PATH_MAX + 8];
    snprintf(index, sizeof index, "%s-shm", file->path);
    unlink(file->path);
    unlink(index);
}

void faulty_disk_reset(disk_fault fault, long at)
{
    if (!disk.real) {
        disk.real = sqlite3_vfs_find(NULL);
        disk.vfs = *disk.real;
        disk.vfs.zName = "faulty";
        disk.vfs.xOpen = open_file;
        disk.vfs.xDelete = delete_file;
        sqlite3_vfs_register(&disk.vfs, 1);
    }
    for (disk_file *file = disk.files; file < disk.files + MOST_FILES && file->path[0] != '\0'; file++) {
        forget(file);
        remove_files(file);
    }
    disk.fault = fault;
    disk.at = at;
    disk.seed = (unsigned)at;
    disk.operations = 0;
    disk.dark = false;
    disk.capacity = INT64_MAX;
}

long faulty_disk_operations(void)
{
    return disk.operations;
}

void faulty_disk_heal(void)
{
    disk.fault.span = FAULT_NONE;
    disk.at = 0;
}

void faulty_disk_cut_power(void)
{
    disk.dark = true;
}

/* Unsynced changes reach the disk in any order, and a write may stop at the end of any sector. */
static void replay(int descriptor, change *made, bool synced)
{
    int luck = synced || disk.fault.remains == KEEP_ALL ? 0
               : disk.fault.remains == KEEP_NONE        ? 1
                                                        : rand_r(&disk.seed) % 8;
    if (luck == 1) {
        free(made->bytes);
        *made = (change){.offset = -1};
        return;
    }
    if (luck == 2 && made->bytes) {
        int64_t end = (made->offset + rand_r(&disk.seed) % (made->size + 1)) / SECTOR_BYTES * SECTOR_BYTES;
        made->size = (int)FLINT_MAX(end - made->offset, 0);
    }
    if (made->offset >= 0 && (made->bytes ? pwrite(descriptor, made->bytes, made->size, made->offset)
                                          : ftruncate(descriptor, made->offset)) < 0)
        abort();
}

void faulty_disk_restore_power(void)
{
    for (disk_file *file = disk.files; file < disk.files + MOST_FILES && file->path[0] != '\0'; file++) {
        remove_files(file);
        if (file->count == 0)
            continue;
        int descriptor = open(file->path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
        for (slong i = 0; i < file->count; i++)
            replay(descriptor, &file->changes[i], i < file->synced);
        file->synced = file->count;
        close(descriptor);
    }
    disk.dark = false;
}

void faulty_disk_set_capacity(int64_t bytes)
{
    disk.capacity = bytes;
}

int64_t faulty_disk_used(void)
{
    int64_t used = 0;
    for (const disk_file *file = disk.files; file < disk.files + MOST_FILES && file->path[0] != '\0'; file++)
        used += size_of(file);
    return used;
}
