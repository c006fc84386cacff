/* What is not in general position is taken apart until it is. Every step is an equivalence:
 *
 *   an equation with a constant slope   is solved
 *   `or`, and so a product equal to 0   is split
 *   a side g that meets a stratum badly gives g = 0, if it is weak, and z g = 1 for a new unknown z
 *   equations that are not smooth       give the radicals of their equidimensional parts
 *   such a part with singular fibres    gives h = 0 and z h = 1, for a Jacobian minor h
 *
 * With z g = 1, the zeros of g are at infinity, where the poles of the distance watch them. Each step lowers
 * a dimension or removes an obstacle for good, so the process ends. */
#include "qe/strata/cover.h"

#include "base/array.h"
#include "base/tuning.h"
#include "ideal/decompose/decompose.h"
#include "ideal/ideal.h"
#include "qe/block.h"
#include "qe/linear.h"
#include "qe/substitution/simplify.h"
#include "qe/vqe/boundary.h"

enum { STEP_LIMIT = 4096 };

/* Consumes `set`. `unknowns` counts those that do not occur too. */
static rq_status admit(sheet_cover *cover, formula *set, slong unknowns, rq_context *context);

/* To count, each alternative leaves out those before it. */
static rq_status admit_alternatives(sheet_cover *cover, const formula *set, slong index, slong unknowns,
                                    rq_context *context)
{
    const formula *choice = qe_conjunct(set, index);
    formula *rest = qe_replace_conjunct(set, index, formula_constant(set->ring, true));
    rq_status status = RQ_OK;
    for (slong i = 0; i < choice->count && status == RQ_OK; i++) {
        status = admit(cover, formula_and(formula_retain(rest), formula_retain(choice->children[i])),
                       unknowns, context);
        if (cover->counts)
            rest = formula_and(rest, qe_negation(choice->children[i]));
    }
    formula_release(rest);
    return status;
}

/* The set where `poly` vanishes, unless that is known to be empty, and the set with z * poly = 1. */
static rq_status admit_split(sheet_cover *cover, const sheet *s, const fmpz_mpoly_t poly, bool may_vanish,
                             rq_context *context)
{
    const poly_ring *ring = s->set->ring;
    poly_ring *wider = ring_extend(ring, 1, "z");
    fmpz_mpoly_t product;
    fmpz_mpoly_t inverse;
    fmpz_mpoly_init(product, wider->z);
    fmpz_mpoly_init(inverse, wider->z);
    poly_map(product, wider, poly, ring, NULL);
    formula *apart = formula_and(formula_map(s->set, wider, NULL), formula_atom(wider, product, RELATION_NE));
    fmpz_mpoly_gen(inverse, ring->count, wider->z);
    fmpz_mpoly_mul(product, product, inverse, wider->z);
    fmpz_mpoly_sub_ui(product, product, 1, wider->z);
    apart = formula_and(apart, formula_atom(wider, product, RELATION_EQ));
    rq_status status = admit(cover, apart, s->unknowns + 1, context);
    if (status == RQ_OK && may_vanish)
        status = admit(cover, formula_and(formula_retain(s->set), formula_atom(ring, poly, RELATION_EQ)),
                       s->unknowns, context);
    fmpz_mpoly_clear(inverse, wider->z);
    fmpz_mpoly_clear(product, wider->z);
    ring_release(wider);
    return status;
}

/* The equations generate a radical equidimensional ideal. The split is along the shortest minor that does not
 * vanish on the whole generic fibre. */
static rq_status admit_singular(sheet_cover *cover, const sheet *s, rq_context *context)
{
    poly_set minors;
    poly_set_init(&minors, s->equations.ring);
    rq_status status = sheet_minors(&minors, s, &s->equations, s->codimension, context);
    bool vanishes = true;
    slong best = -1;
    while (status == RQ_OK && vanishes && minors.count > 0) {
        best = 0;
        for (slong i = 1; i < minors.count; i++)
            best = minors.items[i].length < minors.items[best].length ? i : best;
        status = ideal_contains(&vanishes, &s->equations, minors.items + best, context);
        if (vanishes)
            poly_set_remove(&minors, best);
    }
    if (status == RQ_OK)
        status = vanishes ? context_fail(context, RQ_UNSUPPORTED, "the equations have no regular point")
                          : admit_split(cover, s, minors.items + best, true, context);
    poly_set_clear(&minors);
    return status;
}

