// `npm run interop [-- vitest's arguments]`: sets everything up, then runs test/interop.
import { NEEDS } from './lib/needs.mjs';
import { runOnStockServers } from './lib/servers/stock-run.mjs';
import { installWindowsNode, isWindowsNodeInstalled } from './lib/windows-node.mjs';

const needs = [NEEDS.omemo, NEEDS.dnsmasq, NEEDS.wine];
if (!isWindowsNodeInstalled()) needs.push(NEEDS.micromamba);
await runOnStockServers('test/interop', needs, installWindowsNode);
