const { job } = require('./job.mjs');

job({
  core: require('spanlite'),
  geo: require('spanlite/geo'),
  formats: require('spanlite/formats'),
  sheet: require('spanlite/sheet'),
});
