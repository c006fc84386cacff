/* Decomposition along independent variables U (Gianni, Trager and Zacharias; Krick and Logar).
 *
 * Over the field Q(U) the ideal is finite, and sees exactly the components that project densely onto
 * the space of U. All others lie where a leading coefficient of a basis for the block order vanishes.
 * Each factor of those is saturated away in turn, and the components that it removes are decomposed on
 * their own. What stays is made radical over Q(U). */
#include "ideal/decompose/decompose.h"

#include "base/array.h"
#include "ideal/decompose/elimination.h"
#include "ideal/decompose/homogeneous.h"
#include "ideal/f4/staircase.h"
#include "ideal/ideal.h"
#include "ideal/solve/family.h"
#include "ideal/solve/powers.h"

/* The ideal at hand. */
typedef struct {
    ideal_piece piece;
    bool torsion_free; /* over Q[U], for a reason that needs no block order */
    ideal_pieces *pieces;
} stratum;

static rq_status decompose(ideal_pieces *pieces, const poly_set *generators, rq_context *context);

void ideal_pieces_init(ideal_pieces *pieces)
{
    *pieces = (ideal_pieces){0};
}

static void piece_init(ideal_piece *piece, const poly_ring *ring)
{
    *piece = (ideal_piece){.independent = array_new(bool, ring->count)};
    poly_set_init(&piece->generators, ring);
}

static void piece_clear(ideal_piece *piece)
{
    poly_set_clear(&piece->generators);
    flint_free(piece->independent);
}

void ideal_pieces_clear(ideal_pieces *pieces)
{
    for (slong i = 0; i < pieces->count; i++)
        piece_clear(pieces->items + i);
    flint_free(pieces->items);
}

/* Takes over the piece. */
static void pieces_push(ideal_pieces *pieces, ideal_piece piece)
{
    array_reserve(pieces->items, pieces->capacity, pieces->count + 1);
    pieces->items[pieces->count++] = piece;
}

static void add_hypersurfaces(ideal_pieces *pieces, const fmpz_mpoly_t poly, const poly_ring *ring)
{
    poly_set factors;
    poly_set_init(&factors, ring);
    poly_set_insert_factors(&factors, poly);
    for (slong i = 0; i < factors.count; i++) {
        ideal_piece piece;
        piece_init(&piece, ring);
        poly_set_append(&piece.generators, factors.items + i);
        piece.dimension = ring->count - 1;
        piece.degree = fmpz_mpoly_total_degree_si(factors.items + i, ring->z);
        slong solved = 0;
        while (fmpz_mpoly_degree_si(factors.items + i, solved, ring->z) == 0)
            solved++;
        for (slong v = 0; v < ring->count; v++)
            piece.independent[v] = v != solved;
        pieces_push(pieces, piece);
    }
    poly_set_clear(&factors);
}

/* If no leading monomial meets U, the quotient is free over Q[U]. If each other variable has a power
 * that leads, it is finite over Q[U], and a complete intersection has no smaller component either. */
static bool is_torsion_free(const ideal_piece *piece, const f4 *engine)
{
    const monomial_table *table = &engine->monomials;
    slong codimension = table->variable_count - piece->dimension;
    bool meets = false;
    slong powers = 0;
    for (slong i = 0; i < engine->basis_count; i++)
        for (slong v = 0; v < table->variable_count; v++) {
            slong exponent = monomial_exponents(table, engine->basis[i].lead)[v];
            meets |= exponent > 0 && piece->independent[v];
            powers += exponent == monomial_degree(table, engine->basis[i].lead);
        }
    return !meets || (powers == codimension && piece->generators.count == codimension);
}

static rq_status survey(stratum *current, rq_context *context)
{
    poly_system system;
    rq_status status = system_init(&system, &current->piece.generators, 0, context);
    if (status == RQ_OK) {
        f4 engine;
        ideal_size size = {-1, 0};
        status = system_solve_confirmed(&engine, NULL, &system, context);
        if (status == RQ_OK)
            status = staircase_measure(&size, current->piece.independent, &engine, context);
        current->piece.dimension = size.dimension;
        current->piece.degree = size.degree;
        current->torsion_free = is_torsion_free(&current->piece, &engine);
        f4_clear(&engine);
    }
    system_clear(&system);
    return status;
}

/* Decomposes the components of `whole` on which `factor` vanishes. They are those of whole + factor
 * that do not lie in the zeros of `kept`, and a random combination of its generators tells them. */
static rq_status decompose_removed(ideal_pieces *pieces, const poly_set *whole, const fmpz_mpoly_t factor,
                                   const poly_set *kept, rq_context *context)
{
    const poly_ring *ring = whole->ring;
    poly_set removed;
    poly_set_init(&removed, ring);
    poly_set_append_all(&removed, whole);
    poly_set_append(&removed, factor);
    fmpz_mpoly_t combination;
    fmpz_mpoly_t term;
    fmpz_mpoly_init(combination, ring->z);
    fmpz_mpoly_init(term, ring->z);
    for (slong i = 0; i < kept->count; i++) {
        fmpz_mpoly_scalar_mul_ui(term, kept->items + i, residue_random(context), ring->z);
        fmpz_mpoly_add(combination, combination, term, ring->z);
    }
    rq_status status = ideal_saturate(&removed, &removed, combination, NULL, context);
    if (status == RQ_OK)
        status = decompose(pieces, &removed, context);
    fmpz_mpoly_clear(term, ring->z);
    fmpz_mpoly_clear(combination, ring->z);
    poly_set_clear(&removed);
    return status;
}

