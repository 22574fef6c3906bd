// The tests that each test runner runs. `runner` is its `jest` or `vi` object.
module.exports = ({ sycl, algorithms, test, expect, runner }) => {
  for (const timers of ['real', 'fake']) {
    const withTimers = (title, body) =>
      test(`${title}, with ${timers} timers`, async () => {
        if (timers === 'fake') runner.useFakeTimers();
        try {
          await body(new sycl.Queue({ inOrder: true }));
        } finally {
          runner.useRealTimers();
        }
      }, 60_000);

    withTimers('a closure runs on USM and on ordinary arrays', async (q) => {
      const x = sycl.mallocShared(Float32Array, 3, q);
      const [y, shape] = [Float32Array.of(1, 4, 9), { scale: 2 }];
      const root = (value) => Math.sqrt(value) * shape.scale;
      await q.parallelFor(3, (i) => void (x[i] = root(y[i]))).wait();
      expect(x).toEqual(Float32Array.of(2, 4, 6));
      expect(q.device.backend).toBe(process.env.EXPECTED_BACKEND);
    });

    withTimers('buffers, algorithms, host tasks and graphs work', async (q) => {
      const data = Int32Array.of(3, 1, 2);
      const buffer = new sycl.Buffer(data);
      const by = sycl.dynamicParameter(1);
      const graph = new sycl.CommandGraph(q);
      graph.record(() => {
        algorithms.sort(q, buffer);
        q.submit((h) => {
          const values = buffer.getAccess(h);
          h.parallelFor(3, (i) => void (values[i] *= by.value));
        });
        q.hostTask(() => {});
      });
      by.value = 2;
      q.executeGraph(await graph.finalize());
      await buffer.dispose();
      expect([...data]).toEqual([2, 4, 6]);
    });
  }

  if (ArrayBuffer.prototype.transfer) {
    test('an array may be shortened by a transfer while a command has it', async () => {
      const q = new sycl.Queue({ inOrder: true });
      const [array, last] = [new Int32Array(2 ** 24).fill(7), new Int32Array(1)];
      const memory = sycl.mallocDevice(Int32Array, array.length, q);
      q.hostTask(() => {});
      q.memcpy(memory, array);
      expect(array.buffer.transfer(8).byteLength).toBe(8);
      await q.memcpy(last, memory.subarray(array.length - 1)).wait();
      expect(last[0]).toBe(7);
    });
  }

  test("errors are the test's own kind, and keep Node's messages", () => {
    const q = new sycl.Queue();
    expect(() => q.parallelFor(-1, () => {})).toThrow(sycl.SyclError);
    expect(() => q.parallelFor(-1, () => {})).toThrow(Error);
    expect(() => sycl.KernelBundle.fromFile(q.context, 'absent.cl')).toThrow(/no such file/);
  });
};
