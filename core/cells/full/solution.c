/* From a decomposition to its answer.
 *
 * Usually the signs of the projection factors tell true cells from false ones. Where they do not, the cells
 * are first described by roots. That formula has only the polynomials that matter, so it is cheap to
 * decompose again, with derivatives added until signs suffice. If that takes too long, the roots stay. */
#include "cells/full/solution.h"

#include "base/array.h"
#include "base/poly.h"
#include "base/tuning.h"
#include "cells/full/cylinder.h"
#include "real/point/point.h"

enum { CONFLICTS_PER_ROUND = 64, REFINEMENT_ROUNDS = 24 };

/* The leaves of a tree as a sign table whose columns are the factors of all free levels. */
typedef struct {
    poly_set columns;
    sign_table table;
    cell **leaves; /* by row */
    slong capacity;
    signed char *row;
    bool open_only;
} leaf_table;

static bool is_leaf(const cell *c)
{
    return c->truth != CELL_UNDECIDED || c->count == 0;
}

static void add_leaves(leaf_table *t, cell *c, slong column)
{
    if (c->truth == CELL_TRUE || c->truth == CELL_FALSE) {
        memset(t->row + column, SIGN_UNKNOWN, (size_t)(t->columns.count - column));
        array_reserve(t->leaves, t->capacity, t->table.count + 1);
        t->leaves[t->table.count] = c;
        sign_table_add(&t->table, t->row, c->truth == CELL_TRUE);
    }
    for (slong i = 0; !is_leaf(c) && i < c->count; i += t->open_only ? 2 : 1) {
        memcpy(t->row + column, c->signs + i * c->width, (size_t)c->width);
        add_leaves(t, c->children + i, column + c->width);
    }
}

static void leaf_table_init(leaf_table *t, decomposition *d, bool open_only)
{
    *t = (leaf_table){.open_only = open_only};
    poly_set_init(&t->columns, d->problem->ring);
    for (slong level = 0; level < d->problem->free_count; level++)
        poly_set_append_all(&t->columns, &d->projection.levels[level].factors);
    sign_table_init(&t->table, &t->columns);
    t->row = array_new(signed char, t->columns.count);
    add_leaves(t, &d->root, 0);
}

static void leaf_table_clear(leaf_table *t)
{
    flint_free(t->row);
    rq_free(t->leaves);
    sign_table_clear(&t->table);
    poly_set_clear(&t->columns);
}

static rq_status describe_leaves(formula **answer, decomposition *d, describe_style style,
                                 rq_context *context)
{
    leaf_table t;
    leaf_table_init(&t, d, style != DESCRIBE_ANY);
    rq_status status = describe(answer, &t.table, style, context);
    leaf_table_clear(&t);
    return status;
}

/* Makes sure that some exceptional polynomial vanishes on a cell that is not open. */
static void excuse_cell(poly_set *exceptional, const projection *p, const cell *c)
{
    const fmpz_mpoly_struct *best = NULL;
    for (slong level = 0; level < c->depth; level++) {
        const poly_set *factors = &p->levels[level].factors;
        for (slong i = 0; i < factors->count; i++) {
            if (cell_sign(c, level, i) != 0)
                continue;
            if (poly_set_find(exceptional, factors->items + i) >= 0)
                return;
            if (best == NULL || factors->items[i].length < best->length)
                best = factors->items + i;
        }
    }
    if (best != NULL)
        poly_set_insert(exceptional, best);
}

/* Excuses the leaves of one codimension that are undecided, or on which `answer` (if not NULL) may be
 * wrong. Returns how many. */
static slong excuse_leaves(poly_set *exceptional, const projection *p, const cell *c, circuit *answer,
                           slong codimension)
{
    cell_truth value = answer != NULL ? circuit_evaluate(answer, c) : c->truth;
    if (is_leaf(c)) {
        bool wrong = c->truth == CELL_UNDECIDED || (c->truth != CELL_IGNORED && c->truth != value);
        if (wrong && codimension == 0)
            excuse_cell(exceptional, p, c);
        return wrong && codimension == 0;
    }
    slong count = 0;
    for (slong i = 0; i < c->count; i++) {
        if (i % 2 <= codimension)
            count += excuse_leaves(exceptional, p, c->children + i, answer, codimension - i % 2);
    }
    return count;
}

