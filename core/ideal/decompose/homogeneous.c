/* F4 straight into a block order lets degrees run away. The homogenized grevlex basis generates the
 * ideal of the projective closure instead: there F4 goes degree by degree, and the Hilbert series, which
 * no order changes, says how many members each degree lacks [Tra96]. */
#include "ideal/decompose/homogeneous.h"

#include "base/array.h"
#include "ideal/f4/pairs.h"
#include "ideal/f4/staircase.h"

/* Moves all terms to a new table with one variable more, which is 1 in them, or with one less. */
static void move_terms(f4 *engine, slong variable_count, slong block)
{
    monomial_table old = engine->monomials;
    monomial_table *table = &engine->monomials;
    monomial_table_init(table, variable_count, block);
    ulong *exponents = array_new(ulong, old.variable_count + 1);
    monomial_map successors = {0};
    for (slong i = 0; i < engine->term_count; i++) {
        uint32_t *successor = monomial_map_at(&successors, engine->terms[i]);
        if (*successor == 0) {
            monomial_get_exponents(exponents, &old, engine->terms[i]);
            *successor = monomial_from_exponents(table, exponents) + 1;
        }
        engine->terms[i] = *successor - 1;
    }
    flint_free(successors.values);
    flint_free(exponents);
    monomial_table_clear(&old);
}

/* Multiplies each term by the power of the last variable that it lacks to the degree of the first. */
static void homogenize(f4 *engine, uint32_t poly)
{
    monomial_table *table = &engine->monomials;
    monomial *terms = engine->terms + engine->polys[poly].start;
    monomial last = monomial_variable(table, table->variable_count - 1);
    monomial power = MONOMIAL_ONE;
    slong degree = monomial_degree(table, terms[0]);
    for (slong i = 1; i < engine->polys[poly].length; i++) {
        for (; degree > monomial_degree(table, terms[i]); degree--)
            power = monomial_mul(table, power, last);
        terms[i] = monomial_mul(table, terms[i], power);
    }
}

static void dehomogenize(f4 *engine, slong block)
{
    move_terms(engine, engine->monomials.variable_count - 1, block);
    for (slong i = 0; i < engine->basis_count; i++)
        engine->basis[i].lead = f4_terms(engine, engine->basis[i].poly)[0];
    f4_sort_basis(engine);
    slong count = engine->basis_count;
    engine->basis_count = 0;
    for (slong i = 0; i < count; i++)
        if (f4_find_divisor(engine, engine->basis[i].lead) == NULL)
            engine->basis[engine->basis_count++] = engine->basis[i];
}

/* Reduces pairs of one degree, in growing portions, until `lacking` members are found. */
static rq_status fill_degree(f4 *engine, pair_list *pairs, const pair_list *chosen, slong lacking,
                             rq_context *context)
{
    rq_status status = RQ_OK;
    slong size = 2 * lacking + 32;
    for (slong done = 0; done < chosen->count && lacking > 0 && status == RQ_OK; done += size, size *= 4) {
        slong left = chosen->count - done;
        pair_list portion = {.items = chosen->items + done, .count = left < 2 * size ? left : size};
        slong before = engine->poly_count;
        size = portion.count;
        status = f4_reduce_pairs(engine, pairs, &portion, lacking, context);
        lacking -= engine->poly_count - before;
    }
    return status;
}

/* Extends the basis until its series is `target`, which is a lower bound in every degree, or until some
 * degree stays above that. */
