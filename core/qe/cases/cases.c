/* The search through the cases. Every step is an equivalence, so the answer is exact. */
#include "base/tuning.h"
#include "qe/cases/analysis.h"

#include "base/array.h"
#include "qe/block.h"

enum { DEPTH_LIMIT = 400 };

bool cases_has_unknown(const analysis *a, const formula *f)
{
    bool *used = qe_free_variables(f);
    bool found = false;
    for (slong i = a->parameters; i < a->ring->count; i++)
        found = found || used[i];
    flint_free(used);
    return found;
}

slong cases_parameter_count(const analysis *a, const formula *f)
{
    bool *used = qe_free_variables(f);
    slong count = 0;
    for (slong v = 0; v < a->parameters; v++)
        count += used[v];
    flint_free(used);
    return count;
}

formula *cases_rename(const formula *f, slong from, slong to)
{
    slong *target = array_new(slong, f->ring->count);
    for (slong v = 0; v < f->ring->count; v++)
        target[v] = v == from ? to : v;
    formula *renamed = formula_map(f, f->ring, target);
    flint_free(target);
    return renamed;
}

static void mark_bound(bool *used, const formula *f)
{
    if (qe_is_quantifier(f))
        used[f->variable] = true;
    for (slong i = 0; f->quantified && i < f->count; i++)
        mark_bound(used, f->children[i]);
}

formula *cases_compact(const formula *f)
{
    bool *used = qe_free_variables(f);
    mark_bound(used, f);
    slong *kept = array_new(slong, f->ring->count);
    slong count = 0;
    for (slong i = 0; i < f->ring->count; i++) {
        if (used[i])
            kept[count++] = i;
    }
    poly_ring *ring = ring_select(f->ring, kept, count);
    formula *compact = formula_map(f, ring, NULL);
    ring_release(ring);
    flint_free(kept);
    flint_free(used);
    return compact;
}

formula *cases_simplified(analysis *a, const formula *f)
{
    graph_node *node = knowledge_simplify(&a->known, graph_import(&a->graph, f));
    return graph_export(&a->graph, knowledge_simplify(&a->known, node));
}

/* The way to a case. */
typedef struct {
    const formula *covered; /* parameters at which the answer does not matter */
    slong depth;
    unsigned resting; /* a bit for each step */
} path;

/* The caller releases `*answer`, whatever the status. */
static rq_status solve(formula **answer, analysis *a, const formula *f, path way);

static rq_status solve_alternatives(formula **answer, analysis *a, const formula *f, path way)
{
    *answer = formula_constant(a->ring, false);
    const formula *before = way.covered;
    rq_status status = RQ_OK;
    for (slong i = 0; i < f->count && status == RQ_OK && (*answer)->kind != FORMULA_TRUE; i++) {
        formula *part = NULL;
        formula *covered = formula_or(formula_retain(before), formula_retain(*answer));
        way.covered = covered->size < CASES_COVERED_SIZE_LIMIT ? covered : before;
        status = solve(&part, a, f->children[i], way);
        if (status == RQ_OK)
            *answer = formula_or(*answer, formula_retain(part));
        formula_release(part);
        formula_release(covered);
    }
    return status;
}

/* Marks the parts that unknowns tie to the first part that has one, and in `variables` all of theirs. */
static void mark_component(bool *member, bool *variables, const analysis *a, const formula *f)
{
    bool started = false;
    for (slong i = 0; i < qe_conjunct_count(f); i++) {
        if (member[i])
            continue;
        const graph_node *part = graph_import((formula_graph *)&a->graph, qe_conjunct(f, i));
        for (slong v = a->parameters; v < a->ring->count; v++)
            member[i] = member[i] || (node_mentions(part, v) && (variables[v] || !started));
        if (!member[i])
            continue;
        formula_mark_free(variables, qe_conjunct(f, i));
        started = true;
        i = -1;
    }
}

