/* The main loop of F4, and normal forms. */
#include "ideal/f4/f4.h"

#include "base/array.h"
#include "ideal/f4/matrix.h"
#include "ideal/f4/pairs.h"

/* Tails are reduced in groups, from the smallest up, so that later groups find reduced pivots. */
enum { TAIL_GROUP = 32 };

void f4_init(f4 *engine, slong variable_count, ulong prime, const rq_context *context)
{
    *engine = (f4){0};
    monomial_table_init(&engine->monomials, variable_count, 0);
    nmod_init(&engine->modulus, prime);
    lane_field_init(&engine->field, prime, context);
    f4_begin_poly(engine);
    f4_push_term(engine, MONOMIAL_ONE, 1);
}

void f4_clear(f4 *engine)
{
    monomial_table_clear(&engine->monomials);
    flint_free(engine->terms);
    flint_free(engine->coefficients);
    flint_free(engine->polys);
    flint_free(engine->basis);
    flint_free(engine->column_of.values);
}

uint32_t f4_begin_poly(f4 *engine)
{
    array_reserve(engine->polys, engine->poly_capacity, engine->poly_count + 1);
    engine->polys[engine->poly_count] = (f4_poly){(uint32_t)engine->term_count, 0};
    return (uint32_t)engine->poly_count++;
}

void f4_push_term(f4 *engine, monomial term, ulong coefficient)
{
    if (engine->term_count == engine->term_capacity) {
        array_reserve(engine->terms, engine->term_capacity, engine->term_count + 64);
        engine->coefficients =
            flint_realloc(engine->coefficients, (size_t)engine->term_capacity * sizeof(ulong));
    }
    engine->terms[engine->term_count] = term;
    engine->coefficients[engine->term_count++] = coefficient;
    engine->polys[engine->poly_count - 1].length++;
}

const f4_member *f4_find_divisor(const f4 *engine, monomial term)
{
    const monomial_table *table = &engine->monomials;
    uint64_t absent = ~table->masks[term];
    const f4_member *best = NULL;
    for (slong i = 0; i < engine->basis_count; i++) {
        const f4_member *member = engine->basis + i;
        if ((member->mask & absent) == 0 && monomial_divides(table, member->lead, term) &&
            (best == NULL || engine->polys[member->poly].length < engine->polys[best->poly].length))
            best = member;
    }
    return best;
}

bool f4_is_unit(const f4 *engine)
{
    return engine->basis_count == 1 && engine->basis[0].lead == MONOMIAL_ONE;
}

slong f4_eliminant_count(const f4 *engine)
{
    slong count = 0;
    while (count < engine->basis_count &&
           !monomial_meets_block(&engine->monomials, engine->basis[count].lead))
        count++;
    return count;
}

ulong f4_signature(const f4 *engine)
{
    ulong signature = (ulong)engine->basis_count;
    for (slong i = 0; i < engine->basis_count; i++)
        signature = signature * UWORD(0x9e3779b97f4a7c15) + engine->monomials.hashes[engine->basis[i].lead];
    return signature;
}

/* One side of a critical pair. */
typedef struct {
    const f4 *engine;
    monomial lead;
    uint32_t poly;
} lifted_poly;

/* By increasing monomial, and the shorter polynomial first. */
static int compare_lifted(const void *left, const void *right)
{
    const lifted_poly *a = left;
    const lifted_poly *b = right;
    if (a->lead != b->lead)
        return monomial_compare(&a->engine->monomials, a->lead, b->lead);
    const f4_poly *polys = a->engine->polys;
    if (polys[a->poly].length != polys[b->poly].length)
        return polys[a->poly].length < polys[b->poly].length ? -1 : 1;
    return (a->poly > b->poly) - (a->poly < b->poly);
}

/* Of the multiples that share an lcm, the shortest is its pivot and the others are rows. */
static void add_pairs(f4_matrix *matrix, const pair_list *pairs)
{
    f4 *engine = matrix->engine;
    lifted_poly *sides = array_new(lifted_poly, 2 * pairs->count);
    slong count = 0;
    for (slong i = 0; i < pairs->count; i++) {
        const critical_pair *pair = pairs->items + i;
        if (pair->first == pair->second) {
            matrix_add_row(matrix, (f4_multiple){MONOMIAL_ONE, pair->first});
        } else {
            sides[count++] = (lifted_poly){engine, pair->lcm, pair->first};
            sides[count++] = (lifted_poly){engine, pair->lcm, pair->second};
        }
    }
    qsort(sides, (size_t)count, sizeof *sides, compare_lifted);
    for (slong i = 0; i < count; i++) {
        lifted_poly side = sides[i];
        if (i == 0 || side.lead != sides[i - 1].lead) {
            matrix_add_pivot(matrix, side.lead, side.poly);
        } else if (side.poly != sides[i - 1].poly) {
            monomial multiplier = monomial_div(&engine->monomials, side.lead, f4_terms(engine, side.poly)[0]);
            matrix_add_row(matrix, (f4_multiple){multiplier, side.poly});
        }
    }
    flint_free(sides);
}

