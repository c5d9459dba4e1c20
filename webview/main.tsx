import { render } from 'preact';
import { setTranslation, type Translation } from '../src/model/l10n';
import { App } from './app';
import { DevicesPage } from './encryption/devices-page';
import { FormPage } from './forms/form-page';

const PAGES = { conversation: App, form: FormPage, devices: DevicesPage };
const Page = PAGES[document.body.dataset.page as keyof typeof PAGES];

setTranslation(
  JSON.parse(document.getElementById('translation')?.textContent ?? '') as Translation,
);
render(<Page />, document.body);
