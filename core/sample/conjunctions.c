/* From a formula to systems of equations and walls.
 *
 * A component of a union contains a component of one of its parts, so conjunctions are sampled apart.
 * In a conjunction a strict inequality is a wall. Weak ones need not be: take a point of a component
 * where as many of them as possible are equalities. Within those equalities it cannot reach the zeros of
 * another, so it cannot leave the component. Hence each subset of the weak inequalities is tried as
 * equations, and the rest are left to the final check of each point.
 *
 * Where there are too many conjunctions, or root atoms, the cut is instead by sign conditions: each
 * polynomial is either an equation or a wall. */
#include "base/array.h"
#include "base/poly.h"
#include "ideal/ideal.h"
#include "modular/resultant.h"
#include "sample/search.h"

enum { CONJUNCTION_LIMIT = 2048, OPEN_CONJUNCTION_LIMIT = 32 };

typedef struct {
    sample_search *search;
    poly_set polys;
    relation *allowed; /* for each polynomial, the signs that the current conjunction allows */
    bool every_sign;   /* cut by sign conditions */
} cutter;

static bool is_optional(const cutter *state, slong index)
{
    relation allowed = state->allowed[index];
    if (state->every_sign && allowed == RELATION_ALWAYS)
        return true;
    return allowed == RELATION_LE || allowed == RELATION_GE;
}

static rq_status search_current(cutter *state, const poly_set *equations, rq_context *context)
{
    poly_set walls;
    poly_set_init(&walls, state->polys.ring);
    for (slong i = 0; i < state->polys.count; i++) {
        const fmpz_mpoly_struct *poly = state->polys.items + i;
        bool strict = (state->allowed[i] & RELATION_EQ) == 0;
        if (strict || (state->every_sign && poly_set_find(equations, poly) < 0))
            poly_set_insert_factors(&walls, poly);
    }
    rq_status status = search_system(state->search, equations, &walls, context);
    poly_set_clear(&walls);
    return status;
}

/* Tries `equations` with each subset of the optional polynomials from `first` on. Once the complex zeros
 * are finite, all of them are offered and no subset can add one. */
static rq_status search_subsets(cutter *state, poly_set *equations, slong first, rq_context *context)
{
    while (first < state->polys.count && !is_optional(state, first))
        first++;
    slong dimension = 1;
    rq_status status = RQ_OK;
    if (first < state->polys.count && equations->count > 1)
        status = ideal_dimension(&dimension, NULL, NULL, equations, context);
    if (status != RQ_OK || dimension < 0)
        return status;
    if (dimension == 0) {
        poly_set none;
        poly_set_init(&none, equations->ring);
        status = search_system(state->search, equations, &none, context);
        poly_set_clear(&none);
        return status;
    }
    status = search_current(state, equations, context);
    for (slong i = first; i < state->polys.count && search_continues(state->search, status); i++) {
        if (!is_optional(state, i))
            continue;
        poly_set_append(equations, state->polys.items + i);
        status = search_subsets(state, equations, i + 1, context);
        poly_set_truncate(equations, equations->count - 1);
    }
    return status;
}

static rq_status search_conjunction(cutter *state, rq_context *context)
{
    poly_set equations;
    poly_set_init(&equations, state->polys.ring);
    for (slong i = 0; i < state->polys.count; i++)
        if (state->allowed[i] == RELATION_EQ)
            poly_set_append(&equations, state->polys.items + i);
    rq_status status = search_subsets(state, &equations, 0, context);
    poly_set_clear(&equations);
    return status;
}

/* The parts of a formula in negation normal form that the conjunction has yet to take in. */
typedef struct pending {
    formula *const *parts;
    slong count;
    const struct pending *rest;
} pending;

static rq_status expand(cutter *state, pending next, rq_context *context);

/* Takes in atoms until a connective, or a contradiction, comes up. */
static rq_status expand_in_place(cutter *state, pending next, rq_context *context)
{
    for (;;) {
        while (next.count == 0 && next.rest != NULL)
            next = *next.rest;
        if (next.count == 0)
            return search_conjunction(state, context);
        const formula *part = *next.parts++;
        next.count--;
        if (part->kind == FORMULA_AND)
            return expand_in_place(state, (pending){part->children, part->count, &next}, context);
        if (part->kind == FORMULA_ATOM) {
            relation *allowed = &state->allowed[poly_set_find(&state->polys, part->poly)];
            *allowed &= part->relation;
            if (*allowed == RELATION_NEVER)
                return RQ_OK;
        } else if (part->kind != FORMULA_TRUE) {
            rq_status status = context_poll(context);
            for (slong i = 0; i < part->count && search_continues(state->search, status); i++)
                status = expand(state, (pending){part->children + i, 1, &next}, context);
            return status;
        }
    }
}

static rq_status expand(cutter *state, pending next, rq_context *context)
{
    relation *before = state->allowed;
    state->allowed = array_new(relation, state->polys.count);
    memcpy(state->allowed, before, (size_t)state->polys.count * sizeof(relation));
    rq_status status = expand_in_place(state, next, context);
    flint_free(state->allowed);
    state->allowed = before;
    return status;
}

/* The number of conjunctions, or some number above the limit. */
static slong count_conjunctions(const formula *f)
{
    slong count = f->kind != FORMULA_OR;
    for (slong i = 0; i < f->count && count <= CONJUNCTION_LIMIT; i++) {
        slong part = count_conjunctions(f->children[i]);
        count = f->kind == FORMULA_OR ? count + part : count * part;
    }
    return FLINT_MIN(count, CONJUNCTION_LIMIT + 1);
}

