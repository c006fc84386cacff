/* The real roots of one polynomial over a tower.
 *
 * Over rational coordinates this is integer root isolation. Otherwise the coefficients are balls, and doubles
 * settle roots that are simple and well apart. Failing that, Euclid's algorithm finds the squarefree part,
 * subdivision isolates its roots, and a root of multiplicity m is kept as a simple root of the derivative of
 * order m - 1, which is again an integer polynomial. */
#include "real/tower/tower_node.h"

#include "base/array.h"
#include "real/roots/rounded.h"

enum { FIRST_PRECISION = 96 };

/* An interval with one root, on which a polynomial is strictly monotone. */
typedef struct {
    arf_t low;
    arf_t high;
    bool rising;
    slong multiplicity;
} bracket;

typedef struct {
    arb_poly_t poly; /* squarefree */
    arb_poly_t shifted;
    slong precision;
    bracket *items;
    slong count;
    slong capacity;
} isolation;

static void forget_brackets(isolation *work)
{
    for (; work->count > 0; work->count--) {
        arf_clear(work->items[work->count - 1].low);
        arf_clear(work->items[work->count - 1].high);
    }
}

static void add_bracket(isolation *work, const arf_t low, const arf_t high, bool rising)
{
    array_reserve(work->items, work->capacity, work->count + 1);
    bracket *added = work->items + work->count++;
    arf_init(added->low);
    arf_init(added->high);
    arf_set(added->low, low);
    arf_set(added->high, high);
    added->rising = rising;
    added->multiplicity = 1;
}

/* Whether the derivative of this order (0 or 1) has no zero within `radius` of the origin. */
static bool dominates(const arb_poly_t poly, slong order, const mag_t radius)
{
    mag_t rest;
    mag_t term;
    mag_init(rest);
    mag_init(term);
    for (slong k = poly->length - 1; k > order; k--) {
        arb_get_mag(term, poly->coeffs + k);
        mag_mul_ui(term, term, order == 0 ? 1 : (ulong)k);
        mag_add(rest, rest, term);
        mag_mul(rest, rest, radius);
    }
    arb_get_mag_lower(term, poly->coeffs + order);
    bool result = mag_cmp(term, rest) > 0;
    mag_clear(term);
    mag_clear(rest);
    return result;
}

/* The signs at the ends are known and not zero. Returns false where the precision is too low. */
static bool subdivide(isolation *work, const arf_t low, int low_sign, const arf_t high, int high_sign,
                      slong depth_left)
{
    arb_t span;
    arb_t cut;
    arb_t value;
    arb_init(span);
    arb_init(cut);
    arb_init(value);
    arb_set_interval_arf(span, low, high, ARF_PREC_EXACT);
    arb_get_mid_arb(cut, span);
    arb_poly_taylor_shift(work->shifted, work->poly, cut, work->precision);

    bool done = dominates(work->shifted, 0, arb_radref(span));
    if (!done && dominates(work->shifted, 1, arb_radref(span))) {
        if (low_sign != high_sign)
            add_bracket(work, low, high, high_sign > 0);
        done = true;
    }
    arb_set(value, work->shifted->coeffs);
    for (slong tries = 0; !done && arb_contains_zero(value) && tries < work->poly->length; tries++) {
        /* Move off what may be a root: there are more tries than roots. */
        arf_sub(arb_midref(value), high, low, ARF_PREC_EXACT, ARF_RND_DOWN);
        arf_mul_2exp_si(arb_midref(value), arb_midref(value), -3 - tries);
        arf_add(arb_midref(cut), arb_midref(cut), arb_midref(value), ARF_PREC_EXACT, ARF_RND_DOWN);
        arb_poly_evaluate(value, work->poly, cut, work->precision);
    }
    if (!done && depth_left > 0 && !arb_contains_zero(value)) {
        int sign = arb_is_positive(value) ? 1 : -1;
        done = subdivide(work, low, low_sign, arb_midref(cut), sign, depth_left - 1) &&
               subdivide(work, arb_midref(cut), sign, high, high_sign, depth_left - 1);
    }
    arb_clear(value);
    arb_clear(cut);
    arb_clear(span);
    return done;
}

