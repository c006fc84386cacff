/* Calls to a daemon that outlast a dropped connection or a restart. Every call is safe to repeat: a GET by
 * its nature, and a POST because it carries an idempotency key. */
#ifndef CLI_SUBMIT_CLIENT_H
#define CLI_SUBMIT_CLIENT_H

#include <jansson.h>
#include <stdbool.h>

#include "base/text.h"

enum { SUBMIT_KEY_SIZE = 33 };

typedef struct submit_client submit_client;

/* Whether `server` is an http or https address with no query, or a bare HOST:PORT. */
bool submit_server_is_valid(const char *server);

/* Borrows both strings. `token` may be NULL. A call is repeated for `patience` seconds after its first
 * failure. NULL if libcurl cannot start. */
submit_client *submit_client_new(const char *server, const char *token, double patience, bool quiet);
void submit_client_free(submit_client *client);

/* A random idempotency key. */
bool submit_key_new(char key[SUBMIT_KEY_SIZE]);

/* These return the job, or else NULL with a new problem document in `*problem`. With `yields`, a full queue
 * is not waited for. */
json_t *submit_client_send(submit_client *client, const text_buffer *body, const char *key, bool yields,
                           json_t **problem);
json_t *submit_client_wait(submit_client *client, const json_t *job, int seconds, json_t **problem);

#endif
