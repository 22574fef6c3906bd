// Twins of the kernels in group-kernels.js, for OpenCL C 2.0: by the work-group's built-in, and by hand from the sub-group's.
// Compilers unroll a loop differently by the way that it counts, so DOWNWARDS is tried both ways.
#pragma OPENCL EXTENSION cl_khr_subgroups : enable

kernel void sumByBuiltIn(global const float* values, global float* output) {
  const float sum = work_group_reduce_add(values[get_global_id(0)]);
  if (get_local_id(0) == 0) output[get_group_id(0)] = sum;
}

kernel void sumByHand(global const float* values, global float* output, local float* sums) {
  const float own = sub_group_reduce_add(values[get_global_id(0)]);
  if (get_sub_group_local_id() == 0) sums[get_sub_group_id()] = own;
  barrier(CLK_LOCAL_MEM_FENCE);
  if (get_local_id(0) != 0) return;
  float sum = own;
  if (DOWNWARDS) for (int k = get_num_sub_groups(); k > 1; k--) sum += sums[k - 1];
  else for (uint k = 1; k < get_num_sub_groups(); k++) sum += sums[k];
  output[get_group_id(0)] = sum;
}

kernel void scanByBuiltIn(global const float* values, global float* output) {
  const size_t i = get_global_id(0);
  output[i] = work_group_scan_inclusive_add(values[i]);
}

kernel void scanByHand(global const float* values, global float* output, local float* sums) {
  const size_t i = get_global_id(0);
  float sum = sub_group_scan_inclusive_add(values[i]);
  if (get_sub_group_local_id() == get_sub_group_size() - 1) sums[get_sub_group_id()] = sum;
  barrier(CLK_LOCAL_MEM_FENCE);
  if (DOWNWARDS) for (int k = get_sub_group_id(); k > 0; k--) sum += sums[k - 1];
  else for (uint k = 0; k < get_sub_group_id(); k++) sum += sums[k];
  output[i] = sum;
}
