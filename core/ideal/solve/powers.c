/* The normal form of g m is that of x times the normal form of g m / x. That keeps all degrees within
 * one of the staircase, however large that of g. With x the last variable of m, it is mostly the last
 * of the ring, and then a product is standard or a leading monomial in all but special cases. */
#include "ideal/solve/powers.h"

#include "base/array.h"
#include "ideal/f4/staircase.h"
#include "modular/kernel.h"

#define PENDING UINT32_MAX

typedef struct {
    slong degree;
    slong variable;
    monomial factor;
    monomial parent;
} product_task;

/* Tasks of one degree and variable share a matrix. */
static int compare_tasks(const void *left, const void *right)
{
    const product_task *a = left;
    const product_task *b = right;
    if (a->degree != b->degree)
        return a->degree < b->degree ? -1 : 1;
    if (a->variable != b->variable)
        return a->variable < b->variable ? -1 : 1;
    return a->factor < b->factor ? -1 : 1;
}

static rq_status run_tasks(power_space *space, f4 *engine, uint32_t value, const product_task *tasks,
                           slong count, rq_context *context)
{
    f4_multiple *rows = array_new(f4_multiple, count);
    for (slong i = 0; i < count; i++) {
        rows[i] = (f4_multiple){MONOMIAL_ONE, value};
        if (tasks[i].degree > 0)
            rows[i] = (f4_multiple){monomial_variable(&engine->monomials, tasks[i].variable),
                                    *monomial_map_at(&space->product_of, tasks[i].parent)};
    }
    uint32_t first = 0;
    rq_status status = f4_normal_forms(&first, engine, rows, count, context);
    for (slong i = 0; i < count; i++)
        *monomial_map_at(&space->product_of, tasks[i].factor) = first + (uint32_t)i;
    flint_free(rows);
    return status;
}

rq_status power_space_multiply(power_space *space, f4 *engine, uint32_t value, const monomial *factors,
                               slong count, rq_context *context)
{
    monomial_table *table = &engine->monomials;
    product_task *tasks = NULL;
    slong task_count = 0;
    slong capacity = 0;
    for (slong i = 0; i < count; i++)
        for (monomial factor = factors[i]; *monomial_map_at(&space->product_of, factor) == 0;) {
            *monomial_map_at(&space->product_of, factor) = PENDING;
            product_task task = {monomial_degree(table, factor), monomial_last_variable(table, factor),
                                 factor, factor};
            if (task.degree > 0)
                task.parent = monomial_div(table, factor, monomial_variable(table, task.variable));
            array_reserve(tasks, capacity, task_count + 1);
            tasks[task_count++] = task;
            factor = task.parent;
        }
    if (tasks == NULL)
        return RQ_OK;
    qsort(tasks, (size_t)task_count, sizeof *tasks, compare_tasks);

    rq_status status = RQ_OK;
    for (slong first = 0, end = 0; first < task_count && status == RQ_OK; first = end) {
        while (end < task_count && tasks[end].degree == tasks[first].degree &&
               tasks[end].variable == tasks[first].variable)
            end++;
        status = run_tasks(space, engine, value, tasks + first, end - first, context);
    }
    flint_free(tasks);
    return status;
}

static void include(power_space *space, monomial_map *included, monomial term)
{
    uint32_t *flag = monomial_map_at(included, term);
    if (!*flag)
        monomial_list_push(&space->support, term);
    *flag = 1;
}

/* In a finite quotient: everything that products by g reach from 1. */
static rq_status close_support(power_space *space, monomial_map *included, f4 *engine, uint32_t value,
                               rq_context *context)
{
    rq_status status = RQ_OK;
    for (slong done = 0; done < space->support.count && status == RQ_OK;) {
        slong end = space->support.count;
        status = power_space_multiply(space, engine, value, space->support.items + done, end - done, context);
        for (; done < end && status == RQ_OK; done++) {
            uint32_t product = *monomial_map_at(&space->product_of, space->support.items[done]);
            for (slong i = 0; i < engine->polys[product].length; i++)
                include(space, included, f4_terms(engine, product)[i]);
        }
    }
    return status;
}

/* `sum` has a coefficient for each monomial of the table. */
static void add_multiple(ulong *sum, const f4 *engine, uint32_t poly, ulong factor)
{
    const monomial *terms = f4_terms(engine, poly);
    const ulong *coefficients = f4_coefficients(engine, poly);
    for (slong i = 0; i < engine->polys[poly].length; i++)
        sum[terms[i]] = nmod_addmul(sum[terms[i]], factor, coefficients[i], engine->modulus);
}

/* Replaces a power, given by its coefficient for each monomial of the table, by the next. */
static void next_power(ulong **power, power_space *space, monomial_map *included, const f4 *engine)
{
    ulong *next = array_new(ulong, engine->monomials.count);
    for (slong s = 0; s < space->support.count; s++) {
        monomial factor = space->support.items[s];
        uint32_t product = *monomial_map_at(&space->product_of, factor);
        add_multiple(next, engine, product, (*power)[factor]);
    }
    for (monomial term = 0; term < engine->monomials.count; term++)
        if (next[term] != 0)
            include(space, included, term);
    flint_free(*power);
    *power = next;
}

/* In an infinite quotient, products reach ever new monomials that cancel in the powers. So follow the
 * powers themselves, until a random form on them satisfies a recurrence with terms to spare. */
