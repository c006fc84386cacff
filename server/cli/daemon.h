/* The daemon: one thread that serves clients, feeds workers and writes the database. */
#ifndef CLI_DAEMON_H
#define CLI_DAEMON_H

#include "http/http.h"
#include "http/listen.h"

typedef struct {
    const char *listen;
    listen_address address;
    const char *database;
    const char *token_file;
    http_settings http;
    queue_settings queue;
} daemon_settings;

/* Runs until SIGTERM or SIGINT, and returns the exit status. */
int daemon_run(const daemon_settings *settings);

#endif
