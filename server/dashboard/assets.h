/* The dashboard's files, which the build embeds in the program so that it works offline. */
#ifndef DASHBOARD_ASSETS_H
#define DASHBOARD_ASSETS_H

#include <stddef.h>

/* The Content-Security-Policy to send with every asset: nothing inline, and nothing from another origin. */
#define DASHBOARD_POLICY                                                                                     \
    "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; img-src 'self'; connect-src " \
    "'self'; "                                                                                               \
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

typedef struct {
    const char *path;
    const char *content_type;
    const char *etag; /* with its quotation marks */
    const unsigned char *bytes;
    size_t size;
} dashboard_asset;

/* The asset to serve for a URL's path (without its query), or NULL. The paths of the dashboard's views, which
 * are
 * "/", "/jobs" and "/jobs/ID", all give its page. Assets are constant and live as long as the program. */
const dashboard_asset *dashboard_asset_find(const char *path);

#endif