static bool isolate(isolation *work)
{
    slong degree = work->poly->length - 1;
    if (arb_contains_zero(work->poly->coeffs + degree))
        return false;
    mag_t bound;
    arf_t low;
    arf_t high;
    mag_init(bound);
    arf_init(low);
    arf_init(high);
    arb_poly_root_bound_fujiwara(bound, work->poly);
    bool done = mag_is_finite(bound);
    if (done) {
        /* A bound that shrank with the precision would leave no room to narrow a root at 0. */
        slong bits = mag_cmp_2exp_si(bound, 0) < 0 ? 0 : fmpz_get_si(MAG_EXPREF(bound));
        arf_set_si_2exp_si(high, 1, bits);
        arf_neg(low, high);
        int sign = arb_is_positive(work->poly->coeffs + degree) ? 1 : -1;
        done = subdivide(work, low, degree % 2 == 0 ? sign : -sign, high, sign, work->precision);
    }
    arf_clear(high);
    arf_clear(low);
    mag_clear(bound);
    return done;
}

/* The multiplicity of a root of f is the residue of f'/f there: `cofactor` is f'/gcd, and `squarefree` is
 * f/gcd. Returns 0 where the ball is too wide to tell. */
static slong multiplicity_at(const arb_t ball, const arb_poly_t squarefree, const arb_poly_t cofactor,
                             slong precision)
{
    arb_t value;
    arb_t slope;
    fmpz_t residue;
    arb_init(value);
    arb_init(slope);
    fmpz_init(residue);
    arb_poly_evaluate2(value, slope, squarefree, ball, precision);
    arb_poly_evaluate(value, cofactor, ball, precision);
    arb_div(value, value, slope, precision);
    slong multiplicity = arb_get_unique_fmpz(residue, value) ? fmpz_get_si(residue) : 0;
    fmpz_clear(residue);
    arb_clear(slope);
    arb_clear(value);
    return multiplicity;
}

/* Sets the bracket from the ball if the derivative of that order of `whole` has no zero around it. */
static bool bracket_derivative(bracket *root, const arb_t ball, const arb_poly_t whole, slong order,
                               slong precision)
{
    arb_t wide;
    arb_t slope;
    arb_poly_t derivative;
    arb_init(wide);
    arb_init(slope);
    arb_poly_init(derivative);
    arb_set(wide, ball);
    mag_mul_2exp_si(arb_radref(wide), arb_radref(wide), 1);
    arb_add_error_2exp_si(wide, -precision);
    arb_poly_set(derivative, whole);
    for (slong i = 0; i < order; i++)
        arb_poly_derivative(derivative, derivative, precision);
    arb_poly_evaluate(slope, derivative, wide, precision);
    bool monotone = !arb_contains_zero(slope);
    if (monotone) {
        arb_get_interval_arf(root->low, root->high, wide, ARF_PREC_EXACT);
        root->rising = arb_is_positive(slope);
        root->multiplicity = order;
    }
    arb_poly_clear(derivative);
    arb_clear(slope);
    arb_clear(wide);
    return monotone;
}

/* Turns a bracket for the squarefree part into one for a derivative of the whole polynomial. */
static bool find_multiplicity(bracket *root, const isolation *work, const arb_poly_t whole,
                              const arb_poly_t cofactor)
{
    arb_t ball;
    fmpq_t low;
    fmpq_t high;
    arb_init(ball);
    fmpq_init(low);
    fmpq_init(high);
    arf_get_fmpq(low, root->low);
    arf_get_fmpq(high, root->high);
    arb_set_interval_arf(ball, root->low, root->high, ARF_PREC_EXACT);
    bool found = false;
    for (slong step = 0; !found && step < work->precision; step++) {
        if (!tower_narrow(ball, work->poly, low, high, root->rising, work->precision))
            break;
        slong multiplicity = multiplicity_at(ball, work->poly, cofactor, work->precision);
        found = multiplicity > 0 && bracket_derivative(root, ball, whole, multiplicity, work->precision);
    }
    fmpq_clear(high);
    fmpq_clear(low);
    arb_clear(ball);
    return found;
}

