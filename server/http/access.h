/* Who may use the daemon: bearer tokens, and the checks that keep other sites' pages from using a browser. */
#ifndef HTTP_ACCESS_H
#define HTTP_ACCESS_H

#include "base/context.h"

enum { TOKEN_DIGEST_SIZE = 32 };

/* Zeroed rules ask for no token, and know only the loopback names. */
typedef struct {
    unsigned char (*digests)[TOKEN_DIGEST_SIZE];
    size_t token_count;
    const char *const *hosts; /* further names of this server, without a port */
    size_t host_count;
    const char *own_host; /* the name that it listens under, or NULL */
    bool any_address;     /* any numeric address is a name of this server */
} access_rules;

/* Reads a token from each line that is neither blank nor a # comment. On failure the rules are unchanged. */
rq_status access_read_tokens(access_rules *rules, const char *path, rq_context *context);
void access_clear(access_rules *rules);

/* Each takes the value of a header, or NULL if it is absent. */
bool access_allows_token(const access_rules *rules, const char *authorization);
bool access_allows_host(const access_rules *rules, const char *host);
bool access_allows_origin(const access_rules *rules, const char *origin, const char *host);

#endif
