/* The constants that share out work among methods, under the file that uses each.
 *
 * They decide how soon an answer comes and how it is worded, never whether it is right. A budget is in the
 * units of base/work.h, a share is a factor on a round's budget, and a growth is above 1. */
#ifndef BASE_TUNING_H
#define BASE_TUNING_H

/* clang-format off */
/* cells/full/solution.c */
#define CELLS_REFINEMENT_BUDGET 2.0             /* for getting rid of root atoms */
#define CELLS_REFINEMENT_SHARE 4.0              /* and this many times the work on the decomposition */

/* cells/lift/stack.c, in terms squared times bits, of which 1e7 are about a millisecond of root isolation */
#define CELLS_THREADED_COST 1e6                 /* from here a stack's polynomials are tasks */
#define CELLS_DOMINANT_COST 1e7                 /* from here one polynomial may have all threads */

/* cells/slice/events.c */
#define SLICE_POINT_BUDGET 1.0                  /* the search for the lone points of a slice */

/* formula/lower/stable.c */
#define LOWER_DETERMINANT_WORK 2e6              /* word operations of one product in a determinant */

/* ideal/solve/parametrization.c */
#define HENSEL_MOST_SHARE 0.4                   /* a p-adic digit must cost less than this much of a replay */

/* numeric/positivity/centre.c */
#define POSITIVITY_PLAYED_OUT 5                 /* how many first moves are played to the end */
#define POSITIVITY_MOST_CHARTS 60               /* where a game is given up */

/* numeric/positivity/factors.c */
#define POSITIVITY_MOST_FACTORED_TERMS 400      /* larger polynomials are only made squarefree */
#define POSITIVITY_MOST_SQUAREFREE_TERMS 6000   /* larger ones only lose their monomial factor */
#define POSITIVITY_SIGN_BUDGET 0.5              /* the work of proving the sign of a factor */

/* numeric/positivity/quadratic.c */
#define POSITIVITY_MOST_BALL_TERMS 1500         /* a larger atom is not maximized over a ball */
#define POSITIVITY_MOST_SQUARE_TERMS 200        /* a larger atom is not tried as a sum of squares */
#define POSITIVITY_SQUARE_BUDGET 0.02           /* the work of trying an atom as a sum of squares */

/* numeric/positivity/search.c */
#define POSITIVITY_BATCH_TERMS (1 << 19)        /* a batch ends early with this many terms, to bound its memory */
#define POSITIVITY_THREADED_TERMS 1000          /* a smaller batch is not worth waking a thread */
#define POSITIVITY_TURNS_AFTER_DOUBT 96         /* how long a counterexample is looked for once no proof can come */

/* numeric/positivity/step.c */
#define POSITIVITY_MOST_DEPTH 1200              /* bisections and blow-ups, by their weights, after which a patch is stuck */
#define POSITIVITY_BLOW_UP_DEPTH 40             /* the weight of a blow-up */
#define POSITIVITY_MOST_FACE_TERMS 20000        /* a larger face is not searched for a repeated factor */

/* numeric/positivity/straighten.c */
#define POSITIVITY_MOST_STRAIGHTENING_STEPS 600 /* after this many steps, walls stay as they are */

/* numeric/positivity/subdivide.c */
#define POSITIVITY_MOST_LEVELS 13               /* bisections of one axis before a part is computed afresh */
#define POSITIVITY_MOST_LEFT 12                 /* parts set aside before the rest are too */
#define POSITIVITY_FEWEST_CUBES 600             /* a patch's turn lasts for this many cubes, and the ticks below */
#define POSITIVITY_TURN_TICKS 4e7               /* the work after which a patch's parts go to the queue */

/* optimize/compact.c */
#define OPTIMIZE_DECISION_BUDGET 0.2            /* work for each decision about compactness */
#define OPTIMIZE_TOP_FORM_BUDGET 0.05           /* work to show that a top form is definite */

/* optimize/critical.c */
#define OPTIMIZE_PRUNE_BUDGET 0.004             /* work to show that a part holds no better point */

/* optimize/limits.c */
#define OPTIMIZE_WALL_BUDGET 0.05               /* work to show that a strict inequality may be weak */

/* optimize/lines.c */
#define OPTIMIZE_LINE_BUDGET 0.2                /* work for the optimum along one line */

