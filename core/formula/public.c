/* The public face of formulas. An rq_formula is a formula; what this file adds is the merging of rings by
 * name. */
#include "base/array.h"
#include "base/digest.h"
#include "formula/limits.h"
#include "formula/parse.h"
#include "formula/print.h"

rq_status rq_formula_parse(rq_formula **formula_out, const char *text, rq_context *context)
{
    context_begin(context, digest_text(0, text));
    return context_end(context, formula_parse(formula_out, text, context));
}

void rq_formula_free(rq_formula *f)
{
    formula_release(f);
}

/* Building a formula makes no random choice. Inside another call, the stream must still depend on that call's
 * question. */
static void begin_without_question(rq_context *context)
{
    context_begin(context, n_randlimb(context->random));
}

static void add_names(name_table *names, const poly_ring *ring)
{
    for (slong i = 0; i < ring->count; i++)
        name_table_add(names, ring->names[i], strlen(ring->names[i]));
}

/* A ring of these names: that of the largest part which has them all, so that it need not be rewritten, or a
 * new one. */
static rq_status common_ring(poly_ring **ring, const name_table *names, const formula *const *parts,
                             size_t count, rq_context *context)
{
    const formula *largest = NULL;
    for (size_t i = 0; i < count; i++) {
        if (parts[i]->depth >= LIMIT_FORMULA_DEPTH)
            return context_fail(context, RQ_BAD_INPUT, "the nesting is deeper than %d, the limit",
                                LIMIT_FORMULA_DEPTH);
        if (parts[i]->ring->count == names->length && (largest == NULL || parts[i]->size > largest->size))
            largest = parts[i];
    }
    if (largest == NULL)
        return ring_from_names(ring, names, context);
    *ring = ring_retain(largest->ring);
    return RQ_OK;
}

static formula *in_ring(const formula *f, const poly_ring *ring)
{
    return f->ring == ring ? formula_retain(f) : formula_map(f, ring, NULL);
}

static formula *connect(rq_connective connective, const poly_ring *ring, formula *const *parts, size_t count)
{
    if (connective == RQ_NOT)
        return formula_not(parts[0]);
    if (connective == RQ_IMPLIES)
        return formula_implies(parts[0], parts[1]);
    if (connective == RQ_IFF)
        return formula_iff(parts[0], parts[1]);
    return formula_join(ring, connective == RQ_AND ? FORMULA_AND : FORMULA_OR, parts, (slong)count);
}

static rq_status combine(rq_formula **formula_out, rq_connective connective, const rq_formula *const *parts,
                         size_t count, rq_context *context)
{
    size_t needed = connective == RQ_NOT ? 1 : connective == RQ_IMPLIES || connective == RQ_IFF ? 2 : count;
    if (count != needed)
        return context_fail(context, RQ_BAD_INPUT, "this connective takes %zu formulas, not %zu", needed,
                            count);
    name_table names;
    poly_ring *ring = NULL;
    formula **moved = array_new(formula *, (slong)count + 2);
    name_table_init(&names);
    for (size_t i = 0; i < count; i++)
        add_names(&names, parts[i]->ring);
    rq_status status = common_ring(&ring, &names, parts, count, context);
    for (size_t i = 0; i < count && status == RQ_OK; i++) {
        moved[i] = in_ring(parts[i], ring);
        status = context_poll(context);
    }
    if (status == RQ_OK)
        *formula_out = connect(connective, ring, moved, count);
    for (size_t i = 0; i < count && status != RQ_OK; i++)
        formula_release(moved[i]);
    flint_free(moved);
    ring_release(ring);
    name_table_clear(&names);
    return status;
}

rq_status rq_formula_combine(rq_formula **formula_out, rq_connective connective,
                             const rq_formula *const *parts, size_t count, rq_context *context)
{
    begin_without_question(context);
    return context_end(context, combine(formula_out, connective, parts, count, context));
}

/* The name is read as in a formula, so that x₁ here and x1 there are one variable. */
static rq_status read_variable(slong *index, name_table *names, const char *text, rq_context *context)
{
    token_list tokens;
    token_list_init(&tokens);
    rq_status status = token_list_read(&tokens, text, context);
    if (status == RQ_OK && tokens.length == 2 && tokens.items[0].kind == TOKEN_NAME)
        *index = name_table_add(names, tokens.items[0].text, strlen(tokens.items[0].text));
    else
        status = context_fail(context, RQ_BAD_INPUT, "'%s' is not the name of one variable",
                              strlen(text) <= LIMIT_NAME_BYTES ? text : "...");
    token_list_clear(&tokens);
    return status;
}

