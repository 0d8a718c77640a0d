// What the formats and the command may use of src/geo beside its public names. The package does not export these.
export { cutAsStored } from './antimeridian.js';
export { type Path, pathsOf } from './outline.js';
export { Region } from './region.js';
export { isInDegrees, wrapBox } from './wrap.js';
