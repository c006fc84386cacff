/* Choosing the separating form, and learning with it.
 *
 * If the minimal polynomial of t has the degree of the ideal, t generates the quotient and so
 * separates. Otherwise its distinct values are compared with those of a form with large random
 * coefficients. Small forms come first, since their size enters every coefficient of the answer. */
#include "ideal/shape.h"

#include "base/array.h"
#include "base/parallel.h"
#include "ideal/staircase.h"
#include "modular/recurrence.h"

/* The coefficients of a form grow by two bits a round, up to those of a generic one. */
enum { GENERIC_BITS = 46, ROUND_LIMIT = 24 };

void shape_free(solution_shape *shape)
{
    if (shape == NULL)
        return;
    system_clear(&shape->system);
    _fmpz_vec_clear(shape->form, shape->unknown_count);
    trace_clear(&shape->program);
    krylov_free(shape->product);
    flint_free(shape);
}

static slong image_length(const solution_shape *shape)
{
    return (shape->unknown_count + 1) * shape->value_count;
}

/* The stages between the slots of a replay and its image. */
typedef struct {
    slong bound;
    slong degree;
    lanes *sequences;
    lanes *minimal;
    lanes *inverse;
    lanes *squarefree;
    lanes *work; /* 3 * bound */
} projection;

static rq_status projection_init(projection *stages, lane_mask *unlucky, const solution_shape *shape,
                                 const lanes *slots, slong bound, const lane_field *field,
                                 rq_context *context)
{
    *stages = (projection){.bound = bound, .sequences = lanes_new((shape->unknown_count + 8) * bound + 2)};
    stages->minimal = stages->sequences + (shape->unknown_count + 2) * bound;
    stages->squarefree = stages->minimal + bound + 1;
    stages->inverse = stages->squarefree + bound + 1;
    stages->work = stages->inverse + bound;
    rq_status status =
        krylov_sequences(stages->sequences, shape->product, slots, bound, *unlucky, field, context);
    if (status == RQ_OK)
        stages->degree =
            recurrence_minimal(stages->minimal, stages->inverse, unlucky, stages->sequences, bound, field);
    return status;
}

static void take_squarefree(const projection *stages, lane_mask *unlucky, slong count,
                            const lane_field *field)
{
    if (count == stages->degree)
        lanes_copy(stages->squarefree, stages->minimal, count + 1);
    else if (lanes_poly_squarefree(stages->squarefree, unlucky, stages->minimal, stages->degree, field) !=
             count)
        *unlucky = ALL_LANES;
}

/* Multiplies the minimal polynomial's degree many coefficients of `poly` by those of `factor`, modulo f. */
static void multiply_modulo(lanes *poly, const lanes *factor, const projection *stages, slong count,
                            const lane_field *field)
{
    lanes *product = stages->work + stages->bound;
    lanes_poly_reduce(poly, stages->degree, stages->squarefree, count, field);
    lanes_poly_mul(product, poly, count, factor, count, field);
    lanes_poly_reduce(product, 2 * count - 1, stages->squarefree, count, field);
    lanes_copy(poly, product, count);
}

/* x_i is the quotient of the numerators of l(x_i t^k) and l(t^k) (Bostan, Salvy and Schost). */
static void write_image(lanes *image, const projection *stages, const solution_shape *shape,
                        const lane_field *field)
{
    slong count = shape->value_count;
    lanes *poly = stages->work;
    for (slong k = 0; k < count; k++)
        *image++ = stages->squarefree[count - 1 - k];
    lanes_poly_derivative(poly, stages->squarefree, count, field);
    multiply_modulo(stages->inverse, poly, stages, count, field);
    for (slong i = 0; i < shape->unknown_count; i++) {
        const lanes *sequence = stages->sequences + (2 + i) * stages->bound;
        recurrence_numerator(poly, sequence, stages->minimal, stages->degree, field);
        multiply_modulo(poly, stages->inverse, stages, count, field);
        for (slong k = 0; k < count; k++)
            *image++ = poly[count - 1 - k];
    }
}

rq_status shape_image(lanes *image, lane_mask *unlucky, lanes *scratch, const solution_shape *shape,
                      const lanes *point, const lane_field *field, rq_context *context)
{
    rq_status status =
        system_replay(scratch, unlucky, &shape->system, &shape->program, point, field, context);
    if (status != RQ_OK || *unlucky == ALL_LANES || shape->degree == 0)
        return status;
    projection stages;
    slong bound = FLINT_MIN(shape->minimal_degree + 1, shape->degree);
    status = projection_init(&stages, unlucky, shape, scratch, bound, field, context);
    if (stages.degree != shape->minimal_degree)
        *unlucky = ALL_LANES;
    if (status == RQ_OK && *unlucky != ALL_LANES) {
        take_squarefree(&stages, unlucky, shape->value_count, field);
        write_image(image, &stages, shape, field);
    }
    lanes_free(stages.sequences);
    return status;
}

