/** The package's version. It is repeated here, since JSR's npm build can't import a manifest. */
export const VERSION = "0.1.0";
