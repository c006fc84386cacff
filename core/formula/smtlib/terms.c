/* Terms that bind or use names: symbols, `let`, quantifiers, annotations and calls of defined functions.
 * Every bound variable is a new variable of the ring, so unfolding a definition can capture nothing. */
#include "formula/smtlib/reader.h"

#include "base/array.h"
#include "formula/lexer.h"
#include "formula/limits.h"
#include "formula/root_atom.h"

void smt_term_init(smt_term *term, const smt_reader *reader)
{
    term->truth = NULL;
    fmpq_mpoly_init(term->value, reader->ring->q);
}

void smt_term_clear(smt_term *term, const smt_reader *reader)
{
    formula_release(term->truth);
    fmpq_mpoly_clear(term->value, reader->ring->q);
}

static smt_term *terms_new(slong count, const smt_reader *reader)
{
    smt_term *terms = array_new(smt_term, count);
    for (slong i = 0; i < count; i++)
        smt_term_init(terms + i, reader);
    return terms;
}

static void terms_free(smt_term *terms, slong count, const smt_reader *reader)
{
    for (slong i = 0; i < count; i++)
        smt_term_clear(terms + i, reader);
    flint_free(terms);
}

static binding *push_binding(binding_stack *stack, const sexpr *name, smt_term *term, smt_reader *reader)
{
    binding *made = array_new(binding, 1);
    *made = (binding){*name,
                      *term,
                      .variable = -1,
                      .serial = reader->serial++,
                      .frame = reader->frame,
                      .hidden = reader->meanings[name->name]};
    smt_term_init(term, reader);
    reader->meanings[name->name] = made;
    array_reserve(stack->items, stack->capacity, stack->count + 1);
    stack->items[stack->count++] = made;
    return made;
}

void smt_unbind(binding_stack *stack, slong count, smt_reader *reader)
{
    while (stack->count > count) {
        binding *last = stack->items[--stack->count];
        reader->meanings[last->symbol.name] = last->hidden;
        flint_free(last->function);
        flint_free(last->refusal);
        smt_term_clear(&last->term, reader);
        flint_free(last);
    }
}

rq_status smt_bind_global(binding **made, const sexpr *name, smt_term *term, smt_reader *reader)
{
    if (name->kind != SEXPR_SYMBOL)
        return sexpr_fail(reader->context, name, "expected a symbol");
    if (reader->meanings[name->name] != NULL || sexpr_is(name, "true") || sexpr_is(name, "false"))
        return sexpr_fail(reader->context, name, "'%s' is already declared", name->text);
    *made = push_binding(&reader->globals, name, term, reader);
    (*made)->frame = GLOBAL_FRAME;
    return RQ_OK;
}

static binding *look_up(const sexpr *name, const smt_reader *reader)
{
    for (binding *found = reader->meanings[name->name]; found != NULL; found = found->hidden) {
        if (found->frame == reader->frame ||
            (found->frame == GLOBAL_FRAME && found->serial < reader->horizon))
            return found;
    }
    return NULL;
}

rq_status smt_check_pairs(const sexpr *list, smt_reader *reader)
{
    if (list->kind != SEXPR_LIST)
        return sexpr_fail(reader->context, list, "expected a list of pairs, such as ((x Real))");
    name_table seen = {0};
    rq_status status = RQ_OK;
    const sexpr *pair = list + 1;
    for (slong i = 0; i < list->count && status == RQ_OK; i++, pair = sexpr_next(pair)) {
        if (pair->count != 2 || pair[1].kind != SEXPR_SYMBOL)
            status = sexpr_fail(reader->context, pair, "expected a symbol and one more item, in brackets");
        else if (list->count > 1 && name_table_add(&seen, pair[1].text, strlen(pair[1].text)) != i)
            status = sexpr_fail(reader->context, pair, "'%s' is bound twice in one list", pair[1].text);
    }
    name_table_clear(&seen);
    return status;
}

rq_status smt_read_sort(smt_sort *sort, const sexpr *node, smt_reader *reader)
{
    *sort = node->kind == SEXPR_SYMBOL ? reader->sorts[node->name] : SORT_UNKNOWN;
    if (sexpr_is(node, "Real") || sexpr_is(node, "Bool"))
        *sort = sexpr_is(node, "Real") ? SORT_REAL : SORT_BOOL;
    if (*sort != SORT_UNKNOWN)
        return RQ_OK;
    const sexpr *name = node->count == 0                             ? node
                        : node->count > 1 && sexpr_is(node + 1, "_") ? node + 2
                                                                     : node + 1;
    return smt_fail_foreign(reader, node, "the sort %s%s is not supported; only Real and Bool are",
                            name->text, sexpr_is(node, "Int") ? " (integers)" : "");
}