static bool lies_within(const formula *f, const bool *variables)
{
    bool *used = qe_free_variables(f);
    bool within = true;
    for (slong v = 0; v < f->ring->count; v++)
        within = within && (variables[v] || !used[v]);
    flint_free(used);
    return within;
}

/* The conjunction is `own` and `rest`, which share no unknown. Conditions on the parameters of `own` are in
 * both. Returns whether `own` is the whole. */
static bool separate(formula **own, formula **rest, const analysis *a, const formula *f)
{
    bool *member = array_new(bool, qe_conjunct_count(f));
    bool *variables = array_new(bool, a->ring->count);
    mark_component(member, variables, a, f);
    *own = formula_constant(a->ring, true);
    *rest = formula_constant(a->ring, true);
    bool whole = true;
    for (slong i = 0; i < qe_conjunct_count(f); i++) {
        const formula *part = qe_conjunct(f, i);
        bool taken = member[i] || (!part->quantified && lies_within(part, variables));
        whole = whole && taken;
        if (taken)
            *own = formula_and(*own, formula_retain(part));
        if (!member[i])
            *rest = formula_and(*rest, formula_retain(part));
    }
    flint_free(variables);
    flint_free(member);
    return whole;
}

static rq_status solve_both(formula **answer, analysis *a, const formula *own, const formula *rest, path way)
{
    formula *other = NULL;
    rq_status status = solve(answer, a, rest, way);
    if (status == RQ_OK && (*answer)->kind != FORMULA_FALSE)
        status = solve(&other, a, own, way);
    if (status == RQ_OK && other != NULL)
        *answer = formula_and(*answer, formula_retain(other));
    formula_release(other);
    return status;
}

static rq_status eliminate_inner(formula **out, analysis *a, const formula *f, const formula *assume)
{
    if (qe_is_quantifier(f))
        return cases_eliminate(out, f, assume, a->fallback, true, a->context);
    formula **parts = array_new(formula *, f->count);
    rq_status status = RQ_OK;
    bool done = false;
    for (slong i = 0; i < f->count; i++) {
        if (!done && f->children[i]->quantified)
            status = eliminate_inner(parts + i, a, f->children[i], assume);
        done = done || f->children[i]->quantified;
        if (parts[i] == NULL)
            parts[i] = formula_retain(f->children[i]);
    }
    *out = formula_join(a->ring, f->kind, parts, f->count);
    flint_free(parts);
    return status;
}

/* Eliminates one `forall`, with an analysis of its own. */
static rq_status remove_quantifier(formula **out, analysis *a, const formula *conjunction)
{
    formula *nothing = formula_constant(a->ring, true);
    rq_status status = conjunction->quantified ? eliminate_inner(out, a, conjunction, nothing) : RQ_OK;
    formula_release(nothing);
    return status;
}

static rq_status hand_over(formula **out, analysis *a, const formula *conjunction)
{
    if (!a->worthwhile)
        return context_fail(a->context, RQ_UNSUPPORTED, "no step of a case analysis applies");
    formula *block = cases_compact(conjunction);
    for (slong i = block->ring->count - 1; i >= 0; i--) {
        if (ring_find(a->ring, block->ring->names[i]) >= a->parameters)
            block = formula_quantify(FORMULA_EXISTS, i, block);
    }
    formula *answer = NULL;
    rq_status status = a->fallback(&answer, block, a->context);
    if (status == RQ_OK)
        *out = formula_map(answer, a->ring, NULL);
    formula_release(answer);
    formula_release(block);
    return status;
}

