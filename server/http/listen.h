/* The listening socket. */
#ifndef HTTP_LISTEN_H
#define HTTP_LISTEN_H

#include <sys/socket.h>

#include "base/context.h"

enum { LISTEN_URL_SIZE = 128 };

typedef struct {
    struct sockaddr_storage address;
    socklen_t size;
    char host[256];
    bool loopback;
} listen_address;

/* Reads `HOST:PORT`, `[IPV6]:PORT`, or `PORT` on the loopback address. Port 0 asks for any free port. */
rq_status listen_resolve(listen_address *place, const char *text, rq_context *context);

/* Returns the socket and its URL, or -1 with errno set. */
int listen_open(const listen_address *place, char url[LISTEN_URL_SIZE]);

#endif