static void set_variable(smt_term *out, slong variable, smt_sort sort, const smt_reader *reader)
{
    fmpq_mpoly_gen(out->value, variable, reader->ring->q);
    if (sort == SORT_BOOL)
        out->truth = formula_rational_atom(reader->ring, out->value, RELATION_GT);
}

rq_status smt_new_variable(smt_term *out, slong *variable, smt_sort sort, const sexpr *where,
                           smt_reader *reader)
{
    if (reader->variable_count == reader->ring->count) {
        reader->crowded = true;
        return sexpr_fail(reader->context, where, "the script needs more than %d variables, the limit",
                          LIMIT_VARIABLES);
    }
    *variable = reader->variable_count++;
    reader->variables[*variable] = (smt_variable){.serial = reader->serial++};
    set_variable(out, *variable, sort, reader);
    return RQ_OK;
}

smt_definition *smt_define(definition_list *list, slong variable, formula *condition, smt_reader *reader)
{
    array_reserve(list->items, list->capacity, list->count + 1);
    smt_definition *made = &list->items[list->count++];
    *made = (smt_definition){.variable = variable, .condition = condition};
    fmpq_mpoly_init(made->numerator, reader->ring->q);
    fmpq_mpoly_init(made->denominator, reader->ring->q);
    return made;
}

void smt_definition_clear(smt_definition *definition, const poly_ring *ring)
{
    formula_release(definition->condition);
    fmpq_mpoly_clear(definition->numerator, ring->q);
    fmpq_mpoly_clear(definition->denominator, ring->q);
}

void smt_definitions_clear(definition_list *list, const poly_ring *ring)
{
    for (slong i = 0; i < list->count; i++)
        smt_definition_clear(list->items + i, ring);
    flint_free(list->items);
}

static rq_status check_sort(const smt_term *term, smt_sort sort, const sexpr *node, smt_reader *reader)
{
    if ((term->truth != NULL) == (sort == SORT_BOOL))
        return RQ_OK;
    return sexpr_fail(reader->context, node, "expected a term of sort %s",
                      sort == SORT_BOOL ? "Bool" : "Real");
}

rq_status smt_read_sorted(smt_term *out, const sexpr *node, smt_sort sort, smt_reader *reader)
{
    rq_status status = smt_read_term(out, node, reader);
    return status == RQ_OK ? check_sort(out, sort, node, reader) : status;
}

rq_status smt_read_held(slong *variable, smt_sort *sort, const sexpr *node, smt_reader *reader)
{
    formula *definition = NULL;
    smt_term term, holder;
    smt_term_init(&term, reader);
    smt_term_init(&holder, reader);
    rq_status status = *sort == SORT_UNKNOWN ? smt_read_term(&term, node, reader)
                                             : smt_read_sorted(&term, node, *sort, reader);
    *sort = term.truth != NULL ? SORT_BOOL : SORT_REAL;
    if (status == RQ_OK)
        status = smt_new_variable(&holder, variable, *sort, node, reader);
    if (status == RQ_OK)
        status = smt_compare(&definition, &holder, RELATION_EQ, &term, reader);
    if (definition != NULL)
        smt_define(&reader->definitions, *variable, definition, reader);
    smt_term_clear(&holder, reader);
    smt_term_clear(&term, reader);
    return status;
}

static rq_status copy_term(smt_term *out, const smt_term *term, smt_reader *reader)
{
    if (term->truth == NULL)
        return expansion_copy(out->value, term->value, &reader->budget);
    out->truth = formula_retain(term->truth);
    return RQ_OK;
}

static rq_status read_number(smt_term *out, const sexpr *node, smt_reader *reader)
{
    fmpq_t value;
    fmpq_init(value);
    bool negative = node->text[0] == '-';
    bool fits =
        strlen(node->text) <= LIMIT_NUMBER_BITS / 4 && lexer_number_value(value, node->text + negative);
    if (negative)
        fmpq_neg(value, value);
    fmpq_mpoly_set_fmpq(out->value, value, reader->ring->q);
    fmpq_clear(value);
    return fits ? expansion_copy(out->value, out->value, &reader->budget)
                : sexpr_fail(reader->context, node, "this number is beyond the limit on size");
}

static rq_status refuse_use(const sexpr *node, const binding *meaning, smt_reader *reader)
{
    return smt_fail_foreign(reader, node, "'%s' of line %d cannot be used: %s", node->text,
                            meaning->symbol.line, meaning->refusal);
}

