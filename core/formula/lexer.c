/* Text to tokens. Characters are folded to their plain forms one at a time, so positions refer to what was
 * typed. */
#include "formula/lexer.h"

#include "base/array.h"
#include "formula/limits.h"
#include "formula/spelling.h"
#include "formula/unicode.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { CAPITAL_DELTA = 0x394, INVALID = 0x110000 };

typedef struct {
    const char *next;
    int line, column;
} place;

typedef struct {
    place at;
    token current; /* the token being read */
    char *plain;   /* its plain spelling so far */
    slong plain_length, plain_capacity;
    token_list *tokens;
    rq_context *context;
} lexer;

#define COUNT(table) (sizeof(table) / sizeof *(table))

void token_list_init(token_list *tokens)
{
    *tokens = (token_list){0};
    name_table_init(&tokens->texts);
}

void token_list_clear(token_list *tokens)
{
    flint_free(tokens->items);
    name_table_clear(&tokens->texts);
}

/* Moves past one character and returns its plain form: '\n' for any line ending, 0 at the end, INVALID for a
 * bad byte. */
static uint32_t take(place *at)
{
    uint32_t character = 0;
    do {
        size_t bytes = unicode_decode(&character, at->next);
        if (character == 0)
            return 0;
        character = bytes == 0 ? INVALID : unicode_fold(character);
        at->next += FLINT_MAX(bytes, 1);
    } while (unicode_is_invisible(character));
    at->column++;
    if (character != '\r' && character != '\n')
        return character;
    at->next += character == '\r' && *at->next == '\n';
    at->line++;
    at->column = 1;
    return '\n';
}

static uint32_t peek(place at, int skipped)
{
    for (int i = 0; i < skipped; i++)
        take(&at);
    return take(&at);
}

/* Moves past `expected` if it comes next. */
static bool take_text(place *at, const char *expected)
{
    place after = *at;
    while (*expected != '\0') {
        uint32_t character = 0;
        expected += unicode_decode(&character, expected);
        if (take(&after) != character)
            return false;
    }
    *at = after;
    return true;
}

static bool is_digit(uint32_t character)
{
    return character >= '0' && character <= '9';
}

static bool is_letter(uint32_t character)
{
    return character < 0x80 && (character | 0x20) >= 'a' && (character | 0x20) <= 'z';
}

static void keep(lexer *reader, uint32_t character)
{
    array_reserve(reader->plain, reader->plain_capacity, reader->plain_length + 5);
    reader->plain_length += (slong)unicode_encode(reader->plain + reader->plain_length, character);
    reader->plain[reader->plain_length] = '\0';
}

static void emit(lexer *reader, token_kind kind)
{
    token_list *tokens = reader->tokens;
    token made = reader->current;
    made.kind = kind;
    made.bytes = (int)(reader->at.next - made.source);
    if (kind == TOKEN_NAME || kind == TOKEN_NUMBER) {
        slong index = name_table_add(&tokens->texts, reader->plain, (size_t)reader->plain_length);
        made.text = tokens->texts.items[index];
    }
    array_reserve(tokens->items, tokens->capacity, tokens->length + 1);
    tokens->items[tokens->length++] = made;
}

#define FAIL(reader, ...)                                                                                    \
    context_fail_at((reader)->context, (reader)->current.line, (reader)->current.column, __VA_ARGS__)

/* After an operand, other languages read `// 2` and `% 2` as division and remainder. */
static void warn_if_comment_is_operator(lexer *reader)
{
    place at = reader->at;
    while (peek(at, 0) == ' ')
        take(&at);
    uint32_t first = take(&at);
    uint32_t second = take(&at);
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
    if (take_text(at, "/*"))
        closing = "*/";
    else if (take_text(at, "(*"))
        closing = "*)";
    else if (take_text(at, "//") || take_text(at, "%"))
        warn_if_comment_is_operator(reader);
    else
        *skipped = take_text(at, "#") || (reader->current.after_newline && take_text(at, ";"));

    while (closing != NULL && !take_text(at, closing))
        if (take(at) == 0)
            return FAIL(reader, "this comment is not closed by %s", closing);
    while (closing == NULL && *skipped && peek(*at, 0) != '\n' && peek(*at, 0) != 0)
        take(at);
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
        uint32_t character = peek(reader->at, 0);
        if (character == ' ' || character == '\n') {
            take(&reader->at);
            continue;
        }
        bool skipped = false;
        rq_status status =
            is_letter(character) || is_digit(character) ? RQ_OK : skip_comment(reader, &skipped);
        if (status != RQ_OK || !skipped)
            return status;
    }
}

