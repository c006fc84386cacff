/* Names that the reader takes in one way, though their writer may have meant another. A name that a
 * quantifier or a `let` declares is never in doubt. */
#include "formula/expression.h"
#include "formula/limits.h"

#include <string.h>

enum { MOST_WARNINGS = 8 };

typedef struct {
    name_table used, declared, reported;
    rq_context *context;
} name_survey;

static bool contains(const name_table *table, const char *name, size_t bytes)
{
    return name_table_find(table, name, bytes) >= 0;
}

static void survey_node(name_survey *survey, const expression *node)
{
    if (node->kind == EXPRESSION_NAME)
        name_table_add(&survey->used, node->name, strlen(node->name));
    if (node->kind != EXPRESSION_EXISTS && node->kind != EXPRESSION_FORALL && node->kind != EXPRESSION_LET)
        return;
    for (slong i = 0; i + 1 < node->count; i += node->kind == EXPRESSION_LET ? 2 : 1)
        name_table_add(&survey->declared, node->operands[i]->name, strlen(node->operands[i]->name));
}

/* Whether the name is two or more other names in a row. */
static bool joins_names(const name_survey *survey, const char *name)
{
    enum { LONGEST = 24 };
    size_t length = strlen(name);
    bool boundary[LONGEST + 1] = {true};
    if (length > LONGEST)
        return false;
    for (size_t end = 1; end <= length; end++)
        for (size_t start = end == length; start < end && !boundary[end]; start++)
            boundary[end] = boundary[start] && contains(&survey->used, name + start, end - start);
    return boundary[length];
}

/* As `bx` does in "exists x: ax^2 + bx + c = 0". */
static bool ends_in_declared_letter(const name_survey *survey, const char *name)
{
    return strlen(name) == 2 && contains(&survey->declared, name + 1, 1);
}

/* A paste from a PDF turns x² into x2. An x1 beside it shows that the digit is an index. */
static bool lost_its_exponent(const name_survey *survey, const char *name)
{
    char first[LIMIT_NAME_BYTES + 1] = {0};
    size_t stem = strlen(name) - 1;
    if (stem == 0 || name[stem] < '2' || name[stem] > '9' || !contains(&survey->used, name, stem))
        return false;
    memcpy(first, name, stem + 2);
    first[stem] = '1';
    return !contains(&survey->used, first, stem + 1);
}

static const char *doubt_about(const name_survey *survey, const expression *node)
{
    const char *name = node->name;
    if (node->kind == EXPRESSION_NUMBER) {
        const char *exponent = strpbrk(name, "eE");
        bool doubtful = exponent != NULL && (contains(&survey->used, exponent, 1) ||
                                             contains(&survey->used, exponent, strlen(exponent)));
        return doubtful ? "is read as one number in scientific notation; write * if its e is a variable"
                        : NULL;
    }
    if (node->kind != EXPRESSION_NAME || contains(&survey->declared, name, strlen(name)))
        return NULL;
    if (strcmp(name, "pi") == 0 || strcmp(name, "Pi") == 0 || strcmp(name, "π") == 0)
        return "is read as a variable, not as the number 3.14159...";
    if (joins_names(survey, name) || ends_in_declared_letter(survey, name))
        return "is read as one variable; write * between the names if it is a product";
    return lost_its_exponent(survey, name)
               ? "is read as one variable; write ^ before the digit if it is a power"
               : NULL;
}

void expression_tree_warn(const expression_tree *tree, rq_context *context)
{
    name_survey survey = {.context = context};
    name_table_init(&survey.used);
    name_table_init(&survey.declared);
    name_table_init(&survey.reported);
    for (const expression *node = tree->newest; node != NULL; node = node->older)
        survey_node(&survey, node);
    for (const expression *node = tree->newest; node != NULL && survey.reported.length < MOST_WARNINGS;
         node = node->older) {
        const char *doubt = doubt_about(&survey, node);
        if (doubt == NULL || contains(&survey.reported, node->name, strlen(node->name)))
            continue;
        name_table_add(&survey.reported, node->name, strlen(node->name));
        context_warn(context, "line %d, column %d: '%s' %s", node->line, node->column, node->name, doubt);
    }
    name_table_clear(&survey.reported);
    name_table_clear(&survey.declared);
    name_table_clear(&survey.used);
}
