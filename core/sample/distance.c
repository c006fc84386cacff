/* Critical points of the distance to a point, for sets of high dimension and few equations.
 *
 * Let U = 1 + |x - a|^2. Unlike a projection it is proper, so it has a minimum on each component of a
 * closed set, and there are no properness defects to study. With walls g_i, the function
 * |g_1 ... g_s| / U^k vanishes on them and, for 2k above their total degree, at infinity, so it has a
 * maximum on each component outside them. Either extremum is a singular point of the variety, which the
 * recursion finds, or a solution of Lagrange's system
 *
 *     f_j = 0,    w_i g_i = U,    sum of l_j grad f_j + sum of w_i grad g_i = 2k (x - a).
 *
 * The centre a needs no other genericity than that these solutions are finite, which is checked. */
#include "base/array.h"
#include "ideal/decompose/decompose.h"
#include "ideal/ideal.h"
#include "sample/search.h"

enum { CENTRE_TRIES = 5, CENTRE_RANGE = 4, MINOR_LIMIT = 3000, FEW_MINORS = 250, MIXING_BITS = 24 };

/* U, in the variables from `first` on. */
static void random_distance(fmpz_mpoly_t distance, slong first, slong range, const poly_ring *ring,
                            rq_context *context)
{
    fmpz_mpoly_t term;
    fmpz_mpoly_init(term, ring->z);
    fmpz_mpoly_one(distance, ring->z);
    for (slong v = first; v < ring->count; v++) {
        slong centre = (slong)n_randint(context->random, 2 * (ulong)range + 1) - range;
        fmpz_mpoly_gen(term, v, ring->z);
        fmpz_mpoly_sub_si(term, term, centre, ring->z);
        fmpz_mpoly_mul(term, term, term, ring->z);
        fmpz_mpoly_add(distance, distance, term, ring->z);
    }
    fmpz_mpoly_clear(term, ring->z);
}

/* As many generators as the codimension. Random combinations stay independent at any given finite set of
 * smooth points, such as the critical ones. */
static void append_constraints(poly_set *constraints, const poly_set *generators, slong codimension,
                               rq_context *context)
{
    const fmpz_mpoly_ctx_struct *z = constraints->ring->z;
    fmpz_mpoly_t term;
    fmpz_mpoly_init(term, z);
    poly_set_append_all(constraints, generators);
    for (slong i = 0; i < codimension; i++) {
        for (slong j = codimension; j < generators->count; j++) {
            fmpz_mpoly_scalar_mul_ui(term, constraints->items + j, n_randbits(context->random, MIXING_BITS),
                                     z);
            fmpz_mpoly_add(constraints->items + i, constraints->items + i, term, z);
        }
    }
    poly_set_truncate(constraints, codimension);
    fmpz_mpoly_clear(term, z);
}

/* Lagrange's function: the sum of w_i g_i and of l_j f_j, less k U. The ring of `critical` starts with the w
 * and then `multipliers` of the l. Appends the equations w_i g_i = U. */
static void lagrange_function(fmpz_mpoly_t function, poly_set *critical, const sample_system *piece,
                              slong multipliers, slong range, rq_context *context)
{
    const poly_ring *ring = critical->ring;
    poly_set constraints;
    poly_set terms;
    fmpz_mpoly_t distance;
    fmpz_mpoly_t product;
    poly_set_init(&constraints, ring);
    poly_set_init(&terms, ring);
    fmpz_mpoly_init(distance, ring->z);
    fmpz_mpoly_init(product, ring->z);
    append_constraints(&constraints, &piece->equations, multipliers, context);
    poly_set_append_all(&terms, &piece->walls);
    poly_set_append_all(&terms, &constraints);
    random_distance(distance, terms.count, range, ring, context);
    slong wall_degree = 0;
    for (slong i = 0; i < terms.count; i++) {
        fmpz_mpoly_gen(product, i, ring->z);
        fmpz_mpoly_mul(product, product, terms.items + i, ring->z);
        fmpz_mpoly_add(function, function, product, ring->z);
        if (i < piece->walls.count) {
            fmpz_mpoly_sub(poly_set_push(critical), product, distance, ring->z);
            wall_degree += fmpz_mpoly_total_degree_si(terms.items + i, ring->z);
        }
    }
    fmpz_mpoly_scalar_mul_si(distance, distance, wall_degree / 2 + 1, ring->z);
    fmpz_mpoly_sub(function, function, distance, ring->z);
    fmpz_mpoly_clear(distance, ring->z);
    fmpz_mpoly_clear(product, ring->z);
    poly_set_clear(&constraints);
    poly_set_clear(&terms);
}

/* With multipliers the function's gradient vanishes. Without, it depends on those of the equations: that is
 * several times faster to solve, but holds at every singular point too. */
