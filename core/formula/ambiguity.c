/* Names that the reader takes in one way, though their writer may have meant another. A name that a
 * quantifier or a `let` declares is never in doubt. */
#include "base/text.h"
#include "base/unicode.h"
#include "formula/expression.h"
#include "formula/limits.h"
#include "formula/spelling.h"

#include <string.h>
#include <strings.h>

enum { MOST_WARNINGS = 8 };

typedef struct {
    name_table used, declared, reported;
    bool real;                   /* the text is a formula, so that no name is the imaginary unit */
    bool lowered, trigonometric; /* where both hold, it is for the reader of angles to say what pi is */
    int angles;                  /* that the current node lies in */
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
    survey->trigonometric |= expression_is_trigonometric(node);
    for (slong i = 0; i < node->count; i++)
        survey_node(survey, node->operands[i]);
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

/* As sin, sqrt2 and cosx do, the last beside x. */
static bool begins_with_function(const name_survey *survey, const char *name)
{
    static const char *const functions[] = {"sin", "cos", "tan", "sqrt", "exp", "log", "abs"};
    for (size_t i = 0; i < sizeof functions / sizeof *functions; i++) {
        size_t length = strlen(functions[i]);
        if (strncasecmp(name, functions[i], length) == 0 &&
            (name[length + strspn(name + length, "0123456789")] == '\0' ||
             contains(&survey->used, name + length, strlen(name + length))))
            return true;
    }
    return false;
}

/* What programs write after the digits of a number: 2j, 1i, 1d0. */
static const char *doubt_about_suffix(const name_survey *survey, const char *name)
{
    if (spelling_is_among(name, survey->real ? "j J i" : "j J"))
        return "after a number is read as a real variable, as in 2*j, not as the imaginary unit; where "
               "complex "
               "numbers are allowed, write 2*I";
    if ((name[0] | 0x20) == 'd' && name[1] != '\0' && name[1 + strspn(name + 1, "0123456789")] == '\0')
        return "after a number is read as a variable; write e for the exponent of a number, as in 1e0, or * "
               "for "
               "a product";
    return NULL;
}

static const char *doubt_about_name(const name_survey *survey, const char *name)
{
    const char *bracket = strchr(name, '[');
    if (bracket != NULL && contains(&survey->used, name, (size_t)(bracket - name)))
        return "is read as one indexed variable, unrelated to the name without an index; write * if it is a "
               "product";
    if (contains(&survey->declared, name, strlen(name)))
        return NULL;
    if (spelling_is_pi(name))
        return survey->angles > 0 || (survey->trigonometric && survey->lowered)
                   ? NULL
                   : "is read as a variable, not as the number 3.14159...";
    if (spelling_is_among(name, "inf Inf Infinity oo"))
        return "is read as a variable, not as infinity; leave out a bound that is infinite";
    if (begins_with_function(survey, name))
        return "is read as one variable; a function needs brackets, as in sin(x)";
    if (joins_names(survey, name) || ends_in_declared_letter(survey, name))
        return "is read as one variable; write * between the names if it is a product";
    return lost_its_exponent(survey, name)
               ? "is read as one variable; write ^ before the digit if it is a power"
               : NULL;
}

static const char *doubt_about(const name_survey *survey, const expression *node)
{
    const char *name = node->name;
    if (node->applied)
        return "before a bracket is read as a product, not as a function; write * if it is one";
    if (node->kind == EXPRESSION_NUMBER) {
        const char *exponent = strpbrk(name, "eE");
        bool doubtful = exponent != NULL && (contains(&survey->used, exponent, 1) ||
                                             contains(&survey->used, exponent, strlen(exponent)));
        return doubtful ? "is read as one number in scientific notation; write * if its e is a variable"
                        : NULL;
    }
    if (node->kind != EXPRESSION_NAME)
        return NULL;
    bool suffix = node->after_number && !contains(&survey->declared, name, strlen(name));
    const char *doubt = suffix ? doubt_about_suffix(survey, name) : NULL;
    return doubt != NULL ? doubt : doubt_about_name(survey, name);
}

static void warn_below(name_survey *survey, const expression *node)
{
    const char *doubt = survey->reported.length < MOST_WARNINGS ? doubt_about(survey, node) : NULL;
    if (doubt != NULL && !contains(&survey->reported, node->name, strlen(node->name))) {
        name_table_add(&survey->reported, node->name, strlen(node->name));
        context_warn(survey->context, "line %d, column %d: '%s' %s", node->line, node->column, node->name,
                     doubt);
    }
    bool angle = expression_is_trigonometric(node);
    survey->angles += angle;
    for (slong i = 0; i < node->count; i++)
        warn_below(survey, node->operands[i]);
    survey->angles -= angle;
}

/* The name with Greek letters spelt out, and without the marks of an index. */
static void write_sound(text_buffer *sound, const char *name)
{
    for (uint32_t character = 0; *name != '\0';) {
        size_t bytes = FLINT_MAX(unicode_decode(&character, name), 1);
        if (unicode_greek_name(character) != NULL)
            text_append(sound, unicode_greek_name(character));
        else if (strchr("_[]", *name) == NULL || (*name == '_' && (sound->length == 0 || name[1] == '\0')))
            text_append_bytes(sound, name, (slong)bytes);
        name += bytes;
    }
}

/* Of the first two names that are spellings of one symbol, such as α and alpha, or x1 and x_1. */
static void warn_of_twins(const name_survey *survey)
{
    name_table sounds;
    name_table_init(&sounds);
    for (slong i = 0; i < survey->used.length && sounds.length == i; i++) {
        text_buffer sound;
        text_init(&sound);
        write_sound(&sound, survey->used.items[i]);
        slong first = name_table_add(&sounds, sound.data, (size_t)sound.length);
        text_clear(&sound);
        if (first < i)
            context_warn(
                survey->context,
                "'%s' and '%s' are read as two variables; write one of them throughout if they are the same",
                survey->used.items[first], survey->used.items[i]);
    }
    name_table_clear(&sounds);
}

void expression_tree_warn(const expression_tree *tree, rq_context *context)
{
    name_survey survey = {.real = expression_is_formula(tree->root),
                          .lowered = tree->purpose == TEXT_FORMULA,
                          .context = context};
    name_table_init(&survey.used);
    name_table_init(&survey.declared);
    name_table_init(&survey.reported);
    survey_node(&survey, tree->root);
    warn_below(&survey, tree->root);
    warn_of_twins(&survey);
    name_table_clear(&survey.reported);
    name_table_clear(&survey.declared);
    name_table_clear(&survey.used);
}

rq_status expression_tree_check_vectors(const expression_tree *tree, rq_context *context)
{
    name_table bound;
    name_table_init(&bound);
    for (const expression *node = tree->newest; node != NULL; node = node->older) {
        bool binds = node->kind == EXPRESSION_EXISTS || node->kind == EXPRESSION_FORALL;
        for (slong i = 0; binds && i + 1 < node->count; i++)
            name_table_add(&bound, node->operands[i]->name, strlen(node->operands[i]->name));
    }
    const expression *culprit = NULL;
    for (const expression *node = tree->newest; node != NULL; node = node->older) {
        const char *bracket = node->kind == EXPRESSION_NAME ? strchr(node->name, '[') : NULL;
        if (bracket != NULL && contains(&bound, node->name, (size_t)(bracket - node->name)) &&
            !contains(&bound, node->name, strlen(node->name)))
            culprit = node;
    }
    name_table_clear(&bound);
    if (culprit == NULL)
        return RQ_OK;
    return expression_fail(
        context, culprit,
        "%s is a variable of its own, which the quantifier on the name without an index does "
        "not bind; list each one, as in exists x[1], x[2], or write * for a product",
        culprit->name);
}
