/* Lists of tokens, and the values of numbers. */
#include "formula/lexer.h"

#include "base/array.h"
#include "formula/limits.h"

#include <stdlib.h>
#include <string.h>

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

token *token_list_push(token_list *tokens, const token *model, token_kind kind, const char *text,
                       size_t bytes)
{
    token made = *model;
    made.kind = kind;
    if (text != NULL) {
        slong index = name_table_add(&tokens->texts, text, bytes);
        made.text = tokens->texts.items[index];
    }
    array_reserve(tokens->items, tokens->capacity, tokens->length + 1);
    tokens->items[tokens->length] = made;
    return tokens->items + tokens->length++;
}

token *token_list_restart(token_list *tokens)
{
    token *old = tokens->items;
    tokens->items = NULL;
    tokens->length = tokens->capacity = 0;
    return old;
}

const token *token_closing(const token *open)
{
    for (int depth = 1; depth > 0;) {
        open++;
        depth += token_opens(open) - token_closes(open);
    }
    return open;
}

rq_status token_list_read(token_list *tokens, const char *source, rq_context *context)
{
    rq_status status = token_list_scan(tokens, source, context);
    return status == RQ_OK ? token_list_refine(tokens, context) : status;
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
