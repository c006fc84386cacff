/* The search proposes the limit and proves it from above. What remains is a proof of stability up to there:
 * up to the very number where it is rational, and else to just below it. A counterexample starts the search
 * again, and where that makes no headway the proofs bisect. */
#include "stability/limit/limit.h"

#include "base/array.h"
#include "base/tuning.h"
#include "optimize/methods.h"
#include "real/ranges/decimal.h"
#include "real/ranges/ranges.h"
#include "stability/criteria/condition.h"
#include "stability/limit/progress.h"
#include "stability/limit/scaling.h"
#include "stability/proof/restriction.h"
#include "stability/questions/witness.h"

enum {
    MOST_ROUNDS = 16,
    TRUSTED_PROPOSALS = 3, /* after so many counterexamples every second proof bisects */
    GUARD_BITS = 14
};

static bool is_settled(const limit_proof *p)
{
    if (p->exact || !p->finite)
        return p->exact;
    const fmpq *at_least = p->question->at_least;
    fmpq_t width;
    fmpz_t power;
    fmpq_init(width);
    fmpz_init(power);
    fmpz_set_ui(power, 10);
    fmpz_pow_ui(power, power, (ulong)p->question->digits);
    fmpz_mul_ui(power, power, 2);
    fmpq_sub(width, p->high, p->low);
    fmpq_mul_fmpz(width, width, power);
    bool settled = fmpq_cmp(width, p->low) <= 0 &&
                   (at_least == NULL || fmpq_cmp(at_least, p->low) <= 0 || fmpq_cmp(at_least, p->high) > 0);
    fmpq_clear(width);
    fmpz_clear(power);
    return settled;
}

static void note_meeting(limit_proof *p)
{
    p->exact = p->finite && fmpq_equal(p->low, p->high);
    algebraic_set_fmpq(&p->value, p->low);
}

static void lower_high(limit_proof *p, const fmpq_t high, bool rational)
{
    if (p->finite && fmpq_cmp(high, p->high) > 0)
        return;
    p->finite = true;
    p->rational = rational;
    fmpq_set(p->high, high);
    note_meeting(p);
}

static rq_status propose(limit_proof *p, const fmpq *values, const fmpz *tangents, rq_context *context)
{
    mode_search *search = &p->search;
    bool proved = false;
    context_step(context, "search for modes");
    rq_status status = search_modes_run(search, values, tangents, p->finite, context);
    if (status != RQ_OK || !search->found)
        return status;
    const fmpq *found = search->best.values + search->parameter;
    status = search_modes_confirm(&proved, search, context);
    if (proved && !(p->finite && fmpq_equal(found, p->high)))
        lower_high(p, found, false);
    fmpq_t value;
    fmpq_init(value);
    if (status == RQ_OK)
        status = search_modes_approach(&proved, value, search, context);
    if (status == RQ_OK && proved)
        lower_high(p, value, true);
    fmpq_clear(value);
    return status;
}

static rq_status learn(limit_proof *p, const fmpq *values, const fmpz *tangents, const fmpq_t high,
                       rq_context *context)
{
    p->counterexamples++;
    lower_high(p, high, p->counterexamples <= TRUSTED_PROPOSALS && fmpq_height_bits(high) < FLINT_BITS / 2);
    return propose(p, values, tangents, context);
}

static rq_status learn_point(limit_proof *p, rq_point *point, rq_context *context)
{
    slong count = p->system->parameters->count;
    slong parameter = p->question->parameter;
    fmpq *values = _fmpq_vec_init(count + 1);
    fmpq *high = values + count;
    algebraic value;
    algebraic_init(&value);
    witness_approximate(values, point, count, 2 * p->search.bits);
    rq_status status = point_coordinate(&value, point, parameter, context);
    if (status == RQ_OK) {
        decimal_bounds(values + parameter, high, &value, p->question->digits + 2 * GUARD_DIGITS);
        status = learn(p, values, NULL, high, context);
    }
    algebraic_clear(&value);
    _fmpq_vec_clear(values, count + 1);
    return status;
}

