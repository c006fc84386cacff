/* Which names of a syntax tree are variables. */
#include "formula/lower/scope.h"

#include "base/array.h"
#include "formula/limits.h"
#include "formula/parse.h"

const let_value *scope_find(const name_scope *names, const char *name)
{
    slong index = name_table_find(&names->names, name, strlen(name));
    return index < 0 || names->values == NULL ? NULL : names->values[index];
}

const let_value *scope_set(name_scope *names, const char *name, const let_value *value)
{
    const let_value *earlier = scope_find(names, name);
    slong index = name_table_add(&names->names, name, strlen(name));
    array_reserve(names->values, names->capacity, index + 1);
    names->values[index] = value;
    return earlier;
}

void scope_clear(name_scope *names)
{
    name_table_clear(&names->names);
    flint_free(names->values);
}

bool expression_is_quantifier(const expression *node)
{
    return node->kind == EXPRESSION_EXISTS || node->kind == EXPRESSION_FORALL;
}

void scope_restore(name_scope *names, const expression *binder, slong count, slong stride,
                   const let_value **hidden)
{
    for (slong i = count - 1; i >= 0; i--)
        scope_set(names, binder->operands[i * stride]->name, hidden[i]);
    flint_free(hidden);
}

static void collect_variables(name_table *variables, const expression *node, name_scope *names)
{
    static const let_value any_value;
    if (node->kind == EXPRESSION_NAME && scope_find(names, node->name) == NULL)
        name_table_add(variables, node->name, strlen(node->name));
    if (node->kind != EXPRESSION_LET && !expression_is_quantifier(node)) {
        /* The links of a chain share their middle operands, which one visit covers. */
        for (slong i = 0; i < node->count; i++) {
            const expression *part = node->operands[i];
            bool linked = i > 0 && part->kind == EXPRESSION_RELATION && node->operands[i - 1]->count == 2 &&
                          node->operands[i - 1]->operands[1] == part->operands[0];
            collect_variables(variables, linked ? part->operands[1] : part, names);
        }
        return;
    }
    slong stride = expression_is_quantifier(node) ? 1 : 2;
    slong count = (node->count - 1) / stride;
    const let_value **hidden = array_new(const let_value *, count);
    for (slong i = 0; i < count; i++) {
        if (stride == 2)
            collect_variables(variables, node->operands[2 * i + 1], names);
        hidden[i] = scope_set(names, node->operands[i * stride]->name, stride == 2 ? &any_value : NULL);
        collect_variables(variables, node->operands[i * stride], names);
    }
    collect_variables(variables, node->operands[node->count - 1], names);
    scope_restore(names, node, count, stride, hidden);
}

static int compare_names(const void *left, const void *right)
{
    return name_compare(*(const char *const *)left, *(const char *const *)right);
}

rq_status ring_from_names(poly_ring **ring, const name_table *names, rq_context *context)
{
    if (names->length > LIMIT_VARIABLES)
        return context_fail(context, RQ_BAD_INPUT, "there are %ld variables, and the limit is %d",
                            names->length, LIMIT_VARIABLES);
    const char **sorted = array_new(const char *, names->length);
    for (slong i = 0; i < names->length; i++)
        sorted[i] = names->items[i];
    qsort(sorted, (size_t)names->length, sizeof *sorted, compare_names);
    *ring = ring_new(names->length, sorted);
    flint_free(sorted);
    return RQ_OK;
}

rq_status ring_of_tree(poly_ring **ring, const expression *root, rq_context *context)
{
    name_table variables;
    name_scope names = {0};
    name_table_init(&variables);
    collect_variables(&variables, root, &names);
    rq_status status = ring_from_names(ring, &variables, context);
    scope_clear(&names);
    name_table_clear(&variables);
    return status;
}
