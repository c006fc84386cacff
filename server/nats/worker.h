/* A worker on another machine: it pulls one job at a time from the broker, and solves it in a runner. */
#ifndef NATS_WORKER_H
#define NATS_WORKER_H

#include "nats/settings.h"

/* Runs until SIGTERM or SIGINT, or until it is turned away, and returns the exit status. It waits for a
 * broker that is absent, and a job in hand goes on meanwhile. */
int worker_run(const nats_settings *settings, int threads);

#endif
