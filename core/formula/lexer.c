/* Text to tokens. Characters are folded to their plain forms one at a time, so positions refer to what was
 * typed. */
#include "formula/scanner.h"

#include "base/array.h"
#include "formula/limits.h"
#include "formula/spelling.h"
#include "formula/unicode.h"

#include <stdlib.h>
#include <string.h>

enum { CAPITAL_DELTA = 0x394 };

#define COUNT(table) (sizeof(table) / sizeof *(table))

void scanner_keep(scanner *reader, uint32_t character)
{
    array_reserve(reader->plain, reader->plain_capacity, reader->plain_length + 5);
    reader->plain_length += (slong)unicode_encode(reader->plain + reader->plain_length, character);
    reader->plain[reader->plain_length] = '\0';
}

void scanner_keep_text(scanner *reader, const char *text)
{
    for (; *text != '\0'; text++)
        scanner_keep(reader, (uint32_t)*text);
}

void scanner_emit(scanner *reader, token_kind kind)
{
    bool has_text = kind == TOKEN_NAME || kind == TOKEN_NUMBER;
    reader->current.bytes = (int)(reader->at.next - reader->current.source);
    token_list_push(reader->tokens, &reader->current, kind, has_text ? reader->plain : NULL,
                    (size_t)reader->plain_length);
    reader->plain_length = 0;
    reader->current.after_space = reader->current.after_newline = reader->current.after_break =
        reader->current.after_tab = false;
}

/* After an operand, other languages read `// 2` and `% 2` as division and remainder. */
static void warn_if_comment_is_operator(scanner *reader)
{
    place at = reader->at;
    while (place_peek(at, 0) == ' ')
        place_take(&at);
    uint32_t first = place_take(&at);
    uint32_t second = place_take(&at);
    bool percent = *reader->current.source == '%' && !reader->current.after_space;
    bool operand =
        percent || first == 0 || first == '\n' || is_digit(first) || first == '(' || !is_letter(second);
    if (operand && !reader->current.after_newline)
        context_warn(reader->context,
                     "line %d, column %d: %.*s starts a comment, and the rest of the line is ignored",
                     reader->current.line, reader->current.column,
                     (int)(reader->at.next - reader->current.source), reader->current.source);
}

/* Skips one comment if one comes next. Any bytes may stand in a comment. */
static rq_status skip_comment(scanner *reader, bool *skipped)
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
            return SCANNER_FAIL(reader, "this comment is not closed by %s", closing);
    while (closing == NULL && *skipped && place_peek(*at, 0) != '\n' && place_peek(*at, 0) != 0)
        place_take(at);
    return RQ_OK;
}

/* Moves to the start of the next token, and describes that place in `current`. */
static rq_status skip_blanks(scanner *reader)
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
        if (character == '$')
            reader->dollar = reader->dollar.next == NULL ? reader->at : (place){0};
        if (tex_skip_layout(reader) || place_skip_layout(&reader->at, &reader->current.sized))
            continue;
        bool skipped = false;
        rq_status status =
            is_letter(character) || is_digit(character) ? RQ_OK : skip_comment(reader, &skipped);
        if (status != RQ_OK || !skipped)
            return status;
    }
}

static void keep_digits(scanner *reader)
{
    size_t plain = strspn(reader->at.next, "0123456789");
    array_reserve(reader->plain, reader->plain_capacity, reader->plain_length + (slong)plain + 1);
    memcpy(reader->plain + reader->plain_length, reader->at.next, plain);
    reader->plain_length += (slong)plain;
    reader->plain[reader->plain_length] = '\0';
    place_advance(&reader->at, plain);
    while (is_digit(place_peek(reader->at, 0)))
        scanner_keep(reader, place_take(&reader->at));
}

static bool exponent_digits_follow(place at)
{
    uint32_t next = place_take(&at);
    return is_digit(next) || ((next == '+' || next == '-') && is_digit(place_take(&at)));
}