/* A constant takes a variable at its first use, but is ordered by its declaration. */
static rq_status read_constant(smt_term *out, const sexpr *node, binding *constant, smt_reader *reader)
{
    if (constant->variable >= 0) {
        set_variable(out, constant->variable, constant->sort, reader);
        return RQ_OK;
    }
    rq_status status = smt_new_variable(out, &constant->variable, constant->sort, node, reader);
    if (status == RQ_OK)
        reader->variables[constant->variable].serial = constant->serial;
    return status;
}

static rq_status read_leaf(smt_term *out, const sexpr *node, smt_reader *reader)
{
    if (node->kind != SEXPR_SYMBOL && node->kind != SEXPR_NUMBER)
        return node->kind == SEXPR_STRING ? smt_fail_foreign(reader, node, "strings are not supported")
                                          : sexpr_fail(reader->context, node, "expected a term");
    /* The standard makes -1 a symbol, which a script may declare. */
    binding *meaning = node->kind == SEXPR_SYMBOL || node->text[0] == '-' ? look_up(node, reader) : NULL;
    if (meaning != NULL && meaning->function != NULL)
        return sexpr_fail(reader->context, node, "the function '%s' needs arguments", node->text);
    if (meaning != NULL && meaning->refusal != NULL)
        return refuse_use(node, meaning, reader);
    if (meaning != NULL && meaning->sort != SORT_UNKNOWN)
        return read_constant(out, node, meaning, reader);
    if (meaning != NULL)
        return copy_term(out, &meaning->term, reader);
    if (node->kind == SEXPR_NUMBER)
        return read_number(out, node, reader);
    if (!sexpr_is(node, "true") && !sexpr_is(node, "false"))
        return smt_refuse_symbol(node, reader);
    out->truth = formula_constant(reader->ring, sexpr_is(node, "true"));
    return RQ_OK;
}

/* The values are all read before any is bound. */
static rq_status bind_let(const sexpr *node, smt_reader *reader)
{
    if (node->count != 3)
        return sexpr_fail(reader->context, node, "let takes a list of bindings and one term");
    const sexpr *list = node + 2;
    rq_status status = smt_check_pairs(list, reader);
    smt_term *values = terms_new(list->count, reader);
    const sexpr *pair = list + 1;
    for (slong i = 0; i < list->count && status == RQ_OK; i++, pair = sexpr_next(pair))
        status = smt_read_term(values + i, pair + 2, reader);
    pair = list + 1;
    for (slong i = 0; i < list->count && status == RQ_OK; i++, pair = sexpr_next(pair))
        push_binding(&reader->locals, pair + 1, values + i, reader);
    terms_free(values, list->count, reader);
    return status;
}

static rq_status bind_variables(quantifier_scope *scope, const sexpr *list, smt_reader *reader)
{
    rq_status status = smt_check_pairs(list, reader);
    const sexpr *pair = list + 1;
    for (slong i = 0; i < list->count && status == RQ_OK; i++, pair = sexpr_next(pair)) {
        smt_sort sort = SORT_UNKNOWN;
        smt_term variable;
        smt_term_init(&variable, reader);
        array_reserve(scope->variables, scope->capacity, scope->count + 1);
        status = smt_read_sort(&sort, pair + 2, reader);
        if (status == RQ_OK)
            status = smt_new_variable(&variable, scope->variables + scope->count, sort, pair, reader);
        if (status == RQ_OK) {
            scope->count++;
            push_binding(&reader->locals, pair + 1, &variable, reader);
        }
        smt_term_clear(&variable, reader);
    }
    return status;
}

/* A defined variable has exactly one value, so either quantifier may bind it. */
static rq_status read_quantifier(smt_term *out, const sexpr *node, smt_reader *reader)
{
    if (node->count != 3)
        return sexpr_fail(reader->context, node, "%s takes a list of sorted variables and one term",
                          node[1].text);
    bool exists = sexpr_is(node + 1, "exists");
    quantifier_scope scope = {.outer = reader->scope};
    reader->scope = &scope;
    rq_status status = bind_variables(&scope, node + 2, reader);
    if (status == RQ_OK)
        status = smt_read_sorted(out, sexpr_item(node, 2), SORT_BOOL, reader);
    if (status == RQ_OK) {
        formula *definitions = formula_constant(reader->ring, true);
        for (slong i = 0; i < scope.definitions.count; i++)
            definitions = formula_and(definitions, formula_retain(scope.definitions.items[i].condition));
        out->truth = exists ? formula_and(definitions, out->truth) : formula_implies(definitions, out->truth);
        for (slong i = scope.count - 1; i >= 0; i--)
            out->truth =
                formula_quantify(exists ? FORMULA_EXISTS : FORMULA_FORALL, scope.variables[i], out->truth);
    }
    reader->scope = scope.outer;
    smt_definitions_clear(&scope.definitions, reader->ring);
    flint_free(scope.variables);
    return status;
}

