/* Which statements of a scheme are equations and which are definitions, and how time is written. */
#include "base/text.h"
#include "formula/limits.h"
#include "stability/read/scheme_survey.h"

static bool is_primed(const expression *node)
{
    return (node->kind == EXPRESSION_NAME || node->kind == EXPRESSION_INDEXED) &&
           node->name[strlen(node->name) - 1] == '\'';
}

static bool is_named(const expression *node, const char *name)
{
    return node->kind == EXPRESSION_NAME && !strcmp(node->name, name);
}

static void remove_operand(expression *node, slong index)
{
    for (node->count--; index < node->count; index++)
        node->operands[index] = node->operands[index + 1];
}

/* The function's name is so many bytes from `skipped` on. */
static void add_prime(expression *function, int skipped, int bytes, expression_tree *tree)
{
    text_buffer name;
    text_init(&name);
    text_format(&name, "%.*s'", bytes, function->name + skipped);
    slong index = name_table_add(&tree->texts, name.data, name.length);
    function->name = tree->texts.items[index];
    text_clear(&name);
}

static bool is_function(const expression *node)
{
    return node->kind == EXPRESSION_NAME || node->kind == EXPRESSION_INDEXED;
}

/* Writes u'[j] for du[j]/dt, d u[j]/dt and d/dt u[j], where the operand with this index is the 1/dt. */
static void rewrite_quotient(expression *product, slong index, expression_tree *tree)
{
    expression **at = product->operands + index;
    if (is_named(at[-1], "d") && index + 1 < product->count && is_function(at[1])) {
        add_prime(at[1], 0, LIMIT_NAME_BYTES, tree);
        remove_operand(product, index);
        remove_operand(product, index - 1);
    } else if (index > 1 && is_named(at[-2], "d") && is_function(at[-1])) {
        add_prime(at[-1], 0, LIMIT_NAME_BYTES, tree);
        remove_operand(product, index);
        remove_operand(product, index - 2);
    } else if (is_function(at[-1]) && at[-1]->name[0] == 'd' && at[-1]->name[1] != '\0') {
        add_prime(at[-1], 1, LIMIT_NAME_BYTES, tree);
        remove_operand(product, index);
    }
}

/* \frac{d}{dt} u is the product of d/dt and u. */
static void spread_first_factor(expression *product)
{
    const expression *first = product->operands[0];
    if (first->kind != EXPRESSION_PRODUCT || first->count != 2 || !is_named(first->operands[0], "d"))
        return;
    expression_attach(product, NULL);
    for (slong i = product->count - 1; i > 1; i--)
        product->operands[i] = product->operands[i - 1];
    product->operands[0] = first->operands[0];
    product->operands[1] = first->operands[1];
}

static void rewrite_derivatives(expression **place, expression_tree *tree)
{
    expression *node = *place;
    for (slong i = 0; i < node->count && node->kind != EXPRESSION_INDEXED; i++)
        rewrite_derivatives(node->operands + i, tree);
    if (node->kind == EXPRESSION_PRODUCT)
        spread_first_factor(node);
    for (slong i = 1; i < node->count && node->kind == EXPRESSION_PRODUCT; i++) {
        if (node->operands[i]->kind == EXPRESSION_INVERSE && is_named(node->operands[i]->operands[0], "dt"))
            rewrite_quotient(node, i, tree);
    }
    if (node->kind == EXPRESSION_PRODUCT && node->count == 1)
        *place = node->operands[0];
}

/* Whether the node has a derivative. One without indices makes its function a grid function. */
static bool note_derivatives(scheme *s, const expression *node)
{
    bool found = is_primed(node);
    if (found && node->kind == EXPRESSION_NAME) {
        name_table_add(&s->bare, node->name, strlen(node->name));
        name_table_add(&s->bare, node->name, strlen(node->name) - 1);
    }
    for (slong i = 0; i < node->count; i++)
        found |= note_derivatives(s, node->operands[i]);
    return found;
}