/* The normal forms of monomials. Only those that are neither standard nor leading need a matrix. */
static rq_status express_monomials(algebra_element *elements, f4 *engine, slong count, rq_context *context)
{
    f4_multiple *rows = array_new(f4_multiple, count);
    slong row_count = 0;
    for (slong i = 0; i < count; i++) {
        const f4_member *divisor = f4_find_divisor(engine, elements[i].term);
        elements[i].is_monomial = divisor == NULL;
        if (divisor == NULL)
            continue;
        elements[i].skipped = divisor->lead == elements[i].term;
        elements[i].poly = elements[i].skipped ? divisor->poly : (uint32_t)(engine->poly_count + row_count);
        trace_keep(engine->trace, elements[i].poly);
        if (!elements[i].skipped)
            rows[row_count++] = (f4_multiple){elements[i].term, F4_ONE};
    }
    uint32_t first = 0;
    rq_status status = f4_normal_forms(&first, engine, rows, row_count, context);
    flint_free(rows);
    return status;
}

static rq_status learn_product(solution_shape *shape, f4 *engine, const monomial_list *standard,
                               rq_context *context)
{
    monomial_table *table = &engine->monomials;
    slong size = standard->count;
    monomial last = monomial_variable(table, table->variable_count - 1);
    algebra_element *elements = array_new(algebra_element, size + shape->unknown_count);
    for (slong i = 0; i < size; i++)
        elements[i].term = monomial_mul(table, last, standard->items[i]);
    for (slong i = 0; i < shape->unknown_count; i++)
        elements[size + i].term = monomial_variable(table, i);
    rq_status status = f4_reduce_basis(engine, engine->basis_count, context);
    if (status == RQ_OK)
        status = express_monomials(elements, engine, size + shape->unknown_count, context);
    if (status == RQ_OK) {
        trace_finish(&shape->program, engine);
        shape->product = krylov_new(engine, standard->items, size, elements, shape->unknown_count, context);
    }
    flint_free(elements);
    return status;
}

static bool generates_quotient(const solution_shape *shape)
{
    return shape->minimal_degree == shape->degree;
}

/* Where t does not generate the quotient, the numerators give the coordinates only if t is generic
 * enough at the multiple solutions. */
static rq_status learn_degrees(solution_shape *shape, f4 *engine, rq_context *context)
{
    lanes *slots = lanes_new(shape->program.slot_count);
    trace_recall(slots, &shape->program, engine);
    projection stages;
    lane_mask unlucky = ALL_LANES - 1;
    rq_status status =
        projection_init(&stages, &unlucky, shape, slots, shape->degree, &engine->field, context);
    lanes_free(slots);
    if (status == RQ_OK && stages.degree > 0) {
        shape->minimal_degree = stages.degree;
        shape->value_count =
            lanes_poly_squarefree(stages.squarefree, &unlucky, stages.minimal, stages.degree, &engine->field);
        shape->sound = generates_quotient(shape);
    }
    if (status == RQ_OK && stages.degree > 0 && !shape->sound) {
        lanes *image = lanes_new(image_length(shape));
        write_image(image, &stages, shape, &engine->field);
        status = shape_check(&shape->sound, shape, engine, image->at, LANE_COUNT, context);
        lanes_free(image);
    }
    lanes_free(stages.sequences);
    return status;
}

/* Leaves the shape unsound if the run was not confirmed. */
static rq_status learn(solution_shape *shape, bool confirm, rq_context *context)
{
    f4 engine;
    monomial_list standard = {0};
    rq_status status = system_solve(&engine, &shape->program, &shape->system, context);
    shape->finite = staircase_is_finite(&engine);
    bool solvable = shape->finite && !f4_is_unit(&engine);
    bool confirmed = true;
    if (status == RQ_OK && (confirm || !solvable))
        status = system_confirm(&confirmed, &engine, &shape->system, context);
    if (status == RQ_OK && confirmed && solvable) {
        status = staircase_monomials(&standard, &engine, context);
        shape->degree = standard.count;
        if (status == RQ_OK)
            status = learn_product(shape, &engine, &standard, context);
        if (status == RQ_OK)
            status = learn_degrees(shape, &engine, context);
    } else if (status == RQ_OK && confirmed) {
        shape->sound = true;
        trace_finish(&shape->program, &engine);
    }
    flint_free(standard.items);
    f4_clear(&engine);
    return status;
}

/* Distinct coefficients, since a symmetric system has solutions that differ by a swap. */
static void draw_form(fmpz *form, slong count, slong bits, rq_context *context)
{
    ulong range = FLINT_MAX(UWORD(1) << bits, (ulong)count);
    for (slong i = 0; i < count;) {
        slong coefficient = 1 + (slong)(residue_random(context) % range);
        fmpz_set_si(form + i, residue_random(context) >> 20 & 1 ? coefficient : -coefficient);
        slong twin = 0;
        while (!fmpz_equal(form + twin, form + i))
            twin++;
        i += twin == i;
    }
}