/* Of the attributes only :named has a meaning, and only for a term outside every quantifier and function. */
static rq_status read_annotation(smt_term *out, const sexpr *node, smt_reader *reader)
{
    if (node->count < 2)
        return sexpr_fail(reader->context, node, "an annotation needs a term");
    rq_status status = smt_read_term(out, node + 2, reader);
    const sexpr *item = sexpr_next(node + 2);
    for (slong i = 2; i + 1 < node->count && status == RQ_OK; i++, item = sexpr_next(item)) {
        if (!sexpr_is(item, ":named") || reader->scope != NULL || reader->frame != 0)
            continue;
        binding *made = NULL;
        smt_term copy;
        smt_term_init(&copy, reader);
        status = copy_term(&copy, out, reader);
        if (status == RQ_OK)
            status = smt_bind_global(&made, item + 1, &copy, reader);
        smt_term_clear(&copy, reader);
    }
    return status;
}

static rq_status call_function(smt_term *out, const sexpr *call, const binding *meaning, smt_term *operands,
                               smt_reader *reader)
{
    const sexpr *parameters = meaning->function != NULL ? sexpr_item(meaning->function, 2) : NULL;
    if (parameters == NULL || parameters->count != call->count - 1)
        return sexpr_fail(reader->context, call, "'%s' takes %ld arguments, not %ld", call[1].text,
                          parameters != NULL ? parameters->count : 0, call->count - 1);
    slong frame = reader->frame;
    slong horizon = reader->horizon;
    reader->frame = ++reader->serial;
    reader->horizon = meaning->serial;
    smt_sort sort = SORT_UNKNOWN;
    rq_status status = RQ_OK;
    const sexpr *pair = parameters + 1;
    for (slong i = 0; i < parameters->count && status == RQ_OK; i++, pair = sexpr_next(pair)) {
        status = smt_read_sort(&sort, pair + 2, reader);
        if (status == RQ_OK)
            status = check_sort(operands + i, sort, call, reader);
        push_binding(&reader->locals, pair + 1, operands + i, reader);
    }
    if (status == RQ_OK)
        status = smt_read_sort(&sort, sexpr_next(parameters), reader);
    if (status == RQ_OK)
        status = smt_read_sorted(out, sexpr_item(meaning->function, 4), sort, reader);
    reader->frame = frame;
    reader->horizon = horizon;
    return status;
}

/* The root atom of (root-obj P k), where `poly` is P in `variable`. */
static rq_status define_root(const sexpr *call, const fmpz_mpoly_t poly, slong variable, smt_reader *reader)
{
    const sexpr *index = sexpr_item(call, 2);
    slong k = index->kind == SEXPR_NUMBER && strlen(index->text) < 9 &&
                      index->text[strspn(index->text, "0123456789")] == '\0'
                  ? strtol(index->text, NULL, 10)
                  : 0;
    if (k < 1 || !fmpz_mpoly_is_fmpz_poly(poly, variable, reader->ring->z))
        return sexpr_fail(reader->context, call,
                          "root-obj takes a polynomial in x alone, and the number of a real root, from 1");
    fmpz_poly_t univariate;
    fmpz_poly_init(univariate);
    fmpz_mpoly_get_fmpz_poly(univariate, poly, variable, reader->ring->z);
    slong roots = distinct_real_roots(univariate);
    fmpz_poly_clear(univariate);
    if (k > roots)
        return sexpr_fail(reader->context, index, "there is no root %ld: the polynomial has %ld real root%s",
                          k, roots, roots == 1 ? "" : "s");
    smt_define(&reader->definitions, variable, formula_root(reader->ring, variable, RELATION_EQ, k, poly),
               reader);
    return RQ_OK;
}

/* Within P, the name x is the root itself, whatever it means outside. */
static rq_status read_root(smt_term *out, const sexpr *call, smt_reader *reader)
{
    sexpr x = {SEXPR_SYMBOL, .span = 1, .name = name_table_find(&reader->texts, "x", 1), .text = "x"};
    if (call->count != 3 || x.name < 0)
        return sexpr_fail(reader->context, call,
                          "root-obj takes a polynomial in x, and the number of a real root");
    slong variable = 0;
    smt_term term;
    smt_term_init(&term, reader);
    rq_status status = smt_new_variable(&term, &variable, SORT_REAL, call, reader);
    if (status == RQ_OK) {
        set_variable(out, variable, SORT_REAL, reader);
        push_binding(&reader->locals, &x, &term, reader);
        status = smt_read_sorted(&term, call + 2, SORT_REAL, reader);
    }
    if (status == RQ_OK)
        status = define_root(call, term.value->zpoly, variable, reader);
    smt_term_clear(&term, reader);
    return status;
}

