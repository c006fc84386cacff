/* One request and its reply, and what the files of this folder share.
 *
 * A route either replies at once, or leaves the exchange with something that will. Until then its connection
 * is suspended, and libmicrohttpd does not end a suspended connection, so the exchange stays valid. */
#ifndef HTTP_EXCHANGE_H
#define HTTP_EXCHANGE_H

#include <microhttpd.h>

#include "base/text.h"
#include "http/http.h"
#include "job/job.h"
#include "worker/pool.h"

enum { MOST_LINGERING = 64, STATUS_CODES = 600 };

typedef struct exchange exchange;
typedef struct shared_documents shared_documents;
typedef void route_handler(exchange *call);

struct http_server {
    struct MHD_Daemon *daemon;
    http_settings settings;
    store *database;
    job_queue *queue;
    runner_pool helpers;
    unsigned most_connections;
    bool draining;
    bool stopping; /* nothing may be set aside any more */
    bool resumed;  /* libmicrohttpd has a reply to pick up */
    size_t buffered_bytes;
    size_t reply_bytes;
    shared_documents *shared; /* the large ones that are being sent */
    long open_exchanges;

    exchange *waiting; /* for the end of a job */
    long waiting_count;
    double first_wait_end;
    int hangups; /* an epoll set of their sockets */

    struct {
        int socket;
        double end;
    } lingering[MOST_LINGERING];
    int lingering_count;

    int64_t replies[STATUS_CODES];
    int64_t accepted;
    int64_t cache_hits;
};

struct exchange {
    http_server *server;
    struct MHD_Connection *connection;
    char method[16];
    char path[256];
    double started;
    route_handler *handler;
    text_buffer body;
    size_t received;
    size_t buffered; /* its part of the server's buffered_bytes */
    bool handled;
    bool suspended;
    unsigned status;
    struct MHD_Response *response;
    size_t reserved;
    shared_documents *shared;
    char *head;

    char job[JOB_ID_SIZE];
    bool submitted; /* the request made the job */
    bool wants_wait;
    double wait_end;
    exchange *previous_waiting;
    exchange *next_waiting;

    /* What a route keeps while a helper or a commit is under way. All of it is freed with the exchange. */
    pool_task task;
    task_outcome outcome;
    char *parts[MESSAGE_PARTS];
    json_t *details;
    store_write write;
    job_admission admission;
    bool changed;
};

/* ---- reply.c ---- */

const char *exchange_header(const exchange *call, const char *name);

/* The query argument, or NULL if it is absent or empty. */
const char *exchange_argument(const exchange *call, const char *name);

/* Every query argument that is not empty, as an object of strings. */
json_t *exchange_arguments(const exchange *call);

/* Refuses the request, and returns false, if it has a query argument that is not in `known`, or two values
 * for one. */
bool exchange_check_arguments(exchange *call, const char *const *known);

/* Each of these gives the reply; only the first one counts. Headers may be added after it. */
void reply_constant(exchange *call, unsigned status, const char *type, const void *bytes, size_t size);
void reply_copy(exchange *call, unsigned status, const char *type, const char *text);
/* These two take over the reference. */
void reply_json(exchange *call, unsigned status, json_t *document);
void reply_problem(exchange *call, json_t *problem);
void reply_store_failure(exchange *call);
void reply_no_such_job(exchange *call);
void reply_no_memory(exchange *call);
/* JSON in two parts. It takes over `head`, which is from flint_malloc; `tail` must outlast the exchange. */
void reply_joined(exchange *call, unsigned status, char *head, const char *tail, size_t tail_size);

/* Sets a header, in place of any earlier one of that name. */
void reply_header(exchange *call, const char *name, const char *value);

/* ---- reply_memory.c ---- */

/* Counts that many bytes for the exchange, in place of any earlier amount. False if the cap has no room. */
bool reply_reserve(exchange *call, size_t size);

/* The end of the job's JSON: its request, its result and the closing brace. All who read one job at a time
 * share this text, which lasts as long as the exchange. NULL if the cap has no room. */
const char *reply_share_documents(exchange *call, const job_record *job, size_t *size);

void reply_release(exchange *call);

/* ---- routes.c ---- */

/* Checks who is asking and finds the handler, from the headers alone. Replies if the request is refused. */
void route_request(exchange *call, const char *method, const char *path);

/* ---- The handlers ---- */

route_handler route_submit;
route_handler route_cancel;
route_handler route_delete;
route_handler route_job;
route_handler route_list;
route_handler route_plot;
route_handler route_point;
route_handler route_export;
route_handler route_health;
route_handler route_metrics;

/* Replies with the exchange's job as it is now. If `may_wait`, the client wants to, and the job has not
 * ended, waits for that first. */
void reply_job(exchange *call, bool may_wait);

/* ---- waiting.c ---- */

/* Reads `?wait=` or `Prefer: wait=`. Refuses the request, and returns false, if the former is malformed. */
bool waiting_read(exchange *call);

/* The seconds that a Prefer header asks to wait, or a negative number. */
double waiting_preference(const char *header);

void waiting_add(exchange *call);

/* Replies to those who wait for that job, or for any job if `id` is NULL. This is a queue_listener. */
void waiting_release(void *server, const char *id);

/* Replies to those whose time is up, and drops those who have hung up. */
void waiting_advance(http_server *server);

/* ---- linger.c ---- */

/* Keeps reading from a client whose upload was refused. Closing at once would reset the connection, and many
 * clients would then never see the reply. */
void linger_add(http_server *server, int socket);
void linger_watch(const http_server *server, watch_set *watch);
void linger_advance(http_server *server, bool closing);

#endif
