/* Indices in round brackets, superscripts and subscripts, rewritten as indices in square brackets.
 *
 * On its own u(j) may be a product, c_p^2 a square and h_0 a parameter. So a first pass collects the names
 * that have unmistakable indices somewhere, and the names of those subscripts; the second rewrites only their
 * uses. */
#include "formula/grid.h"

#include "base/text.h"
#include "formula/spelling.h"

#include <string.h>

enum { MOST_GROUPS = 12 };

/* Indices: the tokens from `first` to before `last`, or else a piece of a name, as the j of u_j. */
typedef struct {
    const token *first, *last;
    const char *word;
    size_t bytes;
    char mark; /* ^, _, [ or ( */
} index_group;

/* A name and whatever may be its indices. */
typedef struct {
    const token *name, *after;
    size_t stem; /* bytes of the name, without primes and subscript */
    int primes, stars, count;
    index_group groups[MOST_GROUPS];
} decorated_name;

typedef struct {
    name_table functions, subscripts, indices;
} grid_names;

static bool contains(const name_table *table, const char *name, size_t bytes)
{
    return name_table_find(table, name, bytes) >= 0;
}

static void add_word(decorated_name *use, char mark, const char *word, size_t bytes)
{
    for (; bytes > 0 && word[bytes - 1] == '\''; bytes--)
        use->primes++;
    use->groups[use->count++] = (index_group){use->after - 1, NULL, word, bytes, mark};
}

/* Takes the bracket that comes next. The inner ones of u^{(1)} and u[[j]] are not part of the index. */
static void add_bracket(decorated_name *use, char mark)
{
    const token *open = use->after;
    const token *close = token_closing(open);
    bool doubled = open[1].kind == (mark == '^' ? TOKEN_OPEN : TOKEN_OPEN_SQUARE) &&
                   token_closing(open + 1) == close - 1;
    use->groups[use->count++] = (index_group){open + 1 + doubled, close - doubled, NULL, 0, mark};
    use->after = close + 1;
}

/* `tail` is the part of the last token from its underscore on. */
static void add_subscript(decorated_name *use, const char *tail)
{
    if (tail[1] != '\0')
        add_word(use, '_', tail + 1, strlen(tail + 1));
    else if (use->after->kind == TOKEN_OPEN_CURLY || use->after->kind == TOKEN_OPEN)
        add_bracket(use, '_');
}

/* The stars that a token stands for in u^* or u^{**}. */
static int stars_of(const token *t)
{
    return *t->source != '*' ? 0 : t->kind == TOKEN_POWER ? 2 : 1;
}

static bool add_superscript(decorated_name *use)
{
    const token *raised = use->after + 1;
    bool braced = raised->kind == TOKEN_OPEN_CURLY && stars_of(raised + 1) > 0 && token_closes(raised + 2);
    if (stars_of(raised + braced) > 0) {
        use->stars += stars_of(raised + braced);
        use->after = raised + (braced ? 3 : 1);
    } else if (raised->kind == TOKEN_OPEN_CURLY || raised->kind == TOKEN_OPEN) {
        use->after = raised;
        add_bracket(use, '^');
    } else if (raised->kind == TOKEN_NAME || raised->kind == TOKEN_NUMBER) {
        size_t bytes = strcspn(raised->text, "_");
        use->after = raised + 1;
        if (bytes > 0)
            add_word(use, '^', raised->text, bytes);
        if (raised->text[bytes] == '_')
            add_subscript(use, raised->text + bytes);
    } else {
        return false;
    }
    return true;
}

/* Whether the bracket holds a sum of grid functions, as in a[u_j^n - u_{j-1}^n], and so is a factor. */
static bool holds_grid_function(const token *open)
{
    for (const token *inner = open + 1; !token_closes(inner);
         inner = (token_opens(inner) ? token_closing(inner) : inner) + 1)
        if (inner->kind == TOKEN_NAME &&
            (inner[1].kind == TOKEN_POWER || token_opens(inner + 1) || strchr(inner->text, '_') != NULL))
            return !open->holds_comma;
    return false;
}

/* Whether the bracket holds only numbers and short sums, as (n+1, j-1/2) does. */
static bool holds_indices(const token *open)
{
    int names = 0;
    for (const token *inner = open + 1; !token_closes(inner); inner++) {
        names = inner->kind == TOKEN_COMMA ? 0 : names + (inner->kind == TOKEN_NAME);
        bool sign = inner->kind == TOKEN_PLUS || inner->kind == TOKEN_MINUS || inner->kind == TOKEN_DIVIDE;
        if (names > 1 ||
            !(sign || inner->kind == TOKEN_COMMA || inner->kind == TOKEN_NAME || inner->kind == TOKEN_NUMBER))
            return false;
    }
    return true;
}

