/* Samples that led nowhere. The reason for a failure involves only some variables, so it holds again whenever
 * those have the same values, whatever the others have become. */
#ifndef QE_COVERING_NOGOOD_H
#define QE_COVERING_NOGOOD_H

#include "qe/covering/line.h"

typedef struct {
    exclusion reason; /* as sample_line_characterize gives it */
    tower *sample;
    id_list variables; /* those of the reason's polynomials, in the order in which the sample's coordinates go
                          down */
} nogood;

/* Those of one level. It starts as {0}, and keeps only the newest. */
typedef struct {
    nogood *items;
    slong count, next;
} nogood_list;

void nogood_list_clear(nogood_list *list);

/* Keeps a copy of the reason, unless it could never apply to another point. */
void nogood_list_add(nogood_list *list, const exclusion *reason, tower *sample, const catalog *polys);

/* If a known reason applies to the sample, copies it to `reason`, which is empty. */
bool nogood_list_find(exclusion *reason, const nogood_list *list, tower *sample);

#endif
