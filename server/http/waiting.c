/* Clients that wait for the end of a job. Each costs a socket and no thread. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/epoll.h>

#include "common/clock.h"
#include "http/exchange.h"

enum { HANGUPS_IN_A_TURN = 64 };

double waiting_preference(const char *header)
{
    for (const char *at = header; at; at = strchr(at, ',')) {
        at += strspn(at, ", \t");
        if (strncasecmp(at, "wait", 4) != 0)
            continue;
        const char *sign = at + 4 + strspn(at + 4, " \t");
        if (*sign != '=')
            continue;
        const char *value = sign + 1 + strspn(sign + 1, " \t\"");
        if (*value >= '0' && *value <= '9')
            return strtod(value, NULL);
    }
    return -1;
}

bool waiting_read(exchange *call)
{
    const char *argument = exchange_argument(call, "wait");
    char *end = NULL;
    double seconds = argument ? strtod(argument, &end) : waiting_preference(exchange_header(call, "Prefer"));
    if (argument && (*end != '\0' || !(seconds >= 0) || isinf(seconds))) {
        reply_problem(
            call, problem_new(PROBLEM_BAD_REQUEST, "wait: expected a number of seconds, such as wait=30"));
        return false;
    }
    call->wants_wait = seconds >= 0;
    call->wait_end = clock_seconds() + fmin(seconds, HTTP_MOST_WAIT_SECONDS);
    return true;
}

static int socket_of(const exchange *call)
{
    return MHD_get_connection_info(call->connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
}

void waiting_add(exchange *call)
{
    http_server *server = call->server;
    /* Some connections are kept free, so that a job can still be cancelled. */
    if (server->stopping ||
        server->waiting_count >= server->most_connections - server->most_connections / 16) {
        reply_job(call, false);
        return;
    }
    call->previous_waiting = NULL;
    call->next_waiting = server->waiting;
    if (server->waiting)
        server->waiting->previous_waiting = call;
    server->waiting = call;
    server->waiting_count++;
    server->first_wait_end = fmin(server->first_wait_end, call->wait_end);
    /* libmicrohttpd does not notice that the client of a suspended connection has gone. */
    epoll_ctl(server->hangups, EPOLL_CTL_ADD, socket_of(call),
              &(struct epoll_event){.events = EPOLLRDHUP, .data.ptr = call});
}

static void release(exchange *call)
{
    http_server *server = call->server;
    if (call->previous_waiting)
        call->previous_waiting->next_waiting = call->next_waiting;
    else
        server->waiting = call->next_waiting;
    if (call->next_waiting)
        call->next_waiting->previous_waiting = call->previous_waiting;
    server->waiting_count--;
    epoll_ctl(server->hangups, EPOLL_CTL_DEL, socket_of(call), NULL);
    reply_job(call, false);
}

void waiting_release(void *server, const char *id)
{
    for (exchange *call = ((http_server *)server)->waiting; call; call = call->next_waiting)
        if (!id || strcmp(call->job, id) == 0)
            release(call);
}

void waiting_advance(http_server *server)
{
    struct epoll_event events[HANGUPS_IN_A_TURN];
    int count = server->waiting ? epoll_wait(server->hangups, events, HANGUPS_IN_A_TURN, 0) : 0;
    for (int i = 0; i < count; i++)
        release(events[i].data.ptr);

    double now = clock_seconds();
    if (now < server->first_wait_end)
        return;
    server->first_wait_end = INFINITY;
    for (exchange *call = server->waiting; call; call = call->next_waiting) {
        if (call->wait_end <= now)
            release(call);
        else
            server->first_wait_end = fmin(server->first_wait_end, call->wait_end);
    }
}