/* Reads what follows the name, and its own subscript if `split`. A power after brackets is a power. */
static void read_decorations(decorated_name *use, const token *name, bool split)
{
    const char *subscript = split ? strrchr(name->text + 1, '_') : NULL;
    *use = (decorated_name){.name = name, .after = name + 1};
    use->stem = subscript != NULL ? (size_t)(subscript - name->text) : strlen(name->text);
    for (; name->text[use->stem - 1] == '\''; use->stem--)
        use->primes++;
    if (subscript != NULL)
        add_subscript(use, subscript);
    for (bool raised = false, bracketed = false; use->count < MOST_GROUPS - 2;) {
        const token *next = use->after;
        bool touching = !next->after_space && !next->sized;
        if (next->kind == TOKEN_POWER && *next->source != '*' && !raised && !bracketed &&
            add_superscript(use)) {
            raised = true;
        } else if (next->kind == TOKEN_NAME && next->text[0] == '_' && touching && !bracketed) {
            use->after++;
            add_subscript(use, next->text);
        } else if (next->kind == TOKEN_OPEN_SQUARE && touching && !holds_grid_function(next) &&
                   (next[1].kind != TOKEN_OPEN_SQUARE ||
                    token_closing(next + 1)[1].kind == TOKEN_CLOSE_SQUARE)) {
            add_bracket(use, '[');
            bracketed = true;
        } else if (next->kind == TOKEN_OPEN && touching && !bracketed && holds_indices(next)) {
            add_bracket(use, '(');
            bracketed = true;
        } else if (next->kind == TOKEN_PRIME && *next->source == '\'' && use->count > 0 && use->primes < 2) {
            use->after++;
            use->primes++;
        } else {
            break;
        }
    }
}

static bool has_mark(const decorated_name *use, char mark)
{
    for (int i = 0; i < use->count; i++)
        if (use->groups[i].mark == mark)
            return true;
    return false;
}

/* The x of E_x[n,j] and E_x^n(j) is part of the name; the j of u_j^n and u_j(t) is not. */
static void read_use(decorated_name *use, const token *name)
{
    read_decorations(use, name, false);
    const index_group *last = use->groups + FLINT_MAX(use->count - 1, 0);
    bool of_time = last->mark == '(' && last->last == last->first + 1 && last->first->kind == TOKEN_NAME &&
                   strcmp(last->first->text, "t") == 0;
    bool lowered = name->text[strlen(name->text) - 1] == '_' && name[1].kind == TOKEN_OPEN;
    if (of_time || lowered || !(has_mark(use, '[') || has_mark(use, '(') || has_mark(use, '_')))
        read_decorations(use, name, true);
}

static bool has_name(const index_group *group, const char *among)
{
    for (const token *t = group->first; group->word == NULL && t < group->last; t++)
        if (t->kind == TOKEN_NAME && (among == NULL || spelling_is_among(t->text, among)))
            return true;
    return group->word != NULL &&
           (among == NULL || (group->bytes == 1 && strchr(among, *group->word) != NULL));
}

/* Whether the use can be nothing but a grid function. `leads` says that it begins its equation. */
static bool is_unmistakable(const decorated_name *use, bool leads)
{
    if (use->count > 0 && (use->primes > 0 || use->stars > 0))
        return use->stars > 0 || use->groups[0].word == NULL || strchr("ijk", *use->groups[0].word) != NULL;
    bool euler = use->stem == 1 && (*use->name->text | 0x20) == 'e' && !has_mark(use, '_');
    for (int i = 0; i < use->count; i++) {
        const index_group *group = use->groups + i;
        bool several = group->word == NULL && group->first[-1].holds_comma;
        bool found = group->mark == '['   ? has_name(group, NULL)
                     : group->mark == '_' ? group->word == NULL && has_name(group, NULL)
                     : group->mark == '^'
                         ? has_name(group, leads ? "n t k m" : "n t") && (!euler || has_name(group, "n"))
                         : has_name(group, several || leads ? NULL : "n");
        if (found)
            return true;
    }
    return false;
}

static void note_use(grid_names *names, const decorated_name *use)
{
    name_table_add(&names->functions, use->name->text, use->stem);
    for (int i = 0; i < use->count; i++) {
        const index_group *group = use->groups + i;
        if (group->mark == '_' && group->word != NULL && (*group->word < '0' || *group->word > '9'))
            name_table_add(&names->subscripts, group->word, group->bytes);
        for (const token *t = group->first; group->word == NULL && t < group->last; t++)
            if (t->kind == TOKEN_NAME)
                name_table_add(group->mark == '_' ? &names->subscripts : &names->indices, t->text,
                               strlen(t->text));
    }
}

static bool may_be_grid(const token *name)
{
    if (name->kind != TOKEN_NAME || name->text[0] == '_' || strcmp(name->text, "Subscript") == 0)
        return false;
    const function_spelling *function = spelling_find_function(name->text);
    return function == NULL ||
           (function->form == FUNCTION_MATRIX && name[1].kind == TOKEN_OPEN_SQUARE && *name->text >= 'a');
}