static rq_status complete_homogeneous(bool *reached, f4 *engine, pair_list *pairs, const nmod_poly_t target,
                                      rq_context *context)
{
    pair_list chosen = {0};
    nmod_poly_t excess;
    nmod_poly_init_mod(excess, engine->modulus);
    rq_status status = RQ_OK;
    for (slong measured = -1; status == RQ_OK;) {
        if (measured != engine->poly_count) {
            measured = engine->poly_count;
            status = staircase_hilbert_numerator(excess, engine, context);
            nmod_poly_sub(excess, excess, target);
        }
        *reached = nmod_poly_is_zero(excess);
        if (status != RQ_OK || *reached || pairs->count == 0)
            break;
        pairs_select(&chosen, pairs);
        slong degree = chosen.items[0].degree;
        if (!_nmod_vec_is_zero(excess->coeffs, FLINT_MIN(degree, excess->length)))
            break;
        /* The series agree below this degree, so there they differ as their numerators do. */
        status = fill_degree(engine, pairs, &chosen, (slong)nmod_poly_get_coeff_ui(excess, degree), context);
    }
    nmod_poly_clear(excess);
    flint_free(chosen.items);
    return status;
}

rq_status f4_change_order(f4 *engine, slong block, rq_context *context)
{
    nmod_poly_t target;
    nmod_poly_init_mod(target, engine->modulus);
    rq_status status = staircase_hilbert_numerator(target, engine, context);
    pair_list pairs = {0};
    move_terms(engine, engine->monomials.variable_count + 1, block);
    for (slong i = 0; i < engine->basis_count; i++) {
        homogenize(engine, engine->basis[i].poly);
        pairs_add_input(&pairs, engine, engine->basis[i].poly);
    }
    engine->basis_count = 0;
    bool reached = false;
    if (status == RQ_OK)
        status = complete_homogeneous(&reached, engine, &pairs, target, context);
    dehomogenize(engine, block);
    flint_free(pairs.items);
    nmod_poly_clear(target);
    return status;
}

/* A form of degree e is no zero divisor exactly when dividing by it multiplies the series by 1 - t^e.
 * The basis is put back afterwards. */
static rq_status is_regular(bool *regular, f4 *engine, uint32_t poly, const nmod_poly_t series,
                            rq_context *context)
{
    slong count = engine->basis_count;
    f4_member *saved = array_new(f4_member, count);
    for (slong i = 0; i < count; i++)
        saved[i] = engine->basis[i];
    nmod_poly_t target;
    nmod_poly_init_mod(target, engine->modulus);
    nmod_poly_shift_left(target, series, monomial_degree(&engine->monomials, f4_terms(engine, poly)[0]));
    nmod_poly_sub(target, series, target);
    pair_list pairs = {0};
    homogenize(engine, poly);
    pairs_add_input(&pairs, engine, poly);
    rq_status status = complete_homogeneous(regular, engine, &pairs, target, context);

    flint_free(engine->basis);
    engine->basis = saved;
    engine->basis_count = count;
    engine->basis_capacity = count;
    flint_free(pairs.items);
    nmod_poly_clear(target);
    return status;
}

rq_status f4_find_zero_divisor(slong *index, f4 *engine, uint32_t first, slong count, rq_context *context)
{
    nmod_poly_t series;
    nmod_poly_init_mod(series, engine->modulus);
    f4_multiple *rows = array_new(f4_multiple, count);
    for (slong i = 0; i < count; i++)
        rows[i] = (f4_multiple){MONOMIAL_ONE, first + (uint32_t)i};
    rq_status status = f4_normal_forms(&first, engine, rows, count, context);
    if (status == RQ_OK)
        status = staircase_hilbert_numerator(series, engine, context);
    move_terms(engine, engine->monomials.variable_count + 1, 0);
    for (slong i = 0; i < engine->basis_count; i++) {
        f4_member *member = engine->basis + i;
        homogenize(engine, member->poly);
        member->lead = f4_terms(engine, member->poly)[0];
        member->mask = engine->monomials.masks[member->lead];
    }
    for (*index = 0; *index < count && status == RQ_OK; ++*index) {
        uint32_t poly = first + (uint32_t)*index;
        bool regular = engine->polys[poly].length > 0;
        if (regular)
            status = is_regular(&regular, engine, poly, series, context);
        if (!regular)
            break;
    }
    flint_free(rows);
    nmod_poly_clear(series);
    return status;
}
