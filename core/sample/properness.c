/* Properness defects of a projection [SS02].
 *
 * Project a piece V of dimension d onto d independent coordinates. A component of its real points that
 * holds no singular or critical point covers a whole component of the complement of the hypersurface
 * where the projection is not proper (Theorem 1). So sample that complement, solve the fibres, and recur
 * into the critical locus. A wall g adds the image of V and g = 0 to the hypersurface.
 *
 * [SS02] reads both loci off a triangular set. Here the leading coefficients of a block basis take
 * the place of its initials, and eliminants that of its polynomials: m(u, y), irreducible, relates one
 * coordinate y to the independent ones. Where dm/dy is not zero for any y, V is a smooth graph. If y
 * alone separates the generic fibre, its own eliminant is enough. */
#include "base/array.h"
#include "cells/project/algebra.h"
#include "ideal/decompose/decompose.h"
#include "ideal/ideal.h"
#include "ideal/solve/family.h"
#include "sample/complement.h"
#include "sample/search.h"
#include "sample/solutions.h"

enum { FORM_BITS = 30 };

/* A piece, in a ring whose first `dimension` variables are independent on it. */
typedef struct {
    sample_search *search;
    const poly_ring *ring;
    slong dimension;
    poly_set generators;
    poly_set walls;
    poly_set initials; /* irreducible; outside their zeros the projection is finite */
    poly_set barriers; /* the hypersurface whose complement is sampled */
    poly_set loci;     /* triples of polynomials that cut a part of the critical locus out of the piece */
} projected_piece;

enum { LOCUS_SIZE = 3 };

/* The factors of the hypersurface in the image of `generators` on the independent variables and `kept`,
 * which may be -1. Sets *dense if the image is everything. */
static rq_status image_hypersurface(poly_set *factors, bool *dense, const projected_piece *piece,
                                    const poly_set *generators, slong kept, rq_context *context)
{
    const poly_ring *ring = piece->ring;
    bool *eliminated = array_new(bool, ring->count);
    for (slong v = piece->dimension; v < ring->count; v++)
        eliminated[v] = v != kept;
    poly_set image;
    poly_set_init(&image, ring);
    rq_status status = ideal_eliminate(&image, generators, eliminated, context);
    *dense = image.count == 0;
    for (slong i = 1; i < image.count; i++)
        fmpz_mpoly_gcd(image.items, image.items, image.items + i, ring->z);
    if (status == RQ_OK && !*dense)
        poly_set_insert_factors(factors, image.items);
    poly_set_clear(&image);
    flint_free(eliminated);
    return status;
}

/* Sets *vanishes instead if the wall is zero on a whole component. */
static rq_status project_wall(bool *vanishes, projected_piece *piece, const fmpz_mpoly_t wall,
                              rq_context *context)
{
    poly_set section;
    poly_set_init(&section, piece->ring);
    poly_set_append_all(&section, &piece->generators);
    poly_set_append(&section, wall);
    rq_status status = image_hypersurface(&piece->barriers, vanishes, piece, &section, -1, context);
    if (status == RQ_OK && *vanishes)
        status = ideal_saturate(&section, &piece->generators, wall, NULL, context);
    if (status == RQ_OK && *vanishes)
        status = search_system(piece->search, &section, &piece->walls, context);
    poly_set_clear(&section);
    return status;
}

/* How many values a polynomial takes on the generic fibre. */
static rq_status count_values(slong *count, const projected_piece *piece, const fmpz_mpoly_t value,
                              rq_context *context)
{
    ideal_family *family = NULL;
    rq_status status = ideal_family_new(&family, &piece->generators, value, piece->dimension, context);
    if (status == RQ_OK) {
        *count = ideal_family_degree(family);
        ideal_family_free(family);
    }
    return status;
}

/* Finds up to two dependent coordinates that separate the generic fibre, and leaves -1 for the rest. */
static rq_status find_separating(slong separating[2], const projected_piece *piece, rq_context *context)
{
    const poly_ring *ring = piece->ring;
    fmpz_mpoly_t form;
    fmpz_mpoly_t term;
    fmpz_mpoly_init(form, ring->z);
    fmpz_mpoly_init(term, ring->z);
    for (slong v = piece->dimension; v < ring->count; v++) {
        fmpz_mpoly_gen(term, v, ring->z);
        fmpz_mpoly_scalar_mul_ui(term, term, n_randbits(context->random, FORM_BITS), ring->z);
        fmpz_mpoly_add(form, form, term, ring->z);
    }
    slong points = 0;
    slong found = 0;
    separating[0] = separating[1] = -1;
    rq_status status = count_values(&points, piece, form, context);
    for (slong v = piece->dimension; v < ring->count && found < 2 && status == RQ_OK; v++) {
        slong values = 0;
        fmpz_mpoly_gen(term, v, ring->z);
        status = count_values(&values, piece, term, context);
        if (values == points)
            separating[found++] = v;
    }
    fmpz_mpoly_clear(form, ring->z);
    fmpz_mpoly_clear(term, ring->z);
    return status;
}

