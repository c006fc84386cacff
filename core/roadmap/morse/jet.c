/* Taylor expansion by a recorded sequence of Horner steps, and bounds from its coefficients. */
#include "roadmap/morse/jet.h"

#include "base/array.h"
#include "base/context.h"
#include "base/work.h"

/* A polynomial whose monomials are the divisors of those of `poly`. */
static void divisor_closure(fmpz_mpoly_t closure, const fmpz_mpoly_t poly, const poly_ring *ring)
{
    fmpz_mpoly_t derivative;
    fmpz_mpoly_init(derivative, ring->z);
    fmpz_mpoly_set(closure, poly, ring->z);
    for (slong term = 0; term < closure->length; term++)
        fmpz_one(closure->coeffs + term);
    for (slong variable = 0; variable < ring->count; variable++) {
        for (slong left = fmpz_mpoly_degree_si(poly, variable, ring->z); left > 0; left--) {
            fmpz_mpoly_derivative(derivative, closure, variable, ring->z);
            fmpz_mpoly_add(closure, closure, derivative, ring->z);
        }
    }
    fmpz_mpoly_clear(derivative, ring->z);
}

/* The term with these exponents, or -1. */
static slong find_term(const jet_plan *plan, const ulong *exponents)
{
    slong low = 0;
    slong high = plan->term_count;
    while (low < high) {
        slong middle = (low + high) / 2;
        const ulong *other = plan->exponents + middle * plan->variable_count;
        slong i = 0;
        while (i < plan->variable_count && other[i] == exponents[i])
            i++;
        if (i == plan->variable_count)
            return middle;
        if (other[i] > exponents[i])
            low = middle + 1;
        else
            high = middle;
    }
    return -1;
}

static void find_quotients(jet_plan *plan)
{
    slong n = plan->variable_count;
    ulong exponents[MAX_UNKNOWNS];
    for (slong variable = 0; variable < n; variable++) {
        plan->linear[variable] = -1;
        for (slong term = 0; term < plan->term_count; term++) {
            memcpy(exponents, plan->exponents + term * n, n * sizeof *exponents);
            slong quotient = exponents[variable]-- > 0 ? find_term(plan, exponents) : -1;
            plan->quotients[term * n + variable] = quotient;
            if (quotient == plan->term_count - 1)
                plan->linear[variable] = term;
        }
    }
}

static void record_steps(jet_plan *plan, const fmpz_mpoly_t poly, const poly_ring *ring)
{
    slong n = plan->variable_count;
    slong capacity = 0;
    for (slong variable = 0; variable < n; variable++) {
        slong degree = fmpz_mpoly_degree_si(poly, variable, ring->z);
        for (slong pass = 0; pass < degree; pass++) {
            for (slong term = 0; term < plan->term_count; term++) {
                if (plan->exponents[term * n + variable] <= (ulong)pass)
                    continue;
                array_reserve(plan->steps, capacity, plan->step_count + 1);
                slong target = plan->quotients[term * n + variable];
                plan->steps[plan->step_count++] = (horner_step){target, term, variable};
            }
        }
    }
}

bool jet_plan_fits(const fmpz_mpoly_t poly, const poly_ring *ring)
{
    enum { TERM_LIMIT = 200000, STEP_LIMIT = 8000000 };
    ulong exponents[MAX_UNKNOWNS];
    double degree = (double)fmpz_mpoly_total_degree_si(poly, ring->z);
    double dense = 1;
    double sparse = 0;
    for (slong i = 1; i <= ring->count; i++)
        dense *= (degree + (double)i) / (double)i;
    for (slong term = 0; term < poly->length; term++) {
        double divisors = 1;
        fmpz_mpoly_get_term_exp_ui(exponents, poly, term, ring->z);
        for (slong i = 0; i < ring->count; i++)
            divisors *= (double)exponents[i] + 1;
        sparse += divisors;
    }
    double terms = fmin(dense, sparse);
    return terms <= TERM_LIMIT && terms * degree <= STEP_LIMIT;
}

void jet_plan_init(jet_plan *plan, const fmpz_mpoly_t poly, const poly_ring *ring)
{
    fmpz_mpoly_t closure;
    fmpz_t coefficient;
    fmpz_mpoly_init(closure, ring->z);
    fmpz_init(coefficient);
    divisor_closure(closure, poly, ring);

    slong n = ring->count;
    slong bits = FLINT_ABS(fmpz_mpoly_max_bits(poly));
    *plan = (jet_plan){.variable_count = n, .term_count = closure->length};
    plan->exponents = array_new(ulong, plan->term_count * n);
    plan->quotients = array_new(slong, plan->term_count * n);
    plan->coefficients = _arb_vec_init(plan->term_count);
    for (slong term = 0; term < plan->term_count; term++) {
        fmpz_mpoly_get_term_exp_ui(plan->exponents + term * n, closure, term, ring->z);
        fmpz_mpoly_get_coeff_fmpz_ui(coefficient, poly, plan->exponents + term * n, ring->z);
        arb_set_fmpz(plan->coefficients + term, coefficient);
        arb_mul_2exp_si(plan->coefficients + term, plan->coefficients + term, -bits);
    }
    find_quotients(plan);
    record_steps(plan, poly, ring);
    fmpz_clear(coefficient);
    fmpz_mpoly_clear(closure, ring->z);
}