static rq_status read_number(scanner *reader)
{
    keep_digits(reader);
    if (place_peek(reader->at, 0) == '.') {
        scanner_keep(reader, place_take(&reader->at));
        keep_digits(reader);
    }
    place exponent = reader->at;
    if ((place_take(&exponent) | 0x20) == 'e' && exponent_digits_follow(exponent)) {
        scanner_keep(reader, place_take(&reader->at));
        scanner_keep(reader, place_take(&reader->at));
        keep_digits(reader);
    } else if (place_skip(&reader->at, "*^")) {
        if (!exponent_digits_follow(reader->at))
            return SCANNER_FAIL(reader, "*^ needs the digits of an exponent after it");
        scanner_keep(reader, 'e');
        scanner_keep(reader, place_take(&reader->at));
        keep_digits(reader);
    }
    if (reader->plain_length > LIMIT_NUMBER_BITS / 4)
        return SCANNER_FAIL(reader, "this number has more than %d digits, the limit", LIMIT_NUMBER_BITS / 4);
    scanner_emit(reader, TOKEN_NUMBER);
    return RQ_OK;
}

static bool is_name_character(uint32_t character)
{
    return is_letter(character) || is_digit(character) || unicode_is_greek(character);
}

bool scanner_keep_braced_word(scanner *reader)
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
        scanner_keep(reader, place_take(&word));
    reader->at = at;
    return true;
}

void scanner_keep_rest_of_name(scanner *reader, bool takes_letters)
{
    for (;; place_take(&reader->at)) {
        bool index = reader->plain[reader->plain_length - 1] == '_';
        if (index && scanner_keep_braced_word(reader)) {
            while (place_peek(reader->at, 0) == '\'')
                scanner_keep(reader, place_take(&reader->at));
            return;
        }
        uint32_t next = place_peek(reader->at, 0);
        takes_letters = takes_letters || index;
        if (is_digit((uint32_t)unicode_subscript(next)))
            next = (uint32_t)unicode_subscript(next);
        if (!(is_digit(next) || next == '_' || next == '\'' || (takes_letters && is_letter(next)) ||
              (index && unicode_is_greek(next))))
            return;
        scanner_keep(reader, next);
    }
}

rq_status scanner_emit_word(scanner *reader)
{
    if (reader->plain_length > LIMIT_NAME_BYTES)
        return SCANNER_FAIL(reader, "this name is longer than %d bytes, the limit", LIMIT_NAME_BYTES);
    const spelling *keyword = spelling_find_keyword(reader->plain);
    scanner_emit(reader, keyword != NULL ? keyword->kind : TOKEN_NAME);
    return RQ_OK;
}

/* Emits one token for each run of digits, letter or sign that is raised or lowered, as `plain` tells. */
static void read_script(scanner *reader, char (*plain)(uint32_t))
{
    for (char next; (next = plain(place_peek(reader->at, 0))) != 0;) {
        do
            scanner_keep(reader, (uint32_t)plain(place_take(&reader->at)));
        while (is_digit((uint32_t)next) && is_digit((uint32_t)plain(place_peek(reader->at, 0))));
        scanner_emit(reader, next == '+'                ? TOKEN_PLUS
                             : next == '-'              ? TOKEN_MINUS
                             : is_digit((uint32_t)next) ? TOKEN_NUMBER
                                                        : TOKEN_NAME);
    }
}

/* x⁻² gives the tokens of x^-2, and uⁿ⁺¹ those of u^{n+1}. */
static void read_superscript(scanner *reader)
{
    bool braced = false;
    place at = reader->at;
    place_skip(&at, "⁻");
    for (char next; (next = unicode_superscript(place_take(&at))) != 0;)
        braced = braced || !is_digit((uint32_t)next);
    scanner_emit(reader, TOKEN_POWER);
    if (braced)
        scanner_emit(reader, TOKEN_OPEN_CURLY);
    read_script(reader, unicode_superscript);
    if (braced)
        scanner_emit(reader, TOKEN_CLOSE_CURLY);
}