static void keep_digits(lexer *reader)
{
    while (is_digit(peek(reader->at, 0)))
        keep(reader, take(&reader->at));
}

static bool exponent_follows(place at)
{
    if ((take(&at) | 0x20) != 'e')
        return false;
    uint32_t next = take(&at);
    return is_digit(next) || ((next == '+' || next == '-') && is_digit(take(&at)));
}

static rq_status read_number(lexer *reader)
{
    keep_digits(reader);
    if (peek(reader->at, 0) == '.') {
        keep(reader, take(&reader->at));
        keep_digits(reader);
    }
    if (exponent_follows(reader->at)) {
        keep(reader, take(&reader->at));
        keep(reader, take(&reader->at));
        keep_digits(reader);
    }
    if (reader->plain_length > LIMIT_NUMBER_BITS / 4)
        return FAIL(reader, "this number has more than %d digits, the limit", LIMIT_NUMBER_BITS / 4);
    emit(reader, TOKEN_NUMBER);
    return RQ_OK;
}

/* A Greek letter stands alone, as in αx² + βx, but for a capital delta (Δt) and for its indices (α1, α_max).
 */
static void keep_name(lexer *reader)
{
    uint32_t first = take(&reader->at);
    bool takes_letters = !unicode_is_greek(first) || first == CAPITAL_DELTA;
    keep(reader, first);
    for (uint32_t previous = first;; previous = take(&reader->at)) {
        uint32_t next = peek(reader->at, 0);
        takes_letters = takes_letters || previous == '_';
        if (unicode_subscript(next) != 0)
            next = (uint32_t)unicode_subscript(next);
        bool greek_index = previous == '_' && unicode_is_greek(next);
        if (!(is_digit(next) || next == '_' || next == '\'' || (takes_letters && is_letter(next)) ||
              greek_index))
            return;
        keep(reader, next);
    }
}

static rq_status read_word(lexer *reader)
{
    keep_name(reader);
    if (reader->plain_length > LIMIT_NAME_BYTES)
        return FAIL(reader, "this name is longer than %d bytes, the limit", LIMIT_NAME_BYTES);
    const spelling *keyword = spelling_find_keyword(reader->plain);
    if (strcasecmp(reader->plain, "for") == 0 && !is_letter(peek(reader->at, 4)) &&
        (take_text(&reader->at, " all") || take_text(&reader->at, " All") || take_text(&reader->at, " ALL")))
        emit(reader, TOKEN_FORALL);
    else
        emit(reader, keyword != NULL ? keyword->kind : TOKEN_NAME);
    return RQ_OK;
}

static rq_status read_command(lexer *reader)
{
    take(&reader->at);
    while (is_letter(peek(reader->at, 0)))
        keep(reader, take(&reader->at));
    const spelling *command = spelling_find_command(reader->plain);
    if (command == NULL)
        return FAIL(reader, "the TeX command \\%.40s is not part of the syntax", reader->plain);
    emit(reader, command->kind);
    return RQ_OK;
}

/* x⁻² gives the tokens of x^-2. */
static rq_status read_superscript(lexer *reader)
{
    bool negative = take_text(&reader->at, "⁻");
    while (is_digit((uint32_t)unicode_superscript(peek(reader->at, 0))))
        keep(reader, (uint32_t)unicode_superscript(take(&reader->at)));
    if (reader->plain_length == 0)
        return FAIL(reader, "a raised minus sign needs raised digits after it");
    emit(reader, TOKEN_POWER);
    if (negative)
        emit(reader, TOKEN_MINUS);
    emit(reader, TOKEN_NUMBER);
    return RQ_OK;
}

static bool read_fraction(lexer *reader)
{
    static const char *const fractions[][2] = {
        {"½", "1/2"}, {"⅓", "1/3"}, {"⅔", "2/3"}, {"¼", "1/4"}, {"¾", "3/4"}};
    for (size_t i = 0; i < COUNT(fractions); i++) {
        if (!take_text(&reader->at, fractions[i][0]))
            continue;
        for (const char *digit = fractions[i][1]; *digit != '\0'; digit++)
            keep(reader, (uint32_t)*digit);
        emit(reader, TOKEN_NUMBER);
        return true;
    }
    return false;
}

static bool read_symbol(lexer *reader)
{
    for (const spelling *symbol = spelling_symbols; symbol->spelling != NULL; symbol++) {
        if (!take_text(&reader->at, symbol->spelling))
            continue;
        const token_list *tokens = reader->tokens;
        reader->current.decimal_comma =
            symbol->kind == TOKEN_COMMA && !reader->current.after_space && tokens->length > 0 &&
            tokens->items[tokens->length - 1].kind == TOKEN_NUMBER && is_digit(peek(reader->at, 0));
        emit(reader, symbol->kind);
        return true;
    }
    return false;
}

