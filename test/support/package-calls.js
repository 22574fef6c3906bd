// Calls of the functions of numeric packages. Each is `{ name, call }`, where `call(x)` takes an array of 40 numbers
// between 0.1 and 0.9, and gives a number, a boolean or an array.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

import * as ease from 'd3-ease';
import * as glMatrix from 'gl-matrix';
import * as noise from 'simplex-noise';
import * as three from 'three';

/** In `text`, each `#` is the next of the numbers. */
export function callFrom(name, text, scope) {
  let next = 0;
  const body = text.replaceAll('#', () => `x[${next++ % 40}]`);
  return {
    name,
    call: new Function(...Object.keys(scope), `return (x) => ${body};`)(...Object.values(scope)),
  };
}

const numbers = (count) => new Array(count).fill('#').join(', ');

const glSizes = { vec2: 2, vec3: 3, vec4: 4, quat: 4, quat2: 8, mat2: 4, mat2d: 6, mat3: 9, mat4: 16 };

/** The declarations leave these open. */
const glParameters = {
  'quat.rotationTo': 'out: quat, a: vec3, b: vec3',
  'quat.sqlerp': 'out: quat, a: quat, b: quat, c: quat, d: quat, t: number',
  'quat.setAxes': 'out: quat, view: vec3, right: vec3, up: vec3',
};

function glArgument(owner, parameter) {
  const [name, type = ''] = parameter.replace('out: any', `out: ${owner}`).split(/\??: /);
  const kind = type.replace('Readonly', '').toLowerCase();
  if (kind in glSizes) return name.startsWith('out') ? `${kind}.create()` : `[${numbers(glSizes[kind])}]`;
  return (
    { fov: '{ upDegrees: 40, downDegrees: 30 + #, leftDegrees: 20, rightDegrees: # }', order: "'zyx'" }[
      name
    ] ?? '#'
  );
}

/** Every function that its declarations list, but for aliases, strings, callbacks and random numbers. */
function glMatrixCalls() {
  const scope = Object.fromEntries(Object.keys(glSizes).map((name) => [name, glMatrix[name]]));
  const declarations = readFileSync(createRequire(import.meta.url).resolve('gl-matrix/index.d.ts'), 'utf8');
  return declarations.split(/export (?:module|namespace) /).flatMap((part) => {
    const [owner] = /^\w+/.exec(part);
    const functions = owner in glSizes ? [...part.matchAll(/export function (\w+)\((.*?)\):/g)] : [];
    const fresh = functions.filter(
      ([, name], k) =>
        functions.findIndex(([, other]) => glMatrix[owner][other] === glMatrix[owner][name]) === k,
    );
    return fresh
      .filter(([, name]) => !/^(str|random|forEach)$/.test(name))
      .map(([, name, declared]) => {
        const parameters = glParameters[`${owner}.${name}`] ?? declared;
        const args = parameters
          ? parameters.split(', ').map((parameter) => glArgument(owner, parameter))
          : [];
        return callFrom(`${owner}.${name}`, `${owner}.${name}(${args})${name === 'LDU' ? '[2]' : ''}`, scope);
      });
  });
}

const threeValues = {
  v: `new Vector3(${numbers(3)})`,
  q: `new Quaternion(${numbers(4)}).normalize()`,
  m3: `new Matrix3().set(${numbers(9)})`,
  m4: `new Matrix4().set(${numbers(16)})`,
  e: `new Euler(${numbers(3)})`,
};

/** By the arguments that they take. */
const vector3Methods = {
  '': 'clone floor ceil round roundToZero negate lengthSq length manhattanLength normalize toArray',
  '#': 'setScalar setX setY setZ addScalar subScalar multiplyScalar divideScalar setLength',
  '#, 1': 'clampScalar clampLength',
  1: 'getComponent',
  '2, #': 'setComponent',
  '#, #, #': 'set setFromSphericalCoords setFromCylindricalCoords',
  '[#, #, #, #], 1': 'fromArray',
  v: 'copy add sub multiply divide min max dot cross projectOnVector projectOnPlane reflect angleTo distanceTo distanceToSquared manhattanDistanceTo equals',
  'v, v': 'addVectors subVectors multiplyVectors crossVectors clamp',
  'v, #': 'addScaledVector lerp applyAxisAngle',
  'v, v, #': 'lerpVectors',
  q: 'applyQuaternion',
  e: 'applyEuler setFromEuler',
  m3: 'applyMatrix3 applyNormalMatrix',
  m4: 'applyMatrix4 transformDirection setFromMatrixPosition setFromMatrixScale',
  'm4, 1': 'setFromMatrixColumn',
  'm3, 2': 'setFromMatrix3Column',
  'new Spherical(#, #, #)': 'setFromSpherical',
  'new Color(#, #, #)': 'setFromColor',
};

const mathUtilsFunctions = {
  '#': 'degToRad radToDeg pingpong',
  'Math.ceil(# * 20)': 'isPowerOfTwo ceilPowerOfTwo floorPowerOfTwo',
  '#, #': 'euclideanModulo',
  '#, 0.2, # + 0.2': 'clamp lerp inverseLerp smoothstep smootherstep',
  '#, #, #, #': 'damp',
  '#, 0, 2, #, #': 'mapLinear',
  '#, new Uint8Array(1)': 'normalize denormalize',
};

function threeCalls() {
  const scope = Object.fromEntries(
    'Vector3 Quaternion Matrix3 Matrix4 Euler Spherical Color MathUtils'
      .split(' ')
      .map((name) => [name, three[name]]),
  );
  const callsOn = (owner, text, table) =>
    Object.entries(table).flatMap(([given, names]) => {
      const args = given.replace(/\b(v|q|e|m3|m4)\b/g, (kind) => threeValues[kind]);
      return names
        .split(' ')
        .map((name) =>
          callFrom(
            `${owner}.${name}`,
            `((r) => (r.isVector3 ? r.toArray() : r))(${text}.${name}(${args}))`,
            scope,
          ),
        );
    });
  return [
    ...callsOn('Vector3', threeValues.v, vector3Methods),
    ...callsOn('MathUtils', 'MathUtils', mathUtilsFunctions),
  ];
}

function easeCalls() {
  const tuned = ['easePoly.exponent(2.5)', 'easeBack.overshoot(3)', 'easeElastic.amplitude(2).period(0.4)'];
  return [...Object.keys(ease), ...tuned].map((name) =>
    callFrom(name, 'f(#)', { f: new Function('ease', `return ease.${name};`)(ease) }),
  );
}

function noiseCalls() {
  let state = 1;
  const random = () => (state = (state * 16807) % 2147483647) / 2147483647;
  return [2, 3, 4].map((n) =>
    callFrom(`noise${n}D`, `f(${numbers(n).replaceAll('#', '9 * #')})`, {
      f: noise[`createNoise${n}D`](random),
    }),
  );
}

export const packageCalls = {
  'gl-matrix': glMatrixCalls(),
  three: threeCalls(),
  'd3-ease': easeCalls(),
  'simplex-noise': noiseCalls(),
};
