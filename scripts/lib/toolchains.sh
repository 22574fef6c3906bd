# shellcheck shell=bash
# The package under test runners, bundlers and other runtimes. Source this in a project of scripts/test-package.

install_toolchains() {
  npm install --silent --no-audit --no-fund jest@30 ts-jest@29 typescript@5 @babel/preset-env@7 vitest@3 \
    esbuild@0.28 webpack@5 webpack-cli@6 @vercel/ncc@0.38 bun@1 deno@2
}

try_test_runners() {
  echo '{ "presets": [["@babel/preset-env", { "targets": { "node": "current" } }]] }' >babel.config.json
  echo '{ "compilerOptions": { "strict": true, "target": "es2022", "module": "commonjs" } }' >tsconfig.json
  EXPECTED_BACKEND=opencl quietly npx --no -- jest --testMatch '**/babel.jest.js'
  EXPECTED_BACKEND=host ONEAPI_DEVICE_SELECTOR='host:*' quietly npx --no -- jest --testMatch '**/babel.jest.js'
  EXPECTED_BACKEND=opencl quietly "$work/node22/node_modules/.bin/node" node_modules/jest/bin/jest.js \
    --testMatch '**/babel.jest.js'
  quietly npx --no -- jest --preset ts-jest --testMatch '**/typescript.jest.ts'
  EXPECTED_BACKEND=opencl quietly npx --no -- vitest run
  rm tsconfig.json
}

try_runtimes() {
  for program in application.mjs commonjs.cjs; do
    smoke opencl npx --no -- bun "$program"
    smoke opencl env DENO_NO_UPDATE_CHECK=1 npx --no -- deno run --allow-all "$program"
  done
  for usm in "" buffers; do
    keeps_arrays env SYCL_NODE_USM=$usm npx --no -- bun
    keeps_arrays env SYCL_NODE_USM=$usm npx --no -- deno run --allow-all --v8-flags=--expose-gc
  done
}

# runs_or_advises FILE wants a bundle with the package inside to work, or else to say what to do.
runs_or_advises() {
  local printed
  if printed=$(node "$1" 2>&1); then
    [ "$printed" = 'opencl 2,4,6' ] || fail "$1 printed: $printed"
  else
    grep -q "^Error: sycl-node cannot be bundled.*as external" <<<"$printed" || fail "$1 printed: $printed"
  fi
}

# The options that mark the package as external are those of docs/installing.md.
try_bundlers() {
  local esbuild=(npx --no -- esbuild --bundle --platform=node --log-level=error)
  local webpack=(npx --no -- webpack --mode production --target node)
  for source in application.mjs commonjs.cjs; do
    "${esbuild[@]}" "$source" --format=cjs --outfile=inside/esbuild.cjs
    "${esbuild[@]}" "$source" --format=esm --outfile=inside/esbuild.mjs
    quietly "${webpack[@]}" --entry "./$source" --output-path inside --output-filename webpack.cjs
    quietly npx --no -- ncc build "$source" --out inside/ncc
    for bundle in inside/*.?js inside/ncc/index.*; do runs_or_advises "$bundle"; done

    "${esbuild[@]}" "$source" --external:sycl-node --outfile=outside/esbuild.cjs
    quietly "${webpack[@]}" --entry "./$source" --output-path outside --output-filename webpack.cjs \
      --externals-type commonjs --externals sycl-node --externals sycl-node/algorithms --externals sycl-node/mpi
    quietly npx --no -- ncc build "$source" --out outside/ncc --external sycl-node --external sycl-node/algorithms \
      --external sycl-node/mpi
    for bundle in outside/*.cjs outside/ncc/index.*; do smoke opencl node "$bundle"; done
    rm -r inside outside
  done
}