static rq_status refuse_character(lexer *reader, uint32_t character)
{
    if (character == INVALID)
        return FAIL(reader,
                    "the text is not UTF-8; it may be in a legacy code page, so save it again as UTF-8");
    if (character < ' ' || (character >= 0x7F && character < 0xA0))
        return FAIL(reader, "unexpected control character U+%04X", character);
    keep(reader, character);
    if (character == 0x221A)
        return FAIL(reader,
                    "√ is not a polynomial operation; name the root, as in: exists s: s >= 0 and s^2 = x");
    if (character == 0x2208)
        return FAIL(
            reader,
            "∈ is not part of the syntax; every variable is real, and a range is written 0 <= x <= 1");
    return FAIL(reader, "unexpected character '%s' (U+%04X)", reader->plain, character);
}

static rq_status read_token(lexer *reader)
{
    uint32_t character = peek(reader->at, 0);
    if (is_digit(character) || (character == '.' && is_digit(peek(reader->at, 1))))
        return read_number(reader);
    if (is_letter(character) || character == '_' || unicode_is_greek(character))
        return read_word(reader);
    if (character == '\\' && is_letter(peek(reader->at, 1)))
        return read_command(reader);
    if (unicode_superscript(character) != 0)
        return read_superscript(reader);
    return read_symbol(reader) || read_fraction(reader) ? RQ_OK : refuse_character(reader, character);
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
    if (last->kind == TOKEN_OPEN || last->kind == TOKEN_OPEN_SQUARE || last->kind == TOKEN_OPEN_CURLY) {
        if (open->depth == LIMIT_NESTING)
            return FAIL(reader, "the nesting of brackets is deeper than %d, the limit", LIMIT_NESTING);
        open->tokens[open->depth++] = index;
    } else if (last->kind == TOKEN_CLOSE || last->kind == TOKEN_CLOSE_SQUARE ||
               last->kind == TOKEN_CLOSE_CURLY) {
        if (inner == NULL)
            return FAIL(reader, "'%.*s' closes no bracket", last->bytes, last->source);
        if (inner->kind + 1 != last->kind)
            return FAIL(reader, "'%.*s' does not match the '%.*s' at line %d, column %d", last->bytes,
                        last->source, inner->bytes, inner->source, inner->line, inner->column);
        open->depth--;
    } else if (last->kind == TOKEN_COMMA && inner != NULL) {
        inner->holds_comma = true;
    } else if (last->kind == TOKEN_END && inner != NULL) {
        return context_fail_at(reader->context, inner->line, inner->column, "this '%.*s' is never closed",
                               inner->bytes, inner->source);
    }
    return RQ_OK;
}

rq_status token_list_read(token_list *tokens, const char *source, rq_context *context)
{
    lexer reader = {.at = {source, 1, 1}, .tokens = tokens, .context = context};
    open_brackets open = {0};
    rq_status status = RQ_OK;
    for (bool ended = false; status == RQ_OK && !ended;) {
        status = skip_blanks(&reader);
        ended = peek(reader.at, 0) == 0;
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

bool lexer_number_value(fmpq_t value, const char *text)
{
    if (strchr(text, '/') != NULL)
        return fmpq_set_str(value, text, 10) == 0;
    size_t length = strcspn(text, "eE");
    long exponent = text[length] == '\0' ? 0 : strtol(text + length + 1, NULL, 10);
    if (exponent > LIMIT_DECIMAL_EXPONENT || exponent < -LIMIT_DECIMAL_EXPONENT)
        return false;

    char *digits = flint_calloc(length + 1, 1);
    size_t whole = FLINT_MIN(strcspn(text, "."), length);
    size_t decimals = whole < length ? length - whole - 1 : 0;
    memcpy(digits, text, whole);
    memcpy(digits + whole, text + length - decimals, decimals);
    fmpz_set_str(fmpq_numref(value), digits, 10);
    flint_free(digits);

    exponent -= (long)decimals;
    fmpz_set_ui(fmpq_denref(value), 10);
    fmpz_pow_ui(fmpq_denref(value), fmpq_denref(value), (ulong)labs(exponent));
    if (exponent > 0) {
        fmpz_mul(fmpq_numref(value), fmpq_numref(value), fmpq_denref(value));
        fmpz_one(fmpq_denref(value));
    }
    fmpq_canonicalise(value);
    return true;
}
