/* A search through the sets of factors that can vanish together, depth first. */
#include "optimize/strata.h"

#include "base/array.h"
#include "base/tuning.h"
#include "ideal/decompose/decompose.h"
#include "ideal/ideal.h"

/* A part is worth a decision of its own if so many factors are still open. */
enum { FEWEST_TO_PRUNE = 4 };

typedef struct {
    const strata_search *search;
    poly_ring *ring;  /* the set's, and an inverse for the walls if there are any */
    poly_set factors; /* in the set's ring, those of equations first */
    poly_set atoms;
    bool *divides; /* [atom * factors.count + factor] */
    bool *active;  /* by factor, for the first `decided` */
    slong decided;
    bool *columns;    /* by variable: whether it is free to move */
    poly_set inverse; /* inverse * walls - 1, or nothing */
} strata;

static void insert_equation(void *factors, const formula *atom)
{
    if (atom->relation == RELATION_EQ)
        poly_set_insert_factors(factors, atom->poly);
}

static void list_factors(strata *s)
{
    const poly_ring *ring = s->factors.ring;
    formula_visit_atoms(s->search->set, insert_equation, &s->factors);
    formula_collect(&s->atoms, s->search->set);
    for (slong i = 0; i < s->atoms.count; i++)
        poly_set_insert_factors(&s->factors, s->atoms.items + i);
    slong count = s->factors.count;
    s->active = array_new(bool, count);
    s->divides = array_new(bool, s->atoms.count *count);
    fmpz_mpoly_t quotient;
    fmpz_mpoly_init(quotient, ring->z);
    for (slong i = 0; i < s->atoms.count * count; i++)
        s->divides[i] =
            fmpz_mpoly_divides(quotient, s->atoms.items + i / count, s->factors.items + i % count, ring->z);
    fmpz_mpoly_clear(quotient, ring->z);
}

/* The graph of a quotient has whole lines where numerator and denominator vanish, if only at complex points.
 * The product of the denominator's factors that have no zero in the set serves to remove them. */
static rq_status multiply_walls(fmpz_mpoly_t product, const strata *s, rq_context *context)
{
    const poly_ring *ring = s->factors.ring;
    poly_set walls;
    poly_set_init(&walls, ring);
    for (slong i = 0; i < s->factors.count; i++) {
        slong degree = fmpz_mpoly_degree_si(s->factors.items + i, s->search->value, ring->z);
        poly_coefficient(product, s->factors.items + i, s->search->value, degree, ring);
        if (degree > 0)
            poly_set_insert_factors(&walls, product);
    }
    fmpz_mpoly_one(product, ring->z);
    rq_status status = RQ_OK;
    for (slong i = 0; i < walls.count && status == RQ_OK; i++) {
        bool empty = false;
        formula *zeros = formula_atom(ring, walls.items + i, RELATION_EQ);
        status = formula_try_empty(&empty, formula_and(zeros, formula_retain(s->search->set)),
                                   OPTIMIZE_STRATA_WALL_BUDGET, context);
        if (empty)
            fmpz_mpoly_mul(product, product, walls.items + i, ring->z);
    }
    poly_set_clear(&walls);
    return status;
}

/* Clear it whatever the status. */
static rq_status strata_init(strata *s, const strata_search *search, rq_context *context)
{
    const poly_ring *ring = search->set->ring;
    *s = (strata){.search = search};
    poly_set_init(&s->factors, ring);
    poly_set_init(&s->atoms, ring);
    list_factors(s);

    fmpz_mpoly_t walls;
    fmpz_mpoly_init(walls, ring->z);
    rq_status status = multiply_walls(walls, s, context);
    s->ring = ring_extend(ring, fmpz_mpoly_is_one(walls, ring->z) ? 0 : 1, "inverse");
    poly_set_init(&s->inverse, s->ring);
    if (s->ring->count > ring->count) {
        fmpz_mpoly_t inverse;
        fmpz_mpoly_init(inverse, s->ring->z);
        fmpz_mpoly_gen(inverse, ring->count, s->ring->z);
        fmpz_mpoly_struct *equation = poly_set_push(&s->inverse);
        poly_map(equation, s->ring, walls, ring, NULL);
        fmpz_mpoly_mul(equation, equation, inverse, s->ring->z);
        fmpz_mpoly_sub_ui(equation, equation, 1, s->ring->z);
        fmpz_mpoly_clear(inverse, s->ring->z);
    }
    fmpz_mpoly_clear(walls, ring->z);
    s->columns = array_new(bool, s->ring->count);
    for (slong v = 0; v < s->ring->count; v++)
        s->columns[v] = v != search->value && v != search->parameter;
    return status;
}

static void strata_clear(strata *s)
{
    poly_set_clear(&s->factors);
    poly_set_clear(&s->atoms);
    poly_set_clear(&s->inverse);
    flint_free(s->divides);
    flint_free(s->active);
    flint_free(s->columns);
    ring_release(s->ring);
}

static bool may_hold(void *data, const formula *atom)
{
    const strata *s = data;
    const bool *divides = s->divides + poly_set_find(&s->atoms, atom->poly) * s->factors.count;
    bool may_vanish = false;
    for (slong i = 0; i < s->factors.count; i++) {
        if (divides[i] && i < s->decided && s->active[i])
            return relation_holds(atom->relation, 0);
        may_vanish |= divides[i] && i >= s->decided;
    }
    return may_vanish || atom->relation != RELATION_EQ;
}

