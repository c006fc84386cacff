/* The HTTP interface. It runs on the daemon's one thread and never waits: a request that needs a commit, a
 * helper process or the end of a job is set aside until that comes. */
#ifndef HTTP_HTTP_H
#define HTTP_HTTP_H

#include "http/access.h"
#include "queue/queue.h"

enum {
    HTTP_MOST_CONNECTIONS = 4096,
    HTTP_IDLE_SECONDS = 60,
    HTTP_MOST_WAIT_SECONDS = 3600,
    HTTP_MOST_BUFFERED_BYTES = 256 << 20, /* of all the bodies that are being received or checked */
    HTTP_MOST_REPLY_BYTES = 128 << 20,    /* of all the large replies that are being made or sent */
};

typedef struct {
    access_rules *access;
    job_limits usual_limits;
    job_limits most_limits;
    long queue_capacity;
} http_settings;

typedef struct http_server http_server;

/* Takes over the listening socket. Returns NULL on failure. */
http_server *http_start(int listener, const http_settings *settings, store *database, job_queue *queue);

void http_watch(const http_server *server, watch_set *watch);
void http_advance(http_server *server);

/* Whether more writes are likely within a moment, so that a commit should wait for them. */
bool http_expects_writes(const http_server *server);

/* From now on new jobs are refused. */
void http_drain(http_server *server);

/* Answers every request that is set aside, and frees the server. The store must have no waiting writes. */
void http_stop(http_server *server);

#endif
