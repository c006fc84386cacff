/* Rational parametrizations over Q: a learned shape is replayed over primes and its image lifted. */
#include "ideal/solve/parametrization.h"

#include "base/array.h"
#include "base/tuning.h"
#include "ideal/solve/digits.h"
#include "ideal/solve/real_part.h"
#include "modular/images.h"

struct fibre_solver {
    poly_set generators;
    slong parameter_count;
    solution_shape *shape;
};

void parametrization_init(parametrization *result, slong variable_count)
{
    *result = (parametrization){.variable_count = variable_count};
    fmpz_poly_init(result->polynomial);
    fmpz_poly_one(result->polynomial);
    fmpz_poly_init(result->denominator);
    result->numerators = array_new(fmpz_poly_struct, variable_count);
    for (slong i = 0; i < variable_count; i++)
        fmpz_poly_init(result->numerators + i);
    result->form = array_new(fmpz, variable_count);
}

void parametrization_clear(parametrization *result)
{
    fmpz_poly_clear(result->polynomial);
    fmpz_poly_clear(result->denominator);
    for (slong i = 0; i < result->variable_count; i++)
        fmpz_poly_clear(result->numerators + i);
    flint_free(result->numerators);
    _fmpz_vec_clear(result->form, result->variable_count);
}

/* One fibre of a shape, and its image over Q once that is lifted. */
typedef struct {
    const solution_shape *shape;
    const fmpq *point;
    slong length;
    fmpz *numerators;
    fmpz_t denominator;
} fibre;

static void fibre_init(fibre *lifted, const solution_shape *shape, const fmpq *point)
{
    *lifted =
        (fibre){.shape = shape, .point = point, .length = (shape->unknown_count + 1) * shape->value_count};
    lifted->numerators = array_new(fmpz, lifted->length);
    fmpz_init(lifted->denominator);
}

static void fibre_clear(fibre *lifted)
{
    _fmpz_vec_clear(lifted->numerators, lifted->length);
    fmpz_clear(lifted->denominator);
}

static rq_status fibre_image(lanes *image, lane_mask *unlucky, lanes *scratch, const lane_field *field,
                             const void *data, rq_context *context)
{
    const fibre *wanted = data;
    slong count = wanted->shape->system.parameter_count;
    lanes *point = lanes_new(2 * count);
    for (slong v = 0; v < count; v++) {
        lanes_set_fmpz(point + v, fmpq_numref(wanted->point + v), field);
        lanes_set_fmpz(point + count + v, fmpq_denref(wanted->point + v), field);
    }
    if (count > 0)
        *unlucky = lanes_invert(point + count, point + count, count, field);
    lanes_mul(point, point, point + count, count, field);
    rq_status status = shape_image(image, unlucky, scratch, wanted->shape, point, field, context);
    lanes_free(point);
    return status;
}

static rq_status fibre_lift(fibre *lifted, bool *done, rq_context *context)
{
    image_source source = {fibre_image, lifted, lifted->length,
                           trace_scratch_length(&lifted->shape->program)};
    return images_lift(lifted->numerators, lifted->denominator, done, &source, context);
}

/* Takes the coefficients out of `descending`. */
static void move_coefficients(fmpz_poly_t poly, fmpz *descending, slong count)
{
    fmpz_poly_zero(poly);
    fmpz_poly_fit_length(poly, count);
    for (slong k = 0; k < count; k++)
        fmpz_swap(poly->coeffs + count - 1 - k, descending + k);
    _fmpz_poly_set_length(poly, count);
    _fmpz_poly_normalise(poly);
}

static void fibre_move(parametrization *result, fibre *lifted)
{
    const solution_shape *shape = lifted->shape;
    slong count = shape->value_count;
    move_coefficients(result->polynomial, lifted->numerators, count);
    fmpz_poly_set_coeff_fmpz(result->polynomial, count, lifted->denominator);
    fmpz_poly_derivative(result->denominator, result->polynomial);
    fmpz_poly_primitive_part(result->polynomial, result->polynomial);
    for (slong i = 0; i < shape->unknown_count; i++)
        move_coefficients(result->numerators + i, lifted->numerators + (i + 1) * count, count);
    _fmpz_vec_set(result->form, shape->form, shape->unknown_count);
    result->degree = shape->degree;
}

/* The first `count` entries of the image modulo a prime, or NULL if it divides the denominator. */
static ulong *fibre_residues(const fibre *lifted, slong count, nmod_t modulus)
{
    ulong scale = fmpz_fdiv_ui(lifted->denominator, modulus.n);
    if (scale == 0)
        return NULL;
    scale = n_invmod(scale, modulus.n);
    ulong *residues = array_new(ulong, count);
    for (slong i = 0; i < count; i++)
        residues[i] = nmod_mul(fmpz_fdiv_ui(lifted->numerators + i, modulus.n), scale, modulus);
    return residues;
}

/* Replays show that no solution is missing, since all they compute lies in the ideal. This shows, at a
 * prime of its own, that none is spurious. */
static rq_status fibre_check(bool *solves, const fibre *lifted, rq_context *context)
{
    f4 engine;
    system_load(&engine, &lifted->shape->system, context);
    ulong *residues = fibre_residues(lifted, lifted->length, engine.modulus);
    rq_status status = RQ_OK;
    *solves = residues != NULL;
    if (*solves)
        status = shape_check(solves, lifted->shape, &engine, residues, 1, context);
    flint_free(residues);
    f4_clear(&engine);
    return status;
}

