/* The choice of a method. */
#include "roadmap/methods.h"

#include <math.h>

#include "base/schedule.h"
#include "base/tuning.h"

typedef enum { BY_CELLS, BY_CURVE, BY_DEFORMATION, BY_DIVISION, BY_LONG_DIVISION } algorithm;

typedef struct {
    road_graph *graph;
    const road_set *set;
    bool halve;
    bool dividing; /* the divide step has run out of its budget, and has not declined */
} roadmap_question;

static rq_status run(void *data, const schedule_turn *turn, rq_context *context)
{
    roadmap_question *question = data;
    road_graph *graph = question->graph;
    const road_set *set = question->set;
    road_clear(graph);
    road_init(graph, set->ring, set->query_count);
    switch (turn->option) {
    case BY_CELLS:
        return roadmap_by_cells(graph, set, context);
    case BY_CURVE:
        return roadmap_of_curve(graph, set, context);
    case BY_DEFORMATION:
        return roadmap_by_deformation(graph, set, context);
    default:
        break;
    }
    division_options options = {question->halve, turn->option == BY_DIVISION};
    rq_status status = roadmap_by_division(graph, set, options, context);
    if (turn->option == BY_DIVISION)
        question->dividing = status == RQ_BUDGET;
    return status;
}

/* On each stratum the divide step has a barrier for every factor that does not vanish there, which can make
 * its systems far larger than the deformation's. Without such factors it is the cheaper one. */
static double division_budget(const void *data, const schedule_turn *turn, const rq_context *context)
{
    (void)context;
    const road_set *set = ((const roadmap_question *)data)->set;
    return set->factors.count <= 1 || road_set_is_variety(set) ? INFINITY : turn->budget;
}

static double deformation_budget(const void *data, const schedule_turn *turn, const rq_context *context)
{
    (void)context;
    return ((const roadmap_question *)data)->dividing ? ROADMAP_RIVAL_SHARE * turn->budget : turn->budget;
}

static double long_division_budget(const void *data, const schedule_turn *turn, const rq_context *context)
{
    (void)context;
    return ((const roadmap_question *)data)->dividing ? 0 : turn->budget;
}

/* In the plane, cells are the fastest. In space they are where they finish at once, and their answer is
 * proved. Beyond that they are worth a short turn only on a set that the divide step has declined. */
static const schedule_entry SPACE[] = {
    {.name = "cells", .run = run, .share = 0.25, .option = BY_CELLS},
    {.name = "divide", .run = run, .share = 30, .option = BY_DIVISION},
    {.name = "curve", .run = run, .share = 2, .option = BY_CURVE},
    {.name = "deformation", .run = run, .share = 30, .option = BY_DEFORMATION},
    {.name = "long divide", .run = run, .share = 15, .option = BY_LONG_DIVISION},
};
static const schedule_entry GENERAL[] = {
    {.name = "divide", .run = run, .share = 3, .rule = division_budget, .option = BY_DIVISION},
    {.name = "curve", .run = run, .share = 2, .option = BY_CURVE},
    {.name = "cells", .run = run, .share = 0.1, .option = BY_CELLS},
    {.name = "deformation", .run = run, .share = 100, .rule = deformation_budget, .option = BY_DEFORMATION},
    {.name = "long divide",
     .run = run,
     .share = 30,
     .rule = long_division_budget,
     .option = BY_LONG_DIVISION},
};
static const schedule_entry WITHOUT_CELLS[] = {
    {.name = "divide", .run = run, .share = INFINITY, .option = BY_DIVISION},
    {.name = "long divide", .run = run, .share = 4, .first_round = 1, .option = BY_LONG_DIVISION},
    {.name = "deformation", .run = run, .share = 100, .option = BY_DEFORMATION},
};

rq_status roadmap_by_method(road_graph *graph, const road_set *set, rq_roadmap_method method,
                            rq_context *context)
{
    slong n = set->ring->count;
    schedule plan;
    switch (method) {
    case RQ_ROADMAP_AUTO:
        if (n <= 2)
            return roadmap_by_cells(graph, set, context);
        plan = n == 3 ? (schedule){SCHEDULE_ENTRIES(SPACE)} : (schedule){SCHEDULE_ENTRIES(GENERAL)};
        break;
    case RQ_ROADMAP_DIVIDE:
    case RQ_ROADMAP_CLASSICAL:
        plan = (schedule){SCHEDULE_ENTRIES(WITHOUT_CELLS)};
        break;
    case RQ_ROADMAP_CELLS:
        return roadmap_by_cells(graph, set, context);
    case RQ_ROADMAP_CURVE:
        return roadmap_of_curve(graph, set, context);
    case RQ_ROADMAP_DEFORMATION:
        return roadmap_by_deformation(graph, set, context);
    default:
        return context_fail(context, RQ_BAD_INPUT, "there is no roadmap method %d", (int)method);
    }
    plan.first_budget = ROADMAP_FIRST_BUDGET;
    plan.growth = ROADMAP_GROWTH;
    plan.frees_last = true;
    roadmap_question question = {.graph = graph, .set = set, .halve = method != RQ_ROADMAP_CLASSICAL};
    return schedule_run(&plan, &question, context);
}
