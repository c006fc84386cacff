/* A JUnit XML report with a test case for each request. A check that does not hold is a failure, and a
 * request that got no answer is an error. */
#ifndef CLI_JUNIT_H
#define CLI_JUNIT_H

#include <jansson.h>
#include <stdbool.h>

typedef struct junit_report junit_report;

junit_report *junit_new(void);
/* Takes NULL too. */
void junit_free(junit_report *report);

/* `file` may be NULL, and so may `request` if it could not be read. One of `result` and `problem` is set. */
void junit_add(junit_report *report, const char *file, const json_t *request, const json_t *result,
               const json_t *problem, double seconds);

/* On failure it says why on standard error, and returns false. */
bool junit_write(junit_report *report, const char *path);

#endif
