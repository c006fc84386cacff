/* Text to tokens. Characters are folded to their plain forms one at a time, so positions refer to what was
 * typed. */
#include "formula/lexer.h"

#include "base/array.h"
#include "formula/limits.h"
#include "formula/place.h"
#include "formula/spelling.h"
#include "formula/unicode.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    place at;
    token current; /* the token being read */
    char *plain;   /* its plain spelling so far */
    slong plain_length, plain_capacity;
    int matrices; /* TeX matrices that are open */
    token_list *tokens;
    rq_context *context;
} lexer;

enum { CAPITAL_DELTA = 0x394 };

#define COUNT(table) (sizeof(table) / sizeof *(table))

static void keep(lexer *reader, uint32_t character)
{
    array_reserve(reader->plain, reader->plain_capacity, reader->plain_length + 5);
    reader->plain_length += (slong)unicode_encode(reader->plain + reader->plain_length, character);
    reader->plain[reader->plain_length] = '\0';
}

static void emit(lexer *reader, token_kind kind)
{
    bool has_text = kind == TOKEN_NAME || kind == TOKEN_NUMBER;
    reader->current.bytes = (int)(reader->at.next - reader->current.source);
    token_list_push(reader->tokens, &reader->current, kind, has_text ? reader->plain : NULL,
                    (size_t)reader->plain_length);
}

#define FAIL(reader, ...)                                                                                    \
    context_fail_at((reader)->context, (reader)->current.line, (reader)->current.column, __VA_ARGS__)

/* After an operand, other languages read `// 2` and `% 2` as division and remainder. */
static void warn_if_comment_is_operator(lexer *reader)
{
    place at = reader->at;
    while (place_peek(at, 0) == ' ')
        place_take(&at);
    uint32_t first = place_take(&at);
    uint32_t second = place_take(&at);
    bool operand = first == 0 || first == '\n' || is_digit(first) || first == '(' || !is_letter(second);
    if (operand && !reader->current.after_newline)
        context_warn(reader->context,
                     "line %d, column %d: %.*s starts a comment, and the rest of the line is ignored",
                     reader->current.line, reader->current.column,
                     (int)(reader->at.next - reader->current.source), reader->current.source);
}

/* Skips one comment if one comes next. Any bytes may stand in a comment. */
static rq_status skip_comment(lexer *reader, bool *skipped)
{
    place *at = &reader->at;
    const char *closing = NULL;
    *skipped = true;
    if (place_skip(at, "/*"))
        closing = "*/";
    else if (place_skip(at, "(*"))
        closing = "*)";
    else if (place_skip(at, "//") || place_skip(at, "%"))
        warn_if_comment_is_operator(reader);
    else
        *skipped = place_skip(at, "#") || (reader->current.after_newline && place_skip(at, ";"));

    while (closing != NULL && !place_skip(at, closing))
        if (place_take(at) == 0)
            return FAIL(reader, "this comment is not closed by %s", closing);
    while (closing == NULL && *skipped && place_peek(*at, 0) != '\n' && place_peek(*at, 0) != 0)
        place_take(at);
    return RQ_OK;
}

/* Moves to the start of the next token, and describes that place in `current`. */
static rq_status skip_blanks(lexer *reader)
{
    int line = reader->at.line;
    reader->current = (token){0};
    reader->plain_length = 0;
    for (;; reader->current.after_space = true) {
        reader->current.source = reader->at.next;
        reader->current.line = reader->at.line;
        reader->current.column = reader->at.column;
        reader->current.after_newline = reader->tokens->length == 0 || reader->at.line > line;
        uint32_t character = place_peek(reader->at, 0);
        if (character == ' ' || character == '\n') {
            place_take(&reader->at);
            continue;
        }
        if (place_skip_layout(&reader->at, &reader->current.sized))
            continue;
        bool skipped = false;
        rq_status status =
            is_letter(character) || is_digit(character) ? RQ_OK : skip_comment(reader, &skipped);
        if (status != RQ_OK || !skipped)
            return status;
    }
}

static void keep_digits(lexer *reader)
{
    while (is_digit(place_peek(reader->at, 0)))
        keep(reader, place_take(&reader->at));
}

static bool exponent_follows(place at)
{
    if ((place_take(&at) | 0x20) != 'e')
        return false;
    uint32_t next = place_take(&at);
    return is_digit(next) || ((next == '+' || next == '-') && is_digit(place_take(&at)));
}

