typedef struct { char tag; float2 weights; } Item;
int __attribute__((overloadable)) __spirv_SpecConstant(int id, int value);

kernel void add(global int* v, int by) { v[get_global_id(0)] += by; }
kernel void follow(global ulong* holder) { *(global int*)*holder = 7; }
kernel void say(Item item, global int* nothing) {
  printf("tag %d, constant %d, null %d\n", item.tag, __spirv_SpecConstant(5, 1), nothing == 0);
}
__attribute__((reqd_work_group_size(4, 1, 1))) kernel void reverse(global int* v, local int* tile) {
  tile[get_local_id(0)] = v[get_global_id(0)];
  barrier(CLK_LOCAL_MEM_FENCE);
  v[get_global_id(0)] = tile[3 - get_local_id(0)];
}
