// Libraries that few imports need, loaded on first use. Reading a file is synchronous, which rules out import(),
// and bundlers do not see through createRequire. So this file is CommonJS, and the build copies it as it is.
exports.proj4 = () => {
  const loaded = require('proj4');
  // A bundler may have chosen the package's ES module.
  return loaded.default ?? loaded;
};
exports.topojson = () => require('topojson-client');
exports.saxes = () => require('saxes');
exports.iconv = () => require('iconv-lite');
