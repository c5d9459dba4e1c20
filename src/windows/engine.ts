/** The entry of dist/engine.js: all that a window needs only once it has an account. */
export { openEngine } from '../account/engine';
export { setTranslation } from '../model/l10n';
