/* Requests and outcomes as JetStream messages: a line of JSON with the facts, then the body. A body that does
 * not fit is stored in pieces first, and the facts say where. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#include "common/clock.h"
#include "job/limits.h"
#include "nats/broker.h"

/* Room in a message for its headers and facts. */
enum { OVERHEAD_BYTES = 1024, LARGEST_PIECE_BYTES = 512 << 10 };

size_t broker_piece_size(const nats_broker *broker)
{
    int64_t room = natsConnection_GetMaxPayload(broker->connection) - OVERHEAD_BYTES;
    return (size_t)FLINT_MAX(FLINT_MIN(room, LARGEST_PIECE_BYTES), OVERHEAD_BYTES);
}

static natsStatus find_stored(natsMsg **stored, nats_broker *broker, const char *topic, const char *rest)
{
    char stream[BROKER_NAME_SIZE];
    char subject[BROKER_NAME_SIZE];
    return js_GetLastMsg(stored, broker->jetstream, broker_name(stream, broker, "-%ss", topic),
                         broker_name(subject, broker, ".%s.%s", topic, rest), NULL, NULL);
}

json_int_t broker_new_series(void)
{
    uint32_t noise = (uint32_t)clock_timestamp();
    while (getrandom(&noise, sizeof noise, 0) < 0 && errno == EINTR)
        continue;
    return (json_int_t)noise + LARGEST_PIECE_BYTES + 1;
}

void broker_pack(text_buffer *message, const json_t *facts, const char *bytes, size_t size)
{
    json_t *all_facts = json_deep_copy(facts);
    json_object_set_new(all_facts, "release", json_string(BROKER_RELEASE));
    char *line = json_dumps(all_facts, JSON_COMPACT);
    text_format(message, "%s\n", line ? line : "{}");
    text_append_bytes(message, bytes, (slong)size);
    free(line);
    json_decref(all_facts);
}

static send_result store_once(nats_broker *broker, const char *topic, const char *rest, const char *bytes,
                              size_t size)
{
    char subject[BROKER_NAME_SIZE];
    jsPubOptions options;
    jsPubOptions_Init(&options);
    options.ExpectNoMessage = true;
    jsErrCode code = 0;
    natsStatus status =
        js_Publish(NULL, broker->jetstream, broker_name(subject, broker, ".%s.%s", topic, rest), bytes,
                   (int)size, &options, &code);
    if (code == JSStreamWrongLastSequenceErr || broker_check(broker, status, "cannot store a message"))
        return SEND_STORED;
    /* The limits of the server, of the account and of the stream, and the disk itself. */
    bool lacks_room = code == JSInsufficientResourcesErr || code == JSStorageResourcesExceededErr ||
                      code == JSAccountResourcesExceededErr || code == JSStreamMessageExceedsMaximumErr ||
                      code == JSStreamStoreFailedErr;
    return lacks_room ? SEND_NO_ROOM : SEND_FAILED;
}

static send_result store_pieces(nats_broker *broker, const char *id, json_int_t series, const char *body,
                                size_t size)
{
    size_t most = broker_piece_size(broker);
    send_result result = SEND_STORED;
    for (size_t at = 0; at < size && result == SEND_STORED; at += most) {
        char rest[BROKER_NAME_SIZE];
        snprintf(rest, sizeof rest, "%s.%lld.%zu", id, series, at / most);
        broker_acknowledge(broker, broker->job_in_hand, RECEIPT_WORKING);
        result = store_once(broker, "part", rest, body + at, FLINT_MIN(most, size - at));
    }
    return result;
}

/* Removes the last message that `rest`, which may have a wildcard, matches. Returns whether there was one. */
static bool remove_stored(nats_broker *broker, const char *topic, const char *rest)
{
    char stream[BROKER_NAME_SIZE];
    natsMsg *stored = NULL;
    bool removed = find_stored(&stored, broker, topic, rest) == NATS_OK &&
                   js_DeleteMsg(broker->jetstream, broker_name(stream, broker, "-%ss", topic),
                                natsMsg_GetSequence(stored), NULL, NULL) == NATS_OK;
    natsMsg_Destroy(stored);
    return removed;
}

/* Those of one series, or all if that is 0. They go one by one, because NATS 2.9 goes on counting the
 * messages of a purged subject against its limit. */
static void remove_pieces(nats_broker *broker, const char *id, json_int_t series)
{
    char rest[BROKER_NAME_SIZE];
    if (series == 0)
        snprintf(rest, sizeof rest, "%s.>", id);
    else
        snprintf(rest, sizeof rest, "%s.%lld.>", id, series);
    while (remove_stored(broker, "part", rest))
        continue;
}

static bool is_stored(nats_broker *broker, const char *topic, const char *id)
{
    natsMsg *stored = NULL;
    natsStatus status = find_stored(&stored, broker, topic, id);
    natsMsg_Destroy(stored);
    return status == NATS_OK;
}

static bool takes_anything(nats_broker *broker)
{
    if (store_once(broker, "part", "probe.0.0", "?", 1) != SEND_STORED)
        return false;
    remove_stored(broker, "part", "probe.0.0");
    return true;
}

