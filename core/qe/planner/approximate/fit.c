/* Greedy set cover: the outer points are to be covered, and a bound costs its price and the inner points that
 * it loses. Candidates pass through edge points that lie near one another, so on a convex arc they are
 * chords. */
#include "qe/planner/approximate/fit.h"

#include <math.h>

#include "base/array.h"
#include "base/tuning.h"
#include "base/work.h"

enum {
    LEVELS = 512,
    FEATURES = 2 * APPROXIMATE_MOST_AXES,
    MOST_MIXED_AXES = 4,
    CORNER_MOVES = 500,
    SEED_TRIES = 40
};

/* Products of two names are features only where there are few names. */
static slong feature_count(slong axes)
{
    return 2 * axes + (axes <= MOST_MIXED_AXES ? axes * (axes - 1) / 2 : 0);
}

/* The first or second name of a feature; a linear one has no second, which gives -1. */
static slong factor_of(slong feature, int which, slong axes)
{
    static const int pairs[][2] = {{0, 1}, {0, 2}, {1, 2}, {0, 3}, {1, 3}, {2, 3}};
    if (feature >= 2 * axes)
        return pairs[feature - 2 * axes][which];
    return feature >= axes ? feature - axes : which == 0 ? feature : -1;
}

static double feature_at(const double *at, slong feature, slong axes)
{
    return feature < axes ? at[feature] : at[factor_of(feature, 0, axes)] * at[factor_of(feature, 1, axes)];
}

static double value_at(const bound *b, const spot *s, slong axes)
{
    double sum = 0;
    for (slong j = 0; j < feature_count(axes); j++)
        sum += b->weights[j] != 0 ? b->weights[j] * feature_at(s->at, j, axes) : 0;
    return sum;
}

bool fit_keeps(const fit *f, const spot *s, slong axes)
{
    for (slong i = 0; i < f->count; i++) {
        if (value_at(f->bounds + i, s, axes) > f->bounds[i].level)
            return false;
    }
    return true;
}

void fit_init(fit *f, const cloud *c, const spot_list *wanted, double price, rq_context *context)
{
    *f = (fit){.price = price, .slack = APPROXIMATE_FIRST_SLACK};
    double deepest = -1;
    for (int i = 0; i < SEED_TRIES; i++) {
        const spot *s = wanted->items + n_randint(context->random, wanted->count);
        double depth = INFINITY;
        for (slong j = 0; j < c->outer.count; j++)
            depth = fmin(depth, cloud_distance(c, s, c->outer.items + j));
        f->seed = depth > deepest ? *s : f->seed;
        deepest = fmax(deepest, depth);
    }
}

spot fit_corner(const fit *f, const cloud *c, rq_context *context)
{
    slong axes = c->box->count;
    double direction[APPROXIMATE_MOST_AXES] = {0};
    double ends[2 * APPROXIMATE_MOST_AXES] = {0};
    for (slong k = 0; k < 2 * axes; k++) {
        direction[k / 2] = random_share(context) - 0.5;
        ends[k] = fmpq_get_d(c->box->ends + k);
    }
    spot corner = f->seed;
    double reach = 0.5;
    for (int move = 0; move < CORNER_MOVES; move++, reach *= 0.988) {
        spot trial = corner;
        double gain = 0;
        for (slong k = 0; k < axes; k++) {
            trial.at[k] += reach * c->size[k] * (random_share(context) - 0.5);
            trial.at[k] = fmin(fmax(trial.at[k], ends[2 * k]), ends[2 * k + 1]);
            gain += c->size[k] > 0 ? direction[k] * (trial.at[k] - corner.at[k]) / c->size[k] : 0;
        }
        corner = gain > 0 && fit_keeps(f, &trial, axes) ? trial : corner;
    }
    work_charge(CORNER_MOVES * (double)(axes * (20 + 2 * f->count)));
    return corner;
}

/* The power of ten below a positive number. */
static double decade(double number)
{
    return pow(10, floor(log10(number)));
}

