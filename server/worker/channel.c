/* Messages over a pair of pipes: a header with the sizes, then each part and a zero byte. */
#include "worker/channel.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "job/limits.h"

enum { READ_SIZE = 1 << 16, LARGEST_IDLE_BUFFER = 1 << 20 };

typedef struct {
    int32_t type;
    uint32_t sizes[MESSAGE_PARTS];
} message_header;

message message_of(int type, const char *first, const char *second, const char *third)
{
    message made = {.type = type, .parts = {first, second, third}};
    for (int i = 0; i < MESSAGE_PARTS; i++)
        made.sizes[i] = made.parts[i] ? strlen(made.parts[i]) : 0;
    return made;
}

static bool buffer_reserve(channel_buffer *buffer, size_t room)
{
    if (buffer->capacity - buffer->end >= room)
        return true;
    if (buffer->start > 0) {
        memmove(buffer->bytes, buffer->bytes + buffer->start, buffer->end - buffer->start);
        buffer->end -= buffer->start;
        buffer->start = 0;
        if (buffer->capacity - buffer->end >= room)
            return true;
    }
    size_t capacity = buffer->end + buffer->end / 2 + room;
    char *bytes = realloc(buffer->bytes, capacity);
    if (!bytes)
        return false;
    buffer->bytes = bytes;
    buffer->capacity = capacity;
    return true;
}

static void buffer_rewind_if_empty(channel_buffer *buffer)
{
    if (buffer->start != buffer->end)
        return;
    buffer->start = 0;
    buffer->end = 0;
    if (buffer->capacity > LARGEST_IDLE_BUFFER) {
        free(buffer->bytes);
        *buffer = (channel_buffer){0};
    }
}

void channel_init(channel *link, int input, int output)
{
    *link = (channel){.input = input, .output = output};
    link->broken = fcntl(input, F_SETFL, O_NONBLOCK) != 0 || fcntl(output, F_SETFL, O_NONBLOCK) != 0;
}

void channel_clear(channel *link)
{
    close(link->input);
    close(link->output);
    free(link->received.bytes);
    free(link->unsent.bytes);
    *link = (channel){.input = -1, .output = -1, .broken = true};
}

static void write_unsent(channel *link)
{
    channel_buffer *unsent = &link->unsent;
    while (unsent->start < unsent->end) {
        ssize_t written = write(link->output, unsent->bytes + unsent->start, unsent->end - unsent->start);
        if (written < 0) {
            link->broken |= errno != EAGAIN && errno != EINTR;
            return;
        }
        unsent->start += (size_t)written;
    }
    buffer_rewind_if_empty(unsent);
}

void channel_send(channel *link, const message *sent)
{
    message_header header = {.type = sent->type};
    size_t total = sizeof header;
    for (int i = 0; i < MESSAGE_PARTS; i++) {
        header.sizes[i] = (uint32_t)sent->sizes[i];
        total += sent->sizes[i] + 1;
    }
    channel_buffer *unsent = &link->unsent;
    if (link->broken || !buffer_reserve(unsent, total)) {
        link->broken = true;
        return;
    }
    memcpy(unsent->bytes + unsent->end, &header, sizeof header);
    unsent->end += sizeof header;
    for (int i = 0; i < MESSAGE_PARTS; i++) {
        if (sent->sizes[i] > 0)
            memcpy(unsent->bytes + unsent->end, sent->parts[i], sent->sizes[i]);
        unsent->end += sent->sizes[i];
        unsent->bytes[unsent->end++] = '\0';
    }
    write_unsent(link);
}

static bool take_message(channel *link, message *received)
{
    channel_buffer *buffer = &link->received;
    message_header header;
    size_t used = sizeof header;
    if (buffer->end - buffer->start < used)
        return false;
    memcpy(&header, buffer->bytes + buffer->start, sizeof header);
    received->type = header.type;
    for (int i = 0; i < MESSAGE_PARTS; i++) {
        link->broken |= header.sizes[i] > JOB_MOST_RESULT_BYTES;
        if (buffer->end - buffer->start - used <= header.sizes[i])
            return false;
        received->parts[i] = buffer->bytes + buffer->start + used;
        received->sizes[i] = header.sizes[i];
        used += header.sizes[i];
        buffer->bytes[buffer->start + used++] = '\0';
    }
    buffer->start += used;
    return true;
}

bool channel_receive(channel *link, message *received)
{
    channel_buffer *buffer = &link->received;
    write_unsent(link);
    buffer_rewind_if_empty(buffer);
    while (!take_message(link, received)) {
        if (link->broken || !buffer_reserve(buffer, READ_SIZE)) {
            link->broken = true;
            return false;
        }
        ssize_t count = read(link->input, buffer->bytes + buffer->end, READ_SIZE);
        if (count <= 0) {
            link->broken = count == 0 || (errno != EAGAIN && errno != EINTR);
            return false;
        }
        buffer->end += (size_t)count;
    }
    return true;
}

void channel_watch(const channel *link, struct pollfd watches[CHANNEL_WATCHES])
{
    bool sending = link->unsent.start < link->unsent.end;
    watches[0] = (struct pollfd){.fd = link->input, .events = POLLIN};
    watches[1] = (struct pollfd){.fd = sending ? link->output : -1, .events = POLLOUT};
}

bool channel_wait(channel *link, message *received, int milliseconds)
{
    while (!channel_receive(link, received)) {
        struct pollfd watches[CHANNEL_WATCHES];
        channel_watch(link, watches);
        if (link->broken || poll(watches, CHANNEL_WATCHES, milliseconds) == 0)
            return false;
    }
    return true;
}