/* Brackets all roots of `whole`, given its greatest common divisor with its derivative. */
static bool bracket_roots(isolation *work, const arb_poly_t whole, const arb_poly_t gcd)
{
    forget_brackets(work);
    if (gcd->length == 1) {
        arb_poly_set(work->poly, whole);
        return isolate(work);
    }
    arb_poly_t derivative;
    arb_poly_t cofactor;
    arb_poly_t remainder;
    arb_poly_init(derivative);
    arb_poly_init(cofactor);
    arb_poly_init(remainder);
    arb_poly_derivative(derivative, whole, work->precision);
    bool done = arb_poly_divrem(work->poly, remainder, whole, gcd, work->precision) &&
                arb_poly_divrem(cofactor, remainder, derivative, gcd, work->precision) && isolate(work);
    for (slong i = 0; i < work->count && done; i++)
        done = find_multiplicity(work->items + i, work, whole, cofactor);
    arb_poly_clear(remainder);
    arb_poly_clear(cofactor);
    arb_poly_clear(derivative);
    return done;
}

static tower *push_root(tower_root_list *roots, tower *base, slong variable, slong multiplicity)
{
    array_reserve(roots->items, roots->capacity, roots->count + 1);
    roots->items[roots->count] = (tower_root){tower_node_new(base, variable), multiplicity};
    return roots->items[roots->count++].point;
}

/* Conjugates have the same multiplicity, which bounds a root's degree. `repeated` is the gcd's degree. */
static void push_brackets(tower_root_list *roots, const isolation *work, tower *base, slong variable,
                          const fmpz_mpoly_t poly, slong repeated)
{
    const poly_ring *ring = base->ring;
    slong distinct = fmpz_mpoly_degree_si(poly, variable, ring->z) - repeated;
    fmpz_mpoly_t derivative;
    fmpz_mpoly_init(derivative, ring->z);
    for (slong i = 0; i < work->count; i++) {
        const bracket *root = work->items + i;
        fmpz_mpoly_set(derivative, poly, ring->z);
        for (slong k = 1; k < root->multiplicity; k++)
            fmpz_mpoly_derivative(derivative, derivative, variable, ring->z);
        poly_remove_content(derivative, ring);
        slong degree = root->multiplicity == 1 ? distinct - (repeated > 0)
                                               : FLINT_MIN(distinct, repeated / (root->multiplicity - 1));
        tower *node = push_root(roots, base, variable, root->multiplicity);
        tower_set_relative(node, derivative, root->low, root->high, root->rising, degree, poly);
    }
    fmpz_mpoly_clear(derivative, ring->z);
}

static bool push_simple_roots(tower_root_list *roots, tower *base, slong variable, const fmpz_mpoly_t poly,
                              const arb_poly_t whole)
{
    rounded_poly rounded;
    rounded_bracket brackets[ROUNDED_MOST_LENGTH];
    slong count = rounded_from_balls(&rounded, whole) ? rounded_isolate(brackets, &rounded) : -1;
    arf_t low;
    arf_t high;
    arf_init(low);
    arf_init(high);
    for (slong i = 0; i < count; i++) {
        tower *node = push_root(roots, base, variable, 1);
        arf_set_d(low, brackets[i].low);
        arf_set_d(high, brackets[i].high);
        tower_set_relative(node, poly, low, high, brackets[i].rising, whole->length - 1, poly);
        double radius = 0;
        double root = rounded_propose(&radius, &rounded, brackets[i]);
        double below = root - radius;
        double above = root + radius;
        if (brackets[i].low < below && above < brackets[i].high &&
            rounded_sign(&rounded, below) * rounded_sign(&rounded, above) < 0) {
            arf_set_d(low, below);
            arf_set_d(high, above);
            arb_set_interval_arf(node->ball, low, high, ARF_PREC_EXACT);
        }
    }
    arf_clear(high);
    arf_clear(low);
    return count >= 0;
}

