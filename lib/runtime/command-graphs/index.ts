// Command graphs. This file and all that it leads to load on first use.
export { toDot } from './drawing.js';
export { Executable } from './executable.js';
export { Recording } from './recording.js';
