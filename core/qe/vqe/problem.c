/* From a quantified formula to pieces: negate a `forall`, and expand the body into conjunctions. */
#include "qe/vqe/problem.h"

#include "base/array.h"

void vqe_piece_init(vqe_piece *piece, const poly_ring *ring, const poly_ring *parameters)
{
    *piece = (vqe_piece){.parameters = parameters->count, .guard = formula_constant(parameters, true)};
    poly_set_init(&piece->equations, ring);
    poly_set_init(&piece->strict, ring);
    poly_set_init(&piece->weak, ring);
}

void vqe_piece_init_copy(vqe_piece *piece, const vqe_piece *source, const poly_ring *ring)
{
    vqe_piece_init(piece, ring, source->guard->ring);
    piece->guard = formula_and(piece->guard, formula_retain(source->guard));
    piece->proper = source->proper;
    poly_set_append_all(&piece->equations, &source->equations);
    poly_set_append_all(&piece->strict, &source->strict);
    poly_set_append_all(&piece->weak, &source->weak);
}

void vqe_piece_clear(vqe_piece *piece)
{
    formula_release(piece->guard);
    poly_set_clear(&piece->equations);
    poly_set_clear(&piece->strict);
    poly_set_clear(&piece->weak);
}

/* The parts of a conjunction that are still to be taken in. */
typedef struct pending {
    const formula *part;
    slong first_child;
    const struct pending *next;
} pending;

typedef struct {
    vqe_problem *problem;
    slong branches;
} expansion;

static bool has_fibre_variable(const formula *f, slong parameters)
{
    bool *used = array_new(bool, f->ring->count);
    formula_mark_free(used, f);
    bool found = false;
    for (slong i = parameters; i < f->ring->count; i++)
        found = found || used[i];
    flint_free(used);
    return found;
}

static void add_condition(vqe_piece *piece, const fmpz_mpoly_t poly, relation r)
{
    poly_set *set = r == RELATION_EQ         ? &piece->equations
                    : (r & RELATION_EQ) != 0 ? &piece->weak
                                             : &piece->strict;
    poly_set_append(set, poly);
    fmpz_mpoly_struct *added = set->items + set->count - 1;
    if ((r & RELATION_LT) != 0)
        fmpz_mpoly_neg(added, added, set->ring->z);
    if (poly_set_find(set, added) < set->count - 1)
        poly_set_truncate(set, set->count - 1);
}

static rq_status expand(expansion *e, vqe_piece *piece, const pending *todo, rq_context *context);

/* Goes on with each alternative of a disjunction or of `!=`, in a copy of the piece. */
static rq_status branch(expansion *e, const vqe_piece *piece, const pending *todo, rq_context *context)
{
    const formula *f = todo->part;
    rq_status status = RQ_OK;
    for (slong i = 0; i < (f->kind == FORMULA_OR ? f->count : 2) && status == RQ_OK; i++) {
        if (++e->branches > VQE_PIECE_LIMIT)
            return context_fail(context, RQ_UNSUPPORTED, "the body has too many alternatives");
        vqe_piece copy;
        vqe_piece_init_copy(&copy, piece, piece->equations.ring);
        if (f->kind == FORMULA_OR) {
            status = expand(e, &copy, &(pending){f->children[i], 0, todo->next}, context);
        } else {
            add_condition(&copy, f->poly, i == 0 ? RELATION_GT : RELATION_LT);
            status = expand(e, &copy, todo->next, context);
        }
        vqe_piece_clear(&copy);
    }
    return status;
}

static rq_status expand(expansion *e, vqe_piece *piece, const pending *todo, rq_context *context)
{
    if (todo == NULL)
        return vqe_problem_admit(e->problem, piece, context);
    const formula *f = todo->part;
    if (f->kind == FORMULA_AND) {
        pending rest = {f, todo->first_child + 1, todo->next};
        pending first = {f->children[todo->first_child], 0, rest.first_child < f->count ? &rest : todo->next};
        return expand(e, piece, &first, context);
    }
    if (!has_fibre_variable(f, piece->parameters))
        piece->guard = formula_and(piece->guard, formula_map(f, e->problem->parameters, NULL));
    else if (f->kind == FORMULA_OR || f->relation == RELATION_NE)
        return branch(e, piece, todo, context);
    else
        add_condition(piece, f->poly, f->relation);
    return expand(e, piece, todo->next, context);
}

static void count_atom(void *data, const formula *atom)
{
    /* A root atom counts as more than any limit. */
    *(slong *)data += atom->kind == FORMULA_ROOT ? 1 << 20 : 1;
}

/* The ring with the free variables first and the bound ones after them. */
static poly_ring *order_variables(slong *parameters, const formula *input, const formula *body)
{
    slong total = input->ring->count;
    bool *is_free = array_new(bool, 2 * total);
    bool *occurs = is_free + total;
    slong *order = array_new(slong, total);
    formula_mark_free(is_free, input);
    formula_mark_free(occurs, body);
    slong count = 0;
    for (int bound = 0; bound < 2; bound++) {
        *parameters = count;
        for (slong i = 0; i < total; i++) {
            if (occurs[i] && is_free[i] != bound)
                order[count++] = i;
        }
    }
    poly_ring *ring = ring_select(input->ring, order, count);
    flint_free(order);
    flint_free(is_free);
    return ring;
}

rq_status vqe_problem_init(vqe_problem *problem, const formula *input, rq_context *context)
{
    const formula *body = input;
    while (body->kind == input->kind && (body->kind == FORMULA_EXISTS || body->kind == FORMULA_FORALL))
        body = body->children[0];
    slong parameters = 0;
    poly_ring *ring = order_variables(&parameters, input, body);
    *problem = (vqe_problem){.parameters = ring_new(parameters, (const char *const *)ring->names),
                             .negated = input->kind == FORMULA_FORALL};
    poly_set_init(&problem->guards, problem->parameters);

    slong atoms = 0;
    formula_visit_atoms(body, count_atom, &atoms);
    rq_status status;
    if (body == input || formula_has_quantifier(body) || parameters == 0 || atoms > 200) {
        status = context_fail(context, RQ_UNSUPPORTED,
                              "variant elimination takes one block of quantifiers with "
                              "parameters, over a few polynomial conditions");
    } else {
        formula *mapped = formula_map(body, ring, NULL);
        if (problem->negated)
            mapped = formula_not(mapped);
        formula *normal = formula_negation_normal(mapped);
        vqe_piece piece;
        vqe_piece_init(&piece, ring, problem->parameters);
        status = expand(&(expansion){problem, 0}, &piece, &(pending){normal, 0, NULL}, context);
        vqe_piece_clear(&piece);
        formula_release(normal);
        formula_release(mapped);
    }
    ring_release(ring);
    return status;
}

void vqe_problem_clear(vqe_problem *problem)
{
    for (slong i = 0; i < problem->count; i++)
        vqe_piece_clear(problem->pieces + i);
    rq_free(problem->pieces);
    poly_set_clear(&problem->guards);
    ring_release(problem->parameters);
}