static rq_status roots_by_balls(tower_root_list *roots, tower *base, slong variable, const fmpz_mpoly_t poly,
                                rq_context *context)
{
    isolation work = {.precision = FIRST_PRECISION};
    arb_poly_t whole;
    arb_poly_t gcd;
    fmpz_mpoly_t derivative;
    arb_poly_init(work.poly);
    arb_poly_init(work.shifted);
    arb_poly_init(whole);
    arb_poly_init(gcd);
    fmpz_mpoly_init(derivative, base->ring->z);
    fmpz_mpoly_derivative(derivative, poly, variable, base->ring->z);

    slong length = fmpz_mpoly_degree_si(poly, variable, base->ring->z) + 1;
    slong gcd_precision = 0;
    rq_status status = RQ_OK;
    for (;; work.precision *= 2) {
        if (gcd_precision < work.precision && gcd->length != 1) {
            gcd_precision = work.precision;
            status = tower_gcd(gcd, &gcd_precision, base, variable, poly, derivative, context);
        }
        if (status == RQ_OK)
            status = tower_evaluate(whole, base, poly, variable, work.precision, context);
        if (status != RQ_OK || (tower_has_degree(whole, length - 1) && bracket_roots(&work, whole, gcd)))
            break;
    }
    if (status == RQ_OK)
        push_brackets(roots, &work, base, variable, poly, gcd->length - 1);

    forget_brackets(&work);
    rq_free(work.items);
    fmpz_mpoly_clear(derivative, base->ring->z);
    arb_poly_clear(gcd);
    arb_poly_clear(whole);
    arb_poly_clear(work.shifted);
    arb_poly_clear(work.poly);
    return status;
}

static rq_status relative_roots(tower_root_list *roots, tower *base, slong variable, const fmpz_mpoly_t poly,
                                rq_context *context)
{
    arb_poly_t whole;
    arb_poly_init(whole);
    rq_status status = tower_evaluate(whole, base, poly, variable, FIRST_PRECISION, context);
    if (status == RQ_OK && !(tower_has_degree(whole, fmpz_mpoly_degree_si(poly, variable, base->ring->z)) &&
                             push_simple_roots(roots, base, variable, poly, whole)))
        status = roots_by_balls(roots, base, variable, poly, context);
    arb_poly_clear(whole);
    return status;
}

static rq_status squarefree_roots(tower_root_list *roots, tower *base, slong variable, const fmpz_poly_t poly,
                                  slong multiplicity, rq_context *context)
{
    algebraic_list found;
    algebraic_list_init(&found);
    rq_status status = algebraic_list_add_roots(&found, poly, context);
    for (slong i = 0; i < found.count; i++)
        algebraic_swap(&push_root(roots, base, variable, multiplicity)->value, found.items + i);
    algebraic_list_clear(&found);
    return status;
}

static rq_status absolute_roots(tower_root_list *roots, tower *base, slong variable, const fmpz_mpoly_t poly,
                                rq_context *context)
{
    fmpz_poly_t univariate;
    fmpz_poly_factor_t parts;
    fmpz_poly_init(univariate);
    fmpz_poly_factor_init(parts);
    fmpz_mpoly_get_fmpz_poly(univariate, poly, variable, base->ring->z);
    rq_status status = RQ_OK;
    if (fmpz_poly_is_squarefree(univariate))
        status = squarefree_roots(roots, base, variable, univariate, 1, context);
    else
        fmpz_poly_factor_squarefree(parts, univariate);
    for (slong i = 0; i < parts->num && status == RQ_OK; i++)
        status = squarefree_roots(roots, base, variable, parts->p + i, parts->exp[i], context);
    fmpz_poly_factor_clear(parts);
    fmpz_poly_clear(univariate);
    return status;
}

rq_status tower_roots(tower_root_list *roots, tower *base, slong variable, const fmpz_mpoly_t poly,
                      rq_context *context)
{
    if (fmpz_mpoly_degree_si(poly, variable, base->ring->z) < 1)
        return RQ_OK;
    if (fmpz_mpoly_is_fmpz_poly(poly, variable, base->ring->z))
        return absolute_roots(roots, base, variable, poly, context);
    return relative_roots(roots, base, variable, poly, context);
}
