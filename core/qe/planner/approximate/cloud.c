#include "qe/planner/approximate/cloud.h"

#include <math.h>

#include "base/array.h"
#include "base/tuning.h"
#include "base/work.h"

static const double NEAR_FACE = 0.02; /* as a share of the size of the set */

enum { BISECTIONS = 11, MOST_WINDOWS = 6, FACE_POINTS = 100, NEAR_EDGES = 6, GRID_BITS = 24 };

typedef struct {
    double low[APPROXIMATE_MOST_AXES];
    double high[APPROXIMATE_MOST_AXES];
} window;

double random_share(rq_context *context)
{
    return ldexp((double)n_randint(context->random, UWORD(1) << GRID_BITS), -GRID_BITS);
}

void spot_list_push(spot_list *list, const spot *added)
{
    array_reserve(list->items, list->capacity, list->count + 1);
    list->items[list->count++] = *added;
}

double cloud_distance(const cloud *c, const spot *first, const spot *second)
{
    double sum = 0;
    for (slong k = 0; k < c->box->count; k++) {
        double step = c->size[k] > 0 ? (first->at[k] - second->at[k]) / c->size[k] : 0;
        sum += step * step;
    }
    return sum;
}

static window whole_window(const bounding_box *box)
{
    window w = {{0}, {0}};
    for (slong k = 0; k < box->count; k++) {
        w.low[k] = fmpq_get_d(box->ends + 2 * k);
        w.high[k] = fmpq_get_d(box->ends + 2 * k + 1);
    }
    return w;
}

typedef enum { SIDE_NEITHER, SIDE_INNER, SIDE_OUTER } side;

static rq_status locate(side *found, cloud *c, const spot *s, rq_context *context)
{
    window whole = whole_window(c->box);
    double shares[APPROXIMATE_MOST_AXES];
    for (slong k = 0; k < c->box->count; k++)
        shares[k] =
            whole.high[k] > whole.low[k] ? (s->at[k] - whole.low[k]) / (whole.high[k] - whole.low[k]) : 0;
    bounding_box_point(c->point, c->box, shares);
    work_charge(2000);
    bool inside = false;
    bool assumed = formula_holds_at(c->box->assume, c->point);
    rq_status status = assumed ? c->set->probe(&inside, c->set->data, c->point, context) : RQ_OK;
    *found = !assumed ? SIDE_NEITHER : inside != c->inverted ? SIDE_INNER : SIDE_OUTER;
    return status == RQ_OK ? context_poll(context) : status;
}

/* Every fourth point lies on a face, where thin unstable parts like to be. It stands for no volume. */
static rq_status scatter(cloud *c, const window *w, slong count, rq_context *context)
{
    rq_status status = RQ_OK;
    c->inner.count = 0;
    for (slong i = 0; i < count && status == RQ_OK; i++) {
        spot s = {{0}, false};
        for (slong k = 0; k < c->box->count; k++) {
            double share = random_share(context);
            share = i % 4 == 0 && random_share(context) < 0.5 ? round(share) : share;
            s.at[k] = w->low[k] + share * (w->high[k] - w->low[k]);
        }
        side found = SIDE_NEITHER;
        status = locate(&found, c, &s, context);
        if (found == SIDE_OUTER || (found == SIDE_INNER && i % 4 != 0))
            spot_list_push(found == SIDE_OUTER ? &c->outer : &c->inner, &s);
    }
    return status;
}

/* Closes in on the inner points or, for want of any, on the origin. Returns the share of the volume left. */
static double zoom(window *w, cloud *c)
{
    window whole = whole_window(c->box);
    double share = 1;
    for (slong k = 0; k < c->box->count; k++) {
        double width = w->high[k] - w->low[k];
        double low = c->inner.count > 0 ? INFINITY : fmin(fmax(w->low[k], 0), w->high[k]);
        double high = c->inner.count > 0 ? -INFINITY : low;
        for (slong i = 0; i < c->inner.count; i++) {
            low = fmin(low, c->inner.items[i].at[k]);
            high = fmax(high, c->inner.items[i].at[k]);
        }
        double room = c->inner.count < 20 ? width / 8 : (high - low) / 5;
        c->size[k] = fmax(high - low, room);
        w->low[k] = fmax(low - room, whole.low[k]);
        w->high[k] = fmin(high + room, whole.high[k]);
        share *= width > 0 ? (w->high[k] - w->low[k]) / width : 1;
    }
    return share;
}