/* The eliminants of a coordinate, each followed by its discriminant. */
static rq_status eliminants_of(poly_set *pairs, const projected_piece *piece, slong variable,
                               rq_context *context)
{
    const poly_ring *ring = piece->ring;
    poly_set factors;
    poly_set_init(&factors, ring);
    bool dense = false;
    rq_status status = image_hypersurface(&factors, &dense, piece, &piece->generators, variable, context);
    for (slong i = 0; i < factors.count && status == RQ_OK; i++) {
        if (fmpz_mpoly_degree_si(factors.items + i, variable, ring->z) < 2)
            continue;
        poly_set_append(pairs, factors.items + i);
        status = algebra_resultant(poly_set_push(pairs), factors.items + i, factors.items + i, variable, ring,
                                   context);
    }
    poly_set_clear(&factors);
    return status;
}

static void push_locus(projected_piece *piece, const fmpz_mpoly_t base, const fmpz_mpoly_t eliminant,
                       slong variable)
{
    poly_set_append(&piece->loci, base);
    poly_set_append(&piece->loci, eliminant);
    fmpz_mpoly_derivative(poly_set_push(&piece->loci), eliminant, variable, piece->ring->z);
}

/* For a polynomial in the first variable. */
static void insert_squarefree_part(poly_set *set, const fmpz_mpoly_t poly)
{
    fmpz_poly_t univariate;
    fmpz_mpoly_t part;
    fmpz_poly_init(univariate);
    fmpz_mpoly_init(part, set->ring->z);
    fmpz_mpoly_get_fmpz_poly(univariate, poly, 0, set->ring->z);
    roots_squarefree_part(univariate, univariate);
    fmpz_mpoly_set_fmpz_poly(part, univariate, 0, set->ring->z);
    poly_set_insert(set, part);
    fmpz_mpoly_clear(part, set->ring->z);
    fmpz_poly_clear(univariate);
}

/* On a curve it is cheaper to sample between the critical values than to solve for the critical points.
 * Only isolated real points are left, and they are singular. If the coordinate separates, they lie over
 * multiple roots of the discriminant. */
static void add_curve_loci(projected_piece *piece, const fmpz_mpoly_t discriminant,
                           const fmpz_mpoly_t branching, const fmpz_mpoly_t eliminant, slong variable,
                           bool separates)
{
    const poly_ring *ring = piece->ring;
    fmpz_mpoly_t singular;
    poly_set bases;
    fmpz_mpoly_init(singular, ring->z);
    poly_set_init(&bases, ring);
    insert_squarefree_part(&piece->barriers, branching);
    if (separates)
        fmpz_mpoly_derivative(singular, discriminant, 0, ring->z);
    fmpz_mpoly_gcd(singular, singular, branching, ring->z);
    poly_set_insert_factors(&bases, singular);
    for (slong i = 0; i < bases.count; i++)
        push_locus(piece, bases.items + i, eliminant, variable);
    poly_set_clear(&bases);
    fmpz_mpoly_clear(singular, ring->z);
}

/* The discriminant of an eliminant also vanishes where two sheets merely share the coordinate. `filter`
 * is the discriminant of another separating coordinate, or zero. */
static rq_status add_critical_loci(projected_piece *piece, slong variable, bool separates,
                                   const fmpz_mpoly_t filter, rq_context *context)
{
    const poly_ring *ring = piece->ring;
    poly_set pairs;
    poly_set bases;
    fmpz_mpoly_t branching;
    poly_set_init(&pairs, ring);
    poly_set_init(&bases, ring);
    fmpz_mpoly_init(branching, ring->z);
    rq_status status = eliminants_of(&pairs, piece, variable, context);
    for (slong i = 0; i + 1 < pairs.count && status == RQ_OK; i += 2) {
        fmpz_mpoly_gcd(branching, pairs.items + i + 1, filter, ring->z);
        poly_set_truncate(&bases, 0);
        if (piece->dimension == 1)
            add_curve_loci(piece, pairs.items + i + 1, branching, pairs.items + i, variable, separates);
        else
            status = algebra_insert_factors(&bases, branching, context);
        for (slong j = 0; j < bases.count; j++)
            push_locus(piece, bases.items + j, pairs.items + i, variable);
    }
    fmpz_mpoly_clear(branching, ring->z);
    poly_set_clear(&pairs);
    poly_set_clear(&bases);
    return status;
}