static rq_status read_number(lexer *reader)
{
    keep_digits(reader);
    if (place_peek(reader->at, 0) == '.') {
        keep(reader, place_take(&reader->at));
        keep_digits(reader);
    }
    if (exponent_follows(reader->at)) {
        keep(reader, place_take(&reader->at));
        keep(reader, place_take(&reader->at));
        keep_digits(reader);
    }
    if (reader->plain_length > LIMIT_NUMBER_BITS / 4)
        return FAIL(reader, "this number has more than %d digits, the limit", LIMIT_NUMBER_BITS / 4);
    emit(reader, TOKEN_NUMBER);
    return RQ_OK;
}

static bool is_name_character(uint32_t character)
{
    return is_letter(character) || is_digit(character) || unicode_is_greek(character);
}

/* Keeps the word in braces that comes next, as in x_{12} or x_{\mathrm{max}}, if there is one. */
static bool keep_braced_word(lexer *reader)
{
    place at = reader->at;
    int braces = place_skip(&at, "{");
    braces += place_skip_font(&at);
    while (braces > 0 && place_peek(at, 0) == ' ')
        place_take(&at);
    place word = at;
    int length = 0;
    for (; braces > 0 && is_name_character(place_peek(at, 0)); length++)
        place_take(&at);
    while (braces > 0 && place_peek(at, 0) == ' ')
        place_take(&at);
    while (braces > 0 && place_skip(&at, "}"))
        braces--;
    if (length == 0 || braces > 0)
        return false;
    while (length-- > 0)
        keep(reader, place_take(&word));
    reader->at = at;
    return true;
}

/* Keeps the rest of a name: its digits, primes and indices, and its letters if `takes_letters`. */
static void keep_rest_of_name(lexer *reader, bool takes_letters)
{
    for (;; place_take(&reader->at)) {
        bool index = reader->plain[reader->plain_length - 1] == '_';
        if (index && keep_braced_word(reader)) {
            while (place_peek(reader->at, 0) == '\'')
                keep(reader, place_take(&reader->at));
            return;
        }
        uint32_t next = place_peek(reader->at, 0);
        takes_letters = takes_letters || index;
        if (unicode_subscript(next) != 0)
            next = (uint32_t)unicode_subscript(next);
        if (!(is_digit(next) || next == '_' || next == '\'' || (takes_letters && is_letter(next)) ||
              (index && unicode_is_greek(next))))
            return;
        keep(reader, next);
    }
}

static rq_status emit_word(lexer *reader)
{
    if (reader->plain_length > LIMIT_NAME_BYTES)
        return FAIL(reader, "this name is longer than %d bytes, the limit", LIMIT_NAME_BYTES);
    const spelling *keyword = spelling_find_keyword(reader->plain);
    place *at = &reader->at;
    if (strcasecmp(reader->plain, "for") == 0 && !is_letter(place_peek(*at, 4)) &&
        (place_skip(at, " all") || place_skip(at, " All") || place_skip(at, " ALL")))
        emit(reader, TOKEN_FORALL);
    else
        emit(reader, keyword != NULL ? keyword->kind : TOKEN_NAME);
    return RQ_OK;
}

/* A Greek letter stands alone, as in αx² + βx, but for a capital delta (Δt) and for its indices (α1, α_max).
 * The module in np.sqrt is dropped. */
static rq_status read_word(lexer *reader)
{
    uint32_t first = place_take(&reader->at);
    keep(reader, first);
    keep_rest_of_name(reader, !unicode_is_greek(first) || first == CAPITAL_DELTA);
    if (spelling_is_module(reader->plain) && place_peek(reader->at, 0) == '.' &&
        is_letter(place_peek(reader->at, 1))) {
        place_take(&reader->at);
        reader->plain_length = 0;
        keep(reader, place_take(&reader->at));
        keep_rest_of_name(reader, true);
    }
    return emit_word(reader);
}