static rq_status admit_components(sheet_cover *cover, const sheet *s, const ideal_pieces *components,
                                  rq_context *context)
{
    formula *rest = formula_map(s->guard, s->set->ring, NULL);
    for (slong i = 0; i < s->side_count; i++)
        rest = formula_and(rest, formula_retain(s->sides[i]));
    rq_status status = RQ_OK;
    for (slong i = 0; i < components->count && status == RQ_OK; i++) {
        formula *component = qe_all_vanish(&components->items[i].generators);
        status =
            admit(cover, formula_and(formula_retain(rest), formula_retain(component)), s->unknowns, context);
        if (cover->counts)
            rest = formula_and(rest, qe_negation(component));
        formula_release(component);
    }
    formula_release(rest);
    return status;
}

/* Sets *done if the components took the sheet's place. Otherwise its equations become radical, and it is
 * stratified anew. */
static rq_status decompose(bool *done, slong *obstacle, sheet_cover *cover, sheet *s, rq_context *context)
{
    ideal_pieces components;
    ideal_pieces_init(&components);
    rq_status status = ideal_decompose(&components, &s->equations, context);
    *done = components.count != 1;
    if (status == RQ_OK && *done) {
        status = admit_components(cover, s, &components, context);
    } else if (status == RQ_OK) {
        poly_set_swap(&s->equations, &components.items->generators);
        s->codimension = s->equations.ring->count - components.items->dimension;
        status = sheet_stratify(obstacle, s, context);
    }
    ideal_pieces_clear(&components);
    return status;
}

static rq_status admit_conjunction(sheet_cover *cover, const formula *set, slong unknowns,
                                   rq_context *context)
{
    sheet s;
    sheet_init(&s, set, cover->parameters, unknowns);
    slong obstacle = OBSTACLE_NONE;
    bool done = false;
    rq_status status = sheet_stratify(&obstacle, &s, context);
    if (status == RQ_OK && obstacle == OBSTACLE_EQUATIONS)
        status = decompose(&done, &obstacle, cover, &s, context);
    if (status == RQ_OK && obstacle == OBSTACLE_NONE) {
        array_reserve(cover->sheets, cover->capacity, cover->count + 1);
        cover->sheets[cover->count++] = s;
        return RQ_OK;
    }
    if (status == RQ_OK && !done && obstacle == OBSTACLE_EQUATIONS)
        status = admit_singular(cover, &s, context);
    else if (status == RQ_OK && !done)
        status = admit_split(cover, &s, s.sides[obstacle]->poly,
                             (s.sides[obstacle]->relation & RELATION_EQ) != 0, context);
    sheet_clear(&s);
    return status;
}

/* The index of a part with unknowns that is not an atom, or -1. */
static slong find_choice(const formula *set, slong parameters)
{
    for (slong i = 0; i < qe_conjunct_count(set); i++) {
        if (qe_conjunct(set, i)->kind == FORMULA_OR && has_unknown(qe_conjunct(set, i), parameters))
            return i;
    }
    return -1;
}

static rq_status admit_simplified(sheet_cover *cover, const formula *set, slong unknowns, rq_context *context)
{
    formula *solved = qe_solve_cheapest(set, cover->parameters->count, STRATA_SOLVING_TERM_LIMIT);
    if (solved != NULL)
        return admit(cover, solved, unknowns - 1, context);
    slong choice = find_choice(set, cover->parameters->count);
    return choice >= 0 ? admit_alternatives(cover, set, choice, unknowns, context)
                       : admit_conjunction(cover, set, unknowns, context);
}