/* How much the bound's value changes over the set, along its steepest direction at a point. */
static double steepness(const bound *b, const spot *s, const cloud *c)
{
    slong axes = c->box->count;
    double slopes[APPROXIMATE_MOST_AXES] = {0};
    memcpy(slopes, b->weights, sizeof slopes);
    for (slong j = axes; j < feature_count(axes); j++) {
        for (int which = 0; which < 2 && b->weights[j] != 0; which++)
            slopes[factor_of(j, which, axes)] += b->weights[j] * s->at[factor_of(j, 1 - which, axes)];
    }
    double sum = 0;
    for (slong k = 0; k < axes; k++)
        sum += fabs(slopes[k]) * c->size[k];
    return sum;
}

/* The greatest level at which the bound removes the point, with the slack. */
static double removing_level(const bound *b, const spot *s, const fit *f, const cloud *c)
{
    return value_at(b, s, c->box->count) - f->slack * steepness(b, s, c);
}

/* The weight that matters most becomes 1 or -1, and the others keep two digits or, if they matter much,
 * three. */
static bool shorten_weights(bound *b, const cloud *c, bool fine)
{
    slong axes = c->box->count;
    double influence[FEATURES] = {0};
    slong chief = 0;
    for (slong j = 0; j < feature_count(axes); j++) {
        influence[j] = fabs(b->weights[j]) * feature_at(c->size, j, axes);
        chief = influence[j] > influence[chief] ? j : chief;
    }
    double unit = fabs(b->weights[chief]);
    if (!isfinite(influence[chief]) || influence[chief] <= 0)
        return false;
    for (slong j = 0; j < feature_count(axes); j++) {
        double weight = b->weights[j] / unit;
        double step = decade(fabs(weight)) / (fine ? 100 : 10);
        b->weights[j] = influence[j] > 0.004 * influence[chief] ? step * round(weight / step) : 0;
    }
    return true;
}

/* Solves `order` equations, each a row with its right side last, by Gauss and Jordan. */
static void solve(double rows[][FEATURES + 2], slong order)
{
    for (slong k = 0; k < order; k++) {
        slong pivot = k;
        for (slong i = k; i < order; i++)
            pivot = fabs(rows[i][k]) > fabs(rows[pivot][k]) ? i : pivot;
        for (slong j = 0; j <= order; j++) {
            double kept = rows[k][j];
            rows[k][j] = rows[pivot][j];
            rows[pivot][j] = kept;
        }
        for (slong i = 0; i < order; i++) {
            double ratio = i == k ? 0 : rows[i][k] / rows[k][k];
            for (slong j = k; j <= order; j++)
                rows[i][j] -= ratio * rows[k][j];
        }
    }
}

static const spot *edge_near(const cloud *c, const spot *target, slong tries, rq_context *context)
{
    const spot *best = NULL;
    for (slong i = 0; i < 8 * tries && (best == NULL || i < tries); i++) {
        const spot *other = c->outer.items + c->outer.count - 1 -
                            n_randint(context->random, FLINT_MIN(c->outer.count, 250 * c->box->count));
        if (other->on_edge &&
            (best == NULL || cloud_distance(c, other, target) < cloud_distance(c, best, target)))
            best = other;
    }
    return best != NULL ? best : target;
}

/* A bound in some of the features, through `target` and edge points around it, that faces away from the seed.
 */
static bool propose(bound *b, const fit *f, const cloud *c, const spot *target, rq_context *context)
{
    slong axes = c->box->count;
    double linear_share = random_share(context) < 0.5 ? 1 : 0.6;
    double shares[2] = {linear_share, fmax(2.4 * random_share(context) - 1, 0)};
    slong chosen[FEATURES];
    slong count = 0;
    for (slong j = 0; j < feature_count(axes); j++) {
        if (feature_at(c->size, j, axes) > 0 && random_share(context) < shares[j >= axes])
            chosen[count++] = j;
    }
    if (count == 0)
        return false;
    double rows[FEATURES][FEATURES + 2] = {{0}};
    slong tries = WORD(1) << n_randint(context->random, 6);
    for (slong i = 0; i + 1 < count; i++) {
        const spot *s = edge_near(c, target, tries, context);
        for (slong j = 0; j < count; j++)
            rows[i][j] = feature_at(s->at, chosen[j], axes) - feature_at(target->at, chosen[j], axes);
    }
    solve(rows, count - 1);
    *b = (bound){{0}, 0};
    bool finite = true;
    for (slong j = 0; j < count; j++) {
        b->weights[chosen[j]] = j + 1 < count ? rows[j][count - 1] / rows[j][j] : -1;
        finite &= isfinite(b->weights[chosen[j]]) != 0;
    }
    double sign = value_at(b, target, axes) > value_at(b, &f->seed, axes) ? 1 : -1;
    for (slong j = 0; j < feature_count(axes); j++)
        b->weights[j] *= sign;
    return finite && shorten_weights(b, c, random_share(context) < 0.15);
}

