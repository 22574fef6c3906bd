// Writes the reports of the public API in api/. With --check, fails if the API differs from them.
import { resolve } from 'node:path';

import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const entries = {
  'sycl-node': 'dist/types/index.d.ts',
  algorithms: 'dist/types/algorithms/index.d.ts',
  mpi: 'dist/types/mpi/index.d.ts',
};
const ignored = { default: { logLevel: 'none' } };

for (const [name, entry] of Object.entries(entries)) {
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: resolve(entry),
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: 'nodenext', lib: ['es2023', 'esnext.disposable'], types: ['node'] },
          files: [entry],
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: resolve('api'),
        reportTempFolder: resolve('out/api-reports'),
        // Programs depend on a type that a signature uses, even if it has no name for them.
        includeForgottenExports: name === 'sycl-node',
      },
      messages: { extractorMessageReporting: ignored, tsdocMessageReporting: ignored },
    },
  });
  const { succeeded } = Extractor.invoke(config, {
    localBuild: !process.argv.includes('--check'),
    messageCallback: quiet,
  });
  if (!succeeded)
    throw new Error(`The API differs from api/${name}.api.md. If that is meant, run "npm run api".`);
}

function quiet(message) {
  message.handled = message.logLevel === 'info';
}
