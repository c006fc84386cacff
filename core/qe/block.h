/* Blocks of like quantifiers, and what may be assumed inside the parts of a formula. */
#ifndef QE_BLOCK_H
#define QE_BLOCK_H

#include "formula/formula.h"

/* The like quantifiers at the start of a formula; there may be none. */
typedef struct {
    formula_kind kind;
    slong *variables; /* each once, the outermost first */
    slong count;
    bool *bound;         /* by variable */
    const formula *body; /* borrowed from the formula */
} quantifier_block;

void quantifier_block_init(quantifier_block *block, const formula *f);
void quantifier_block_clear(quantifier_block *block);
/* Binds those of the block's variables that are free in `body`. */
formula *quantifier_block_wrap(const quantifier_block *block, formula *body);

/* The parts that `and` joins in `f`; any other formula is its own one part. */
static inline slong qe_conjunct_count(const formula *f)
{
    return f->kind == FORMULA_AND ? f->count : 1;
}

static inline const formula *qe_conjunct(const formula *f, slong index)
{
    return f->kind == FORMULA_AND ? f->children[index] : f;
}

static inline bool qe_is_equation(const formula *f)
{
    return f->kind == FORMULA_ATOM && f->relation == RELATION_EQ;
}

/* `f` with `part` in place of that conjunct. Consumes `part`. */
formula *qe_replace_conjunct(const formula *f, slong index, formula *part);
/* Appends the polynomials of the conjuncts that are equations. */
void qe_collect_equations(poly_set *equations, const formula *f);
/* The formula that says that all the polynomials vanish. */
formula *qe_all_vanish(const poly_set *polys);
/* The negation of `f`, in negation normal form. */
formula *qe_negation(const formula *f);
/* Binds every free variable by `exists`. Consumes `f`. */
formula *qe_existential_closure(formula *f);

bool qe_is_quantifier(const formula *f);
/* By variable: whether it is free in `f`. The caller frees the array. */
bool *qe_free_variables(const formula *f);
bool qe_has_root_atom(const formula *f);
bool qe_is_sentence(const formula *f);
/* The number of terms in all distinct atoms. */
slong qe_term_count(const formula *f);

/* The conjuncts of `assume` whose variables are all free in `f`. */
formula *qe_relevant_assumption(const formula *assume, const formula *f);
/* What may be assumed in a quantified part of an `and` or an `or`: `assume`, and that the parts without
 * quantifiers do not settle it. */
formula *qe_sibling_assumption(const formula *assume, const formula *junction);

#endif
