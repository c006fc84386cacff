/* Outcomes that go to the daemon unstored. The facts of each piece gain `series`, `offset` and `size`. */
#include "nats/direct.h"

#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "job/limits.h"

/* Less than the time after which the broker would give the job to another worker. */
enum { ANSWER_MILLISECONDS = 3000 };

static const double SILENCE_SECONDS = 5;

static bool send_piece(nats_broker *broker, const char *id, const json_t *facts, const char *bytes,
                       size_t size)
{
    char subject[BROKER_NAME_SIZE];
    text_buffer piece;
    natsMsg *answer = NULL;
    text_init(&piece);
    broker_pack(&piece, facts, bytes, size);
    broker_acknowledge(broker, broker->job_in_hand, RECEIPT_WORKING);
    natsStatus status =
        natsConnection_Request(&answer, broker->connection, broker_name(subject, broker, ".direct.%s", id),
                               piece.data, (int)piece.length, ANSWER_MILLISECONDS);
    bool taken = status == NATS_OK && natsMsg_GetDataLength(answer) > 0 && natsMsg_GetData(answer)[0] == '+';
    natsMsg_Destroy(answer);
    text_clear(&piece);
    return taken;
}

bool direct_send(nats_broker *broker, const char *id, const json_t *facts, const char *body)
{
    size_t size = strlen(body);
    size_t most = broker_piece_size(broker);
    json_t *all_facts = json_deep_copy(facts);
    json_object_set_new(all_facts, "series", json_integer(broker_new_series()));
    json_object_set_new(all_facts, "size", json_integer((json_int_t)size));
    bool sent = true;
    for (size_t at = 0; sent && at < size; at += most) {
        json_object_set_new(all_facts, "offset", json_integer((json_int_t)at));
        sent = send_piece(broker, id, all_facts, body + at, FLINT_MIN(most, size - at));
    }
    json_decref(all_facts);
    return sent;
}

static void drop(direct_assembly *assembly)
{
    if (assembly->series != 0)
        text_clear(&assembly->body);
    *assembly = (direct_assembly){0};
}

void direct_expire(direct_assembly *assembly)
{
    if (clock_seconds() - assembly->heard > SILENCE_SECONDS)
        drop(assembly);
}

bool direct_assemble(direct_assembly *assembly, nats_broker *broker, broker_parcel *parcel)
{
    json_int_t series = json_integer_value(json_object_get(parcel->facts, "series"));
    json_int_t offset = json_integer_value(json_object_get(parcel->facts, "offset"));
    json_int_t size = json_integer_value(json_object_get(parcel->facts, "size"));
    bool valid = parcel->body && series != 0 && size <= JOB_MOST_RESULT_BYTES;
    if (valid && offset == 0 && (json_int_t)strlen(parcel->body) == size)
        return true;
    if (valid && offset == 0 && (assembly->series == 0 || strcmp(assembly->id, parcel->id) == 0)) {
        drop(assembly);
        assembly->series = series;
        memcpy(assembly->id, parcel->id, sizeof assembly->id);
        text_init(&assembly->body);
    }
    if (!valid || series != assembly->series || offset != assembly->body.length) {
        broker_acknowledge(broker, parcel->receipt, RECEIPT_GIVE_BACK);
        return false;
    }
    text_append(&assembly->body, parcel->body);
    assembly->heard = clock_seconds();
    if (assembly->body.length < size) {
        broker_acknowledge(broker, parcel->receipt, RECEIPT_WORKING);
        return false;
    }
    free(parcel->body);
    parcel->body = strdup(assembly->body.data);
    drop(assembly);
    return true;
}