/* optimize/optimize.c */
#define OPTIMIZE_FIRST_BUDGET 0.25              /* work of the first round of optimization */
#define OPTIMIZE_BUDGET_GROWTH 4.0              /* from one round to the next */
#define OPTIMIZE_ELIMINATION_SHARE 0.1          /* of a round, for eliminating every variable */
#define OPTIMIZE_GUESS_SHARE 0.5                /* of a round, for testing the best value so far */
#define OPTIMIZE_CONFINEMENT_SHARE 0.2          /* of a round, for deciding that good points are bounded */
#define OPTIMIZE_FIRST_GUESS_SHARE 0.04         /* for guessing before the critical points are known */

/* optimize/strata.c */
#define OPTIMIZE_STRATA_WALL_BUDGET 0.05        /* work to show that a denominator is never zero */

/* qe/cases/cases.c */
#define CASES_SIZE_LIMIT 5000.0                 /* the largest input, in nodes */
#define CASES_VARIABLE_LIMIT 200.0              /* and in quantifiers */
#define CASES_COVERED_SIZE_LIMIT 200.0          /* of a partial answer that is used to skip cases */
#define CASES_BRIEF_BUDGET 0.02                 /* for the fallback, before the parameters are reduced */

/* qe/cases/coordinates.c */
#define CASES_CHANGE_TERM_LIMIT 3e4             /* the longest change of a coordinate that is tried */
#define CASES_CHANGE_GAIN 0.95                  /* it is kept if at most this share of the terms is left */
#define CASES_CHANGE_LEAST_TERMS 60             /* a shorter case keeps its coordinates */
#define CASES_COORDINATE_TERMS 6                /* the most terms of a new coordinate */

/* qe/cases/engine.c */
#define CASES_ENGINE_SHARE 0.02                 /* of the work that is left, for one question about a case */
#define CASES_ENGINE_LEAST 0.005                /* but at least this much */
#define CASES_ENGINE_MOST 2.0                   /* and at most this much */
#define CASES_FINITE_EFFORT 16.0                /* times as much for listing zeros that are finitely many */

/* qe/cases/rewrite.c */
#define CASES_PLAIN_TERM_LIMIT 5e3              /* the longest substitution with a constant slope */
#define CASES_SLOPE_TERM_LIMIT 2e5              /* and with any other */
#define CASES_DOUBTFUL_SLOPE_COST 8.0           /* how much dearer it is if the slope may vanish */

/* qe/cases/tidy.c */
#define CASES_SHORTENING_GAIN 0.7               /* an atom keeps its shape unless it shrinks to this share */
#define CASES_TIDY_CHOICES 96                   /* the most equations, and the most alternatives, that are tested */
#define CASES_REDUCER_TERMS 200                 /* the longest equation that shortens other atoms */

/* qe/covering/conjunction.c */
#define COVERING_FIRST_BUDGET 0.012             /* of the first round on one conjunction */
#define COVERING_GROWTH 3.0                     /* from one round to the next */

/* qe/covering/covering.c */
#define COVERING_FIRST_WHOLE_BUDGET 0.02        /* of the first turn on the formula as a whole */
#define COVERING_WHOLE_GROWTH 1.3               /* from one such turn to the next */

/* qe/planner/approximate/approximate.c */
#define APPROXIMATE_AIMED_LOSS 0.022            /* the share of the inner points that a formula may lose */
#define APPROXIMATE_LEAST_GAIN 0.012            /* a further conjunction must keep this share */
#define APPROXIMATE_FIRST_PRICE 0.03            /* of a bound, as a share of the inner points */
#define APPROXIMATE_PROOF_BUDGET 2.0            /* for the first try at a proof; each later one has twice as much */
#define APPROXIMATE_COMPLEMENT_BUDGET 6.0       /* for covering the outside, which bounds the coverage */
#define APPROXIMATE_SLACK_GROWTH 1.15           /* at each counterexample; after a doubt it doubles */
#define APPROXIMATE_CORNERS 20                  /* that are probed before a proof, times the square of the number of names */
#define APPROXIMATE_PLAIN_LENGTH 120            /* an exact formula of this length is not approximated */
#define APPROXIMATE_ASSUMPTION_LENGTH 160       /* a longer assumption is not repeated in the answer */

/* qe/planner/approximate/cloud.c */
#define APPROXIMATE_POINTS_PER_AXIS 900         /* spread over the window, for each axis up to four */
#define APPROXIMATE_EDGES_PER_AXIS 200          /* found by bisection, for each axis after the first */
#define APPROXIMATE_THRIFT 6                    /* a slow oracle is asked this many times less */

