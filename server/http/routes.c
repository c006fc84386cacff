/* The table of routes, the checks before any of them, and the routes that serve constant files. */
#include <string.h>

#include "common/embedded.h"
#include "dashboard/assets.h"
#include "http/exchange.h"
#include "realqe/stability.h"

static void route_openapi(exchange *call)
{
    reply_constant(call, MHD_HTTP_OK, "application/json", embedded_openapi[0], strlen(embedded_openapi[0]));
}

static void route_integrators(exchange *call)
{
    json_t *list = json_array();
    const char *name = NULL;
    const char *summary = NULL;
    int order = 0;
    for (size_t i = 0; (name = rq_integrator_name(i, &order, &summary)) != NULL; i++)
        json_array_append_new(list, json_pack("{sssiss}", "name", name, "order", order, "summary", summary));
    reply_json(call, MHD_HTTP_OK, json_pack("{so}", "integrators", list));
}

static void route_asset(exchange *call)
{
    const dashboard_asset *asset = dashboard_asset_find(call->path);
    const char *held = exchange_header(call, MHD_HTTP_HEADER_IF_NONE_MATCH);
    /* libmicrohttpd leaves out the body of a 304. */
    reply_constant(call, held && strstr(held, asset->etag) ? MHD_HTTP_NOT_MODIFIED : MHD_HTTP_OK,
                   asset->content_type, asset->bytes, asset->size);
    reply_header(call, MHD_HTTP_HEADER_ETAG, asset->etag);
    reply_header(call, MHD_HTTP_HEADER_CACHE_CONTROL, "no-cache");
    reply_header(call, "Content-Security-Policy", DASHBOARD_POLICY);
    /* Under no-referrer a browser would send `Origin: null` with the page's own writes. */
    reply_header(call, "Referrer-Policy", "same-origin");
}

static const char *const NO_QUERY[] = {NULL};
static const char *const WAIT_QUERY[] = {"wait", NULL};
static const char *const LIST_QUERY[] = {"state", "kind", "name", "limit", "cursor", NULL};
static const char *const PICTURE_QUERY[] = {"view", "x", "y", "z", "window", "at", "size", "turn", NULL};
static const char *const EXPORT_QUERY[] = {"format", NULL};

typedef struct {
    route_handler *handler;
    const char *const *query; /* the parameters that it takes; NULL if a page's own script reads them */
} operation;

typedef struct {
    const char *pattern; /* `*` stands for a job's id */
    operation get;
    operation post;
    operation delete;
} route;

static const route ROUTES[] = {
    {"/v1/jobs", .get = {route_list, LIST_QUERY}, .post = {route_submit, WAIT_QUERY}},
    {"/v1/jobs/*", .get = {route_job, WAIT_QUERY}, .delete = {route_delete, NO_QUERY}},
    {"/v1/jobs/*/cancel", .post = {route_cancel, NO_QUERY}},
    {"/v1/jobs/*/plot.svg", .get = {route_plot, PICTURE_QUERY}},
    {"/v1/jobs/*/point", .get = {route_point, PICTURE_QUERY}},
    {"/v1/jobs/*/export", .get = {route_export, EXPORT_QUERY}},
    {"/integrators.json", .get = {route_integrators, NO_QUERY}},
    {"/healthz", .get = {route_health, NO_QUERY}},
    {"/metrics", .get = {route_metrics, NO_QUERY}},
    {"/openapi.json", .get = {route_openapi, NO_QUERY}},
};

static const route ASSET_ROUTE = {"", .get = {route_asset, NULL}};

/* An id that is too long is left empty, and so names no job. */
static bool matches(const char *pattern, const char *path, char id[JOB_ID_SIZE])
{
    for (; *pattern != '\0'; pattern++) {
        size_t size = *pattern == '*' ? strcspn(path, "/") : *pattern == *path;
        if (size == 0)
            return false;
        if (*pattern == '*')
            snprintf(id, JOB_ID_SIZE, "%.*s", size < JOB_ID_SIZE ? (int)size : 0, path);
        path += size;
    }
    return *path == '\0' || strcmp(path, "/") == 0;
}

static const route *find_route(exchange *call, const char *path)
{
    for (size_t i = 0; i < sizeof ROUTES / sizeof *ROUTES; i++)
        if (matches(ROUTES[i].pattern, path, call->job))
            return &ROUTES[i];
    return dashboard_asset_find(call->path) ? &ASSET_ROUTE : NULL;
}

static bool check_access(exchange *call, bool reads, const char *path)
{
    const access_rules *rules = call->server->settings.access;
    const char *host = exchange_header(call, MHD_HTTP_HEADER_HOST);
    const char *authorization = exchange_header(call, MHD_HTTP_HEADER_AUTHORIZATION);
    if (!access_allows_host(rules, host)) {
        reply_problem(call,
                      problem_new(PROBLEM_FORBIDDEN, "the Host header names another server; to serve under "
                                                     "this name, use --allow-host or --token-file"));
    } else if (!reads && !access_allows_origin(rules, exchange_header(call, MHD_HTTP_HEADER_ORIGIN), host)) {
        reply_problem(call,
                      problem_new(PROBLEM_FORBIDDEN, "a page from another Origin may not change anything"));
    } else if (strncmp(path, "/v1", 3) == 0 && !access_allows_token(rules, authorization)) {
        reply_problem(call,
                      problem_new(PROBLEM_UNAUTHORIZED, "%s; send the header Authorization: Bearer TOKEN",
                                  authorization ? "the token is not valid" : "this server needs a token"));
        reply_header(call, MHD_HTTP_HEADER_WWW_AUTHENTICATE, "Bearer realm=\"realqe\"");
    }
    return call->status == 0;
}

static void refuse_method(exchange *call, const route *found)
{
    char allowed[40];
    snprintf(allowed, sizeof allowed, "%s%s%s", found->get.handler ? ", GET, HEAD" : "",
             found->post.handler ? ", POST" : "", found->delete.handler ? ", DELETE" : "");
    reply_problem(call, problem_new(PROBLEM_METHOD_NOT_ALLOWED, "this path takes only %s", allowed + 2));
    reply_header(call, MHD_HTTP_HEADER_ALLOW, allowed + 2);
}

void route_request(exchange *call, const char *method, const char *path)
{
    bool reads = strcmp(method, "GET") == 0 || strcmp(method, "HEAD") == 0;
    if (!check_access(call, reads, path))
        return;
    const route *found = find_route(call, path);
    if (!found) {
        reply_problem(call,
                      problem_new(PROBLEM_NOT_FOUND, "there is no such path; /openapi.json lists them"));
        return;
    }
    operation wanted = {0};
    if (reads)
        wanted = found->get;
    else if (strcmp(method, "POST") == 0)
        wanted = found->post;
    else if (strcmp(method, "DELETE") == 0)
        wanted = found->delete;
    call->handler = wanted.handler;
    if (!wanted.handler)
        refuse_method(call, found);
    else if (wanted.query)
        exchange_check_arguments(call, wanted.query);
}
