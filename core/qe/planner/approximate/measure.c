/* The box is bisected, level by level, wherever a cell is neither covered nor refuted. The covered volume is
 * bounded from below, and that of the set from above by all that is not refuted. */
#include "qe/planner/approximate/measure.h"

#include <math.h>

#include "base/array.h"
#include "base/tuning.h"
#include "qe/planner/approximate/share.h"

enum { MOST_LEVEL = 24, MOST_REASONS = 300, MOST_BOXES = 1000 };

typedef struct {
    box_cell place;
    slong reason; /* the one that has served it best, or -1 */
} open_cell;

typedef struct {
    open_cell *items;
    slong count, capacity;
} cell_list;

typedef struct {
    approximation *result;
    const bounding_box *box;
    const oracle *set;
    formula *covered; /* prepared, as are the next three */
    formula *assumed;
    formula *unassumed;
    formula *reasons[MOST_REASONS];
    slong reason_count;
    slong latest;
    double volumes[2][2]; /* covered, and not refuted; of the closed cells, and of the open ones of a level */
    fmpq *point;
    slong box_capacity;
} survey;

static void centre_of(double *shares, const box_cell *cell, slong sides)
{
    for (slong k = 0; k < sides; k++)
        shares[k] = ldexp(2.0 * cell->index[k] + 1, -cell->level[k] - 1);
}

static bool holds_at_centre(const survey *s, slong reason, const box_cell *cell)
{
    for (slong k = 0; k < s->box->count; k++)
        fmpq_set_si(s->point + s->box->variables[k], 2 * (slong)cell->index[k] + 1,
                    UWORD(2) << cell->level[k]);
    return reason >= 0 && formula_holds_at(s->reasons[reason], s->point);
}

/* Looks for a reason against the centre of the cell. */
static rq_status find_reason(survey *s, open_cell *cell, rq_context *context)
{
    if (s->set->refute == NULL || holds_at_centre(s, cell->reason, &cell->place))
        return RQ_OK;
    if (holds_at_centre(s, s->latest, &cell->place)) {
        cell->reason = s->latest;
        return RQ_OK;
    }
    double shares[APPROXIMATE_MOST_AXES];
    centre_of(shares, &cell->place, s->box->count);
    bounding_box_point(s->point, s->box, shares);
    formula *reason = NULL;
    rq_status status =
        s->reason_count < MOST_REASONS ? s->set->refute(&reason, s->set->data, s->point, context) : RQ_OK;
    if (reason != NULL) {
        s->reasons[s->reason_count] = share_prepare(reason, s->box);
        cell->reason = s->reason_count++;
    }
    formula_release(reason);
    return status;
}

static void add_box(survey *s, const box_cell *cell)
{
    approximation *result = s->result;
    slong sides = s->box->count;
    if (result->box_count > MOST_BOXES)
        return;
    array_reserve(result->boxes, s->box_capacity, 2 * sides * (result->box_count + 1));
    fmpq *ends = result->boxes + 2 * sides * result->box_count++;
    for (int end = 0; end < 2; end++) {
        double shares[APPROXIMATE_MOST_AXES];
        for (slong k = 0; k < sides; k++)
            shares[k] = ldexp(cell->index[k] + end, -cell->level[k]);
        bounding_box_point(s->point, s->box, shares);
        for (slong k = 0; k < sides; k++) {
            fmpq_init(ends + 2 * k + end);
            fmpq_set(ends + 2 * k + end, s->point + s->box->variables[k]);
        }
    }
}

