/* Reading S-expressions with a stack of our own, because generated scripts nest one `let` for each
 * definition. */
#include "formula/smtlib/sexpr.h"

#include "base/array.h"
#include "formula/limits.h"
#include "formula/unicode.h"

typedef struct {
    const char *next;
    int line, column;
    slong *open; /* the lists that are not yet closed */
    slong depth, capacity;
    text_buffer word;
    sexpr_tree *tree;
    name_table *texts;
    rq_context *context;
} scanner;

/* The plain form of the next character. A byte that is not UTF-8 stands for U+FFFD. */
static uint32_t peek(const scanner *reader)
{
    uint32_t character = 0;
    if (unicode_decode(&character, reader->next) == 0)
        return 0xFFFD;
    return unicode_is_invisible(character) || character == '\r' ? ' ' : unicode_fold(character);
}

static void advance(scanner *reader)
{
    uint32_t character = 0;
    size_t bytes = unicode_decode(&character, reader->next);
    reader->next += FLINT_MAX(bytes, 1);
    bool new_line = character == '\n' || (character == '\r' && *reader->next != '\n');
    reader->line += new_line;
    reader->column = new_line ? 1 : reader->column + 1;
}

static sexpr *push(scanner *reader, sexpr_kind kind)
{
    sexpr_tree *tree = reader->tree;
    array_reserve(tree->nodes, tree->capacity, tree->count + 1);
    if (reader->depth > 0)
        tree->nodes[reader->open[reader->depth - 1]].count++;
    tree->nodes[tree->count] =
        (sexpr){kind, false, reader->line, reader->column, .span = 1, .name = -1, .text = ""};
    return &tree->nodes[tree->count++];
}

static void set_text(scanner *reader, sexpr *node, const char *text, slong bytes)
{
    node->name = name_table_add(reader->texts, text, (size_t)bytes);
    node->text = reader->texts->items[node->name];
}

static void open_list(scanner *reader)
{
    push(reader, SEXPR_LIST);
    array_reserve(reader->open, reader->capacity, reader->depth + 1);
    reader->open[reader->depth++] = reader->tree->count - 1;
}

static void close_list(scanner *reader)
{
    slong index = reader->open[--reader->depth];
    reader->tree->nodes[index].span = reader->tree->count - index;
}

/* In a string, two quotes stand for one. */
static rq_status read_delimited(scanner *reader, char delimiter)
{
    sexpr *node = push(reader, delimiter == '|' ? SEXPR_SYMBOL : SEXPR_STRING);
    const char *start = reader->next;
    node->quoted = delimiter == '|';
    do {
        advance(reader);
        while (*reader->next != delimiter && *reader->next != '\0')
            advance(reader);
        if (*reader->next == '\0')
            return sexpr_fail(reader->context, node, "this %c is never closed", delimiter);
        advance(reader);
    } while (!node->quoted && *reader->next == '"');
    set_text(reader, node, start + node->quoted, reader->next - start - 2 * node->quoted);
    return RQ_OK;
}

/* Digits with an optional point. A sign or an exponent is not standard, but has only one reading. */
static bool is_number(const char *word)
{
    static const char digits[] = "0123456789";
    word += *word == '-';
    if (strspn(word, digits) == 0)
        return false;
    word += strspn(word, digits);
    if (*word == '.')
        word += 1 + strspn(word + 1, digits);
    if (*word != 'e' && *word != 'E')
        return *word == '\0';
    word += word[1] == '-' || word[1] == '+' ? 2 : 1;
    return *word != '\0' && word[strspn(word, digits)] == '\0';
}

