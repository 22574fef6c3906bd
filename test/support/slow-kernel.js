// A kernel that keeps a device busy, and what the event loop goes through meanwhile. The benchmarks use this too.
import * as sycl from 'sycl-node';

/** Gives a function that submits one work-item which runs for about that long, after any events. */
export async function slowKernel(queue, milliseconds) {
  const source = `kernel void spin(global uint* state, uint rounds) {
    uint x = *state;
    for (uint i = 0; i < rounds; i++) x = (x ^ x >> 13) * 2654435761u + i;
    *state = x;
  }`;
  const spin = (await sycl.KernelBundle.fromSource(queue.context, source).build()).getKernel('spin');
  const state = sycl.mallocDevice(Uint32Array, 1, queue);
  const submit = (rounds, after = []) => queue.singleTask(spin, [state, rounds], after);
  await queue.fill(state, 1).wait();
  await submit(1).wait();
  const trialRounds = 2e7;
  const start = performance.now();
  await submit(trialRounds).wait();
  const rounds = Math.min(2 ** 32 - 1, Math.ceil((trialRounds * milliseconds) / (performance.now() - start)));
  return (after) => submit(rounds, after);
}

/** The longest time in milliseconds for which a timer could not run, from the start of `work` to its end. */
export async function longestStall(work) {
  let [last, longest] = [performance.now(), 0];
  const tick = () => {
    const now = performance.now();
    [last, longest] = [now, Math.max(longest, now - last)];
  };
  const timer = setInterval(tick, 1);
  try {
    await work();
    tick();
    return longest;
  } finally {
    clearInterval(timer);
  }
}
