/* Which index of a scheme is time. It is n, or else t. A scheme that has neither shows its time index by the
 * way that it is written, and one that shows another than n or t draws a refusal or a warning. */
#include "formula/spelling.h"
#include "stability/read/scheme_survey.h"

typedef struct {
    name_table all;     /* every name in an index */
    name_table stepped; /* those with a step forward in a left side that is one grid function, which the right
                           side has too */
    name_table raised;  /* those in a superscript */
} index_names;

static bool has(const name_table *names, const char *name)
{
    return name_table_find(names, name, strlen(name)) >= 0;
}

static void note_names(index_names *names, const expression *node, bool in_index)
{
    if (in_index && node->kind == EXPRESSION_NAME) {
        name_table_add(&names->all, node->name, strlen(node->name));
        if (node->raised)
            name_table_add(&names->raised, node->name, strlen(node->name));
    }
    for (slong i = 0; i < node->count; i++)
        note_names(names, node->operands[i], in_index || node->kind == EXPRESSION_INDEXED);
}

static void note_steps(index_names *names, const expression *equation)
{
    const expression *left = equation->operands[0];
    if (left->kind != EXPRESSION_INDEXED ||
        !reader_mentions(equation->operands[1], EXPRESSION_INDEXED, left->name))
        return;
    for (slong i = 0; i < left->count; i++) {
        const expression *index = left->operands[i];
        for (slong k = 0; k < 2 && index->kind == EXPRESSION_SUM && index->count == 2; k++) {
            const expression *name = index->operands[k];
            const expression *step = index->operands[1 - k];
            if (name->kind != EXPRESSION_NAME || step->kind == EXPRESSION_NEGATE)
                continue;
            if (!strcmp(name->name, "n") ||
                (step->kind == EXPRESSION_NUMBER && fmpq_cmp_ui(step->value, 1) >= 0))
                name_table_add(&names->stepped, name->name, strlen(name->name));
        }
    }
}

/* The index that the scheme is written to advance in, or NULL. */
static const char *shown_time(const index_names *names)
{
    if (names->stepped.length == 1)
        return names->stepped.items[0];
    return names->stepped.length == 0 && names->raised.length == 1 ? names->raised.items[0] : NULL;
}

static rq_status choose_time(scheme *s, const index_names *names)
{
    system_reader *reader = s->reader;
    const char *usual = has(&names->all, "n") ? "n" : has(&names->all, "t") ? "t" : NULL;
    const char *shown = shown_time(names);
    bool sequence = names->all.length == 1 && spelling_is_among(names->all.items[0], "k m");
    const char *time = usual != NULL ? usual : sequence ? names->all.items[0] : shown != NULL ? shown : "n";
    slong kept = name_table_add(&s->words, time, strlen(time));
    s->time = s->words.items[kept];
    bool rival = usual != NULL && shown != NULL && strcmp(usual, shown) != 0 && !has(&names->raised, usual);
    if (rival && !spelling_is_among(shown, "i j x y")) {
        reader->current = reader->statements->text;
        return expression_fail(
            reader->context, reader->statements->node->operands[0],
            "%s is the time index, but the scheme seems to advance in %s; if %s is time, call "
            "it n and the space index j, and if it is not, put the newest level on the left",
            usual, shown, shown);
    }
    bool guessed = usual == NULL && shown != NULL && !sequence && !has(&names->raised, shown);
    if (guessed || rival || (has(&names->all, "n") && has(&names->all, "t")))
        context_warn(reader->context, "%s is read as the time index, and any other as a space index",
                     s->time);
    return RQ_OK;
}

rq_status scheme_find_time(scheme *s)
{
    index_names names;
    name_table_init(&names.all);
    name_table_init(&names.stepped);
    name_table_init(&names.raised);
    for (slong i = 0; i < s->reader->statement_count; i++) {
        note_names(&names, s->reader->statements[i].node, false);
        note_steps(&names, s->reader->statements[i].node);
    }
    rq_status status = choose_time(s, &names);
    name_table_clear(&names.all);
    name_table_clear(&names.stepped);
    name_table_clear(&names.raised);
    return status;
}
