/* Putting the coordinates of a tower into a polynomial: rationals exactly, the others as balls. */
#include "real/tower/tower_node.h"

#include "base/array.h"

/* Up to this many bits, exact refinement of a root of an integer polynomial is the cheaper way. */
enum { EXACT_REFINEMENT_BITS = 128 };

/* num^k den^(degree - k) for k from 0 to `degree`. */
static fmpz *homogeneous_powers(const fmpq_t value, slong degree)
{
    fmpz *powers = _fmpz_vec_init(degree + 1);
    fmpz_pow_ui(powers, fmpq_denref(value), (ulong)degree);
    for (slong k = 1; k <= degree; k++) {
        fmpz_divexact(powers + k, powers + k - 1, fmpq_denref(value));
        fmpz_mul(powers + k, powers + k, fmpq_numref(value));
    }
    return powers;
}

/* `powers[i]` is NULL for a variable that stays. Only `kept` stays, if any does. */
static void specialize_dense(fmpz_mpoly_t out, const fmpz_mpoly_t poly, fmpz *const *powers, slong kept,
                             slong degree, const poly_ring *ring)
{
    ulong *exponents = array_new(ulong, ring->count);
    fmpz *sums = _fmpz_vec_init(degree + 2);
    fmpz *product = sums + degree + 1;
    for (slong term = 0; term < poly->length; term++) {
        fmpz_mpoly_get_term_exp_ui(exponents, poly, term, ring->z);
        fmpz_one(product);
        for (slong i = 0; i < ring->count; i++) {
            if (powers[i] != NULL)
                fmpz_mul(product, product, powers[i] + exponents[i]);
        }
        fmpz_addmul(sums + (kept < 0 ? 0 : exponents[kept]), product, poly->coeffs + term);
    }
    memset(exponents, 0, (size_t)ring->count * sizeof *exponents);
    for (slong k = degree; k >= 0; k--) {
        exponents[FLINT_MAX(kept, 0)] = (ulong)k;
        if (!fmpz_is_zero(sums + k))
            fmpz_mpoly_push_term_fmpz_ui(out, sums + k, exponents, ring->z);
    }
    _fmpz_vec_clear(sums, degree + 2);
    flint_free(exponents);
}

static void specialize_sparse(fmpz_mpoly_t out, const fmpz_mpoly_t poly, fmpz *const *powers,
                              const poly_ring *ring)
{
    ulong *exponents = array_new(ulong, ring->count);
    fmpz_t product;
    fmpz_init(product);
    for (slong term = 0; term < poly->length; term++) {
        fmpz_mpoly_get_term_exp_ui(exponents, poly, term, ring->z);
        fmpz_set(product, poly->coeffs + term);
        for (slong i = 0; i < ring->count; i++) {
            if (powers[i] != NULL) {
                fmpz_mul(product, product, powers[i] + exponents[i]);
                exponents[i] = 0;
            }
        }
        fmpz_mpoly_push_term_fmpz_ui(out, product, exponents, ring->z);
    }
    fmpz_mpoly_sort_terms(out, ring->z);
    fmpz_mpoly_combine_like_terms(out, ring->z);
    fmpz_clear(product);
    flint_free(exponents);
}

void tower_specialize(fmpz_mpoly_t out, tower *point, const fmpz_mpoly_t poly)
{
    const poly_ring *ring = point->ring;
    slong *degrees = array_new(slong, ring->count + 1);
    fmpz **powers = array_new(fmpz *, ring->count);
    fmpz_mpoly_degrees_si(degrees, poly, ring->z);
    bool changes = false;
    for (tower *node = point; node->base != NULL; node = node->base) {
        if (degrees[node->variable] > 0 && tower_known_rational(node) != NULL) {
            powers[node->variable] = homogeneous_powers(tower_known_rational(node), degrees[node->variable]);
            changes = true;
        }
    }
    slong kept = -1;
    slong kept_count = 0;
    for (slong i = 0; i < ring->count; i++) {
        if (degrees[i] > 0 && powers[i] == NULL) {
            kept = i;
            kept_count++;
        }
    }
    fmpz_mpoly_zero(out, ring->z);
    if (!changes)
        fmpz_mpoly_set(out, poly, ring->z);
    else if (kept_count <= 1)
        specialize_dense(out, poly, powers, kept, kept < 0 ? 0 : degrees[kept], ring);
    else
        specialize_sparse(out, poly, powers, ring);
    if (changes && kept_count > 0)
        poly_remove_content(out, ring);
    for (slong i = 0; i < ring->count; i++) {
        if (powers[i] != NULL)
            _fmpz_vec_clear(powers[i], degrees[i] + 1);
    }
    flint_free(powers);
    flint_free(degrees);
}

