/* Testing conditions S1 and S2 of [HS12] on a piece, and repairing it where that is sound: solving
 * linear equations, splitting along factors, dropping redundant equations, and taking the
 * equidimensional components one by one. */
#include "qe/vqe/problem.h"

#include "base/array.h"
#include "base/poly.h"
#include "ideal/decompose/decompose.h"
#include "ideal/ideal.h"

static bool in_parameters(const fmpz_mpoly_t poly, const vqe_piece *piece)
{
    const poly_ring *ring = piece->equations.ring;
    for (slong i = piece->parameters; i < ring->count; i++) {
        if (fmpz_mpoly_degree_si(poly, i, ring->z) > 0)
            return false;
    }
    return true;
}

/* Moves the conditions on the parameters alone into the guard. */
static void lift_guards(vqe_piece *piece, poly_set *set, relation r)
{
    for (slong i = set->count - 1; i >= 0; i--) {
        if (!in_parameters(set->items + i, piece))
            continue;
        formula *atom = formula_atom(set->ring, set->items + i, r);
        piece->guard = formula_and(piece->guard, formula_map(atom, piece->guard->ring, NULL));
        formula_release(atom);
        poly_set_remove(set, i);
    }
}

static bool is_thin(const formula *guard)
{
    bool thin =
        guard->kind == FORMULA_FALSE || (guard->kind == FORMULA_ATOM && guard->relation == RELATION_EQ);
    for (slong i = 0; guard->kind == FORMULA_AND && i < guard->count; i++)
        thin = thin || is_thin(guard->children[i]);
    return thin;
}

static void add_guard_factors(void *data, const formula *atom)
{
    poly_set_insert_factors(data, atom->poly);
}

/* With a positive `below`, this keeps each polynomial's sign. */
static void substitute(poly_set *set, slong variable, const fmpz_mpoly_t above, const fmpz_mpoly_t below)
{
    for (fmpz_mpoly_struct *poly = set->items; poly < set->items + set->count; poly++) {
        poly_substitute_ratio(poly, variable, above, below, set->ring);
        poly_remove_content(poly, set->ring);
    }
}

static bool is_linear_in_fibre(const fmpz_mpoly_t poly, const vqe_piece *piece)
{
    const poly_ring *ring = piece->equations.ring;
    for (slong term = 0; term < poly->length; term++) {
        slong degree = 0;
        for (slong i = piece->parameters; i < ring->count; i++)
            degree += fmpz_mpoly_get_term_var_exp_si(poly, term, i, ring->z);
        if (degree > 1)
            return false;
    }
    return true;
}

/* Solves one equation that is linear in Y and has a constant slope in some variable. */
static bool solve_linear(vqe_piece *piece)
{
    const poly_ring *ring = piece->equations.ring;
    fmpz_mpoly_t slope;
    fmpz_mpoly_t rest;
    fmpz_mpoly_init(slope, ring->z);
    fmpz_mpoly_init(rest, ring->z);
    bool solved = false;
    for (slong i = 0; i < piece->equations.count && !solved; i++) {
        const fmpz_mpoly_struct *poly = piece->equations.items + i;
        bool linear = is_linear_in_fibre(poly, piece);
        for (slong variable = ring->count - 1; linear && variable >= piece->parameters && !solved;
             variable--) {
            poly_coefficient(slope, poly, variable, 1, ring);
            solved = slope->length == 1 && fmpz_mpoly_is_fmpz(slope, ring->z);
            if (!solved)
                continue;
            poly_coefficient(rest, poly, variable, 0, ring);
            fmpz_mpoly_scalar_mul_si(rest, rest, -fmpz_sgn(slope->coeffs), ring->z);
            fmpz_abs(slope->coeffs, slope->coeffs);
            substitute(&piece->equations, variable, rest, slope);
            substitute(&piece->strict, variable, rest, slope);
            substitute(&piece->weak, variable, rest, slope);
        }
    }
    fmpz_mpoly_clear(rest, ring->z);
    fmpz_mpoly_clear(slope, ring->z);
    return solved;
}

/* The piece in a ring without the fibre variables that it does not use. */
static void init_compact(vqe_piece *compact, const vqe_piece *piece)
{
    const poly_ring *ring = piece->equations.ring;
    bool *used = array_new(bool, ring->count);
    slong *kept = array_new(slong, ring->count);
    const poly_set *sets[] = {&piece->equations, &piece->strict, &piece->weak};
    for (int k = 0; k < 3; k++) {
        for (slong i = 0; i < sets[k]->count; i++)
            poly_mark_variables(used, sets[k]->items + i, ring);
    }
    slong count = 0;
    for (slong i = 0; i < ring->count; i++) {
        if (used[i] || i < piece->parameters)
            kept[count++] = i;
    }
    poly_ring *smaller = ring_select(ring, kept, count);
    vqe_piece_init_copy(compact, piece, smaller);
    ring_release(smaller);
    flint_free(kept);
    flint_free(used);
}

rq_status vqe_piece_singular_locus(poly_set *locus, const vqe_piece *piece, rq_context *context)
{
    const poly_ring *ring = piece->equations.ring;
    poly_set_append_all(locus, &piece->equations);
    if (piece->equations.count == 0)
        fmpz_mpoly_one(poly_set_push(locus), ring->z);
    if (piece->equations.count == 0 || piece->equations.count > ring->count - piece->parameters)
        return RQ_OK;
    bool *fibre = array_new(bool, ring->count);
    for (slong i = piece->parameters; i < ring->count; i++)
        fibre[i] = true;
    rq_status status =
        ideal_jacobian_minors(locus, &piece->equations, fibre, piece->equations.count, context);
    flint_free(fibre);
    return status;
}