/* qe/planner/approximate/fit.c */
#define APPROXIMATE_FIRST_SLACK 0.0015          /* nearer to the boundary, proofs grow long */
#define APPROXIMATE_FAR_WEIGHT 0.05             /* of an outer point that is not on the edge */
#define APPROXIMATE_TERM_PRICE 0.3              /* of each term of a bound, as a share of its price */
#define APPROXIMATE_CANDIDATES_PER_AXIS 150     /* for each bound that is chosen */

/* qe/planner/approximate/formulas.c */
#define APPROXIMATE_FIRST_BUDGET 3.0            /* of elimination, before the sentences have a turn */
#define APPROXIMATE_POINT_BUDGET 0.02           /* for subdivision at one point of the box */
#define APPROXIMATE_GROWTH 4.0                  /* from one round to the next */
#define APPROXIMATE_SUBDIVISION_SHARE 0.7       /* of a proof's budget; the rest is the planner's */
#define APPROXIMATE_SMALL_LENGTH 150            /* a formula with more terms is too slow to measure with */

/* qe/planner/approximate/measure.c */
#define APPROXIMATE_MOST_WORK 3.0               /* after this much, the cells are not bisected again */
#define APPROXIMATE_SETTLED_GAIN 2e-3           /* nor after a round on every side has gained less */
#define APPROXIMATE_MOST_CELLS 60000            /* on one level */
#define APPROXIMATE_DRAWN_CELLS 400             /* with fewer left in doubt, the boxes are too coarse to draw */

/* qe/planner/approximate/sets.c */
#define APPROXIMATE_TIDY_BUDGET 0.04            /* for each question that tidying a set asks */
#define APPROXIMATE_DECOMPOSE_BUDGET 0.4        /* for shortening a set that is no conjunction */
#define APPROXIMATE_MOST_SPLIT_TERMS 100        /* a longer atom is not split into its factors */
#define APPROXIMATE_MOST_COVERED_TERMS 60       /* a set with a longer atom in several variables is left to subdivision */

/* qe/planner/by_cases.c */
#define QE_CASE_FIRST_BUDGET 0.01               /* the first turn of each method on one case */
#define QE_CASES_MOST_SHARE 16.0                /* the share of a case analysis with many equations */

/* qe/planner/methods.h */
#define QE_FIRST_BUDGET 0.025                   /* of each turn in the planner's first round */
#define QE_GROWTH 4.0                           /* from one round to the next */

/* qe/planner/prune.c */
#define QE_PRUNE_BUDGET 0.05                    /* for dropping the implied equations of an answer */
#define QE_PRUNE_LEAST_TERMS 10.0               /* a shorter answer is left as it is */

/* qe/planner/race.c */
#define QE_SHORTENING_BUDGET 0.3                /* the search for an answer shorter than a draft */
#define QE_SHORTENING_PER_NODE 0.05             /* and this much more for each node of the draft */
#define QE_SHORTENING_LIMIT 15.0                /* up to this much */
#define QE_LONG_ANSWER 120.0                    /* an answer of this length is decomposed once more */
#define QE_MEASURED_SIZE_LIMIT 1e5              /* the largest draft that is measured, as a tree */
#define QE_COMPLETE_SHARE 1.5                   /* of the cylindrical decomposition, until there is a draft */
#define QE_VARIANT_PER_TERM 0.2                 /* variant elimination's long turn, for each term */
#define QE_VARIANT_FEW_TERMS 100.0              /* up to this size it has a short turn before all others */
#define QE_VARIANT_DEEP_BUDGET 300.0            /* its long turn with several unknowns and few parameters */
#define QE_VARIANT_SHARE 32.0                   /* it has a further turn once this many of the others' are as long */
#define QE_GUESS_PER_TERM 0.004                 /* the first turn of guess and prove on a torus, for each term */
#define QE_STRATA_MOST_SHARE 16.0               /* the share that variant elimination by strata grows to */
#define QE_MANY_EQUATIONS_SHARE 8.0             /* a case analysis with this share delays the long turn */
#define QE_CASES_LONG_TURN 4.0                  /* and gets this many times its share after its first turn */
#define QE_VARIANT_MANY_NODES 9.0               /* so does a larger body, whose subsets are many */
#define QE_SHORT_DRAFT_SIZE 24.0                /* a draft of this many nodes needs no case analysis */
#define QE_RESERVE_BUDGET 1.5                   /* the search for an answer better than a constant one */
#define QE_FULL_RESERVE_BUDGET 0.1              /* the same where almost all fibres have points */

