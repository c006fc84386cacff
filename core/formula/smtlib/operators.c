/* The operators of the theories Core and Reals, with `^` and `abs`, which other solvers add. */
#include "formula/smtlib/reader.h"

#include "base/array.h"
#include "formula/limits.h"

#include <limits.h>

typedef struct operation operation;

/* One use of an operator. */
typedef struct {
    const operation *operation;
    const sexpr *call;
    smt_term *operands;
    slong count;
    smt_reader *reader;
} application;

struct operation {
    const char *name;
    rq_status (*apply)(smt_term *out, const application *use);
    smt_sort operand_sort; /* SORT_UNKNOWN: that of the last operand */
    int least, most;
    int variant;
};

static formula *take_truth(smt_term *term)
{
    formula *truth = term->truth;
    term->truth = NULL;
    return truth;
}

rq_status smt_compare(formula **out, const smt_term *left, relation r, const smt_term *right,
                      smt_reader *reader)
{
    if (left->truth != NULL) {
        formula *same = formula_iff(formula_retain(left->truth), formula_retain(right->truth));
        *out = r == RELATION_EQ ? same : formula_not(same);
        return context_poll(reader->context);
    }
    fmpq_mpoly_t difference;
    fmpq_mpoly_init(difference, reader->ring->q);
    fmpq_mpoly_neg(difference, right->value, reader->ring->q);
    rq_status status = expansion_add(difference, left->value, difference, &reader->budget);
    if (status == RQ_OK)
        status = expansion_copy(difference, difference, &reader->budget);
    if (status == RQ_OK)
        *out = formula_rational_atom(reader->ring, difference, r);
    fmpq_mpoly_clear(difference, reader->ring->q);
    return status;
}

static rq_status apply_not(smt_term *out, const application *use)
{
    out->truth = formula_not(take_truth(use->operands));
    return RQ_OK;
}

/* and, or; with the variant FORMULA_NOT, the implication, which is a disjunction with all but its last part
 * negated. */
static rq_status apply_join(smt_term *out, const application *use)
{
    formula_kind kind = (formula_kind)use->operation->variant;
    formula **parts = array_new(formula *, use->count);
    for (slong i = 0; i < use->count; i++) {
        parts[i] = take_truth(use->operands + i);
        if (kind == FORMULA_NOT && i + 1 < use->count)
            parts[i] = formula_not(parts[i]);
    }
    out->truth = formula_join(use->reader->ring, kind == FORMULA_NOT ? FORMULA_OR : kind, parts, use->count);
    use->reader->budget.words += (double)out->truth->count;
    flint_free(parts);
    return expansion_copy(out->value, out->value, &use->reader->budget);
}

static formula *parity(smt_term *operands, slong count)
{
    if (count == 1)
        return take_truth(operands);
    return formula_not(
        formula_iff(parity(operands, count / 2), parity(operands + count / 2, count - count / 2)));
}

static rq_status apply_xor(smt_term *out, const application *use)
{
    out->truth = parity(use->operands, use->count);
    return RQ_OK;
}

/* `distinct` relates all pairs, and the other relations each operand to the next. */
static rq_status apply_relation(smt_term *out, const application *use)
{
    relation r = (relation)use->operation->variant;
    if (r == RELATION_NE && use->count > LIMIT_DISTINCT)
        return sexpr_fail(use->reader->context, use->call, "distinct has more than %d operands, the limit",
                          LIMIT_DISTINCT);
    formula **parts = array_new(formula *, r == RELATION_NE ? use->count * use->count : use->count);
    slong count = 0;
    rq_status status = RQ_OK;
    for (slong j = 1; j < use->count; j++) {
        for (slong i = r == RELATION_NE ? 0 : j - 1; i < j && status == RQ_OK; i++) {
            status = smt_compare(parts + count, use->operands + i, r, use->operands + j, use->reader);
            count += parts[count] != NULL;
        }
    }
    out->truth = formula_join(use->reader->ring, FORMULA_AND, parts, count);
    use->reader->budget.words += (double)count * sizeof(formula) / sizeof(slong);
    flint_free(parts);
    return status;
}

/* + - *, by pairs, so that a long sum is not quadratic. */
static rq_status apply_arithmetic(smt_term *out, const application *use)
{
    const fmpq_mpoly_ctx_struct *q = use->reader->ring->q;
    int symbol = use->operation->variant;
    smt_term *terms = use->operands;
    for (slong i = use->count > 1; i < use->count && symbol == '-'; i++)
        fmpq_mpoly_neg(terms[i].value, terms[i].value, q);
    rq_status status = RQ_OK;
    for (slong gap = 1; gap < use->count; gap *= 2) {
        for (slong i = 0; i + gap < use->count && status == RQ_OK; i += 2 * gap)
            status = (symbol == '*' ? expansion_multiply : expansion_add)(
                terms[i].value, terms[i].value, terms[i + gap].value, &use->reader->budget);
    }
    fmpq_mpoly_swap(out->value, terms[0].value, q);
    return status;
}