static rq_status follow_powers(power_space *space, monomial_map *included, f4 *engine, uint32_t value,
                               rq_context *context)
{
    nmod_berlekamp_massey_t sequence;
    nmod_berlekamp_massey_init(sequence, engine->modulus.n);
    monomial_map form = {0};
    ulong *power = array_new(ulong, 1);
    power[MONOMIAL_ONE] = 1;
    rq_status status = RQ_OK;
    for (slong k = 1; status == RQ_OK; k++) {
        ulong projection = 0;
        for (slong s = 0; s < space->support.count; s++) {
            monomial term = space->support.items[s];
            uint32_t *weight = monomial_map_at(&form, term);
            *weight = *weight != 0 ? *weight : (uint32_t)residue_random(context) | 1;
            projection = nmod_addmul(projection, power[term], *weight, engine->modulus);
        }
        nmod_berlekamp_massey_add_point(sequence, projection);
        nmod_berlekamp_massey_reduce(sequence);
        status =
            power_space_multiply(space, engine, value, space->support.items, space->support.count, context);
        if (status != RQ_OK || k >= 2 * nmod_poly_degree(nmod_berlekamp_massey_V_poly(sequence)) + 4)
            break;
        next_power(&power, space, included, engine);
        status = context_poll(context);
    }
    flint_free(power);
    flint_free(form.values);
    nmod_berlekamp_massey_clear(sequence);
    return status;
}

rq_status power_space_find(power_space *space, f4 *engine, uint32_t value, rq_context *context)
{
    monomial_map included = {0};
    include(space, &included, MONOMIAL_ONE);
    rq_status status = staircase_is_finite(engine) ? close_support(space, &included, engine, value, context)
                                                   : follow_powers(space, &included, engine, value, context);
    monomial_sort(space->support.items, space->support.count, &engine->monomials);
    flint_free(included.values);
    return status;
}

void power_space_clear(power_space *space)
{
    flint_free(space->support.items);
    flint_free(space->product_of.values);
}

rq_status power_normal_form(uint32_t *remainder, f4 *engine, uint32_t poly, rq_context *context)
{
    power_space space = {0};
    slong length = engine->polys[poly].length;
    for (slong i = 0; i < length; i++)
        monomial_list_push(&space.support, f4_terms(engine, poly)[i]);
    rq_status status = power_space_multiply(&space, engine, F4_ONE, space.support.items, length, context);
    ulong *sum = array_new(ulong, engine->monomials.count);
    for (slong i = 0; i < length && status == RQ_OK; i++)
        add_multiple(sum, engine, *monomial_map_at(&space.product_of, f4_terms(engine, poly)[i]),
                     f4_coefficients(engine, poly)[i]);
    *remainder = f4_begin_poly(engine);
    for (monomial term = 0; term < engine->monomials.count; term++)
        if (sum[term] != 0)
            f4_push_term(engine, term, sum[term]);
    flint_free(sum);
    power_space_clear(&space);
    return status;
}

/* Row i, of `width` vectors, is g times monomial i of the support. */
static lanes *dense_matrix(power_space *space, const f4 *engine, slong width)
{
    slong size = space->support.count;
    monomial_map place = {0};
    for (uint32_t i = 0; i < size; i++)
        *monomial_map_at(&place, space->support.items[i]) = i;
    lanes *matrix = lanes_new(size * width);
    lanes_zero(matrix, size * width);
    for (slong i = 0; i < size; i++) {
        uint32_t product = *monomial_map_at(&space->product_of, space->support.items[i]);
        ulong *row = (ulong *)(matrix + i * width);
        for (slong k = 0; k < engine->polys[product].length; k++)
            row[*monomial_map_at(&place, f4_terms(engine, product)[k])] = f4_coefficients(engine, product)[k];
    }
    flint_free(place.values);
    return matrix;
}

/* Feeds `sequence` with a random form on the powers, until it has the whole recurrence. */
static rq_status project_powers(nmod_berlekamp_massey_t sequence, power_space *space, const f4 *engine,
                                rq_context *context)
{
    slong size = space->support.count;
    slong width = (size + LANE_COUNT - 1) / LANE_COUNT;
    lanes *matrix = dense_matrix(space, engine, width);
    lanes *power = lanes_new(width);
    const lanes **rows = array_new(const lanes *, size);
    ulong *form = array_new(ulong, 2 * size);
    ulong *factors = form + size;
    for (slong i = 0; i < size; i++) {
        rows[i] = matrix + i * width;
        form[i] = residue_random(context);
    }
    factors[0] = 1;
    rq_status status = RQ_OK;
    for (slong k = 0; k < 2 * size && status == RQ_OK; k++) {
        ulong projection = 0;
        for (slong i = 0; i < size; i++)
            projection = nmod_addmul(projection, form[i], factors[i], engine->modulus);
        nmod_berlekamp_massey_add_point(sequence, projection);
        lanes_zero(power, width);
        work_charge((double)(size * width));
        engine->field.kernel->add_rows(power, factors, rows, size, width, &engine->field);
        memcpy(factors, power, (size_t)size * sizeof *factors);
        status = context_poll(context);
    }
    flint_free(form);
    flint_free(rows);
    lanes_free(power);
    lanes_free(matrix);
    return status;
}

rq_status power_minimal_polynomial(nmod_poly_t minimal, f4 *engine, uint32_t value, rq_context *context)
{
    power_space space = {0};
    nmod_berlekamp_massey_t sequence;
    nmod_berlekamp_massey_init(sequence, engine->modulus.n);
    rq_status status = power_space_find(&space, engine, value, context);
    if (status == RQ_OK)
        status = project_powers(sequence, &space, engine, context);
    if (status == RQ_OK) {
        nmod_berlekamp_massey_reduce(sequence);
        nmod_poly_make_monic(minimal, nmod_berlekamp_massey_V_poly(sequence));
    }
    nmod_berlekamp_massey_clear(sequence);
    power_space_clear(&space);
    return status;
}