static void survey(grid_names *names, const token_list *equation)
{
    for (const token *next = equation->items; next->kind != TOKEN_END;) {
        decorated_name use = {0};
        if (may_be_grid(next))
            read_use(&use, next);
        bool found = use.name != NULL &&
                     is_unmistakable(&use, next == equation->items || next[-1].kind == TOKEN_COMMA);
        if (found)
            note_use(names, &use);
        next = found ? use.after : next + 1;
    }
}

/* Whether the word is several subscripts in a row, as in u_{ij}. */
static bool joins_subscripts(const grid_names *names, const index_group *group)
{
    bool joins = group->mark == '_' && group->bytes > 1;
    for (size_t i = 0; i < group->bytes && joins; i++)
        joins = contains(&names->subscripts, group->word + i, 1);
    return joins;
}

static bool is_grid_use(const grid_names *names, const decorated_name *use)
{
    const index_group *first = use->groups;
    bool known = contains(&names->functions, use->name->text, use->stem);
    if (use->count > 0 && first->mark == '(' && first->first->kind == TOKEN_NAME)
        known = known || contains(&names->indices, first->first->text, strlen(first->first->text));
    if (use->count == 0 || first->mark != '_' || first->word == NULL)
        return known && use->count + use->stars > 0;
    return contains(&names->subscripts, first->word, first->bytes) || joins_subscripts(names, first) ||
           is_unmistakable(use, false);
}

static void push_group(token_list *out, const grid_names *names, const index_group *group, const token *sign)
{
    for (const token *t = group->first; group->word == NULL && t < group->last; t++)
        token_list_push(out, t, t->kind, NULL, 0);
    size_t step = group->word != NULL && joins_subscripts(names, group) ? 1 : group->bytes;
    for (size_t i = 0; group->word != NULL && i < group->bytes; i += step) {
        if (i > 0)
            token_list_push(out, sign, TOKEN_COMMA, NULL, 0);
        bool number = strspn(group->word + i, "0123456789") >= step;
        token_list_push(out, sign, number ? TOKEN_NUMBER : TOKEN_NAME, group->word + i, step);
    }
}

/* The bracket is marked as a grid function's, so that y[1] does not become one name. */
static void push_use(token_list *out, const grid_names *names, const decorated_name *use)
{
    text_buffer name;
    text_init(&name);
    text_append_bytes(&name, use->name->text, (slong)use->stem);
    for (int i = 0; i < use->stars + use->primes; i++)
        text_append(&name, i < use->stars ? "*" : "'");
    token_list_push(out, use->name, TOKEN_NAME, name.data, (size_t)name.length)->typeset =
        has_mark(use, '_') || has_mark(use, '^');
    text_clear(&name);
    token sign = *use->name;
    sign.after_space = sign.after_newline = sign.sized = false;
    sign.text = NULL;
    int pushed = 0;
    for (int i = 0; i < 2 * use->count; i++) {
        const index_group *group = use->groups + i % use->count;
        if ((group->mark == '^') != (i < use->count))
            continue;
        token_list_push(out, &sign, pushed++ == 0 ? TOKEN_OPEN_SQUARE : TOKEN_COMMA, NULL, 0)->of_grid = true;
        slong start = out->length;
        push_group(out, names, group, &sign);
        for (; start < out->length; start++)
            out->items[start].raised = group->mark == '^';
    }
    if (pushed > 0)
        token_list_push(out, &sign, TOKEN_CLOSE_SQUARE, NULL, 0);
}

static void rewrite(token_list *equation, const grid_names *names)
{
    slong length = equation->length;
    token *typed = token_list_restart(equation);
    for (const token *next = typed; next < typed + length;) {
        decorated_name use = {0};
        if (may_be_grid(next))
            read_use(&use, next);
        bool found = use.name != NULL && is_grid_use(names, &use);
        if (found)
            push_use(equation, names, &use);
        else
            token_list_push(equation, next, next->kind, NULL, 0)->sized |=
                next->kind == TOKEN_OPEN_SQUARE && next > typed && next[-1].kind == TOKEN_NAME &&
                holds_grid_function(next);
        next = found ? use.after : next + 1;
    }
    flint_free(typed);
}

void grid_respell(token_list *equations, slong count)
{
    grid_names names;
    name_table_init(&names.functions);
    name_table_init(&names.subscripts);
    name_table_init(&names.indices);
    for (slong i = 0; i < count; i++)
        survey(&names, equations + i);
    for (slong i = 0; i < count; i++)
        rewrite(equations + i, &names);
    name_table_clear(&names.indices);
    name_table_clear(&names.subscripts);
    name_table_clear(&names.functions);
}
