/** The entry point of dist/highlighter.js, which a panel loads when it first shows a block of code. */
import { common, createLowlight } from 'lowlight';
import type { Highlight } from './highlighting';

const lowlight = createLowlight(common);

const highlight: Highlight = (language, code) =>
  lowlight.registered(language) ? lowlight.highlight(language, code).children : undefined;

Object.assign(window, { highlight });