static bool has_function(const expression *node, const char *name, size_t bytes)
{
    bool found = is_function(node) && strlen(node->name) == bytes && !strncmp(node->name, name, bytes);
    for (slong i = 0; i < node->count && !found; i++)
        found = has_function(node->operands[i], name, bytes);
    return found;
}

/* Programs call the derivative of u dudt, u_t, u_dot, udot or du. */
static void rewrite_named_derivative(const statement *equation, system_reader *reader)
{
    static const char *const affixes[][2] = {{"d", "dt"},  {"d", "_dt"}, {"", "_t"},
                                             {"", "_dot"}, {"", "dot"},  {"d", ""}};
    expression *left = equation->node->operands[0];
    for (size_t i = 0; i < sizeof affixes / sizeof *affixes && is_function(left); i++) {
        int before = (int)strlen(affixes[i][0]);
        int bytes = (int)strlen(left->name) - before - (int)strlen(affixes[i][1]);
        if (bytes < 1 || strncmp(left->name, affixes[i][0], (size_t)before) != 0 ||
            strcmp(left->name + before + bytes, affixes[i][1]) != 0 ||
            (*affixes[i][1] == '\0' && left->kind == EXPRESSION_NAME))
            continue;
        for (slong k = 0; k < reader->statement_count; k++) {
            if (has_function(reader->statements[k].node->operands[1], left->name + before, (size_t)bytes)) {
                add_prime(left, before, bytes, reader->trees + equation->text);
                return;
            }
        }
    }
}

static void find_derivatives(scheme *s)
{
    system_reader *reader = s->reader;
    bool primed = false;
    bool quotients = false;
    for (slong i = 0; i < reader->statement_count; i++)
        primed |= note_derivatives(s, reader->statements[i].node->operands[0]);
    for (slong i = 0; i < reader->statement_count && !primed; i++) {
        const statement *equation = reader->statements + i;
        if (equation->node->operands[0]->kind != EXPRESSION_NAME)
            rewrite_derivatives(equation->node->operands, reader->trees + equation->text);
        quotients |= note_derivatives(s, equation->node->operands[0]);
    }
    for (slong i = 0; i < reader->statement_count && !primed && !quotients; i++) {
        rewrite_named_derivative(reader->statements + i, reader);
        note_derivatives(s, reader->statements[i].node->operands[0]);
    }
}

/* A plain name that is set to something with a grid function is a stage. */
static void find_bare_stages(scheme *s)
{
    const system_reader *reader = s->reader;
    for (slong known = -1; known < s->bare.length;) {
        known = s->bare.length;
        for (slong i = 0; i < reader->statement_count; i++) {
            const expression *node = reader->statements[i].node;
            if (reader_is_assignment(node) && scheme_first_grid(s, node) != NULL)
                name_table_add(&s->bare, node->operands[0]->name, strlen(node->operands[0]->name));
        }
    }
}

static rq_status take_definitions(scheme *s)
{
    system_reader *reader = s->reader;
    rq_status status = RQ_OK;
    for (slong i = 0; i < reader->statement_count && status == RQ_OK;) {
        const expression *node = reader->statements[i].node;
        reader->current = reader->statements[i].text;
        if (scheme_first_grid(s, node) != NULL)
            i++;
        else if (reader_is_assignment(node))
            status = reader_take_definition(reader, i);
        else if (node->operands[0]->kind == EXPRESSION_CALL)
            status = expression_fail(
                reader->context, node->operands[0],
                "this is no grid function; count indices in steps, as in u(n+1,j) for u(t+dt,x)");
        else
            status = expression_fail(
                reader->context, node->operands[0],
                "this equation has no grid function; write indices, as in u[n,j], or one name "
                "on the left to define a coefficient, as in r = dt/dx^2%s",
                s->semidiscrete ? "; a derivative is y' or dy/dt" : "");
    }
    reader->current = status == RQ_OK ? reader->total : reader->current;
    if (status == RQ_OK && (reader->statement_count < 1 || reader->statement_count > SYSTEM_MOST_EQUATIONS))
        return context_fail(
            reader->context, RQ_BAD_INPUT, "a scheme has 1 to %d equations with grid functions, such as %s",
            SYSTEM_MOST_EQUATIONS, s->semidiscrete ? "u'[j] = u[j-1] - u[j] or y' = -k*y" : "u[n,j]");
    return status;
}

