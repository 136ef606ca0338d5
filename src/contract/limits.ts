/** Each is well above real use. docs/contract.md lists them. */
export const MAX_VARIABLES = 60_000;
/** Past this many, no more variables are read. */
export const MAX_ERRORS = 5000;
export const MAX_IMPORTED_FILES = 500;
/** Of the root file and its imports together. */
export const MAX_CONTRACT_BYTES = 8 * 1024 * 1024;
/** Of all sets together, nested sets and groups resolved. */
export const MAX_SET_MEMBERS = 1_000_000;
export const MAX_SET_DEPTH = 100;
export const MAX_PATTERN_LENGTH = 10_000;
/** Processor time for all patterns together. */
export const MAX_PATTERN_MS = 700;
export const MAX_REFERENCE_DEPTH = 32;
/** In characters: of one expanded value, and of all of them. */
export const MAX_EXPANDED_LENGTH = 1024 * 1024;
export const MAX_EXPANDED_TOTAL = 16 * 1024 * 1024;