static void sort_by_degree(poly_set *polys)
{
    const fmpz_mpoly_ctx_struct *z = polys->ring->z;
    for (slong i = 1; i < polys->count; i++)
        for (fmpz_mpoly_struct *at = polys->items + i;
             at > polys->items && fmpz_mpoly_total_degree_si(at, z) < fmpz_mpoly_total_degree_si(at - 1, z);
             at--)
            fmpz_mpoly_swap(at, at - 1, z);
}

/* Removes factors from the front until one is a zero divisor. Most are none, and this test is far
 * cheaper than a saturation. */
static rq_status skip_regular_factors(poly_set *factors, const poly_set *generators, rq_context *context)
{
    if (factors->count == 0)
        return RQ_OK;
    poly_set polys;
    poly_system system;
    poly_set_init(&polys, generators->ring);
    poly_set_append_all(&polys, generators);
    poly_set_append_all(&polys, factors);
    rq_status status = system_init(&system, &polys, 0, context);
    system.generator_count = generators->count;
    slong regular = 0;
    if (status == RQ_OK) {
        f4 engine;
        status = system_solve_confirmed(&engine, NULL, &system, context);
        if (status == RQ_OK)
            status =
                f4_find_zero_divisor(&regular, &engine, system_extra_poly(&system), factors->count, context);
        f4_clear(&engine);
    }
    for (; regular > 0; regular--)
        poly_set_remove(factors, 0);
    system_clear(&system);
    poly_set_clear(&polys);
    return status;
}

/* Replaces the ideal by its contraction from Q(U). The components that this removes go to `pieces`,
 * unless that is NULL. */
static rq_status contract(ideal_piece *piece, ideal_pieces *pieces, rq_context *context)
{
    poly_set factors;
    poly_set kept;
    poly_set_init(&factors, piece->generators.ring);
    poly_set_init(&kept, piece->generators.ring);
    rq_status status = RQ_OK;
    if (piece->dimension > 0)
        status = ideal_leading_coefficients(&factors, &piece->generators, piece->independent, context);
    sort_by_degree(&factors);
    while (status == RQ_OK) {
        status = skip_regular_factors(&factors, &piece->generators, context);
        if (status != RQ_OK || factors.count == 0)
            break;
        status = ideal_saturate(&kept, &piece->generators, factors.items, NULL, context);
        if (status == RQ_OK && pieces != NULL)
            status = decompose_removed(pieces, &piece->generators, factors.items, &kept, context);
        poly_set_swap(&piece->generators, &kept);
        poly_set_remove(&factors, 0);
    }
    poly_set_clear(&kept);
    poly_set_clear(&factors);
    return status;
}

/* Whether a linear form, a variable or else a random one, has a squarefree minimal polynomial. */
static rq_status is_semisimple(bool *semisimple, f4 *engine, slong variable, rq_context *context)
{
    uint32_t form = f4_begin_poly(engine);
    for (slong v = 0; v < engine->monomials.variable_count; v++)
        if (variable < 0 || v == variable)
            f4_push_term(engine, monomial_variable(&engine->monomials, v), residue_random(context));
    nmod_poly_t minimal;
    nmod_poly_init_mod(minimal, engine->modulus);
    rq_status status = power_minimal_polynomial(minimal, engine, form, context);
    *semisimple = status == RQ_OK && nmod_poly_is_squarefree(minimal);
    nmod_poly_clear(minimal);
    return status;
}

/* On a random fibre over U, the last variable with a multiple value, or -1 if the fibre is radical:
 * by Seidenberg's lemma there is no third case. */
static rq_status find_multiple_variable(slong *variable, const ideal_piece *piece, rq_context *context)
{
    arrangement arranged;
    poly_system system;
    arrangement_init(&arranged, &piece->generators, piece->independent, NULL);
    rq_status status = system_init(&system, &arranged.polys, piece->dimension, context);
    *variable = -1;
    if (status == RQ_OK) {
        f4 engine;
        bool radical = false;
        status = system_solve_confirmed(&engine, NULL, &system, context);
        if (status == RQ_OK && (!staircase_is_finite(&engine) || f4_is_unit(&engine)))
            status = fail_to_learn(context);
        if (status == RQ_OK)
            status = is_semisimple(&radical, &engine, -1, context);
        bool simple = !radical;
        for (slong v = engine.monomials.variable_count - 1; status == RQ_OK && simple && v >= 0; v--) {
            status = is_semisimple(&simple, &engine, v, context);
            *variable = arranged.original[piece->dimension + v];
        }
        f4_clear(&engine);
    }
    system_clear(&system);
    arrangement_clear(&arranged);
    return status;
}