/* Terms that differ only in the last variable with a table follow one another, so each such run costs
 * one product of balls for each other variable. */
static void sum_terms(arb_ptr sums, const fmpz_mpoly_t poly, arb_ptr const *powers, slong variable,
                      slong precision, const poly_ring *ring)
{
    slong last = ring->count - 1;
    while (last >= 0 && powers[last] == NULL)
        last--;
    ulong *exponents = array_new(ulong, ring->count + 1);
    ulong *next = array_new(ulong, ring->count + 1);
    arb_t run;
    arb_init(run);
    fmpz_mpoly_get_term_exp_ui(next, poly, 0, ring->z);
    for (slong term = 0; term < poly->length; term++) {
        memcpy(exponents, next, (size_t)ring->count * sizeof *next);
        if (last < 0)
            arb_add_fmpz(run, run, poly->coeffs + term, precision);
        else
            arb_addmul_fmpz(run, powers[last] + exponents[last], poly->coeffs + term, precision);
        bool continues = term + 1 < poly->length;
        if (continues)
            fmpz_mpoly_get_term_exp_ui(next, poly, term + 1, ring->z);
        for (slong i = 0; i < ring->count && continues; i++)
            continues = i == last || next[i] == exponents[i];
        if (continues)
            continue;
        for (slong i = 0; i < last; i++) {
            if (powers[i] != NULL && exponents[i] > 0)
                arb_mul(run, run, powers[i] + exponents[i], precision);
        }
        arb_ptr sum = sums + (variable < 0 ? 0 : exponents[variable]);
        arb_add(sum, sum, run, precision);
        arb_zero(run);
    }
    arb_clear(run);
    flint_free(next);
    flint_free(exponents);
}

rq_status tower_evaluate(arb_poly_t out, tower *point, const fmpz_mpoly_t poly, slong variable,
                         slong precision, rq_context *context)
{
    const poly_ring *ring = point->ring;
    slong *degrees = array_new(slong, ring->count + 1);
    arb_ptr *powers = array_new(arb_ptr, ring->count);
    fmpz_mpoly_degrees_si(degrees, poly, ring->z);
    rq_status status = context_poll(context);
    for (tower *node = point; node->base != NULL && status == RQ_OK; node = node->base) {
        slong degree = degrees[node->variable];
        if (degree <= 0)
            continue;
        status = tower_refine(node, precision, context);
        powers[node->variable] = _arb_vec_init(degree + 1);
        _arb_vec_set_powers(powers[node->variable], node->ball, degree + 1, precision);
    }
    arb_poly_zero(out);
    if (status == RQ_OK && poly->length > 0) {
        slong length = variable < 0 ? 1 : degrees[variable] + 1;
        arb_poly_fit_length(out, length);
        _arb_vec_zero(out->coeffs, length);
        sum_terms(out->coeffs, poly, powers, variable, precision, ring);
        _arb_poly_set_length(out, length);
        _arb_poly_normalise(out);
    }
    for (slong i = 0; i < ring->count; i++) {
        if (powers[i] != NULL)
            _arb_vec_clear(powers[i], degrees[i] + 1);
    }
    flint_free(powers);
    flint_free(degrees);
    return status;
}

/* The largest k such that the radius is below 2^-k, within the range that precisions have. */
static slong accuracy(const arb_t ball)
{
    const slong limit = WORD(1) << 40;
    if (mag_is_zero(arb_radref(ball)))
        return limit;
    return arb_is_finite(ball) ? -fmpz_get_si(MAG_EXPREF(arb_radref(ball))) : -limit;
}

/* Interval Newton. Returns whether the radius fell to less than a half. */
static bool newton_step(arb_t ball, const arb_poly_t poly, slong precision)
{
    arb_ptr work = _arb_vec_init(3);
    arb_ptr middle = work;
    arb_ptr value = work + 1;
    arb_ptr slope = work + 2;
    arb_poly_t derivative;
    arb_poly_init(derivative);
    arb_poly_derivative(derivative, poly, precision);
    arb_poly_evaluate(slope, derivative, ball, precision);
    bool shrank = false;
    if (!arb_contains_zero(slope)) {
        arb_get_mid_arb(middle, ball);
        arb_poly_evaluate(value, poly, middle, precision);
        arb_div(value, value, slope, precision);
        arb_sub(value, middle, value, precision);
        shrank = accuracy(value) > accuracy(ball) + 1;
        if (shrank)
            arb_swap(ball, value);
    }
    arb_poly_clear(derivative);
    _arb_vec_clear(work, 3);
    return shrank;
}

