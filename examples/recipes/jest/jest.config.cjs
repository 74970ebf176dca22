module.exports = {
  // Sluice is an ES module, which Jest must turn into CommonJS.
  transform: {
    "\\.js$": ["babel-jest", { plugins: ["@babel/plugin-transform-modules-commonjs"] }],
  },
  transformIgnorePatterns: ["/node_modules/(?!@sluice/)"],
};
