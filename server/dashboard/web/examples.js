// The requests that the editor offers: at least one of each kind, and of each way to write a system.

const MACCORMACK = [
  'p[j,k] = u[n,j,k] - a*(u[n,j+1,k] - u[n,j,k]) - b*(u[n,j,k+1] - u[n,j,k])',
  'v[j,k] = (u[n,j,k] + p[j,k] - a*(p[j,k] - p[j-1,k]) - b*(p[j,k] - p[j,k-1]))/2',
  'q[j,k] = v[j,k] - a*(v[j+1,k] - v[j,k]) - b*(v[j,k] - v[j,k-1])',
  'u[n+1,j,k] = (v[j,k] + q[j,k] - a*(q[j,k] - q[j-1,k]) - b*(q[j,k+1] - q[j,k]))/2',
];
const ADVECTION_DIFFUSION = ['u[n+1,j] = u[n,j] - c/2*(u[n,j+1] - u[n,j-1]) + d*(u[n,j+1] - 2*u[n,j] + u[n,j-1])'];

/** @type {JobRequest[]} */
export const EXAMPLES = [
  {
    name: 'Upwind', kind: 'stability', equivalence: 'exact',
    scheme: ['u[n+1,j] = u[n,j] - a*(u[n,j] - u[n,j-1])'],
  },
  { name: 'Advection and diffusion', kind: 'stability', scheme: ADVECTION_DIFFUSION },
  {
    name: 'Theta method', kind: 'stability', assume: 'r > 0 and 0 <= theta <= 1',
    scheme: ['u[n+1,j] - theta*r*(u[n+1,j+1] - 2*u[n+1,j] + u[n+1,j-1]) = '
      + 'u[n,j] + (1-theta)*r*(u[n,j+1] - 2*u[n,j] + u[n,j-1])'],
  },
  { name: 'Lax-Wendroff factor', kind: 'stability', amplification: '1 - I*a*sin(t) - a^2*(1 - cos(t))' },
  { name: 'MacCormack in 2D', kind: 'stability', scheme: MACCORMACK },
  { name: 'Hurwitz cubic', kind: 'stability', hurwitz: 's^3 + a*s^2 + b*s + c', variable: 's' },
  {
    name: 'Method of lines', kind: 'stability', integrator: 'ssprk3', equivalence: 'exact',
    semidiscrete: ["u'[j] = -(u[j] - u[j-1])"],
  },
  {
    name: 'Definitions and TeX indices', kind: 'stability', assume: 'dt > 0 and dx > 0',
    scheme: ['r = dt/dx^2', 'u^{n+1}_j = u^n_j + r*(u^n_{j+1} - 2*u^n_j + u^n_{j-1})'],
  },
  {
    name: 'Matrix coefficients', kind: 'stability',
    scheme: ['U[n+1,j] = (U[n,j+1] + U[n,j-1])/2 - [[0, a], [a, 0]]*(U[n,j+1] - U[n,j-1])/2'],
  },
  {
    name: 'Growth within a tolerance', kind: 'stability', tolerance: 'g', assume: 'g > 0',
    scheme: ['u[n+1,j] = (1 + g)*u[n,j] + r*(u[n,j+1] - 2*u[n,j] + u[n,j-1])'],
  },
  {
    name: 'A pressure solve', kind: 'stability', zero_frequency: 'ignore',
    scheme: ['p[j+1] - 2*p[j] + p[j-1] = u[n,j+1] - u[n,j]', 'u[n+1,j] = u[n,j] - a*(p[j] - p[j-1])'],
  },
  {
    name: 'A short, safe region', kind: 'stability', integrator: 'rk4', equivalence: 'approximate',
    semidiscrete: ["u'[j] = -(u[j+1] - u[j-1])/2 + nu*(u[j+1] - 2*u[j] + u[j-1])"],
    assume: '0 <= dt <= 3 and 0 <= nu <= 1',
  },
  { name: 'PI controller', kind: 'stability', hurwitz: ['C = Kp + Ki/s', 'G = 1/(s + 1)^3', '1 + C*G'] },
  { name: 'State matrix', kind: 'stability', schur: [['1', 'h'], ['-k*h', '1 - h']], assume: 'h > 0' },
  {
    name: 'WENO5 with SSP-RK3', kind: 'limit', integrator: 'ssprk3',
    semidiscrete: ["u'[j] = -(-2*u[j-3] + 15*u[j-2] - 60*u[j-1] + 20*u[j] + 30*u[j+1] - 3*u[j+2])/60"],
  },
  {
    name: 'A tableau of your own', kind: 'limit', at_least: '1.6',
    semidiscrete: ["u'[j-1]/6 + 2*u'[j]/3 + u'[j+1]/6 = -(u[j+1] - u[j-1])/2"],
    integrator: { A: [['0'], ['1/2'], ['0', '1/2'], ['0', '0', '1']], b: ['1/6', '1/3', '1/3', '1/6'] },
  },
  {
    name: 'Heat over a range', kind: 'limit', parameter: 'dt', region: '1 <= nu <= 2 and dx = 0.1',
    scheme: ['u[n+1,j] = u[n,j] + nu*dt/dx^2*(u[n,j+1] - 2*u[n,j] + u[n,j-1])'],
  },
  { name: 'Gain margin', kind: 'limit', hurwitz: '1 + K/(s*(s + 1)*(s + 2))' },
  { name: 'A loop with a delay', kind: 'limit', schur: '1 + K*z^-3/(1 - z^-1)' },
  { name: 'Largest rectangle', kind: 'optimize', maximize: '4*x*y', formula: 'x^2 + 2*y^2 <= 1, x >= 0' },
  { name: 'Never attained', kind: 'optimize', minimize: '(x*y - 1)^2 + x^2' },
  {
    name: 'Toggle switch', kind: 'count', variables: ['x', 'y'],
    formula: 'x = a/(1 + y^2), y = b/(1 + x^2), x > 0, y > 0',
  },
  { name: 'Roots of a cubic', kind: 'count', formula: 'x^3 - 2*x = a', variables: ['x'] },
  {
    name: 'A box that is too large', kind: 'check', scheme: ADVECTION_DIFFUSION,
    region: '0 <= c <= 4/5 and 1/4 <= d <= 1/2', stable_set: true,
  },
  {
    name: 'Positive quartic', kind: 'eliminate', equivalence: 'exact',
    formula: 'forall x: x^4 + p*x^2 + q*x + r >= 0',
  },
  { name: 'Shadow of a surface', kind: 'eliminate', formula: 'exists z: x^2 + y^2 + z^2 = 1 and z > x + y^2' },
  { name: 'Roots and absolute values', kind: 'eliminate', formula: 'exists x: sqrt(x) + abs(x - 1) <= a' },
  { name: 'Some gain is stable', kind: 'eliminate', formula: 'exists k: k > 2 and hurwitz(s^3 + a*s^2 + s + k, s)' },
  {
    name: 'An arm reaches', kind: 'decide',
    formula: 'exists t1, t2: cos(t1) + cos(t1 + t2) = 1 and sin(t1) + sin(t1 + t2) = 1',
  },
  { name: 'Motzkin is nonnegative', kind: 'decide', formula: 'forall x, y: x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1 >= 0' },
  { name: 'Disc meets hyperbola', kind: 'decide', formula: 'exists x, y: x^2 + y^2 < 3 and x*y > 1' },
  { name: 'Four ovals', kind: 'sample', formula: '(x^2 - 1)^2 + (y^2 - 1)^2 = 1/2' },
  {
    name: 'Two islands', kind: 'roadmap', formula: '(x^2 - 1)^2 + y^2 <= 1/2', variables: ['x', 'y'],
    points: [{ x: '-1', y: '1/2' }, { x: '-1', y: '-1/2' }, { x: '1', y: '0' }],
  },
  {
    name: 'Around a torus', kind: 'roadmap', formula: '(x^2 + y^2 + z^2 + 3)^2 = 16*(x^2 + y^2)',
    variables: ['x', 'y', 'z'], points: [{ x: '3', y: '0', z: '0' }, { x: '0', y: '-2', z: '1' }],
  },
  { name: 'An infimum not attained', kind: 'critical-values', polynomial: '(x*y - 1)^2 + x^2' },
  { name: 'A squared circle', kind: 'regular-point', polynomial: '(x^2 + y^2 - 1)^2' },
];
