/* Connecting to NATS, and the streams that a queue needs. */
#include "nats/broker.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "realqe/context.h"

enum {
    MOST_SERVERS = 16,
    MOST_OUTCOMES_UNDER_WAY = 64,
    MOST_WAITING_WORKERS = 8192,
    ORPHANED_PIECE_DAYS = 30,
};

static const int64_t NANOSECONDS = 1000000000;

const char BROKER_RELEASE[] = "realqe " RQ_VERSION;

bool broker_check(nats_broker *broker, natsStatus status, const char *action)
{
    if (status == NATS_OK)
        return true;
    /* The library's own account says more, after the place in its source. It never quotes a password. */
    natsStatus last = NATS_OK;
    const char *account = nats_GetLastError(&last);
    const char *reason =
        last == status && account && strstr(account, "): ") ? strstr(account, "): ") + 3 : NULL;
    if (!reason || status == NATS_INVALID_ARG)
        reason = natsStatus_GetText(status);
    snprintf(broker->error, sizeof broker->error, "%s: %.180s", action, reason);
    for (char *at = broker->error; *at; at++)
        *at = *at >= ' ' && *at < 0x7f ? *at : ' ';
    broker->refused = status == NATS_CONNECTION_AUTH_FAILED || status == NATS_SSL_ERROR ||
                      status == NATS_SECURE_CONNECTION_WANTED || status == NATS_INVALID_ARG;
    return false;
}

const char *broker_name(char name[BROKER_NAME_SIZE], const nats_broker *broker, const char *suffix, ...)
{
    int length = snprintf(name, BROKER_NAME_SIZE, "%s", broker->queue);
    va_list arguments;
    va_start(arguments, suffix);
    vsnprintf(name + length, (size_t)(BROKER_NAME_SIZE - length), suffix, arguments);
    va_end(arguments);
    return name;
}

static natsStatus set_servers(natsOptions *options, const char *urls)
{
    const char *servers[MOST_SERVERS];
    int count = 0;
    char *copy = strdup(urls);
    for (char *rest = copy; rest && count < MOST_SERVERS;)
        servers[count++] = strsep(&rest, ",");
    natsStatus status = natsOptions_SetServers(options, servers, count);
    free(copy);
    return status;
}

static natsStatus set_security(natsOptions *options, const nats_settings *settings)
{
    natsStatus status = NATS_OK;
    if (settings->authority || settings->certificate || strstr(settings->url, "tls://"))
        status = natsOptions_SetSecure(options, true);
    if (status == NATS_OK && settings->authority)
        status = natsOptions_LoadCATrustedCertificates(options, settings->authority);
    if (status == NATS_OK && settings->certificate)
        status = natsOptions_LoadCertificatesChain(options, settings->certificate, settings->key);
    if (status == NATS_OK && settings->credentials)
        status = natsOptions_SetUserCredentialsFromFiles(options, settings->credentials, NULL);
    return status;
}

bool broker_open(nats_broker *broker, const nats_settings *settings, const char *client_name)
{
    *broker = (nats_broker){.queue = settings->queue};
    natsOptions *options = NULL;
    natsStatus status = natsOptions_Create(&options);
    if (status == NATS_OK) {
        natsOptions_SetName(options, client_name);
        natsOptions_SetAllowReconnect(options, false);
        natsOptions_SetSendAsap(options, true);
        natsOptions_SetTimeout(options, BROKER_WAIT_MILLISECONDS);
        natsOptions_SetPingInterval(options, BROKER_WAIT_MILLISECONDS);
        natsOptions_SetWriteDeadline(options, 5 * (int64_t)BROKER_WAIT_MILLISECONDS);
        status = set_servers(options, settings->url);
    }
    if (status == NATS_OK)
        status = set_security(options, settings);
    if (status == NATS_OK)
        status = natsConnection_Connect(&broker->connection, options);
    jsOptions waiting;
    jsOptions_Init(&waiting);
    waiting.Wait = BROKER_WAIT_MILLISECONDS;
    if (status == NATS_OK)
        status = natsConnection_JetStream(&broker->jetstream, broker->connection, &waiting);
    bool opened = broker_check(broker, status, "cannot connect to the broker");
    natsOptions_Destroy(options);
    return opened;
}

void broker_close(nats_broker *broker)
{
    jsCtx_Destroy(broker->jetstream);
    natsConnection_Destroy(broker->connection);
    broker->jetstream = NULL;
    broker->connection = NULL;
}

