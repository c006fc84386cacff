/* The SMT-LIB reader on any bytes. A short script that it accepts is also run, briefly: the answer is not
 * judged, but a model that fails its own check is. */
#include "base/array.h"
#include "realqe/script.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = array_new(char, (slong)size + 1);
    memcpy(text, data, size);
    rq_context *context = rq_context_new();
    /* A power can state, in a few bytes, a polynomial that takes long to factor. */
    if (rq_script_validate(text, context) == RQ_OK && size < 600 && strchr(text, '^') == NULL) {
        bool satisfiable = false;
        rq_point *witness = NULL;
        rq_context_set_timeout(context, 0.2);
        if (rq_script_decide(&satisfiable, &witness, text, NULL, NULL, context) == RQ_INTERNAL)
            abort();
        rq_point_free(witness);
    }
    rq_context_free(context);
    flint_free(text);
    return 0;
}