static rq_status find_critical_loci(projected_piece *piece, rq_context *context)
{
    const poly_ring *ring = piece->ring;
    slong separating[2] = {piece->dimension, -1};
    fmpz_mpoly_t filter;
    poly_set pairs;
    fmpz_mpoly_init(filter, ring->z);
    poly_set_init(&pairs, ring);
    rq_status status = RQ_OK;
    if (piece->dimension + 1 < ring->count)
        status = find_separating(separating, piece, context);
    if (status == RQ_OK && separating[1] >= 0)
        status = eliminants_of(&pairs, piece, separating[1], context);
    /* A gcd keeps only hypersurfaces. Where several nonlinear components meet, each may branch in
     * codimension two, and then nothing may be filtered. */
    if (status == RQ_OK && separating[1] >= 0 && (piece->dimension == 1 || pairs.count <= 2)) {
        fmpz_mpoly_one(filter, ring->z);
        for (slong i = 1; i < pairs.count; i += 2)
            fmpz_mpoly_mul(filter, filter, pairs.items + i, ring->z);
    }
    for (slong v = piece->dimension; v < ring->count && status == RQ_OK; v++)
        if (separating[0] < 0 || v == separating[0])
            status = add_critical_loci(piece, v, separating[0] >= 0, filter, context);
    poly_set_clear(&pairs);
    fmpz_mpoly_clear(filter, ring->z);
    return status;
}

typedef struct {
    const projected_piece *piece;
    fibre_solver *solver;
    poly_ring *unknowns;
} fibre_walk;

static rq_status search_fibre(bool *stop, const fmpq *base, void *data, rq_context *context)
{
    const fibre_walk *walk = data;
    const projected_piece *piece = walk->piece;
    parametrization solutions;
    point_list points;
    parametrization_init(&solutions, walk->unknowns->count);
    point_list_init(&points);
    bool finite = false;
    context_step(context, "fibres");
    rq_status status = fibre_solver_solve(&solutions, &finite, walk->solver, base, context);
    if (status == RQ_OK && !finite)
        status = context_fail(context, RQ_UNSUPPORTED, "a fibre outside the initials is not finite");
    poly_set none;
    poly_set_init(&none, walk->unknowns);
    if (status == RQ_OK)
        status = real_solutions(&points, &solutions, &none, context);
    poly_set_clear(&none);
    for (slong i = 0; i < points.count && search_continues(piece->search, status); i++) {
        rq_point *point = point_in_ring(points.items[i], piece->ring);
        for (slong v = 0; v < piece->dimension; v++)
            point_set_rational(point, v, base + v);
        status = search_offer(piece->search, point, context);
        rq_point_free(point);
    }
    *stop = !search_continues(piece->search, status);
    point_list_clear(&points);
    parametrization_clear(&solutions);
    return status;
}

static rq_status search_fibres(const projected_piece *piece, rq_context *context)
{
    slong count = piece->ring->count - piece->dimension;
    fibre_walk walk = {piece, NULL,
                       ring_new(count, (const char *const *)piece->ring->names + piece->dimension)};
    rq_status status = fibre_solver_new(&walk.solver, &piece->generators, piece->dimension, context);
    if (status == RQ_OK) {
        status = complement_visit(&piece->barriers, search_fibre, &walk, context);
        fibre_solver_free(walk.solver);
    }
    ring_release(walk.unknowns);
    return status;
}

/* Whether a polynomial in the independent variables plainly has no real zero. */
static rq_status has_no_zero(bool *none, const fmpz_mpoly_t poly, const poly_ring *ring, rq_context *context)
{
    fmpz_poly_t univariate;
    root_list roots;
    fmpz_poly_init(univariate);
    root_list_init(&roots);
    rq_status status = RQ_OK;
    *none = algebra_is_definite(poly, ring);
    if (!*none && fmpz_mpoly_is_fmpz_poly(poly, 0, ring->z)) {
        fmpz_mpoly_get_fmpz_poly(univariate, poly, 0, ring->z);
        status = roots_isolate(&roots, univariate, context);
        *none = roots.count == 0;
    }
    root_list_clear(&roots);
    fmpz_poly_clear(univariate);
    return status;
}

/* Recurs into the part of the piece where `cuts` vanish, if its dimension is at least `least`. The first
 * cut has only independent variables, so the part is a proper one. */
static rq_status search_part(const projected_piece *piece, const fmpz_mpoly_struct *cuts, slong count,
                             slong least, rq_context *context)
{
    poly_set part;
    poly_set_init(&part, piece->ring);
    poly_set_append_all(&part, &piece->generators);
    for (slong i = 0; i < count; i++)
        poly_set_append(&part, cuts + i);
    bool empty = false;
    slong dimension = least;
    rq_status status = has_no_zero(&empty, cuts, piece->ring, context);
    if (status == RQ_OK && !empty && least > 0)
        status = ideal_dimension(&dimension, NULL, NULL, &part, context);
    if (status == RQ_OK && !empty && dimension >= least)
        status = search_system(piece->search, &part, &piece->walls, context);
    poly_set_clear(&part);
    return status;
}