static rq_status apply_power(smt_term *out, const application *use)
{
    smt_reader *reader = use->reader;
    const fmpq_mpoly_struct *exponent = use->operands[1].value;
    if (!fmpq_mpoly_is_fmpq(exponent, reader->ring->q) || !fmpz_is_one(fmpq_denref(exponent->content)) ||
        fmpq_sgn(exponent->content) < 0)
        return smt_fail_foreign(reader, use->call, "'^' is supported only with a constant natural exponent");
    return expansion_power(out->value, use->operands[0].value, fmpq_numref(exponent->content),
                           &reader->budget);
}

/* The innermost quantifier that binds a variable of the terms, or NULL. */
static quantifier_scope *scope_of(const smt_term *terms, slong count, const smt_reader *reader)
{
    if (reader->scope == NULL)
        return NULL;
    bool *used = array_new(bool, reader->ring->count);
    for (slong i = 0; i < count; i++) {
        if (terms[i].truth != NULL)
            formula_mark_free(used, terms[i].truth);
        else
            poly_mark_variables(used, terms[i].value->zpoly, reader->ring);
    }
    quantifier_scope *found = NULL;
    for (quantifier_scope *scope = reader->scope; scope != NULL && found == NULL; scope = scope->outer) {
        for (slong i = 0; i < scope->count; i++)
            found = used[scope->variables[i]] ? scope : found;
    }
    flint_free(used);
    return found;
}

static formula *choice(const formula *condition, formula *when_true, formula *when_false)
{
    return formula_and(formula_implies(formula_retain(condition), when_true),
                       formula_or(formula_retain(condition), when_false));
}

static void bind_in_scope(quantifier_scope *scope, slong variable)
{
    array_reserve(scope->variables, scope->capacity, scope->count + 1);
    scope->variables[scope->count++] = variable;
}

/* A definition that depends on a bound variable stays under that quantifier. */
static smt_definition *define(slong variable, formula *condition, quantifier_scope *scope, smt_reader *reader)
{
    if (scope != NULL)
        bind_in_scope(scope, variable);
    return smt_define(scope != NULL ? &scope->definitions : &reader->definitions, variable, condition,
                      reader);
}

/* `parts` are the condition and the two values. */
static rq_status define_choice(smt_term *out, const smt_term *parts, const sexpr *call, smt_reader *reader)
{
    slong variable = 0;
    formula *cases[2] = {NULL, NULL};
    rq_status status = smt_new_variable(out, &variable, SORT_REAL, call, reader);
    for (int i = 0; i < 2 && status == RQ_OK; i++)
        status = smt_compare(cases + i, out, RELATION_EQ, parts + 1 + i, reader);
    if (status != RQ_OK) {
        formula_release(cases[0]);
        return status;
    }
    define(variable, choice(parts[0].truth, cases[0], cases[1]), scope_of(parts, 3, reader), reader);
    return RQ_OK;
}

static rq_status apply_ite(smt_term *out, const application *use)
{
    smt_term *parts = use->operands;
    if (parts[1].truth != NULL)
        out->truth = choice(parts[0].truth, take_truth(parts + 1), take_truth(parts + 2));
    else if (parts[0].truth->kind == FORMULA_TRUE || parts[0].truth->kind == FORMULA_FALSE)
        fmpq_mpoly_swap(out->value, parts[parts[0].truth->kind == FORMULA_TRUE ? 1 : 2].value,
                        use->reader->ring->q);
    else
        return define_choice(out, parts, use->call, use->reader);
    return RQ_OK;
}

static rq_status apply_abs(smt_term *out, const application *use)
{
    const poly_ring *ring = use->reader->ring;
    smt_term parts[3];
    for (int i = 0; i < 3; i++)
        smt_term_init(parts + i, use->reader);
    parts[0].truth = formula_rational_atom(ring, use->operands->value, RELATION_GE);
    fmpq_mpoly_set(parts[1].value, use->operands->value, ring->q);
    fmpq_mpoly_neg(parts[2].value, use->operands->value, ring->q);
    rq_status status = apply_ite(out, &(application){use->operation, use->call, parts, 3, use->reader});
    for (int i = 0; i < 3; i++)
        smt_term_clear(parts + i, use->reader);
    return status;
}

/* The variable of the quotient, or -1. Adds the list's quotients to `*count`. */
static slong find_quotient(slong *count, const definition_list *list, const smt_term *pair,
                           const poly_ring *ring)
{
    for (slong i = 0; i < list->count; i++) {
        const smt_definition *known = list->items + i;
        *count += known->is_quotient;
        if (known->is_quotient && fmpq_mpoly_equal(known->numerator, pair[0].value, ring->q) &&
            fmpq_mpoly_equal(known->denominator, pair[1].value, ring->q))
            return known->variable;
    }
    return -1;
}

