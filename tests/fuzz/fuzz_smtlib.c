/* The SMT-LIB reader on any bytes. A short script that it accepts is also run, briefly: the answer is not
 * judged, but a model that fails its own check is. Any short text is also held as a dialogue. */
#include "base/array.h"
#include "realqe/dialogue.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void ignore(void *data, const char *text)
{
    (void)data;
    (void)text;
}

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
    if (size < 600 && memchr(data, '^', size) == NULL) {
        rq_dialogue *dialogue = rq_dialogue_new(0.05, ignore, NULL);
        rq_dialogue_feed(dialogue, text, size, context);
        rq_dialogue_end(dialogue, context);
        rq_dialogue_free(dialogue);
    }
    rq_context_free(context);
    flint_free(text);
    return 0;
}
