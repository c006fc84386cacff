/* Names that stand for a coefficient or a matrix, such as r = dt/dx^2. They may come in any order. */
#include "stability/read/reader.h"

bool reader_mentions(const expression *node, expression_kind kind, const char *name)
{
    bool found = node->kind == kind && !strcmp(node->name, name);
    for (slong i = 0; i < node->count && !found; i++)
        found = reader_mentions(node->operands[i], kind, name);
    return found;
}

bool reader_is_assignment(const expression *node)
{
    return node->kind == EXPRESSION_RELATION && node->relation == TOKEN_EQUAL &&
           node->operands[0]->kind == EXPRESSION_NAME;
}

const definition *reader_find_definition(const system_reader *reader, const char *name)
{
    for (slong i = 0; i < reader->definition_count; i++) {
        if (!strcmp(reader->definitions[i].name->name, name))
            return reader->definitions + i;
    }
    return NULL;
}

rq_status reader_define(system_reader *reader, const expression *name, statement value)
{
    reader->current = value.text;
    if (reader_find_definition(reader, name->name) != NULL)
        return expression_fail(reader->context, name,
                               "%s is defined twice; give each value a name of its own", name->name);
    if (reader->definition_count == SYSTEM_MOST_DEFINITIONS)
        return expression_fail(reader->context, name, "a system has at most %d definitions",
                               SYSTEM_MOST_DEFINITIONS);
    reader->definitions[reader->definition_count++] = (definition){.name = name, .value = value};
    return RQ_OK;
}

rq_status reader_take_definition(system_reader *reader, slong index)
{
    statement *taken = reader->statements + index;
    rq_status status =
        reader_define(reader, taken->node->operands[0], (statement){taken->node->operands[1], taken->text});
    memmove(taken, taken + 1, (--reader->statement_count - index) * sizeof *taken);
    return status;
}

static bool awaits_definition(const system_reader *reader, const expression *node)
{
    const definition *defined =
        node->kind == EXPRESSION_NAME ? reader_find_definition(reader, node->name) : NULL;
    bool found = defined != NULL && defined->known.entries == NULL;
    for (slong i = 0; i < node->count && !found; i++)
        found = awaits_definition(reader, node->operands[i]);
    return found;
}

static slong count_uses(const expression *node, const char *name)
{
    slong uses = node->kind == EXPRESSION_NAME && !strcmp(node->name, name);
    for (slong i = 0; i < node->count; i++)
        uses += count_uses(node->operands[i], name);
    return uses;
}

static void warn_if_unused(const system_reader *reader, const char *name)
{
    slong uses = reader->input->source == RQ_SOURCE_SEMIDISCRETE && !strcmp(name, "dt");
    for (slong i = 0; i < reader->total; i++)
        uses += count_uses(reader->trees[i].root, name);
    if (uses < 2)
        context_warn(reader->context, "%s is defined, but nothing uses it", name);
}

rq_status reader_evaluate_definitions(system_reader *reader)
{
    rq_status status = RQ_OK;
    for (slong done = 0; done < reader->definition_count && status == RQ_OK; done++) {
        definition *next = NULL;
        definition *waiting = reader->definitions;
        for (slong i = 0; i < reader->definition_count && next == NULL; i++) {
            if (reader->definitions[i].known.entries != NULL)
                continue;
            waiting = reader->definitions + i;
            next = awaits_definition(reader, waiting->value.node) ? NULL : waiting;
        }
        reader->current = waiting->value.text;
        if (next == NULL)
            return expression_fail(
                reader->context, waiting->name,
                "the definition of %s goes round in a circle; for a quantity that evolves, write "
                "its time levels, as in y[n+1] = a*y[n]",
                waiting->name->name);
        warn_if_unused(reader, next->name->name);
        status = reader_evaluate_matrix(&next->known, reader, next->value.node);
    }
    return status;
}
