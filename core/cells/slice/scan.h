/* The exact truth of a slice along one line that is parallel to an axis. */
#ifndef CELLS_SLICE_SCAN_H
#define CELLS_SLICE_SCAN_H

#include "cells/lift/stack.h"
#include "cells/slice/slice.h"

/* A point of the line at which a factor vanishes. */
typedef struct {
    double value;
    slong factor;
    bool before; /* the truth just before it, at it, and just after it */
    bool on;
    bool after;
} crossing;

typedef struct {
    bool first; /* the truth before every crossing */
    crossing *items;
    slong count;
} scan;

/* Scans the line on which the axis `fixed` has the value `at`. Only the crossings' values are approximate:
 * to 2^-bits, or to a double's precision with SCAN_RELATIVE. `line` must be cleared, whatever the status. */
enum { SCAN_RELATIVE = 1 << 20 };
rq_status scan_line(scan *line, const slice *s, int fixed, const fmpq_t at, slong bits, rq_context *context);
void scan_clear(scan *line);

/* Whether a crossing belongs to the boundary of the set. */
static inline bool crossing_shows(const crossing *c)
{
    return c->before != c->on || c->on != c->after;
}

/* The first crossing from `index` on that shows, or `count`. */
slong scan_next_shown(const scan *line, slong index);
/* Whether two lines meet the boundary in the same way. */
bool scan_alike(const scan *left, const scan *right);
/* The truth at a value that is no crossing. */
bool scan_truth_at(const scan *line, double value);

/* A number as a double, with the precision of scan_line. Magnitudes beyond 1e300 are cut to it. */
double scan_approximate(algebraic *number, slong bits);
void scan_set_double(fmpq_t exact, double value);

#endif