/* Without independent variables, linear algebra is much quicker than a block order. */
static rq_status find_eliminants(poly_set *eliminants, const ideal_piece *piece, slong variable,
                                 rq_context *context)
{
    const poly_ring *ring = piece->generators.ring;
    rq_status status;
    if (piece->dimension > 0) {
        bool *eliminated = array_new(bool, ring->count);
        for (slong v = 0; v < ring->count; v++)
            eliminated[v] = v != variable && !piece->independent[v];
        status = ideal_eliminate(eliminants, &piece->generators, eliminated, context);
        flint_free(eliminated);
    } else {
        fmpz_mpoly_struct *eliminant = poly_set_push(eliminants);
        fmpz_poly_t minimal;
        bool finite = true;
        fmpz_poly_init(minimal);
        fmpz_mpoly_gen(eliminant, variable, ring->z);
        status = ideal_minimal_polynomial(minimal, &finite, &piece->generators, eliminant, context);
        fmpz_mpoly_set_fmpz_poly(eliminant, minimal, variable, ring->z);
        fmpz_poly_clear(minimal);
    }
    return status;
}

/* Adds the squarefree part of the minimal polynomial of a variable over Q(U). */
static rq_status add_squarefree_eliminant(ideal_piece *piece, slong variable, rq_context *context)
{
    const poly_ring *ring = piece->generators.ring;
    poly_set eliminants;
    poly_set_init(&eliminants, ring);
    rq_status status = find_eliminants(&eliminants, piece, variable, context);
    if (status == RQ_OK) {
        fmpz_mpoly_struct *minimal = poly_set_push(&piece->generators);
        bool divided = true;
        for (slong i = 0; i < eliminants.count; i++)
            divided = divided && fmpz_mpoly_gcd(minimal, minimal, eliminants.items + i, ring->z);
        fmpz_mpoly_struct *repeated = poly_set_push(&eliminants);
        fmpz_mpoly_derivative(repeated, minimal, variable, ring->z);
        divided = divided && fmpz_mpoly_gcd(repeated, repeated, minimal, ring->z) &&
                  fmpz_mpoly_degree_si(repeated, variable, ring->z) > 0 &&
                  fmpz_mpoly_divides(minimal, minimal, repeated, ring->z);
        status = divided ? RQ_OK : fail_to_learn(context);
    }
    poly_set_clear(&eliminants);
    return status;
}

static rq_status make_radical(ideal_piece *piece, bool *changed, rq_context *context)
{
    for (;;) {
        slong variable = -1;
        rq_status status = find_multiple_variable(&variable, piece, context);
        if (status == RQ_OK && variable >= 0)
            status = add_squarefree_eliminant(piece, variable, context);
        if (status != RQ_OK || variable < 0)
            return status;
        *changed = true;
    }
}

static rq_status refine(stratum *current, rq_context *context)
{
    ideal_piece *piece = &current->piece;
    bool changed = false;
    rq_status status = current->torsion_free ? RQ_OK : contract(piece, current->pieces, context);
    if (status == RQ_OK)
        status = make_radical(piece, &changed, context);
    if (status == RQ_OK && changed)
        status = ideal_groebner(&piece->generators, &piece->generators, context);
    if (status == RQ_OK && changed)
        status = contract(piece, NULL, context);
    if (status == RQ_OK && (changed || !current->torsion_free))
        status = ideal_dimension(NULL, &piece->degree, NULL, &piece->generators, context);
    return status;
}

static rq_status decompose(ideal_pieces *pieces, const poly_set *generators, rq_context *context)
{
    stratum current = {.pieces = pieces};
    poly_set *own = &current.piece.generators;
    piece_init(&current.piece, generators->ring);
    for (slong i = 0; i < generators->count; i++)
        if (generators->items[i].length > 0 && poly_set_find(own, generators->items + i) < 0)
            poly_set_append(own, generators->items + i);
    if (own->count == 1) {
        add_hypersurfaces(pieces, own->items, own->ring);
        piece_clear(&current.piece);
        return context_poll(context);
    }
    rq_status status = survey(&current, context);
    if (status == RQ_OK && current.piece.dimension >= 0)
        status = refine(&current, context);
    if (status == RQ_OK && current.piece.dimension >= 0)
        pieces_push(pieces, current.piece);
    else
        piece_clear(&current.piece);
    return status;
}

rq_status ideal_decompose(ideal_pieces *pieces, const poly_set *generators, rq_context *context)
{
    slong first = pieces->count;
    rq_status status = decompose(pieces, generators, context);
    for (slong i = first + 1; i < pieces->count; i++) {
        ideal_piece piece = pieces->items[i];
        slong place = i;
        for (; place > first && pieces->items[place - 1].dimension < piece.dimension; place--)
            pieces->items[place] = pieces->items[place - 1];
        pieces->items[place] = piece;
    }
    return status;
}
