/* Blocks of like quantifiers, and assumptions. */
#include "qe/block.h"

#include "base/array.h"

bool qe_is_quantifier(const formula *f)
{
    return f->kind == FORMULA_EXISTS || f->kind == FORMULA_FORALL;
}

void quantifier_block_init(quantifier_block *block, const formula *f)
{
    *block = (quantifier_block){.kind = f->kind == FORMULA_FORALL ? FORMULA_FORALL : FORMULA_EXISTS,
                                .variables = array_new(slong, f->ring->count),
                                .bound = array_new(bool, f->ring->count)};
    for (; f->kind == block->kind; f = f->children[0]) {
        if (!block->bound[f->variable])
            block->variables[block->count++] = f->variable;
        block->bound[f->variable] = true;
    }
    block->body = f;
}

void quantifier_block_clear(quantifier_block *block)
{
    flint_free(block->bound);
    flint_free(block->variables);
}

formula *quantifier_block_wrap(const quantifier_block *block, formula *body)
{
    bool *used = qe_free_variables(body);
    for (slong i = block->count - 1; i >= 0; i--) {
        if (used[block->variables[i]])
            body = formula_quantify(block->kind, block->variables[i], body);
    }
    flint_free(used);
    return body;
}

bool *qe_free_variables(const formula *f)
{
    bool *used = array_new(bool, f->ring->count);
    formula_mark_free(used, f);
    return used;
}

bool qe_is_sentence(const formula *f)
{
    bool *used = qe_free_variables(f);
    bool closed = true;
    for (slong i = 0; i < f->ring->count; i++)
        closed = closed && !used[i];
    flint_free(used);
    return closed;
}

static void add_terms(void *data, const formula *atom)
{
    *(slong *)data += atom->poly->length;
}

slong qe_term_count(const formula *f)
{
    slong count = 0;
    formula_visit_atoms(f, add_terms, &count);
    return count;
}

formula *qe_relevant_assumption(const formula *assume, const formula *f)
{
    bool *allowed = qe_free_variables(f);
    slong count = assume->kind == FORMULA_AND ? assume->count : 1;
    formula **kept = array_new(formula *, count);
    slong kept_count = 0;
    for (slong i = 0; i < count; i++) {
        const formula *part = assume->kind == FORMULA_AND ? assume->children[i] : assume;
        bool *used = qe_free_variables(part);
        bool relevant = true;
        for (slong v = 0; v < f->ring->count; v++)
            relevant = relevant && (allowed[v] || !used[v]);
        if (relevant)
            kept[kept_count++] = formula_retain(part);
        flint_free(used);
    }
    formula *relevant = formula_join(f->ring, FORMULA_AND, kept, kept_count);
    flint_free(kept);
    flint_free(allowed);
    return relevant;
}

formula *qe_sibling_assumption(const formula *assume, const formula *junction)
{
    formula **parts = array_new(formula *, junction->count + 1);
    slong count = 0;
    parts[count++] = formula_retain(assume);
    for (slong i = 0; i < junction->count; i++) {
        if (junction->children[i]->quantified)
            continue;
        formula *part = formula_retain(junction->children[i]);
        part = junction->kind == FORMULA_OR ? formula_not(part) : part;
        parts[count++] = formula_negation_normal(part);
        formula_release(part);
    }
    formula *joined = formula_join(assume->ring, FORMULA_AND, parts, count);
    flint_free(parts);
    return joined;
}