static rq_status read_application(smt_term *out, const sexpr *call, smt_reader *reader)
{
    const binding *meaning = look_up(call + 1, reader);
    if (meaning != NULL && meaning->refusal != NULL)
        return refuse_use(call + 1, meaning, reader);
    if (meaning == NULL && sexpr_is(call + 1, "root-obj"))
        return read_root(out, call, reader);
    if (smt_is_operator(call[1].text) && meaning != NULL && meaning->function == NULL)
        meaning = NULL;
    if (meaning == NULL && !smt_is_operator(call[1].text))
        return smt_refuse_symbol(call + 1, reader);
    slong count = call->count - 1;
    smt_term *operands = terms_new(count, reader);
    rq_status status = RQ_OK;
    const sexpr *item = call + 2;
    for (slong i = 0; i < count && status == RQ_OK; i++, item = sexpr_next(item))
        status = smt_read_term(operands + i, item, reader);
    reader->budget.line = call->line;
    reader->budget.column = call->column;
    if (status == RQ_OK)
        status = meaning != NULL ? call_function(out, call, meaning, operands, reader)
                                 : smt_apply(out, call, operands, reader);
    terms_free(operands, count, reader);
    return status;
}

static rq_status read_list(smt_term *out, const sexpr *node, smt_reader *reader)
{
    const sexpr *head = node + 1;
    const sexpr *indexed = head->kind == SEXPR_LIST ? head : node;
    if (indexed->count > 1 && sexpr_is(indexed + 1, "_"))
        return smt_fail_foreign(reader, node, "the indexed symbol '%s' is not supported", indexed[2].text);
    if (head->kind != SEXPR_SYMBOL)
        return sexpr_fail(reader->context, head, "expected the name of a function after '('");
    if (!head->quoted && (sexpr_is(head, "exists") || sexpr_is(head, "forall")))
        return read_quantifier(out, node, reader);
    if (!head->quoted && sexpr_is(head, "!"))
        return read_annotation(out, node, reader);
    if (head->quoted || !sexpr_is(head, "as") || node->count != 3)
        return read_application(out, node, reader);
    smt_sort sort = SORT_UNKNOWN;
    rq_status status = smt_read_sort(&sort, sexpr_item(node, 2), reader);
    return status == RQ_OK ? smt_read_sorted(out, node + 2, sort, reader) : status;
}

/* The body of a `let` is read in this same call, so that a chain of them has any length. */
rq_status smt_read_term(smt_term *out, const sexpr *node, smt_reader *reader)
{
    if (reader->depth >= LIMIT_SCRIPT_NESTING)
        return sexpr_fail(reader->context, node, "the nesting of terms is deeper than %d, the limit",
                          LIMIT_SCRIPT_NESTING);
    if (++reader->visits > LIMIT_TOKENS)
        return sexpr_fail(reader->context, node, "the script unfolds to more than %d terms, the limit",
                          LIMIT_TOKENS);
    slong locals = reader->locals.count;
    reader->depth++;
    rq_status status = context_poll(reader->context);
    while (status == RQ_OK && node->count > 0 && !node[1].quoted && sexpr_is(node + 1, "let")) {
        status = bind_let(node, reader);
        node = status == RQ_OK ? sexpr_item(node, 2) : node;
    }
    reader->budget.line = node->line;
    reader->budget.column = node->column;
    if (status == RQ_OK)
        status = node->count > 0 ? read_list(out, node, reader) : read_leaf(out, node, reader);
    if (status == RQ_OK && out->truth != NULL && out->truth->depth > LIMIT_FORMULA_DEPTH)
        status = sexpr_fail(reader->context, node, "once unfolded, the nesting is deeper than %d, the limit",
                            LIMIT_FORMULA_DEPTH);
    if (status == RQ_OK && out->truth != NULL && out->truth->quantified && out->truth->size > LIMIT_TOKENS)
        status = sexpr_fail(reader->context, node, "this term unfolds to more than %d parts, the limit",
                            LIMIT_TOKENS);
    reader->depth--;
    smt_unbind(&reader->locals, locals, reader);
    return status;
}
