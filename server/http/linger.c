/* Sockets of refused uploads, read to their end and thrown away. */
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "common/clock.h"
#include "http/exchange.h"

enum { READS_IN_A_TURN = 16 };

static const double LINGER_SECONDS = 5;

void linger_add(http_server *server, int socket)
{
    int copy = server->lingering_count < MOST_LINGERING ? fcntl(socket, F_DUPFD_CLOEXEC, 0) : -1;
    if (copy < 0)
        return;
    server->lingering[server->lingering_count].socket = copy;
    server->lingering[server->lingering_count++].end = clock_seconds() + LINGER_SECONDS;
}

void linger_watch(const http_server *server, watch_set *watch)
{
    for (int i = 0; i < server->lingering_count; i++) {
        watch_readable(watch, server->lingering[i].socket);
        watch_until(watch, server->lingering[i].end);
    }
}

static bool is_still_sending(int socket)
{
    char block[1 << 16];
    ssize_t count = 1;
    for (int i = 0; i < READS_IN_A_TURN && count > 0; i++)
        count = recv(socket, block, sizeof block, MSG_DONTWAIT);
    return count > 0 || (count < 0 && errno == EAGAIN);
}

void linger_advance(http_server *server, bool closing)
{
    for (int i = server->lingering_count - 1; i >= 0; i--) {
        if (!closing && clock_seconds() < server->lingering[i].end &&
            is_still_sending(server->lingering[i].socket))
            continue;
        close(server->lingering[i].socket);
        server->lingering[i] = server->lingering[--server->lingering_count];
    }
}