/* The steps that remove a parameter split the answer, so a case that is easy anyway is spared them. */
static rq_status hand_over_briefly(formula **out, analysis *a, const formula *conjunction)
{
    if (!a->worthwhile || cases_parameter_count(a, conjunction) < 2)
        return RQ_OK;
    context_attempt attempt = context_attempt_begin(a->context, NULL, CASES_BRIEF_BUDGET);
    rq_status status = context_attempt_end(a->context, attempt, hand_over(out, a, conjunction));
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

/* The engine may spare a split; otherwise it waits until the equations are short. */
static rq_status use_dimension_first(formula **out, analysis *a, const formula *conjunction)
{
    return conjunction->depth > 1 ? cases_use_dimension(out, a, conjunction) : RQ_OK;
}

/* The first step that applies is taken. One that is `costly`, and has not applied, rests until a step that
 * `reshapes` the case is taken. */
static const struct {
    analysis_step *run;
    bool costly;
    bool reshapes;
} steps[] = {
    {cases_solve_plainly, false, false},       {cases_drop_alternatives, true, false},
    {cases_fix_symmetry, true, false},         {cases_use_square, false, false},
    {use_dimension_first, true, false},        {cases_split_for_equations, false, true},
    {remove_quantifier, false, true},          {cases_solve_for_parameter, false, false},
    {cases_change_coordinate, false, true},    {cases_shorten_by_equations, false, false},
    {cases_use_dimension, false, false},       {cases_solve_with_slope, false, false},
    {cases_use_square_of_bound, false, false}, {hand_over_briefly, false, false},
    {cases_relate_parameters, false, false},   {cases_scale_parameter, false, false},
    {cases_use_basis, false, false},           {hand_over, false, false},
};

static rq_status take_step(formula **answer, analysis *a, const formula *f, path way)
{
    formula *next = NULL;
    rq_status status = RQ_OK;
    size_t taken = 0;
    for (; status == RQ_OK && next == NULL; taken++) {
        if ((way.resting >> taken & 1) == 0)
            status = steps[taken].run(&next, a, f);
        way.resting |= (unsigned)(steps[taken].costly && next == NULL) << taken;
    }
    a->worthwhile = true;
    way.resting = steps[taken - 1].reshapes ? 0 : way.resting;
    if (status == RQ_OK)
        status =
            next->kind == FORMULA_OR ? solve_alternatives(answer, a, next, way) : solve(answer, a, next, way);
    formula_release(next);
    return status;
}

static bool is_covered(analysis *a, const formula *f, const formula *covered)
{
    formula *beyond = qe_negation(covered);
    for (slong i = 0; i < qe_conjunct_count(f); i++) {
        if (!cases_has_unknown(a, qe_conjunct(f, i)))
            beyond = formula_and(beyond, formula_retain(qe_conjunct(f, i)));
    }
    formula *simple = cases_simplified(a, beyond);
    bool empty = simple->kind == FORMULA_FALSE;
    formula_release(simple);
    formula_release(beyond);
    return empty;
}

static rq_status solve_conjunction(formula **answer, analysis *a, const formula *f, path way)
{
    if (way.covered->kind != FORMULA_FALSE && is_covered(a, f, way.covered)) {
        *answer = formula_constant(a->ring, false);
        return RQ_OK;
    }
    formula *own = NULL;
    formula *rest = NULL;
    rq_status status = RQ_OK;
    if (!cases_has_unknown(a, f)) {
        status = remove_quantifier(&own, a, f);
        status = status == RQ_OK ? solve(answer, a, own, way) : status;
    } else {
        status = separate(&own, &rest, a, f) ? take_step(answer, a, f, way)
                                             : solve_both(answer, a, own, rest, way);
    }
    formula_release(rest);
    formula_release(own);
    return status;
}

static rq_status solve(formula **answer, analysis *a, const formula *f, path way)
{
    formula *simple = cases_simplified(a, f);
    rq_status status = a->known.status;
    if (status == RQ_OK && ++way.depth > DEPTH_LIMIT)
        status = context_fail(a->context, RQ_UNSUPPORTED, "the cases nest too deeply");
    if (status == RQ_OK && !simple->quantified && !cases_has_unknown(a, simple))
        *answer = formula_retain(simple);
    else if (status == RQ_OK && simple->kind == FORMULA_OR)
        status = solve_alternatives(answer, a, simple, way);
    else if (status == RQ_OK)
        status = solve_conjunction(answer, a, simple, way);
    formula_release(simple);
    return status;
}

rq_status cases_solve(formula **answer, analysis *a, const formula *f)
{
    formula *nowhere = formula_constant(a->ring, false);
    rq_status status = solve(answer, a, f, (path){.covered = nowhere});
    formula_release(nowhere);
    return status;
}

typedef struct {
    const poly_ring *ring;
    slong *target; /* of each variable, at this place */
    slong next;    /* the first variable that no quantifier has taken */
} renaming;

/* Gives each quantifier a variable of its own, and drops each `exists` that lies under no `forall`. */
static formula *rename_apart(renaming *names, const formula *f, bool outermost)
{
    if (!f->quantified)
        return formula_map(f, names->ring, names->target);
    if (qe_is_quantifier(f)) {
        slong shadowed = names->target[f->variable];
        slong own = names->target[f->variable] = names->next++;
        bool dropped = outermost && f->kind == FORMULA_EXISTS;
        formula *body = rename_apart(names, f->children[0], dropped);
        names->target[f->variable] = shadowed;
        return dropped ? body : formula_quantify(f->kind, own, body);
    }
    formula **parts = array_new(formula *, f->count);
    for (slong i = 0; i < f->count; i++)
        parts[i] = rename_apart(names, f->children[i], outermost);
    formula *joined = formula_join(names->ring, f->kind, parts, f->count);
    flint_free(parts);
    return joined;
}

static slong count_quantifiers(const formula *f)
{
    slong count = qe_is_quantifier(f);
    for (slong i = 0; f->quantified && i < f->count; i++)
        count += count_quantifiers(f->children[i]);
    return count;
}

static rq_status analyse(formula **answer, const formula *f, cases_fallback *fallback, bool insists,
                         rq_context *context)
{
    bool *is_free = qe_free_variables(f);
    analysis a = {.fallback = fallback, .worthwhile = insists, .context = context};
    renaming names = {.target = array_new(slong, f->ring->count)};
    slong width = 2 * f->ring->count + count_quantifiers(f) + 1;
    slong *origins = array_new(slong, width);
    memset(origins, -1, (size_t)width * sizeof *origins);
    for (slong i = 0; i < f->ring->count; i++) {
        names.target[i] = is_free[i] ? a.parameters : -1;
        if (is_free[i])
            origins[a.parameters++] = i;
    }
    names.next = 2 * a.parameters;
    a.ring = names.ring = ring_new(names.next + count_quantifiers(f) + 1, NULL);
    graph_init(&a.graph, a.ring);
    knowledge_init(&a.known, &a.graph, context);

    formula *first = rename_apart(&names, f, true);
    formula *found = NULL;
    rq_status status = cases_solve(&found, &a, first);
    if (status == RQ_OK) {
        formula *simple = cases_simplified(&a, found);
        *answer = formula_map(simple, f->ring, origins);
        formula_release(simple);
    }

    formula_release(found);
    formula_release(first);
    knowledge_clear(&a.known);
    graph_clear(&a.graph);
    ring_release(a.ring);
    flint_free(origins);
    flint_free(names.target);
    flint_free(is_free);
    return status;
}

rq_status cases_eliminate(formula **answer, const formula *input, const formula *assume,
                          cases_fallback *fallback, bool insists, rq_context *context)
{
    if (input->size > CASES_SIZE_LIMIT || (double)count_quantifiers(input) > CASES_VARIABLE_LIMIT ||
        qe_has_root_atom(input))
        return context_fail(context, RQ_UNSUPPORTED, "the formula is too large for a case analysis");
    bool negated = input->kind == FORMULA_FORALL;
    formula *f = negated ? qe_negation(input) : formula_retain(input);
    if (assume->size <= CASES_SIZE_LIMIT && !qe_has_root_atom(assume))
        f = formula_and(f, formula_retain(assume));
    formula *found = NULL;
    rq_status status = analyse(&found, f, fallback, insists, context);
    if (status == RQ_OK)
        *answer = negated ? qe_negation(found) : formula_retain(found);
    formula_release(found);
    formula_release(f);
    return status;
}
