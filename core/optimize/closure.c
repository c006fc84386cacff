/* Whether a point is a limit of the set. If the polynomials that vanish there have independent gradients,
 * they are coordinates nearby and take every combination of signs, while the others keep theirs. */
#include "base/array.h"
#include "optimize/methods.h"

#include ARB_HEADER(arb_mat.h)

enum { PRECISION = 192, MOST_ACTIVE = 9 };

typedef struct {
    poly_set polys;
    int *signs;
    slong *active; /* the indices of those that vanish */
    slong count;
} neighbourhood;

/* Gram's determinant is positive. */
static bool are_independent(const neighbourhood *n, rq_point *point)
{
    const poly_ring *ring = n->polys.ring;
    arb_ptr balls = _arb_vec_init(ring->count);
    arb_mat_t gradients;
    arb_mat_t transposed;
    arb_mat_t gram;
    fmpz_mpoly_t partial;
    arb_mat_init(gradients, n->count, ring->count);
    arb_mat_init(transposed, ring->count, n->count);
    arb_mat_init(gram, n->count, n->count);
    fmpz_mpoly_init(partial, ring->z);
    for (slong v = 0; v < ring->count; v++)
        point_enclose(balls + v, point, v, PRECISION);
    for (slong i = 0; i < n->count * ring->count; i++) {
        fmpz_mpoly_derivative(partial, n->polys.items + n->active[i / ring->count], i % ring->count, ring->z);
        poly_on_box(arb_mat_entry(gradients, i / ring->count, i % ring->count), partial, balls, PRECISION,
                    ring);
    }
    arb_mat_transpose(transposed, gradients);
    arb_mat_mul(gram, gradients, transposed, PRECISION);
    arb_mat_det(balls, gram, PRECISION);
    bool independent = arb_is_positive(balls);
    fmpz_mpoly_clear(partial, ring->z);
    arb_mat_clear(gradients);
    arb_mat_clear(transposed);
    arb_mat_clear(gram);
    _arb_vec_clear(balls, ring->count);
    return independent;
}

static bool atom_holds(void *data, const formula *atom)
{
    const neighbourhood *n = data;
    return relation_holds(atom->relation, n->signs[poly_set_find(&n->polys, atom->poly)]);
}

static bool some_signs_hold(neighbourhood *n, const formula *set, slong first)
{
    if (first == n->count)
        return formula_evaluate(set, atom_holds, n);
    bool holds = false;
    for (int sign = -1; sign <= 1 && !holds; sign++) {
        n->signs[n->active[first]] = sign;
        holds = some_signs_hold(n, set, first + 1);
    }
    return holds;
}

rq_status optimize_is_approached(bool *approached, rq_point *point, const optimization *problem,
                                 rq_context *context)
{
    neighbourhood n = {.count = 0};
    poly_set_init(&n.polys, problem->ring);
    formula_collect(&n.polys, problem->set);
    n.signs = array_new(int, n.polys.count);
    n.active = array_new(slong, n.polys.count);
    rq_status status = RQ_OK;
    for (slong i = 0; i < n.polys.count && status == RQ_OK; i++) {
        status = point_sign(n.signs + i, point, n.polys.items + i, context);
        if (n.signs[i] == 0)
            n.active[n.count++] = i;
    }
    *approached = status == RQ_OK && n.count <= MOST_ACTIVE && are_independent(&n, point) &&
                  some_signs_hold(&n, problem->set, 0);
    flint_free(n.signs);
    flint_free(n.active);
    poly_set_clear(&n.polys);
    return status;
}
