/** The identities and features that an address reports (XEP-0030). */
import type { Form } from '../../model/forms/form';

export interface Identity {
  category: string;
  type: string;
  lang?: string;
  name?: string;
}

export interface Info {
  identities: Identity[];
  features: string[];
  forms: Form[];
}
