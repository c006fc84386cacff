/* The grid functions of a scheme or a semidiscrete system: their indices, and the unknowns that they stand
 * for. */
#ifndef STABILITY_READ_SCHEME_SURVEY_H
#define STABILITY_READ_SCHEME_SURVEY_H

#include "stability/read/reader.h"

typedef struct {
    const char *name;  /* without the prime of a derivative */
    const char *label; /* the indices that are numbers, as in "1" for u[1,j]; may be empty */
    bool timed;
    fmpq_t phase; /* the fractional part of its time level */
    slong earliest, latest;
    statement first; /* its first use */
    bool on_left;
    slong defined_in; /* the equation whose whole left side it is, or -1 */
} unknown;

typedef struct {
    system_reader *reader;
    bool semidiscrete;       /* a derivative then counts as level 1, and the function as level 0 */
    const char *time;        /* the time index */
    name_table bare;         /* grid functions with no index at all */
    name_table space;        /* the space indices, in order */
    name_table words;        /* holds the names and labels of the unknowns */
    const expression *model; /* the grid function that fixed the space indices */
    bool model_is_numbered;
    fmpq *scales; /* for each space index */
    unknown unknowns[2 * SYSTEM_MOST_EQUATIONS];
    slong count;
} scheme;

/* One occurrence of a grid function. Equal names and labels are one pointer. */
typedef struct {
    const char *name, *label;
    bool timed;
    fmpq_t time;
    slong dimensions;
    const char *indices[SYSTEM_MOST_FREQUENCIES];
    fmpq offsets[SYSTEM_MOST_FREQUENCIES];
} grid_use;

void scheme_init(scheme *s, system_reader *reader);
void scheme_clear(scheme *s);

/* The first grid function at or below the node, or NULL. */
const expression *scheme_first_grid(const scheme *s, const expression *node);

/* Clear `use` whatever the status. */
rq_status grid_use_read(grid_use *use, scheme *s, const expression *node);
void grid_use_clear(grid_use *use);

/* Finds or adds the unknown of a use, and gives the whole part of its time. */
rq_status scheme_find_unknown(unknown **found, slong *level, scheme *s, const grid_use *use,
                              const expression *node);

/* Tells equations from definitions, and collects the names. Defined in scheme_statements.c. */
rq_status scheme_sort_statements(scheme *s);

/* Sets the time index of a scheme that has time levels. Defined in scheme_time.c. */
rq_status scheme_find_time(scheme *s);

/* Records every grid function of the equations, refuses indices that do not match, and sizes the angles. */
rq_status scheme_survey(scheme *s);

#endif
