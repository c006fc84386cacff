/* The listening socket. */
#include "http/listen.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <string.h>
#include <unistd.h>

static bool is_loopback(const struct sockaddr_storage *address)
{
    if (address->ss_family == AF_INET)
        return ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
    return address->ss_family == AF_INET6 &&
           IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr);
}

rq_status listen_resolve(listen_address *place, const char *text, rq_context *context)
{
    const char *colon = strrchr(text, ':');
    const char *port = colon ? colon + 1 : text;
    size_t digits = strspn(port, "0123456789");
    if (digits == 0 || digits > 5 || port[digits] != '\0' || strtol(port, NULL, 10) > 65535)
        return context_fail(context, RQ_BAD_INPUT, "expected HOST:PORT, such as 127.0.0.1:8080");
    int bracketed = colon && colon > text + 1 && text[0] == '[' && colon[-1] == ']';
    if (colon && colon > text)
        snprintf(place->host, sizeof place->host, "%.*s", (int)(colon - text) - 2 * bracketed,
                 text + bracketed);
    else
        snprintf(place->host, sizeof place->host, "%s", colon ? "0.0.0.0" : "127.0.0.1");

    struct addrinfo *found = NULL;
    struct addrinfo wanted = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    int failure = getaddrinfo(place->host, port, &wanted, &found);
    if (failure != 0)
        return context_fail(context, RQ_BAD_INPUT, "%s", gai_strerror(failure));
    /* Clients try every address of a name, but many are given 127.0.0.1 for localhost. */
    const struct addrinfo *chosen = found;
    for (const struct addrinfo *each = found; each; each = each->ai_next)
        if (each->ai_family == AF_INET && chosen->ai_family != AF_INET)
            chosen = each;
    if (chosen) {
        memcpy(&place->address, chosen->ai_addr, chosen->ai_addrlen);
        place->size = chosen->ai_addrlen;
    }
    place->loopback = is_loopback(&place->address);
    freeaddrinfo(found);
    return RQ_OK;
}

static bool describe(int listener, char url[LISTEN_URL_SIZE])
{
    struct sockaddr_storage bound = {0};
    socklen_t size = sizeof bound;
    char host[80];
    char port[8];
    if (getsockname(listener, (struct sockaddr *)&bound, &size) != 0 ||
        getnameinfo((struct sockaddr *)&bound, size, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV) != 0)
        return false;
    snprintf(url, LISTEN_URL_SIZE, bound.ss_family == AF_INET6 ? "http://[%s]:%s" : "http://%s:%s", host,
             port);
    return true;
}

int listen_open(const listen_address *place, char url[LISTEN_URL_SIZE])
{
    int listener = socket(place->address.ss_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    int reuse = 1;
    if (listener < 0)
        return -1;
    if (setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &reuse, sizeof reuse) == 0 &&
        bind(listener, (const struct sockaddr *)&place->address, place->size) == 0 &&
        listen(listener, SOMAXCONN) == 0 && describe(listener, url))
        return listener;
    int reason = errno;
    close(listener);
    errno = reason;
    return -1;
}
