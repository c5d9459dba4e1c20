/** The entry point of dist/engine.js: the code that a window needs only once it has an account. */
export { openEngine } from '../account/engine';
export { setTranslation } from '../model/l10n';