/* Which side of `cut` the root is on: 1 above, -1 below, or 0 if the precision cannot tell. */
static int side_of_root(const arb_t cut, const arb_poly_t poly, const fmpq_t low, const fmpq_t high,
                        bool rising, slong precision)
{
    fmpq_t exact;
    arb_t value;
    fmpq_init(exact);
    arb_init(value);
    arf_get_fmpq(exact, arb_midref(cut));
    arb_poly_evaluate(value, poly, cut, precision);
    int side = (arb_is_negative(value) - arb_is_positive(value)) * (rising ? 1 : -1);
    if (fmpq_cmp(exact, low) <= 0)
        side = 1;
    else if (fmpq_cmp(exact, high) >= 0)
        side = -1;
    arb_clear(value);
    fmpq_clear(exact);
    return side;
}

bool tower_narrow(arb_t ball, const arb_poly_t poly, const fmpq_t low, const fmpq_t high, bool rising,
                  slong precision)
{
    if (newton_step(ball, poly, precision))
        return true;
    arb_t cut;
    arf_t radius;
    arb_init(cut);
    arf_init(radius);
    arb_get_mid_arb(cut, ball);
    arf_set_mag(radius, arb_radref(ball));
    int side = side_of_root(cut, poly, low, high, rising, precision);
    if (side == 0) {
        /* The middle may be the root itself. */
        arf_mul_2exp_si(arb_midref(cut), radius, -2);
        arf_add(arb_midref(cut), arb_midref(cut), arb_midref(ball), ARF_PREC_EXACT, ARF_RND_DOWN);
        side = side_of_root(cut, poly, low, high, rising, precision);
    }
    if (side > 0) {
        arf_add(radius, arb_midref(ball), radius, ARF_PREC_EXACT, ARF_RND_DOWN);
        arb_set_interval_arf(ball, arb_midref(cut), radius, ARF_PREC_EXACT);
    } else if (side < 0) {
        arf_sub(radius, arb_midref(ball), radius, ARF_PREC_EXACT, ARF_RND_DOWN);
        arb_set_interval_arf(ball, radius, arb_midref(cut), ARF_PREC_EXACT);
    }
    arf_clear(radius);
    arb_clear(cut);
    return side != 0;
}

/* The precision of the next Newton step: about twice what the ball has, on a ladder that ends at `bits`. */
static slong step_precision(const tower *node, slong bits)
{
    slong have = FLINT_MAX(accuracy(node->ball), 48);
    while (bits > 2 * have)
        bits = bits / 2 + 16;
    return bits + node->guard;
}

static rq_status refine_absolute(tower *node, slong bits, rq_context *context)
{
    if (accuracy(node->ball) < EXACT_REFINEMENT_BITS)
        algebraic_enclose(node->ball, &node->value, FLINT_MIN(bits, EXACT_REFINEMENT_BITS) + 4);
    arb_poly_t poly;
    arb_poly_init(poly);
    rq_status status = RQ_OK;
    while (status == RQ_OK && accuracy(node->ball) < bits) {
        if (algebraic_is_rational(&node->value)) {
            algebraic_enclose(node->ball, &node->value, bits + 8);
            break;
        }
        slong precision = step_precision(node, bits);
        arb_poly_set_fmpz_poly(poly, algebraic_poly(&node->value), precision);
        if (!newton_step(node->ball, poly, precision)) {
            if (node->guard > accuracy(node->ball))
                algebraic_enclose(node->ball, &node->value, 2 * FLINT_MAX(accuracy(node->ball), 32));
            node->guard *= 2;
        }
        status = context_poll(context);
    }
    arb_poly_clear(poly);
    return status;
}

static rq_status refine_relative(tower *node, slong bits, rq_context *context)
{
    const relative_root *root = node->relative;
    arb_poly_t poly;
    arb_poly_init(poly);
    slong evaluated = 0;
    rq_status status = RQ_OK;
    while (status == RQ_OK && accuracy(node->ball) < bits) {
        slong precision = step_precision(node, bits);
        if (precision > evaluated) {
            status = tower_evaluate(poly, node->base, root->poly, node->variable, precision, context);
            evaluated = precision;
        }
        if (status == RQ_OK &&
            !tower_narrow(node->ball, poly, root->low, root->high, root->rising, evaluated))
            node->guard *= 2;
    }
    arb_poly_clear(poly);
    return status;
}

rq_status tower_refine(tower *node, slong bits, rq_context *context)
{
    if (accuracy(node->ball) >= bits)
        return RQ_OK;
    return node->relative != NULL ? refine_relative(node, bits, context)
                                  : refine_absolute(node, bits, context);
}

rq_status tower_enclose(arb_t ball, tower *point, slong variable, slong bits, rq_context *context)
{
    tower *node = tower_find(point, variable);
    rq_status status = tower_refine(node, bits, context);
    arb_set(ball, node->ball);
    return status;
}
