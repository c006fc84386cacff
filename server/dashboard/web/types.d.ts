// The parts of the API's documents that the dashboard reads. The schemas in schema/ are the reference.

type ExactNumber = string | { decimal: string; interval: [string, string]; polynomial?: string };
type Point = Record<string, ExactNumber>;
type JobRequest = Record<string, any>;
type JobState = 'queued' | 'running' | 'done' | 'failed' | 'cancelled';

interface Problem {
  title?: string;
  code?: string;
  detail?: string;
  status?: number;
  pointer?: string;
  line?: number;
  column?: number;
}

interface Step {
  name: string;
  seconds: number;
}

interface RecursionNode {
  role: string;
  dimension: number;
  count: number;
  children: RecursionNode[];
}

interface Integrator {
  name: string;
  order: number;
  summary: string;
}

interface SystemParts {
  stencil?: string[];
  amplification?: string;
  characteristic?: string;
  stability_polynomial?: string;
  operator?: string;
}

interface Derivation extends SystemParts {
  variable: string;
  eigenvalue?: string;
  condition?: string;
  auxiliary?: Record<string, string>;
  latex?: SystemParts;
}

interface NumberRange {
  low: ExactNumber | null;
  high: ExactNumber | null;
  low_closed: boolean;
  high_closed: boolean;
}

/** A set of parameters: an answer, or one region of a count. */
interface DescribedSet {
  formula?: string;
  readable?: string;
  ranges?: NumberRange[];
  exports?: { latex?: string };
}

type Count = number | 'infinite';

interface Result extends DescribedSet {
  kind?: string;
  method: string;
  certainty: 'proved' | 'probabilistic';
  seconds?: number;
  steps?: Step[];
  warnings?: string[];
  cut_short?: boolean;
  equivalence?: string;
  coverage?: number;
  ranges_exact?: boolean;
  regions?: (DescribedSet & { count: Count })[];
  parameter?: string;
  bounds?: [string, string];
  digits?: number;
  value?: ExactNumber;
  at?: Point;
  at_least?: string;
  frequency?: Record<string, string>;
  direction?: Record<string, string>;
  goal?: 'minimize' | 'maximize';
  feasible?: boolean;
  attained?: boolean;
  parameters?: string[];
  variables?: string[];
  exceptional?: string[];
  truth?: boolean;
  witness?: Point;
  holds?: boolean;
  counterexample?: Point;
  growth?: { frequency: Record<string, string>; modulus: string; excess: string };
  root?: { real: string; imaginary: string };
  singular?: boolean;
  notes?: string[];
  derivation?: Derivation;
  points?: { at: Point }[];
  values?: { value: ExactNumber; critical?: boolean; asymptotic?: boolean }[];
  components?: number;
  labels?: number[];
  tree?: RecursionNode;
  graph?: { vertices: unknown[]; edges: unknown[] };
  paths?: { from: number; to: number; pieces?: unknown[] }[];
}

interface Job {
  id: string;
  state: JobState;
  kind: string;
  name: string | null;
  cached?: boolean;
  request: JobRequest;
  progress: { step: string; done: number; total: number } | null;
  result: Result | null;
  error: Problem | null;
  timings: { created: string; started: string | null; finished: string | null; run_seconds?: number | null };
}

interface Verdict {
  at: Record<string, string>;
  inside?: boolean;
  count?: Count;
  in_doubt?: boolean;
  exceptional: boolean;
  assumed?: boolean;
  region?: boolean;
}

declare const katex: { render(latex: string, target: HTMLElement, options: object): void };