/* The plane at right angles to the way from the seed, which always separates. */
static bool propose_across(bound *b, const fit *f, const cloud *c, const spot *target)
{
    *b = (bound){{0}, 0};
    for (slong k = 0; k < c->box->count; k++)
        b->weights[k] = c->size[k] > 0 ? (target->at[k] - f->seed.at[k]) / (c->size[k] * c->size[k]) : 0;
    return shorten_weights(b, c, false);
}

typedef struct {
    fit *f;
    const cloud *c;
    spot_list kept; /* the wanted points that are left */
    spot_list open; /* the outer points that are left */
} cover_state;

/* Sets the level with the least cost for each outer point that it removes, and returns that cost. */
static double choose_level(bound *b, const cover_state *s, double price)
{
    slong axes = s->c->box->count;
    double least = value_at(b, &s->f->seed, axes);
    double most = least;
    for (slong i = 0; i < s->kept.count; i++)
        most = fmax(most, value_at(b, s->kept.items + i, axes));
    double step = (most - least) / (LEVELS - 1);
    if (!(step > 0))
        step = steepness(b, &s->f->seed, s->c) / LEVELS;
    double lost[LEVELS] = {0};
    double removed[LEVELS] = {0};
    double lowest[LEVELS] = {0};
    for (slong i = 0; i < s->kept.count + s->open.count && step > 0; i++) {
        const spot *p = i < s->kept.count ? s->kept.items + i : s->open.items + i - s->kept.count;
        double value = i < s->kept.count ? value_at(b, p, axes) : removing_level(b, p, s->f, s->c);
        if (!(value > least))
            continue;
        slong level = (slong)fmin((value - least) / step, LEVELS - 1);
        if (i < s->kept.count) {
            lost[level]++;
            continue;
        }
        lowest[level] = removed[level] > 0 ? fmin(lowest[level], value) : value;
        removed[level] += p->on_edge ? 1 : APPROXIMATE_FAR_WEIGHT;
    }
    work_charge(2 * (double)((2 * s->kept.count + 2 * s->open.count) * feature_count(axes)));
    double best = INFINITY;
    double gain = 0;
    for (slong level = LEVELS - 1; level >= 0; level--) {
        price += lost[level];
        gain += removed[level];
        if (removed[level] > 0 && price / gain < best) {
            best = price / gain;
            b->level = lowest[level];
        }
    }
    double digit = decade(step);
    b->level = digit * floor(b->level / digit);
    return b->level > least ? best : INFINITY;
}

static double price_of(const bound *b, const fit *f, slong axes)
{
    double terms = 0;
    for (slong j = 0; j < feature_count(axes); j++)
        terms += b->weights[j] == 0 ? 0 : j < axes ? 1 : 1.5;
    return f->price * (1 + APPROXIMATE_TERM_PRICE * terms);
}

static bool removes(const bound *b, const spot *s, const fit *f, const cloud *c)
{
    return removing_level(b, s, f, c) >= b->level;
}

static bool is_removed(const spot *s, const fit *f, const cloud *c, slong skipped)
{
    for (slong i = 0; i < f->count; i++) {
        if (i != skipped && removes(f->bounds + i, s, f, c))
            return true;
    }
    return false;
}

static void list_remaining(cover_state *s, const spot_list *wanted)
{
    s->kept.count = s->open.count = 0;
    for (slong i = 0; i < wanted->count; i++) {
        if (fit_keeps(s->f, wanted->items + i, s->c->box->count))
            spot_list_push(&s->kept, wanted->items + i);
    }
    for (slong i = 0; i < s->c->outer.count; i++) {
        if (!is_removed(s->c->outer.items + i, s->f, s->c, -1))
            spot_list_push(&s->open, s->c->outer.items + i);
    }
}