/* qe/strata/cover.c */
#define STRATA_SOLVING_TERM_LIMIT 2e4           /* a longer substitution is left to the engine */

/* qe/strata/strata.c */
#define STRATA_INNER_WALL_BUDGET 1.0            /* for the proof that lets an inner answer keep a wall */
#define STRATA_UNDERDETERMINED_BUDGET 1.0       /* for a count of solutions that are not isolated */

/* qe/vqe/lift.c */
#define VQE_LARGEST_WAVE 16                     /* the most fibres that are judged without learning from each other */

/* qe/vqe/proper.c */
#define VQE_SIGN_BUDGET 1.0                     /* for a sign that shows a projection to be proper */

/* qe/vqe/tangent.c */
#define VQE_TANGENT_BUDGET 2.0                  /* for the search for tangent witnesses */

/* qe/vqe/walls.c */
#define VQE_PROOF_BUDGET 2.0                    /* for each proof that only shortens an answer */
#define VQE_POSITIVITY_BUDGET 0.1               /* for proving a whole side at once */

/* qe/zeros.c */
#define QE_FEW_ZEROS 4                          /* up to this many complex zeros, a resultant is cheaper than the engine */

/* roadmap/deform/basic_roadmap.c */
#define DEFORM_EXTRA_BUDGET 0.2                 /* for the descents of those extra points, and for drawing them */

/* roadmap/deform/deform.c */
#define DEFORM_SEAM_GROWTH 2.0                  /* of the estimate of work, from one bridge or patch to the next */
#define DEFORM_SEAM_OVERRUN 4.0                 /* by which one may exceed its estimate */

/* roadmap/deform/proximal.c */
#define DEFORM_BITS_FOR_A_TERM 2.5              /* by which the terms of a series should fall */
#define DEFORM_CAUTION_RISE 0.25                /* after a step that was refused */
#define DEFORM_CAUTION_FALL 0.02                /* after any other */

/* roadmap/deform/trace.c */
#define DEFORM_TRACE_BUDGET 5.0                 /* for the polyline of one edge, which is coarser after that */
#define DEFORM_SAG (1.0 / 500)                  /* how far a chord may be from its arc, for a guide of length 1 */

/* roadmap/methods.c */
#define ROADMAP_FIRST_BUDGET 1.0                /* of a round; the tables give each method's share */
#define ROADMAP_GROWTH 8.0                      /* from one round to the next */
#define ROADMAP_RIVAL_SHARE 0.03                /* of the deformation's budget, while the divide step may answer */

/* roadmap/morse/divide.c */
#define MORSE_LOCUS_BUDGET 0.5                  /* to find no real point on a singular locus, before a set counts as singular */
#define MORSE_DESCENT_BUDGET 0.5                /* for all descents, before a set counts as thin */
#define MORSE_SEPARATRIX_BUDGET 0.02            /* and for each one more */
#define MORSE_ALGEBRA_SHARE 4.0                 /* and this many times the work on the critical points */

/* sample/sample.c */
#define SAMPLE_CELLS_BUDGET 5.0                 /* for sampling a small formula by cells */
#define SAMPLE_ROOT_ATOM_BUDGET 60.0            /* the same with root atoms */

/* sample/system.c */
#define SAMPLE_BUDGET_GROWTH 6.0                /* from one round to the next */
#define SAMPLE_RIVAL_SHARE 4.0                  /* the other methods get this many times less */
#define SAMPLE_FIRST_BUDGET 2.0                 /* of the first turn of the likeliest method */
#define SAMPLE_BEZOUT_LIMIT 5e4                 /* beyond this Bezout number the critical points of an open set are out of reach */

/* smt/check.c, where fewer assertions can be far harder to refute */
#define SMT_CORE_LEAST_BUDGET 0.5               /* units of work for one try at a smaller unsat core */
#define SMT_CORE_BUDGET_FACTOR 4.0              /* and that many times the work of the check itself */

/* stability/cases.c */
#define STABILITY_MOST_EXPANDED_TERMS 5e7       /* a bound on terms beyond which nothing is expanded */

