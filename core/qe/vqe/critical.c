/* Building the critical systems of a piece. */
#include "qe/vqe/critical.h"

#include "base/array.h"
#include "ideal/ideal.h"

enum { SYSTEM_LIMIT = 512, WEIGHT_ATTEMPTS = 4 };

void critical_systems_clear(critical_systems *all)
{
    for (critical_system *system = all->systems; system < all->systems + all->count; system++) {
        poly_set_clear(&system->generators);
        poly_set_clear(&system->members);
        if (system->values != NULL)
            ideal_family_free(system->values);
    }
    rq_free(all->systems);
    *all = (critical_systems){.piece = all->piece};
}

/* `members` has the equations and then J. */
static rq_status add_system(critical_systems *all, const poly_set *members, bool with_values,
                            rq_context *context)
{
    const vqe_piece *piece = all->piece;
    const poly_ring *ring = members->ring;
    if (all->count == SYSTEM_LIMIT)
        return context_fail(context, RQ_UNSUPPORTED, "too many subsets of the inequalities can meet");
    array_reserve(all->systems, all->capacity, all->count + 1);
    critical_system *system = all->systems + all->count++;
    system->values = NULL;
    poly_set_init(&system->members, ring);
    poly_set_init(&system->generators, ring);
    poly_set_append_all(&system->members, members);
    poly_set_append_all(&system->generators, &piece->equations);
    const fmpz_mpoly_struct *value = members->items + piece->equations.count;
    for (const fmpz_mpoly_struct *other = value + 1; other < members->items + members->count; other++)
        fmpz_mpoly_sub(poly_set_push(&system->generators), other, value, ring->z);

    rq_status status = RQ_OK;
    if (members->count <= ring->count - piece->parameters) {
        bool *fibre = array_new(bool, ring->count);
        for (slong i = piece->parameters; i < ring->count; i++)
            fibre[i] = true;
        status = ideal_jacobian_minors(&system->generators, members, fibre, members->count, context);
        flint_free(fibre);
    }
    if (status == RQ_OK && with_values)
        status = ideal_family_new(&system->values, &system->generators, value, piece->parameters, context);
    return status;
}

/* Adds a system for each way of extending `members` by `missing` of the inequalities from `first` on. */
static rq_status add_subsets(critical_systems *all, poly_set *members, const poly_set *weighted, slong first,
                             slong missing, rq_context *context)
{
    if (missing == 0)
        return add_system(all, members, true, context);
    rq_status status = RQ_OK;
    for (slong i = first; i + missing <= weighted->count && status == RQ_OK; i++) {
        poly_set_append(members, weighted->items + i);
        status = add_subsets(all, members, weighted, i + 1, missing - 1, context);
        poly_set_truncate(members, members->count - 1);
    }
    return status;
}

static rq_status add_weighted(critical_systems *all, poly_set *members, int attempt, rq_context *context)
{
    const vqe_piece *piece = all->piece;
    poly_set weighted;
    poly_set_init(&weighted, members->ring);
    poly_set_append_all(&weighted, &piece->strict);
    poly_set_append_all(&weighted, &piece->weak);
    for (slong i = 1; attempt > 0 && i < weighted.count; i++)
        fmpz_mpoly_scalar_mul_ui(weighted.items + i, weighted.items + i,
                                 1 + (ulong)i + n_randint(context->random, UWORD(1) << (4 * attempt)),
                                 weighted.ring->z);
    slong dimension = members->ring->count - piece->parameters - piece->equations.count;
    rq_status status = RQ_OK;
    for (slong size = FLINT_MIN(weighted.count, dimension + 1); size > 0 && status == RQ_OK; size--)
        status = add_subsets(all, members, &weighted, 0, size, context);
    poly_set_clear(&weighted);
    return status;
}

/* A linear form has an extremum on every fibre that is not empty. */
static rq_status add_sampler(critical_systems *all, poly_set *members, rq_context *context)
{
    const poly_ring *ring = members->ring;
    fmpz_mpoly_t term;
    fmpz_mpoly_init(term, ring->z);
    fmpz_mpoly_struct *form = poly_set_push(members);
    for (slong i = all->piece->parameters; i < ring->count; i++) {
        fmpz_mpoly_gen(term, i, ring->z);
        fmpz_mpoly_scalar_mul_ui(term, term, 1 + n_randint(context->random, 31), ring->z);
        fmpz_mpoly_add(form, form, term, ring->z);
    }
    fmpz_mpoly_clear(term, ring->z);
    return add_system(all, members, false, context);
}

rq_status critical_systems_init(critical_systems *all, const vqe_piece *piece, rq_context *context)
{
    *all = (critical_systems){.piece = piece};
    const poly_ring *ring = piece->equations.ring;
    if (ring->count == piece->parameters || piece->equations.count > ring->count - piece->parameters)
        return RQ_OK;
    poly_set members;
    poly_set_init(&members, ring);
    poly_set_append_all(&members, &piece->equations);
    rq_status status = RQ_UNSUPPORTED;
    if (piece->strict.count + piece->weak.count == 0)
        status = add_sampler(all, &members, context);
    for (int attempt = 0; status == RQ_UNSUPPORTED && attempt < WEIGHT_ATTEMPTS && all->count < SYSTEM_LIMIT;
         attempt++) {
        critical_systems_clear(all);
        status = add_weighted(all, &members, attempt, context);
    }
    poly_set_clear(&members);
    return status;
}