static rq_status lift_checked(parametrization *result, bool *done, const solution_shape *shape,
                              const poly_set *generators, real_root_test *test, rq_context *context)
{
    rational_lift *real_part = NULL;
    slong count = 0;
    rq_status status = test == NULL ? RQ_OK : real_part_lift(&real_part, &count, shape, test, context);
    solution_shape kept = *shape; /* borrows all but the count */
    if (real_part != NULL)
        kept.value_count = count;
    fibre lifted;
    fibre_init(&lifted, &kept, NULL);
    *done = status == RQ_OK;
    if (kept.value_count == 0)
        fmpz_one(lifted.denominator);
    else if (real_part != NULL)
        rational_lift_get(lifted.numerators, lifted.denominator, real_part);
    else if (status == RQ_OK)
        status = digits_lift(lifted.numerators, lifted.denominator, done, shape, generators,
                             HENSEL_MOST_SHARE, context);
    if (status == RQ_OK && !*done)
        status = fibre_lift(&lifted, done, context);
    if (*done && kept.value_count > 0)
        status = fibre_check(done, &lifted, context);
    if (*done)
        fibre_move(result, &lifted);
    fibre_clear(&lifted);
    rational_lift_free(real_part);
    return status;
}

rq_status ideal_parametrize(parametrization *result, bool *finite, const poly_set *generators,
                            rq_context *context)
{
    return ideal_parametrize_real(result, finite, generators, NULL, context);
}

rq_status ideal_parametrize_real(parametrization *result, bool *finite, const poly_set *generators,
                                 real_root_test *test, rq_context *context)
{
    rq_status status = RQ_OK;
    bool done = false;
    *finite = true;
    for (int attempt = 0; status == RQ_OK && *finite && !done; attempt++) {
        if (attempt == LEARNING_ATTEMPTS)
            return fail_to_learn(context);
        solution_shape *shape = NULL;
        status = shape_find(&shape, generators, 0, false, context);
        if (status == RQ_OK)
            *finite = shape->finite;
        if (status == RQ_OK && !real_part_is_promising(shape))
            status = shape_shorten(&shape, generators, context);
        if (status == RQ_OK && *finite)
            status = lift_checked(result, &done, shape, generators, test, context);
        shape_free(shape);
    }
    return status;
}

rq_status fibre_solver_new(fibre_solver **solver, const poly_set *generators, slong parameter_count,
                           rq_context *context)
{
    *solver = NULL;
    solution_shape *shape = NULL;
    rq_status status = shape_find(&shape, generators, parameter_count, true, context);
    if (status != RQ_OK)
        return status;
    *solver = array_new(fibre_solver, 1);
    poly_set_init(&(*solver)->generators, generators->ring);
    poly_set_append_all(&(*solver)->generators, generators);
    (*solver)->parameter_count = parameter_count;
    (*solver)->shape = shape;
    return RQ_OK;
}

void fibre_solver_free(fibre_solver *solver)
{
    if (solver == NULL)
        return;
    poly_set_clear(&solver->generators);
    shape_free(solver->shape);
    flint_free(solver);
}

/* Solutions may meet over a special point without any pivot vanishing. */
static bool has_simple_roots(const fibre *lifted)
{
    slong count = lifted->shape->value_count;
    nmod_poly_t poly;
    nmod_poly_init(poly, prime_next(0));
    ulong *residues = fibre_residues(lifted, count, poly->mod);
    nmod_poly_set_coeff_ui(poly, count, 1);
    if (residues != NULL)
        shape_read_poly(poly, residues, 1, count);
    bool simple = residues != NULL && nmod_poly_is_squarefree(poly);
    flint_free(residues);
    nmod_poly_clear(poly);
    return simple;
}

static rq_status solve_from_scratch(parametrization *result, bool *finite, const fibre_solver *solver,
                                    const fmpq *point, rq_context *context)
{
    const poly_ring *ring = solver->generators.ring;
    slong *unknowns = array_new(slong, result->variable_count);
    for (slong i = 0; i < result->variable_count; i++)
        unknowns[i] = solver->parameter_count + i;
    poly_ring *fibre_ring = ring_select(ring, unknowns, result->variable_count);
    poly_set equations;
    poly_set_init(&equations, fibre_ring);
    fmpz_mpoly_t special;
    fmpz_mpoly_init(special, ring->z);
    for (slong i = 0; i < solver->generators.count; i++) {
        fmpz_mpoly_set(special, solver->generators.items + i, ring->z);
        for (slong v = 0; v < solver->parameter_count; v++)
            poly_specialize(special, special, v, point + v, ring);
        poly_map(poly_set_push(&equations), fibre_ring, special, ring, NULL);
    }
    rq_status status = ideal_parametrize(result, finite, &equations, context);
    fmpz_mpoly_clear(special, ring->z);
    poly_set_clear(&equations);
    ring_release(fibre_ring);
    flint_free(unknowns);
    return status;
}

rq_status fibre_solver_solve(parametrization *result, bool *finite, const fibre_solver *solver,
                             const fmpq *point, rq_context *context)
{
    bool done = false;
    rq_status status = RQ_OK;
    if (solver->shape->finite) {
        fibre lifted;
        fibre_init(&lifted, solver->shape, point);
        status = fibre_lift(&lifted, &done, context);
        done = done && has_simple_roots(&lifted);
        if (done)
            fibre_move(result, &lifted);
        fibre_clear(&lifted);
    }
    *finite = done;
    return status != RQ_OK || done ? status : solve_from_scratch(result, finite, solver, point, context);
}
