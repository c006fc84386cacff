/* librealqe: exact answers to questions about real polynomials. Include this header alone. */
#ifndef REALQE_H
#define REALQE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#include "realqe/approximate.h"
#include "realqe/context.h"
#include "realqe/count.h"
#include "realqe/dialogue.h"
#include "realqe/eliminate.h"
#include "realqe/formula.h"
#include "realqe/limit.h"
#include "realqe/optimize.h"
#include "realqe/point.h"
#include "realqe/portrait.h"
#include "realqe/ranges.h"
#include "realqe/roadmap.h"
#include "realqe/sample.h"
#include "realqe/script.h"
#include "realqe/slice.h"
#include "realqe/stability.h"

#ifdef __cplusplus
}
#endif

#endif
