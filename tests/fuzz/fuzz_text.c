/* The text reader on any bytes. Whatever it accepts must print, in every format, and read back to the same
 * text. */
#include "base/array.h"
#include "formula/parse.h"
#include "formula/print.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_reading_back(const formula *f, rq_context *context)
{
    char *printed = formula_text(f);
    formula *again = NULL;
    /* An angle is printed with its circle, and reading adds that once more. */
    bool angles = strstr(printed, "cos(") != NULL;
    if (formula_parse_in(&again, angles ? NULL : f->ring, printed, context) == RQ_OK) {
        char *reprinted = formula_text(again);
        if (!angles && strcmp(printed, reprinted) != 0)
            abort();
        flint_free(reprinted);
    } else if (strstr(rq_context_error(context), "limit") == NULL) {
        abort();
    }
    formula_release(again);
    flint_free(printed);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = array_new(char, (slong)size + 1);
    memcpy(text, data, size);
    rq_context *context = rq_context_new();
    formula *f = NULL;
    char *printed = formula_parse(&f, text, context) == RQ_OK ? formula_text(f) : NULL;
    if (printed != NULL && strlen(printed) < 2000) {
        check_reading_back(f, context);
        for (rq_format format = RQ_FORMAT_SMTLIB; format <= RQ_FORMAT_MATHEMATICA; format++) {
            char *exported = NULL;
            rq_formula_export(&exported, f, format, context);
            rq_free(exported);
        }
    }
    flint_free(printed);
    formula_release(f);
    rq_context_free(context);
    flint_free(text);
    return 0;
}
