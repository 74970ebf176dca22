/** The package's version. It is written out because JSR's npm build can't import a manifest. */
export const VERSION = "0.1.0";