/* stability/limit/axis.c */
#define LIMIT_FEWEST_TERMS 24                   /* a smaller scheme is left to elimination */

/* stability/limit/estimate.c */
#define LIMIT_STEP_TICKS 8.0                    /* the work of a complex product and sum */

/* stability/limit/gaussian.c */
#define LIMIT_CALL_TICKS 200.0                  /* the overhead of a product of short Gaussian polynomials */

/* stability/limit/limit.c */
#define LIMIT_FIRST_BUDGET 0.25                 /* work of the first round of proofs of a limit */
#define LIMIT_BUDGET_GROWTH 4.0                 /* from one round to the next */
#define LIMIT_FALLBACK_SHARE 0.25               /* of a round, for each method that eliminates */
#define LIMIT_FIXED_STEP_SHARE 0.4              /* of a round, for a proof at the largest step alone */
#define LIMIT_POLYNOMIAL_SHARE 1.5              /* of a round, for the infimum, where there is no frequency */

/* stability/limit/scaling.c */
#define LIMIT_SCALE_BUDGET 0.1                  /* work to show that a spectrum is largest at one corner */

/* stability/limit/value.c */
#define LIMIT_TERM_PAIR_WORK 1e-6               /* of the root conditions, for each pair of terms */
#define LIMIT_RATIONAL_BUDGET 0.1               /* first round's work to prove a limit that looks rational */
#define LIMIT_ALGEBRAIC_BUDGET 0.02             /* work to find any other limit exactly */
#define LIMIT_CHEAP_DEGREE 200.0                /* the estimated degree up to which that is tried */
#define LIMIT_RATIONAL_GROWTH 4.0               /* from one such round to the next */

/* stability/proof/disc.c */
#define PROOF_EXPOSURE_BUDGET 0.5               /* for each exact question about the region's boundary */

/* stability/proof/exclusion.c */
#define PROOF_LEAST_DETERMINANT 2e3             /* the coefficients of a determinant that is not expanded */
#define PROOF_EXCLUSION_BUDGET 8.0              /* the work after which the determinants are tried */

/* stability/proof/half_plane.c */
#define PROOF_A_STABLE_BUDGET 0.05              /* the work of proving an integrator A-stable */

/* stability/proof/obligation.c */
#define PROOF_MOST_FORM_SIZE 2e5                /* the most coefficients over the frequencies for which a symbol is put into real form */
#define PROOF_REAL_PART_BUDGET 0.02             /* for showing that a symbol's real part is not zero */

/* stability/proof/polygon.c */
#define PROOF_FIRST_SLACK (1.0 / 32)            /* the room between the spectrum and a wall, at first */

/* stability/questions/analysis.c */
#define ANALYSIS_CAVEAT_BUDGET 0.5              /* for each remark on an answer */

/* stability/questions/check.c */
#define CHECK_PICTURE_BUDGET 0.02               /* for the stable set, which is only for the picture */
#define CHECK_CONDITION_BUDGET 0.2              /* for the condition that a result shows */
#define CHECK_CONDITION_SIZE 7e4                /* terms times modes, beyond which it is not tried */
#define CHECK_CAVEAT_BUDGET 0.05                /* for the parameters with a repeated root */
#define CHECK_POSITIVITY_BUDGET 0.3             /* for proving a claim directly */
#define CHECK_SENTENCE_BUDGET 1.0               /* for a quantified claim as one sentence */

/* stability/questions/proof.c */
#define PROOF_SMALL_MARGIN 4e3                  /* with no more coefficients, a composition is expanded at once */
#define PROOF_MOST_EXPANSION 2e6                /* with more terms, a composition is never expanded */
#define PROOF_POLYGON_BUDGET 4.0                /* the work after which a polygon is given up */
#define PROOF_HOPELESS_MARGIN 3e6               /* with more coefficients, it never is */

/* stability/questions/screen.c */
#define SCREEN_BUDGET 1.0                       /* for the search for a growing mode before elimination */