/* Under a quantifier, a quotient by zero equals an open variable that is bound just outside it. */
static rq_status equal_open_variable(formula **out, const smt_term *quotient, quantifier_scope *scope,
                                     const sexpr *call, smt_reader *reader)
{
    slong variable = 0;
    smt_term open;
    smt_term_init(&open, reader);
    rq_status status = reader->zero_value < 0
                           ? smt_new_variable(&open, &reader->zero_value, SORT_REAL, call, reader)
                           : RQ_OK;
    if (status == RQ_OK)
        status = smt_new_variable(&open, &variable, SORT_REAL, call, reader);
    if (status == RQ_OK) {
        reader->variables[variable].is_open = true;
        bind_in_scope(scope, variable);
        status = smt_compare(out, quotient, RELATION_EQ, &open, reader);
    }
    smt_term_clear(&open, reader);
    return status;
}

/* The standard leaves x/0 open, as some function of x. Here q * divisor = dividend wherever the divisor is
 * not zero; condition.c adds what holds elsewhere. `pair` is the dividend and the divisor. */
static rq_status define_quotient(smt_term *out, const smt_term *pair, const sexpr *call, smt_reader *reader)
{
    const poly_ring *ring = reader->ring;
    quantifier_scope *scope = scope_of(pair, 2, reader);
    slong variable = 0;
    formula *exact = NULL;
    formula *at_zero = NULL;
    smt_term product;
    smt_term_init(&product, reader);
    rq_status status = smt_new_variable(out, &variable, SORT_REAL, call, reader);
    if (status == RQ_OK)
        status = expansion_multiply(product.value, out->value, pair[1].value, &reader->budget);
    if (status == RQ_OK)
        status = smt_compare(&exact, &product, RELATION_EQ, pair, reader);
    if (status == RQ_OK && scope != NULL)
        status = equal_open_variable(&at_zero, out, scope, call, reader);
    if (status == RQ_OK) {
        formula *zero = formula_rational_atom(ring, pair[1].value, RELATION_EQ);
        formula *condition = scope != NULL ? choice(zero, formula_retain(at_zero), formula_retain(exact))
                                           : formula_or(formula_retain(zero), formula_retain(exact));
        smt_definition *made = define(variable, condition, scope, reader);
        made->is_quotient = true;
        fmpq_mpoly_set(made->numerator, pair[0].value, ring->q);
        fmpq_mpoly_set(made->denominator, pair[1].value, ring->q);
        formula_release(zero);
    }
    formula_release(at_zero);
    formula_release(exact);
    smt_term_clear(&product, reader);
    return status;
}

static rq_status read_quotient(smt_term *out, const smt_term *pair, const sexpr *call, smt_reader *reader)
{
    slong count = 0;
    slong known = find_quotient(&count, &reader->definitions, pair, reader->ring);
    for (const quantifier_scope *scope = reader->scope; scope != NULL && known < 0; scope = scope->outer)
        known = find_quotient(&count, &scope->definitions, pair, reader->ring);
    if (known >= 0) {
        fmpq_mpoly_gen(out->value, known, reader->ring->q);
        return RQ_OK;
    }
    if (count < LIMIT_QUOTIENTS)
        return define_quotient(out, pair, call, reader);
    reader->crowded = true;
    return sexpr_fail(reader->context, call, "there are more than %d divisions by a term, the limit",
                      LIMIT_QUOTIENTS);
}

static rq_status apply_divide(smt_term *out, const application *use)
{
    const fmpq_mpoly_ctx_struct *q = use->reader->ring->q;
    rq_status status = RQ_OK;
    for (slong i = 1; i < use->count && status == RQ_OK; i++) {
        fmpq_mpoly_struct *divisor = use->operands[i].value;
        if (fmpq_mpoly_is_fmpq(divisor, q) && !fmpq_mpoly_is_zero(divisor, q)) {
            fmpq_inv(divisor->content, divisor->content);
            status =
                expansion_multiply(out->value, use->operands[i - 1].value, divisor, &use->reader->budget);
        } else {
            status = read_quotient(out, use->operands + i - 1, use->call, use->reader);
        }
        if (i + 1 < use->count)
            fmpq_mpoly_swap(divisor, out->value, q);
    }
    return status;
}

#define ANY INT_MAX

