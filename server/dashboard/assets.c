/* Finds an embedded file by its path. The table comes from embed-assets. */
#include "dashboard/assets.h"

#include <stdbool.h>
#include <string.h>

#include "dashboard_assets.inc"

static bool is_view(const char *path)
{
    static const char job[] = "/jobs/";
    size_t length = sizeof job - 1;
    if (strncmp(path, job, length) == 0)
        return strchr(path + length, '/') == NULL;
    return strcmp(path, "/") == 0 || strcmp(path, "/jobs") == 0;
}

const dashboard_asset *dashboard_asset_find(const char *path)
{
    const char *wanted = is_view(path) ? "/assets/index.html" : path;
    for (size_t i = 0; i < sizeof ASSETS / sizeof *ASSETS; i++)
        if (strcmp(ASSETS[i].path, wanted) == 0)
            return &ASSETS[i];
    return NULL;
}
