/* On the true boundary a margin has zeros along curves and at irrational points, which no subdivision
 * separates. Most lie where its lowest form at a vertex degenerates. That form is known or proved not
 * negative by algebra, so it may be subtracted; what is left has tamer zeros, or is a form again. For the
 * centred schemes this repeats the proofs by Cauchy and Schwarz. */
#include "qe/planner/torus/peel.h"

#include "base/schedule.h"
#include "base/tuning.h"
#include "qe/planner/approximate/sets.h"

enum { MOST_LAYERS = 3, ROUNDS = 8 };

typedef struct {
    const peel_problem *problem;
    positivity_outcome *outcome;
    double budget; /* for one question */
} peeler;

/* Consumes the claim. */
static rq_status subdivide_claim(positivity_outcome *outcome, const peeler *p, const form *f, formula *claim,
                                 rq_context *context)
{
    formula *region = formula_and(formula_retain(p->problem->region), form_domain(f));
    rq_status status = positivity_decide(outcome, &(positivity_problem){.region = region, claim}, context);
    formula_release(region);
    formula_release(claim);
    return status;
}

static formula *not_negative(const form *f)
{
    return formula_atom(f->ring, f->poly, RELATION_GE);
}

static rq_status try_subdivision(bool *holds, const peeler *p, const form *f, rq_context *context)
{
    positivity_outcome outcome;
    positivity_outcome_init(&outcome, f->ring);
    context_attempt attempt = context_attempt_begin(context, NULL, p->budget);
    rq_status status =
        context_attempt_end(context, attempt, subdivide_claim(&outcome, p, f, not_negative(f), context));
    *holds = status == RQ_OK && outcome.verdict == POSITIVITY_HOLDS;
    positivity_outcome_clear(&outcome);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

static rq_status prove_lowest(bool *holds, const peeler *p, const form *lowest, rq_context *context)
{
    const poly_ring *ring = lowest->ring;
    if (poly_set_find(p->problem->known, lowest->poly) >= 0) {
        *holds = true;
        return RQ_OK;
    }
    poly_set minors;
    poly_set_init(&minors, ring);
    rq_status status = RQ_OK;
    *holds = form_minors(&minors, lowest, context);
    for (slong i = 0; i < minors.count && *holds && status == RQ_OK; i++) {
        formula *claim = formula_atom(ring, minors.items + i, RELATION_GE);
        status = set_implies(holds, p->problem->region, claim, p->budget, context);
        formula_release(claim);
    }
    poly_set_clear(&minors);
    return status == RQ_OK && !*holds ? try_subdivision(holds, p, lowest, context) : status;
}

/* Sets `holds` if `f` is a sum of forms that are not negative, and of a rest that subdivision settles. */
static rq_status prove_layers(bool *holds, const peeler *p, const form *f, slong layer, rq_context *context)
{
    form lowest;
    form_init_copy(&lowest, f);
    slong weight = form_keep_lowest(&lowest);
    bool peels = false;
    rq_status status = prove_lowest(&peels, p, &lowest, context);
    *holds = peels && lowest.poly->length == f->poly->length;
    for (int sines = 1; sines >= (weight == 0) && peels && !*holds && status == RQ_OK; sines--) {
        form rest;
        form_init_copy(&rest, f);
        form_peel(&rest, &lowest, sines);
        form_fold(&rest);
        if (layer + 1 < MOST_LAYERS)
            status = prove_layers(holds, p, &rest, layer + 1, context);
        if (status == RQ_OK && !*holds)
            status = try_subdivision(holds, p, &rest, context);
        form_clear(&rest);
    }
    form_clear(&lowest);
    return status;
}

static void note_shared_factor(void *data, const formula *atom)
{
    form *value = data;
    fmpz_mpoly_t common;
    fmpz_mpoly_init(common, atom->ring->z);
    if (fmpz_mpoly_gcd(common, value->poly, atom->poly, atom->ring->z) &&
        !fmpz_mpoly_is_fmpz(common, atom->ring->z))
        fmpz_mpoly_zero(value->poly, atom->ring->z);
    fmpz_mpoly_clear(common, atom->ring->z);
}

/* The margin with the vertex at the origin; whether it is zero there, on some wall of the region at least. */
static bool init_if_tight(form *turned, const peeler *p, unsigned vertex)
{
    if ((vertex & form_frequencies(p->problem->margin)) != vertex)
        return false;
    form value;
    form_init_copy(turned, p->problem->margin);
    form_turn(turned, vertex);
    form_init_copy(&value, turned);
    bool tight = form_keep_lowest(&value) > 0;
    formula_visit_atoms(p->problem->region, note_shared_factor, &value);
    tight |= value.poly->length == 0;
    form_clear(&value);
    if (!tight)
        form_clear(turned);
    return tight;
}

static rq_status by_layers(void *data, const schedule_turn *turn, rq_context *context)
{
    peeler *p = data;
    p->budget = turn->budget / 4;
    bool holds = false;
    rq_status status = RQ_OK;
    for (unsigned vertex = 0; vertex <= form_frequencies(p->problem->margin) && !holds && status == RQ_OK;
         vertex++) {
        form turned;
        if (!init_if_tight(&turned, p, vertex))
            continue;
        status = prove_layers(&holds, p, &turned, 0, context);
        form_clear(&turned);
    }
    p->outcome->verdict = holds ? POSITIVITY_HOLDS : POSITIVITY_DOUBT;
    return status == RQ_OK && !holds ? RQ_BUDGET : status;
}

/* Adds the case that the margin exceeds its lowest form at the vertex, if that form is not negative. */
static rq_status add_rest(formula **claim, const peeler *p, form *turned, unsigned vertex,
                          rq_context *context)
{
    form lowest;
    form_init_copy(&lowest, turned);
    form_keep_lowest(&lowest);
    bool peels = false;
    rq_status status = prove_lowest(&peels, p, &lowest, context);
    if (peels) {
        form_peel(turned, &lowest, form_frequencies(&lowest) == 0 || !turned->even);
        form_turn(turned, vertex);
        *claim = formula_or(*claim, not_negative(turned));
    }
    form_clear(&lowest);
    return status;
}

/* With the option, each point may choose between the margin and its rests. */
static rq_status by_subdivision(void *data, const schedule_turn *turn, rq_context *context)
{
    peeler *p = data;
    const form *margin = p->problem->margin;
    formula *claim = not_negative(margin);
    rq_status status = RQ_OK;
    p->budget = turn->budget / 4;
    for (unsigned vertex = 0; turn->option && vertex <= form_frequencies(margin) && status == RQ_OK;
         vertex++) {
        form turned;
        if (!init_if_tight(&turned, p, vertex))
            continue;
        status = add_rest(&claim, p, &turned, vertex, context);
        form_clear(&turned);
    }
    if (status == RQ_OK)
        status = subdivide_claim(p->outcome, p, margin, formula_retain(claim), context);
    formula_release(claim);
    if (status == RQ_OK && p->outcome->verdict == POSITIVITY_DOUBT)
        return context_fail(context, RQ_UNSUPPORTED, "subdivision does not settle the margin");
    return status;
}

/* A t^2 + B t + C is nowhere negative just if A, C and 4 A C - B^2 are not. Those have a frequency less. */
static rq_status by_discriminant(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    peeler *p = data;
    form parts[3];
    for (int i = 0; i < 3; i++)
        form_init_copy(parts + i, p->problem->margin);
    bool quadratic = form_split_quadratic(parts, p->problem->margin);
    rq_status status = RQ_OK;
    p->outcome->verdict = quadratic ? POSITIVITY_HOLDS : POSITIVITY_DOUBT;
    for (int i = 0; i < 3; i++) {
        form_fold(parts + i);
        if (status == RQ_OK && p->outcome->verdict == POSITIVITY_HOLDS)
            status = peel_decide(p->outcome,
                                 &(peel_problem){parts + i, p->problem->region, p->problem->known}, context);
        form_clear(parts + i);
    }
    if (status == RQ_OK && p->outcome->verdict != POSITIVITY_HOLDS)
        return context_fail(context, RQ_UNSUPPORTED, "no discriminant settles the margin");
    return status;
}

/* Algebra mostly succeeds at once or not at all. */
static double less_later(const void *data, const schedule_turn *turn, const rq_context *context)
{
    (void)data;
    (void)context;
    return turn->round < 2 ? turn->budget : turn->budget / REGION_GROWTH;
}

static const schedule_entry methods[] = {
    {"subdivision", by_subdivision, 1, 0, NULL, false},
    {"lowest forms", by_layers, 1, 0, less_later, 0},
    {"discriminant", by_discriminant, 2, 0, NULL, 0},
    {"subdivision with rests", by_subdivision, 1, 0, less_later, true},
};

rq_status peel_decide(positivity_outcome *outcome, const peel_problem *problem, rq_context *context)
{
    peeler p = {problem, outcome, 0};
    schedule plan = {SCHEDULE_ENTRIES(methods), .first_budget = REGION_FIRST_BUDGET, .growth = REGION_GROWTH,
                     .rounds = ROUNDS};
    rq_status status = schedule_run(&plan, &p, context);
    if (status != RQ_OK)
        outcome->verdict = POSITIVITY_DOUBT;
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}
