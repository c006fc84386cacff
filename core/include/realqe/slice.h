/* The shape of a semialgebraic set on a line or in a plane, for drawing it.
 *
 * Truth is decided exactly along lines at rational positions. Only coordinates are floating point, and
 * curves are followed from line to line, so an outline is good to a fraction of a pixel and proves nothing.
 * A slice serves one thread at a time. */
#ifndef REALQE_SLICE_H
#define REALQE_SLICE_H

#include "formula.h"
#include "point.h"

typedef struct rq_slice rq_slice;

/* Restricts `set`, which has no quantifier, to the plane of the variables axes[0] and axes[1], or to a line
 * if axes[1] is NULL. Every other free variable needs a value, as for rq_formula_holds_at.
 * `exceptional` is NULL or a formula at the zeros of whose polynomials `set` promises nothing: slits along
 * them are closed. */
rq_status rq_slice_new(rq_slice **out, const rq_formula *set, const rq_formula *exceptional,
                       const char *const axes[2], const char *const *variables, const char *const *values,
                       size_t count, rq_context *context);

/* Takes NULL too. */
void rq_slice_free(rq_slice *self);

/* What a window should hold along one axis. Starts zeroed. */
typedef struct {
    bool occupied;
    double low;
    double high;
    bool goes_on[2]; /* the boundary continues below `low`, above `high` */
} rq_extent;

/* Magnitudes from 1e100 on are left out. */
void rq_extent_include(rq_extent *extent, double value);

/* Includes the places at which the boundary turns, ends, branches or meets an axis. */
rq_status rq_slice_measure(rq_extent extents[2], rq_slice *self, rq_context *context);

/* A box, and how many pixels lie along each of its sides. */
typedef struct {
    double low[2];
    double high[2];
    double pixels[2];
} rq_window;

/* A coordinate is infinite where an area is unbounded. */
typedef struct {
    double at[2];
} rq_position;

typedef enum {
    RQ_PIECE_AREA, /* a polygon of the set; on a line, the two ends of an interval */
    RQ_PIECE_EDGE, /* a polyline of its boundary */
    RQ_PIECE_POINT /* an isolated point or a puncture; on a line, any point of the boundary */
} rq_piece_kind;

typedef struct {
    rq_piece_kind kind;
    bool included; /* whether it belongs to the set */
    const rq_position *positions;
    size_t count;
    const char *rational; /* a rational point on a line, as "-3/7"; else NULL */
} rq_piece;

/* The piece lives until the call returns. */
typedef void rq_piece_visit(void *data, const rq_piece *piece);

/* Calls `visit` for each piece of the set in the window; pieces may reach beyond it. A line needs no window,
 * and its pieces come in increasing order. */
rq_status rq_slice_trace(rq_slice *self, const rq_window *window, rq_piece_visit *visit, void *data,
                         rq_context *context);

/* Reads a value as rq_slice_new and rq_formula_holds_at do: "-3/7", "0.25" or "1 + 1e-9". */
rq_status rq_number_parse(rq_number **number, const char *text, rq_context *context);

/* The formula under its first block of quantifiers: the set in which a witness of it lies, or outside which a
 * counterexample does. The caller frees it. */
rq_formula *rq_formula_body(const rq_formula *formula);

#endif
