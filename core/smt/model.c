/* The model of the last check. It grows as `get-value` asks for terms that the check did not have. */
#include "smt/run.h"

#include "base/array.h"

void smt_model_add(smt_run *run, rq_point *point, const bool *used)
{
    definition_list *definitions = &run->session.reader.definitions;
    for (slong i = 0; i < definitions->count; i++)
        definitions->items[i].settled |= used[definitions->items[i].variable];
    if (point != NULL)
        point_list_push(&run->model, point);
}

void smt_model_forget(smt_run *run)
{
    point_list_clear(&run->model);
    point_list_init(&run->model);
}

rq_status smt_model_value(algebraic *value, smt_run *run, slong variable, smt_sort sort)
{
    const fmpq zero = {0, 1};
    const fmpq one = {1, 1};
    rq_status status = RQ_OK;
    algebraic_set_fmpq(value, &zero);
    slong found = -1;
    for (slong i = 0; i < run->model.count && variable >= 0 && found < 0; i++) {
        found = ring_find(point_ring(run->model.items[i]), run->session.reader.ring->names[variable]);
        if (found >= 0)
            status = point_coordinate(value, run->model.items[i], found, run->context);
    }
    algebraic_minimize(value);
    if (sort == SORT_BOOL)
        algebraic_set_fmpq(value, algebraic_compare_fmpq(value, &zero) > 0 ? &one : &zero);
    return status;
}

/* The definitions that the terms need. A new quotient by zero must agree with those that the model has. */
static formula *needed_definitions(bool *used, smt_run *run)
{
    const smt_session *session = &run->session;
    const definition_list *definitions = &session->reader.definitions;
    formula *truth = formula_constant(session->reader.ring, true);
    formula_release(smt_add_definitions(used, session, formula_retain(truth), run->reading));
    bool new_quotient = false;
    for (slong i = 0; i < definitions->count; i++) {
        const smt_definition *definition = definitions->items + i;
        new_quotient |= definition->is_quotient && !definition->settled && used[definition->variable];
    }
    for (slong i = 0; i < definitions->count && new_quotient; i++)
        used[definitions->items[i].variable] |=
            definitions->items[i].is_quotient && definitions->items[i].settled;
    return smt_add_definitions(used, session, truth, run->reading);
}

/* Adds the values of the used variables, but for those that are `unknown`. */
static rq_status pin_values(formula **condition, smt_run *run, const bool *used, const bool *unknown)
{
    const poly_ring *ring = run->session.reader.ring;
    rq_status status = RQ_OK;
    algebraic value;
    algebraic_init(&value);
    for (slong i = 0; i < ring->count && status == RQ_OK; i++) {
        if (!used[i] || unknown[i])
            continue;
        status = smt_model_value(&value, run, i, SORT_REAL);
        *condition = formula_and(smt_pin(ring, i, &value), *condition);
    }
    algebraic_clear(&value);
    return status;
}

static rq_status solve_unknowns(smt_run *run, bool *used, const bool *unknown)
{
    bool satisfiable = false;
    rq_point *point = NULL;
    formula *condition = needed_definitions(used, run);
    rq_status status = pin_values(&condition, run, used, unknown);
    if (status == RQ_OK)
        status = smt_satisfy(&satisfiable, &point, run, condition, run->reading);
    formula_release(condition);
    if (status == RQ_OK && !satisfiable)
        return context_fail(run->context, RQ_UNSUPPORTED,
                            "the value depends on a division by zero under a quantifier");
    if (status == RQ_OK)
        smt_model_add(run, point, used);
    return status;
}

rq_status smt_model_extend(smt_run *run)
{
    const smt_reader *reader = &run->session.reader;
    const item_list *terms = &run->session.terms;
    bool *unknown = array_new(bool, reader->ring->count);
    bool *used = array_new(bool, reader->ring->count);
    for (slong i = 0; i < reader->definitions.count; i++)
        unknown[reader->definitions.items[i].variable] = !reader->definitions.items[i].settled;
    bool any = false;
    for (slong i = 0; i < terms->count; i++) {
        slong variable = terms->items[i].variable;
        if (variable >= 0 && unknown[variable])
            any = used[variable] = true;
    }
    rq_status status = any ? solve_unknowns(run, used, unknown) : RQ_OK;
    flint_free(used);
    flint_free(unknown);
    return status;
}
