import { render } from 'preact';
import { App } from './app';
import { DevicesPage } from './devices-page';
import { FormPage } from './form-page';

const PAGES = { conversation: App, form: FormPage, devices: DevicesPage };
const Page = PAGES[document.body.dataset.page as keyof typeof PAGES];

render(<Page />, document.body);
