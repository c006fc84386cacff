/* The relay: one thread that passes messages between the daemon's channel and the broker. The library's
 * threads only hand deliveries over to it, through a pipe. */
#include "nats/relay.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/watch.h"
#include "job/job.h"
#include "nats/audit.h"
#include "nats/claim.h"
#include "nats/direct.h"
#include "worker/process.h"

static const double RETRY_SECONDS = 0.25;
static const double CONTESTED_RETRY_SECONDS = 1;
static const double AUDIT_SECONDS = 2;

typedef struct {
    channel link;
    nats_settings settings;
    nats_broker broker;
    natsSubscription *progress;
    natsSubscription *outcomes;
    natsSubscription *direct;
    queue_claim claim;
    direct_assembly assembly;
    oldest_piece oldest;
    stream_audit job_audit;
    stream_audit outcome_audit;
    double audit_at;
    int deliveries[2]; /* a pipe of pointers to messages */
    bool connected;
    double retry_at;
    char reported_error[BROKER_NAME_SIZE];
} relay_state;

static void tell_daemon(relay_state *relay, relay_message type, const char *first, const json_t *second,
                        const char *third)
{
    char *encoded = second ? job_encode(second) : NULL;
    message sent = message_of((int)type, first, encoded, third);
    channel_send(&relay->link, &sent);
    free(encoded);
}

static void hand_over(natsConnection *connection, natsSubscription *subscription, natsMsg *delivered,
                      void *data)
{
    (void)connection;
    (void)subscription;
    const relay_state *relay = data;
    if (write(relay->deliveries[1], &delivered, sizeof delivered) < 0)
        natsMsg_Destroy(delivered);
}

static void disconnect(relay_state *relay)
{
    if (relay->connected || strcmp(relay->reported_error, relay->broker.error) != 0)
        tell_daemon(relay, RELAY_DISCONNECTED, relay->broker.error, NULL, NULL);
    snprintf(relay->reported_error, sizeof relay->reported_error, "%s", relay->broker.error);
    natsSubscription_Destroy(relay->progress);
    natsSubscription_Destroy(relay->outcomes);
    natsSubscription_Destroy(relay->direct);
    claim_release(&relay->claim);
    relay->oldest = (oldest_piece){0};
    relay->direct = NULL;
    relay->progress = NULL;
    relay->outcomes = NULL;
    broker_close(&relay->broker);
    relay->connected = false;
    relay->retry_at = clock_seconds() + (relay->claim.contested ? CONTESTED_RETRY_SECONDS : RETRY_SECONDS);
}

static bool subscribe(relay_state *relay, natsSubscription **subscription, const char *suffix)
{
    char subject[BROKER_NAME_SIZE];
    natsStatus status =
        natsConnection_Subscribe(subscription, relay->broker.connection,
                                 broker_name(subject, &relay->broker, "%s", suffix), hand_over, relay);
    return broker_check(&relay->broker, status, "cannot subscribe");
}

static void connect_if_due(relay_state *relay)
{
    if (relay->connected && !broker_is_connected(&relay->broker)) {
        snprintf(relay->broker.error, sizeof relay->broker.error, "the connection to the broker was lost");
        disconnect(relay);
    }
    if (relay->connected && !claim_keep(&relay->claim, &relay->broker))
        disconnect(relay);
    if (relay->connected || clock_seconds() < relay->retry_at)
        return;
    relay->connected = broker_open(&relay->broker, &relay->settings, "realqe daemon") &&
                       claim_take(&relay->claim, &relay->broker) && broker_make_streams(&relay->broker) &&
                       subscribe(relay, &relay->direct, ".direct.*") &&
                       subscribe(relay, &relay->progress, ".progress.*") &&
                       subscribe(relay, &relay->outcomes, ".daemon");
    if (relay->connected)
        tell_daemon(relay, RELAY_CONNECTED, NULL, NULL, NULL);
    else
        disconnect(relay);
}

static void audit_if_due(relay_state *relay)
{
    if (clock_seconds() < relay->audit_at || !relay->connected)
        return;
    direct_expire(&relay->assembly);
    json_t *ids = audit_list_pieces(&relay->oldest, &relay->broker);
    for (void *at = json_object_iter(ids); at; at = json_object_iter_next(ids, at))
        tell_daemon(relay, RELAY_HAS_PIECES, json_object_iter_key(at), NULL, NULL);
    json_decref(ids);
    if (audit_consumer(&relay->job_audit, &relay->broker, "job", "workers") ||
        audit_consumer(&relay->outcome_audit, &relay->broker, "outcome", "daemon"))
        disconnect(relay);
    relay->audit_at = clock_seconds() + AUDIT_SECONDS;
}

/* After a failure the daemon offers everything again anyway. */
static void offer(relay_state *relay, const message *order)
{
    static const relay_message answers[] = {[SEND_STORED] = RELAY_OFFERED,
                                            [SEND_FAILED] = RELAY_OFFERED,
                                            [SEND_BROKER_FULL] = RELAY_BROKER_FULL,
                                            [SEND_NO_ROOM] = RELAY_NO_ROOM,
                                            [SEND_NEVER_FITS] = RELAY_NEVER_FITS};
    json_t *limits = json_loads(order->parts[1], 0, NULL);
    send_result result = SEND_FAILED;
    if (relay->connected)
        result = broker_send(&relay->broker, "job", order->parts[0], limits, order->parts[2]);
    if (relay->connected && result == SEND_FAILED)
        disconnect(relay);
    json_decref(limits);
    tell_daemon(relay, answers[result], order->parts[0], NULL, NULL);
}