static rq_status quantify(rq_formula **formula_out, rq_quantifier quantifier, const char *const *variables,
                          size_t count, const rq_formula *body, rq_context *context)
{
    if ((size_t)body->depth + count > LIMIT_FORMULA_DEPTH)
        return context_fail(context, RQ_BAD_INPUT,
                            "the nesting of quantified variables is deeper than %d, the limit",
                            LIMIT_FORMULA_DEPTH);
    name_table names;
    poly_ring *ring = NULL;
    slong *indices = array_new(slong, (slong)count);
    name_table_init(&names);
    add_names(&names, body->ring);
    rq_status status = RQ_OK;
    for (size_t i = 0; i < count && status == RQ_OK; i++)
        status = read_variable(indices + i, &names, variables[i], context);
    if (status == RQ_OK)
        status = common_ring(&ring, &names, &body, 1, context);
    if (status == RQ_OK) {
        *formula_out = in_ring(body, ring);
        for (size_t i = count; i-- > 0;)
            *formula_out = formula_quantify(quantifier == RQ_EXISTS ? FORMULA_EXISTS : FORMULA_FORALL,
                                            ring_find(ring, names.items[indices[i]]), *formula_out);
    }
    flint_free(indices);
    ring_release(ring);
    name_table_clear(&names);
    return status;
}

rq_status rq_formula_quantify(rq_formula **formula_out, rq_quantifier quantifier,
                              const char *const *variables, size_t count, const rq_formula *body,
                              rq_context *context)
{
    begin_without_question(context);
    return context_end(context, quantify(formula_out, quantifier, variables, count, body, context));
}

bool rq_formula_has_quantifier(const rq_formula *f)
{
    return formula_has_quantifier(f);
}

/* Counts the free variables, and finds the one with this index. */
static size_t list_free(const char **name, size_t index, const formula *f)
{
    bool *used = array_new(bool, f->ring->count);
    formula_mark_free(used, f);
    size_t count = 0;
    *name = NULL;
    for (slong i = 0; i < f->ring->count; i++) {
        if (used[i] && count++ == index)
            *name = f->ring->names[i];
    }
    flint_free(used);
    return count;
}

size_t rq_formula_variable_count(const rq_formula *f)
{
    const char *name = NULL;
    return list_free(&name, 0, f);
}

const char *rq_formula_variable(const rq_formula *f, size_t index)
{
    const char *name = NULL;
    list_free(&name, index, f);
    return name;
}

char *rq_formula_text(const rq_formula *f)
{
    return formula_text(f);
}

rq_status rq_formula_export(char **text, const rq_formula *f, rq_format format, rq_context *context)
{
    if ((unsigned)format > RQ_FORMAT_MATHEMATICA)
        return context_fail(context, RQ_BAD_INPUT, "there is no format %d", (int)format);
    if (format == RQ_FORMAT_SYMPY && formula_has_quantifier(f))
        return context_fail(context, RQ_UNSUPPORTED, "SymPy has no quantifiers; eliminate them first");
    text_buffer out;
    text_init(&out);
    if (format == RQ_FORMAT_SMTLIB)
        formula_write_smtlib(&out, f);
    else
        formula_write_infix(&out, f, format);
    *text = text_release(&out);
    return RQ_OK;
}

rq_status rq_formula_holds_at(bool *truth, const rq_formula *f, const char *const *variables,
                              const char *const *values, size_t count, rq_context *context)
{
    if (formula_has_quantifier(f))
        return context_fail(context, RQ_BAD_INPUT,
                            "a formula with quantifiers cannot be evaluated; decide it instead");
    const poly_ring *ring = f->ring;
    bool *missing = array_new(bool, ring->count);
    fmpq *point = _fmpq_vec_init(ring->count + 1);
    formula_mark_free(missing, f);
    rq_status status = RQ_OK;
    for (size_t i = 0; i < count && status == RQ_OK; i++) {
        slong variable = ring_find(ring, variables[i]);
        if (variable < 0)
            continue;
        status = rational_parse(point + variable, values[i], context);
        missing[variable] = false;
    }
    for (slong i = 0; i < ring->count && status == RQ_OK; i++) {
        if (missing[i])
            status = context_fail(context, RQ_BAD_INPUT, "the variable %s has no value", ring->names[i]);
    }
    if (status == RQ_OK)
        *truth = formula_holds_at(f, point);
    _fmpq_vec_clear(point, ring->count + 1);
    flint_free(missing);
    return status;
}