/* A bound that is there already may be tightened at almost no price. */
static bool take_best(cover_state *s, rq_context *context)
{
    fit *f = s->f;
    slong axes = s->c->box->count;
    slong place = -1;
    bound best;
    double least = INFINITY;
    for (slong i = 0;
         i <
         f->count + (f->count < FIT_MOST_BOUNDS ? APPROXIMATE_CANDIDATES_PER_AXIS * FLINT_MIN(axes, 4) : 0);
         i++) {
        const spot *target = s->open.items + n_randint(context->random, s->open.count);
        for (int tries = 0; tries < 8 && !target->on_edge; tries++)
            target = s->open.items + n_randint(context->random, s->open.count);
        bound b = f->bounds[i < f->count ? i : 0];
        if (i >= f->count &&
            !(i % 32 == 31 ? propose_across(&b, f, s->c, target) : propose(&b, f, s->c, target, context)))
            continue;
        double cost = choose_level(&b, s, i < f->count ? f->price / 100 : price_of(&b, f, axes));
        if (cost < least) {
            least = cost;
            best = b;
            place = FLINT_MIN(i, f->count);
        }
    }
    if (place >= 0)
        f->bounds[place] = best;
    f->count = FLINT_MAX(f->count, place + 1);
    return place >= 0;
}

static void drop_needless(fit *f, const cloud *c)
{
    for (slong i = 0; i < f->count; i++) {
        bool needed = false;
        for (slong j = 0; j < c->outer.count && !needed; j++)
            needed = !is_removed(c->outer.items + j, f, c, i);
        if (!needed)
            f->bounds[i--] = f->bounds[--f->count];
    }
}

rq_status fit_improve(fit *f, const cloud *c, const spot_list *wanted, rq_context *context)
{
    cover_state s = {.f = f, .c = c};
    rq_status status = RQ_OK;
    list_remaining(&s, wanted);
    for (slong step = 0; s.open.count > 0 && status == RQ_OK; step++) {
        status = step < 8 * (slong)FIT_MOST_BOUNDS && take_best(&s, context)
                     ? context_poll(context)
                     : context_fail(context, RQ_UNSUPPORTED, "no few bounds fit the set");
        list_remaining(&s, wanted);
    }
    if (status == RQ_OK)
        drop_needless(f, c);
    flint_free(s.kept.items);
    flint_free(s.open.items);
    return status;
}

/* The decimal of at most twelve digits that a double stands for. */
static void set_decimal(fmpq_t out, double number)
{
    slong exponent = number == 0 ? 0 : (slong)floor(log10(fabs(number))) - 11;
    fmpq_set_si(out, 10, 1);
    fmpq_pow_si(out, out, exponent);
    fmpq_mul_si(out, out, lround(number / pow(10, (double)exponent)));
}

formula *fit_formula(const fit *f, const bounding_box *box)
{
    const poly_ring *ring = box->assume->ring;
    formula *all = formula_constant(ring, true);
    ulong *powers = array_new(ulong, ring->count);
    fmpq_mpoly_t poly;
    fmpq_t weight;
    fmpq_mpoly_init(poly, ring->q);
    fmpq_init(weight);
    for (slong i = 0; i < f->count; i++) {
        set_decimal(weight, -f->bounds[i].level);
        fmpq_mpoly_set_fmpq(poly, weight, ring->q);
        for (slong j = 0; j < feature_count(box->count); j++) {
            set_decimal(weight, f->bounds[i].weights[j]);
            memset(powers, 0, ring->count * sizeof *powers);
            for (int which = 0; which <= (j >= box->count); which++)
                powers[box->variables[factor_of(j, which, box->count)]]++;
            fmpq_mpoly_set_coeff_fmpq_ui(poly, weight, powers, ring->q);
        }
        all = formula_and(all, formula_rational_atom(ring, poly, RELATION_LE));
    }
    fmpq_mpoly_clear(poly, ring->q);
    fmpq_clear(weight);
    flint_free(powers);
    return all;
}