static void collect_functions(name_table *functions, const expression *node)
{
    if (node->kind == EXPRESSION_INDEXED)
        name_table_add(functions, node->name, strcspn(node->name, "'"));
    for (slong i = 0; i < node->count; i++)
        collect_functions(functions, node->operands[i]);
}

static bool is_left_side(const system_reader *reader, const char *name)
{
    bool found = false;
    for (slong i = 0; i < reader->statement_count; i++) {
        const expression *left = reader->statements[i].node->operands[0];
        found |= left->kind == EXPRESSION_INDEXED && !strcmp(left->name, name);
    }
    return found;
}

static void split_products(expression *node, const name_table *functions, expression_tree *tree,
                           system_reader *reader)
{
    for (slong i = 0; i < node->count && node->kind != EXPRESSION_INDEXED; i++)
        split_products(node->operands[i], functions, tree, reader);
    if (node->kind != EXPRESSION_INDEXED || !node->typeset || strlen(node->name) != 2 || *node->name == 'd' ||
        name_table_find(functions, node->name + 1, 1) < 0 || is_left_side(reader, node->name))
        return;
    context_warn(reader->context, "no equation defines %s, so it is read as the product %c*%s", node->name,
                 *node->name, node->name + 1);
    expression *factor = expression_make(tree, EXPRESSION_NAME, node->line, node->column);
    expression *function = expression_make(tree, EXPRESSION_INDEXED, node->line, node->column + 1);
    slong letter = name_table_add(&tree->texts, node->name, 1);
    factor->name = tree->texts.items[letter];
    function->name = node->name + 1;
    for (slong i = 0; i < node->count; i++)
        expression_attach(function, node->operands[i]);
    node->kind = EXPRESSION_PRODUCT;
    node->count = 0;
    expression_attach(expression_attach(node, factor), function);
}

/* TeX writes r times u as ru_j. That is read only where there would be more functions than equations. */
static void find_joined_factors(system_reader *reader)
{
    name_table functions;
    name_table_init(&functions);
    for (slong i = 0; i < reader->statement_count; i++)
        collect_functions(&functions, reader->statements[i].node);
    for (slong i = 0; i < reader->statement_count && functions.length > reader->statement_count; i++)
        split_products(reader->statements[i].node, &functions, reader->trees + reader->statements[i].text,
                       reader);
    name_table_clear(&functions);
}

rq_status scheme_sort_statements(scheme *s)
{
    system_reader *reader = s->reader;
    s->time = "t";
    for (slong i = 0; i < reader->statement_count; i++) {
        const expression *node = reader->statements[i].node;
        reader->current = reader->statements[i].text;
        if (node->kind != EXPRESSION_RELATION || node->relation != TOKEN_EQUAL)
            return expression_fail(
                reader->context, node,
                "expected one equation, such as %s; conditions belong in `assume` or `region`",
                s->semidiscrete ? "u'[j] = -c/dx*(u[j] - u[j-1])"
                                : "u[n+1,j] = u[n,j] - a*(u[n,j] - u[n,j-1])");
    }
    if (s->semidiscrete)
        find_derivatives(s);
    find_bare_stages(s);
    rq_status status = take_definitions(s);
    if (status == RQ_OK)
        find_joined_factors(reader);
    if (status == RQ_OK && !s->semidiscrete)
        status = scheme_find_time(s);
    return status == RQ_OK ? reader_collect_names(reader, s->semidiscrete ? "dt" : NULL) : status;
}
