/* Splits on the sign helpers, one after the other, and makes a parameter of each root. */
#include "stability/cases.h"

#include "base/array.h"
#include "base/tuning.h"
#include "qe/planner/planner.h"
#include "qe/substitution/simplify.h"

void system_cases_clear(system_cases *cases)
{
    for (slong i = 0; i < cases->count; i++) {
        rq_system_free(cases->items[i].system);
        formula_release(cases->items[i].guard);
    }
    flint_free(cases->items);
    *cases = (system_cases){0};
}

/* Consumes `f`. */
static rq_status eliminate(formula **out, formula *f, rq_context *context)
{
    qe_answer answer;
    qe_answer_init(&answer, f->ring);
    context->quiet++;
    rq_status status = formula_has_quantifier(f) ? qe_eliminate(&answer, f, NULL, RQ_EXACT, context)
                                                 : simplify_formula(&answer.formula, f, NULL, context);
    context->quiet--;
    *out = status == RQ_OK ? formula_retain(answer.formula) : formula_constant(f->ring, false);
    qe_answer_clear(&answer);
    formula_release(f);
    return status;
}

static void forget_conditions(rq_system *system)
{
    for (; system->helper_count > 0; system->helper_count--) {
        fmpz_mpoly_clear(system->helpers[system->helper_count - 1].above, system->ring->z);
        fmpz_mpoly_clear(system->helpers[system->helper_count - 1].below, system->ring->z);
    }
    formula_release(system->domain);
    system->domain = formula_constant(system->ring, true);
}

/* Appends a plain copy without the marked helpers. */
static void push_case(system_cases *cases, const rq_system *system, const bool *dropped, const formula *guard)
{
    rq_system *plain = system_without_helpers(system, dropped);
    forget_conditions(plain);
    array_reserve(cases->items, cases->capacity, cases->count + 1);
    cases->items[cases->count++] = (system_case){plain, formula_map(guard, plain->ring, NULL)};
}

static formula *root_definition(const system_helper *helper, slong variable, const poly_ring *ring)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_gen(poly, variable, ring->z);
    formula *sign = formula_atom(ring, poly, helper->index % 2 ? RELATION_ALWAYS : RELATION_GE);
    fmpz_mpoly_pow_ui(poly, poly, helper->index, ring->z);
    fmpz_mpoly_mul(poly, poly, helper->below, ring->z);
    fmpz_mpoly_sub(poly, poly, helper->above, ring->z);
    formula *definition = formula_and(sign, formula_atom(ring, poly, RELATION_EQ));
    fmpz_mpoly_clear(poly, ring->z);
    return formula_and(definition, formula_atom(ring, helper->below, RELATION_NE));
}

typedef struct {
    system_cases *cases;
    bool *signs;      /* which helpers are signs */
    formula *covered; /* the parameters that the cases so far reach */
    rq_context *context;
} splitting;

static rq_status finish_case(splitting *s, const rq_system *system, const formula *guard)
{
    formula *whole;
    rq_status status =
        eliminate(&whole, formula_and(formula_retain(guard), formula_retain(system->domain)), s->context);
    if (whole->kind != FORMULA_FALSE)
        push_case(s->cases, system, s->signs, whole);
    for (slong i = system->helper_count - 1; i >= 0; i--) {
        if (!s->signs[i])
            whole =
                formula_quantify(FORMULA_EXISTS, system->parameters->count - system->helper_count + i, whole);
    }
    s->covered = formula_or(s->covered, whole);
    return status;
}

static rq_status split(splitting *s, const rq_system *system, slong next, formula *guard);

static rq_status split_sign(splitting *s, const rq_system *system, slong next, const formula *guard)
{
    const system_helper *helper = system->helpers + next;
    const poly_ring *ring = system->ring;
    rq_status status = RQ_OK;
    fmpz_mpoly_t value;
    fmpz_mpoly_init(value, ring->z);
    for (int sign = 1; sign >= -1 && status == RQ_OK; sign -= helper->zero_matters ? 1 : 2) {
        relation r = sign > 0 && !helper->zero_matters ? RELATION_GE : relation_of_sign(sign);
        rq_system *branch = system_copy(system);
        fmpz_mpoly_set_si(value, sign, ring->z);
        system_substitute(branch, system->parameters->count - system->helper_count + next, value, &(fmpz){1});
        status = split(s, branch, next + 1,
                       formula_and(formula_retain(guard), formula_atom(ring, helper->above, r)));
        rq_system_free(branch);
    }
    fmpz_mpoly_clear(value, ring->z);
    return status;
}

/* Consumes the guard, which settles the helpers before `next`. */
static rq_status split(splitting *s, const rq_system *system, slong next, formula *guard)
{
    slong variable = system->parameters->count - system->helper_count + next;
    rq_status status = eliminate(&guard, guard, s->context);
    if (guard->kind != FORMULA_FALSE && next == system->helper_count)
        status = finish_case(s, system, guard);
    else if (guard->kind != FORMULA_FALSE && s->signs[next])
        status = split_sign(s, system, next, guard);
    else if (guard->kind != FORMULA_FALSE)
        status = split(s, system, next + 1,
                       formula_and(formula_retain(guard),
                                   root_definition(system->helpers + next, variable, system->ring)));
    formula_release(guard);
    return status;
}

static rq_status push_meaningless(splitting *s, const rq_system *system)
{
    formula *rest;
    rq_status status = eliminate(&rest, formula_not(formula_retain(s->covered)), s->context);
    if (rest->kind != FORMULA_FALSE) {
        memset(s->signs, true, system->helper_count);
        push_case(s->cases, system, s->signs, rest);
        rq_system *singular = s->cases->items[s->cases->count - 1].system;
        fmpz_mpoly_zero(singular->characteristic, singular->ring->z);
        fmpz_mpoly_zero(singular->integrator, singular->ring->z);
        fmpz_mpoly_zero(singular->spectrum, singular->ring->z);
        poly_set_truncate(&singular->denominators, 0);
        poly_set_push(&singular->denominators);
        singular->composed = singular->deferred = false;
    }
    formula_release(rest);
    return status;
}

rq_status system_admit_expansion(const rq_system *system, rq_context *context)
{
    if (system->deferred && system_expanded_terms(system) > STABILITY_MOST_EXPANDED_TERMS)
        return context_fail(
            context, RQ_UNSUPPORTED,
            "the characteristic polynomial is too large to expand; give some parameters a value");
    return RQ_OK;
}

rq_status system_cases_find(system_cases *cases, const rq_system *system, rq_context *context)
{
    if (system_admit_expansion(system, context) != RQ_OK)
        return RQ_UNSUPPORTED;
    rq_system *expanded = system_copy(system);
    if (expanded->deferred)
        system_expand(expanded);
    rq_status status = system_cases_split(cases, expanded, context);
    rq_system_free(expanded);
    return status;
}

rq_status system_cases_split(system_cases *cases, const rq_system *system, rq_context *context)
{
    splitting s = {cases, array_new(bool, system->helper_count), formula_constant(system->ring, false),
                   context};
    bool total = system->domain->kind == FORMULA_TRUE;
    for (slong i = 0; i < system->helper_count; i++) {
        s.signs[i] = system->helpers[i].index == 0;
        total &= s.signs[i];
    }
    rq_status status = split(&s, system, 0, formula_constant(system->ring, true));
    if (status == RQ_OK && !total)
        status = push_meaningless(&s, system);
    formula_release(s.covered);
    flint_free(s.signs);
    return status;
}
