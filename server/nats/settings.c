/* How to reach the broker. */
#include "nats/settings.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int is_unreadable(const char *path)
{
    return path && access(path, R_OK) != 0;
}

const char *nats_settings_complete(nats_settings *settings)
{
    if (!settings->url)
        settings->url = getenv("REALQE_NATS");
    if (settings->url && settings->url[0] == '\0')
        settings->url = NULL;
    if (!settings->url &&
        (settings->queue || settings->credentials || settings->authority || settings->certificate))
        return "the --nats-* options need --nats URL";
    if (!settings->queue)
        settings->queue = "realqe";
    size_t length =
        strspn(settings->queue, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-");
    if (length == 0 || length > 32 || settings->queue[length] != '\0')
        return "--nats-queue takes 1 to 32 letters, digits, '-' and '_'";
    if (!settings->certificate != !settings->key)
        return "--nats-cert and --nats-key go together";
    if (is_unreadable(settings->credentials))
        return "the file of --nats-creds cannot be read";
    if (is_unreadable(settings->authority))
        return "the file of --nats-ca cannot be read";
    if (is_unreadable(settings->certificate) || is_unreadable(settings->key))
        return "the file of --nats-cert or --nats-key cannot be read";
    return NULL;
}

json_t *nats_settings_to_json(const nats_settings *settings)
{
    return json_pack("[s?, s?, s?, s?, s?, s?]", settings->url, settings->queue, settings->credentials,
                     settings->authority, settings->certificate, settings->key);
}

nats_settings nats_settings_from_json(const json_t *object)
{
    nats_settings settings = {0};
    const char **members[] = {&settings.url,       &settings.queue,       &settings.credentials,
                              &settings.authority, &settings.certificate, &settings.key};
    for (size_t i = 0; i < sizeof members / sizeof *members; i++)
        *members[i] = json_string_value(json_array_get(object, i));
    return settings;
}