static rq_status read_word(scanner *reader)
{
    sexpr *node = push(reader, *reader->next == ':' ? SEXPR_KEYWORD : SEXPR_SYMBOL);
    reader->word.length = 0;
    for (uint32_t next = peek(reader); next >= 0x80 || strchr(" \n()|\";", (int)next) == NULL;
         next = peek(reader)) {
        char bytes[4];
        if (next < ' ' || next == 0xFFFD)
            return context_fail_at(reader->context, reader->line, reader->column,
                                   "unexpected control character, or text that is not UTF-8");
        text_append_bytes(&reader->word, bytes, (slong)unicode_encode(bytes, next));
        advance(reader);
    }
    set_text(reader, node, reader->word.data, reader->word.length);
    if (is_number(node->text))
        node->kind = SEXPR_NUMBER;
    return RQ_OK;
}

static rq_status read_piece(scanner *reader, uint32_t next)
{
    if (next == '|' || next == '"')
        return *reader->next == (char)next ? read_delimited(reader, (char)next)
                                           : context_fail_at(reader->context, reader->line, reader->column,
                                                             "a quote or a bar must be the plain ASCII one");
    if (next == ';') {
        while (*reader->next != '\n' && *reader->next != '\r' && *reader->next != '\0')
            advance(reader);
        return RQ_OK;
    }
    if (next == ')' && reader->depth == 1)
        return context_fail_at(reader->context, reader->line, reader->column, "')' closes no bracket");
    if (next == '(' && reader->depth > LIMIT_SCRIPT_BRACKETS)
        return context_fail_at(reader->context, reader->line, reader->column,
                               "the nesting of brackets is deeper than %d, the limit", LIMIT_SCRIPT_BRACKETS);
    if (next == '(')
        open_list(reader);
    else if (next == ')')
        close_list(reader);
    else if (next != ' ' && next != '\n')
        return read_word(reader);
    advance(reader);
    return RQ_OK;
}

rq_status sexpr_tree_read(sexpr_tree *tree, name_table *texts, const char *source, int line, int column,
                          rq_context *context)
{
    *tree = (sexpr_tree){0};
    scanner reader = {
        .next = source, .line = line, .column = column, .tree = tree, .texts = texts, .context = context};
    text_init(&reader.word);
    open_list(&reader);
    rq_status status = RQ_OK;
    while (status == RQ_OK && *reader.next != '\0') {
        status = read_piece(&reader, peek(&reader));
        if (status == RQ_OK && tree->count > LIMIT_TOKENS)
            status = context_fail_at(context, reader.line, reader.column,
                                     "the script has more than %d symbols, the limit", LIMIT_TOKENS);
    }
    if (status == RQ_OK && reader.depth > 1)
        status = sexpr_fail(context, &tree->nodes[reader.open[1]], "this '(' is never closed");
    if (status == RQ_OK)
        close_list(&reader);
    text_clear(&reader.word);
    flint_free(reader.open);
    return status;
}

void sexpr_tree_clear(sexpr_tree *tree)
{
    flint_free(tree->nodes);
}

const sexpr *sexpr_item(const sexpr *list, slong index)
{
    const sexpr *item = list + 1;
    for (slong i = 0; i < index; i++)
        item = sexpr_next(item);
    return item;
}

bool sexpr_is(const sexpr *node, const char *text)
{
    return (node->kind == SEXPR_SYMBOL || node->kind == SEXPR_KEYWORD) && strcmp(node->text, text) == 0;
}

void sexpr_write(text_buffer *out, const sexpr *node)
{
    const sexpr **ends = array_new(const sexpr *, node->span);
    slong depth = 0;
    for (const sexpr *next = node; next < sexpr_next(node); next++) {
        if (next > node && (next[-1].kind != SEXPR_LIST || next[-1].count == 0))
            text_append(out, " ");
        text_format(out, next->kind == SEXPR_LIST ? "(%s" : next->quoted ? "|%s|" : "%s", next->text);
        if (next->kind == SEXPR_LIST)
            ends[depth++] = sexpr_next(next);
        for (; depth > 0 && ends[depth - 1] == next + 1; depth--)
            text_append(out, ")");
    }
    flint_free(ends);
}

char *sexpr_text(const sexpr *node)
{
    text_buffer text;
    text_init(&text);
    sexpr_write(&text, node);
    return text_release(&text);
}
