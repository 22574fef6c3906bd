// The kernels of groups.js, which gpu-code.js compiles too.

export const sumOfGroup = (item, { values, output, sycl }) => {
  const sum = sycl.reduceOverGroup(item.group, values[item.getGlobalId(0)], 'plus');
  if (item.group.leader()) output[item.getGroup(0)] = sum;
};

export const scanOfGroup = (item, { values, output, sycl }) => {
  const i = item.getGlobalId(0);
  output[i] = sycl.inclusiveScanOverGroup(item.group, values[i], 'plus');
};
