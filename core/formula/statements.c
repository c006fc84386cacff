/* Where one statement ends and the next begins, and the spellings of matrices and derivatives. */
#include "formula/statements.h"

#include "formula/spelling.h"

#include <string.h>

static bool is_word(const token *t, const char *words)
{
    return t->kind == TOKEN_NAME && spelling_is_among(t->text, words);
}

/* Whether a relation stands after the start of this line. */
static bool line_is_equation(const token *first)
{
    for (const token *t = first; t->kind != TOKEN_END; t++) {
        if (t > first && (t->after_newline || t->after_break))
            break;
        if (token_compares(t))
            return t > first;
    }
    return false;
}

/* A line that starts with a sign continues the one before, unless it is an equation of its own. */
static bool begins_statement(const token *next, bool related, bool system)
{
    bool sign = next->kind == TOKEN_MINUS || next->kind == TOKEN_PLUS;
    if (!related || !token_ends_operand(next - 1) || !(sign || token_begins_operand(next)))
        return false;
    return line_is_equation(next) || (system && !sign);
}

/* MATLAB's ... at the end of a line. Between two operators it would stand for terms that are left out. */
static bool continues_line(const token *dots)
{
    return dots[0].kind == TOKEN_PERIOD && dots[1].kind == TOKEN_PERIOD && dots[2].kind == TOKEN_PERIOD &&
           dots[3].after_newline && (token_ends_operand(dots - 1) || token_begins_operand(dots + 3));
}

void statements_separate(token_list *tokens, text_purpose purpose)
{
    bool system = purpose != TEXT_FORMULA;
    slong length = tokens->length;
    token *typed = token_list_restart(tokens);
    bool related = false;
    int depth = 0;
    for (token *next = typed; next < typed + length; next++) {
        if (next > typed && continues_line(next)) {
            next += 3;
            next->after_newline = false;
        }
        bool outer = system && depth == 0 && next > typed;
        bool word =
            outer && is_word(next, "where with") && next[1].kind != TOKEN_END && next[2].kind == TOKEN_EQUAL;
        if (word || (outer && next->kind == TOKEN_SEMICOLON))
            next->kind = TOKEN_COMMA;
        bool comma = next->kind == TOKEN_COMMA;
        bool broken =
            next > typed && (next->after_break || next->after_tab || (outer && next->after_newline));
        bool begins = broken && begins_statement(next, related, system);
        if (begins)
            token_list_push(tokens, next, TOKEN_COMMA, NULL, 0);
        next->after_newline |= (next->after_break || next->after_tab) && token_begins_operand(next);
        bool idle = comma && outer && (next[-1].kind == TOKEN_COMMA ? word : next[1].kind == TOKEN_END);
        if (!idle)
            token_list_push(tokens, next, next->kind, NULL, 0);
        related = token_compares(next) || (related && !begins && !(comma && depth == 0));
        depth += token_opens(next) - token_closes(next);
    }
    flint_free(typed);
}

/* The tokens that .T, .', ^T, ^{T} or ^\top take up from here on, or 0. */
static int transpose_length(const token *mark)
{
    if (mark->kind == TOKEN_PERIOD)
        return mark[1].kind == TOKEN_PRIME || (is_word(mark + 1, "T") && !mark[1].after_space) ? 2 : 0;
    if (mark->kind != TOKEN_POWER || is_word(mark - 1, "e E"))
        return 0;
    int braced = mark[1].kind == TOKEN_OPEN_CURLY;
    const token *letter = mark + 1 + braced;
    bool found = is_word(letter, "T") || letter->kind == TOKEN_TRUE;
    return found && (!braced || token_closes(letter + 1)) ? 2 + 2 * braced : 0;
}

/* Whether square brackets with no comma hold entries, as in [k1 k2] or [1 -a], and do not only group. That is
 * so where they are a whole value, beside other matrices, and where a number follows an operand. */
static bool holds_spaced_entries(const token *open, bool first, bool beside_matrices)
{
    const token *close = token_closing(open);
    bool whole = (first || open[-1].kind == TOKEN_EQUAL || open[-1].kind == TOKEN_COMMA) &&
                 (close[1].kind == TOKEN_END || close[1].kind == TOKEN_COMMA ||
                  close[1].kind == TOKEN_PRIME || transpose_length(close + 1) > 0);
    bool spaced = false;
    for (const token *t = open + 1; t < close; t = (token_opens(t) ? token_closing(t) : t) + 1) {
        bool sign = t->kind == TOKEN_PLUS || t->kind == TOKEN_MINUS;
        if (!t->after_space || !token_ends_operand(t - 1))
            continue;
        if (t->kind == TOKEN_NUMBER)
            return true;
        if (sign && t[1].after_space && !whole)
            return false;
        spaced |= sign ? !t[1].after_space : token_begins_operand(t);
    }
    return spaced && (whole || beside_matrices);
}

static void mark_rows(token_list *tokens)
{
    bool matrices = false;
    for (const token *t = tokens->items; t->kind != TOKEN_END; t++)
        matrices |= t->holds_rows;
    for (token *t = tokens->items; t->kind != TOKEN_END; t++) {
        bool first = t == tokens->items;
        if (t->kind == TOKEN_OPEN_SQUARE && !t->sized && !t->holds_comma && !t->holds_rows &&
            (first || !token_ends_operand(t - 1) || t->after_space))
            t->holds_rows = holds_spaced_entries(t, first, matrices);
    }
}

/* Writes d for ∂, dt for `d t`, and d/dt for ∂_t. Returns the number of tokens that it took. */
static int push_differential(token_list *tokens, const token *next)
{
    if (next->kind != TOKEN_PARTIAL && !is_word(next, "d"))
        return 0;
    bool quotient = next->kind == TOKEN_PARTIAL && is_word(next + 1, "_t");
    bool step = is_word(next + 1, "t");
    if (!step)
        token_list_push(tokens, next, TOKEN_NAME, "d", 1);
    if (quotient)
        token_list_push(tokens, next, TOKEN_DIVIDE, NULL, 0);
    if (step || quotient)
        token_list_push(tokens, next, TOKEN_NAME, "dt", 2);
    return 1 + (step || quotient);
}

void statements_respell(token_list *tokens, text_purpose purpose)
{
    if (purpose == TEXT_FORMULA)
        return;
    mark_rows(tokens);
    slong length = tokens->length;
    token *typed = token_list_restart(tokens);
    for (const token *next = typed; next < typed + length;) {
        bool follows = next > typed && token_ends_operand(next - 1);
        int taken = follows ? transpose_length(next) : 0;
        bool dot =
            follows && next->kind == TOKEN_PERIOD && token_begins_operand(next + 1) && !next[1].after_newline;
        if (taken > 0)
            token_list_push(tokens, next, TOKEN_PRIME, NULL, 0);
        else if (purpose == TEXT_SEMIDISCRETE)
            taken = push_differential(tokens, next);
        if (taken == 0)
            token_list_push(tokens, next, dot ? TOKEN_TIMES : next->kind, NULL, 0);
        next += FLINT_MAX(taken, 1);
    }
    flint_free(typed);
}
