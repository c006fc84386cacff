/* What F4 did modulo one prime, as a program that does it again in every lane.
 *
 * A replay sees no monomial and takes no decision. It leaves out the rows that came to zero and the
 * pivots that no other row needed, and walks each matrix once for every four rows. Coefficients live in
 * slots; those of the inputs come first, in order, after the constant 1 in slot 0.
 *
 * A lane is unlucky if a pivot vanishes in it, or if something that vanished while learning does not.
 * In all other lanes the results lie in the ideal. If the learning run was lucky, they are what F4
 * would have given; if not, nearly every lane is unlucky, or else a row was left out that should not
 * have been, which only a check of the results can show. */
#ifndef IDEAL_F4_TRACE_H
#define IDEAL_F4_TRACE_H

#include "ideal/f4/matrix.h"
#include "ideal/f4/packed_plan.h"

/* Slots start .. start + length - 1 belong to the columns listed from `cells` on. */
typedef struct {
    uint32_t start;
    uint32_t length;
    slong cells;
    slong first_column; /* the least of them */
} trace_row;

/* Columns come in this order: those with a pivot; the leading columns of an echelon form, by row; the
 * others that can be nonzero, which end the `dense_count` of a remainder; those that must be zero. */
typedef struct {
    reduction_kind kind;
    sweep_plan plan;
    packed_plan packed; /* where the plan has no entries */
    slong pivot_count;
    slong dense_count;
    slong row_count;
    trace_row *rows;
    trace_row *results; /* without a leading -1; their columns are counted within the remainder */
    uint32_t *cells;
    slong first_result; /* the engine's number for it */
} trace_step;

/* Start from {0}. */
typedef struct trace {
    trace_step *steps;
    slong step_count;
    slong step_capacity;
    monomial_map last_use; /* by polynomial: the number of steps up to its last use */
    uint32_t *slot_of;     /* by polynomial, once the trace is finished */
    slong slot_count;
    slong block_length;
    slong dense_length;
    slong unpacked_length;
} trace;

void trace_clear(trace *program);

/* Records a reduced matrix. The engine's last `rank` polynomials came from the rows useful[], which
 * were zero outside the `live` columns. */
void trace_record(trace *program, const f4_matrix *matrix, const uint32_t *useful, slong rank,
                  const bool *live);

/* The coefficients of this polynomial are wanted after a replay. */
void trace_keep(trace *program, uint32_t poly);

/* Ends the recording, and gives each polynomial slots that it shares with others not in use at the
 * same time. */
void trace_finish(trace *program, const f4 *engine);

/* How much memory a replay needs; the slots are its beginning. */
slong trace_scratch_length(const trace *program);

/* About the ticks of a replay. */
double trace_work(const trace *program);

/* Runs a finished trace on inputs that are in their slots, and adds to *unlucky. */
rq_status trace_replay(lanes *scratch, lane_mask *unlucky, const trace *program, const lane_field *field,
                       rq_context *context);

/* Puts the kept polynomials of the learning run in every lane, as a replay would have. */
void trace_recall(lanes *slots, trace *program, const f4 *engine);

#endif