static void append_active(poly_set *generators, const strata *s)
{
    for (slong i = 0; i < s->decided; i++) {
        if (s->active[i])
            poly_map(poly_set_push(generators), s->ring, s->factors.items + i, s->factors.ring, NULL);
    }
}

/* Adds the minors of this size in the variables that may move. Where one of them is not zero the value can
 * move too, provided that `size` equations define the variety nearby. */
static rq_status append_minors(poly_set *generators, slong size, const strata *s, rq_context *context)
{
    poly_set minors;
    poly_set_init(&minors, s->ring);
    slong columns = s->ring->count - 1 - (s->search->parameter >= 0);
    rq_status status =
        size > columns ? RQ_OK : ideal_jacobian_minors(&minors, generators, s->columns, size, context);
    poly_set_append_all(generators, &minors);
    poly_set_clear(&minors);
    return status;
}

/* Removes the components on which an inactive factor that is a variable vanishes: they belong to other
 * strata. The graph of a square root is singular along such components. */
static rq_status drop_other_strata(poly_set *locus, const strata *s, rq_context *context)
{
    fmpz_mpoly_t factor;
    fmpz_mpoly_init(factor, s->ring->z);
    rq_status status = RQ_OK;
    for (slong i = 0; i < s->decided && status == RQ_OK; i++) {
        if (s->active[i] || s->factors.items[i].length > 1)
            continue;
        poly_map(factor, s->ring, s->factors.items + i, s->factors.ring, NULL);
        status = ideal_saturate(locus, locus, factor, NULL, context);
    }
    fmpz_mpoly_clear(factor, s->ring->z);
    return status;
}

static bool has_inactive_variable(const strata *s)
{
    for (slong i = 0; i < s->decided; i++) {
        if (!s->active[i] && s->factors.items[i].length == 1)
            return true;
    }
    return false;
}

/* By Sard's theorem the minors vanish on a component only if the value is constant there, so this ends. */
static rq_status descend(const strata *s, poly_set *locus, bool whole, rq_context *context)
{
    bool finite = false;
    rq_status status = s->search->settle(&finite, s->search->data, locus, context);
    if (status == RQ_OK && !finite && whole && has_inactive_variable(s)) {
        status = drop_other_strata(locus, s, context);
        return status == RQ_OK ? descend(s, locus, false, context) : status;
    }
    ideal_pieces pieces;
    ideal_pieces_init(&pieces);
    if (status == RQ_OK && !finite)
        status = ideal_decompose(&pieces, locus, context);
    for (slong i = 0; i < pieces.count && status == RQ_OK; i++) {
        ideal_piece *piece = pieces.items + i;
        status = append_minors(&piece->generators, s->ring->count - piece->dimension, s, context);
        if (status == RQ_OK)
            status = descend(s, &piece->generators, false, context);
    }
    ideal_pieces_clear(&pieces);
    return status;
}

static rq_status visit_stratum(const strata *s, rq_context *context)
{
    poly_set locus;
    poly_set_init(&locus, s->ring);
    append_active(&locus, s);
    bool ties_value = false;
    for (slong i = 0; i < locus.count; i++)
        ties_value |= fmpz_mpoly_degree_si(locus.items + i, s->search->value, s->ring->z) > 0;
    rq_status status = ties_value ? append_minors(&locus, locus.count, s, context) : RQ_OK;
    poly_set_append_all(&locus, &s->inverse);
    if (status == RQ_OK && ties_value)
        status = descend(s, &locus, true, context);
    poly_set_clear(&locus);
    return status;
}

/* Further equations add nothing to a variety that is finite already. */
static rq_status settle_if_small(bool *settled, const strata *s, rq_context *context)
{
    poly_set locus;
    poly_set_init(&locus, s->ring);
    append_active(&locus, s);
    poly_set_append_all(&locus, &s->inverse);
    slong dimension = 0;
    rq_status status = ideal_dimension(&dimension, NULL, NULL, &locus, context);
    *settled = dimension <= (s->search->parameter >= 0);
    if (status == RQ_OK && *settled && dimension >= 0)
        status = descend(s, &locus, false, context);
    poly_set_clear(&locus);
    return status;
}

static formula *decided_part(const strata *s)
{
    formula *part = formula_retain(s->search->set);
    for (slong i = 0; i < s->decided; i++)
        part = formula_and(part, formula_atom(s->factors.ring, s->factors.items + i,
                                              s->active[i] ? RELATION_EQ : RELATION_NE));
    return part;
}

static rq_status branch(strata *s, rq_context *context)
{
    const strata_search *search = s->search;
    slong next = s->decided;
    bool done = !formula_evaluate(search->set, may_hold, s);
    rq_status status = context_poll(context);
    if (status == RQ_OK && !done && search->prune != NULL && next > 0 &&
        s->factors.count - next >= FEWEST_TO_PRUNE)
        status = search->prune(&done, search->data, decided_part(s), context);
    if (status == RQ_OK && !done && next > 0 && s->active[next - 1])
        status = settle_if_small(&done, s, context);
    if (status != RQ_OK || done)
        return status;
    if (next == s->factors.count)
        return visit_stratum(s, context);
    s->decided++;
    for (int choice = 0; choice < 2 && status == RQ_OK; choice++) {
        s->active[next] = choice == 1;
        status = branch(s, context);
    }
    s->decided--;
    return status;
}

rq_status strata_visit(const strata_search *search, rq_context *context)
{
    strata s;
    context->quiet++;
    rq_status status = strata_init(&s, search, context);
    if (status == RQ_OK)
        status = branch(&s, context);
    context->quiet--;
    strata_clear(&s);
    return status;
}