/* stability/questions/verdict.c */
#define VERDICT_FIRST_BUDGET 0.03               /* of the prover's first turn */
#define VERDICT_LONG_FIRST_BUDGET 2.0           /* the same where elimination has little chance */
#define VERDICT_GROWTH 5.0                      /* from one round to the next */
#define VERDICT_SMALL_SIZE 2000.0               /* elimination has a fair chance on no larger root conditions */
#define VERDICT_HUGE_SIZE 1e6                   /* with larger ones, the numerical search comes first */
#define VERDICT_GLANCE_BUDGET 0.03              /* of that search */
#define VERDICT_MODEST_TERMS 1000.0             /* with more, it has no turn until the prover gives up */
#define VERDICT_MOST_ELIMINATED 1e5             /* with more, it has none */

/* stability/questions/witness.c */
#define WITNESS_RATIONAL_SEARCH_BUDGET 2.0      /* for a rational counterexample in place of an algebraic one */

/* stability/read/characteristic.c */
#define READ_DETERMINANT_WORK 2e6               /* the largest product in a determinant, in words */

/* stability/read/integrator.c */
#define READ_CONSISTENT_WITHIN 1e-3             /* how far rounding may spoil the first order conditions */

/* stability/read/public.c */
#define READ_EXPANDED_AT_ONCE 2e5               /* a bound on terms beyond which expansion is deferred */

/* stability/read/rounding.c */
#define READ_ROUNDED_MISS 2e-3                  /* the largest miss that is blamed on decimals in the input */
#define READ_TINY_MISS 1e-9                     /* the same where the input has no long decimal */
#define READ_EXPANDED_TERMS 1e4                 /* the most terms that are worth a warning */

/* stability/region/closure.c */
#define REGION_QUESTION_BUDGET 0.1              /* for each step that closes an answer */
#define REGION_EXACT_FACTOR 10.0                /* times this where the answer must be exact */
#define REGION_MOST_EXAMINED_TERMS 60           /* a longer polynomial is taken to have zeros */
#define REGION_MOST_EXAMINED_ORDER 3            /* past this derivative, all are written with no try to stop */

/* stability/region/cuts.c */
#define REGION_MOST_FORM_SIZE 2e4               /* the most coefficients over the frequencies of a margin */
#define REGION_PRODUCT_TICKS 20.0               /* of a Schur-Cohn step, for each pair of terms */
#define REGION_MOST_TERMS 30000                 /* of a margin */

/* stability/region/diagonals.c */
#define REGION_STRUCTURE_BUDGET 0.5             /* to show that the diagonals decide */

/* stability/region/guess.c */
#define REGION_SCREEN_BUDGET 0.02               /* to find a point that a cut removes */
#define REGION_LATE_SCREEN_BUDGET 0.006         /* the same for the later cuts */
#define REGION_GLANCE_BUDGET 0.15               /* for a margin, before the later cuts are looked at */
#define REGION_FORM_BUDGET 0.3                  /* to eliminate the frequencies from a lowest form */
#define REGION_HALVES_BUDGET 1.5                /* to compare a margin with that form */
#define REGION_THIN_BUDGET 0.1                  /* to show that a margin vanishes nowhere */
#define REGION_MOST_IMPROVISED 3                /* beyond this the boundary is an envelope */
#define REGION_MOST_IMPROVISED_TERMS 12         /* beyond this the boundary is an envelope */

/* stability/region/halves.c */
#define REGION_BOUND_BUDGET 0.02                /* a bound that takes longer is probably attained */

/* stability/region/inner.c */
#define REGION_EXACT_BUDGET 0.5                 /* for an exact region, which may be short itself */

/* stability/region/peel.c */
#define REGION_FIRST_BUDGET 0.02                /* of each way to prove a margin, in the first round */
#define REGION_GROWTH 4.0                       /* from one round to the next */

/* stability/region/region.c */
#define STABILITY_REGION_FIRST_BUDGET 2.5       /* of the first turn at guessing a region */
#define STABILITY_REGION_GROWTH 3.0             /* from one round to the next */
#define REGION_LARGE_SIZE 600.0                 /* terms times degree, beyond which elimination comes last */
#define REGION_SMALL_SIZE 40.0                  /* the same, up to which it is tried exactly first */
#define REGION_GUESSING_ROUNDS 3                /* after these, elimination has the rest */

/* stability/region/signs.c */
#define REGION_MOST_DERIVATIVES 4               /* each makes the formula longer */

/* server/job/answer.c */
#define READABLE_BUDGET 0.3                     /* for writing an answer as a person would */

/* server/job/ranges.c */
#define RANGES_SETTLING_BUDGET 1.0              /* work to decide the exceptional points of ranges */
/* clang-format on */

#endif
