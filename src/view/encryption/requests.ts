import * as v from 'valibot';
import { request } from '../panel/request';

export const ENCRYPTION_REQUESTS = {
  encrypt: request({ isOn: v.boolean() }, ({ isOn }, { account, address }) =>
    account.setEncryption(address, isOn ? 'omemo' : 'none'),
  ),
  'send-without': request(
    { addresses: v.array(v.string()) },
    ({ addresses }, { account, address }) => account.sendWithout(address, addresses),
  ),
  'choose-mode': request({}, (_, { run, person }) => run('setEncryption', person)),
  devices: request({}, (_, { run, person }) => run('showDevices', person)),
  'reset-encryption': request({}, (_, { run, person }) => run('resetEncryption', person)),
};