static rq_status bisect(cloud *c, spot inner, spot outer, rq_context *context)
{
    rq_status status = RQ_OK;
    for (int step = 0; step < BISECTIONS && status == RQ_OK; step++) {
        spot middle = inner;
        for (slong k = 0; k < c->box->count; k++)
            middle.at[k] = (inner.at[k] + outer.at[k]) / 2;
        side found = SIDE_NEITHER;
        status = locate(&found, c, &middle, context);
        *(found == SIDE_OUTER ? &outer : &inner) = middle;
    }
    outer.on_edge = true;
    spot_list_push(&c->outer, &outer);
    return status;
}

/* The nearest of a few, so that edges are met from close by, and corners too. */
static spot pick_near(const cloud *c, const spot *items, slong count, const spot *target, slong tries,
                      rq_context *context)
{
    const spot *best = items + n_randint(context->random, count);
    for (slong i = 1; i < tries; i++) {
        const spot *other = items + n_randint(context->random, count);
        best = cloud_distance(c, other, target) < cloud_distance(c, best, target) ? other : best;
    }
    return *best;
}

rq_status cloud_init(cloud *c, const bounding_box *box, const oracle *set, bool inverted, rq_context *context)
{
    *c = (cloud){box, set, inverted, .point = _fmpq_vec_init(box->assume->ring->count + 1)};
    window w = whole_window(box);
    slong axes = FLINT_MIN(box->count, 4);
    slong thrift = set->is_slow ? APPROXIMATE_THRIFT : 1;
    rq_status status = RQ_OK;
    for (int round = 0; round < MOST_WINDOWS && status == RQ_OK; round++) {
        status = scatter(c, &w, APPROXIMATE_POINTS_PER_AXIS * axes / thrift, context);
        if (zoom(&w, c) > 0.4 && c->inner.count > 0)
            break;
    }
    slong outer = c->inner.count > 0 ? c->outer.count : 0;
    for (slong i = 0;
         outer > 0 && i < (APPROXIMATE_EDGES_PER_AXIS * (axes - 1) + 50 * axes) / thrift && status == RQ_OK;
         i++) {
        spot from = c->inner.items[n_randint(context->random, c->inner.count)];
        spot to = pick_near(c, c->outer.items, outer, &from, 1 + i % 4, context);
        status =
            bisect(c, pick_near(c, c->inner.items, c->inner.count, &to, 1 + i % 16, context), to, context);
    }
    return status;
}

void cloud_clear(cloud *c)
{
    flint_free(c->inner.items);
    flint_free(c->outer.items);
    _fmpq_vec_clear(c->point, c->box->assume->ring->count + 1);
}

static rq_status add_outer(cloud *c, spot added, rq_context *context)
{
    added.on_edge = true;
    spot_list_push(&c->outer, &added);
    rq_status status = RQ_OK;
    for (int i = 0; i < NEAR_EDGES && status == RQ_OK; i++)
        status =
            bisect(c, pick_near(c, c->inner.items, c->inner.count, &added, 4 << i, context), added, context);
    return status;
}

rq_status cloud_add_outer(cloud *c, const fmpq *point, rq_context *context)
{
    spot added = {{0}, true};
    for (slong k = 0; k < c->box->count; k++)
        added.at[k] = fmpq_get_d(point + c->box->variables[k]);
    return add_outer(c, added, context);
}

rq_status cloud_try(bool *outside, cloud *c, const spot *s, rq_context *context)
{
    side found = SIDE_NEITHER;
    rq_status status = locate(&found, c, s, context);
    *outside = status == RQ_OK && found == SIDE_OUTER;
    return *outside ? add_outer(c, *s, context) : status;
}

void cloud_avoid_faces(cloud *c, const fmpq *point)
{
    for (slong i = 0; i < 2 * c->box->count; i++) {
        slong k = i / 2;
        double end = fmpq_get_d(c->box->ends + i);
        if (fabs(fmpq_get_d(point + c->box->variables[k]) - end) >= NEAR_FACE * c->size[k])
            continue;
        for (slong j = 0; j < FLINT_MIN(c->inner.count, FACE_POINTS); j++) {
            spot shadow = c->inner.items[j];
            shadow.at[k] = end;
            shadow.on_edge = true;
            spot_list_push(&c->outer, &shadow);
        }
    }
}