/* A client is not told the broker's size, but at a refusal that is about what it holds, with the pieces. */
static send_result judge_refusal(nats_broker *broker, const char *id, json_int_t series, size_t size)
{
    jsAccountInfo *account = NULL;
    js_GetAccountInfo(&account, broker->jetstream, NULL, NULL);
    size_t overhead = (size / broker_piece_size(broker) + 2) * OVERHEAD_BYTES / 4;
    bool never_fits = account && account->Store < size + overhead;
    jsAccountInfo_Destroy(account);
    if (series != 0)
        remove_pieces(broker, id, series);
    return !takes_anything(broker) ? SEND_BROKER_FULL : never_fits ? SEND_NEVER_FITS : SEND_NO_ROOM;
}

/* Two workers may send different outcomes of one job at once, so each series has a name of its own. A request
 * never changes, so its pieces depend only on their size, and those of an interrupted attempt are used again.
 */
static json_int_t series_for(const nats_broker *broker, const char *topic)
{
    return strcmp(topic, "job") == 0 ? (json_int_t)broker_piece_size(broker) : broker_new_series();
}

send_result broker_send(nats_broker *broker, const char *topic, const char *id, const json_t *facts,
                        const char *body)
{
    size_t size = strlen(body);
    size_t most = broker_piece_size(broker);
    bool large = size > most;
    if (large && is_stored(broker, topic, id))
        return SEND_STORED;
    json_int_t series = large ? series_for(broker, topic) : 0;
    json_t *all_facts = json_deep_copy(facts);
    if (large)
        json_object_update_new(all_facts, json_pack("{s:I, s:I}", "series", series, "pieces",
                                                    (json_int_t)((size + most - 1) / most)));
    text_buffer whole;
    text_init(&whole);
    broker_pack(&whole, all_facts, body, large ? 0 : size);
    send_result result = large ? store_pieces(broker, id, series, body, size) : SEND_STORED;
    if (result == SEND_STORED)
        result = store_once(broker, topic, id, whole.data, (size_t)whole.length);
    if (result == SEND_NO_ROOM)
        result = is_stored(broker, topic, id) ? SEND_STORED : judge_refusal(broker, id, series, size);
    text_clear(&whole);
    json_decref(all_facts);
    return result;
}

static bool gather_pieces(nats_broker *broker, broker_parcel *parcel, json_int_t count)
{
    json_int_t series = json_integer_value(json_object_get(parcel->facts, "series"));
    natsStatus status = NATS_OK;
    text_buffer body;
    text_init(&body);
    for (json_int_t i = 0; i < count && status == NATS_OK; i++) {
        char rest[BROKER_NAME_SIZE];
        natsMsg *piece = NULL;
        snprintf(rest, sizeof rest, "%s.%lld.%lld", parcel->id, series, i);
        status =
            body.length <= JOB_MOST_RESULT_BYTES ? find_stored(&piece, broker, "part", rest) : NATS_NOT_FOUND;
        if (status == NATS_OK)
            text_append_bytes(&body, natsMsg_GetData(piece), natsMsg_GetDataLength(piece));
        natsMsg_Destroy(piece);
        if (i % 8 == 7)
            broker_acknowledge(broker, parcel->receipt, RECEIPT_WORKING);
    }
    parcel->body = status == NATS_OK && body.length <= JOB_MOST_RESULT_BYTES ? strdup(body.data) : NULL;
    text_clear(&body);
    return status == NATS_NOT_FOUND || broker_check(broker, status, "cannot read a piece of a message");
}

bool broker_unpack(nats_broker *broker, broker_parcel *parcel, natsMsg *delivered)
{
    size_t size = (size_t)natsMsg_GetDataLength(delivered);
    const char *bytes = size > 0 ? natsMsg_GetData(delivered) : "";
    const char *line_end = memchr(bytes, '\n', size);
    size_t line_size = line_end ? (size_t)(line_end - bytes) : size;
    const char *receipt = natsMsg_GetReply(delivered);
    const char *last_dot = strrchr(natsMsg_GetSubject(delivered), '.');
    *parcel = (broker_parcel){.facts = json_loadb(bytes, line_size, 0, NULL),
                              .receipt = strdup(receipt ? receipt : "")};
    snprintf(parcel->id, sizeof parcel->id, "%s", last_dot ? last_dot + 1 : "");

    json_int_t pieces = json_integer_value(json_object_get(parcel->facts, "pieces"));
    if (pieces > 0)
        return gather_pieces(broker, parcel, pieces);
    parcel->body = line_end ? strndup(line_end + 1, size - line_size - 1) : NULL;
    return true;
}

void broker_parcel_clear(broker_parcel *parcel)
{
    json_decref(parcel->facts);
    free(parcel->body);
    free(parcel->receipt);
    *parcel = (broker_parcel){0};
}

void broker_withdraw(nats_broker *broker, const char *id)
{
    remove_stored(broker, "job", id);
    remove_pieces(broker, id, 0);
}

void broker_acknowledge(nats_broker *broker, const char *receipt, receipt_word word)
{
    static const char *const words[] = {
        [RECEIPT_DONE] = "+ACK", [RECEIPT_WORKING] = "+WPI", [RECEIPT_GIVE_BACK] = "-NAK"};
    if (broker->connection && receipt && receipt[0] != '\0')
        natsConnection_PublishString(broker->connection, receipt, words[word]);
}
