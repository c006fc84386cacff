/* Learning the shape of a system with one form, and the image of a replay. */
#include "ideal/solve/shape.h"

#include "base/array.h"
#include "ideal/f4/staircase.h"
#include "modular/recurrence.h"

/* With fewer solutions, neither a shorter form nor Hensel lifting pays, so the image is not kept. */
enum { MANY_SOLUTIONS = 24 };

void shape_free(solution_shape *shape)
{
    if (shape == NULL)
        return;
    system_clear(&shape->system);
    _fmpz_vec_clear(shape->form, shape->unknown_count);
    flint_free(shape->image);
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
    lanes *work;
} projection;

static rq_status projection_init(projection *stages, lane_mask *unlucky, const solution_shape *shape,
                                 const lanes *slots, slong bound, const lane_field *field,
                                 rq_context *context)
{
    *stages = (projection){.bound = bound, .sequences = lanes_new((shape->unknown_count + 6) * bound + 2)};
    stages->minimal = stages->sequences + (shape->unknown_count + 2) * bound;
    stages->squarefree = stages->minimal + bound + 1;
    stages->inverse = stages->squarefree + bound + 1;
    stages->work = stages->inverse + bound;
    rq_status status =
        krylov_sequences(stages->sequences, shape->product, slots, bound, unlucky, field, context);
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
    lanes_poly_reduce(poly, stages->degree, stages->squarefree, count, field);
    lanes_poly_mul_mod(poly, factor, stages->squarefree, count, field);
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

bool shape_generates_quotient(const solution_shape *shape)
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
        shape->sound = shape_generates_quotient(shape);
    }
    bool kept = shape->value_count >= MANY_SOLUTIONS && shape->system.parameter_count == 0;
    if (status == RQ_OK && stages.degree > 0 && (kept || !shape->sound)) {
        lanes *image = lanes_new(image_length(shape));
        write_image(image, &stages, shape, &engine->field);
        if (!shape->sound)
            status = shape_check(&shape->sound, shape, engine, image->at, LANE_COUNT, context);
        shape->prime = engine->modulus.n;
        shape->image = kept ? array_new(ulong, image_length(shape)) : NULL;
        for (slong i = 0; kept && i < image_length(shape); i++)
            shape->image[i] = image[i].at[0];
        lanes_free(image);
    }
    lanes_free(stages.sequences);
    return status;
}

rq_status shape_learn(solution_shape *shape, bool confirm, rq_context *context)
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