bool broker_is_connected(const nats_broker *broker)
{
    return broker->jetstream && natsConnection_Status(broker->connection) == NATS_CONN_STATUS_CONNECTED;
}

/* Empty if there is no such stream. */
static bool read_release(nats_broker *broker, const char *stream, char release[BROKER_NAME_SIZE])
{
    jsStreamInfo *info = NULL;
    natsStatus status = js_GetStreamInfo(&info, broker->jetstream, stream, NULL, NULL);
    const char *description = status == NATS_OK ? info->Config->Description : "";
    snprintf(release, BROKER_NAME_SIZE, "%s", description ? description : "another program");
    jsStreamInfo_Destroy(info);
    return status == NATS_NOT_FOUND ||
           broker_check(broker, status, "cannot use JetStream (nats-server needs -js)");
}

static bool make_stream(nats_broker *broker, const char *topic, jsRetentionPolicy retention)
{
    char stream[BROKER_NAME_SIZE];
    char release[BROKER_NAME_SIZE];
    if (!read_release(broker, broker_name(stream, broker, "-%ss", topic), release))
        return false;
    if (strcmp(release, BROKER_RELEASE) == 0)
        return true;
    /* What an older daemon left can go, since the database has it all. A stream of anyone else's must stay.
     */
    if (strncmp(release, "realqe ", 7) == 0)
        js_DeleteStream(broker->jetstream, stream, NULL, NULL);

    char subject[BROKER_NAME_SIZE];
    jsStreamConfig config;
    jsStreamConfig_Init(&config);
    config.Name = stream;
    config.Description = BROKER_RELEASE;
    config.Subjects = (const char *[]){broker_name(subject, broker, ".%s.>", topic)};
    config.SubjectsLen = 1;
    config.Retention = retention;
    config.Storage = js_FileStorage;
    if (retention == js_LimitsPolicy)
        config.MaxAge = (int64_t)ORPHANED_PIECE_DAYS * 86400 * NANOSECONDS;
    return broker_check(broker, js_AddStream(NULL, broker->jetstream, &config, NULL, NULL),
                        "cannot make a stream");
}

/* The daemon makes both consumers, so that they outlast every client that binds to them. */
static bool make_consumer(nats_broker *broker, const char *topic, jsConsumerConfig *config)
{
    char stream[BROKER_NAME_SIZE];
    config->AckPolicy = js_AckExplicit;
    config->AckWait = BROKER_REDELIVERY_SECONDS * NANOSECONDS;
    natsStatus status = js_AddConsumer(NULL, broker->jetstream, broker_name(stream, broker, "-%ss", topic),
                                       config, NULL, NULL);
    return broker_check(broker, status, "cannot make a consumer");
}

bool broker_make_streams(nats_broker *broker)
{
    char inbox[BROKER_NAME_SIZE];
    jsConsumerConfig workers;
    jsConsumerConfig daemon;
    jsConsumerConfig_Init(&workers);
    jsConsumerConfig_Init(&daemon);
    workers.Durable = "workers";
    workers.MaxWaiting = MOST_WAITING_WORKERS;
    workers.MaxAckPending = MOST_WAITING_WORKERS;
    daemon.Durable = "daemon";
    daemon.DeliverSubject = broker_name(inbox, broker, ".daemon");
    daemon.MaxAckPending = MOST_OUTCOMES_UNDER_WAY;
    return make_stream(broker, "part", js_LimitsPolicy) &&
           make_stream(broker, "outcome", js_WorkQueuePolicy) &&
           make_stream(broker, "job", js_WorkQueuePolicy) && make_consumer(broker, "outcome", &daemon) &&
           make_consumer(broker, "job", &workers);
}

bool broker_check_release(nats_broker *broker, const char *release)
{
    if (release && strcmp(release, BROKER_RELEASE) == 0)
        return true;
    snprintf(
        broker->error, sizeof broker->error,
        "incompatible version: this worker is %s, but the queue belongs to %.80s; run the daemon's version",
        BROKER_RELEASE, release ? release : "another program");
    broker->incompatible = true;
    return false;
}

bool broker_check_streams(nats_broker *broker)
{
    char stream[BROKER_NAME_SIZE];
    char release[BROKER_NAME_SIZE];
    if (!read_release(broker, broker_name(stream, broker, "-jobs"), release))
        return false;
    if (release[0] != '\0')
        return broker_check_release(broker, release);
    snprintf(broker->error, sizeof broker->error, "no daemon has made the queue \"%s\" yet", broker->queue);
    return false;
}
