module.exports = { geo: require('spanlite/geo'), formats: require('spanlite/formats') };