/* One smooth fibre over a random point shows that the generic one is. */
static rq_status generically_smooth(bool *smooth, const vqe_piece *piece, rq_context *context)
{
    poly_set locus;
    fmpq_t value;
    poly_set_init(&locus, piece->equations.ring);
    fmpq_init(value);
    rq_status status = vqe_piece_singular_locus(&locus, piece, context);
    for (slong i = 0; i < piece->parameters; i++) {
        fmpq_set_ui(value, n_randlimb(context->random) >> 4, 1);
        for (slong k = 0; k < locus.count; k++)
            poly_specialize(locus.items + k, locus.items + k, i, value, locus.ring);
    }
    if (status == RQ_OK)
        status = ideal_is_unit(smooth, &locus, context);
    fmpq_clear(value);
    poly_set_clear(&locus);
    return status;
}

static rq_status drop_redundant(bool *dropped, poly_set *equations, rq_context *context)
{
    rq_status status = RQ_OK;
    *dropped = false;
    for (slong i = equations->count - 1; i >= 0 && equations->count > 1 && status == RQ_OK; i--) {
        poly_set others;
        bool redundant = false;
        poly_set_init(&others, equations->ring);
        poly_set_append_all(&others, equations);
        poly_set_remove(&others, i);
        status = ideal_contains(&redundant, &others, equations->items + i, context);
        if (status == RQ_OK && redundant)
            poly_set_swap(&others, equations);
        *dropped = *dropped || redundant;
        poly_set_clear(&others);
    }
    return status;
}

typedef struct {
    vqe_problem *problem;
    slong steps;
} repair;

static rq_status admit(repair *r, vqe_piece *piece, bool decomposed, rq_context *context);

static rq_status admit_components(repair *r, const vqe_piece *piece, rq_context *context)
{
    ideal_pieces components;
    ideal_pieces_init(&components);
    rq_status status = ideal_decompose(&components, &piece->equations, context);
    for (slong i = 0; i < components.count && status == RQ_OK; i++) {
        vqe_piece part;
        vqe_piece_init_copy(&part, piece, piece->equations.ring);
        poly_set_swap(&part.equations, &components.items[i].generators);
        status = admit(r, &part, true, context);
        vqe_piece_clear(&part);
    }
    ideal_pieces_clear(&components);
    return status;
}

/* The piece has irreducible equations, none of them linear. */
static rq_status admit_reduced(repair *r, const vqe_piece *reduced, bool decomposed, rq_context *context)
{
    vqe_problem *problem = r->problem;
    vqe_piece piece;
    init_compact(&piece, reduced);
    piece.proper = piece.proper || vqe_piece_proper(&piece, &problem->guards, context);
    bool smooth = false;
    bool dropped = false;
    rq_status status = piece.proper ? generically_smooth(&smooth, &piece, context)
                                    : context_fail(context, RQ_UNSUPPORTED,
                                                   "the quantified variables are not seen to be bounded");
    if (status == RQ_OK && smooth) {
        array_reserve(problem->pieces, problem->capacity, problem->count + 1);
        problem->pieces[problem->count++] = piece;
        return RQ_OK;
    }
    if (status == RQ_OK)
        status = drop_redundant(&dropped, &piece.equations, context);
    if (status == RQ_OK && dropped)
        status = admit(r, &piece, decomposed, context);
    else if (status == RQ_OK && !decomposed)
        status = admit_components(r, &piece, context);
    else if (status == RQ_OK)
        status = context_fail(context, RQ_UNSUPPORTED,
                              "the equations are singular for all values of the parameters");
    vqe_piece_clear(&piece);
    return status;
}

static rq_status admit(repair *r, vqe_piece *piece, bool decomposed, rq_context *context)
{
    if (++r->steps > 4 * VQE_PIECE_LIMIT || r->problem->count >= VQE_PIECE_LIMIT)
        return context_fail(context, RQ_UNSUPPORTED, "the equations split into too many pieces");
    do {
        lift_guards(piece, &piece->equations, RELATION_EQ);
        lift_guards(piece, &piece->strict, RELATION_GT);
        lift_guards(piece, &piece->weak, RELATION_GE);
        piece->proper = piece->proper || vqe_piece_proper(piece, &r->problem->guards, context);
    } while (solve_linear(piece));
    formula_visit_atoms(piece->guard, add_guard_factors, &r->problem->guards);
    if (is_thin(piece->guard))
        return RQ_OK;

    poly_set factors;
    poly_set_init(&factors, piece->equations.ring);
    slong split = -1;
    for (slong i = 0; i < piece->equations.count && split < 0; i++) {
        poly_set_truncate(&factors, 0);
        poly_normalize(piece->equations.items + i, factors.ring);
        poly_set_insert_factors(&factors, piece->equations.items + i);
        if (poly_set_find(&factors, piece->equations.items + i) < 0)
            split = i;
    }
    rq_status status = split < 0 ? admit_reduced(r, piece, decomposed, context) : context_poll(context);
    for (slong k = 0; split >= 0 && k < factors.count && status == RQ_OK; k++) {
        vqe_piece part;
        vqe_piece_init_copy(&part, piece, factors.ring);
        fmpz_mpoly_set(part.equations.items + split, factors.items + k, factors.ring->z);
        status = admit(r, &part, decomposed, context);
        vqe_piece_clear(&part);
    }
    poly_set_clear(&factors);
    return status;
}

rq_status vqe_problem_admit(vqe_problem *problem, vqe_piece *piece, rq_context *context)
{
    return admit(&(repair){problem, 0}, piece, false, context);
}