/* uⱼ₋₁ gives the tokens of u_{j-1}. The name before it, if any, is in the plain spelling. */
static rq_status read_subscript(scanner *reader)
{
    scanner_keep(reader, '_');
    bool word = is_letter((uint32_t)unicode_subscript(place_peek(reader->at, 0))) &&
                unicode_subscript(place_peek(reader->at, 1)) == 0;
    if (word)
        scanner_keep(reader, (uint32_t)unicode_subscript(place_take(&reader->at)));
    rq_status status = scanner_emit_word(reader);
    if (!word) {
        scanner_emit(reader, TOKEN_OPEN_CURLY);
        read_script(reader, unicode_subscript);
        scanner_emit(reader, TOKEN_CLOSE_CURLY);
    }
    return status;
}

/* A Greek letter stands alone, as in αx² + βx, but for a capital delta (Δt) and for its indices (α1, α_max).
 * The module in np.sqrt is dropped. */
static rq_status read_word(scanner *reader)
{
    uint32_t first = place_take(&reader->at);
    scanner_keep(reader, first);
    scanner_keep_rest_of_name(reader, !unicode_is_greek(first) || first == CAPITAL_DELTA);
    while (spelling_is_module(reader->plain) && place_peek(reader->at, 0) == '.' &&
           is_letter(place_peek(reader->at, 1))) {
        place_take(&reader->at);
        reader->plain_length = 0;
        scanner_keep(reader, place_take(&reader->at));
        scanner_keep_rest_of_name(reader, true);
    }
    uint32_t next = place_peek(reader->at, 0);
    if (unicode_subscript(next) != 0)
        return read_subscript(reader);
    char letter[4];
    size_t bytes = unicode_encode(letter, first);
    bool signed_index = next == '+' || next == '-' ||
                        (next == '{' && place_peek(reader->at, 1) < '.' && place_peek(reader->at, 2) == '}');
    if (signed_index && strcmp(reader->plain + FLINT_MIN((slong)bytes, reader->plain_length), "_") == 0)
        return SCANNER_FAIL(reader,
                            "a sign is no subscript; write an index as in k_{-1}, a name such as a_plus, or "
                            "the differences that an operator stands for");
    return scanner_emit_word(reader);
}

/* Words that act as one symbol, perhaps inside \text{ }. */
static bool read_phrase(scanner *reader)
{
    place start = reader->at;
    bool font = place_skip_font(&start);
    while (font && place_skip(&start, " "))
        continue;
    uint32_t first = place_take(&start) | 0x20;
    for (const spelling *phrase = spelling_phrases; phrase->spelling != NULL; phrase++) {
        place at = start;
        if (first != (uint32_t)*phrase->spelling || !place_skip(&at, phrase->spelling + 1) ||
            (is_name_character(place_peek(at, 0)) && at.next[-1] != '.'))
            continue;
        while (font && place_skip(&at, " "))
            continue;
        if (font && !place_skip(&at, "}"))
            continue;
        reader->at = at;
        scanner_emit(reader, phrase->kind);
        return true;
    }
    return false;
}

