/**
 * The package's version, copied from the manifest because JSR's npm build can't import that file.
 */
export const VERSION = "0.1.0";
