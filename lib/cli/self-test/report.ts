// `sycl-node doctor --full`: prints a report in Markdown, a row at a time as the checks end.
import { Device } from '../../api/platform/device.js';
import { filterFor } from '../../api/platform/filter-selector.js';
import { deviceFacts, machineFacts } from './facts.js';
import { plain, printHead, printRow } from './markdown.js';
import { type Options, parseOptions } from './options.js';
import { runChecks } from './supervise.js';

async function reportOn(device: Device, options: Options): Promise<boolean> {
  const filter = filterFor(device);
  console.log(`\n### ${plain(device.name)} (${filter})`);
  printHead('Property', 'Value');
  for (const fact of deviceFacts(device)) printRow(...fact);

  printHead('Topic', 'Check', 'Result');
  const start = performance.now();
  const counts = { passed: 0, failed: 0, skipped: 0 };
  await runChecks(filter, options, ({ topic, title, verdict, detail }) => {
    const kind = verdict === 'ok' ? 'passed' : verdict === 'skipped' ? 'skipped' : 'failed';
    counts[kind]++;
    const word = kind === 'failed' ? verdict.toUpperCase() : verdict;
    printRow(topic, title, detail ? `${word}: ${detail}` : word);
  });
  const seconds = Math.round((performance.now() - start) / 1000);
  console.log(
    `\n${counts.passed} passed, ${counts.failed} failed and ${counts.skipped} skipped, in ${seconds} s.`,
  );
  return counts.failed === 0;
}

/** Whether there is a device, and all of them pass. */
export async function selfTest(args: readonly string[]): Promise<boolean> {
  const options = parseOptions(args);
  console.log('## sycl-node self-test');
  printHead('Property', 'Value');
  for (const fact of machineFacts()) printRow(...fact);

  const devices = Device.getDevices().filter(({ backend }) => backend !== 'host');
  if (devices.length === 0) console.log('\nNo device is visible. `npx sycl-node doctor` says why.');
  let allPass = devices.length > 0;
  for (const device of devices) allPass = (await reportOn(device, options)) && allPass;
  return allPass;
}
