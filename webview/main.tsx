import { render } from 'preact';
import { App } from './app';
import { FormPage } from './form-page';

render(document.body.dataset.page === 'form' ? <FormPage /> : <App />, document.body);