static const operation operations[] = {
    {"*", apply_arithmetic, SORT_REAL, 1, ANY, '*'},
    {"+", apply_arithmetic, SORT_REAL, 1, ANY, '+'},
    {"-", apply_arithmetic, SORT_REAL, 1, ANY, '-'},
    {"/", apply_divide, SORT_REAL, 2, ANY, 0},
    {"and", apply_join, SORT_BOOL, 0, ANY, FORMULA_AND},
    {"or", apply_join, SORT_BOOL, 0, ANY, FORMULA_OR},
    {"not", apply_not, SORT_BOOL, 1, 1, 0},
    {"<=", apply_relation, SORT_REAL, 2, ANY, RELATION_LE},
    {"<", apply_relation, SORT_REAL, 2, ANY, RELATION_LT},
    {">=", apply_relation, SORT_REAL, 2, ANY, RELATION_GE},
    {">", apply_relation, SORT_REAL, 2, ANY, RELATION_GT},
    {"=", apply_relation, SORT_UNKNOWN, 2, ANY, RELATION_EQ},
    {"distinct", apply_relation, SORT_UNKNOWN, 2, ANY, RELATION_NE},
    {"iff", apply_relation, SORT_BOOL, 2, 2, RELATION_EQ},
    {"=>", apply_join, SORT_BOOL, 2, ANY, FORMULA_NOT},
    {"implies", apply_join, SORT_BOOL, 2, ANY, FORMULA_NOT},
    {"xor", apply_xor, SORT_BOOL, 2, ANY, 0},
    {"ite", apply_ite, SORT_UNKNOWN, 3, 3, 0},
    {"to_real", apply_arithmetic, SORT_REAL, 1, 1, '+'},
    {"^", apply_power, SORT_REAL, 2, 2, 0},
    {"abs", apply_abs, SORT_REAL, 1, 1, 0},
};

static const operation *find_operation(const char *name)
{
    for (size_t i = 0; i < sizeof operations / sizeof *operations; i++) {
        if (strcmp(operations[i].name, name) == 0)
            return &operations[i];
    }
    return NULL;
}

bool smt_is_operator(const char *name)
{
    return find_operation(name) != NULL;
}

rq_status smt_apply(smt_term *out, const sexpr *call, smt_term *operands, smt_reader *reader)
{
    application use = {find_operation(call[1].text), call, operands, call->count - 1, reader};
    const operation *found = use.operation;
    if (use.count < found->least || use.count > found->most)
        return sexpr_fail(reader->context, call, "'%s' takes %s%d argument%s, not %ld", found->name,
                          found->most == ANY ? "at least " : "", found->least, found->least == 1 ? "" : "s",
                          use.count);
    for (slong i = 0; i < use.count; i++) {
        bool boolean = found->operand_sort == SORT_UNKNOWN ? operands[use.count - 1].truth != NULL
                                                           : found->operand_sort == SORT_BOOL;
        boolean = boolean || (found->apply == apply_ite && i == 0);
        if ((operands[i].truth != NULL) != boolean)
            return sexpr_fail(reader->context, sexpr_item(call, i + 1), "'%s' needs a term of sort %s here",
                              found->name, boolean ? "Bool" : "Real");
    }
    return found->apply(out, &use);
}

rq_status smt_refuse_symbol(const sexpr *symbol, smt_reader *reader)
{
    /* A name that ends in a space is matched whole, and any other as a prefix. */
    static const char *const theories[][2] = {{"div ", "integers"},
                                              {"mod ", "integers"},
                                              {"rem ", "integers"},
                                              {"to_int ", "integers"},
                                              {"is_int ", "integers"},
                                              {"select ", "arrays"},
                                              {"store ", "arrays"},
                                              {"bv", "bit-vectors"},
                                              {"#b", "bit-vectors"},
                                              {"#x", "bit-vectors"},
                                              {"concat ", "bit-vectors"},
                                              {"fp.", "floating point"},
                                              {"str.", "strings"},
                                              {"match ", "datatypes"},
                                              {"sin ", "transcendental functions"},
                                              {"cos ", "transcendental functions"},
                                              {"tan ", "transcendental functions"},
                                              {"exp ", "transcendental functions"},
                                              {"log ", "transcendental functions"},
                                              {"real.pi ", "transcendental functions"},
                                              {"sqrt ", "radicals"}};
    const char *name = symbol->text;
    for (size_t i = 0; i < sizeof theories / sizeof *theories; i++) {
        size_t length = strcspn(theories[i][0], " ");
        if (strncmp(theories[i][0], name, length) == 0 &&
            (theories[i][0][length] == '\0' || name[length] == '\0'))
            return smt_fail_foreign(reader, symbol, "'%s' is not supported: it belongs to the theory of %s",
                                    name, theories[i][1]);
    }
    if (name[0] >= '0' && name[0] <= '9' && strchr(name, ',') != NULL)
        return sexpr_fail(reader->context, symbol, "'%s' looks like a decimal comma; write a decimal point",
                          name);
    return sexpr_fail(reader->context, symbol, "'%s' is not declared", name);
}
