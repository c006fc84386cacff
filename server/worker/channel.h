/* Messages between a process and its child, over a pair of pipes. Both run the same program.
 *
 * A channel never blocks unless asked to: what a pipe does not take at once waits in a buffer. */
#ifndef WORKER_CHANNEL_H
#define WORKER_CHANNEL_H

#include <poll.h>
#include <stdbool.h>
#include <stddef.h>

enum { MESSAGE_PARTS = 3, CHANNEL_WATCHES = 2 };

/* A part may hold any bytes. When received, each is followed by a zero byte. */
typedef struct {
    int type;
    const char *parts[MESSAGE_PARTS];
    size_t sizes[MESSAGE_PARTS];
} message;

/* A message whose parts are strings. NULL stands for an empty one. */
message message_of(int type, const char *first, const char *second, const char *third);

typedef struct {
    char *bytes;
    size_t start;
    size_t end;
    size_t capacity;
} channel_buffer;

typedef struct {
    int input;
    int output;
    channel_buffer received;
    channel_buffer unsent;
    bool broken; /* the other side has gone, or sent something that is no message */
} channel;

/* Takes over the two descriptors. */
void channel_init(channel *link, int input, int output);
void channel_clear(channel *link);

void channel_send(channel *link, const message *sent);

/* Writes what is waiting, and returns the next whole message if there is one. Its parts last until the next
 * call. */
bool channel_receive(channel *link, message *received);

/* What to give poll() in order to learn that channel_receive has work. */
void channel_watch(const channel *link, struct pollfd watches[CHANNEL_WATCHES]);

/* Like channel_receive, but waits up to that long, or without end if `milliseconds` is negative. */
bool channel_wait(channel *link, message *received, int milliseconds);

#endif
