/* The readers of systems on any bytes. Each line is an equation of a scheme, and the whole text is also read
 * as an amplification factor and as a polynomial. A failure must name a cause, and a factor that is printed
 * must read back. */
#include "base/array.h"
#include "base/context.h"
#include "stability/system.h"

enum { MOST_LINES = 8, LONGEST_DESCRIBED = 60, HIGHEST_DESCRIBED = 24 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void read_back(const char *factor)
{
    rq_context *context = rq_context_new();
    rq_system *again = NULL;
    if (rq_system_from_amplification(&again, &factor, 1, NULL, context) == RQ_OK && system_degree(again) != 1)
        abort();
    rq_system_free(again);
    rq_context_free(context);
}

static void examine(rq_status status, rq_system *system, const rq_context *context)
{
    if ((status == RQ_OK) != (system != NULL) || (status != RQ_OK && rq_context_error(context)[0] == '\0'))
        abort();
    if (system != NULL && system->characteristic->length <= LONGEST_DESCRIBED &&
        fmpz_mpoly_total_degree_si(system->characteristic, system->ring->z) <= HIGHEST_DESCRIBED) {
        char *factor = rq_system_amplification(system);
        if (factor != NULL)
            read_back(factor);
        rq_free(factor);
        rq_free(rq_system_characteristic(system));
    }
    rq_system_free(system);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = array_new(char, (slong)size + 1);
    memcpy(text, data, size);
    const char *lines[MOST_LINES] = {text};
    for (int reader = 0; reader < 3; reader++) {
        rq_context *context = rq_context_new();
        rq_context_set_timeout(context, 2);
        rq_system *system = NULL;
        rq_status status;
        if (reader == 0) {
            status = rq_system_from_amplification(&system, lines, 1, NULL, context);
        } else if (reader == 1) {
            status = rq_system_from_polynomial(&system, RQ_HURWITZ, text, "s", context);
        } else {
            size_t count = 1;
            for (char *end = text;
                 count < MOST_LINES && (end = strchr(end, '\n')) != NULL && end[1] != '\0';) {
                *end++ = '\0';
                lines[count++] = end;
            }
            status = rq_system_from_scheme(&system, lines, count, NULL, context);
        }
        examine(status, system, context);
        rq_context_free(context);
    }
    flint_free(text);
    return 0;
}