/* Stability is claimed for values up to `end`, or for all if it is not `finite`. */
typedef struct {
    bool finite;
    fmpq_t end;
    relation relation;
    bool fixed_step; /* it is to be proved at the largest step alone, or not at all */
} claim;

static void choose_claim(claim *c, const limit_proof *p, bool exactly)
{
    const fmpq *at_least = p->question->at_least;
    slong digits = p->question->digits + GUARD_DIGITS;
    c->finite = p->finite;
    c->relation = exactly ? RELATION_LT : RELATION_LE;
    fmpq_set(c->end, p->high);
    if (exactly || !p->finite)
        return;
    if (p->counterexamples > TRUSTED_PROPOSALS && p->claims % 2 == 1) {
        fmpq_add(c->end, p->low, p->high);
        fmpq_div_2exp(c->end, c->end, 1);
        decimal_round(c->end, c->end, digits + GUARD_DIGITS, -1);
    } else {
        /* Two units of the last place leave the proof some room. */
        for (int i = 0; i < 2; i++) {
            fmpq_t nudge;
            fmpq_init(nudge);
            fmpq_div_2exp(nudge, c->end, 4 * (ulong)digits + 4);
            fmpq_sub(c->end, c->end, nudge);
            decimal_round(c->end, c->end, digits, -1);
            fmpq_clear(nudge);
        }
    }
    if (at_least != NULL && fmpq_cmp(c->end, at_least) < 0 && fmpq_cmp(at_least, p->high) <= 0) {
        fmpq_set(c->end, at_least);
        c->relation = RELATION_LT;
    }
}

formula *limit_unsettled(const limit_proof *p)
{
    formula *part = formula_retain(p->region);
    return fmpq_is_zero(p->low)
               ? part
               : formula_and(part, formula_compare_rational(p->system->ring, p->question->parameter,
                                                            RELATION_GE, p->low));
}

/* Each prover sets `holds`, or learns from a counterexample, or gives RQ_UNSUPPORTED. */
typedef rq_status prover(bool *holds, limit_proof *p, const claim *c, const formula *part,
                         rq_context *context);

/* The corner is the search's place, halfway from the end of the claim to the upper bound: that covers what
 * the search missed of the worst values of the other parameters. */
static rq_status prove_from_corner(stability_proof *proof, const limit_proof *p, const claim *c,
                                   const formula *part, rq_context *context)
{
    if (!c->finite || !p->search.found)
        return RQ_OK;
    slong count = p->system->ring->count;
    fmpq *corner = _fmpq_vec_init(count);
    fmpq *step = corner + p->question->parameter;
    for (slong v = 0; v < p->system->parameters->count; v++)
        fmpq_set(corner + v, p->search.best.values + v);
    fmpq_add(step, c->end, p->high);
    fmpq_div_2exp(step, step, 1);
    if (fmpq_cmp(c->end, step) < 0)
        rational_simplest_between(step, c->end, step);
    rq_status status =
        scaling_prove(proof, p->system, part, corner, c->fixed_step ? p->question->parameter : -1, context);
    if (proof->verdict == POSITIVITY_FAILS &&
        (fmpq_cmp(step, p->high) >= 0 || !formula_holds_at(p->region, proof->values)))
        proof->verdict = POSITIVITY_DOUBT;
    _fmpq_vec_clear(corner, count);
    return status;
}

static rq_status prove_by_positivity(bool *holds, limit_proof *p, const claim *c, const formula *part,
                                     rq_context *context)
{
    stability_proof proof;
    stability_proof_init(&proof, p->system);
    context_step(context, "proof of stability");
    context_method(context, POSITIVITY_METHOD);
    rq_status status = prove_from_corner(&proof, p, c, part, context);
    if (status == RQ_OK && proof.verdict == POSITIVITY_DOUBT && !c->fixed_step)
        status = stability_prove(&proof, p->system, part, context);
    *holds = status == RQ_OK && proof.verdict == POSITIVITY_HOLDS;
    if (status == RQ_OK && proof.verdict == POSITIVITY_DOUBT)
        status = RQ_UNSUPPORTED;
    else if (status == RQ_OK && !*holds)
        status = learn(p, proof.values, proof.singular ? NULL : proof.tangents,
                       proof.values + p->question->parameter, context);
    stability_proof_clear(&proof);
    return status;
}