static rq_status add_form_variable(solution_shape *shape, const poly_set *generators, slong parameter_count,
                                   rq_context *context)
{
    poly_ring *ring = ring_extend(generators->ring, 1, "t");
    poly_set polys;
    poly_set_init(&polys, ring);
    poly_set_append_all(&polys, generators);
    fmpz_mpoly_struct *relation = poly_set_push(&polys);
    ulong *exponents = array_new(ulong, ring->count);
    for (slong i = 0; i <= shape->unknown_count; i++) {
        exponents[parameter_count + i] = 1;
        if (i < shape->unknown_count)
            fmpz_mpoly_push_term_fmpz_ui(relation, shape->form + i, exponents, ring->z);
        else
            fmpz_mpoly_push_term_si_ui(relation, -1, exponents, ring->z);
        exponents[parameter_count + i] = 0;
    }
    rq_status status = system_init(&shape->system, &polys, parameter_count, context);
    flint_free(exponents);
    poly_set_clear(&polys);
    ring_release(ring);
    return status;
}

/* With no bits the form is the last unknown. */
static rq_status try_form(solution_shape **out, const poly_set *generators, slong parameter_count, slong bits,
                          bool confirm, rq_context *context)
{
    solution_shape *shape = *out = array_new(solution_shape, 1);
    shape->unknown_count = generators->ring->count - parameter_count;
    shape->form = array_new(fmpz, shape->unknown_count);
    rq_status status;
    if (bits == 0 && shape->unknown_count > 0) {
        fmpz_one(shape->form + shape->unknown_count - 1);
        status = system_init(&shape->system, generators, parameter_count, context);
    } else {
        draw_form(shape->form, shape->unknown_count, bits, context);
        status = add_form_variable(shape, generators, parameter_count, context);
    }
    return status == RQ_OK ? learn(shape, confirm, context) : status;
}

static rq_status count_solutions(slong *count, const poly_set *generators, slong parameter_count,
                                 rq_context *context)
{
    solution_shape *generic = NULL;
    rq_status status = try_form(&generic, generators, parameter_count, GENERIC_BITS, true, context);
    *count = generic->sound ? generic->value_count : -1;
    shape_free(generic);
    return status;
}

static slong bits_of_round(slong round, slong unknown_count)
{
    return round == 0 ? 0 : FLINT_MIN((slong)FLINT_BIT_COUNT(unknown_count) + 2 * round - 1, GENERIC_BITS);
}

/* Learning has one thread, so another tries the second form meanwhile, until the first proves sound. */
typedef struct {
    const poly_set *generators;
    slong parameter_count;
    bool confirm;
    solution_shape *shapes[2];
    rq_status second_status;
    atomic_bool first_is_sound;
} first_rounds;

static rq_status try_first_round(void *data, slong round, int worker, rq_context *context)
{
    (void)worker;
    first_rounds *both = data;
    if (atomic_load(&both->first_is_sound))
        return RQ_OK;
    const atomic_bool *outer = context_speculate(context, &both->first_is_sound);
    slong bits = bits_of_round(round, both->generators->ring->count - both->parameter_count);
    rq_status status =
        try_form(both->shapes + round, both->generators, both->parameter_count, bits, both->confirm, context);
    context->needless = outer;
    if (round == 0) {
        atomic_store(&both->first_is_sound, status == RQ_OK && both->shapes[0]->sound);
        return status;
    }
    both->second_status = status;
    return RQ_OK;
}

/* Gives the shape of the first round if it is sound, and otherwise that of the second if there is one. */
static rq_status try_first_rounds(solution_shape **shape, slong *round, const poly_set *generators,
                                  slong parameter_count, bool confirm, rq_context *context)
{
    first_rounds both = {.generators = generators, .parameter_count = parameter_count, .confirm = confirm};
    rq_status status = parallel_for_quietly(2, try_first_round, &both, context);
    *round = status == RQ_OK && !atomic_load(&both.first_is_sound) && both.second_status == RQ_OK;
    *shape = both.shapes[*round];
    shape_free(both.shapes[1 - *round]);
    return status;
}

rq_status shape_find(solution_shape **shape, const poly_set *generators, slong parameter_count, bool confirm,
                     rq_context *context)
{
    slong solution_count = -1;
    slong unknown_count = generators->ring->count - parameter_count;
    for (slong round = 0; round < ROUND_LIMIT; round++) {
        rq_status status =
            round == 0 && unknown_count >= THREADED_UNKNOWNS
                ? try_first_rounds(shape, &round, generators, parameter_count, confirm, context)
                : try_form(shape, generators, parameter_count, bits_of_round(round, unknown_count), confirm,
                           context);
        bool sound = status == RQ_OK && (*shape)->sound;
        if (sound && generates_quotient(*shape))
            return RQ_OK;
        if (sound && solution_count < (*shape)->value_count)
            status = count_solutions(&solution_count, generators, parameter_count, context);
        if (sound && status == RQ_OK && solution_count == (*shape)->value_count)
            return RQ_OK;
        shape_free(*shape);
        *shape = NULL;
        if (status != RQ_OK)
            return status;
    }
    return fail_to_learn(context);
}
