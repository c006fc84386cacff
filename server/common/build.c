/* Reads the build id from the notes of the running program. */
#include "common/build.h"

#include <inttypes.h>
#include <link.h>
#include <stdio.h>
#include <string.h>

#include "common/clock.h"
#include "realqe/context.h"

static size_t padded(size_t size)
{
    return (size + 3) & ~(size_t)3;
}

static void read_notes(char *identity, const unsigned char *notes, size_t size)
{
    for (size_t at = 0; at + sizeof(ElfW(Nhdr)) <= size;) {
        const ElfW(Nhdr) *note = (const ElfW(Nhdr) *)(notes + at);
        const unsigned char *digest = (const unsigned char *)(note + 1) + padded(note->n_namesz);
        at += sizeof *note + padded(note->n_namesz) + padded(note->n_descsz);
        if (at > size || note->n_type != NT_GNU_BUILD_ID || note->n_namesz != 4 ||
            memcmp(note + 1, "GNU", 4) != 0)
            continue;
        int length = snprintf(identity, BUILD_IDENTITY_SIZE, "%s+", RQ_VERSION);
        for (size_t i = 0; i < note->n_descsz && length + 2 < BUILD_IDENTITY_SIZE; i++)
            length += snprintf(identity + length, 3, "%02x", digest[i]);
    }
}

/* The first object is the program. */
static int read_program(struct dl_phdr_info *object, size_t size, void *identity)
{
    (void)size;
    for (int i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        if (segment->p_type == PT_NOTE)
            read_notes(identity, (const unsigned char *)(object->dlpi_addr + segment->p_vaddr),
                       segment->p_memsz);
    }
    return 1;
}

const char *build_identity(void)
{
    static char identity[BUILD_IDENTITY_SIZE];
    if (identity[0] == '\0')
        dl_iterate_phdr(read_program, identity);
    /* With no build id, only answers from this very process are known to be its own. */
    if (identity[0] == '\0')
        snprintf(identity, sizeof identity, "%s+started-%" PRId64, RQ_VERSION, clock_timestamp());
    return identity;
}