/* Over the initials lie the components that do not dominate. From dimension 2 on, the eliminants may also
 * miss singular points there, where a fibre is infinite. */
static rq_status search_special_parts(const projected_piece *piece, rq_context *context)
{
    rq_status status = RQ_OK;
    for (slong i = 0; i < piece->initials.count && search_continues(piece->search, status); i++)
        status = search_part(piece, piece->initials.items + i, 1, 1, context);
    for (slong i = 0; i < piece->loci.count && search_continues(piece->search, status); i += LOCUS_SIZE)
        status = search_part(piece, piece->loci.items + i, LOCUS_SIZE, 0, context);
    return status;
}

static rq_status search_projected(projected_piece *piece, rq_context *context)
{
    context_step(context, "properness defects");
    bool vanishes = false;
    rq_status status = RQ_OK;
    for (slong i = 0; i < piece->walls.count && status == RQ_OK && !vanishes; i++)
        status = project_wall(&vanishes, piece, piece->walls.items + i, context);
    if (status != RQ_OK || vanishes)
        return status;

    bool *independent = array_new(bool, piece->ring->count);
    memset(independent, true, (size_t)piece->dimension);
    status = ideal_leading_coefficients(&piece->initials, &piece->generators, independent, context);
    flint_free(independent);
    for (slong i = 0; i < piece->initials.count; i++)
        poly_set_insert(&piece->barriers, piece->initials.items + i);

    /* Any point will do for a search that wants one, and fibres are the cheapest place to look. */
    if (status == RQ_OK && piece->search->first_only)
        status = search_fibres(piece, context);
    context_step(context, "critical loci");
    if (search_continues(piece->search, status))
        status = find_critical_loci(piece, context);
    if (search_continues(piece->search, status))
        status = search_fibres(piece, context);
    return status == RQ_OK ? search_special_parts(piece, context) : status;
}

/* The ring with a set of independent variables first. A hypersurface is solved for its lowest degree. */
static rq_status order_variables(poly_ring **ordered, const poly_set *generators, rq_context *context)
{
    const poly_ring *ring = generators->ring;
    bool *independent = array_new(bool, ring->count);
    slong *order = array_new(slong, ring->count);
    rq_status status = RQ_OK;
    if (generators->count == 1) {
        slong best = 0;
        ulong least = UWORD_MAX;
        for (slong v = 0; v < ring->count; v++) {
            ulong excess = (ulong)fmpz_mpoly_degree_si(generators->items, v, ring->z) - 1;
            best = excess < least ? v : best;
            least = FLINT_MIN(least, excess);
        }
        for (slong v = 0; v < ring->count; v++)
            independent[v] = v != best;
    } else {
        status = ideal_dimension(NULL, NULL, independent, generators, context);
    }
    slong count = 0;
    for (int pass = 0; pass < 2; pass++)
        for (slong v = 0; v < ring->count; v++)
            if (independent[v] == (pass == 0))
                order[count++] = v;
    *ordered = ring_select(ring, order, count);
    flint_free(order);
    flint_free(independent);
    return status;
}

static rq_status search_piece(sample_search *search, const ideal_piece *source, const poly_set *walls,
                              rq_context *context)
{
    if (source->dimension == 0)
        return search_system(search, &source->generators, walls, context);
    poly_ring *ring = NULL;
    rq_status status = order_variables(&ring, &source->generators, context);
    projected_piece piece = {.search = search, .ring = ring, .dimension = source->dimension};
    poly_set *sets[] = {&piece.generators, &piece.walls, &piece.initials, &piece.barriers, &piece.loci};
    for (size_t i = 0; i < sizeof sets / sizeof *sets; i++)
        poly_set_init(sets[i], ring);
    poly_set_append_all(&piece.generators, &source->generators);
    poly_set_append_all(&piece.walls, walls);
    if (status == RQ_OK)
        status = search_projected(&piece, context);
    for (size_t i = 0; i < sizeof sets / sizeof *sets; i++)
        poly_set_clear(sets[i]);
    ring_release(ring);
    return status;
}

rq_status search_by_projection(sample_search *search, const sample_system *system, rq_context *context)
{
    ideal_pieces pieces;
    ideal_pieces_init(&pieces);
    context_method(context, "properness defects");
    context_step(context, "decomposition");
    rq_status status = ideal_decompose(&pieces, &system->equations, context);
    for (slong i = 0; i < pieces.count && search_continues(search, status); i++)
        status = search_piece(search, &pieces.items[i], &system->walls, context);
    ideal_pieces_clear(&pieces);
    return status;
}
