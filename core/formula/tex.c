/* TeX's commands and environments as tokens. */
#include "formula/scanner.h"

#include "formula/spelling.h"
#include "formula/unicode.h"

#include <string.h>

enum { LONGEST_ENVIRONMENT = 16 };

static const char DISPLAYS[] =
    "equation align aligned alignat gather gathered split multline eqnarray displaymath subequations";
static const char MATRICES[] = "matrix pmatrix bmatrix Bmatrix smallmatrix array";

/* Moves past a group in braces that holds no other, and copies its letters if they fit. */
static bool skip_group(place *at, char *word)
{
    place after = *at;
    if (!place_skip(&after, "{"))
        return false;
    size_t length = 0;
    for (uint32_t next; (next = place_take(&after)) != '}';) {
        if (next == 0 || next == '{' || next == '\n')
            return false;
        if (is_letter(next) && length < LONGEST_ENVIRONMENT)
            word[length++] = (char)next;
    }
    word[length] = '\0';
    *at = after;
    return true;
}

bool tex_skip_layout(scanner *reader)
{
    if (*reader->at.next != '\\' && *reader->at.next != '&')
        return false;
    char word[LONGEST_ENVIRONMENT + 1];
    place at = reader->at;
    uint32_t second = place_peek(at, 1);
    bool begins = place_skip(&at, "\\begin");
    bool found = false;
    if (begins || place_skip(&at, "\\end")) {
        found = skip_group(&at, word) && spelling_is_among(word, DISPLAYS);
        reader->displays += !found ? 0 : begins ? 1 : -1;
    } else if (place_skip(&at, "\\label") || place_skip(&at, "\\tag")) {
        found = skip_group(&at, word);
    } else if (reader->matrices == 0 && place_skip(&at, "\\\\")) {
        found = reader->current.after_break = true;
    } else if (reader->matrices == 0 && place_skip(&at, "&")) {
        found = reader->displays > 0 || second == '=';
        reader->current.after_tab |= found;
    }
    if (found)
        reader->at = at;
    return found;
}

/* \begin{pmatrix} a & b \\ c & d \end{pmatrix} gives the tokens of [a, b; c, d], and `cases` gives braces. */
static rq_status read_environment(scanner *reader, bool begins)
{
    char word[LONGEST_ENVIRONMENT + 1] = "";
    skip_group(&reader->at, word);
    bool matrix = spelling_is_among(word, MATRICES);
    if (!matrix && strcmp(word, "cases") != 0)
        return SCANNER_FAIL(reader, "the TeX environments that are read are pmatrix, bmatrix, array, cases, "
                                    "equation, align and their like");
    if (begins && strcmp(word, "array") == 0)
        skip_group(&reader->at, word);
    *(matrix ? &reader->matrices : &reader->displays) += begins ? 1 : -1;
    reader->current.sized = true;
    scanner_emit(reader, (matrix ? TOKEN_OPEN_SQUARE : TOKEN_OPEN_CURLY) + !begins);
    return RQ_OK;
}

/* \dot{u} is u', and \bar{u} is ubar. A Greek letter is spelt out before an accent's name, since it cannot
 * begin a longer name. */
static rq_status read_accented(scanner *reader, const char *suffix)
{
    reader->plain_length = 0;
    place_skip(&reader->at, " ");
    uint32_t first = place_peek(reader->at, 0);
    if (is_letter(first) || unicode_is_greek(first))
        scanner_keep(reader, place_take(&reader->at));
    else if (!scanner_keep_braced_word(reader) || is_digit((uint32_t)reader->plain[0]))
        return SCANNER_FAIL(reader, "an accent stands on one name, as in \\dot{u}_j or \\bar{u}_j");
    size_t bytes = unicode_decode(&first, reader->plain);
    if (*suffix != '\'' && unicode_is_greek(first) && reader->plain[bytes] == '\0' &&
        unicode_greek_name(first) != NULL) {
        reader->plain_length = 0;
        scanner_keep_text(reader, unicode_greek_name(first));
    }
    scanner_keep_text(reader, suffix);
    scanner_keep_rest_of_name(reader, false);
    return scanner_emit_word(reader);
}

/* An operand of \frac that has no braces is one character, as in \frac12. False if something else comes. */
static bool read_bare_operand(scanner *reader)
{
    place at = reader->at;
    place_skip(&at, " ");
    uint32_t character = place_take(&at);
    if (!is_digit(character) && !is_letter(character) && !unicode_is_greek(character))
        return false;
    reader->at = at;
    scanner_emit(reader, TOKEN_OPEN_CURLY);
    scanner_keep(reader, character);
    scanner_emit(reader, is_digit(character) ? TOKEN_NUMBER : TOKEN_NAME);
    scanner_emit(reader, TOKEN_CLOSE_CURLY);
    return true;
}

static const char *accent_suffix(const char *command)
{
    static const char *const accents[][2] = {{"dot", "'"},
                                             {"ddot", "''"},
                                             {"bar overline", "bar"},
                                             {"hat widehat", "hat"},
                                             {"tilde widetilde", "tilde"},
                                             {"vec", ""}};
    for (size_t i = 0; i < sizeof accents / sizeof *accents; i++)
        if (spelling_is_among(command, accents[i][0]))
            return accents[i][1];
    return NULL;
}

rq_status tex_read_command(scanner *reader)
{
    if (scanner_keep_braced_word(reader)) {
        scanner_keep_rest_of_name(reader, false);
        return is_digit((uint32_t)reader->plain[0])
                   ? SCANNER_FAIL(reader, "write this number without its font")
                   : scanner_emit_word(reader);
    }
    place_take(&reader->at);
    while (is_letter(place_peek(reader->at, 0)))
        scanner_keep(reader, place_take(&reader->at));
    const char *word = reader->plain;
    if (spelling_is_among(word, "begin end"))
        return read_environment(reader, word[0] == 'b');
    if (accent_suffix(word) != NULL)
        return read_accented(reader, accent_suffix(word));
    if (spelling_is_among(word, "hbar ell")) {
        scanner_keep_rest_of_name(reader, false);
        return scanner_emit_word(reader);
    }
    const spelling *command = spelling_find_command(word);
    if (command == NULL && spelling_find_function(word) == NULL)
        return SCANNER_FAIL(reader, "the TeX command \\%.40s is not part of the syntax%s", word,
                            spelling_way_round(word));
    reader->current.bars = strstr(word, "vert") != NULL;
    scanner_emit(reader, command != NULL ? command->kind : TOKEN_NAME);
    if (command != NULL && command->kind == TOKEN_FRACTION && read_bare_operand(reader))
        read_bare_operand(reader);
    return RQ_OK;
}