/* A sign that stands for a number or a name. */
static bool read_sign(scanner *reader)
{
    static const char *const signs[][2] = {{"½", "1/2"},
                                           {"⅓", "1/3"},
                                           {"⅔", "2/3"},
                                           {"¼", "1/4"},
                                           {"¾", "3/4"},
                                           {"∛", "cbrt"},
                                           {"ℝ", "Reals"},
                                           {"\\mathbb{R}", "Reals"},
                                           {"\\mathbb R", "Reals"},
                                           {"ħ", "hbar"},
                                           {"ℏ", "hbar"}};
    for (size_t i = 0; i < COUNT(signs); i++) {
        if (!place_skip(&reader->at, signs[i][0]))
            continue;
        scanner_keep_text(reader, signs[i][1]);
        scanner_emit(reader, is_digit((uint32_t)signs[i][1][0]) ? TOKEN_NUMBER : TOKEN_NAME);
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

static bool read_symbol(scanner *reader)
{
    skip_elementwise_mark(&reader->at);
    if (reader->matrices > 0 && (place_skip(&reader->at, "&") || place_skip(&reader->at, "\\\\"))) {
        scanner_emit(reader, reader->at.next[-1] == '&' ? TOKEN_COMMA : TOKEN_SEMICOLON);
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
        scanner_emit(reader, symbol->kind);
        return true;
    }
    return false;
}

static rq_status refuse_character(scanner *reader, uint32_t character)
{
    if (character == PLACE_INVALID)
        return SCANNER_FAIL(
            reader, "the text is not UTF-8; it may be in a legacy code page, so save it again as UTF-8");
    if (character < ' ' || (character >= 0x7F && character < 0xA0))
        return SCANNER_FAIL(reader, "unexpected control character U+%04X", character);
    scanner_keep(reader, character);
    return SCANNER_FAIL(reader, "unexpected character '%s' (U+%04X)%s", reader->plain, character,
                        spelling_way_round(reader->plain));
}

static rq_status read_token(scanner *reader)
{
    uint32_t character = place_peek(reader->at, 0);
    if (is_digit(character) || (character == '.' && is_digit(place_peek(reader->at, 1))))
        return read_number(reader);
    if ((is_letter(character) || character == '\\') && read_phrase(reader))
        return RQ_OK;
    if (is_letter(character) || character == '_' || unicode_is_greek(character))
        return read_word(reader);
    if (character >= '\\' && read_sign(reader))
        return RQ_OK;
    if (character == '\\' && is_letter(place_peek(reader->at, 1)))
        return tex_read_command(reader);
    if (unicode_subscript(character) != 0 && !is_digit((uint32_t)unicode_subscript(character)))
        return read_subscript(reader);
    if (unicode_superscript(character) != 0) {
        read_superscript(reader);
        return RQ_OK;
    }
    return read_symbol(reader) ? RQ_OK : refuse_character(reader, character);
}

/* The brackets that are open at the place being read. */
typedef struct {
    slong tokens[LIMIT_NESTING];
    int depth;
} open_brackets;

/* Whether the brackets are those of an interval such as [0, 1), which need not match. */
static bool is_interval(const token *open, const token *close, const token_list *tokens)
{
    return open > tokens->items && token_is_membership(open - 1) && open->holds_comma &&
           open->kind != TOKEN_OPEN_CURLY && close->kind != TOKEN_CLOSE_CURLY;
}

static rq_status match_bracket(open_brackets *open, slong index, scanner *reader)
{
    const token *last = &reader->tokens->items[index];
    token *inner = open->depth > 0 ? &reader->tokens->items[open->tokens[open->depth - 1]] : NULL;
    if (token_opens(last)) {
        if (open->depth == LIMIT_NESTING)
            return SCANNER_FAIL(reader, "the nesting of brackets is deeper than %d, the limit",
                                LIMIT_NESTING);
        open->tokens[open->depth++] = index;
    } else if (token_closes(last)) {
        if (inner == NULL)
            return SCANNER_FAIL(reader, "'%.*s' closes no bracket", last->bytes, last->source);
        if (inner->kind + 1 != last->kind && !is_interval(inner, last, reader->tokens))
            return SCANNER_FAIL(reader, "'%.*s' does not match the '%.*s' at line %d, column %d", last->bytes,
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
    scanner reader = {.at = {source, 1, 1}, .tokens = tokens, .context = context};
    open_brackets open = {0};
    rq_status status = RQ_OK;
    for (bool ended = false; status == RQ_OK && !ended;) {
        slong matched = tokens->length;
        status = skip_blanks(&reader);
        ended = place_peek(reader.at, 0) == 0;
        if (status == RQ_OK && tokens->length >= LIMIT_TOKENS)
            status = SCANNER_FAIL(&reader, "the text has more than %d symbols, the limit", LIMIT_TOKENS);
        if (status == RQ_OK && ended)
            scanner_emit(&reader, TOKEN_END);
        else if (status == RQ_OK)
            status = read_token(&reader);
        for (; status == RQ_OK && matched < tokens->length; matched++)
            status = match_bracket(&open, matched, &reader);
    }
    if (status == RQ_OK && reader.dollar.next != NULL)
        status = context_fail_at(context, reader.dollar.line, reader.dollar.column,
                                 "this '$' has no partner; it may only open and close TeX");
    flint_free(reader.plain);
    return status;
}
