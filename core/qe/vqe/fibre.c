/* Deciding a fibre by the sign of its margin, which a real solution of some critical system attains. */
#include "qe/vqe/fibre.h"

#include "base/array.h"
#include "qe/question.h"
#include "qe/vqe/witness.h"
#include "real/point/point.h"
#include "sample/solutions.h"

struct fibre_decider {
    const critical_systems *systems;
    poly_ring *ring; /* of the fibre variables */
    fibre_solver **solvers;
    witness_store *witnesses;
};

rq_status fibre_decider_new(fibre_decider **decider, const critical_systems *systems, rq_context *context)
{
    const vqe_piece *piece = systems->piece;
    const poly_ring *ring = piece->equations.ring;
    fibre_decider *d = *decider = array_new(fibre_decider, 1);
    d->systems = systems;
    d->ring = ring_new(ring->count - piece->parameters, (const char *const *)ring->names + piece->parameters);
    d->solvers = array_new(fibre_solver *, systems->count);
    d->witnesses = witness_store_new(piece);
    rq_status status = RQ_OK;
    for (slong i = 0; i < systems->count && status == RQ_OK; i++)
        status =
            fibre_solver_new(d->solvers + i, &systems->systems[i].generators, piece->parameters, context);
    return status;
}

void fibre_decider_free(fibre_decider *decider)
{
    if (decider == NULL)
        return;
    for (slong i = 0; i < decider->systems->count; i++) {
        if (decider->solvers[i] != NULL)
            fibre_solver_free(decider->solvers[i]);
    }
    witness_store_free(decider->witnesses);
    flint_free(decider->solvers);
    ring_release(decider->ring);
    flint_free(decider);
}

void fibre_decider_settle(fibre_decider *decider)
{
    witness_store_settle(decider->witnesses);
}

static void append_over(poly_set *out, const poly_set *polys, const fmpq *point, slong parameters)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, polys->ring->z);
    for (slong k = 0; k < polys->count; k++) {
        fmpz_mpoly_set(poly, polys->items + k, polys->ring->z);
        for (slong i = 0; i < parameters; i++)
            poly_specialize(poly, poly, i, point + i, polys->ring);
        poly_map(poly_set_push(out), out->ring, poly, polys->ring, NULL);
    }
    fmpz_mpoly_clear(poly, polys->ring->z);
}

/* Raises *margin to the least sign of the inequalities at a real solution. */
static rq_status try_solutions(int *margin, const parametrization *solved, const poly_set *inequalities,
                               fibre_decider *d, const fmpq *point, rq_context *context)
{
    point_list solutions;
    point_list_init(&solutions);
    rq_status status = solutions_append(&solutions, solved, d->ring, context);
    for (slong i = 0; i < solutions.count && status == RQ_OK && *margin < 1; i++) {
        int least = 1;
        for (slong k = 0; k < inequalities->count && least > *margin && status == RQ_OK; k++) {
            int sign = 0;
            status = point_sign(&sign, solutions.items[i], inequalities->items + k, context);
            least = FLINT_MIN(least, sign);
        }
        *margin = FLINT_MAX(*margin, least);
        if (least > 0)
            witness_store_add(d->witnesses, point, solutions.items[i]);
    }
    point_list_clear(&solutions);
    return status;
}

static rq_status satisfiable(bool *truth, const poly_set *equations, const poly_set *inequalities, relation r,
                             rq_context *context)
{
    const poly_ring *ring = equations->ring;
    formula *sentence = formula_constant(ring, true);
    for (slong i = 0; i < equations->count; i++)
        sentence = formula_and(sentence, formula_atom(ring, equations->items + i, RELATION_EQ));
    for (slong i = 0; i < inequalities->count; i++)
        sentence = formula_and(sentence, formula_atom(ring, inequalities->items + i, r));
    for (slong i = 0; i < ring->count; i++)
        sentence = formula_quantify(FORMULA_EXISTS, i, sentence);
    context->quiet++;
    rq_status status = context->planner->decide(truth, NULL, sentence, context);
    context->quiet--;
    formula_release(sentence);
    return status;
}

/* For fibres whose critical points are not finitely many. Without weak inequalities, a margin of zero
 * is as good as a negative one. */
static rq_status margin_in_general(int *margin, const vqe_piece *piece, const poly_set *inequalities,
                                   const fmpq *point, rq_context *context)
{
    poly_set equations;
    poly_set_init(&equations, inequalities->ring);
    append_over(&equations, &piece->equations, point, piece->parameters);
    bool positive = false;
    bool zero = false;
    rq_status status = satisfiable(&positive, &equations, inequalities, RELATION_GT, context);
    if (status == RQ_OK && !positive && piece->weak.count > 0)
        status = satisfiable(&zero, &equations, inequalities, RELATION_GE, context);
    *margin = positive ? 1 : zero ? 0 : -1;
    poly_set_clear(&equations);
    return status;
}

static rq_status find_margin(int *margin, fibre_decider *d, const fmpq *point, rq_context *context)
{
    const vqe_piece *piece = d->systems->piece;
    poly_set inequalities;
    poly_set_init(&inequalities, d->ring);
    append_over(&inequalities, &piece->strict, point, piece->parameters);
    append_over(&inequalities, &piece->weak, point, piece->parameters);
    parametrization solved;
    parametrization_init(&solved, d->ring->count);
    bool all_finite = true;
    rq_status status = RQ_OK;
    *margin = -1;
    for (slong i = 0; i < d->systems->count && status == RQ_OK && *margin < 1; i++) {
        bool finite = false;
        status = fibre_solver_solve(&solved, &finite, d->solvers[i], point, context);
        if (status == RQ_OK && finite && solved.polynomial->length > 1)
            status = try_solutions(margin, &solved, &inequalities, d, point, context);
        all_finite = all_finite && finite;
    }
    if (status == RQ_OK && *margin < 1 && !all_finite)
        status = margin_in_general(margin, piece, &inequalities, point, context);
    parametrization_clear(&solved);
    poly_set_clear(&inequalities);
    return status;
}

rq_status fibre_decide(bool *truth, fibre_decider *decider, const fmpq *point, rq_context *context)
{
    const vqe_piece *piece = decider->systems->piece;
    *truth = formula_holds_at(piece->guard, point);
    if (!*truth || decider->ring->count == 0 || witness_store_proves(decider->witnesses, point))
        return RQ_OK;
    int margin = -1;
    rq_status status = find_margin(&margin, decider, point, context);
    if (status == RQ_OK && margin == 0 && piece->strict.count > 0 && piece->weak.count > 0)
        status = context_fail(context, RQ_UNSUPPORTED,
                              "strict and weak inequalities hold only with equality on a whole region");
    *truth = margin > 0 || (margin == 0 && piece->strict.count == 0);
    return status;
}