static rq_status prove_by_check(bool *holds, limit_proof *p, const claim *c, const formula *part,
                                rq_context *context)
{
    (void)c;
    rq_analysis *analysis = NULL;
    bool inhabited = false;
    rq_status status = formula_satisfiable(&inhabited, NULL, formula_retain(part), context);
    if (status == RQ_OK && inhabited)
        status = rq_system_check(&analysis, p->system, part, context);
    rq_point *counterexample = analysis != NULL ? rq_analysis_counterexample(analysis) : NULL;
    *holds = status == RQ_OK && counterexample == NULL;
    if (counterexample != NULL)
        status = learn_point(p, counterexample, context);
    rq_analysis_free(analysis);
    return status;
}

rq_status limit_prove_claim(limit_proof *p, int option, rq_context *context)
{
    prover *prove = option & BY_CHECK ? prove_by_check : prove_by_positivity;
    bool exactly = option & EXACTLY;
    claim c = {.fixed_step = option & FIXED_STEP};
    fmpq_init(c.end);
    choose_claim(&c, p, exactly);
    formula *part = limit_unsettled(p);
    if (c.finite)
        part = formula_and(
            part, formula_compare_rational(p->system->ring, p->question->parameter, c.relation, c.end));
    bool holds = false;
    rq_status status = prove(&holds, p, &c, part, context);
    if (holds && c.finite) {
        fmpq_set(p->low, c.end);
        note_meeting(p);
    }
    p->claims += !exactly && status == RQ_OK;
    p->exact |= holds && !c.finite;
    p->probabilistic |= holds && context->probabilistic;
    formula_release(part);
    fmpq_clear(c.end);
    return status;
}

/* Doubt about one claim says little about the next, so a prover never declines for good. Counterexamples can
 * go on for ever, towards an irrational frequency, so each turn takes only some. */
static rq_status by_proofs(void *data, const schedule_turn *turn, rq_context *context)
{
    limit_proof *p = data;
    bool exactly = turn->option & EXACTLY;
    rq_status status = RQ_OK;
    slong most = p->counterexamples + (WORD(1) << turn->round);
    while (status == RQ_OK && !is_settled(p) && (p->rational || !exactly) && p->counterexamples < most)
        status = limit_prove_claim(p, turn->option, context);
    if (is_settled(p) && (status == RQ_OK || status == RQ_BUDGET))
        return RQ_OK;
    return status == RQ_OK || status == RQ_UNSUPPORTED ? RQ_CONTINUE : status;
}

static rq_status prove_bounds(limit_proof *p, rq_context *context)
{
    double infimum_share = p->system->frequencies == 0 ? LIMIT_POLYNOMIAL_SHARE : LIMIT_FALLBACK_SHARE;
    const schedule_entry methods[] = {
        {.name = "rational limit, at one step",
         .run = by_proofs,
         .share = LIMIT_FIXED_STEP_SHARE,
         .option = EXACTLY | FIXED_STEP},
        {.name = "rational limit", .run = by_proofs, .share = 1, .option = EXACTLY},
        {.name = "bounds, at one step",
         .run = by_proofs,
         .share = LIMIT_FIXED_STEP_SHARE,
         .option = FIXED_STEP},
        {.name = "bounds of a limit", .run = by_proofs, .share = 1},
        {.name = "infimum", .run = limit_by_elimination, .share = infimum_share, .rule = limit_if_affordable},
        {.name = "check of a rational limit",
         .run = by_proofs,
         .share = LIMIT_FALLBACK_SHARE,
         .first_round = 1,
         .option = EXACTLY | BY_CHECK},
        {.name = "check of bounds",
         .run = by_proofs,
         .share = LIMIT_FALLBACK_SHARE,
         .first_round = 1,
         .option = BY_CHECK},
    };
    const schedule plan = {SCHEDULE_ENTRIES(methods), .first_budget = LIMIT_FIRST_BUDGET,
                           .growth = LIMIT_BUDGET_GROWTH, .rounds = MOST_ROUNDS};
    return p->exact ? RQ_OK : schedule_run(&plan, p, context);
}