/* \begin{pmatrix} a & b \\ c & d \end{pmatrix} gives the tokens of [a, b; c, d]. */
static rq_status read_environment(lexer *reader, bool begins)
{
    place *at = &reader->at;
    if (!place_skip(at, "{pmatrix}") && !place_skip(at, "{bmatrix}") && !place_skip(at, "{matrix}"))
        return FAIL(reader, "the TeX environments that are read are matrix, pmatrix and bmatrix");
    reader->matrices += begins ? 1 : -1;
    reader->current.sized = true;
    emit(reader, begins ? TOKEN_OPEN_SQUARE : TOKEN_CLOSE_SQUARE);
    return RQ_OK;
}

/* \dot{u} is u'. */
static rq_status read_dotted(lexer *reader, int dots)
{
    reader->plain_length = 0;
    if (place_skip(&reader->at, " ") && is_name_character(place_peek(reader->at, 0)))
        keep(reader, place_take(&reader->at));
    else if (!keep_braced_word(reader))
        return FAIL(reader, "a dot stands on one name, as in \\dot{u}");
    while (dots-- > 0)
        keep(reader, '\'');
    keep_rest_of_name(reader, false);
    return is_digit((uint32_t)reader->plain[0]) ? FAIL(reader, "a dot stands on a name") : emit_word(reader);
}

static rq_status read_command(lexer *reader)
{
    if (keep_braced_word(reader)) {
        keep_rest_of_name(reader, false);
        return is_digit((uint32_t)reader->plain[0]) ? FAIL(reader, "write this number without its font")
                                                    : emit_word(reader);
    }
    place_take(&reader->at);
    while (is_letter(place_peek(reader->at, 0)))
        keep(reader, place_take(&reader->at));
    const char *word = reader->plain;
    if (strcmp(word, "begin") == 0 || strcmp(word, "end") == 0)
        return read_environment(reader, word[0] == 'b');
    if (strcmp(word, "dot") == 0 || strcmp(word, "ddot") == 0)
        return read_dotted(reader, (int)strlen(word) - 2);
    const spelling *command = spelling_find_command(word);
    if (command == NULL && spelling_find_function(word) == NULL)
        return FAIL(reader, "the TeX command \\%.40s is not part of the syntax", word);
    reader->current.bars = strstr(word, "vert") != NULL;
    emit(reader, command != NULL ? command->kind : TOKEN_NAME);
    return RQ_OK;
}

/* x⁻² gives the tokens of x^-2. */
static rq_status read_superscript(lexer *reader)
{
    bool negative = place_skip(&reader->at, "⁻");
    while (is_digit((uint32_t)unicode_superscript(place_peek(reader->at, 0))))
        keep(reader, (uint32_t)unicode_superscript(place_take(&reader->at)));
    if (reader->plain_length == 0)
        return FAIL(reader, "a raised minus sign needs raised digits after it");
    emit(reader, TOKEN_POWER);
    if (negative)
        emit(reader, TOKEN_MINUS);
    emit(reader, TOKEN_NUMBER);
    return RQ_OK;
}

/* A sign that stands for a number or a name. */
static bool read_sign(lexer *reader)
{
    static const char *const signs[][2] = {
        {"½", "1/2"}, {"⅓", "1/3"},  {"⅔", "2/3"},   {"¼", "1/4"},
        {"¾", "3/4"}, {"∛", "cbrt"}, {"ℝ", "Reals"}, {"\\mathbb{R}", "Reals"}};
    for (size_t i = 0; i < COUNT(signs); i++) {
        if (!place_skip(&reader->at, signs[i][0]))
            continue;
        for (const char *plain = signs[i][1]; *plain != '\0'; plain++)
            keep(reader, (uint32_t)*plain);
        emit(reader, is_digit((uint32_t)signs[i][1][0]) ? TOKEN_NUMBER : TOKEN_NAME);
        return true;
    }
    return false;
}

/* MATLAB's operators on each element, such as .^, mean the same on numbers. */
static void skip_elementwise_mark(place *at)
{
    uint32_t sign = place_peek(*at, 1);
    bool comment = sign == '/' && (place_peek(*at, 2) == '/' || place_peek(*at, 2) == '*');
    if (place_peek(*at, 0) == '.' && (sign == '*' || sign == '^' || sign == '/') && !comment)
        place_take(at);
}

