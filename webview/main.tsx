import { render } from 'preact';
import { setTranslation, type Translation } from '../src/model/l10n';
import { DevicesPage } from './encryption/devices-page';
import { FormPage } from './forms/form-page';
import { showScenes } from './scenes';

setTranslation(
  JSON.parse(document.getElementById('translation')?.textContent ?? '') as Translation,
);

const { page } = document.body.dataset;
if (page === 'form') render(<FormPage />, document.body);
else if (page === 'devices') render(<DevicesPage />, document.body);
else showScenes();
