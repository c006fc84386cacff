/* Substituting a parametrization in the equations, modulo a prime. */
#include "base/array.h"
#include "base/parallel.h"
#include "ideal/solve/shape.h"

/* With fewer solutions, a product takes less time than waking a thread. */
enum { THREADED_DEGREE = 128 };

/* A value is given, at depth 0, or is the product of two of less depth. */
typedef struct {
    nmod_poly_t poly;
    slong factors[2];
    slong depth;
} algebra_value;

/* The values of monomials in the algebra of polynomials modulo f. */
typedef struct {
    monomial_table *table;
    nmod_poly_t modulus;
    nmod_poly_t reciprocal;
    algebra_value *values;
    slong count;
    slong capacity;
    monomial_map place; /* in `values`, plus one */
    slong *level;       /* the values of one depth */
} substitution;

static slong new_value(substitution *state)
{
    array_reserve(state->values, state->capacity, state->count + 1);
    nmod_poly_init_mod(state->values[state->count].poly, state->modulus->mod);
    state->values[state->count].depth = 0;
    return state->count++;
}

static slong plan_product(substitution *state, slong left, slong right)
{
    slong place = new_value(state);
    algebra_value *product = state->values + place;
    product->factors[0] = left;
    product->factors[1] = right;
    product->depth = 1 + FLINT_MAX(state->values[left].depth, state->values[right].depth);
    return place;
}

static void name_value(substitution *state, monomial term, slong place)
{
    *monomial_map_at(&state->place, term) = (uint32_t)place + 1;
}

static monomial choose_divisor(substitution *state, monomial term)
{
    monomial_table *table = state->table;
    slong variable = monomial_last_variable(table, term);
    ulong exponent = monomial_exponents(table, term)[variable];
    ulong *exponents = array_new(ulong, table->variable_count);
    exponents[variable] = (slong)exponent == monomial_degree(table, term) ? exponent / 2 : exponent;
    monomial divisor = monomial_from_exponents(table, exponents);
    flint_free(exponents);
    return divisor;
}

/* The place of a monomial's value, which this plans. Those of 1 and of the variables are there. */
static slong value_of(substitution *state, monomial term)
{
    if (*monomial_map_at(&state->place, term) == 0) {
        monomial divisor = choose_divisor(state, term);
        slong left = value_of(state, divisor);
        slong right = value_of(state, monomial_div(state->table, term, divisor));
        name_value(state, term, plan_product(state, left, right));
    }
    return *monomial_map_at(&state->place, term) - 1;
}

void shape_read_poly(nmod_poly_t poly, const ulong *residues, slong stride, slong count)
{
    for (slong k = 0; k < count; k++)
        nmod_poly_set_coeff_ui(poly, count - 1 - k, residues[k * stride]);
}

void shape_write_poly(ulong *residues, const nmod_poly_t poly, slong count)
{
    for (slong k = 0; k < count; k++)
        residues[k] = nmod_poly_get_coeff_ui(poly, count - 1 - k);
}

/* Returns false if f has a multiple root. */
static bool read_coordinates(substitution *state, const solution_shape *shape, const ulong *residues,
                             slong stride)
{
    slong count = shape->value_count;
    nmod_poly_set_coeff_ui(state->modulus, count, 1);
    shape_read_poly(state->modulus, residues, stride, count);
    nmod_poly_reverse(state->reciprocal, state->modulus, count + 1);
    nmod_poly_inv_series(state->reciprocal, state->reciprocal, count + 1);

    slong inverse = new_value(state);
    nmod_poly_struct *value = state->values[inverse].poly;
    nmod_poly_derivative(value, state->modulus);
    if (count > 1 && !nmod_poly_invmod(value, value, state->modulus))
        return false;
    slong place = new_value(state);
    nmod_poly_one(state->values[place].poly);
    name_value(state, MONOMIAL_ONE, place);
    for (slong i = 0; i < state->table->variable_count; i++) {
        place = new_value(state);
        value = state->values[place].poly;
        if (i < shape->unknown_count) {
            shape_read_poly(value, residues + (i + 1) * count * stride, stride, count);
            place = plan_product(state, place, inverse);
        } else {
            nmod_poly_set_coeff_ui(value, 1, 1);
            nmod_poly_rem(value, value, state->modulus);
        }
        name_value(state, monomial_variable(state->table, i), place);
    }
    return true;
}

static rq_status multiply(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    (void)context;
    const substitution *state = data;
    algebra_value *product = state->values + state->level[index];
    nmod_poly_mulmod_preinv(product->poly, state->values[product->factors[0]].poly,
                            state->values[product->factors[1]].poly, state->modulus, state->reciprocal);
    return RQ_OK;
}

/* Works out the values that were planned, one depth after another. */
static rq_status multiply_planned(substitution *state, rq_context *context)
{
    slong deepest = 0;
    for (slong i = 0; i < state->count; i++)
        deepest = FLINT_MAX(deepest, state->values[i].depth);
    state->level = array_new(slong, state->count);
    rq_status status = RQ_OK;
    for (slong depth = 1; depth <= deepest && status == RQ_OK; depth++) {
        slong count = 0;
        for (slong i = 0; i < state->count; i++)
            if (state->values[i].depth == depth)
                state->level[count++] = i;
        status =
            parallel_if(nmod_poly_degree(state->modulus) >= THREADED_DEGREE, count, multiply, state, context);
    }
    flint_free(state->level);
    return status;
}

static bool vanishes(substitution *state, const f4 *engine, uint32_t poly)
{
    slong length = nmod_poly_degree(state->modulus);
    ulong *sum = array_new(ulong, length);
    for (slong i = 0; i < engine->polys[poly].length; i++) {
        slong place = value_of(state, f4_terms(engine, poly)[i]);
        const nmod_poly_struct *value = state->values[place].poly;
        _nmod_vec_scalar_addmul_nmod(sum, value->coeffs, value->length, f4_coefficients(engine, poly)[i],
                                     engine->modulus);
    }
    bool zero = _nmod_vec_is_zero(sum, length);
    flint_free(sum);
    return zero;
}

rq_status shape_check(bool *solves, const solution_shape *shape, f4 *engine, const ulong *residues,
                      slong stride, rq_context *context)
{
    substitution state = {.table = &engine->monomials};
    nmod_poly_init_mod(state.modulus, engine->modulus);
    nmod_poly_init_mod(state.reciprocal, engine->modulus);
    *solves = read_coordinates(&state, shape, residues, stride);
    uint32_t end = F4_FIRST_INPUT + (uint32_t)shape->system.generator_count;
    for (uint32_t poly = F4_FIRST_INPUT; *solves && poly < end; poly++)
        for (slong i = 0; i < engine->polys[poly].length; i++)
            value_of(&state, f4_terms(engine, poly)[i]);
    rq_status status = *solves ? multiply_planned(&state, context) : RQ_OK;
    for (uint32_t poly = F4_FIRST_INPUT; *solves && poly < end; poly++)
        *solves = status == RQ_OK && vanishes(&state, engine, poly);
    for (slong i = 0; i < state.count; i++)
        nmod_poly_clear(state.values[i].poly);
    flint_free(state.values);
    flint_free(state.place.values);
    nmod_poly_clear(state.modulus);
    nmod_poly_clear(state.reciprocal);
    return status;
}
