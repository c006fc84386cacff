/* Substituting a parametrization in the equations, modulo a prime. */
#include "base/array.h"
#include "ideal/shape.h"

/* The values of monomials in the algebra of polynomials modulo f. */
typedef struct {
    monomial_table *table;
    nmod_poly_t modulus;
    nmod_poly_t reciprocal;
    nmod_poly_struct *values;
    slong count;
    slong capacity;
    monomial_map place; /* in `values`, plus one */
} substitution;

static nmod_poly_struct *new_value(substitution *state, monomial term)
{
    array_reserve(state->values, state->capacity, state->count + 1);
    nmod_poly_init_mod(state->values + state->count, state->modulus->mod);
    *monomial_map_at(&state->place, term) = (uint32_t)state->count + 1;
    return state->values + state->count++;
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

/* The place of a monomial's value. Those of 1 and of the variables are there. */
static slong value_of(substitution *state, monomial term)
{
    if (*monomial_map_at(&state->place, term) == 0) {
        monomial divisor = choose_divisor(state, term);
        slong left = value_of(state, divisor);
        slong right = value_of(state, monomial_div(state->table, term, divisor));
        nmod_poly_struct *product = new_value(state, term);
        nmod_poly_mulmod_preinv(product, state->values + left, state->values + right, state->modulus,
                                state->reciprocal);
    }
    return *monomial_map_at(&state->place, term) - 1;
}

static void read_descending(nmod_poly_t poly, const ulong *residues, slong stride, slong count)
{
    for (slong k = 0; k < count; k++)
        nmod_poly_set_coeff_ui(poly, count - 1 - k, residues[k * stride]);
}

/* Returns false if f has a multiple root. */
static bool read_coordinates(substitution *state, const solution_shape *shape, const ulong *residues,
                             slong stride)
{
    slong count = shape->value_count;
    nmod_poly_set_coeff_ui(state->modulus, count, 1);
    read_descending(state->modulus, residues, stride, count);
    nmod_poly_reverse(state->reciprocal, state->modulus, count + 1);
    nmod_poly_inv_series(state->reciprocal, state->reciprocal, count + 1);

    nmod_poly_t inverse;
    nmod_poly_init_mod(inverse, state->modulus->mod);
    nmod_poly_derivative(inverse, state->modulus);
    bool squarefree = count == 1 || nmod_poly_invmod(inverse, inverse, state->modulus);
    nmod_poly_one(new_value(state, MONOMIAL_ONE));
    for (slong i = 0; squarefree && i < state->table->variable_count; i++) {
        nmod_poly_struct *value = new_value(state, monomial_variable(state->table, i));
        if (i < shape->unknown_count) {
            read_descending(value, residues + (i + 1) * count * stride, stride, count);
            nmod_poly_mulmod_preinv(value, value, inverse, state->modulus, state->reciprocal);
        } else {
            nmod_poly_set_coeff_ui(value, 1, 1);
            nmod_poly_rem(value, value, state->modulus);
        }
    }
    nmod_poly_clear(inverse);
    return squarefree;
}

static rq_status vanishes(bool *zero, substitution *state, const f4 *engine, uint32_t poly,
                          rq_context *context)
{
    slong length = nmod_poly_degree(state->modulus);
    ulong *sum = array_new(ulong, length);
    rq_status status = RQ_OK;
    for (slong i = 0; i < engine->polys[poly].length && status == RQ_OK; i++) {
        slong place = value_of(state, f4_terms(engine, poly)[i]);
        const nmod_poly_struct *value = state->values + place;
        _nmod_vec_scalar_addmul_nmod(sum, value->coeffs, value->length, f4_coefficients(engine, poly)[i],
                                     engine->modulus);
        status = context_poll(context);
    }
    *zero = status == RQ_OK && _nmod_vec_is_zero(sum, length);
    flint_free(sum);
    return status;
}

rq_status shape_check(bool *solves, const solution_shape *shape, f4 *engine, const ulong *residues,
                      slong stride, rq_context *context)
{
    substitution state = {.table = &engine->monomials};
    nmod_poly_init_mod(state.modulus, engine->modulus);
    nmod_poly_init_mod(state.reciprocal, engine->modulus);
    *solves = read_coordinates(&state, shape, residues, stride);
    rq_status status = RQ_OK;
    for (uint32_t i = 0; *solves && i < shape->system.generator_count; i++)
        status = vanishes(solves, &state, engine, F4_FIRST_INPUT + i, context);
    for (slong i = 0; i < state.count; i++)
        nmod_poly_clear(state.values + i);
    flint_free(state.values);
    flint_free(state.place.values);
    nmod_poly_clear(state.modulus);
    nmod_poly_clear(state.reciprocal);
    return status;
}