static rq_status admit(sheet_cover *cover, formula *set, slong unknowns, rq_context *context)
{
    formula *simple = NULL;
    rq_status status = ++cover->steps > STEP_LIMIT
                           ? context_fail(context, RQ_UNSUPPORTED, "the conditions split into too many cases")
                           : simplify_formula(&simple, set, NULL, context);
    if (status == RQ_OK && simple->kind != FORMULA_FALSE)
        status = admit_simplified(cover, simple, unknowns, context);
    formula_release(simple);
    formula_release(set);
    return status;
}

rq_status sheet_cover_init(sheet_cover *cover, const formula *set, const bool *unknown, bool counts,
                           rq_context *context)
{
    bool *used = qe_free_variables(set);
    slong *order = array_new(slong, set->ring->count);
    slong count = 0;
    for (slong i = 0; i < set->ring->count; i++) {
        if (used[i] && !unknown[i])
            order[count++] = i;
    }
    *cover = (sheet_cover){.parameters = ring_select(set->ring, order, count), .counts = counts};
    for (slong i = 0; i < set->ring->count; i++) {
        if (unknown[i])
            order[count++] = i;
    }
    poly_ring *ring = ring_select(set->ring, order, count);
    formula *normal = formula_negation_normal(set);
    context_step(context, "preconditions");
    rq_status status =
        qe_has_root_atom(set) || set->size > STEP_LIMIT
            ? context_fail(context, RQ_UNSUPPORTED, "the conditions are too many, or compare with root(k, p)")
            : admit(cover, formula_map(normal, ring, NULL), count - cover->parameters->count, context);
    formula_release(normal);
    ring_release(ring);
    flint_free(order);
    flint_free(used);
    return status;
}

rq_status sheet_cover_prepare(sheet_cover *cover, rq_context *context)
{
    rq_status status = RQ_OK;
    for (slong i = 0; i < cover->count && status == RQ_OK; i++)
        status = sheet_prepare(cover->sheets + i, context);
    return status;
}

slong sheet_cover_freedom(const sheet_cover *cover)
{
    slong most = 0;
    for (const sheet *s = cover->sheets; s < cover->sheets + cover->count; s++) {
        if (s->stratum_count > 0)
            most = FLINT_MAX(most, s->unknowns - s->codimension);
    }
    return most;
}

void sheet_cover_clear(sheet_cover *cover)
{
    for (slong i = 0; i < cover->count; i++)
        sheet_clear(cover->sheets + i);
    rq_free(cover->sheets);
    ring_release(cover->parameters);
}

rq_status sheet_cover_judge(slong *value, void *cover, const fmpq *point, rq_context *context)
{
    const sheet_cover *all = cover;
    rq_status status = RQ_OK;
    *value = 0;
    for (slong i = 0; i < all->count && status == RQ_OK && (all->counts ? *value >= 0 : *value == 0); i++) {
        slong count = 0;
        status = sheet_count(&count, all->sheets + i, point, all->counts, context);
        *value = !all->counts ? count != 0 : count == INFINITELY_MANY ? INFINITELY_MANY : *value + count;
    }
    return status;
}

static void insert_factors(void *data, const formula *atom)
{
    poly_set_insert_factors(data, atom->poly);
}

void sheet_cover_guards(poly_set *boundary, const sheet_cover *cover)
{
    for (slong i = 0; i < cover->count; i++)
        formula_visit_atoms(cover->sheets[i].guard, insert_factors, boundary);
}

rq_status sheet_cover_poles(poly_set *boundary, const sheet_cover *cover, rq_context *context)
{
    rq_status status = RQ_OK;
    for (const sheet *s = cover->sheets; s < cover->sheets + cover->count; s++) {
        for (slong i = 0; i < s->stratum_count && status == RQ_OK; i++) {
            if (ideal_family_degree(s->strata[i].distances) > 0)
                status = vqe_boundary_poles(boundary, s->strata[i].distances, context);
        }
    }
    return status;
}
