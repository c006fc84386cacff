/* The steps that say the same in fewer words. Both keep the set of points, not only its projection. */
#include "base/tuning.h"
#include "qe/cases/analysis.h"

#include "base/array.h"
#include "base/work.h"
#include "qe/block.h"

enum { REFUTATION_ROUNDS = 3 };

bool cases_implies(analysis *a, const formula *f, const formula *claim)
{
    graph_node *node = graph_and(&a->graph, graph_import(&a->graph, f),
                                 graph_not(&a->graph, graph_import(&a->graph, claim)));
    bool changed = true;
    for (int round = 0; round < REFUTATION_ROUNDS && changed; round++) {
        graph_node *before = node;
        node = knowledge_simplify(&a->known, node);
        changed = node->id != before->id;
    }
    return node->kind == NODE_FALSE;
}

static void collect_equations(poly_set *equations, const formula *f)
{
    if (qe_is_equation(f))
        poly_set_insert(equations, f->poly);
    for (slong i = 0; i < f->count && !qe_is_quantifier(f); i++)
        collect_equations(equations, f->children[i]);
}

/* Generated problems spell out "x = 0 or not" around an equation that holds either way. Equations that follow
 * are stated, and then the alternatives that follow are dropped. */
rq_status cases_drop_alternatives(formula **out, analysis *a, const formula *conjunction)
{
    poly_set equations;
    poly_set_init(&equations, a->ring);
    for (slong i = 0; i < qe_conjunct_count(conjunction); i++) {
        if (qe_conjunct(conjunction, i)->kind == FORMULA_OR)
            collect_equations(&equations, qe_conjunct(conjunction, i));
    }
    formula *f = formula_retain(conjunction);
    for (slong i = 0; i < equations.count && equations.count <= CASES_TIDY_CHOICES; i++) {
        formula *equation = formula_atom(a->ring, equations.items + i, RELATION_EQ);
        if (cases_implies(a, f, equation))
            f = formula_and(f, formula_retain(equation));
        formula_release(equation);
    }
    bool dropped = false;
    for (slong i = qe_conjunct_count(f) - 1, tested = 0; i >= 0 && tested < CASES_TIDY_CHOICES; i--) {
        if (qe_conjunct(f, i)->kind != FORMULA_OR || qe_conjunct(f, i)->quantified)
            continue;
        tested++;
        formula *rest = qe_replace_conjunct(f, i, formula_constant(a->ring, true));
        if (cases_implies(a, rest, qe_conjunct(f, i))) {
            dropped = true;
            formula_release(f);
            f = formula_retain(rest);
        }
        formula_release(rest);
    }
    *out = dropped ? formula_retain(f) : NULL;
    formula_release(f);
    poly_set_clear(&equations);
    return a->known.status;
}

/* The sum over the terms of their degree plus 1. *top gets the first term of the highest degree. */
static ulong bulk(slong *top, const fmpz_mpoly_t poly, const poly_ring *ring)
{
    ulong *exponents = array_new(ulong, ring->count);
    ulong sum = 0;
    ulong highest = 0;
    *top = 0;
    for (slong term = 0; term < poly->length; term++) {
        fmpz_mpoly_get_term_exp_ui(exponents, poly, term, ring->z);
        ulong degree = 0;
        for (slong v = 0; v < ring->count; v++)
            degree += exponents[v];
        *top = degree > highest ? term : *top;
        highest = FLINT_MAX(highest, degree);
        sum += degree + 1;
    }
    work_charge(2 * (double)(poly->length * ring->count));
    flint_free(exponents);
    return sum;
}

/* Cancels terms by multiples of the equation while that lessens the bulk. */
static void shorten_by(fmpz_mpoly_t poly, const fmpz_mpoly_t equation, const poly_ring *ring)
{
    poly_set work;
    poly_set_init(&work, ring);
    for (int k = 0; k < 3; k++)
        poly_set_push(&work);
    fmpz_mpoly_struct *head = work.items;
    fmpz_mpoly_struct *multiple = head + 1;
    fmpz_mpoly_struct *trial = head + 2;
    slong top = 0;
    bulk(&top, equation, ring);
    fmpz_mpoly_get_term_monomial(head, equation, top, ring->z);
    const fmpz *scale = equation->coeffs + top;
    ulong least = bulk(&top, poly, ring);
    for (slong term = 0; term < poly->length; term++) {
        fmpz_mpoly_get_term(trial, poly, term, ring->z);
        if (!fmpz_mpoly_divides(multiple, trial, head, ring->z))
            continue;
        fmpz_mpoly_mul(multiple, multiple, equation, ring->z);
        fmpz_mpoly_scalar_mul_fmpz(trial, poly, scale, ring->z);
        if (fmpz_sgn(scale) > 0)
            fmpz_mpoly_sub(trial, trial, multiple, ring->z);
        else
            fmpz_mpoly_sub(trial, multiple, trial, ring->z);
        ulong size = bulk(&top, trial, ring);
        if (size < least) {
            least = size;
            poly_remove_content(trial, ring);
            fmpz_mpoly_swap(poly, trial, ring->z);
            term--;
        }
    }
    poly_set_clear(&work);
}

/* A condition on the parameters alone is left as it is. */
rq_status cases_shorten_by_equations(formula **out, analysis *a, const formula *conjunction)
{
    slong count = qe_conjunct_count(conjunction);
    formula **parts = array_new(formula *, count);
    for (slong i = 0; i < count; i++)
        parts[i] = formula_retain(qe_conjunct(conjunction, i));
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, a->ring->z);
    rq_status status = RQ_OK;
    bool changed = false;
    for (slong i = 0; i < count && status == RQ_OK; i++) {
        if (parts[i]->kind != FORMULA_ATOM || !cases_has_unknown(a, parts[i]))
            continue;
        fmpz_mpoly_set(poly, parts[i]->poly, a->ring->z);
        slong top = 0;
        double enough = CASES_SHORTENING_GAIN * (double)bulk(&top, poly, a->ring);
        for (slong k = 0; k < count; k++) {
            if (k != i && qe_is_equation(parts[k]) && parts[k]->poly->length <= CASES_REDUCER_TERMS)
                shorten_by(poly, parts[k]->poly, a->ring);
        }
        if ((double)bulk(&top, poly, a->ring) <= enough) {
            relation r = parts[i]->relation;
            formula_release(parts[i]);
            parts[i] = formula_atom(a->ring, poly, r);
            changed = true;
        }
        status = context_poll(a->context);
    }
    formula *joined = formula_join(a->ring, FORMULA_AND, parts, count);
    *out = changed ? formula_retain(joined) : NULL;
    formula_release(joined);
    fmpz_mpoly_clear(poly, a->ring->z);
    flint_free(parts);
    return status;
}