static rq_status critical_system(poly_set *critical, const sample_system *piece, slong codimension,
                                 slong range, rq_context *context)
{
    const poly_ring *ring = critical->ring;
    slong auxiliary = ring->count - piece->walls.ring->count;
    slong multipliers = auxiliary - piece->walls.count;
    bool *coordinates = array_new(bool, ring->count);
    for (slong v = auxiliary; v < ring->count; v++)
        coordinates[v] = true;
    poly_set rows;
    poly_set_init(&rows, ring);
    if (multipliers == 0)
        poly_set_append_all(&rows, &piece->equations);
    poly_set_append_all(critical, &piece->equations);
    lagrange_function(poly_set_push(&rows), critical, piece, multipliers, range, context);
    rq_status status =
        ideal_jacobian_minors(critical, &rows, coordinates, codimension - multipliers + 1, context);
    poly_set_clear(&rows);
    flint_free(coordinates);
    return status;
}

/* Auxiliary variables come first, so that the Groebner basis is rid of them soonest. */
static poly_ring *with_auxiliaries(const poly_ring *ring, slong count)
{
    poly_ring *extended = ring_extend(ring, count, "l");
    slong *order = array_new(slong, extended->count);
    for (slong v = 0; v < extended->count; v++)
        order[v] = (v + ring->count) % extended->count;
    poly_ring *rotated = ring_select(extended, order, extended->count);
    flint_free(order);
    ring_release(extended);
    return rotated;
}

static rq_status search_critical_points(sample_search *search, const sample_system *piece, slong codimension,
                                        bool by_minors, rq_context *context)
{
    poly_ring *ring = with_auxiliaries(piece->walls.ring, piece->walls.count + (by_minors ? 0 : codimension));
    poly_set critical;
    poly_set_init(&critical, ring);
    bool finite = false;
    rq_status status = RQ_OK;
    for (slong k = 0; k < CENTRE_TRIES && status == RQ_OK && !finite; k++) {
        poly_set_truncate(&critical, 0);
        status = critical_system(&critical, piece, codimension, (slong)CENTRE_RANGE << (3 * k), context);
        if (status == RQ_OK)
            status = search_finite(&finite, search, &critical, piece, context);
    }
    poly_set_clear(&critical);
    ring_release(ring);
    if (status == RQ_OK && !finite)
        return context_fail(context, RQ_UNSUPPORTED, "no centre gives finitely many critical points");
    return status;
}

static double count_minors(slong rows, slong columns, slong size)
{
    double count = 1;
    for (slong i = 0; i < size; i++)
        count *= (double)((rows - i) * (columns - i)) / (double)((i + 1) * (i + 1));
    return count;
}

static rq_status search_piece(sample_search *search, const ideal_piece *piece, const poly_set *walls,
                              rq_context *context)
{
    const poly_set *generators = &piece->generators;
    const sample_system system = {*generators, *walls};
    if (piece->dimension == 0)
        return search_system(search, generators, walls, context);
    slong codimension = walls->ring->count - piece->dimension;
    if (count_minors(generators->count, walls->ring->count, codimension) > MINOR_LIMIT)
        return context_fail(context, RQ_UNSUPPORTED, "the singular locus has too many minors");

    poly_set singular;
    poly_set_init(&singular, walls->ring);
    poly_set_append_all(&singular, generators);
    slong singular_dimension = 0;
    context_step(context, "singular locus");
    rq_status status = ideal_jacobian_minors(&singular, generators, NULL, codimension, context);
    if (status == RQ_OK)
        status = ideal_dimension(&singular_dimension, NULL, NULL, &singular, context);
    if (status == RQ_OK && singular_dimension >= piece->dimension)
        status = context_fail(context, RQ_UNSUPPORTED, "a piece of the decomposition is not reduced");

    bool by_minors = singular_dimension < 0 &&
                     count_minors(generators->count + 1, walls->ring->count, codimension + 1) <= FEW_MINORS;
    if (status == RQ_OK)
        status = search_critical_points(search, &system, codimension, by_minors, context);
    if (status == RQ_OK && singular_dimension >= 0)
        status = search_system(search, &singular, walls, context);
    poly_set_clear(&singular);
    return status;
}

rq_status search_by_distance(sample_search *search, const sample_system *system, rq_context *context)
{
    context_method(context, "critical points of a distance");
    if (system->equations.count == 0)
        return search_critical_points(search, system, 0, false, context);
    ideal_pieces pieces;
    ideal_pieces_init(&pieces);
    context_step(context, "decomposition");
    rq_status status = ideal_decompose(&pieces, &system->equations, context);
    for (slong i = 0; i < pieces.count && search_continues(search, status); i++)
        status = search_piece(search, &pieces.items[i], &system->walls, context);
    ideal_pieces_clear(&pieces);
    return status;
}