static rq_status finish_matrix(f4_matrix *matrix, rq_context *context)
{
    rq_status status = matrix_close(matrix, context);
    if (status == RQ_OK)
        status = matrix_reduce(matrix, context);
    matrix_clear(matrix);
    return status;
}

/* The largest goes first: one new leading monomial may divide another. */
static rq_status add_members(pair_list *pairs, f4 *engine, slong first, rq_context *context)
{
    slong count = engine->poly_count - first;
    lifted_poly *added = array_new(lifted_poly, count);
    for (slong i = 0; i < count; i++)
        added[i] = (lifted_poly){engine, f4_terms(engine, (uint32_t)(first + i))[0], (uint32_t)(first + i)};
    qsort(added, (size_t)count, sizeof *added, compare_lifted);
    if (count > 0 && added[0].lead == MONOMIAL_ONE)
        count = 1;
    rq_status status = RQ_OK;
    for (slong i = count - 1; i >= 0 && status == RQ_OK; i--) {
        pairs_add_member(pairs, engine, added[i].poly);
        status = engine->monomials.overflow ? fail_on_degree(context) : context_poll(context);
    }
    flint_free(added);
    return status;
}

void f4_sort_basis(f4 *engine)
{
    lifted_poly *members = array_new(lifted_poly, engine->basis_count);
    for (slong i = 0; i < engine->basis_count; i++)
        members[i] = (lifted_poly){engine, engine->basis[i].lead, engine->basis[i].poly};
    qsort(members, (size_t)engine->basis_count, sizeof *members, compare_lifted);
    for (slong i = 0; i < engine->basis_count; i++)
        engine->basis[i] =
            (f4_member){engine->monomials.masks[members[i].lead], members[i].lead, members[i].poly};
    flint_free(members);
}

rq_status f4_reduce_pairs(f4 *engine, pair_list *pairs, const pair_list *chosen, slong rank_limit,
                          rq_context *context)
{
    slong first_new = engine->poly_count;
    f4_matrix matrix;
    matrix_init(&matrix, engine, REDUCE_TO_ECHELON);
    matrix.rank_limit = rank_limit;
    add_pairs(&matrix, chosen);
    rq_status status = finish_matrix(&matrix, context);
    return status == RQ_OK ? add_members(pairs, engine, first_new, context) : status;
}

rq_status f4_compute_basis(f4 *engine, uint32_t first, slong count, rq_context *context)
{
    pair_list pairs = {0};
    pair_list chosen = {0};
    for (slong i = 0; i < count; i++)
        pairs_add_input(&pairs, engine, first + (uint32_t)i);
    rq_status status = RQ_OK;
    while (status == RQ_OK && pairs.count > 0 && !f4_is_unit(engine)) {
        pairs_select(&chosen, &pairs);
        status = f4_reduce_pairs(engine, &pairs, &chosen, WORD_MAX, context);
    }
    f4_sort_basis(engine);
    flint_free(pairs.items);
    flint_free(chosen.items);
    return status;
}

rq_status f4_normal_forms(uint32_t *first, f4 *engine, const f4_multiple *rows, slong count,
                          rq_context *context)
{
    *first = (uint32_t)engine->poly_count;
    f4_matrix matrix;
    matrix_init(&matrix, engine, REDUCE_EACH);
    for (slong i = 0; i < count; i++)
        matrix_add_row(&matrix, rows[i]);
    return finish_matrix(&matrix, context);
}

/* `known` remembers the monomials that were found irreducible. */
static bool has_reducible_tail(const f4 *engine, uint32_t poly, monomial_map *known)
{
    for (slong i = 1; i < engine->polys[poly].length; i++) {
        monomial term = f4_terms(engine, poly)[i];
        uint32_t *irreducible = monomial_map_at(known, term);
        if (!*irreducible && f4_find_divisor(engine, term) != NULL)
            return true;
        *irreducible = 1;
    }
    return false;
}

rq_status f4_reduce_basis(f4 *engine, slong count, rq_context *context)
{
    monomial_map known = {0};
    rq_status status = RQ_OK;
    for (slong next = 0; next < count && status == RQ_OK;) {
        f4_member *group[TAIL_GROUP];
        slong size = 0;
        f4_matrix matrix;
        matrix_init(&matrix, engine, REDUCE_TAILS);
        for (; next < count && size < TAIL_GROUP; next++) {
            if (!has_reducible_tail(engine, engine->basis[next].poly, &known))
                continue;
            group[size++] = engine->basis + next;
            matrix_add_row(&matrix, (f4_multiple){MONOMIAL_ONE, engine->basis[next].poly});
        }
        slong first_new = engine->poly_count;
        status = finish_matrix(&matrix, context);
        for (slong i = 0; i < size && status == RQ_OK; i++)
            group[i]->poly = (uint32_t)(first_new + i);
    }
    flint_free(known.values);
    return status;
}
