/* The memory that replies hold while their clients read them. */
#include <string.h>

#include "base/array.h"
#include "http/exchange.h"

/* The kernel's buffer of a socket takes this much at once. */
enum { SMALL_REPLY_BYTES = 64 << 10 };

struct shared_documents {
    char job[JOB_ID_SIZE];
    bool has_result;
    char *text;
    size_t size;
    long readers;
    shared_documents *next;
};

/* One reply that is larger than the cap passes when it is alone. */
static bool take_room(http_server *server, size_t size)
{
    if (size <= SMALL_REPLY_BYTES)
        return true;
    if (server->reply_bytes > 0 && server->reply_bytes + size > HTTP_MOST_REPLY_BYTES)
        return false;
    server->reply_bytes += size;
    return true;
}

static void give_room_back(http_server *server, size_t size)
{
    server->reply_bytes -= size <= SMALL_REPLY_BYTES ? 0 : size;
}

bool reply_reserve(exchange *call, size_t size)
{
    give_room_back(call->server, call->reserved);
    bool taken = take_room(call->server, size);
    call->reserved = taken ? size : 0;
    return taken;
}

static shared_documents *copy_documents(http_server *server, const job_record *job)
{
    const char *parts[] = {",\"request\":", job->request, ",\"result\":", job->result ? job->result : "null",
                           "}\n"};
    enum { PARTS = sizeof parts / sizeof *parts };
    size_t size = 0;
    for (size_t i = 0; i < PARTS; i++)
        size += strlen(parts[i]);
    if (!take_room(server, size))
        return NULL;
    shared_documents *shared = array_new(shared_documents, 1);
    *shared =
        (shared_documents){.has_result = job->result != NULL, .text = flint_malloc(size + 1), .size = size};
    snprintf(shared->job, sizeof shared->job, "%s", job->id);
    char *end = shared->text;
    for (size_t i = 0; i < PARTS; i++)
        end = stpcpy(end, parts[i]);
    if (size > SMALL_REPLY_BYTES) {
        shared->next = server->shared;
        server->shared = shared;
    }
    return shared;
}

const char *reply_share_documents(exchange *call, const job_record *job, size_t *size)
{
    shared_documents *shared = call->server->shared;
    while (shared && (strcmp(shared->job, job->id) != 0 || shared->has_result != (job->result != NULL)))
        shared = shared->next;
    call->shared = shared ? shared : copy_documents(call->server, job);
    if (!call->shared)
        return NULL;
    call->shared->readers++;
    *size = call->shared->size;
    return call->shared->text;
}

void reply_release(exchange *call)
{
    shared_documents *shared = call->shared;
    reply_reserve(call, 0);
    call->shared = NULL;
    if (!shared || --shared->readers > 0)
        return;
    shared_documents **link = &call->server->shared;
    while (*link && *link != shared)
        link = &(*link)->next;
    if (*link)
        *link = shared->next;
    give_room_back(call->server, shared->size);
    flint_free(shared->text);
    flint_free(shared);
}
