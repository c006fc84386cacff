/* The readers of systems on any bytes. A blank line ends a text, and the texts are read as each kind of
 * system. The first byte picks the integrator and the options. A failure must name a cause, and a factor that
 * is printed must read back. */
#include "base/array.h"
#include "base/context.h"
#include "stability/system.h"

enum { MOST_TEXTS = 8, INTEGRATORS = 32, LONGEST_DESCRIBED = 60, HIGHEST_DESCRIBED = 24 };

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
        for (rq_system_part part = RQ_PART_STENCIL; part <= RQ_PART_OPERATOR; part++) {
            rq_free(rq_system_describe(system, part, RQ_FORMAT_TEXT));
            rq_free(rq_system_describe(system, part, RQ_FORMAT_LATEX));
        }
    }
    rq_system_free(system);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    char *text = array_new(char, (slong)size);
    memcpy(text, data + 1, size - 1);
    const char *texts[MOST_TEXTS] = {text};
    rq_system_input input = {.texts = texts, .count = 1};
    for (char *end = text; input.count < MOST_TEXTS && (end = strstr(end, "\n\n")) != NULL; end += 2) {
        *end = '\0';
        texts[input.count++] = end + 2;
    }
    for (input.source = RQ_SOURCE_SCHEME; input.source <= RQ_SOURCE_SCHUR; input.source++) {
        bool lines = input.source == RQ_SOURCE_SEMIDISCRETE;
        input.integrator.name = lines ? rq_integrator_name(*data % INTEGRATORS, NULL, NULL) : NULL;
        input.tolerance = (*data & 0x40) && input.source != RQ_SOURCE_HURWITZ ? "a/8" : NULL;
        input.ignore_zero_frequency = (*data & 0x20) == 0 && input.source < RQ_SOURCE_HURWITZ;
        rq_context *context = rq_context_new();
        rq_context_set_timeout(context, 2);
        rq_system *system = NULL;
        rq_status status = rq_system_read(&system, &input, NULL, context);
        examine(status, system, context);
        rq_context_free(context);
    }
    flint_free(text);
    return 0;
}
