/* Requests and outcomes as JetStream messages: a line of JSON with the facts, then the body. A body that does
 * not fit is stored in pieces first, and the facts say where. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#include "base/text.h"
#include "job/limits.h"
#include "nats/broker.h"

/* Room in a message for its headers and facts. */
enum { OVERHEAD_BYTES = 1024, LARGEST_PIECE_BYTES = 512 << 10 };

static size_t piece_size(const nats_broker *broker)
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

static bool store_once(nats_broker *broker, const char *topic, const char *rest, const char *bytes,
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
    return code == JSStreamWrongLastSequenceErr || broker_check(broker, status, "cannot store a message");
}

/* Two workers may send different outcomes of one job at once, so each series of pieces has a name of its own.
 */
static bool store_pieces(nats_broker *broker, const char *id, json_t *facts, const char *body, size_t size)
{
    uint32_t series = 0;
    if (getrandom(&series, sizeof series, 0) < 0)
        return broker_check(broker, NATS_SYS_ERROR, "cannot name the pieces");
    size_t most = piece_size(broker);
    json_int_t count = 0;
    for (size_t at = 0; at < size; at += most) {
        char rest[BROKER_NAME_SIZE];
        snprintf(rest, sizeof rest, "%s.%" PRIu32 ".%lld", id, series, count++);
        if (!store_once(broker, "part", rest, body + at, FLINT_MIN(most, size - at)))
            return false;
    }
    json_object_set_new(facts, "series", json_integer(series));
    json_object_set_new(facts, "pieces", json_integer(count));
    return true;
}

static bool is_stored(nats_broker *broker, const char *topic, const char *id)
{
    natsMsg *stored = NULL;
    natsStatus status = find_stored(&stored, broker, topic, id);
    natsMsg_Destroy(stored);
    return status == NATS_OK;
}

bool broker_send(nats_broker *broker, const char *topic, const char *id, const json_t *facts,
                 const char *body)
{
    size_t size = strlen(body);
    bool large = size > piece_size(broker);
    if (large && is_stored(broker, topic, id))
        return true;
    json_t *all_facts = json_deep_copy(facts);
    json_object_set_new(all_facts, "release", json_string(BROKER_RELEASE));
    bool sent = !large || store_pieces(broker, id, all_facts, body, size);

    char *line = json_dumps(all_facts, JSON_COMPACT);
    text_buffer whole;
    text_init(&whole);
    text_format(&whole, "%s\n%s", line ? line : "{}", large ? "" : body);
    sent = sent && store_once(broker, topic, id, whole.data, (size_t)whole.length);
    text_clear(&whole);
    free(line);
    json_decref(all_facts);
    return sent;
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
    char stream[BROKER_NAME_SIZE];
    char pieces[BROKER_NAME_SIZE];
    natsMsg *stored = NULL;
    if (find_stored(&stored, broker, "job", id) == NATS_OK)
        js_DeleteMsg(broker->jetstream, broker_name(stream, broker, "-jobs"), natsMsg_GetSequence(stored),
                     NULL, NULL);
    natsMsg_Destroy(stored);

    jsOptions options;
    jsOptions_Init(&options);
    options.Stream.Purge.Subject = broker_name(pieces, broker, ".part.%s.>", id);
    js_PurgeStream(broker->jetstream, broker_name(stream, broker, "-parts"), &options, NULL);
}

void broker_acknowledge(nats_broker *broker, const char *receipt, receipt_word word)
{
    static const char *const words[] = {
        [RECEIPT_DONE] = "+ACK", [RECEIPT_WORKING] = "+WPI", [RECEIPT_GIVE_BACK] = "-NAK"};
    if (broker->connection && receipt && receipt[0] != '\0')
        natsConnection_PublishString(broker->connection, receipt, words[word]);
}