typedef struct {
    poly_set *polys;
    bool has_root_atom;
    bool is_open;
    rq_status status;
    rq_context *context;
} survey;

static void insert_coefficients(poly_set *polys, const fmpz_mpoly_t poly, slong variable,
                                const poly_ring *ring)
{
    poly_set coefficients;
    poly_set_init(&coefficients, ring);
    for (slong k = fmpz_mpoly_degree_si(poly, variable, ring->z); k >= 0; k--)
        poly_coefficient(poly_set_push(&coefficients), poly, variable, k, ring);
    poly_set mapped;
    poly_set_init(&mapped, polys->ring);
    poly_set_append_all(&mapped, &coefficients);
    for (slong i = 0; i < mapped.count; i++)
        poly_set_insert_factors(polys, mapped.items + i);
    poly_set_clear(&mapped);
    poly_set_clear(&coefficients);
}

/* The roots of p(y) are continuous on a connected set where its degree and their multiplicities are
 * constant. The order at s = 0 of the resultant of p(y) and p(y + s) is the sum of the squares of the
 * multiplicities, so it is enough that its coefficients keep their signs, for each truncation of p. */
static rq_status insert_root_conditions(poly_set *polys, const formula *atom, rq_context *context)
{
    poly_ring *ring = ring_extend(atom->ring, 1, "s");
    slong y = atom->variable;
    slong s = ring->count - 1;
    poly_set images;
    poly_set_init(&images, ring);
    for (slong v = 0; v < ring->count; v++)
        fmpz_mpoly_gen(poly_set_push(&images), v, ring->z);
    fmpz_mpoly_add(images.items + y, images.items + y, images.items + s, ring->z);
    fmpz_mpoly_struct **values = array_new(fmpz_mpoly_struct *, ring->count);
    for (slong v = 0; v < ring->count; v++)
        values[v] = images.items + v;

    fmpz_mpoly_t truncation;
    fmpz_mpoly_t other;
    fmpz_mpoly_t resultant;
    fmpz_mpoly_init(truncation, ring->z);
    fmpz_mpoly_init(other, ring->z);
    fmpz_mpoly_init(resultant, ring->z);
    poly_map(truncation, ring, atom->poly, atom->ring, NULL);
    insert_coefficients(polys, truncation, y, ring);
    rq_status status = RQ_OK;
    for (slong degree; status == RQ_OK && (degree = fmpz_mpoly_degree_si(truncation, y, ring->z)) > 1;) {
        fmpz_mpoly_compose_fmpz_mpoly(other, truncation, values, ring->z, ring->z);
        status = poly_resultant(resultant, truncation, other, y, ring, context);
        if (status == RQ_OK)
            insert_coefficients(polys, resultant, s, ring);
        poly_coefficient(other, truncation, y, degree, ring);
        if (fmpz_mpoly_is_fmpz(other, ring->z))
            break;
        poly_drop_leading(truncation, y, ring);
    }
    fmpz_mpoly_clear(truncation, ring->z);
    fmpz_mpoly_clear(other, ring->z);
    fmpz_mpoly_clear(resultant, ring->z);
    flint_free(values);
    poly_set_clear(&images);
    ring_release(ring);
    return status;
}

static void survey_atom(void *data, const formula *atom)
{
    survey *result = data;
    result->is_open &= atom->kind == FORMULA_ATOM && (atom->relation & RELATION_EQ) == 0;
    if (atom->kind != FORMULA_ROOT || result->status != RQ_OK)
        return;
    result->has_root_atom = true;
    result->status = insert_root_conditions(result->polys, atom, result->context);
}

static void replace_by_factors(poly_set *polys)
{
    poly_set factors;
    poly_set_init(&factors, polys->ring);
    for (slong i = 0; i < polys->count; i++)
        poly_set_insert_factors(&factors, polys->items + i);
    poly_set_swap(polys, &factors);
    poly_set_clear(&factors);
}

rq_status search_by_conjunctions(sample_search *search, const sample_system *system, rq_context *context)
{
    (void)system;
    formula *normal = formula_negation_normal(search->set);
    cutter state = {.search = search};
    poly_set_init(&state.polys, normal->ring);
    formula_collect(&state.polys, normal);
    survey found = {&state.polys, false, true, RQ_OK, context};
    formula_visit_atoms(normal, survey_atom, &found);
    slong limit = found.is_open ? OPEN_CONJUNCTION_LIMIT : CONJUNCTION_LIMIT;
    state.every_sign = found.has_root_atom || count_conjunctions(normal) > limit;
    if (state.every_sign)
        replace_by_factors(&state.polys);

    state.allowed = array_new(relation, state.polys.count);
    for (slong i = 0; i < state.polys.count; i++)
        state.allowed[i] = state.every_sign && found.is_open ? RELATION_NE : RELATION_ALWAYS;
    rq_status status = found.status;
    if (status == RQ_OK && state.every_sign)
        status = search_conjunction(&state, context);
    else if (status == RQ_OK)
        status = expand_in_place(&state, (pending){&normal, 1, NULL}, context);
    flint_free(state.allowed);
    poly_set_clear(&state.polys);
    formula_release(normal);
    return status;
}
