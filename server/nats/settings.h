/* How to reach the broker. The daemon and its remote workers take the same flags. */
#ifndef NATS_SETTINGS_H
#define NATS_SETTINGS_H

#include <jansson.h>

/* Each member may be NULL. */
typedef struct {
    const char *url; /* several are separated by commas; it may hold a password */
    const char *queue;
    const char *credentials;
    const char *authority;
    const char *certificate;
    const char *key;
} nats_settings;

/* Entries for a table of option_spec. */
/* clang-format off */
#define NATS_OPTIONS(settings) \
    {"--nats", "URL", "the NATS broker (default: $REALQE_NATS)", .text = &(settings).url}, \
    {"--nats-queue", "NAME", "keeps daemons on one broker apart (default: realqe)", .text = &(settings).queue}, \
    {"--nats-creds", "FILE", "NATS credentials (a .creds file)", .text = &(settings).credentials}, \
    {"--nats-ca", "FILE", "use TLS, and trust the authorities in FILE", .text = &(settings).authority}, \
    {"--nats-cert", "FILE", "client certificate for TLS", .text = &(settings).certificate}, \
    {"--nats-key", "FILE", "private key of that certificate", .text = &(settings).key}
/* clang-format on */

/* Fills in the defaults. Returns what is wrong with the settings, or NULL. */
const char *nats_settings_complete(nats_settings *settings);

/* The settings on their way to another process. The strings that come back belong to `object`. */
json_t *nats_settings_to_json(const nats_settings *settings);
nats_settings nats_settings_from_json(const json_t *object);

#endif
