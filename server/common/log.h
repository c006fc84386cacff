/* The log: one JSON object a line on standard error, so that no text from a client can forge a line. */
#ifndef COMMON_LOG_H
#define COMMON_LOG_H

/* Logs `event` with the members that `format` and the arguments describe, as for json_pack. */
void log_event(const char *event, const char *format, ...);

/* Between these two calls, lines are written several at a time. */
void log_gather(void);
void log_flush(void);

#endif
