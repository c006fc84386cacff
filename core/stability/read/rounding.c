/* Warnings about answers that would be true and useless. Sizes here are estimates, and decide nothing else.
 */
#include <math.h>

#include "base/poly.h"
#include "base/tuning.h"
#include "stability/criteria/symbol.h"
#include "stability/read/reader.h"

#include <flint/fmpq_poly.h>

enum { ORDERS_COMPARED = 6 };

static bool has_long_decimal(const expression *node)
{
    bool found = false;
    if (node->kind == EXPRESSION_NUMBER && node->name != NULL && strchr(node->name, '.') != NULL)
        found = strspn(node->name + strspn(node->name, "0."), "0123456789.") >= 3;
    for (slong i = 0; i < node->count && !found; i++)
        found = has_long_decimal(node->operands[i]);
    return found;
}

static double log_height(const fmpz_mpoly_t poly)
{
    fmpz_t height;
    fmpz_init(height);
    _fmpz_vec_height(height, poly->coeffs, poly->length);
    double size = fmpz_dlog(height);
    fmpz_clear(height);
    return size;
}

/* About how far from 1 the nearest root is, other than 1 itself, for parameters of moderate size. */
static double distance_from_one(const fmpz_mpoly_t poly, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    slong variable = system_variable(system);
    fmpz_mpoly_t shifted;
    fmpz_mpoly_t part;
    fmpz_mpoly_t one;
    fmpz_mpoly_init(shifted, ring->z);
    fmpz_mpoly_init(part, ring->z);
    fmpz_mpoly_init(one, ring->z);
    fmpz_mpoly_set(shifted, poly, ring->z);
    fmpz_mpoly_one(one, ring->z);
    fmpz_mpoly_gen(part, variable, ring->z);
    fmpz_mpoly_add_ui(part, part, 1, ring->z);
    poly_substitute_ratio(shifted, variable, part, one, ring);
    double distance = INFINITY;
    double lowest_size = 0;
    for (slong k = 0, lowest = -1; k <= fmpz_mpoly_degree_si(shifted, variable, ring->z); k++) {
        poly_coefficient(part, shifted, variable, k, ring);
        if (part->length > 0 && lowest >= 0) {
            distance = fmin(distance, exp((lowest_size - log_height(part)) / (double)(k - lowest)));
        } else if (part->length > 0) {
            lowest = k;
            lowest_size = log_height(part);
        }
    }
    fmpz_mpoly_clear(shifted, ring->z);
    fmpz_mpoly_clear(part, ring->z);
    fmpz_mpoly_clear(one, ring->z);
    return distance;
}

/* The first term that is not zero in the integrator's error on u' = u, relative to its largest coefficient.
 * Infinite if it has parameters. */
static double first_defect(slong *order, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    const fmpz_mpoly_struct *poly = system->integrator;
    for (slong v = 0; v < system->parameters->count; v++) {
        if (fmpz_mpoly_degree_si(poly, v, ring->z) > 0)
            return INFINITY;
    }
    fmpq_poly_t error;
    fmpq_poly_t term;
    fmpq_poly_init(error);
    fmpq_poly_init(term);
    for (slong i = 0; i < poly->length; i++) {
        fmpq_poly_zero(term);
        fmpq_poly_set_coeff_si(term, 1,
                               fmpz_mpoly_get_term_var_exp_si(poly, i, system_variable(system), ring->z));
        fmpq_poly_exp_series(term, term, ORDERS_COMPARED);
        fmpq_poly_shift_left(term, term,
                             fmpz_mpoly_get_term_var_exp_si(poly, i, system_eigenvalue(system), ring->z));
        fmpq_poly_scalar_mul_fmpz(term, term, poly->coeffs + i);
        fmpq_poly_add(error, error, term);
    }
    for (*order = 0; *order < error->length && fmpz_is_zero(error->coeffs + *order);)
        ++*order;
    double defect = INFINITY;
    if (*order < FLINT_MIN(error->length, ORDERS_COMPARED)) {
        fmpz_abs(error->coeffs + *order, error->coeffs + *order);
        defect = exp(fmpz_dlog(error->coeffs + *order) - fmpz_dlog(error->den) - log_height(poly));
    }
    fmpq_poly_clear(error);
    fmpq_poly_clear(term);
    return defect;
}

static rq_system *at_zero_frequency(const rq_system *system)
{
    rq_system *constant = system_copy(system);
    fmpz_mpoly_t one;
    fmpz_mpoly_init(one, system->ring->z);
    fmpz_mpoly_one(one, system->ring->z);
    for (slong k = 0; k < system->frequencies; k++)
        system_substitute(constant, system_wave(system, k), one, one->coeffs);
    fmpz_mpoly_clear(one, system->ring->z);
    if (constant->deferred && system_expanded_terms(constant) < READ_EXPANDED_TERMS)
        system_expand(constant);
    return constant;
}

static int proposed_exponent(double miss)
{
    return (int)fmax(ceil(log10(fmax(miss, 1e-300))) + 1, -12);
}

static void warn_of_miss(const system_reader *reader, const rq_system *constant)
{
    double limit = READ_TINY_MISS;
    for (slong i = 0; i < reader->total; i++)
        limit = has_long_decimal(reader->trees[i].root) ? READ_ROUNDED_MISS : limit;
    slong order = 0;
    double miss =
        constant->frequencies > 0 ? distance_from_one(constant->characteristic, constant) : INFINITY;
    double defect = reader->system->composed ? first_defect(&order, reader->system) : INFINITY;
    if (miss < limit)
        context_warn(
            reader->context,
            "at frequency zero the amplification factor misses 1 by about %.1e, as rounded coefficients "
            "make it do, and the exact answer counts any excess as growth; write them as fractions, or set "
            "`tolerance` to \"1e%d\"",
            miss, proposed_exponent(miss));
    else if (defect < limit * pow(0.1, (double)FLINT_MAX(order - 1, 0)) / 2)
        context_warn(
            reader->context,
            "the integrator misses its condition of order %ld by about %.1e, as rounded coefficients make it "
            "do, and the exact answer counts any excess as growth; write them as fractions, or set "
            "`tolerance` to \"1e%d\"",
            order, defect, proposed_exponent(defect));
}

/* Whether every coefficient is zero at frequency zero. */
static bool is_singular_at_zero(const rq_system *system)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, system->ring->z);
    fmpz_mpoly_set(poly, system->composed ? system->spectrum : system->characteristic, system->ring->z);
    for (slong k = 0; k < system->frequencies; k++)
        poly_specialize(poly, poly, system_wave(system, k), &(fmpq){1, 1}, system->ring);
    bool singular = poly->length == 0;
    fmpz_mpoly_clear(poly, system->ring->z);
    return singular;
}

void rounding_warn(const system_reader *reader)
{
    const rq_system *system = reader->system;
    if (!system->ignores_zero && is_singular_at_zero(system))
        context_warn(
            reader->context,
            "the equations cannot be solved for the constant mode, so they count as unstable; for a periodic "
            "pressure solve, set `zero_frequency` to \"ignore\"");
    if (reader->input->tolerance != NULL)
        return;
    rq_system *constant = at_zero_frequency(system);
    warn_of_miss(reader, constant);
    rq_system_free(constant);
}
