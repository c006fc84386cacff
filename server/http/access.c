/* Who may use the daemon. Tokens are kept and compared as digests, so the time taken tells nothing about
 * them. */
#include "http/access.h"

#include <arpa/inet.h>
#include <errno.h>
#include <nettle/memops.h>
#include <nettle/sha2.h>
#include <string.h>
#include <strings.h>

#include "base/array.h"
#include "job/decode.h"

enum { MOST_FILE_BYTES = 1 << 20, HOST_SIZE = 256 };

static void digest_token(unsigned char digest[TOKEN_DIGEST_SIZE], const char *token, size_t size)
{
    struct sha256_ctx hash;
    sha256_init(&hash);
    sha256_update(&hash, size, (const uint8_t *)token);
    sha256_digest(&hash, TOKEN_DIGEST_SIZE, digest);
}

static rq_status read_lines(access_rules *found, char *text, rq_context *context)
{
    slong capacity = 0;
    long number = 0;
    for (char *line; (line = strsep(&text, "\n"));) {
        number++;
        line += strspn(line, " \t");
        size_t size = 0;
        while (line[size] > ' ' && line[size] < 0x7f)
            size++;
        if (line[0] == '#' || line[0] == '\0')
            continue;
        if (line[size + strspn(line + size, " \t")] != '\0')
            return context_fail(context, RQ_BAD_INPUT, "line %ld is not one word of ASCII characters",
                                number);
        array_reserve(found->digests, capacity, (slong)found->token_count + 1);
        digest_token(found->digests[found->token_count++], line, size);
    }
    return found->token_count > 0 ? RQ_OK : context_fail(context, RQ_BAD_INPUT, "it holds no token");
}

static rq_status read_file(char **text, const char *path, rq_context *context)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return context_fail(context, RQ_BAD_INPUT, "%s", strerror(errno));
    char *bytes = array_new(char, MOST_FILE_BYTES);
    size_t size = fread(bytes, 1, MOST_FILE_BYTES, file);
    rq_status status = RQ_OK;
    if (ferror(file) || size == MOST_FILE_BYTES)
        status = context_fail(context, RQ_BAD_INPUT, "%s", strerror(ferror(file) ? errno : EFBIG));
    else
        status = decode_text(text, bytes, size, context);
    flint_free(bytes);
    fclose(file);
    return status;
}

rq_status access_read_tokens(access_rules *rules, const char *path, rq_context *context)
{
    access_rules found = {0};
    char *text = NULL;
    rq_status status = read_file(&text, path, context);
    if (status == RQ_OK)
        status = read_lines(&found, text, context);
    free(text);
    if (status != RQ_OK) {
        access_clear(&found);
        return status;
    }
    access_clear(rules);
    rules->digests = found.digests;
    rules->token_count = found.token_count;
    return RQ_OK;
}

void access_clear(access_rules *rules)
{
    rq_free(rules->digests);
    rules->digests = NULL;
    rules->token_count = 0;
}

bool access_allows_token(const access_rules *rules, const char *authorization)
{
    static const char scheme[] = "Bearer ";
    if (rules->token_count == 0)
        return true;
    if (!authorization || strncasecmp(authorization, scheme, strlen(scheme)) != 0)
        return false;
    const char *token = authorization + strlen(scheme);
    token += strspn(token, " ");
    size_t size = strlen(token);
    while (size > 0 && (token[size - 1] == ' ' || token[size - 1] == '\t'))
        size--;
    unsigned char digest[TOKEN_DIGEST_SIZE];
    digest_token(digest, token, size);
    int found = 0;
    for (size_t i = 0; i < rules->token_count; i++)
        found |= memeql_sec(digest, rules->digests[i], sizeof digest);
    return found != 0;
}

/* The name or address in `HOST[:PORT]`, without the brackets of IPv6. Empty if there is anything else. */
static void name_without_port(char name[HOST_SIZE], const char *authority)
{
    bool bracketed = authority[0] == '[';
    size_t size = strcspn(authority + bracketed, bracketed ? "]" : ":");
    const char *rest = authority + bracketed + size;
    rest += *rest == ']';
    if (*rest == ':')
        rest += 1 + strspn(rest + 1, "0123456789");
    snprintf(name, HOST_SIZE, "%.*s", *rest == '\0' && size < HOST_SIZE ? (int)size : 0,
             authority + bracketed);
}

static bool is_listed(const access_rules *rules, const char *name)
{
    for (size_t i = 0; i < rules->host_count && name[0] != '\0'; i++)
        if (strcasecmp(rules->hosts[i], name) == 0)
            return true;
    return false;
}

/* A page can have its own name resolve to this machine, but it cannot learn a token, nor pose as an address.
 */
bool access_allows_host(const access_rules *rules, const char *host)
{
    if (rules->token_count > 0 || !host)
        return true;
    char name[HOST_SIZE];
    name_without_port(name, host);
    struct in_addr four;
    struct in6_addr six;
    if (inet_pton(AF_INET, name, &four) == 1 &&
        (rules->any_address || ntohl(four.s_addr) >> 24 == IN_LOOPBACKNET))
        return true;
    if (inet_pton(AF_INET6, name, &six) == 1 && (rules->any_address || IN6_IS_ADDR_LOOPBACK(&six)))
        return true;
    bool own = rules->own_host && strcasecmp(name, rules->own_host) == 0;
    return own || strcasecmp(name, "localhost") == 0 || is_listed(rules, name);
}

bool access_allows_origin(const access_rules *rules, const char *origin, const char *host)
{
    if (!origin)
        return true;
    if (strncasecmp(origin, "http://", 7) != 0 && strncasecmp(origin, "https://", 8) != 0)
        return false;
    const char *authority = strstr(origin, "//") + 2;
    char name[HOST_SIZE];
    name_without_port(name, authority);
    return (host && strcasecmp(authority, host) == 0) || is_listed(rules, name);
}
