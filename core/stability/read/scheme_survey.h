/* The grid functions of a scheme: their indices, and the unknowns that they stand for. */
#ifndef STABILITY_READ_SCHEME_SURVEY_H
#define STABILITY_READ_SCHEME_SURVEY_H

#include "stability/read/reader.h"

typedef struct {
    const char *name;
    bool timed;
    fmpq_t phase; /* the fractional part of its time level */
    slong earliest, latest;
    const expression *first; /* its first use, and the equation of that */
    slong first_equation;
    bool on_left;
    slong reach[SYSTEM_MOST_EQUATIONS]; /* how many of its levels each equation spans, from the earliest */
    slong defined_in;                   /* the equation whose whole left side it is, or -1 */
} unknown;

typedef struct {
    system_reader *reader;
    name_table bare;         /* stages with no index at all */
    name_table space;        /* the space indices, in order */
    const expression *model; /* the grid function that fixed them */
    unknown unknowns[2 * SYSTEM_MOST_EQUATIONS];
    slong count;
} scheme;

/* One occurrence of a grid function. */
typedef struct {
    bool timed;
    fmpq_t time;
    slong dimensions;
    const char *indices[SYSTEM_MOST_FREQUENCIES];
    fmpq offsets[SYSTEM_MOST_FREQUENCIES];
} grid_use;

/* The first grid function at or below the node, or NULL. */
const expression *scheme_first_grid(const scheme *s, const expression *node);

/* Clear `use` whatever the status. */
rq_status grid_use_read(grid_use *use, const system_reader *reader, const expression *node);
void grid_use_clear(grid_use *use);

/* Finds or adds the unknown of a use, and moves the whole part of its time to `level`. */
rq_status scheme_find_unknown(unknown **found, slong *level, scheme *s, grid_use *use,
                              const expression *node);

/* Records every grid function of the equations, and refuses indices that do not match. Once the reader has
 * its system, it also sizes that system's angles. */
rq_status scheme_survey(scheme *s);

#endif
