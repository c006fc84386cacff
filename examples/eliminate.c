/* Eliminates the quantifiers of a formula with librealqe.
 *
 *     cc eliminate.c $(pkg-config --cflags --libs realqe) -o eliminate
 *     ./eliminate 'exists x: x^2 + b*x + c = 0'
 */
#include <stdio.h>

#include <realqe.h>

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: eliminate FORMULA\n", stderr);
        return 2;
    }
    rq_context *context = rq_context_new();
    rq_context_set_timeout(context, 60);

    rq_formula *question = NULL;
    rq_answer *answer = NULL;
    rq_status status = rq_formula_parse(&question, argv[1], context);
    if (status == RQ_OK)
        status = rq_eliminate(&answer, question, NULL, RQ_EXACT, context);
    if (status == RQ_OK) {
        char *text = rq_formula_text(rq_answer_formula(answer));
        puts(text);
        rq_free(text);
    } else {
        fprintf(stderr, "%s\n", rq_context_error(context));
    }

    rq_answer_free(answer);
    rq_formula_free(question);
    rq_context_free(context);
    return status != RQ_OK;
}
