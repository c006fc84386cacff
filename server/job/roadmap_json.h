/* A roadmap as the members of a result. */
#ifndef JOB_ROADMAP_JSON_H
#define JOB_ROADMAP_JSON_H

#include <jansson.h>

#include "realqe/roadmap.h"

/* `variables` is the array of names that the roadmap was computed with. */
void roadmap_to_json(json_t *result, const rq_roadmap *roadmap, json_t *variables, size_t point_count);

#endif