void jet_plan_clear(jet_plan *plan)
{
    rq_free(plan->exponents);
    rq_free(plan->quotients);
    rq_free(plan->steps);
    _arb_vec_clear(plan->coefficients, plan->term_count);
}

void jet_init(jet *expansion, const jet_plan *plan)
{
    expansion->plan = plan;
    expansion->taylor = _arb_vec_init(plan->term_count);
    expansion->rounded = array_new(ball, plan->term_count);
    expansion->powers = array_new(double, plan->term_count);
}

void jet_clear(jet *expansion)
{
    _arb_vec_clear(expansion->taylor, expansion->plan->term_count);
    rq_free(expansion->rounded);
    rq_free(expansion->powers);
}

void jet_expand(jet *expansion, arb_srcptr centre, slong precision)
{
    const jet_plan *plan = expansion->plan;
    arb_ptr taylor = expansion->taylor;
    _arb_vec_set(taylor, plan->coefficients, plan->term_count);
    for (const horner_step *step = plan->steps; step < plan->steps + plan->step_count; step++)
        arb_addmul(taylor + step->target, taylor + step->source, centre + step->variable, precision);
    for (slong term = 0; term < plan->term_count; term++)
        expansion->rounded[term] = ball_from_arb(taylor + term);
}

arb_srcptr jet_centre_value(const jet *expansion)
{
    return expansion->taylor + expansion->plan->term_count - 1;
}

arb_srcptr jet_centre_slope(const jet *expansion, slong variable)
{
    slong term = expansion->plan->linear[variable];
    return term < 0 ? NULL : expansion->taylor + term;
}

/* Adds factor * coefficient * (the monomial `rest` on the box) to `sum`. */
static inline void gather(ball *sum, const jet *expansion, slong term, double factor, slong rest)
{
    ball coefficient = expansion->rounded[term];
    if (rest == expansion->plan->term_count - 1) {
        /* One term for each sum comes here, with a factor of 1 or 2: no rounding. */
        sum->mid = factor * coefficient.mid;
        sum->radius += factor * coefficient.radius;
    } else {
        sum->radius += factor * (fabs(coefficient.mid) + coefficient.radius) * expansion->powers[rest];
    }
}

static void gather_term(jet *expansion, slong term)
{
    const jet_plan *plan = expansion->plan;
    slong n = plan->variable_count;
    gather(&expansion->value, expansion, term, 1, term);
    for (slong i = 0; i < n; i++) {
        slong once = plan->quotients[term * n + i];
        if (once < 0)
            continue;
        double factor = (double)plan->exponents[term * n + i];
        gather(&expansion->gradient[i], expansion, term, factor, once);
        for (slong j = 0; j <= i; j++) {
            slong twice = plan->quotients[once * n + j];
            if (twice >= 0)
                gather(&expansion->hessian[i][j], expansion, term,
                       factor * (double)plan->exponents[once * n + j], twice);
        }
    }
}

static void bound_monomials(jet *expansion, const double *radius)
{
    const jet_plan *plan = expansion->plan;
    expansion->powers[plan->term_count - 1] = 1;
    for (slong term = plan->term_count - 2; term >= 0; term--) {
        const slong *quotients = plan->quotients + term * plan->variable_count;
        slong variable = 0;
        while (quotients[variable] < 0)
            variable++;
        expansion->powers[term] = round_up(expansion->powers[quotients[variable]] * radius[variable]);
    }
}

void jet_enclose(jet *expansion, const double *radius)
{
    slong n = expansion->plan->variable_count;
    work_charge(8 * (double)(n * expansion->plan->term_count));
    bound_monomials(expansion, radius);
    expansion->value = ball_exact(0);
    for (slong i = 0; i < n; i++) {
        expansion->gradient[i] = ball_exact(0);
        for (slong j = 0; j <= i; j++)
            expansion->hessian[i][j] = ball_exact(0);
    }
    for (slong term = 0; term < expansion->plan->term_count; term++)
        gather_term(expansion, term);
    expansion->value.radius = round_up(expansion->value.radius);
    for (slong i = 0; i < n; i++) {
        expansion->gradient[i].radius = round_up(expansion->gradient[i].radius);
        for (slong j = 0; j <= i; j++)
            expansion->hessian[i][j].radius = round_up(expansion->hessian[i][j].radius);
    }
}