static void read_bounds(limit_answer *answer, limit_proof *p)
{
    const fmpq *at_least = p->question->at_least;
    answer->empty = false;
    answer->infinite = !p->finite;
    answer->exact = p->exact && p->finite;
    algebraic_set(&answer->value, &p->value);
    if (answer->exact) {
        decimal_bounds(answer->low, answer->high, &answer->value, p->question->digits);
    } else if (p->finite) {
        fmpq_set(answer->low, p->low);
        decimal_round(answer->high, p->high, p->question->digits + GUARD_DIGITS, 1);
        if (at_least != NULL && fmpq_cmp(p->high, at_least) < 0 && fmpq_cmp(at_least, answer->high) <= 0)
            fmpq_set(answer->high, p->high);
    }
}

/* What is known, for somebody whose time has run out. */
static rq_status explain_timeout(const limit_proof *p, rq_status status, rq_context *context)
{
    if (status != RQ_TIMEOUT || !p->finite)
        return status;
    return context_fail(context, status,
                        "the time limit was reached; the limit is at most %.9g, and probably that, but "
                        "stability is proved only up to %.9g",
                        fmpq_get_d(p->high), fmpq_get_d(p->low));
}

static rq_status solve(limit_answer *answer, fmpq *values, limit_proof *p, rq_context *context)
{
    context_method(context, condition_method(p->system));
    context_method(context, "exact search for modes");
    rq_status status = propose(p, values, NULL, context);
    if (status == RQ_OK)
        status = prove_bounds(p, context);
    if (status == RQ_OK && !p->exact)
        status = limit_try_exact_value(p, context);
    if (status != RQ_OK)
        return explain_timeout(p, status, context);
    if (p->probabilistic)
        context_probabilistic(context);
    read_bounds(answer, p);
    return p->finite ? limit_describe(answer, values, &p->search, context) : RQ_OK;
}

static rq_status solve_from(limit_answer *answer, rq_point *start, const restriction *r,
                            const limit_question *question, rq_context *context)
{
    slong count = r->system->parameters->count;
    slong bits = question->digits * 10 / 3 + GUARD_BITS;
    fmpq *values = _fmpq_vec_init(r->system->ring->count);
    limit_proof p = {question, r->system, r->region, .finite = false};
    search_modes_init(&p.search, r->system, r->region, question->parameter, bits);
    fmpq_init(p.low);
    fmpq_init(p.high);
    algebraic_init(&p.value);
    point_recognise_rationals(start);
    witness_approximate(values, start, count, 2 * bits);

    rq_status status = solve(answer, values, &p, context);
    chart_map(values, r->map);
    answer->point = point_from_rationals(r->system->parameters, values);

    algebraic_clear(&p.value);
    fmpq_clear(p.low);
    fmpq_clear(p.high);
    search_modes_clear(&p.search);
    _fmpq_vec_clear(values, r->system->ring->count);
    return status;
}

rq_status limit_find(limit_answer *answer, const rq_system *system, const formula *region,
                     const limit_question *question, rq_context *context)
{
    fmpq_t zero;
    fmpq_init(zero);
    formula *positive =
        formula_and(formula_retain(region),
                    formula_compare_rational(system->ring, question->parameter, RELATION_GT, zero));
    fmpq_clear(zero);
    restriction r;
    restriction_init_keeping(&r, system, positive, question->parameter);
    rq_point *start = NULL;
    bool inhabited = false;
    context_step(context, "region");
    rq_status status = formula_satisfiable(&inhabited, &start, formula_retain(r.region), context);
    if (status == RQ_OK && inhabited)
        status = solve_from(answer, start, &r, question, context);
    rq_point_free(start);
    restriction_clear(&r);
    formula_release(positive);
    return status;
}