/* Large cells come first, since their polynomials often cover the small ones. */
static rq_status excuse_errors(slong *errors, poly_set *exceptional, decomposition *d, const formula *answer,
                               rq_context *context)
{
    circuit *compiled = NULL;
    rq_status status = answer != NULL ? circuit_new(&compiled, answer, &d->projection, context) : RQ_OK;
    if (status == RQ_OK && compiled != NULL)
        circuit_bind(compiled, &d->projection);
    *errors = 0;
    for (slong codimension = 1; codimension <= d->problem->free_count && status == RQ_OK; codimension++)
        *errors += excuse_leaves(exceptional, &d->projection, &d->root, compiled, codimension);
    circuit_free(compiled);
    return status;
}

static formula *weaken_atom(void *data, const formula *atom)
{
    (void)data;
    return formula_atom(atom->ring, atom->poly, (relation)(atom->relation | RELATION_EQ));
}

/* A description of the open cells of a full tree, with strict or weak relations as fits more other cells. */
static rq_status describe_generic(formula **answer, poly_set *exceptional, decomposition *d,
                                  rq_context *context)
{
    formula *candidates[2] = {NULL, NULL};
    rq_status status = describe_leaves(candidates, d, DESCRIBE_STRICT, context);
    if (status != RQ_OK)
        return status;
    candidates[1] = formula_replace_atoms(candidates[0], weaken_atom, NULL);
    poly_set excused[2];
    slong errors[2] = {0, 0};
    for (int i = 0; i < 2; i++) {
        poly_set_init(excused + i, exceptional->ring);
        if (status == RQ_OK)
            status = excuse_errors(errors + i, excused + i, d, candidates[i], context);
    }
    int better =
        excused[1].count != excused[0].count ? excused[1].count < excused[0].count : errors[1] < errors[0];
    if (status == RQ_OK) {
        *answer = formula_retain(candidates[better]);
        poly_set_swap(exceptional, excused + better);
    }
    for (int i = 0; i < 2; i++) {
        poly_set_clear(excused + i);
        formula_release(candidates[i]);
    }
    return status;
}

typedef struct {
    cells_options options;
    describe_style open_style;
    formula *answer;
    poly_set exceptional;
} solution;

/* The exact description, unless RQ_ALMOST allows a shorter one that still says something. */
static rq_status describe_full(solution *s, decomposition *d, rq_context *context)
{
    rq_status status = describe_leaves(&s->answer, d, DESCRIBE_ANY, context);
    if (s->options.equivalence != RQ_ALMOST || (status != RQ_OK && status != RQ_UNSUPPORTED) ||
        (status == RQ_OK && s->answer->count == 0))
        return status;
    formula *generic = NULL;
    poly_set excused;
    poly_set_init(&excused, s->exceptional.ring);
    rq_status generic_status = describe_generic(&generic, &excused, d, context);
    if (generic != NULL && describe_length(generic) > 0 &&
        (s->answer == NULL || describe_length(generic) < describe_length(s->answer))) {
        formula_release(s->answer);
        s->answer = formula_retain(generic);
        poly_set_swap(&s->exceptional, &excused);
        status = RQ_OK;
    }
    formula_release(generic);
    poly_set_clear(&excused);
    return generic_status == RQ_OK || generic_status == RQ_UNSUPPORTED ? status : generic_status;
}

/* RQ_UNSUPPORTED where signs do not suffice. */
static rq_status describe_tree(solution *s, decomposition *d, rq_context *context)
{
    context_step(context, "formula construction");
    if (!s->options.open)
        return describe_full(s, d, context);
    rq_status status = describe_leaves(&s->answer, d, s->open_style, context);
    slong errors;
    return status == RQ_OK ? excuse_errors(&errors, &s->exceptional, d, NULL, context) : status;
}