/* Counts a cell of this volume, and lists it if it stays open. */
static rq_status examine(cell_list *open, survey *s, open_cell cell, double volume, rq_context *context)
{
    double covered = share_of(s->covered, &cell.place, s->box);
    double unassumed = covered < 1 ? share_of(s->unassumed, &cell.place, s->box) : 0;
    double refuted = 0;
    rq_status status = RQ_OK;
    if (covered < 1 && unassumed < 1) {
        status = covered < 0.5 ? find_reason(s, &cell, context) : RQ_OK;
        refuted = cell.reason >= 0 ? share_of(s->reasons[cell.reason], &cell.place, s->box) : 0;
        double other = refuted < 1 && s->latest != cell.reason
                           ? share_of(s->reasons[s->latest], &cell.place, s->box)
                           : 0;
        cell.reason = other > refuted ? s->latest : cell.reason;
        refuted = fmax(refuted, other);
        s->latest = refuted > 0 ? cell.reason : s->latest;
    }
    bool excluded =
        refuted == 1 && (!s->set->needs_assumption || share_of(s->assumed, &cell.place, s->box) == 1);
    bool closed = excluded || fmax(covered, unassumed) == 1;
    s->volumes[0][!closed] += volume * covered;
    s->volumes[1][!closed] += volume * (1 - fmax(refuted, unassumed));
    if (excluded)
        add_box(s, &cell.place);
    if (!closed) {
        array_reserve(open->items, open->capacity, open->count + 1);
        open->items[open->count++] = cell;
    }
    return status == RQ_OK ? context_poll(context) : status;
}

static rq_status bisect_level(cell_list *open, survey *s, slong side, double volume, rq_context *context)
{
    cell_list next = {0};
    rq_status status = RQ_OK;
    s->volumes[0][1] = s->volumes[1][1] = 0;
    for (slong i = 0; i < 2 * open->count && status == RQ_OK; i++) {
        open_cell half = open->items[i / 2];
        half.place.level[side]++;
        half.place.index[side] = 2 * half.place.index[side] + i % 2;
        status = examine(&next, s, half, volume, context);
    }
    flint_free(open->items);
    *open = next;
    return status;
}

/* Three digits, rounded down by more than the sums can be wrong. */
static double coverage_of(const survey *s)
{
    double most = s->volumes[1][0] + s->volumes[1][1];
    double least = s->volumes[0][0] + s->volumes[0][1];
    return s->volumes[1][1] == 0 && least == most ? 1 : fmax(floor(1000 * (least / most - 1e-9)), 0) / 1000;
}

static rq_status refine(cell_list *open, survey *s, rq_context *context)
{
    double end = context_work(context) + APPROXIMATE_MOST_WORK;
    double volume = 1;
    rq_status status = RQ_OK;
    for (int level = 0; level < MOST_LEVEL && open->count > 0 && status == RQ_OK; level++) {
        double before = s->result->coverage;
        for (slong k = 0; k < s->box->count && status == RQ_OK; k++) {
            if (open->count > APPROXIMATE_MOST_CELLS || context_work(context) > end)
                return RQ_OK;
            if (fmpq_equal(s->box->ends + 2 * k, s->box->ends + 2 * k + 1))
                continue;
            status = bisect_level(open, s, k, volume /= 2, context);
            if (status == RQ_OK)
                s->result->coverage = fmax(s->result->coverage, coverage_of(s));
        }
        if (open->count >= APPROXIMATE_DRAWN_CELLS && before > 0.5 &&
            s->result->coverage - before < APPROXIMATE_SETTLED_GAIN)
            break;
    }
    return status;
}

rq_status measure_coverage(approximation *result, const bounding_box *box, const oracle *set,
                           const formula *outside, rq_context *context)
{
    const poly_ring *ring = box->assume->ring;
    formula *covered = formula_and(formula_retain(result->formula), formula_retain(box->assume));
    formula *unassumed = formula_not(formula_retain(box->assume));
    survey s = {result,
                box,
                set,
                share_prepare(covered, box),
                share_prepare(box->assume, box),
                share_prepare(unassumed, box),
                {share_prepare(outside, box)},
                1,
                .point = _fmpq_vec_init(ring->count + 1)};
    open_cell whole = {.reason = 0};
    cell_list open = {0};
    result->sides = box->count;
    add_box(&s, &whole.place);
    rq_status status = examine(&open, &s, whole, 1, context);
    result->coverage = coverage_of(&s);
    if (status == RQ_OK)
        status = refine(&open, &s, context);
    flint_free(open.items);
    for (slong i = 0; i < s.reason_count; i++)
        formula_release(s.reasons[i]);
    _fmpq_vec_clear(s.point, ring->count + 1);
    formula_release(s.covered);
    formula_release(s.assumed);
    formula_release(s.unassumed);
    formula_release(covered);
    formula_release(unassumed);
    return status;
}