/* Where one piece has been lost from view, more are likely to follow it. */
static void withdraw(relay_state *relay, const char *id)
{
    broker_withdraw(&relay->broker, id);
    if (audit_remove_oldest(&relay->oldest, &relay->broker, id))
        relay->audit_at = 0;
}

static void obey(relay_state *relay, const message *order)
{
    if (order->type == RELAY_OFFER)
        offer(relay, order);
    else if (relay->connected && order->type == RELAY_WITHDRAW)
        withdraw(relay, order->parts[0]);
    else if (relay->connected && order->type == RELAY_STOP)
        natsConnection_PublishString(relay->broker.connection, order->parts[1], order->parts[0]);
    else if (relay->connected && order->type == RELAY_RECORDED)
        broker_acknowledge(&relay->broker, order->parts[1], RECEIPT_DONE);
}

static void pass_progress(relay_state *relay, natsMsg *delivered)
{
    json_t *report =
        json_loadb(natsMsg_GetData(delivered), (size_t)natsMsg_GetDataLength(delivered), 0, NULL);
    if (json_object_set_new(report, "address", json_string(natsMsg_GetReply(delivered))) == 0)
        tell_daemon(relay, RELAY_PROGRESS, strrchr(natsMsg_GetSubject(delivered), '.') + 1, report, NULL);
    json_decref(report);
}

/* The daemon copies an outcome into its replies unread, so here it must prove to be JSON. */
static bool is_sound(relay_state *relay, const broker_parcel *parcel)
{
    json_t *body = parcel->body ? json_loads(parcel->body, 0, NULL) : NULL;
    bool sound =
        json_is_object(body) &&
        broker_check_release(&relay->broker, json_string_value(json_object_get(parcel->facts, "release")));
    json_decref(body);
    return sound;
}

static void pass_outcome(relay_state *relay, natsMsg *delivered, bool direct)
{
    broker_parcel parcel;
    if (broker_unpack(&relay->broker, &parcel, delivered) &&
        (!direct || direct_assemble(&relay->assembly, &relay->broker, &parcel))) {
        bool sound = is_sound(relay, &parcel);
        json_t *details = sound ? json_incref(parcel.facts) : json_pack("{s:s}", "state", "queued");
        if (json_object_get(parcel.facts, "pieces"))
            json_object_set_new(details, "large", json_true());
        json_object_set_new(details, "receipt", json_string(parcel.receipt));
        tell_daemon(relay, RELAY_OUTCOME, parcel.id, details, sound ? parcel.body : NULL);
        json_decref(details);
    }
    broker_parcel_clear(&parcel);
}

static bool is_about(const relay_state *relay, natsMsg *delivered, const char *topic)
{
    char start[BROKER_NAME_SIZE];
    broker_name(start, &relay->broker, ".%s.", topic);
    return strncmp(natsMsg_GetSubject(delivered), start, strlen(start)) == 0;
}

static void pass_deliveries(relay_state *relay)
{
    natsMsg *delivered = NULL;
    while (read(relay->deliveries[0], &delivered, sizeof delivered) == sizeof delivered) {
        if (relay->connected && is_about(relay, delivered, "progress"))
            pass_progress(relay, delivered);
        else if (relay->connected)
            pass_outcome(relay, delivered, is_about(relay, delivered, "direct"));
        natsMsg_Destroy(delivered);
    }
}

static void run(relay_state *relay)
{
    while (!relay->link.broken) {
        connect_if_due(relay);
        audit_if_due(relay);
        pass_deliveries(relay);
        message order;
        if (channel_receive(&relay->link, &order)) {
            obey(relay, &order);
            continue;
        }
        watch_set watch;
        struct pollfd descriptors[CHANNEL_WATCHES];
        watch_reset(&watch);
        channel_watch(&relay->link, descriptors);
        watch_descriptors(&watch, descriptors, CHANNEL_WATCHES);
        watch_readable(&watch, relay->deliveries[0]);
        watch_within(&watch, RETRY_SECONDS);
        watch_sleep(&watch);
    }
}

int relay_main(int argc, char **argv)
{
    static relay_state relay;
    void *shared = NULL;
    message first;
    if (argc != 2 || !process_attach(&relay.link, &shared, argv[1]) ||
        !channel_wait(&relay.link, &first, -1) || pipe2(relay.deliveries, O_CLOEXEC) != 0 ||
        fcntl(relay.deliveries[0], F_SETFL, O_NONBLOCK) != 0)
        return JOB_EXIT_FAILURE;
    json_t *settings = json_loads(first.parts[0], 0, NULL);
    relay.settings = nats_settings_from_json(settings);
    if (relay.settings.url && relay.settings.queue)
        run(&relay);
    json_decref(settings);
    return 0;
}
