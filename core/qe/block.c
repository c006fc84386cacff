/* Blocks of like quantifiers, and assumptions. */
#include "qe/block.h"

#include "base/array.h"

formula *qe_replace_conjunct(const formula *f, slong index, formula *part)
{
    slong count = qe_conjunct_count(f);
    formula **parts = array_new(formula *, count);
    for (slong i = 0; i < count; i++)
        parts[i] = i == index ? part : formula_retain(qe_conjunct(f, i));
    formula *joined = formula_join(f->ring, FORMULA_AND, parts, count);
    flint_free(parts);
    return joined;
}

void qe_collect_equations(poly_set *equations, const formula *f)
{
    for (slong i = 0; i < qe_conjunct_count(f); i++) {
        if (qe_is_equation(qe_conjunct(f, i)))
            poly_set_append(equations, qe_conjunct(f, i)->poly);
    }
}

formula *qe_all_vanish(const poly_set *polys)
{
    formula *all = formula_constant(polys->ring, true);
    for (slong i = 0; i < polys->count; i++)
        all = formula_and(all, formula_atom(polys->ring, polys->items + i, RELATION_EQ));
    return all;
}

formula *qe_negation(const formula *f)
{
    formula *negated = formula_not(formula_retain(f));
    formula *normal = formula_negation_normal(negated);
    formula_release(negated);
    return normal;
}

formula *qe_existential_closure(formula *f)
{
    bool *used = qe_free_variables(f);
    for (slong i = f->ring->count - 1; i >= 0; i--) {
        if (used[i])
            f = formula_quantify(FORMULA_EXISTS, i, f);
    }
    flint_free(used);
    return f;
}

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

static void note_root(void *data, const formula *atom)
{
    *(bool *)data |= atom->kind == FORMULA_ROOT;
}

bool qe_has_root_atom(const formula *f)
{
    bool found = false;
    formula_visit_atoms(f, note_root, &found);
    return found;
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
    slong count = qe_conjunct_count(assume);
    formula **kept = array_new(formula *, count);
    slong kept_count = 0;
    for (slong i = 0; i < count; i++) {
        const formula *part = qe_conjunct(assume, i);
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