static bool read_symbol(lexer *reader)
{
    skip_elementwise_mark(&reader->at);
    if (reader->matrices > 0 && (place_skip(&reader->at, "&") || place_skip(&reader->at, "\\\\"))) {
        emit(reader, reader->at.next[-1] == '&' ? TOKEN_COMMA : TOKEN_SEMICOLON);
        return true;
    }
    for (const spelling *symbol = spelling_symbols; symbol->spelling != NULL; symbol++) {
        if (!place_skip(&reader->at, symbol->spelling))
            continue;
        const token_list *tokens = reader->tokens;
        reader->current.decimal_comma =
            symbol->kind == TOKEN_COMMA && !reader->current.after_space && tokens->length > 0 &&
            tokens->items[tokens->length - 1].kind == TOKEN_NUMBER && is_digit(place_peek(reader->at, 0));
        reader->current.bars = (int)strspn(symbol->spelling, "|");
        emit(reader, symbol->kind);
        return true;
    }
    return false;
}

static rq_status refuse_character(lexer *reader, uint32_t character)
{
    if (character == PLACE_INVALID)
        return FAIL(reader,
                    "the text is not UTF-8; it may be in a legacy code page, so save it again as UTF-8");
    if (character < ' ' || (character >= 0x7F && character < 0xA0))
        return FAIL(reader, "unexpected control character U+%04X", character);
    keep(reader, character);
    return FAIL(reader, "unexpected character '%s' (U+%04X)", reader->plain, character);
}

static rq_status read_token(lexer *reader)
{
    uint32_t character = place_peek(reader->at, 0);
    if (is_digit(character) || (character == '.' && is_digit(place_peek(reader->at, 1))))
        return read_number(reader);
    if (is_letter(character) || character == '_' || unicode_is_greek(character))
        return read_word(reader);
    if (character >= '\\' && read_sign(reader))
        return RQ_OK;
    if (character == '\\' && is_letter(place_peek(reader->at, 1)))
        return read_command(reader);
    if (unicode_superscript(character) != 0)
        return read_superscript(reader);
    return read_symbol(reader) ? RQ_OK : refuse_character(reader, character);
}

/* The brackets that are open at the place being read. */
typedef struct {
    slong tokens[LIMIT_NESTING];
    int depth;
} open_brackets;

static rq_status match_bracket(open_brackets *open, lexer *reader)
{
    slong index = reader->tokens->length - 1;
    const token *last = &reader->tokens->items[index];
    token *inner = open->depth > 0 ? &reader->tokens->items[open->tokens[open->depth - 1]] : NULL;
    if (token_opens(last)) {
        if (open->depth == LIMIT_NESTING)
            return FAIL(reader, "the nesting of brackets is deeper than %d, the limit", LIMIT_NESTING);
        open->tokens[open->depth++] = index;
    } else if (token_closes(last)) {
        if (inner == NULL)
            return FAIL(reader, "'%.*s' closes no bracket", last->bytes, last->source);
        if (inner->kind + 1 != last->kind)
            return FAIL(reader, "'%.*s' does not match the '%.*s' at line %d, column %d", last->bytes,
                        last->source, inner->bytes, inner->source, inner->line, inner->column);
        open->depth--;
    } else if (last->kind == TOKEN_COMMA && inner != NULL) {
        inner->holds_comma = true;
    } else if (last->kind == TOKEN_SEMICOLON && inner != NULL) {
        inner->holds_rows = true;
    } else if (last->kind == TOKEN_END && inner != NULL) {
        return context_fail_at(reader->context, inner->line, inner->column, "this '%.*s' is never closed",
                               inner->bytes, inner->source);
    }
    return RQ_OK;
}

rq_status token_list_scan(token_list *tokens, const char *source, rq_context *context)
{
    lexer reader = {.at = {source, 1, 1}, .tokens = tokens, .context = context};
    open_brackets open = {0};
    rq_status status = RQ_OK;
    for (bool ended = false; status == RQ_OK && !ended;) {
        status = skip_blanks(&reader);
        ended = place_peek(reader.at, 0) == 0;
        if (status == RQ_OK && tokens->length >= LIMIT_TOKENS)
            status = FAIL(&reader, "the text has more than %d symbols, the limit", LIMIT_TOKENS);
        if (status == RQ_OK && ended)
            emit(&reader, TOKEN_END);
        else if (status == RQ_OK)
            status = read_token(&reader);
        if (status == RQ_OK)
            status = match_bracket(&open, &reader);
    }
    flint_free(reader.plain);
    return status;
}