static rq_status add_separators(poly_set *extras, decomposition *d, rq_context *context)
{
    leaf_table t;
    leaf_table_init(&t, d, d->options.open);
    slong pairs[2 * CONFLICTS_PER_ROUND];
    slong count = sign_table_conflicts(pairs, CONFLICTS_PER_ROUND, &t.table);
    slong before = extras->count;
    rq_status status = RQ_OK;
    for (slong i = 0; i < count && status == RQ_OK; i++)
        status = cylinder_separate(extras, d, t.leaves[pairs[2 * i]], t.leaves[pairs[2 * i + 1]], context);
    leaf_table_clear(&t);
    if (status == RQ_OK && extras->count == before)
        return context_fail(context, RQ_UNSUPPORTED, "no derivative tells the cells apart");
    return status;
}

/* The problem of describing `cylinder` in the order, and under the constraints, that `d` ended with. It
 * borrows all but its order and equations. */
static prenex restate(const decomposition *d, formula *cylinder)
{
    prenex problem = *d->problem;
    problem.count = problem.free_count;
    problem.fixed = true;
    problem.matrix = cylinder;
    problem.order = array_new(slong, problem.count);
    poly_set_init(&problem.equations, problem.ring);
    for (slong i = 0; i < problem.count; i++) {
        const projection_level *level = d->projection.levels + i;
        problem.order[i] = level->variable;
        if (level->constraint_count > 0)
            poly_multiply_all(poly_set_push(&problem.equations), level->factors.items,
                              level->constraint_count, problem.ring);
    }
    return problem;
}

static rq_status remove_roots(solution *s, const decomposition *first, formula *cylinder, rq_context *context)
{
    prenex problem = restate(first, cylinder);
    poly_set extras;
    poly_set_init(&extras, problem.ring);
    rq_status status = RQ_OK;
    for (slong round = 0; round < REFINEMENT_ROUNDS && status == RQ_OK && s->answer == NULL; round++) {
        decomposition d;
        status = decomposition_init(&d, &problem, (partial_options){s->options.open, 0, &extras}, context);
        if (status == RQ_OK)
            status = describe_tree(s, &d, context);
        if (status == RQ_UNSUPPORTED)
            status = add_separators(&extras, &d, context);
        decomposition_clear(&d);
    }
    poly_set_clear(&extras);
    poly_set_clear(&problem.equations);
    flint_free(problem.order);
    return status;
}

static rq_status describe_by_roots(solution *s, decomposition *d, double budget, rq_context *context)
{
    formula *cylinder = NULL;
    slong errors;
    rq_status status = excuse_errors(&errors, &s->exceptional, d, NULL, context);
    if (status == RQ_OK)
        status = cylinder_formula(&cylinder, d, context);
    if (status == RQ_OK) {
        context_attempt attempt = context_attempt_begin(
            context, "derivatives for roots", CELLS_REFINEMENT_BUDGET + CELLS_REFINEMENT_SHARE * budget);
        bool cut_short = context->budget_end == attempt.budget_end;
        rq_status refined = remove_roots(s, d, cylinder, context);
        status = context_attempt_end(context, attempt, refined);
        /* A longer turn of the enclosing attempt may still give an answer without roots. */
        if (refined == RQ_BUDGET && cut_short && status == RQ_UNSUPPORTED)
            status = RQ_BUDGET;
    }
    if (status == RQ_OK || status == RQ_UNSUPPORTED) {
        /* Roots describe the open cells with no promise about the others, which RQ_INNER needs. */
        if (s->answer == NULL && !(s->options.open && s->options.equivalence == RQ_INNER))
            s->answer = formula_retain(cylinder);
        status = s->answer != NULL ? RQ_OK
                                   : context_fail(context, RQ_UNSUPPORTED, "signs do not describe the set");
    }
    formula_release(cylinder);
    return status;
}

typedef struct {
    bool strict;
    bool weak;
} relations_used;

static void note_relation(void *data, const formula *atom)
{
    relations_used *used = data;
    used->weak = used->weak || atom->kind == FORMULA_ROOT || relation_holds(atom->relation, 0);
    used->strict = used->strict || atom->kind == FORMULA_ROOT || !relation_holds(atom->relation, 0);
}

/* A closed set contains the closure of its open cells. Those are dense in the part of a strict description
 * that lies in an open assumption, so the description is never true where the input is false. */
