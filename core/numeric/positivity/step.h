/* One turn at one patch. */
#ifndef NUMERIC_POSITIVITY_STEP_H
#define NUMERIC_POSITIVITY_STEP_H

#include "numeric/positivity/patch.h"

typedef enum {
    STEP_REDUCED, /* the patch is true if the new ones are */
    STEP_FAILING, /* it is false at `corner` or at the points near it, unless a literal was too large */
    STEP_STUCK,
} step_end;

typedef struct {
    step_end end;
    axis_set corner;
    patch_list parts; /* to be proved, whatever the end */
} step_result;

/* May change the patch to one that implies it, given `parts`. The caller clears those whatever the status. */
rq_status step_take(step_result *result, patch *p, rq_context *context);

#endif
