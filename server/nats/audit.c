/* Finding what a crash has left behind in the broker. */
#include "nats/audit.h"

#include <stdio.h>
#include <string.h>

#include "common/clock.h"

/* The two states are read one after the other, so they may disagree for a moment. */
static const double STRANDED_SECONDS = 3;

static void read_id(char id[BROKER_ID_SIZE], const nats_broker *broker, const char *subject)
{
    const char *rest = subject + strnlen(subject, strlen(broker->queue) + strlen(".part."));
    snprintf(id, BROKER_ID_SIZE, "%.*s", (int)strcspn(rest, "."), rest);
}

static void find_oldest(oldest_piece *oldest, nats_broker *broker, const char *stream, uint64_t sequence)
{
    natsMsg *piece = NULL;
    *oldest = (oldest_piece){0};
    if (sequence != 0 && js_GetMsg(&piece, broker->jetstream, stream, sequence, NULL, NULL) == NATS_OK) {
        oldest->sequence = sequence;
        read_id(oldest->id, broker, natsMsg_GetSubject(piece));
    }
    natsMsg_Destroy(piece);
}

json_t *audit_list_pieces(oldest_piece *oldest, nats_broker *broker)
{
    char stream[BROKER_NAME_SIZE];
    char filter[BROKER_NAME_SIZE];
    jsOptions options;
    jsStreamInfo *info = NULL;
    json_t *ids = json_object();
    jsOptions_Init(&options);
    options.Stream.Info.SubjectsFilter = broker_name(filter, broker, ".part.>");
    js_GetStreamInfo(&info, broker->jetstream, broker_name(stream, broker, "-parts"), &options, NULL);
    const jsStreamStateSubjects *subjects = info ? info->State.Subjects : NULL;
    for (int i = 0; subjects && i < subjects->Count; i++) {
        char id[BROKER_ID_SIZE];
        read_id(id, broker, subjects->List[i].Subject);
        json_object_set_new(ids, id, json_true());
    }
    uint64_t first = info && info->State.Msgs > 0 ? info->State.FirstSeq : 0;
    if (first != oldest->sequence)
        find_oldest(oldest, broker, stream, first);
    if (oldest->sequence != 0)
        json_object_set_new(ids, oldest->id, json_true());
    jsStreamInfo_Destroy(info);
    return ids;
}

bool audit_remove_oldest(oldest_piece *oldest, nats_broker *broker, const char *id)
{
    char stream[BROKER_NAME_SIZE];
    if (oldest->sequence == 0 || strcmp(oldest->id, id) != 0)
        return false;
    natsStatus status =
        js_DeleteMsg(broker->jetstream, broker_name(stream, broker, "-parts"), oldest->sequence, NULL, NULL);
    *oldest = (oldest_piece){0};
    return status == NATS_OK;
}

/* In a work queue, each stored message is either still to be delivered or waits for its acknowledgement. If
 * one seems to be neither, returns a sequence number that stays the same for as long as that is so, and that
 * mere traffic changes. */
static uint64_t find_suspect(const jsStreamState *stored, const jsConsumerInfo *reader)
{
    if (stored->Msgs > 0 && stored->FirstSeq <= reader->AckFloor.Stream)
        return stored->FirstSeq;
    bool idle = reader->NumPending == 0 || reader->Delivered.Stream >= stored->LastSeq;
    return idle && stored->Msgs > (uint64_t)reader->NumAckPending ? stored->LastSeq : 0;
}

bool audit_consumer(stream_audit *audit, nats_broker *broker, const char *topic, const char *consumer)
{
    char stream[BROKER_NAME_SIZE];
    jsStreamInfo *stored = NULL;
    jsConsumerInfo *reader = NULL;
    broker_name(stream, broker, "-%ss", topic);
    natsStatus status = js_GetConsumerInfo(&reader, broker->jetstream, stream, consumer, NULL, NULL);
    if (status == NATS_OK)
        status = js_GetStreamInfo(&stored, broker->jetstream, stream, NULL, NULL);
    uint64_t suspect = status == NATS_OK ? find_suspect(&stored->State, reader) : 0;
    jsStreamInfo_Destroy(stored);
    jsConsumerInfo_Destroy(reader);

    if (suspect != audit->suspect)
        *audit = (stream_audit){.suspect = suspect, .since = clock_seconds()};
    bool stranded = suspect != 0 && clock_seconds() - audit->since >= STRANDED_SECONDS;
    if (stranded) {
        js_DeleteConsumer(broker->jetstream, stream, consumer, NULL, NULL);
        *audit = (stream_audit){0};
    }
    if (!stranded && status != NATS_NOT_FOUND)
        return false;
    snprintf(broker->error, sizeof broker->error, "the broker has lost track of the stream %.100s", stream);
    return true;
}