static rq_status choose_open_style(solution *s, const prenex *problem, rq_context *context)
{
    relations_used matrix = {0};
    relations_used assume = {0};
    formula_visit_atoms(problem->matrix, note_relation, &matrix);
    formula_visit_atoms(problem->assume, note_relation, &assume);
    bool universal = true;
    for (slong level = problem->free_count; level < problem->count; level++)
        universal = universal && problem->kinds[level] == FORMULA_FORALL;
    rq_equivalence equivalence = s->options.equivalence;
    if (equivalence == RQ_EXACT || (equivalence == RQ_INNER && (!universal || matrix.strict || assume.weak)))
        return context_fail(context, RQ_UNSUPPORTED, "the open cells do not settle this equivalence");
    bool looks_closed = !matrix.strict || (matrix.weak && universal && problem->count > problem->free_count);
    s->open_style = equivalence == RQ_ALMOST && looks_closed ? DESCRIBE_WEAK : DESCRIBE_STRICT;
    return RQ_OK;
}

static rq_status solve(solution *s, const prenex *problem, rq_context *context)
{
    double start = context_work(context);
    decomposition d;
    partial_options options = {s->options.open, s->options.heuristic, NULL};
    rq_status status = decomposition_init(&d, problem, options, context);
    if (status == RQ_OK)
        status = describe_tree(s, &d, context);
    if (status == RQ_UNSUPPORTED)
        status = describe_by_roots(s, &d, context_work(context) - start, context);
    decomposition_clear(&d);
    return status;
}

rq_status cells_eliminate(formula **answer, poly_set *exceptional, const formula *input,
                          const formula *assume, cells_options options, rq_context *context)
{
    prenex problem;
    prenex_init(&problem, input, assume);
    solution s = {.options = options};
    poly_set_init(&s.exceptional, problem.ring);
    rq_status status = options.open ? choose_open_style(&s, &problem, context) : RQ_OK;
    if (status == RQ_OK)
        status = solve(&s, &problem, context);
    if (status == RQ_OK) {
        *answer = formula_map(s.answer, input->ring, problem.origin);
        fmpz_mpoly_t poly;
        fmpz_mpoly_init(poly, input->ring->z);
        for (slong i = 0; i < s.exceptional.count; i++) {
            poly_map(poly, input->ring, s.exceptional.items + i, problem.ring, problem.origin);
            poly_set_insert(exceptional, poly);
        }
        fmpz_mpoly_clear(poly, input->ring->z);
    }
    formula_release(s.answer);
    poly_set_clear(&s.exceptional);
    prenex_clear(&problem);
    return status;
}

/* Where one block binds a name twice, the inner variable counts, and it comes later. */
static rq_status export_witness(rq_point **witness, const decomposition *d, const poly_ring *ring,
                                rq_context *context)
{
    rq_point *renamed = NULL;
    rq_point *point = point_new(ring);
    algebraic value;
    algebraic_init(&value);
    rq_status status = d->witness != NULL ? tower_point(&renamed, d->witness, context) : RQ_OK;
    for (slong i = 0; renamed != NULL && i < d->problem->leading_count && status == RQ_OK; i++) {
        status = point_coordinate(&value, renamed, i, context);
        point_set_algebraic(point, d->problem->origin[i], &value);
    }
    algebraic_clear(&value);
    rq_point_free(renamed);
    if (status == RQ_OK)
        *witness = point;
    else
        rq_point_free(point);
    return status;
}

rq_status cells_decide(bool *truth, rq_point **witness, const formula *sentence, int heuristic,
                       rq_context *context)
{
    prenex problem;
    prenex_init(&problem, sentence, NULL);
    decomposition d;
    rq_status status = decomposition_init(&d, &problem, (partial_options){.heuristic = heuristic}, context);
    *truth = d.root.truth == CELL_TRUE;
    if (status == RQ_OK && witness != NULL && problem.leading_count > 0 &&
        *truth == (problem.kinds[0] == FORMULA_EXISTS))
        status = export_witness(witness, &d, sentence->ring, context);
    decomposition_clear(&d);
    prenex_clear(&problem);
    return status;
}
