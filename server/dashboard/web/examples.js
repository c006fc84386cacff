// The requests that the editor offers: at least one of each kind.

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
    name: 'A box that is too large', kind: 'check', scheme: ADVECTION_DIFFUSION,
    region: '0 <= c <= 4/5 and 1/4 <= d <= 1/2', stable_set: true,
  },
  {
    name: 'Positive quartic', kind: 'eliminate', equivalence: 'exact',
    formula: 'forall x: x^4 + p*x^2 + q*x + r >= 0',
  },
  { name: 'Shadow of a surface', kind: 'eliminate', formula: 'exists z: x^2 + y^2 + z^2 = 1 and z > x + y^2' },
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
