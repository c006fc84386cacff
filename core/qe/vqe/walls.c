/* Settling the walls.
 *
 * With strict inequalities the union of the pieces is open and its complement closed; with weak ones it
 * is the other way round. The closed side contains the limits of its cells, so its walls cost nothing.
 * A wall between two cells of the open side may or may not belong to it: unless that is proved, an
 * inner answer leaves the wall out. */
#include "qe/vqe/walls.h"

#include "base/array.h"
#include "base/tuning.h"
#include "numeric/positivity/positivity.h"
#include "qe/question.h"
#include "qe/vqe/lift.h"

enum { SMALL_TERMS = 60, LONG_LIST_TERMS = 1000, PROOF_LIMIT = 24 };

typedef struct {
    slong terms;
    bool has_root;
} formula_size;

static void measure_atom(void *data, const formula *atom)
{
    formula_size *size = data;
    size->terms += atom->poly->length;
    size->has_root = size->has_root || atom->kind == FORMULA_ROOT;
}

static bool is_small(const formula *f, bool roots_allowed)
{
    formula_size size = {0};
    formula_visit_atoms(f, measure_atom, &size);
    return (roots_allowed || !size.has_root) && size.terms <= 4 * SMALL_TERMS;
}

/* Sets *empty if the set is proved empty in time. Consumes `set`, which may have quantifiers. */
static rq_status prove_empty(bool *empty, formula *set, rq_context *context)
{
    bool *used = array_new(bool, set->ring->count);
    formula_mark_free(used, set);
    for (slong i = set->ring->count - 1; i >= 0; i--) {
        if (used[i])
            set = formula_quantify(FORMULA_EXISTS, i, set);
    }
    bool inhabited = true;
    context_attempt attempt = context_attempt_begin(context, "empty wall", VQE_PROOF_BUDGET);
    rq_status status =
        context_attempt_end(context, attempt, context->planner->decide(&inhabited, NULL, set, context));
    *empty = status == RQ_OK && !inhabited;
    formula_release(set);
    flint_free(used);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

static formula *strict_atom(void *data, const formula *atom)
{
    (void)data;
    return formula_atom(atom->ring, atom->poly, (relation)(atom->relation & ~RELATION_EQ));
}

/* The strict atom, a little way from the point in the direction given. */
static formula *atom_beside(void *data, const formula *atom)
{
    const slong *direction = data;
    const poly_ring *ring = atom->ring;
    poly_set slopes;
    fmpz_mpoly_t partial;
    poly_set_init(&slopes, ring);
    fmpz_mpoly_init(partial, ring->z);
    poly_set_append(&slopes, atom->poly);
    while (!fmpz_mpoly_is_fmpz(slopes.items + slopes.count - 1, ring->z)) {
        fmpz_mpoly_struct *slope = poly_set_push(&slopes);
        for (slong i = 0; i < ring->count; i++) {
            fmpz_mpoly_derivative(partial, slope - 1, i, ring->z);
            fmpz_mpoly_scalar_mul_si(partial, partial, direction[i], ring->z);
            fmpz_mpoly_add(slope, slope, partial, ring->z);
        }
    }
    formula *beside = formula_constant(ring, false);
    for (slong k = slopes.count - 1; k >= 0; k--)
        beside = formula_or(formula_atom(ring, slopes.items + k, atom->relation),
                            formula_and(formula_atom(ring, slopes.items + k, RELATION_EQ), beside));
    fmpz_mpoly_clear(partial, ring->z);
    poly_set_clear(&slopes);
    return beside;
}

/* Whether each point of `closed` is a limit of its open cells, along an axis or a diagonal. */
static rq_status prove_regular(bool *regular, const formula *closed, rq_context *context)
{
    slong count = closed->ring->count;
    slong *direction = array_new(slong, count);
    formula *open = formula_replace_atoms(closed, strict_atom, NULL);
    formula *stranded = formula_and(formula_retain(closed), formula_not(formula_retain(open)));
    rq_status status = RQ_OK;
    *regular = false;
    for (int diagonal = 0; diagonal < (count > 1 && count < 4 ? 2 : 1) && !*regular && status == RQ_OK;
         diagonal++) {
        for (slong code = 0; code < (diagonal ? WORD(1) << count : 2 * count); code++) {
            for (slong i = 0; i < count; i++)
                direction[i] = diagonal ? 1 - 2 * ((code >> i) & 1) : (i == code / 2) * (1 - 2 * (code & 1));
            stranded =
                formula_and(stranded, formula_not(formula_replace_atoms(open, atom_beside, direction)));
        }
        status = prove_empty(regular, formula_retain(stranded), context);
    }
    formula_release(stranded);
    formula_release(open);
    flint_free(direction);
    return status;
}

/* What one side of the answer needs: its formula, and the walls on which that may hold wrongly. */
typedef struct {
    formula *holds;
    poly_set doubts;
    formula *truth; /* the side itself, quantified, in the input's ring */
} side;

/* Drops every doubt if the side's formula is proved to imply the side. */
static rq_status dismiss_by_positivity(side *s, rq_context *context)
{
    if (s->doubts.count == 0)
        return RQ_OK;
    formula *wrong =
        formula_and(formula_map(s->holds, s->truth->ring, NULL), formula_not(formula_retain(s->truth)));
    bool empty = false;
    rq_status status = positivity_is_empty(&empty, wrong, VQE_POSITIVITY_BUDGET, context);
    if (empty)
        poly_set_truncate(&s->doubts, 0);
    formula_release(wrong);
    return status;
}

/* Drops each small doubt on whose zeros `unproved` holds only within the side. */
static rq_status dismiss_doubts(side *s, const formula *unproved, rq_context *context)
{
    rq_status status = dismiss_by_positivity(s, context);
    for (slong i = s->doubts.count - 1, tried = 0; i >= 0 && status == RQ_OK && tried < PROOF_LIMIT; i--) {
        if (s->doubts.items[i].length > SMALL_TERMS)
            continue;
        tried++;
        bool empty = false;
        formula *wall = formula_and(formula_atom(s->doubts.ring, s->doubts.items + i, RELATION_EQ),
                                    formula_retain(unproved));
        status = prove_empty(&empty, formula_retain(wall), context);
        if (status == RQ_OK && !empty &&
            (s->doubts.ring->count == 1 ||
             fmpz_mpoly_total_degree_si(s->doubts.items + i, s->doubts.ring->z) == 1))
            status = prove_empty(
                &empty,
                formula_and(formula_map(wall, s->truth->ring, NULL), formula_not(formula_retain(s->truth))),
                context);
        formula_release(wall);
        if (empty)
            poly_set_remove(&s->doubts, i);
    }
    return status;
}

static rq_status settle_open_side(side *s, const vqe_description *d, const vqe_problem *problem,
                                  bool thorough, rq_context *context)
{
    poly_set_append_all(&s->doubts, &d->exceptional);
    if (!is_small(s->holds, true))
        return RQ_OK;
    formula *known = NULL;
    rq_status status = d->union_is_open ? vqe_tangent_region(&known, problem, context) : RQ_OK;
    formula *unproved = formula_retain(s->holds);
    if (known != NULL)
        unproved = formula_and(unproved, formula_not(known));
    bool empty = false;
    if (status == RQ_OK)
        status = prove_empty(&empty, formula_retain(unproved), context);
    if (empty)
        poly_set_truncate(&s->doubts, 0);
    if (status == RQ_OK && thorough)
        status = dismiss_doubts(s, unproved, context);
    formula_release(unproved);
    return status;
}

static void doubt_atom(void *data, const formula *atom)
{
    if (atom->poly->length <= SMALL_TERMS)
        poly_set_insert_factors(data, atom->poly);
    else
        poly_set_insert(data, atom->poly);
}

static rq_status settle_closed_side(side *s, const vqe_description *d, bool thorough, rq_context *context)
{
    poly_set_append_all(&s->doubts, d->one_sided ? &d->fragile : &d->exceptional);
    bool regular = false;
    rq_status status =
        is_small(s->holds, false) && d->one_sided ? prove_regular(&regular, s->holds, context) : RQ_OK;
    if (!regular)
        formula_visit_atoms(s->holds, doubt_atom, &s->doubts);
    if (status == RQ_OK && is_small(s->holds, true) && thorough)
        status = dismiss_doubts(s, s->holds, context);
    return status;
}

/* An atom whose polynomial is known not to vanish is written strictly. */
static formula *sharpen_atom(void *data, const formula *atom)
{
    if (atom->kind == FORMULA_ATOM && poly_set_find(data, atom->poly) >= 0)
        return strict_atom(NULL, atom);
    return formula_retain(atom);
}

static bool excludes(const formula *f, const fmpz_mpoly_t poly)
{
    bool found = f->kind == FORMULA_ATOM && (f->relation & RELATION_EQ) == 0 &&
                 fmpz_mpoly_equal(f->poly, poly, f->ring->z);
    for (slong i = 0; f->kind == FORMULA_AND && i < f->count; i++)
        found = found || excludes(f->children[i], poly);
    return found;
}

static formula *without_doubts(side *s)
{
    formula *inner = formula_replace_atoms(s->holds, sharpen_atom, &s->doubts);
    for (slong i = 0; i < s->doubts.count; i++) {
        if (!excludes(inner, s->doubts.items + i))
            inner = formula_and(inner, formula_atom(inner->ring, s->doubts.items + i, RELATION_NE));
    }
    return inner;
}

static slong total_terms(const poly_set *polys)
{
    slong terms = 0;
    for (slong i = 0; i < polys->count; i++)
        terms += polys->items[i].length;
    return terms;
}

static rq_status settle_walls(formula **answer, vqe_description *description, const vqe_problem *problem,
                              const formula *input, rq_equivalence equivalence, rq_context *context)
{
    int wanted = description->union_is_open == problem->negated; /* 0 is the open side */
    formula *complement = formula_not(formula_retain(description->cells));
    side sides[2] = {{.holds = formula_retain(description->cells)},
                     {.holds = formula_negation_normal(complement)}};
    for (int k = 0; k < 2; k++) {
        poly_set_init(&sides[k].doubts, description->cells->ring);
        sides[k].truth = k == wanted ? formula_retain(input) : formula_not(formula_retain(input));
    }

    /* An `almost` answer is settled only to spare its reader a long exceptional list. */
    rq_status status = RQ_OK;
    if (equivalence != RQ_ALMOST || total_terms(&description->exceptional) > LONG_LIST_TERMS) {
        bool exact = equivalence == RQ_EXACT;
        bool inner = equivalence == RQ_INNER;
        status = settle_open_side(sides, description, problem, exact || (inner && wanted == 0), context);
        if (status == RQ_OK)
            status = settle_closed_side(sides + 1, description, exact || (inner && wanted == 1), context);
        poly_set_truncate(&description->exceptional, 0);
        for (int k = 0; k < 2; k++) {
            for (slong i = 0; i < sides[k].doubts.count; i++)
                poly_set_insert(&description->exceptional, sides[k].doubts.items + i);
        }
    }
    if (status == RQ_OK && equivalence == RQ_EXACT && description->exceptional.count > 0)
        status = context_fail(context, RQ_UNSUPPORTED, "the truth on some walls could not be proved");
    if (status == RQ_OK)
        *answer =
            equivalence == RQ_INNER ? without_doubts(sides + wanted) : formula_retain(sides[wanted].holds);

    for (int k = 0; k < 2; k++) {
        formula_release(sides[k].holds);
        formula_release(sides[k].truth);
        poly_set_clear(&sides[k].doubts);
    }
    formula_release(complement);
    return status;
}

void vqe_description_init(vqe_description *description, const poly_ring *parameters)
{
    *description = (vqe_description){0};
    poly_set_init(&description->fragile, parameters);
    poly_set_init(&description->exceptional, parameters);
}

void vqe_description_clear(vqe_description *description)
{
    formula_release(description->cells);
    poly_set_clear(&description->exceptional);
    poly_set_clear(&description->fragile);
}

rq_status vqe_conclude(formula **answer, poly_set *exceptional, vqe_description *description,
                       const vqe_problem *problem, const formula *input, rq_equivalence equivalence,
                       rq_context *context)
{
    formula *settled = NULL;
    poly_set factored;
    poly_set_init(&factored, description->exceptional.ring);
    poly_set_append_all(&factored, &description->exceptional);
    context_step(context, "walls");
    context->quiet++;
    rq_status status = settle_walls(&settled, description, problem, input, equivalence, context);
    context->quiet--;
    if (status == RQ_OK) {
        *answer = formula_map(settled, input->ring, NULL);
        vqe_insert_named(exceptional, &description->exceptional, &factored);
        context_method(context, "variant elimination");
    }
    poly_set_clear(&factored);
    formula_release(settled);
    return status;
}
