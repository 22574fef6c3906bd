// (item, { x, tile, sycl }) => {
//   const [i, own] = [item.getGlobalId(0), item.getLocalId(0)];
//   const value = (tile[own] = x[i]);
//   sycl.groupBarrier(item.group);
//   x[i] = value + tile[tile.length - 1 - own];
// }

// For a GPU:
kernel void example_(
    global float* x_,
    local float* tile_,
    int tile_extent_) {
  int t_ = (int)get_global_id(0);
  int t2_ = (int)get_local_id(0);
  float t3_ = x_[(uint)t_];
  tile_[t2_] = t3_;
  barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
  x_[(uint)t_] = t3_ + tile_[tile_extent_ - 1 - t2_];
}

// For a CPU:
kernel void example_(
    int groupRange_,
    int localRange_,
    int share_,
    global float* restrict x_,
    local float* restrict tile_,
    int tile_extent_,
    local ulong* restrict frames_) {
  long start_ = (long)get_global_id(0) * (long)share_;
  long left_ = min((long)share_, (long)groupRange_ - start_);
  long column_ = start_;
  while (left_ > 0L) {
    int first_ = (int)column_;
    if ((localRange_ & 3) == 0) {
      long frame_ = 0L;
      long item_ = 0L;
      while (item_ < (long)localRange_) {
        int4 active_ = (int4)(-1);
        long global_id_ = (long)(first_ * localRange_) + item_;
        long local_id_ = item_;
        float4 t_ = load_whole_local_float4((local float*)frames_ + (frame_ * 4L + 0L));
        t_ = load_global_float4(x_ + global_id_, active_);
        store_local_float4(tile_ + local_id_, t_, active_);
        store_whole_local_float4((local float*)frames_ + (frame_ * 4L + 0L), t_);
        frame_ = frame_ + 1L;
        item_ = item_ + 4L;
      }
      frame_ = 0L;
      item_ = 0L;
      while (item_ < (long)localRange_) {
        int4 active2_ = (int4)(-1);
        long global_id2_ = (long)(first_ * localRange_) + item_;
        long local_id2_ = item_;
        float4 t2_ = load_whole_local_float4((local float*)frames_ + (frame_ * 4L + 0L));
        store_global_float4(x_ + global_id2_, t2_ + load_back1_local_float4(tile_ + ((long)(tile_extent_ - 1) - local_id2_), active2_), active2_);
        frame_ = frame_ + 1L;
        item_ = item_ + 4L;
      }
    } else {
      long frame2_ = 0L;
      long item2_ = 0L;
      while (item2_ < (long)localRange_) {
        int4 active3_ = (int4)(0, 1, 2, 3) < (int)min((long)localRange_ - item2_, 4L);
        long global_id3_ = (long)(first_ * localRange_) + item2_;
        long local_id3_ = item2_;
        float4 t3_ = load_whole_local_float4((local float*)frames_ + (frame2_ * 4L + 0L));
        t3_ = load_global_float4(x_ + global_id3_, active3_);
        store_local_float4(tile_ + local_id3_, t3_, active3_);
        store_whole_local_float4((local float*)frames_ + (frame2_ * 4L + 0L), t3_);
        frame2_ = frame2_ + 1L;
        item2_ = item2_ + 4L;
      }
      frame2_ = 0L;
      item2_ = 0L;
      while (item2_ < (long)localRange_) {
        int4 active4_ = (int4)(0, 1, 2, 3) < (int)min((long)localRange_ - item2_, 4L);
        long global_id4_ = (long)(first_ * localRange_) + item2_;
        long local_id4_ = item2_;
        float4 t4_ = load_whole_local_float4((local float*)frames_ + (frame2_ * 4L + 0L));
        store_global_float4(x_ + global_id4_, t4_ + load_back1_local_float4(tile_ + ((long)(tile_extent_ - 1) - local_id4_), active4_), active4_);
        frame2_ = frame2_ + 1L;
        item2_ = item2_ + 4L;
      }
    }
    left_ = left_ - 1L;
    column_ = column_ + 1L;
  }
}
